//! Colours and patterns. No two series differ by colour alone.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::ViridisRGB;

/// Red, green and blue, from 0 to 255.
pub(super) type Colour = [f64; 3];

pub(super) const WHITE: Colour = [255.0; 3];
pub(super) const INK: Colour = [34.0; 3];
pub(super) const GREY: Colour = [95.0; 3];
pub(super) const RULE: Colour = [226.0; 3];

/// Okabe and Ito's palette for the colour-blind: blue, vermilion, green, purple, orange; then grey, and a dark wine.
const PALETTE: [Colour; 7] = [
    [0.0, 114.0, 178.0],
    [213.0, 94.0, 0.0],
    [0.0, 158.0, 115.0],
    [190.0, 100.0, 155.0],
    [230.0, 159.0, 0.0],
    GREY,
    [136.0, 34.0, 85.0],
];

/// How a line is drawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// Lengths drawn and skipped in turn; empty for a solid line.
    pub dashes: &'static str,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: "" }
    }

    /// The pen of a figure's `index`th line.
    pub fn line(index: usize) -> Self {
        const DASHES: [&str; 5] = ["", "8 4", "9 3 2 3", "2.5 2.5", "9 2.5 2 2.5 2 2.5"];
        Self { colour: colour(index), width: 2.0, dashes: DASHES[index % DASHES.len()] }
    }

    /// The pen of a figure's `index`th guide.
    pub fn guide(index: usize) -> Self {
        const DASHES: [&str; 3] = ["1.5 2.5", "6 3", ""];
        Self { colour: GREY, width: 1.2, dashes: DASHES[index % DASHES.len()] }
    }
}

pub(super) fn colour(index: usize) -> Colour {
    PALETTE[index % PALETTE.len()]
}

/// The directions, in degrees, in which the `index`th area is hatched.
pub(super) fn hatch(index: usize) -> &'static [f64] {
    const DIRECTIONS: [&[f64]; 7] = [&[45.0], &[-45.0], &[0.0], &[90.0], &[0.0, 90.0], &[45.0, -45.0], &[]];
    DIRECTIONS[index % DIRECTIONS.len()]
}

/// Viridis (van der Walt and Smith), whose lightness rises steadily from a `share` of 0 to 1.
pub(super) fn viridis(share: f64) -> Colour {
    let RGBColor(red, green, blue) = ViridisRGB::get_color(share.clamp(0.0, 1.0));
    [red, green, blue].map(f64::from)
}
