//! Perpetual claims, whose thresholds the solver finds as free boundaries.
//!
//! A boundary's place within its cell would make the error jump from grid to grid. So each grid is
//! moved until its nodes lie on the boundaries that the solver finds on it.

use serde_json::{Value, json};

use super::market::lognormal;
use crate::closed_form::investment_timing::InvestmentTiming;
use crate::error::{Error, Result};
use crate::pde::{Axis, Problem, Side, Solution};
use crate::validation::case::Numbers;

/// A claim with no upper threshold is cut off at this multiple of today's level.
const FAR: f64 = 200.0;

/// The levels between which a stage of the firm's life lasts.
#[derive(Clone, Copy)]
struct Band {
    low: f64,
    high: f64,
    cells: usize,
}

impl Band {
    /// A first guess, which owes nothing to the answer.
    fn around(today: f64, cells: usize) -> Self {
        Self { low: today / 10.0, high: today * 10.0, cells }
    }

    /// Geometric nodes through both ends, and half as many again past each end that is `free` to move.
    fn axis(self, free: [bool; 2]) -> Result<Axis> {
        let Self { low, high, cells } = self;
        let [below, above] = free.map(|free| if free { cells / 2 } else { 0 });
        let past = |extra: usize| (high / low).powf(extra as f64 / cells as f64);
        Axis::geometric(low / past(below), high * past(above), below + cells + above + 1)
    }

    /// Replaces the band by what `find` makes of it, until it stops moving.
    fn settle(mut self, find: impl Fn(Self) -> Result<Self>) -> Result<Self> {
        for _ in 0..60 {
            let next = find(self)?;
            if (next.low / self.low).ln().abs() + (next.high / self.high).ln().abs() < 1e-9 {
                return Ok(next);
            }
            self = next;
        }
        Err(Error::no_solution("pair of thresholds", "they do not settle"))
    }
}

/// A lognormal level, and the rate that claims on it are discounted at.
struct Perpetuity {
    rate: f64,
    drift: f64,
    volatility: f64,
}

impl Perpetuity {
    fn new(input: &Numbers) -> Self {
        let [rate, drift, volatility] = input.get(["rate", "drift", "volatility"]);
        Self { rate, drift, volatility }
    }

    /// The claim that receives `share` of the level and `coupon`, each year.
    fn claim<'a>(&self, share: f64, coupon: f64, axis: Axis) -> Problem<'a> {
        let equation = lognormal(self.rate, self.drift, self.volatility);
        Problem::new(equation.source(move |level| share * level + coupon), axis)
    }

    /// The value of receiving the level for ever.
    fn unlevered(&self, level: f64) -> f64 {
        level / (self.rate - self.drift)
    }
}

/// Where a claim meets or leaves its lower obstacle, counting from the lowest level.
fn boundary(solution: &Solution, index: usize) -> Result<f64> {
    let found = solution.free_boundaries(Side::Lower, 0)?.get(index).copied();
    found.ok_or_else(|| Error::no_solution("free boundary", "the solution does not meet its obstacle"))
}

/// Albul, Jaffee and Tchistyi's Proposition 1, from the firm after conversion back to today's.
pub(super) fn coco(input: &Numbers, cells: usize) -> Result<Value> {
    let [assets, tax, loss, straight, coco, trigger, multiple] = input.get([
        "assets",
        "tax_rate",
        "bankruptcy_cost",
        "straight_coupon",
        "coco_coupon",
        "trigger",
        "conversion_multiple",
    ]);
    let firm = Perpetuity::new(input);
    let equity = |coupons: f64, axis| {
        firm.claim(firm.rate - firm.drift, -(1.0 - tax) * coupons, axis).lower_obstacle(|_, _, _| 0.0)
    };
    let converted = |band: Band| equity(straight, band.axis([true, false])?).steady_state();
    let start = Band { high: FAR * assets, ..Band::around(assets, cells) };
    let after = start.settle(|band| Ok(Band { low: boundary(&converted(band)?, 0)?, ..band }))?;

    let before = Band { low: trigger, ..after }.axis([false; 2])?;
    let new_shares = multiple * coco / firm.rate;
    let old_shares = converted(after)?.value(trigger, 0.0)? - new_shares;
    let today = |claim: Problem<'_>, at_low: f64| {
        claim.lower_barrier(move |_, _| at_low).steady_state()?.value(assets, 0.0)
    };
    Ok(json!({
        "default_threshold": after.low,
        "equity": today(equity(straight + coco, before.clone()), old_shares)?,
        "straight_debt": today(firm.claim(0.0, straight, after.axis([false; 2])?), (1.0 - loss) * after.low)?,
        "coco": today(firm.claim(0.0, coco, before), new_shares)?,
    }))
}

