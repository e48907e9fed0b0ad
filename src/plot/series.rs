//! One set of points, and how it looks in a chart and in the legend.

use serde::Serialize;

use super::canvas::Canvas;
use super::geometry::{Frame, Point, mix};
use super::style::{self, Colour, INK, Pen, WHITE};

/// What a series is drawn as, in order from the back to the front.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Shape {
    Area,
    Guide,
    Line,
    /// A heavy line with a disc at each end.
    Bar,
    /// A line with a disc at each point.
    Beads,
    Points,
}

/// A shape, in the figure's `index`th colour and pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Look {
    pub shape: Shape,
    pub index: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Series {
    pub label: String,
    pub shape: Shape,
    /// The look's index, if it is not to follow the order of the legend.
    pub index: Option<usize>,
    pub points: Vec<Point>,
}

impl Look {
    /// The pen of its line or outline.
    pub fn pen(self) -> Pen {
        let colour = style::colour(self.index);
        match self.shape {
            Shape::Area => Pen::solid(colour, 1.3),
            Shape::Guide => Pen::guide(self.index),
            Shape::Line => Pen::line(self.index),
            // The second look, which is a put's, is the solid one.
            Shape::Bar => Pen { colour, width: 3.5, ..Pen::line(self.index + 4) },
            Shape::Beads => Pen::solid(colour, 1.5),
            Shape::Points => Pen::solid(INK, 0.0),
        }
    }

    /// An area's ground, and the lines that hatch it.
    pub fn tints(self) -> [Colour; 2] {
        [0.82, 0.4].map(|share| mix(self.pen().colour, WHITE, share))
    }

    /// Draws points of the page, as far as they lie in `frame`.
    pub fn draw(self, canvas: &mut Canvas, points: &[Point], frame: Frame) {
        let pen = self.pen();
        let is_finite = |point: &Point| point.iter().all(|value| value.is_finite());
        // The margin lets a line along the frame keep its width.
        let stroke = |canvas: &mut Canvas| {
            let pieces = points.split(|point| !is_finite(point)).map(|piece| frame.nearby(piece, false));
            canvas.clipped(frame.grown(1.0), |canvas| {
                pieces.filter(|piece| piece.len() > 1).for_each(|piece| canvas.line(&piece, pen));
            });
        };
        let inside = points.iter().copied().filter(|&point| frame.contains(point));
        match self.shape {
            Shape::Line | Shape::Guide => stroke(canvas),
            Shape::Bar | Shape::Beads => {
                stroke(canvas);
                inside.for_each(|point| canvas.disc(point, pen.colour, 3.8));
            }
            Shape::Points => inside.for_each(|point| self.marker(canvas, point)),
            Shape::Area => {
                let corners: Vec<Point> = points.iter().copied().filter(is_finite).collect();
                let (corners, [ground, lines]) = (frame.nearby(&corners, true), self.tints());
                canvas.clipped(frame.grown(0.5), |canvas| {
                    canvas.polygon(&corners, ground);
                    for &degrees in style::hatch(self.index) {
                        canvas.hatch(&corners, degrees, lines);
                    }
                    canvas.outline(&corners, pen);
                });
            }
        }
    }

    /// A disc, then a ring, then a diamond; each with a halo that parts it from the lines beneath.
    pub fn marker(self, canvas: &mut Canvas, [x, y]: Point) {
        canvas.disc([x, y], WHITE, 5.5);
        match self.index % 3 {
            0 => canvas.disc([x, y], INK, 4.0),
            1 => [(INK, 4.0), (WHITE, 2.5)]
                .into_iter()
                .for_each(|(colour, size)| canvas.disc([x, y], colour, size)),
            _ => canvas.polygon(&[[x - 5.0, y], [x, y - 5.0], [x + 5.0, y], [x, y + 5.0]], INK),
        }
    }

    /// The legend's sample, within `frame`.
    pub fn sample(self, canvas: &mut Canvas, frame: Frame) {
        let [x, y] = frame.centre();
        let points = match self.shape {
            Shape::Area => frame.corners().to_vec(),
            Shape::Line | Shape::Guide => vec![[frame.left, y], [frame.right, y]],
            Shape::Bar => vec![[frame.left + 3.0, y], [frame.right - 3.0, y]],
            Shape::Beads => vec![[frame.left - 1.0, y], [x, y], [frame.right + 1.0, y]],
            Shape::Points => vec![[frame.right - 5.0, y]],
        };
        self.draw(canvas, &points, frame);
    }
}
