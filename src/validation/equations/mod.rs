//! Each special case as a [`Problem`](crate::pde::Problem), solved on one grid.
//!
//! Results have the keys of the closed form that they are held to.

mod claims;
mod market;
mod thresholds;

use super::case::Numbers;
use crate::error::{Error, Result};

/// A model with a maturity, on these cells, cells of the rate (none for one factor), and steps.
pub(super) fn dated(model: &str, input: &Numbers, size: [usize; 3]) -> Result<Numbers> {
    let solve = match model {
        "european" | "european-vasicek" => claims::european,
        "multi-class" => |input: &Numbers, size| claims::classes(input, size, false),
        "mandatory" => claims::mandatory,
        "callable" => claims::callable,
        "default-barrier" => claims::default_barrier,
        "american-put" => claims::american_put,
        "vasicek-bond" => |input: &Numbers, size| claims::discount_bond(input, size, 0.0),
        "cir-bond" => |input: &Numbers, size| claims::discount_bond(input, size, 0.5),
        _ => return Err(Error::no_solution("equation", format!("{model} has none with a maturity"))),
    };
    solve(input, size).map(Numbers)
}

/// Lewis's classes, each with the right to convert at any time.
pub(super) fn early_conversion(input: &Numbers, size: [usize; 3]) -> Result<Numbers> {
    claims::classes(input, size, true).map(Numbers)
}

/// A model without a maturity, on this many cells between its thresholds.
pub(super) fn perpetual(model: &str, input: &Numbers, cells: usize) -> Result<Numbers> {
    let solve = match model {
        "coco" => thresholds::coco,
        "investment-timing" if input.find("growth.cost").is_some() => thresholds::investment,
        "investment-timing" => thresholds::conversion_game,
        _ => return Err(Error::no_solution("equation", format!("{model} has no perpetual one"))),
    };
    solve(input, cells).map(Numbers)
}
