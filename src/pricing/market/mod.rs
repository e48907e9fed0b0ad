//! How the two factors move, and what default does.
//!
//! Every amount is in points: percent of the whole issue's face in the firm model, and of one bond's
//! face in the share model. The first factor, x, is in points too.

mod balance_sheet;
mod credit;
mod short_rate;

pub(super) use balance_sheet::BalanceSheet;
pub(super) use credit::{Credit, Hazard};
pub(super) use short_rate::{RateModel, decayed_time};

use crate::deal::resolved::{Dividend, Quote, Resolved, Senior, Share, Smile, Underlying, level_at};
use crate::pde::{Affine, Equation};

#[derive(Clone, Debug)]
pub(super) struct Market<'a> {
    /// The money in one point.
    pub unit: f64,
    /// The bond's money for one unit of the share's.
    pub fx_rate: f64,
    /// Today's x.
    pub spot: f64,
    /// With steps, their root mean square to maturity.
    pub volatility: f64,
    volatility_steps: &'a [(f64, f64)],
    smiles: &'a [Smile],
    pub dividend_yield: f64,
    /// The cost of borrowing the share, which lowers its drift as a yield does.
    borrow: f64,
    pub dividends: &'a [Dividend],
    pub credit: Credit<'a>,
    /// `None` in the share model.
    pub firm: Option<BalanceSheet<'a>>,
    pub rates: RateModel,
    /// Where a contingent bond ends, if it is one.
    pub absorption: Option<Absorption>,
    /// What a price gains by being paid at settlement and not today, as a decimal.
    pub to_settlement: f64,
}

/// A moment at which the market is asked, in years from today.
#[derive(Clone, Copy, Debug)]
pub(super) struct When {
    pub time: f64,
    /// A time on the same side of every date, for what changes in steps.
    pub inside: f64,
}

/// A lower barrier, above any at which a firm fails. There, or wherever x lands below it, the bond becomes shares.
#[derive(Clone, Copy, Debug)]
pub(super) struct Absorption {
    pub trigger: f64,
    /// The worth of those shares, for each unit of x − B*. It is zero if the bond is written off.
    pub per_x: f64,
}

/// What the bond's terms add to the equation of a claim that lives as long as it does.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Forces {
    /// The continuous coupon a year, as a function of the short rate.
    pub coupon: Affine,
    /// Added to x's rate of growth.
    pub growth: f64,
    /// The intensity of events, other than default, that end the bond.
    pub ending: f64,
}

impl<'a> Market<'a> {
    /// A firm's value or volatility that is quoted through its shares starts as a first guess.
    pub fn new(deal: &'a Resolved) -> Self {
        let rates = RateModel { law: deal.rates.clone() };
        let to_settlement = rates.delayed(deal.calendar.settlement, 0.0) - 1.0;
        let (face, ratio) = (deal.contract.face, deal.contract.ratio);
        let mut market = match &deal.underlying {
            Underlying::Share(share) => Self { to_settlement, ..Self::of_share(share, rates, face / 100.0) },
            Underlying::Firm(firm) => {
                let unit = face * firm.count / 100.0;
                let sheet = BalanceSheet::new(firm, unit);
                let (spot, volatility) = sheet.first_guess(unit, ratio);
                Self {
                    unit,
                    fx_rate: 1.0,
                    spot,
                    volatility,
                    volatility_steps: &firm.volatility_steps,
                    smiles: &[],
                    dividend_yield: firm.dividend_yield,
                    borrow: 0.0,
                    dividends: &firm.dividends,
                    credit: Credit::Structural,
                    firm: Some(sheet),
                    rates,
                    absorption: None,
                    to_settlement,
                }
            }
        };
        if let Some(terms) = deal.contract.loss_absorption {
            let trigger = terms.trigger / market.unit;
            market.absorption = Some(Absorption { trigger, per_x: market.parity_per_x(terms.shares) });
            // Only the first guess at a quoted firm can be so low.
            market.spot = if market.spot > trigger { market.spot } else { 1.1 * trigger };
        }
        market
    }

