//! Fixes the call price, tests whether either side would deviate, and picks the order of events.

use std::cell::RefCell;

use super::band::{Band, Market, geometric, root_onward};
use super::invest_first::{Investment, Project};
use super::retirement::{Convertible, Retirement};
use super::straight::StraightFirm;
use super::{Claims, InvestmentTiming, Order};
use crate::error::{Error, Result};

/// What the firm does as its EBIT moves.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Policy {
    /// There is no convertible.
    Straight,
    /// The convertible is retired before any investment.
    Retire(Box<Retirement>),
    /// The firm invests with the convertible outstanding.
    Invest(Box<Investment>),
}

/// A firm, and the policy that solves the paper's equations for one order of events.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Equilibrium {
    pub firm: InvestmentTiming,
    /// The convertible before any investment; its coupon may be zero.
    pub bond: Convertible,
    pub policy: Policy,
}

/// A gain below this share of the firm's value is rounding, not a reason to deviate.
const NEGLIGIBLE: f64 = 1e-8;

fn no_equilibrium(reason: impl Into<String>) -> Error {
    Error::no_solution("equilibrium of the paper's shape", reason)
}

impl Equilibrium {
    /// Solves for `firm.order`, or else for the order from which nobody deviates.
    pub fn find(market: Market, firm: &InvestmentTiming) -> Result<Self> {
        let in_order = |order| Self::in_order(market, firm, order);
        if firm.growth.is_none() || firm.convertible_coupon == 0.0 {
            return in_order(Order::RetireFirst);
        }
        if let Some(order) = firm.order {
            return in_order(order);
        }
        let stable = |order| {
            let found = in_order(order).map_err(|error| match error {
                Error::NoSolution { reason, .. } => reason,
                other => other.to_string(),
            })?;
            found.deviation().map_or(Ok(found), Err)
        };
        let equity = |found: &Self| found.claims(firm.ebit).map(|claims| claims.equity);
        match (stable(Order::InvestFirst), stable(Order::RetireFirst)) {
            // Each order has its own call price, so both can be stable; shareholders then choose (A.3.2).
            (Ok(first), Ok(second)) if firm.call_markup.is_some() && equity(&second) > equity(&first) => {
                Ok(second)
            }
            (Ok(found), _) | (_, Ok(found)) => Ok(found),
            (Err(first), Err(second)) => Err(no_equilibrium(format!(
                "with order = \"invest-first\", {first}; with order = \"retire-first\", {second}"
            ))),
        }
    }

    /// Solves for one order, with the call price that is the markup on the bond's own value (A.17).
    pub fn in_order(market: Market, firm: &InvestmentTiming, order: Order) -> Result<Self> {
        let after = StraightFirm::mature(market, firm.straight_coupon)
            .and_then(|mature| firm.growth.map_or(Some(mature), |growth| mature.with_growth(growth)))
            .ok_or_else(|| no_equilibrium("no investment threshold is within double precision"))?;
        let (coupon, ratio) = (firm.convertible_coupon, firm.conversion_per_coupon * firm.convertible_coupon);
        let priced = |call_price| Self::new(firm, Convertible { after, coupon, ratio, call_price }, order);
        let Some(markup) = firm.call_markup.filter(|_| coupon > 0.0) else {
            return priced(None);
        };
        // The search comes back to its start and to its root, and each solve is a search itself.
        let tried = RefCell::new(Vec::<Self>::new());
        let priced = |call_price| -> Result<Self> {
            let known = tried.borrow().iter().find(|found| found.bond.call_price == call_price).cloned();
            known.map_or_else(
                || priced(call_price).inspect(|found| tried.borrow_mut().push(found.clone())),
                Ok,
            )
        };
        let asked = |found: &Self| Some(markup * found.claims(firm.ebit)?.convertible);
        let excess = |price| Some(price - asked(&priced(Some(price)).ok()?)?);
        // Start low: the bond is worth at least its shares, and seldom under half its coupons.
        let shares = ratio / (1.0 + ratio) * after.equity(firm.ebit).0;
        let guess = shares.max(0.5 * (coupon / market.rate).min(firm.ebit / market.payout));
        let found = priced(Some(guess))?;
        let factor = if asked(&found).is_some_and(|asked| asked > guess) { 1.3 } else { 0.7 };
        let found = root_onward(excess, guess, factor, 1e-10).map(|price| priced(Some(price))).transpose()?;
        // The bond's value can jump with the price, and a jump is no root.
        found
            .filter(|found| {
                found.bond.call_price.zip(asked(found)).is_some_and(|(a, b)| (a - b).abs() < 1e-7 * a)
            })
            .ok_or_else(|| no_equilibrium("no call price equals call_markup times the bond's value"))
    }

    fn new(firm: &InvestmentTiming, bond: Convertible, order: Order) -> Result<Self> {
        let mut found = Self { firm: *firm, bond, policy: Policy::Straight };
        if bond.coupon == 0.0 {
            return Ok(found);
        }
        let always = "holders convert at every level of EBIT, sooner than risk default";
        found.policy = match found.project().filter(|_| order == Order::InvestFirst) {
            None => Policy::Retire(Box::new(bond.retire().ok_or_else(|| no_equilibrium(always))?)),
            Some(project) => Policy::Invest(Box::new(project.invest().ok_or_else(|| {
                let never = "shareholders never invest while the convertible is outstanding";
                no_equilibrium(if project.bond.retire().is_some() { never } else { always })
            })?)),
        };
        Ok(found)
    }

