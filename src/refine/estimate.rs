//! Bounds on what further levels would change, from the values at the levels so far.
//!
//! The multiples for the leading axis were searched for on 2,200 recorded deals with one factor, each on two meshes: they
//! give the least work at which 99.8% lie within their estimates. The optimum is broad.

use std::f64::consts::FRAC_1_SQRT_2;

use super::Axis;
use super::levels::{extrapolation_weight, fineness};

/// From two levels, which cannot show the order, the error is this multiple of what extrapolation adds.
const FROM_TWO: f64 = 15.0;

/// From more, it is this share of what extrapolation adds, and a multiple of the noise.
const OF_EXTRAPOLATION: f64 = 0.07;

/// The noise is how far an extrapolation lies from the one before, which is nothing at pure second order. These
/// multiply the last such gap and the one before it. If there is only one gap, the one before is taken as three times
/// it, as at third order.
const OF_NOISE: [f64; 2] = [1.5, 0.25];

/// Extrapolation magnifies noise, so from the fourth level on the error is at most this multiple of the range of the last
/// three. That bounds any error of first order or better.
const OF_RANGE: f64 = 2.0;

/// The factor of safety on Richardson's remainder at an observed order (Roache 1994).
const SAFETY: f64 = 1.25;

/// The largest of a figure over the points that are sampled.
fn largest(points: usize, figure: impl Fn(usize) -> f64) -> f64 {
    (0..points).map(|point| figure(point).abs()).fold(0.0, f64::max)
}

pub(super) fn size(values: &[f64]) -> f64 {
    largest(values.len(), |point| values[point])
}

/// The greatest difference at any point.
pub(crate) fn distance(from: &[f64], to: &[f64]) -> f64 {
    largest(to.len(), |point| to[point] - from[point])
}

/// The row to extrapolate the last of some `rows` from, and Richardson's weight. The rows are levels from `first` up.
/// Over a whole doubling noise is magnified least, but the lowest level is too coarse for that.
pub(super) fn partner(first: usize, rows: usize) -> (usize, f64) {
    let row = if rows >= 4 { rows - 3 } else { rows - 2 };
    (row, extrapolation_weight(fineness(first + row), fineness(first + rows - 1)))
}

/// The error of the extrapolated value, from the `rows` at the leading axis's levels from `first` up.
pub(super) fn leading(first: usize, rows: &[&[f64]]) -> f64 {
    let [.., before, last] = rows else { return f64::INFINITY };
    let extrapolated = |row: usize, point: usize| {
        let weight = extrapolation_weight(fineness(first + row - 1), fineness(first + row));
        rows[row][point] + weight * (rows[row][point] - rows[row - 1][point])
    };
    let gap = |row: usize, point: usize| extrapolated(row, point) - extrapolated(row - 1, point);
    let (row, weight) = partner(first, rows.len());
    let added = weight * distance(rows[row], last);
    let noise = match rows.len() {
        2 => return FROM_TWO * added,
        3 => (OF_NOISE[0] + 3.0 * OF_NOISE[1]) * largest(last.len(), |point| gap(2, point)),
        count => {
            let [new, old] = [1, 2].map(|back| largest(last.len(), |point| gap(count - back, point)));
            // Gaps that keep their sign and shrink slowly are an error of lower order. It is their geometric series,
            // from half a level back, where the extrapolation over a doubling stands.
            let ratio = gap(count - 1, 0) / gap(count - 2, 0);
            let ratio = if (0.0..1.0).contains(&ratio) { ratio.min(FRAC_1_SQRT_2) } else { 0.0 };
            (OF_NOISE[0] * new + OF_NOISE[1] * old)
                .max(SAFETY * gap(count - 1, 0).abs() * ratio.sqrt() / (1.0 - ratio))
        }
    };
    let error = OF_EXTRAPOLATION * added + noise;
    let [_, .., first, _, _] = rows else { return error };
    error.min(
        OF_RANGE
            * distance(first, last).max(distance(first, &before[..last.len()])).max(distance(before, last)),
    )
}

/// The error of the last of the `rows` of a correction, which are at rising levels of the leading axis. As a rule a
/// correction is small and noisy, and is not extrapolated. For one row, see [`Axis::coupling`]: an earlier one was `misjudged` by
/// so much.
pub(super) fn correction(coupling: f64, misjudged: f64, rows: &[&[f64]]) -> f64 {
    let change = |row: usize| row.checked_sub(1).map_or(0.0, |before| distance(rows[before], rows[row]));
    match rows.len() {
        1 => coupling * size(rows[0]).max(misjudged),
        count => SAFETY * change(count - 1).max(0.5 * change(count - 2)),
    }
}

/// The error of a correction that is extrapolated, if its `rows` are so clearly of second order that this halves it.
pub(super) fn smooth_correction(first: usize, rows: &[&[f64]]) -> Option<f64> {
    (rows.len() >= 3).then(|| leading(first, rows)).filter(|&error| error < 0.5 * correction(0.0, 0.0, rows))
}

/// What the levels of an `axis` beyond the last would add, from the `sizes` of its corrections so far.
///
/// It is Richardson's remainder at the observed order, kept within what the axis allows. A correction that is far
/// smaller than the one before foretold may be so by chance, and counts as half of what was foretold.
pub(super) fn remainder(axis: &Axis, sizes: &[f64]) -> f64 {
    let (irregular, regular) = sizes.split_at(axis.regular_from.min(sizes.len()));
    let (size, ratio) = match *regular {
        // The steps that are not regular are the largest.
        [] => return irregular.last().copied().unwrap_or(0.0),
        [only] => (only, 2.0 * axis.ratio),
        [.., before, last] => (last.max(0.5 * axis.ratio * before), last / before.max(f64::MIN_POSITIVE)),
    };
    let ratio = ratio.clamp(axis.ratio, axis.slowest);
    SAFETY * size * ratio / (1.0 - ratio)
}