/// Lyandres and Zhdanov's (22)–(27), without straight debt. Each side answers the other's threshold.
pub(super) fn conversion_game(input: &Numbers, cells: usize) -> Result<Value> {
    let [ebit, loss, coupon, per_coupon] =
        input.get(["ebit", "bankruptcy_cost", "convertible_coupon", "conversion_per_coupon"]);
    let (firm, share) = (Perpetuity::new(input), per_coupon * coupon / (1.0 + per_coupon * coupon));
    let equity = |band: Band| {
        firm.claim(1.0, -coupon, band.axis([true, false])?)
            .lower_obstacle(|_, _, _| 0.0)
            .upper_barrier(|_, _| (1.0 - share) * firm.unlevered(band.high))
            .steady_state()
    };
    let bond = |band: Band| {
        firm.claim(0.0, coupon, band.axis([false, true])?)
            .lower_obstacle(|ebit, _, _| share * firm.unlevered(ebit))
            .lower_barrier(|_, _| (1.0 - loss) * firm.unlevered(band.low))
            .steady_state()
    };
    let band = Band::around(ebit, cells).settle(|band| {
        let band = Band { low: boundary(&equity(band)?, 0)?, ..band };
        Ok(Band { high: boundary(&bond(band)?, 0)?, ..band })
    })?;
    Ok(json!({
        "default_threshold": band.low,
        "conversion_threshold": band.high,
        "equity": equity(band)?.value(ebit, 0.0)?,
        "convertible": bond(band)?.value(ebit, 0.0)?,
    }))
}

/// When Lyandres and Zhdanov's shareholders default or invest, given what investing at each level pays.
pub(super) fn investment(input: &Numbers, cells: usize) -> Result<Value> {
    let [ebit, loss, straight, convertible] =
        input.get(["ebit", "bankruptcy_cost", "straight_coupon", "convertible_coupon"]);
    let (firm, coupons) = (Perpetuity::new(input), straight + convertible);
    let model = input.document()?.read::<InvestmentTiming>()?.solve()?;
    let [multiple, cost] = input.get(["growth.multiple", "growth.cost"]);
    let payoff = |level: f64| {
        let funded = firm.unlevered(multiple * level) > cost;
        funded.then(|| model.claims_on_investing(level).ok()).flatten().map_or(0.0, |claims| claims.equity)
    };
    let equity = |band: Band| {
        let axis = band.axis([true; 2])?;
        // Each payoff is a search of its own, so it is tabled.
        let payoffs: Vec<_> = axis.nodes().iter().map(|&level| (level, payoff(level))).collect();
        firm.claim(1.0, -coupons, axis)
            .lower_obstacle(move |level, _, _| payoffs[payoffs.partition_point(|node| node.0 < level)].1)
            .steady_state()
    };
    let band = Band::around(ebit, cells).settle(|band| {
        let (equity, defaults) = (equity(band)?, coupons > 0.0);
        let low = if defaults { boundary(&equity, 0)? } else { band.low };
        Ok(Band { low, high: boundary(&equity, defaults.into())?, cells })
    })?;
    let invested = model.claims_on_investing(band.high)?;
    let debt = |coupon: f64, at_high: f64| {
        let share = if coupon > 0.0 { coupon / coupons } else { 0.0 };
        firm.claim(0.0, coupon, band.axis([false; 2])?)
            .lower_barrier(|_, _| share * (1.0 - loss) * firm.unlevered(band.low))
            .upper_barrier(|_, _| at_high)
            .steady_state()?
            .value(ebit, 0.0)
    };
    Ok(json!({
        "default_threshold": (coupons > 0.0).then_some(band.low),
        "investment_threshold": band.high,
        "equity": equity(band)?.value(ebit, 0.0)?,
        "convertible": debt(convertible, invested.convertible)?,
        "straight_debt": debt(straight, invested.straight_debt)?,
    }))
}
