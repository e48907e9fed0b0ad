//! The five papers' charts, for any input of their models.
//!
//! ```
//! use convertible::closed_form::european::European;
//! use convertible::plot::papers;
//!
//! let figure = papers::nyborg::payoff(&European::new(300.0, 100.0, 0.4, 0.05, 0.3, 5.0))?;
//! assert!(figure.to_svg()?.contains("Warrant"));
//! # Ok::<(), convertible::Error>(())
//! ```
//!
//! Each function fails where its model's `solve` would.

pub mod albul;
pub mod chemmanur;
pub mod lewis;
pub mod lyandres;
pub mod nyborg;

use crate::error::Result;

/// The points of a line.
pub type Points = Vec<(f64, f64)>;

/// `f` at both ends of a range, and at the ends of so many even `steps` between them.
pub fn curve((low, high): (f64, f64), steps: u32, f: impl Fn(f64) -> Result<f64>) -> Result<Points> {
    let xs = (0..=steps).map(|step| low + (high - low) * f64::from(step) / f64::from(steps));
    xs.map(|x| Ok((x, f(x)?))).collect()
}

/// A horizontal line over a range.
pub fn level((low, high): (f64, f64), height: f64) -> [(f64, f64); 2] {
    [(low, height), (high, height)]
}
