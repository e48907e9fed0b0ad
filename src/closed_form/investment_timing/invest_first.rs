//! Investment while the convertible is outstanding: (28)–(44), (54) and (A.18)–(A.25).
//!
//! The dilution depends on the old shares' value at investment, which depends on the dilution. The
//! search therefore runs over that value, the *stake*: it gives the dilution at once, then the game
//! that follows, and last the EBIT at which the old shares are worth so much.

use super::band::{Band, Claim, geometric, peaks, root_between, root_onward};
use super::retirement::{Convertible, Retirement};
use super::{Claims, Dilution, Growth};
use crate::roots::root;

/// The shareholders' option to invest ahead of the convertible's retirement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Project {
    /// The bond before dilution, on the mature firm.
    pub bond: Convertible,
    pub growth: Growth,
    pub dilution: Dilution,
}

/// The best use of a [`Project`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Investment {
    pub project: Project,
    /// The stage before investment.
    pub band: Band,
    /// The game after investing at the threshold, as a function of the grown EBIT.
    pub then: Retirement,
}

/// The relative step of the central difference in the diluted ratio.
const STEP: f64 = 1e-5;

impl Project {
    /// η_i of (29) when the old shares are worth `stake`, and the derivative of its logarithm.
    fn diluted(&self, stake: f64) -> (f64, f64) {
        let cost = self.growth.cost;
        let base = match self.dilution {
            Dilution::Paper => stake + cost,
            Dilution::ShareCount => stake,
        };
        (self.bond.ratio * base / (base + cost), cost / base / (base + cost))
    }

    fn game(&self, stake: f64) -> Option<Retirement> {
        Convertible { ratio: self.diluted(stake).0, ..self.bond }.retire()
    }

    /// The EBIT at which investing leaves the old shares worth `stake`, and the game that follows.
    pub fn level(&self, stake: f64) -> Option<(f64, Retirement)> {
        let game = self.game(stake)?;
        Some((game.ebit_worth(stake + self.growth.cost)? / self.growth.multiple, game))
    }

    /// The game that follows investment at `ebit`; `None` if the new shares cannot raise the cost.
    pub fn game_at(&self, ebit: f64) -> Option<Retirement> {
        let Growth { multiple, cost } = self.growth;
        let surplus = |stake| Some(self.game(stake)?.claims(multiple * ebit).equity - cost - stake);
        let undiluted = self.bond.after.equity(multiple * ebit).0;
        self.game(root_onward(surplus, undiluted.max(cost), 0.5, 0.0)?)
    }

    /// Equity before investing for `stake`, and the gain from investing a little later.
    fn equity_until(&self, stake: f64) -> Option<(Claim, f64)> {
        let (ebit, game) = self.level(stake)?;
        let (ratio, ratio_growth) = self.diluted(stake);
        let (grown, shares) = (self.growth.multiple * ebit, stake + self.growth.cost);
        // The shares' derivatives in the grown EBIT and in the logarithm of the ratio.
        let (by_ebit, by_ratio) = if shares < game.final_equity() {
            let bumped = |step: f64| {
                let game = Convertible { ratio: ratio * step.exp(), ..self.bond }.retire()?;
                Some(game.band.equity.value(grown))
            };
            (game.band.equity.value_and_slope(grown).1, (bumped(STEP)? - bumped(-STEP)?) / (2.0 * STEP))
        } else if game.cash() > ratio * shares {
            (self.bond.after.equity(grown).1, 0.0)
        } else {
            (self.bond.after.equity(grown).1 / (1.0 + ratio), -shares * game.bond.share())
        };
        let stake_slope = self.growth.multiple * by_ebit / (1.0 - by_ratio * ratio_growth);
        let equity = self.bond.after.market.equity(self.bond.coupon + self.bond.after.coupon, ebit, stake)?;
        Some((equity, stake_slope - equity.final_slope()))
    }

    /// Stakes to search between, with a pair astride each kink of the payoff, where the best often lies.
    fn stakes(&self) -> Vec<f64> {
        let (market, Growth { multiple, cost }) = (self.bond.after.market, self.growth);
        let first_best = multiple * market.first_best(self.growth) / market.payout - cost;
        let scale = first_best + (self.bond.coupon + self.bond.after.coupon) / market.rate;
        let (low, high) = (0.02 * first_best, 10.0 * scale);
        let mut stakes: Vec<_> = geometric(1e-4 * low, 0.2 * low, 3).collect();
        stakes.extend(geometric(low, high, 28).chain(geometric(2.0 * high, 1e4 * high, 8)));

        // One kink is where the bond starts to be retired straight after investment.
        let overshoot = |stake| Some(stake + cost - self.game(stake)?.final_equity());
        let points: Vec<_> = stakes.iter().filter_map(|&stake| Some((stake, overshoot(stake)?))).collect();
        let crossings = points.windows(2).filter_map(|pair| root_between(overshoot, pair[0], pair[1], 0.0));
        // The other is where called holders start to take shares.
        let at_the_money = self.bond.call_price.and_then(|price| {
            root(|stake| self.diluted(stake).0 * (stake + cost) - price, 1e-4 * low, 1e4 * high)
        });
        let kinks: Vec<_> = crossings.chain(at_the_money).collect();
        stakes.extend(kinks.iter().flat_map(|kink| [kink * (1.0 - 1e-10), kink * (1.0 + 1e-10)]));
        stakes.sort_by(f64::total_cmp);
        stakes
    }

    /// Maximises (42). Gives `None` if waiting is better at every level.
    pub fn invest(self) -> Option<Investment> {
        let (stake, equity) = peaks(|stake| Some(self.equity_until(stake)?.1), &self.stakes())
            .into_iter()
            .filter_map(|stake| Some((stake, self.equity_until(stake)?.0)))
            .reduce(|best, next| if next.1.beats(&best.1) { next } else { best })?;
        let then = self.game(stake)?;
        let top = then.claims(self.growth.multiple * equity.high);
        let band = Band::new(self.bond.after.market, equity, self.bond.coupon, self.bond.after.coupon, top);
        Some(Investment { project: self, band, then })
    }
}

impl Investment {
    /// The game after investment, for a firm that starts at `ebit`: above the threshold it invests at once.
    pub fn game_from(&self, ebit: f64) -> Option<Retirement> {
        if ebit <= self.band.equity.high { Some(self.then) } else { self.project.game_at(ebit) }
    }

    pub fn claims(&self, ebit: f64) -> Option<Claims> {
        if ebit <= self.band.equity.high {
            return Some(self.band.claims(ebit));
        }
        let Growth { multiple, cost } = self.project.growth;
        Some(self.game_from(ebit)?.claims(multiple * ebit).less(cost))
    }
}
