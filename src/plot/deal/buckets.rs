//! The risk to each point of the curves, as bars.

use crate::plot::chart::Chart;
use crate::plot::figure::Figure;
use crate::plot::geometry::extent;
use crate::plot::series::Shape;
use crate::pricing::{Bucket, Buckets};

/// Half of a bar's thickness, as a share of the space between two.
const HALF: f64 = 0.32;

impl Buckets {
    /// A chart for each curve, with a bar for each of its points.
    pub fn plot(&self) -> Figure {
        let figure = Figure::new("Risk by bucket")
            .subtitle("The change in the dirty price when one quote rises by 0.01, and the others stay");
        let curves = ["Rates", "Credit", "Volatility"].into_iter().zip(self.named()).enumerate();
        curves
            .filter(|(_, (_, (_, list)))| !list.is_empty())
            .fold(figure, |figure, (look, (title, (_, list)))| figure.chart(bars(list, title, look)))
    }
}

/// The earliest point is at the top.
fn bars(list: &[Bucket], title: &str, look: usize) -> Chart {
    let (low, high) = extent(list.iter().map(|bucket| bucket.value).chain([0.0])).unwrap_or_default();
    let (margin, top) = (0.08 * (high - low), list.len() as f64 - 0.4);
    let chart = Chart::new("Points per 0.01", "")
        .title(title)
        .rows(list.iter().rev().map(Bucket::label))
        .x_range(low - margin..=high + margin)
        .y_range(-0.6..=top)
        .guide("", [(0.0, -0.6), (0.0, top)]);
    (0_u32..).map(f64::from).zip(list.iter().rev()).fold(chart, |chart, (row, &Bucket { value, .. })| {
        let corners = [(0.0, row - HALF), (value, row - HALF), (value, row + HALF), (0.0, row + HALF)];
        chart.add(Shape::Area, Some(look), title, corners)
    })
}
