//! A page of shapes and text, laid out once for every format.

use super::font::Font;
use super::geometry::{Frame, Point, dashes};
use super::style::{Colour, INK, Pen};

/// One thing to draw.
#[derive(Clone, Debug)]
pub(super) enum Mark {
    Polygon(Vec<Point>, Colour),
    /// A solid line of the given width.
    Stroke(Vec<Point>, Colour, f64),
    /// A disc of the given radius.
    Disc(Point, Colour, f64),
    /// Text, and the point on its baseline to which it is aligned.
    Text(String, Point, Lettering),
}

/// Which part of a text lies at its point.
#[derive(Clone, Copy, Debug)]
pub(super) enum Align {
    Start,
    Middle,
    End,
}

/// How text is drawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lettering {
    pub font: Font,
    pub align: Align,
    pub colour: Colour,
    /// Whether it reads from the bottom up.
    pub upright: bool,
    /// The greatest length that it may have.
    pub room: f64,
}

impl Lettering {
    pub fn new(font: Font, align: Align) -> Self {
        Self { font, align, colour: INK, upright: false, room: f64::INFINITY }
    }

    pub fn within(self, room: f64) -> Self {
        Self { room, ..self }
    }

    pub fn upright(self) -> Self {
        Self { upright: true, ..self }
    }

    pub fn colour(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }
}

/// Marks from the back to the front, on a white page whose unit is a CSS pixel.
#[derive(Debug, Default)]
pub(super) struct Canvas {
    pub height: f64,
    pub marks: Vec<Mark>,
}

impl Canvas {
    pub const WIDTH: f64 = 800.0;

    pub fn polygon(&mut self, corners: Vec<Point>, colour: Colour) {
        if corners.len() > 2 {
            self.marks.push(Mark::Polygon(corners, colour));
        }
    }

    pub fn line(&mut self, points: impl Into<Vec<Point>>, pen: Pen) {
        let pieces = dashes(points.into(), pen.dashes);
        self.marks.extend(pieces.into_iter().map(|piece| Mark::Stroke(piece, pen.colour, pen.width)));
    }

    pub fn outline(&mut self, frame: Frame, pen: Pen) {
        let corners = frame.corners();
        self.line([&corners[..], &corners[..2]].concat(), pen);
    }

    pub fn disc(&mut self, centre: Point, colour: Colour, radius: f64) {
        self.marks.push(Mark::Disc(centre, colour, radius));
    }

    /// Any text, with its capitals centred on `at`.
    pub fn text(&mut self, text: &str, [x, y]: Point, lettering: Lettering) {
        let (text, drop) = (lettering.font.fit(text, lettering.room), 0.365 * lettering.font.size);
        if !text.is_empty() {
            let baseline = if lettering.upright { [x + drop, y] } else { [x, y + drop] };
            self.marks.push(Mark::Text(text, baseline, lettering));
        }
    }
}
