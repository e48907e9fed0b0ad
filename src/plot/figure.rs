//! A page: its title, its charts and their legend.

use std::io::Write;
use std::path::Path;

use super::canvas::{Align, Canvas, Lettering};
use super::chart::Chart;
use super::font::Font;
use super::format::{Format, png};
use super::geometry::Frame;
use super::relief::Relief;
use super::series::{Look, Series, Shape};
use super::style::GREY;
use crate::error::{InputError, Result};
use crate::files::write_atomically;

const MOST_CHARTS: usize = 12;
const MOST_LABELS: usize = 30;
const MARGIN: f64 = 22.0;
const ROOM: f64 = Canvas::WIDTH - 2.0 * MARGIN;
/// Between charts, and between the legend's entries.
const GAP: f64 = 18.0;

/// A picture with a title, up to twelve [`Chart`]s in rows, and one legend beneath them.
///
/// Any text is safe in it: control characters become spaces, and what is too long is cut short.
///
/// It serializes as all that another library needs to draw it: its words, and each chart's axes and series with their
/// colours and dashes, or the heights of its surface. The calculator's page draws from that.
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    pub(super) title: String,
    pub(super) subtitle: String,
    pub(super) charts: Vec<Chart>,
    pub(super) relief: Option<Relief>,
}

impl Figure {
    /// A figure with no chart yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), subtitle: String::new(), charts: Vec::new(), relief: None }
    }

    /// Replaces the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the line under the title.
    pub fn subtitle(self, subtitle: impl Into<String>) -> Self {
        Self { subtitle: subtitle.into(), ..self }
    }

    /// Adds a chart after the others.
    pub fn chart(mut self, chart: Chart) -> Self {
        self.charts.push(chart);
        self
    }

    pub(super) fn relief(self, relief: Relief) -> Self {
        Self { relief: Some(relief), ..self }
    }

    /// Saves the figure as PNG or SVG, by the extension. An old file is replaced only by a whole new one.
    ///
    /// # Errors
    /// As for [`Format::from_path`] and [`write`](Self::write).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let format = Format::from_path(&path)?;
        write_atomically(path, |out| self.write(format, out))
    }

    /// Writes the figure to `out`.
    ///
    /// # Errors
    /// If `out` fails, and as for [`to_svg`](Self::to_svg).
    pub fn write(&self, format: Format, mut out: impl Write) -> Result<()> {
        Ok(out.write_all(&match format {
            Format::Png => self.to_png()?,
            Format::Svg => self.to_svg()?.into_bytes(),
        })?)
    }

    /// The figure as the text of an SVG file, which can also stand inside an HTML page.
    ///
    /// # Errors
    /// If there are more than 12 charts or 30 different labels.
    pub fn to_svg(&self) -> Result<String> {
        if self.charts.len() > MOST_CHARTS {
            let allowed = format!("at most {MOST_CHARTS}");
            return Err(InputError::new("the number of charts", self.charts.len(), allowed).into());
        }
        Ok(self.draw(&self.looks()?))
    }

    /// The figure as the bytes of a PNG file, 1,600 pixels wide.
    ///
    /// # Errors
    /// As for [`to_svg`](Self::to_svg).
    pub fn to_png(&self) -> Result<Vec<u8>> {
        Ok(png(&self.to_svg()?)?)
    }

    /// Each different label with its look, in the order of the legend.
    pub(super) fn looks(&self) -> Result<Vec<(&str, Look)>> {
        let mut looks = Vec::new();
        for series in self.charts.iter().flat_map(|chart| &chart.series) {
            if find(&looks, series).is_none() {
                let earlier = looks.iter().filter(|entry| entry.1.shape == series.shape).count();
                looks.push((
                    &series.label,
                    Look { shape: series.shape, index: series.index.unwrap_or(earlier) },
                ));
            }
            if looks.len() > MOST_LABELS {
                let allowed = format!("one of at most {MOST_LABELS} different labels");
                return Err(InputError::new("a label", format!("{:?}", series.label), allowed).into());
            }
        }
        Ok(looks)
    }

    fn draw(&self, looks: &[(&str, Look)]) -> String {
        let mut canvas = Canvas::default();
        canvas.text(&self.title, [MARGIN, 28.0], Lettering::new(Font::TITLE, Align::Start).within(ROOM));
        let subtitle = Lettering::new(Font::SMALL, Align::Start).colour(GREY).within(ROOM);
        canvas.text(&self.subtitle, [MARGIN, 49.0], subtitle);
        let mut top = if self.subtitle.is_empty() { 48.0 } else { 66.0 };
        if let Some(relief) = &self.relief {
            top = relief.draw(&mut canvas, top) + GAP;
        }

        let (columns, height) = match self.charts.len() {
            0 | 1 => (1, 390.0),
            2 => (2, 360.0),
            3 => (3, 290.0),
            4 => (2, 240.0),
            _ => (3, 230.0),
        };
        let mut cells = Vec::new();
        for row in self.charts.chunks(columns) {
            let total = row.iter().map(|chart| chart.breadth).sum::<f64>() + (columns - row.len()) as f64;
            let (mut left, unit) = (MARGIN, (ROOM - GAP * (columns - 1) as f64) / total);
            for chart in row {
                cells.push((
                    chart,
                    Frame { left, top, right: left + unit * chart.breadth, bottom: top + height },
                ));
                left += unit * chart.breadth + GAP;
            }
            top += height + 12.0;
        }
        for (index, &(chart, cell)) in cells.iter().enumerate() {
            let column = cells.iter().skip(index % columns).step_by(columns);
            let indent = column.map(|(chart, cell)| chart.indent(*cell)).fold(0.0, f64::max);
            chart.draw(&mut canvas, cell, indent, |series| look_of(looks, series));
        }
        let height = (legend(&mut canvas, looks, top) + 8.0).ceil();
        canvas.finish(height)
    }
}