    /// The option to invest while the convertible is outstanding.
    pub fn project(&self) -> Option<Project> {
        let bond = Convertible { after: StraightFirm { growing: None, ..self.bond.after }, ..self.bond };
        Some(Project { bond, growth: self.firm.growth?, dilution: self.firm.dilution })
    }

    /// The stage that the firm starts in.
    pub fn band(&self) -> &Band {
        match &self.policy {
            Policy::Straight => self.bond.after.band(),
            Policy::Retire(game) => &game.band,
            Policy::Invest(investment) => &investment.band,
        }
    }

    pub fn claims(&self, ebit: f64) -> Option<Claims> {
        match &self.policy {
            Policy::Straight => Some(self.bond.after.claims(ebit)),
            Policy::Retire(game) => Some(game.claims(ebit)),
            Policy::Invest(investment) => investment.claims(ebit),
        }
    }

    /// Says who would gain by leaving the policy, if anyone would.
    pub fn deviation(&self) -> Option<String> {
        let within_bands = match &self.policy {
            Policy::Straight => None,
            Policy::Retire(game) => early_retirement(&game.bond, &game.band, 1.0, "the bond's threshold")
                .or_else(|| early_investment(&self.project()?, &game.band)),
            Policy::Invest(investment) => {
                let Investment { project, band, then } = &**investment;
                let multiple = project.growth.multiple;
                early_retirement(&self.bond, band, 1.0, "the firm invests")
                    .or_else(|| early_retirement(&then.bond, &then.band, multiple, "the bond's threshold"))
                    .or_else(|| late_investment(&self.bond, band))
            }
        };
        within_bands.or_else(|| self.delay_today())
    }

    /// Above the threshold the policy acts at once, but a payoff with kinks can leave a second band
    /// of waiting there. Looks for one around today's EBIT in which holders would not convert.
    fn delay_today(&self) -> Option<String> {
        let (today, threshold, market) = (self.firm.ebit, self.band().equity.high, self.bond.after.market);
        if today <= threshold || self.policy == Policy::Straight {
            return None;
        }
        let ends = |far| -> Vec<_> {
            geometric(today, far, 8).skip(1).filter_map(|ebit| Some((ebit, self.claims(ebit)?))).collect()
        };
        let (lows, highs) = (ends(threshold), ends(2.0 * today));
        let now = self.claims(today)?.equity + NEGLIGIBLE * today / market.payout;
        let total = self.bond.coupon + self.bond.after.coupon;
        let pays = |&(low, below): &(f64, Claims), &(high, above): &(f64, Claims)| {
            let (per_ebit, burden) = (1.0 / market.payout, total / market.rate);
            let equity = market.claim(per_ebit, -burden, (low, below.equity), (high, above.equity));
            let coupons = self.bond.coupon / market.rate;
            let bond = market.claim(0.0, coupons, (low, below.convertible), (high, above.convertible));
            let held = |ebit| bond.value(ebit) >= self.bond.retired(ebit, 0.0).convertible;
            equity.value(today) > now && geometric(low, high, 32).skip(1).take(31).all(held)
        };
        lows.iter()
            .any(|low| highs.iter().any(|high| pays(low, high)))
            .then(|| "shareholders would wait today, although the EBIT is above their threshold".to_owned())
    }
}

/// Looks for a level in `band` where a conversion or a call beats waiting for `event`.
fn early_retirement(bond: &Convertible, band: &Band, multiple: f64, event: &str) -> Option<String> {
    let (low, high) = (band.equity.low, band.equity.high);
    geometric(low, high, 200).enumerate().find_map(|(step, ebit)| {
        let held = band.claims(ebit);
        let slack = NEGLIGIBLE * ebit / bond.after.market.payout;
        let level = ebit / multiple;
        if bond.retired(ebit, 0.0).convertible > held.convertible + slack {
            return Some(match step {
                0 => format!("holders would convert just before default, at an EBIT of {level:.6}"),
                _ => format!("holders would convert at an EBIT of {level:.6}, before {event}"),
            });
        }
        (bond.retired(ebit, bond.call_price?).equity > held.equity + slack)
            .then(|| format!("shareholders would call at an EBIT of {level:.6}, before {event}"))
    })
}

/// Looks for a level in `band` where investing beats waiting for the bond's retirement.
fn early_investment(project: &Project, band: &Band) -> Option<String> {
    let (high, growth) = (band.equity.high, project.growth);
    let last_stake = project.game_at(high)?.claims(growth.multiple * high).equity - growth.cost;
    (1..=64).map(|step| last_stake * f64::from(step) / 64.0).find_map(|stake| {
        let ebit = project.level(stake)?.0;
        (stake > band.claims(ebit).equity + NEGLIGIBLE * ebit / project.bond.after.market.payout)
            .then(|| format!("shareholders would invest at an EBIT of {ebit:.6}, before the bond is retired"))
    })
}

/// Tests whether shareholders do better to pass the top of `band` and invest once the bond is gone.
fn late_investment(bond: &Convertible, band: &Band) -> Option<String> {
    let game = bond.retire()?;
    let (level, ebit) = (game.threshold(), band.equity.high);
    let gain = game.claims(ebit).equity - band.claims(ebit).equity;
    (level > ebit && gain > NEGLIGIBLE * ebit / bond.after.market.payout)
        .then(|| format!("shareholders would not invest until the bond is retired, at an EBIT of {level:.6}"))
}
