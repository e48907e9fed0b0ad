//! A sweep as a curve, or as a surface.

use ndarray::{Array2, ArrayView2};

use super::chart::Chart;
use super::deal::labels::brief;
use super::deal::resample::{evenly, interpolate};
use super::figure::Figure;
use super::geometry::extent;
use super::relief::Relief;
use super::series::Shape;
use crate::error::{InputError, Result};
use crate::sweep::{Column, Sweep, Swept};

/// A curve of at most so many points shows each of them.
const MOST_BEADS: usize = 41;

impl Sweep {
    /// Draws a curve over one input, or a surface over two. A point without a result leaves a gap.
    ///
    /// Of several results it draws `convertible`, or else the first number that varies; [`only`](Self::only) chooses another.
    ///
    /// # Errors
    /// If no result is a number.
    pub fn plot(&self) -> Result<Figure> {
        let numeric = || self.results.iter().filter(|column| column.1.iter().any(|cell| cell.is_number()));
        let varies = |column: &&Column| {
            let mut numbers = column.1.iter().filter_map(|cell| cell.as_f64());
            numbers.next().is_some_and(|first| numbers.any(|other| other != first))
        };
        let Some((name, cells)) = numeric().min_by_key(|column| (column.0 != "convertible", !varies(column)))
        else {
            let name = self.results.first().map_or("missing", |column| &column.0);
            return Err(InputError::new("the result", name, "a number, to be drawn").into());
        };
        let heights = Vec::from_iter(cells.iter().map(|cell| cell.as_f64().unwrap_or(f64::NAN)));
        let label = if self.unit.is_empty() { name.clone() } else { format!("{name} ({})", self.unit) };
        let today = self.today.as_ref().map(|(at, value)| {
            let place =
                self.inputs().iter().zip(at).map(|(input, &at)| format!("{} {}", input.key, brief(at)));
            (at, *value, format!("Today: {}, at {}", brief(*value), Vec::from_iter(place).join(" and ")))
        });

        let keys = Vec::from_iter(self.inputs().iter().map(|input| &*input.key)).join(" and ");
        let gaps = match heights.iter().filter(|height| height.is_nan()).count() {
            0 => String::new(),
            count => format!(". There is no result at {count} of them"),
        };
        let title =
            if self.subject.trim().is_empty() { name.clone() } else { format!("{name}: {}", self.subject) };
        let figure = Figure::new(title).subtitle(format!("Over {keys}, at {} points{gaps}", heights.len()));
        if let [first, second] = self.inputs() {
            let size = second.values.len();
            let heights =
                Array2::from_shape_fn((first.values.len(), size), |(row, line)| heights[row * size + line]);
            // A surface that is steep towards the viewer is seen edge on, so the input that matters more goes across.
            let (heights, order) = match swing(heights.t()) > swing(heights.view()) {
                true => (heights.t(), [1, 0]),
                false => (heights.view(), [0, 1]),
            };
            let [across, along] = order.map(|axis| &self.inputs()[axis]);
            return Ok(figure.relief(Relief {
                labels: [across.key.clone(), along.key.clone(), label],
                ranges: [ends(across), ends(along)],
                heights: resampled(across, along, heights),
                marked: today.map(|(at, value, name)| ([at[order[0]], at[order[1]], value], name)),
            }));
        }
        let (input, shape) =
            (&self.inputs()[0], if heights.len() > MOST_BEADS { Shape::Line } else { Shape::Beads });
        let chart = Chart::new(&input.key, label).x_range(ends(input).0..=ends(input).1).add(
            shape,
            None,
            "",
            input.values.iter().copied().zip(heights),
        );
        Ok(figure.chart(
            today.into_iter().fold(chart, |chart, (at, value, name)| chart.points(name, [(at[0], value)])),
        ))
    }
}

fn ends(input: &Swept) -> (f64, f64) {
    (input.values[0], input.values[input.values.len() - 1])
}

/// The mean range of the heights along their first axis.
fn swing(heights: ArrayView2<'_, f64>) -> f64 {
    let ranges = heights.columns().into_iter().filter_map(|line| extent(line.iter().copied()));
    ranges.map(|(low, high)| high - low).sum::<f64>() / heights.ncols() as f64
}

/// The heights at a relief's nodes. A cell that has a corner without one is left out.
fn resampled(across: &Swept, along: &Swept, heights: ArrayView2<'_, f64>) -> Array2<f64> {
    let (xs, ys) = (evenly(ends(across), Relief::SHAPE.0), evenly(ends(along), Relief::SHAPE.1));
    let height = |row: usize, y: f64| interpolate(&along.values, |line| heights[[row, line]], y);
    Array2::from_shape_fn(Relief::SHAPE, |(x, y)| {
        interpolate(&across.values, |row| height(row, ys[y]), xs[x])
    })
}
