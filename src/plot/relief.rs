//! A shaded surface in three dimensions, with bands of colour for its height.

use ndarray::Array2;

use super::canvas::{Align, Canvas, Lettering};
use super::font::Font;
use super::geometry::{Frame, Point, extent, keep, mix};
use super::scale::{Scale, numeral, round_numbers, widened};
use super::series::{Look, Shape};
use super::style::{Colour, GREY, INK, Pen, RULE, WHITE, viridis};

/// Where the box's nearest, lowest corner lies, below the top of the drawing.
const ORIGIN: Point = [300.0, 432.0];
/// The box's three edges on the page: to the right and away, to the left and away, and up.
const EDGES: [Point; 3] = [[365.0, -72.0], [-215.0, -122.0], [0.0, -232.0]];
/// Facets between two lines of the mesh.
const MESH: usize = 6;

/// Heights on an even grid. The second axis rises towards the viewer.
#[derive(Clone, Debug)]
pub(super) struct Relief {
    pub labels: [String; 3],
    pub ranges: [(f64, f64); 2],
    /// [`Relief::SHAPE`] in size. One that is NaN leaves a gap.
    pub heights: Array2<f64>,
    /// A point to mark, and its name.
    pub marked: Option<([f64; 3], String)>,
}

/// The box, whose inside runs from 0 to 1 along each edge.
struct View {
    top: f64,
    scales: [Scale; 3],
    /// The heights at which the colour changes, with both ends.
    levels: Vec<f64>,
}

impl View {
    fn page(&self, inside: [f64; 3]) -> Point {
        let along =
            |side: usize| EDGES.iter().zip(inside).map(|(edge, share)| edge[side] * share).sum::<f64>();
        [ORIGIN[0] + along(0), self.top + ORIGIN[1] + along(1)]
    }

    fn share(&self, axis: usize, value: f64) -> f64 {
        let share = self.scales[axis].share(value);
        if axis == 1 { 1.0 - share } else { share }
    }

    /// Each band's bottom and top within the box, and its colour.
    fn bands(&self) -> impl Iterator<Item = (f64, f64, Colour)> {
        self.levels.windows(2).map(|ends| {
            let (low, high) = (self.share(2, ends[0]), self.share(2, ends[1]));
            (low, high, viridis(0.06 + 0.94 * 0.5 * (low + high)))
        })
    }
}

impl Relief {
    /// Nodes along each axis.
    pub const SHAPE: (usize, usize) = (16 * MESH + 1, 8 * MESH + 1);

    /// Draws from `top` down, and gives where the drawing ends.
    pub fn draw(&self, canvas: &mut Canvas, top: f64) -> f64 {
        let (low, high) = widened(extent(self.heights.iter().copied()).unwrap_or((0.0, 1.0)));
        let step = round_numbers((low, high), 24.0).1;
        let multiples = (low / step + 1e-6).floor() as i64..=(high / step - 1e-6).ceil() as i64;
        let levels: Vec<f64> = multiples.map(|multiple| multiple as f64 * step).collect();
        let height = Scale::linear((levels[0], levels[levels.len() - 1]), 9.0);
        let scales = [Scale::linear(self.ranges[0], 9.0), Scale::linear(self.ranges[1], 7.0), height];
        let view = View { top, scales, levels };
        self.walls(canvas, &view);
        self.surface(canvas, &view);
        self.colour_scale(canvas, &view, step);

        let bottom = top + ORIGIN[1] + 48.0;
        let Some((at, name)) = &self.marked else { return bottom };
        let dot = Look { shape: Shape::Points, index: 0 };
        dot.marker(canvas, view.page([0, 1, 2].map(|axis| view.share(axis, at[axis]))));
        let left = 0.5 * (Canvas::WIDTH - Font::SMALL.width(name));
        dot.marker(canvas, [left - 12.0, bottom]);
        canvas.text(name, [left, bottom], Lettering::new(Font::SMALL, Align::Start));
        bottom
    }

