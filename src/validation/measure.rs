//! Solves a case: once, or on doubled grids that give a limit and an order along each axis.

use std::collections::BTreeMap;

use super::case::{Case, Method, Numbers};
use super::{deals, equations, formulas};
use crate::error::Result;
use crate::refine::extrapolation_weight;

/// Cells of the value, cells of the rate, and steps. Zero is an axis that is not there.
pub(super) type Size = [usize; 3];

const AXES: [&str; 3] = ["value", "rate", "time"];

/// A change of less than this share of a result is rounding.
const ROUNDING: f64 = 1e-11;

/// The grids of a method.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub coarsest: Size,
    /// How often each axis is doubled alone. With none, no order is measured.
    pub doublings: usize,
}

/// The grids on which a case is solved, unless it is solved once. It has no say in them, so none can be
/// chosen for it to pass.
pub(super) fn plan(case: &Case, method: Method) -> Option<Plan> {
    let (coarsest, doublings) = match (method, case.has_random_rate()) {
        (Method::Formula | Method::Price(_), _) => return None,
        (Method::SteadyState, _) => ([200, 0, 0], 2),
        // A class that is sure to convert lies on its obstacle, which clips the grid's own error.
        (Method::EarlyConversion, _) => ([400, 0, 25], 0),
        // On fewer steps the solver would add its own as the rate's axis is refined, to stay stable.
        (_, true) => ([64, 8, 200], 3),
        // With a still rate, the orders would only repeat those of one factor.
        (Method::TwoFactor, false) => ([400, 4, 50], 0),
        (_, false) => ([400, 0, 50], 3),
    };
    Some(Plan { coarsest, doublings })
}

/// The results of one method.
pub(super) enum Measured {
    Once(Numbers),
    /// Each list runs from the coarsest grid to the finest.
    Ladders {
        /// With every axis refined at once.
        together: [Numbers; 2],
        /// With the named axis refined alone.
        alone: Vec<(&'static str, Vec<Numbers>)>,
    },
}

impl Measured {
    pub fn value(&self, key: &str) -> Option<f64> {
        match self {
            Self::Once(results) => results.find(key),
            Self::Ladders { together: [coarse, fine], .. } => {
                let (coarse, fine) = (coarse.find(key)?, fine.find(key)?);
                Some(fine + extrapolation_weight(1, 2) * (fine - coarse))
            }
        }
    }

    /// The order along each axis on which the result depends; `None` if a grid gave no result.
    pub fn orders(&self, key: &str) -> Option<BTreeMap<String, f64>> {
        let mut orders = BTreeMap::new();
        let Self::Ladders { alone, .. } = self else { return Some(orders) };
        for (axis, ladder) in alone {
            let values: Vec<f64> = ladder.iter().map(|results| results.find(key)).collect::<Option<_>>()?;
            orders.extend(order(&values).map(|order| (axis.to_string(), order)));
        }
        Some(orders)
    }
}

/// The power of the spacing at which the changes from grid to grid shrink; `None` if there are none.
fn order(values: &[f64]) -> Option<f64> {
    let rounding = (ROUNDING * values[0].abs()).max(f64::MIN_POSITIVE);
    let changes: Vec<f64> = values.windows(2).map(|pair| (pair[1] - pair[0]).abs().max(rounding)).collect();
    let halvings = changes.len() - 1;
    let order = (changes[0] / changes[halvings]).log2() / halvings as f64;
    changes.iter().any(|&change| change > rounding).then_some(order)
}

pub(super) fn measure(case: &Case, method: Method) -> Result<Measured> {
    let (model, input) = (case.model.as_str(), &case.input);
    let solve = |size: Size| match method {
        Method::Formula => formulas::solve_with_extras(model, input),
        Method::Price(tolerance) => deals::price(case, tolerance),
        Method::OneFactor | Method::TwoFactor => equations::dated(model, input, size),
        Method::EarlyConversion => equations::early_conversion(input, size),
        Method::SteadyState => equations::perpetual(model, input, size[0]),
        Method::Deal => deals::on_grid(case, size),
    };
    match plan(case, method) {
        Some(plan) => ladders(plan, solve),
        None => solve([0; 3]).map(Measured::Once),
    }
}

pub(super) fn ladders(plan: Plan, solve: impl Fn(Size) -> Result<Numbers>) -> Result<Measured> {
    let Plan { coarsest, doublings } = plan;
    let (first, mut alone) = (solve(coarsest)?, Vec::new());
    for axis in (0..3).filter(|&axis| coarsest[axis] > 0 && doublings > 0) {
        let mut ladder = vec![first.clone()];
        for times in 1..=doublings {
            let mut size = coarsest;
            size[axis] <<= times;
            ladder.push(solve(size)?);
        }
        alone.push((AXES[axis], ladder));
    }
    let [coarse, fine] = [2, 4].map(|factor| solve(coarsest.map(|count| count * factor)));
    Ok(Measured::Ladders { together: [coarse?, fine?], alone })
}
