//! A page of shapes and text, as SVG elements.

use svg::node::element::{Circle, ClipPath, Group, Path, Pattern, Polygon, Polyline, Rectangle, Text};
use svg::{Document, Node};

use super::font::{FAMILIES, Font};
use super::geometry::{Frame, Point};
use super::style::{Colour, INK, Pen, WHITE};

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
    font: Font,
    align: Align,
    colour: Colour,
    /// Whether it reads from the bottom up.
    upright: bool,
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

/// Elements from the back to the front, on a page whose unit is a CSS pixel.
///
/// A notebook puts many pictures in one document, where their ids meet. So an id spells out what it
/// defines, and two that are equal define the same.
#[derive(Default)]
pub(super) struct Canvas {
    elements: Group,
    ids: Vec<String>,
    definitions: Vec<Box<dyn Node>>,
}

impl Canvas {
    pub const WIDTH: f64 = 800.0;

    /// The SVG of a white page of this height.
    pub fn finish(self, height: f64) -> String {
        let page = Document::new()
            .set("width", Self::WIDTH)
            .set("height", height)
            .set("viewBox", (0, 0, Self::WIDTH, height))
            .set("font-family", FAMILIES)
            .set("stroke-linejoin", "round")
            .add(Rectangle::new().set("width", "100%").set("height", "100%").set("fill", hex(WHITE)));
        self.definitions.into_iter().fold(page, Document::add).add(self.elements).to_string() + "\n"
    }

    pub fn polygon(&mut self, corners: &[Point], colour: Colour) {
        self.elements.append(Polygon::new().set("points", list(corners)).set("fill", hex(colour)));
    }

    /// A polygon that overlaps its neighbours a little, or the page would show through their seams.
    pub fn tile(&mut self, corners: &[Point], colour: Colour) {
        let tile = Polygon::new().set("points", list(corners));
        self.elements.append(tile.set("fill", hex(colour)).set("stroke", hex(colour)));
    }

    /// Fills a polygon with parallel strokes, `degrees` from the horizontal.
    pub fn hatch(&mut self, corners: &[Point], degrees: f64, colour: Colour) {
        let stroke = Path::new().set("d", "M0 3H6").set("stroke", hex(colour)).set("stroke-width", 0.7);
        let pattern = Pattern::new()
            .set("width", 6)
            .set("height", 6)
            .set("patternUnits", "userSpaceOnUse")
            .set("patternTransform", format!("rotate({})", -degrees))
            .add(stroke);
        let fill = self.define(format!("hatch_{degrees}_{}", &hex(colour)[1..]), pattern);
        self.elements.append(Polygon::new().set("points", list(corners)).set("fill", fill));
    }

    pub fn line(&mut self, points: &[Point], pen: Pen) {
        let mut line = Polyline::new().set("points", list(points)).set("fill", "none");
        if !pen.dashes.is_empty() {
            line.assign("stroke-dasharray", pen.dashes);
        }
        self.elements.append(line.set("stroke", hex(pen.colour)).set("stroke-width", pen.width));
    }

    pub fn outline(&mut self, corners: &[Point], pen: Pen) {
        self.line(&corners.iter().chain(corners.iter().take(2)).copied().collect::<Vec<_>>(), pen);
    }

    pub fn disc(&mut self, centre: Point, colour: Colour, radius: f64) {
        let [x, y] = centre.map(short);
        self.elements
            .append(Circle::new().set("cx", x).set("cy", y).set("r", radius).set("fill", hex(colour)));
    }

    /// Any text, with its capitals centred on `at`.
    pub fn text(
        &mut self,
        text: &str,
        at: Point,
        Lettering { font, align, colour, upright, room }: Lettering,
    ) {
        let (text, [x, y]) = (font.fit(text, room), at.map(short));
        if text.is_empty() {
            return;
        }
        let mut text = Text::new(text)
            .set("x", x)
            .set("y", short(y + 0.365 * font.size))
            .set("text-anchor", format!("{align:?}").to_lowercase())
            .set("font-size", font.size)
            .set("font-weight", if font.bold { "bold" } else { "normal" })
            .set("fill", hex(colour));
        if upright {
            text.assign("transform", format!("rotate(-90 {x} {y})"));
        }
        self.elements.append(text);
    }

    /// Shows only what lies in `frame` of all that `draw` draws.
    pub fn clipped(&mut self, frame: Frame, draw: impl FnOnce(&mut Self)) {
        let corners = list(&frame.corners());
        let id = format!("clip_{}", corners.replace([' ', ','], "_"));
        let clip = self.define(id, ClipPath::new().add(Polygon::new().set("points", corners)));
        let outer = std::mem::replace(&mut self.elements, Group::new().set("clip-path", clip));
        draw(self);
        let inner = std::mem::replace(&mut self.elements, outer);
        self.elements.append(inner);
    }

    /// Gives the reference to a definition, which is made once.
    fn define(&mut self, id: String, mut definition: impl Node) -> String {
        let reference = format!("url(#{id})");
        if !self.ids.contains(&id) {
            definition.assign("id", id.as_str());
            self.definitions.push(Box::new(definition));
            self.ids.push(id);
        }
        reference
    }
}

fn hex(colour: Colour) -> String {
    let [red, green, blue] = colour.map(|channel| channel.round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// To a hundredth of a pixel.
fn short(length: f64) -> f64 {
    (100.0 * length).round() / 100.0
}

fn list(points: &[Point]) -> String {
    points.iter().map(|&[x, y]| format!("{},{}", short(x), short(y))).collect::<Vec<_>>().join(" ")
}
