//! Solves a case, and extrapolates over three doubled grids.

use super::case::{Case, Method, Numbers};
use super::{deals, equations, formulas};
use crate::error::Result;
use crate::pde::refine::extrapolation_weight;

/// The results of one method.
pub(super) enum Measured {
    Once(Numbers),
    /// From the coarsest grid to the finest.
    Ladder([Numbers; 3]),
}

impl Measured {
    pub fn value(&self, key: &str) -> Option<f64> {
        match self {
            Self::Once(results) => results.find(key),
            Self::Ladder([_, middle, fine]) => {
                let (middle, fine) = (middle.find(key)?, fine.find(key)?);
                Some(fine + extrapolation_weight(1, 2) * (fine - middle))
            }
        }
    }

    /// The power of the spacing at which the changes from grid to grid shrink.
    pub fn order(&self, key: &str) -> Option<f64> {
        let Self::Ladder([coarse, middle, fine]) = self else { return None };
        let (coarse, middle, fine) = (coarse.find(key)?, middle.find(key)?, fine.find(key)?);
        Some(((middle - coarse) / (fine - middle)).abs().log2()).filter(|order| order.is_finite())
    }
}

pub(super) fn measure(case: &Case, method: Method) -> Result<Measured> {
    let (model, input) = (case.model.as_str(), &case.input);
    match method {
        Method::Formula => formulas::solve_with_extras(model, input).map(Measured::Once),
        Method::Price(tolerance) => deals::price(case, tolerance).map(Measured::Once),
        Method::OneFactor(size) => ladder(size, |[x, steps]| equations::dated(model, input, [x, 0, steps])),
        Method::TwoFactor(size) => ladder(size, |size| equations::dated(model, input, size)),
        Method::EarlyConversion(size) => ladder(size, |size| equations::early_conversion(input, size)),
        Method::SteadyState(cells) => ladder([cells], |[cells]| equations::perpetual(model, input, cells)),
        Method::Deal(size) => ladder(size, |size| deals::restate(model, input, size)),
    }
}

fn ladder<const N: usize>(
    size: [usize; N],
    solve: impl Fn([usize; N]) -> Result<Numbers>,
) -> Result<Measured> {
    let [coarse, middle, fine] = [1, 2, 4].map(|factor| solve(size.map(|count| count * factor)));
    Ok(Measured::Ladder([coarse?, middle?, fine?]))
}
