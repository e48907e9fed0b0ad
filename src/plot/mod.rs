//! Pictures in PNG and SVG, which need no system font.
//!
//! [`Deal::plot`](crate::Deal::plot) draws a deal. A [`Figure`] of [`Chart`]s draws anything else:
//!
//! ```
//! use convertible::plot::{Chart, Figure};
//!
//! let shares = (0..=200).map(f64::from);
//! let chart = Chart::new("Share price (money)", "Payoff (money)")
//!     .line("Convertible", shares.clone().map(|share| (share, share.max(100.0))))
//!     .guide("Parity", shares.map(|share| (share, share)));
//! let svg = Figure::new("At maturity").chart(chart).to_svg()?;
//! assert!(svg.starts_with("<svg"));
//! # Ok::<(), convertible::Error>(())
//! ```
//!
//! # Who draws what
//!
//! A figure is laid out once, as elements of the `svg` crate, and its PNG is that SVG as `resvg` renders
//! it. So strokes, dashes, hatching, clipping, glyphs and smoothing are the renderer's work. `plotters`
//! chooses the ticks of an even axis and the colours of a surface. The rest is here, for these reasons:
//!
//! | What | Why not plotters' own |
//! |---|---|
//! | Axes and series | Its charts have whole pixels for coordinates and no hatching. They move a point that is out of range to the edge, which bends the line |
//! | Margins, and cutting text short | It takes margins as given, and lets long text run off the page |
//! | The legend | It has a box inside each chart, over the data, and none for a whole figure |
//! | Logarithmic ticks | It has none below the first power of ten, and a study of convergence spans little more than one |
//! | The surface | It gives a facet one colour, so bands of height would be jagged, and has no titles for three axes |

mod calendar;
mod canvas;
mod chart;
mod data;
mod deal;
mod figure;
mod font;
mod format;
mod geometry;
pub mod papers;
mod relief;
mod scale;
mod series;
mod style;
mod sweep;

pub use chart::Chart;
pub use deal::Kind;
pub use figure::Figure;
pub use format::Format;
