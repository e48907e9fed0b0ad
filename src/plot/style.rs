//! Colours and patterns. No two series differ by colour alone.

use super::geometry::mix;

/// Red, green and blue, from 0 to 255.
pub(super) type Colour = [f64; 3];

pub(super) const WHITE: Colour = [255.0; 3];
pub(super) const INK: Colour = [34.0; 3];
pub(super) const GREY: Colour = [95.0; 3];
pub(super) const RULE: Colour = [226.0; 3];

/// Okabe and Ito's palette for the colour-blind: blue, vermilion, green, purple, orange; and grey.
const PALETTE: [Colour; 6] = [
    [0.0, 114.0, 178.0],
    [213.0, 94.0, 0.0],
    [0.0, 158.0, 115.0],
    [190.0, 100.0, 155.0],
    [230.0, 159.0, 0.0],
    GREY,
];

/// How a line is drawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// Lengths drawn and skipped in turn; empty for a solid line.
    pub dashes: &'static [f64],
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[] }
    }

    /// The pen of a figure's `index`th line.
    pub fn line(index: usize) -> Self {
        const DASHES: [&[f64]; 5] =
            [&[], &[8.0, 4.0], &[9.0, 3.0, 2.0, 3.0], &[2.5, 2.5], &[9.0, 2.5, 2.0, 2.5, 2.0, 2.5]];
        Self { colour: colour(index), width: 2.0, dashes: DASHES[index % DASHES.len()] }
    }

    /// The pen of a figure's `index`th guide.
    pub fn guide(index: usize) -> Self {
        const DASHES: [&[f64]; 3] = [&[1.5, 2.5], &[6.0, 3.0], &[]];
        Self { colour: GREY, width: 1.2, dashes: DASHES[index % DASHES.len()] }
    }
}

pub(super) fn colour(index: usize) -> Colour {
    PALETTE[index % PALETTE.len()]
}

/// The directions, in degrees, in which the `index`th area is hatched.
pub(super) fn hatch(index: usize) -> &'static [f64] {
    const DIRECTIONS: [&[f64]; 6] = [&[45.0], &[-45.0], &[0.0], &[90.0], &[0.0, 90.0], &[45.0, -45.0]];
    DIRECTIONS[index % DIRECTIONS.len()]
}

/// Viridis (van der Walt and Smith), whose lightness rises steadily from a `share` of 0 to 1.
pub(super) fn viridis(share: f64) -> Colour {
    const STOPS: [[u8; 3]; 9] = [
        [68, 1, 84],
        [71, 45, 123],
        [59, 82, 139],
        [44, 114, 142],
        [33, 145, 140],
        [40, 174, 128],
        [94, 201, 98],
        [173, 220, 48],
        [253, 231, 37],
    ];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let below = (place as usize).min(STOPS.len() - 2);
    mix(STOPS[below].map(f64::from), STOPS[below + 1].map(f64::from), place - below as f64)
}
