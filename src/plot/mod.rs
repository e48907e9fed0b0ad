//! Pictures in PNG and SVG, which need no system font.
//!
//! [`Deal::plot`](crate::Deal::plot) draws a deal. A [`Figure`] of [`Chart`]s draws anything else:
//!
//! ```
//! use convertible::plot::{Chart, Figure, Format};
//!
//! let shares = (0..=200).map(f64::from);
//! let chart = Chart::new("Share price (money)", "Payoff (money)")
//!     .line("Convertible", shares.clone().map(|share| (share, share.max(100.0))))
//!     .guide("Parity", shares.map(|share| (share, share)));
//! let mut svg = Vec::new();
//! Figure::new("At maturity").chart(chart).write(Format::Svg, &mut svg)?;
//! # Ok::<(), convertible::Error>(())
//! ```

mod canvas;
mod chart;
mod deal;
mod figure;
mod font;
mod format;
mod geometry;
mod relief;
mod scale;
mod series;
mod style;

pub use chart::Chart;
pub use deal::Kind;
pub use figure::Figure;
pub use format::Format;