    /// A `share` alone, with `unit` the money in one point.
    pub fn of_share(share: &'a Share, rates: RateModel, unit: f64) -> Self {
        Self {
            unit,
            fx_rate: share.fx_rate,
            spot: share.price / unit,
            volatility: share.volatility,
            volatility_steps: &share.volatility_steps,
            smiles: &share.fitted.smiles,
            dividend_yield: share.dividend_yield,
            borrow: share.borrow,
            dividends: &share.dividends,
            credit: Credit::new(share, unit),
            firm: None,
            rates,
            absorption: None,
            to_settlement: 0.0,
        }
    }

    /// This market at another x and volatility.
    pub fn at(&self, spot: f64, volatility: f64) -> Self {
        Self { spot, volatility, ..self.clone() }
    }

    /// Parity is this times x − B*, for a bond that converts into `ratio` shares. For a firm it is the
    /// dilution: the part of all shares that the whole issue would own.
    pub fn parity_per_x(&self, ratio: f64) -> f64 {
        self.firm.map_or(ratio, |firm| {
            firm.stated.count * ratio / (firm.stated.shares + firm.stated.count * ratio)
        })
    }

    /// Whether the issuer is a firm whose value or volatility must be found from its shares.
    pub fn is_quoted(&self) -> bool {
        self.quoted().contains(&true)
    }

    /// Whether a firm's value, and its volatility, are given as those of its shares.
    pub fn quoted(&self) -> [bool; 2] {
        let of_shares = |quote| matches!(quote, Quote::Share(_));
        self.firm.map_or([false; 2], |firm| [firm.stated.value, firm.stated.volatility].map(of_shares))
    }

    /// Whether a spread sets a part of the bond apart.
    pub fn has_cash_part(&self) -> bool {
        self.spread().is_some_and(|spread| spread > 0.0)
    }

