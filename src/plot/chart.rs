//! Lines, points and areas on one pair of axes.

use std::ops::RangeInclusive;

use super::calendar;
use super::canvas::{Align, Canvas, Lettering};
use super::font::Font;
use super::geometry::{Frame, extent};
use super::scale::{Scale, drawable};
use super::series::{Look, Series, Shape};
use super::style::{GREY, Pen, RULE};
use crate::deal::Date;

/// One pair of axes in a [`Figure`](super::Figure).
///
/// Series that share a label share a look and an entry in the figure's legend; an empty label makes
/// no entry. A point that is not finite leaves a gap.
#[derive(Clone, Debug)]
#[must_use]
pub struct Chart {
    pub(super) title: String,
    pub(super) labels: [String; 2],
    ranges: [Option<(f64, f64)>; 2],
    pub(super) rows: Vec<String>,
    /// The day from which the horizontal axis counts years, if it shows dates.
    pub(super) today: Option<Date>,
    pub(super) series: Vec<Series>,
    /// Whether both axes are logarithmic.
    pub(super) log: bool,
    /// Words across the chart's upper part, to explain an empty one.
    pub(super) note: &'static str,
    /// Its width, relative to the others in its row.
    pub(super) breadth: f64,
}

impl Chart {
    /// An empty chart with these labels on its axes, which should give the units.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        Self {
            title: String::new(),
            labels: [x_label.into(), y_label.into()],
            ranges: [None; 2],
            rows: Vec::new(),
            today: None,
            series: Vec::new(),
            log: false,
            note: "",
            breadth: 1.0,
        }
    }

    /// Puts a heading above the chart.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a line through `(x, y)` points, in the next colour and pattern of dashes.
    pub fn line(self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(Shape::Line, None, label, points)
    }

    /// Adds a thin grey line to compare the others with.
    pub fn guide(self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(Shape::Guide, None, label, points)
    }

    /// Marks single points.
    pub fn points(self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(Shape::Points, None, label, points)
    }

    /// Adds a hatched polygon.
    pub fn area(self, label: impl Into<String>, corners: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(Shape::Area, None, label, corners)
    }

    /// Makes both axes logarithmic.
    pub fn logarithmic(self) -> Self {
        Self { log: true, ..self }
    }

    /// Fixes the horizontal axis's range. An empty or infinite one is fitted to the data, as by default.
    pub fn x_range(self, range: RangeInclusive<f64>) -> Self {
        self.range(0, range)
    }

    /// Fixes the vertical axis's range, as [`x_range`](Self::x_range) does the horizontal one's.
    pub fn y_range(self, range: RangeInclusive<f64>) -> Self {
        self.range(1, range)
    }

    /// Names the heights 0, 1, 2 and so on, in place of the vertical axis's numbers.
    pub fn rows(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { rows: names.into_iter().map(|name| Font::SMALL.fit(&name.into(), 120.0)).collect(), ..self }
    }

    /// Marks the horizontal axis with dates. Its values are then years of 365 days from `today`.
    pub fn calendar(self, today: Date) -> Self {
        Self { today: Some(today), ..self }
    }

    fn range(mut self, axis: usize, range: RangeInclusive<f64>) -> Self {
        self.ranges[axis] =
            Some((drawable(*range.start()), drawable(*range.end()))).filter(|(low, high)| low < high);
        self
    }

    pub(super) fn add(
        mut self,
        shape: Shape,
        index: Option<usize>,
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points = points.into_iter().map(|(x, y)| [drawable(x), drawable(y)]).collect();
        self.series.push(Series { label: label.into(), shape, index, points });
        self
    }

    /// The scale of the horizontal axis (0) or the vertical one (1), with at most `ticks` ticks.
    pub(super) fn scale(&self, axis: usize, ticks: f64) -> Scale {
        let points = self.series.iter().flat_map(|series| &series.points);
        let values = points.filter(|point| !(point[0] + point[1]).is_nan()).map(|point| point[axis]);
        if self.log {
            return Scale::logarithmic(extent(values.filter(|&value| value > 0.0)).unwrap_or((0.1, 1.0)));
        }
        let (low, high) = extent(values).unwrap_or((0.0, 1.0));
        let margin = if axis == 0 { 0.0 } else { 0.05 * (high - low) };
        let mut scale = Scale::linear(self.ranges[axis].unwrap_or((low - margin, high + margin)), ticks);
        if axis == 1 && !self.rows.is_empty() {
            let rows = (0_u32..).map(f64::from).zip(self.rows.iter().cloned());
            scale.ticks = rows.filter(|row| (scale.low..=scale.high).contains(&row.0)).collect();
        }
        if let Some(today) = self.today.filter(|_| axis == 0) {
            scale.ticks = calendar::ticks(today, (scale.low, scale.high), ticks);
        }
        scale
    }

    /// The series, from the back to the front.
    pub(super) fn layers(&self) -> Vec<&Series> {
        let mut layers: Vec<&Series> = self.series.iter().collect();
        layers.sort_by_key(|series| series.shape);
        layers
    }

    fn vertical(&self, cell: Frame) -> Scale {
        self.scale(1, (cell.height() - 50.0) / 26.0)
    }

    /// The room that the vertical axis's labels take at the left of `cell`.
    pub(super) fn indent(&self, cell: Frame) -> f64 {
        self.vertical(cell).label_width() + 30.0
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, cell: Frame, indent: f64, look: impl Fn(&Series) -> Look) {
        let top = cell.top + if self.title.is_empty() { 6.0 } else { 24.0 };
        let frame =
            Frame { left: cell.left + indent, top, right: cell.right - 6.0, bottom: cell.bottom - 42.0 };
        let spacing = (self.scale(0, frame.width() / 40.0).label_width() + 18.0).max(36.0);
        let (x, y) = (self.scale(0, (frame.width() / spacing).min(12.0)), self.vertical(cell));
        let across = |value: f64| frame.left + frame.width() * x.share(value);
        let up = |value: f64| frame.bottom - frame.height() * y.share(value);

        let (rule, edge) = (Pen::solid(RULE, 0.7), Pen::solid(GREY, 1.0));
        for (value, label) in &x.ticks {
            let at = across(*value);
            canvas.line(&[[at, frame.top], [at, frame.bottom]], rule);
            canvas.line(&[[at, frame.bottom], [at, frame.bottom + 4.0]], edge);
            canvas.text(label, [at, frame.bottom + 14.0], Lettering::new(Font::SMALL, Align::Middle));
        }
        for (value, label) in &y.ticks {
            let at = up(*value);
            canvas.line(&[[frame.left, at], [frame.right, at]], rule);
            canvas.line(&[[frame.left - 4.0, at], [frame.left, at]], edge);
            canvas.text(label, [frame.left - 7.0, at], Lettering::new(Font::SMALL, Align::End));
        }

        let layers = self.layers();
        let (areas, others) = layers.split_at(layers.partition_point(|series| series.shape == Shape::Area));
        let draw = |canvas: &mut Canvas, series: &Series| {
            // So far off the page that a line's slope hardly changes, and near enough to be cut exactly.
            let place = |&[x, y]: &[f64; 2]| [across(x), up(y)].map(|at| at.clamp(-1e9, 1e9));
            look(series).draw(canvas, &series.points.iter().map(place).collect::<Vec<_>>(), frame);
        };
        areas.iter().for_each(|series| draw(canvas, series));
        canvas.outline(&frame.corners(), edge);
        others.iter().for_each(|series| draw(canvas, series));

        let ([middle, level], label) = (frame.centre(), Lettering::new(Font::LABEL, Align::Middle));
        let heading = Lettering::new(Font::HEADING, Align::Start).within(frame.width() + 10.0);
        canvas.text(&self.title, [frame.left, cell.top + 10.0], heading);
        canvas.text(&self.labels[0], [middle, cell.bottom - 8.0], label.within(frame.width() + 24.0));
        canvas.text(&self.labels[1], [cell.left + 7.0, level], label.upright().within(frame.height() + 36.0));
        canvas.text(
            self.note,
            [middle, frame.top + 0.25 * frame.height()],
            label.colour(GREY).within(frame.width()),
        );
    }
}
