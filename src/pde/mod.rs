//! A finite-difference solver for one and two factors. It knows no finance.
//!
//! State an [`Equation`], put it on an [`Axis`] or two in a [`Problem`], and read the [`Solution`].
//! This is an American put, with its exercise boundary:
//!
//! ```
//! use convertible::pde::{Axis, Equation, Problem, Side};
//!
//! let (rate, volatility) = (0.1, 0.2);
//! let equation = Equation::new()
//!     .diffusion(|s| 0.5 * volatility * volatility * s * s)
//!     .drift(|s| rate * s)
//!     .decay(|_| rate);
//! let put = Problem::new(equation, Axis::clustered(0.0, 400.0, 400, 100.0, 10.0)?)
//!     .payoff(|s, _| (100.0 - s).max(0.0))
//!     .lower_obstacle(|s, _, _| 100.0 - s)
//!     .solve(0.25, 100)?;
//! assert!((put.value(100.0, 0.0)? - 3.0701).abs() < 1e-3); // Forsyth and Vetzal (2002)
//! println!("exercise below {:.2}", put.free_boundaries(Side::Lower, 0)?[0]);
//! # Ok::<(), convertible::Error>(())
//! ```

pub(crate) mod adi;
pub(crate) mod axis;
pub(crate) mod checkpoint;
pub(crate) mod confined;
mod equation;
pub(crate) mod field;
pub(crate) mod forward;
pub(crate) mod interface;
pub(crate) mod jump;
pub(crate) mod lanes;
pub(crate) mod march;
pub(crate) mod mesh;
pub(crate) mod operator;
mod problem;
mod solution;
pub(crate) mod solver;
pub(crate) mod stiffness;
mod task;
#[cfg(test)]
mod tests;
pub(crate) mod time;
pub(crate) mod unsplit;

pub use axis::Axis;
pub use equation::{Affine, Equation};
pub use problem::Problem;
pub use solution::{Side, Solution};

/// How each Crank–Nicolson step is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scheme {
    /// Factored by direction, in vector lanes.
    #[default]
    Adi,
    /// The whole operator, factored by sparse LU. Slow; it checks the splitting.
    Unsplit,
}