    /// The floor and the two far walls, with their rules and labels.
    fn walls(&self, canvas: &mut Canvas, view: &View) {
        let page = |points: &[[f64; 3]]| points.iter().map(|&point| view.page(point)).collect::<Vec<_>>();
        for (corners, shade) in [
            ([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]], 243.0),
            ([[0.0, 1.0, 0.0], [1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [0.0, 1.0, 1.0]], 251.0),
            ([[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [1.0, 0.0, 1.0]], 247.0),
        ] {
            canvas.polygon(&page(&corners), [shade; 3]);
            canvas.outline(&page(&corners), Pen::solid(mix(RULE, GREY, 0.15), 0.7));
        }
        let edge = Pen::solid(GREY, 1.0);
        for (axis, scale) in view.scales.iter().enumerate() {
            for (value, label) in &scale.ticks {
                let at = view.share(axis, *value);
                let (rule, out, align) = match axis {
                    0 => ([[at, 0.0, 0.0], [at, 1.0, 0.0], [at, 1.0, 1.0]], [0.55, 0.85], Align::Middle),
                    1 => ([[0.0, at, 0.0], [1.0, at, 0.0], [1.0, at, 1.0]], [-0.6, 0.65], Align::End),
                    _ => ([[0.0, 1.0, at], [1.0, 1.0, at], [1.0, 0.0, at]], [-0.55, 0.0], Align::End),
                };
                let rule = page(&rule);
                let beyond = |length: f64| [rule[0][0] + length * out[0], rule[0][1] + length * out[1]];
                canvas.line(&[rule[0], beyond(6.0)], edge);
                canvas.text(label, beyond(17.0), Lettering::new(Font::SMALL, align));
                canvas.line(&rule, Pen::solid(RULE, 0.7));
            }
        }
        canvas.line(&page(&[[1.0, 0.0, 0.0], [0.0; 3], [0.0, 1.0, 0.0], [0.0, 1.0, 1.0]]), edge);

        let label = |align| Lettering::new(Font::LABEL, align);
        let [x, y] = view.page([0.5, 0.0, 0.0]);
        canvas.text(&self.labels[0], [x - 10.0, y + 42.0], label(Align::Start).within(Canvas::WIDTH - x));
        let [x, y] = view.page([0.0, 0.5, 0.0]);
        canvas.text(&self.labels[1], [x - 10.0, y + 50.0], label(Align::End).within(x - 20.0));
        let [x, y] = view.page([0.0, 1.0, 0.5]);
        let left = (x - view.scales[2].label_width() - 26.0).max(10.0);
        canvas.text(&self.labels[2], [left, y], label(Align::Middle).upright().within(380.0));
    }

    /// Paints the facets in strips from the back to the front, so that the nearer hide the farther.
    fn surface(&self, canvas: &mut Canvas, view: &View) {
        let (columns, strips) = (Self::SHAPE.0 - 1, Self::SHAPE.1 - 1);
        let node = |column: usize, strip: usize| {
            let height = view.share(2, self.heights[[column, strip]]);
            [column as f64 / columns as f64, 1.0 - strip as f64 / strips as f64, height]
        };
        let wire = |canvas: &mut Canvas, from: [f64; 3], to: [f64; 3], is_rim: bool| {
            if (from[2] + to[2]).is_nan() {
                return;
            }
            let tint = mix(viridis(0.5 * (from[2] + to[2])), WHITE, 0.45);
            let pen = if is_rim { Pen::solid(INK, 0.9) } else { Pen::solid(tint, 0.45) };
            canvas.line(&[view.page(from), view.page(to)], pen);
        };
        for strip in 0..=strips {
            for column in (0..columns).rev().filter(|_| strip < strips) {
                let corners =
                    [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(right, near)| node(column + right, strip + near));
                if corners.iter().all(|corner| !corner[2].is_nan()) {
                    facet(canvas, view, corners);
                }
            }
            // The mesh goes on one strip late, so that no facet paints over its edge.
            for column in (0..=columns).step_by(MESH).filter(|_| strip > 0) {
                wire(canvas, node(column, strip - 1), node(column, strip), column % columns == 0);
            }
            for column in (0..columns).filter(|_| strip % MESH == 0) {
                wire(canvas, node(column, strip), node(column + 1, strip), strip % strips == 0);
            }
        }
    }

    fn colour_scale(&self, canvas: &mut Canvas, view: &View, step: f64) {
        let bar = Frame { left: 700.0, top: view.top + 60.0, right: 715.0, bottom: view.top + 360.0 };
        let up = |share: f64| bar.bottom - share * bar.height();
        for (low, _, colour) in view.bands() {
            canvas.polygon(&Frame { bottom: up(low), ..bar }.corners(), colour);
        }
        canvas.outline(&bar.corners(), Pen::solid(GREY, 0.8));
        let every = if view.levels.len() > 12 { 2 } else { 1 };
        let mut widest = 0.0_f64;
        for &level in view.levels.iter().filter(|&level| (level / step).round() as i64 % every == 0) {
            let (at, label) = (up(view.share(2, level)), numeral(level, step));
            canvas.line(&[[bar.right, at], [bar.right + 4.0, at]], Pen::solid(GREY, 0.8));
            canvas.text(&label, [bar.right + 7.0, at], Lettering::new(Font::SMALL, Align::Start));
            widest = widest.max(Font::SMALL.width(&label));
        }
        let label = Lettering::new(Font::LABEL, Align::Middle).upright();
        canvas.text(&self.labels[2], [(bar.right + widest + 22.0).min(Canvas::WIDTH - 10.0), up(0.5)], label);
    }
}

/// One facet, cut where it crosses from band to band, and lit from above the viewer's right.
fn facet(canvas: &mut Canvas, view: &View, corners: [[f64; 3]; 4]) {
    let slope = |axis: usize, to: usize| {
        0.6 * (corners[to][2] - corners[0][2]) / (corners[to][axis] - corners[0][axis])
    };
    let (right, back) = (slope(0, 1), slope(1, 3));
    let facing = (0.9 - 0.35 * right + 0.25 * back) / (1.0 + right * right + back * back).sqrt();
    let light = 0.7 + 0.4 * facing.max(0.0);
    for (low, high, colour) in view.bands() {
        let above = keep(&corners, true, |point| point[2] - low + 1e-5);
        let part = keep(&above, true, |point| high - point[2] + 1e-5);
        let part: Vec<Point> = part.into_iter().map(|point| view.page(point)).collect();
        if part.len() > 2 {
            canvas.tile(&part, colour.map(|channel| channel * light));
        }
    }
}