    pub fn senior(&self) -> Option<&'a Senior> {
        self.firm.and_then(|firm| firm.stated.senior.as_ref())
    }

    /// The senior principal, P; zero without senior debt.
    pub fn principal(&self) -> f64 {
        self.firm.map_or(0.0, |firm| firm.principal)
    }

    /// The least that x can be while the bond lives.
    pub fn barrier(&self) -> f64 {
        self.absorption.map_or(self.default_barrier(), |absorption| absorption.trigger)
    }

    /// Where a firm fails; zero for a share.
    pub fn default_barrier(&self) -> f64 {
        self.firm.map_or(0.0, |firm| firm.barrier)
    }

    /// The issuer can pay no more cash than x less this: −∞ where nothing limits it.
    pub fn prior_claims(&self) -> f64 {
        self.firm.map_or(f64::NEG_INFINITY, |firm| firm.principal)
    }

    /// Whether coupons come out of x. They do not come out of a share's price.
    pub fn pays_coupons(&self) -> bool {
        self.firm.is_some()
    }

    /// `(time, money)` of debt that is repaid out of x.
    pub fn repayments(&self) -> &'a [(f64, f64)] {
        self.firm.map_or(&[], |firm| &firm.stated.repayments)
    }

    /// The times of all dated payments out of x, but for the convertible's coupons.
    pub fn payment_times(&self) -> impl Iterator<Item = f64> {
        let senior =
            self.senior().into_iter().flat_map(|senior| &senior.coupons.periods).map(|period| period.end);
        let dividends = self.dividends.iter().map(|dividend| dividend.at);
        senior.chain(dividends).chain(self.repayments().iter().map(|repayment| repayment.0))
    }

    /// The times at which the volatility, the hazard or the spread steps.
    pub fn knots(&self) -> impl Iterator<Item = f64> {
        let inner = |steps: &'a [(f64, f64)]| steps.iter().rev().skip(1).map(|step| step.0);
        inner(self.volatility_steps).chain(inner(self.credit.steps()))
    }

    /// Whether anything depends on the share's price in money, and not just on its relative moves.
    pub fn needs_share_price(&self) -> bool {
        self.moves_with_share_price() || self.dividends.iter().any(|dividend| dividend.amount > 0.0)
    }

    /// Whether the equation does.
    pub fn moves_with_share_price(&self) -> bool {
        self.has_hazard_power() || !self.smiles.is_empty()
    }

    pub fn has_hazard_power(&self) -> bool {
        self.hazard().is_some_and(|hazard| hazard.power != 0.0)
    }

    /// About the share's volatility. A firm's debts gear it.
    pub fn share_volatility(&self) -> f64 {
        self.volatility * self.spot / (self.spot - self.principal()).max(0.3 * self.spot)
    }

    /// The mean volatility, at the highest that a smile makes it.
    pub fn widest_volatility(&self) -> f64 {
        self.volatility * self.smiles.last().map_or(1.0, Smile::highest)
    }

    /// At the forward, if there is a smile.
    pub fn volatility_at(&self, time: f64) -> f64 {
        level_at(self.volatility_steps, time).unwrap_or(self.volatility)
    }

    /// The credit spread on the cash part at `time`; zero under any other credit model.
    pub fn spread_at(&self, time: f64) -> f64 {
        self.spread().map_or(0.0, |mean| level_at(self.credit.steps(), time).unwrap_or(mean))
    }

    /// That spread's mean to maturity, if it is the credit model.
    pub fn spread(&self) -> Option<f64> {
        if let Credit::Spread { spread, .. } = self.credit { Some(spread) } else { None }
    }

    pub fn has_risky_call_cash(&self) -> bool {
        matches!(self.credit, Credit::Spread { risky_call_cash: true, .. })
    }

    pub fn hazard(&self) -> Option<&Hazard<'a>> {
        if let Credit::Hazard(hazard) = &self.credit { Some(hazard) } else { None }
    }

    /// How much faster than the short rate x grows, on average.
    pub fn growth(&self) -> f64 {
        self.hazard().map_or(0.0, |hazard| hazard.level * hazard.share_drop)
            - self.dividend_yield
            - self.borrow
    }

    /// Whether a holder who waits to convert misses something that the shares earn all the time.
    pub fn has_carry(&self) -> bool {
        let firm = self.firm.map(|firm| firm.stated);
        let firm_pays =
            firm.is_some_and(|firm| firm.dividend_flow > 0.0 || firm.dividend_yield_converted > 0.0);
        self.dividend_yield + self.borrow > 0.0 || firm_pays
    }

    /// What leaves x each year apart from the dividend yield, beside a convertible with a continuous `coupon`.
    pub fn outflow(&self, coupon: Affine) -> Affine {
        self.firm.map_or(Affine::default(), |firm| coupon.plus(1.0, firm.outflow()))
    }

    /// The equation at a moment, without its source, of a claim that lives as long as the convertible and is
    /// discounted at `premium` over the short rate and the hazard: Nyborg's (22), or Ayache, Forsyth and
    /// Vetzal's. x is `multiple` times the share's price.
    pub fn equation(&self, when: When, multiple: f64, forces: Forces, premium: f64) -> Equation<'_> {
        let hazard = self.hazard().map(|hazard| hazard.at(when));
        let hazard = move |x: f64| hazard.map_or(0.0, |hazard| hazard(x / multiple));
        let (drop, outflow) =
            (self.hazard().map_or(0.0, |hazard| hazard.share_drop), self.outflow(forces.coupon));
        let growth = move |x: f64| hazard(x) * drop - self.dividend_yield - self.borrow + forces.growth;
        self.noise(when.inside, multiple)
            .drift(move |x| Affine::new(growth(x) * x, x).plus(-1.0, outflow))
            .decay(move |x| Affine::new(hazard(x) + forces.ending + premium, 1.0))
    }

    /// The equation for a firm whose convertible is gone.
    pub fn equation_once_converted(&self, time: f64, firm: &BalanceSheet<'_>) -> Equation<'_> {
        let (growth, outflow) = (-firm.stated.dividend_yield_converted, firm.outflow());
        self.noise(time, 1.0)
            .drift(move |x| Affine::new(growth * x, x).plus(-1.0, outflow))
            .decay(|_| Affine::new(0.0, 1.0))
    }

    /// The terms that all claims share: those of the two noises, and the rate's drift.
    fn noise(&self, time: f64, multiple: f64) -> Equation<'_> {
        let (level, rates, money) = (self.volatility_at(time), &self.rates, self.unit / multiple);
        let smile =
            self.smiles.get(self.smiles.partition_point(|smile| smile.until < time)).or(self.smiles.last());
        let volatility = move |x: f64| smile.map_or(level, |smile| level * smile.at(x * money));
        Equation::new()
            .diffusion(move |x| 0.5 * (volatility(x) * x).powi(2))
            .second_diffusion(|y| 0.5 * rates.noise(y).powi(2))
            .second_drift(|y| rates.drift(y))
            .mixed(move |x| rates.law.correlation * volatility(x) * x, |y| rates.noise(y))
    }
}