pub(super) fn look_of(looks: &[(&str, Look)], series: &Series) -> Look {
    find(looks, series).unwrap_or(Look { shape: series.shape, index: 0 })
}

fn find(looks: &[(&str, Look)], series: &Series) -> Option<Look> {
    looks
        .iter()
        .find(|(label, look)| *label == series.label && look.shape == series.shape)
        .map(|entry| entry.1)
}

/// Sets the entries in centred rows from `top` down, and gives where they end.
fn legend(canvas: &mut Canvas, looks: &[(&str, Look)], mut top: f64) -> f64 {
    const SAMPLE: f64 = 30.0;
    let lettering = Lettering::new(Font::SMALL, Align::Start).within(ROOM - SAMPLE - GAP - 7.0);
    let width = |label: &str| SAMPLE + 7.0 + Font::SMALL.width(&Font::SMALL.fit(label, lettering.room)) + GAP;
    let span = |row: &[(&str, Look)]| row.iter().map(|entry| width(entry.0)).sum::<f64>() - GAP;
    let mut entries: Vec<_> = looks.iter().copied().filter(|entry| !entry.0.is_empty()).collect();
    entries.sort_by_key(|entry| {
        (entry.1.shape != Shape::Area, matches!(entry.1.shape, Shape::Guide | Shape::Points))
    });
    // The fewest rows of about equal length.
    let lengths = (1..=entries.len()).map(|rows| entries.len().div_ceil(rows));
    let length = lengths.into_iter().find(|&length| entries.chunks(length).all(|row| span(row) <= ROOM));
    for row in entries.chunks(length.unwrap_or(1)) {
        let mut left = 0.5 * (Canvas::WIDTH - span(row));
        for (label, look) in row {
            look.sample(canvas, Frame { left, top: top + 2.0, right: left + SAMPLE, bottom: top + 15.0 });
            canvas.text(label, [left + SAMPLE + 7.0, top + 8.5], lettering);
            left += width(label);
        }
        top += 23.0;
    }
    top
}
