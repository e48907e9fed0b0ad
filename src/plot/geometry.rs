//! Points and rectangles, and cutting a shape along a line.

/// A place on the page, with y downwards; or a pair of data.
pub(super) type Point = [f64; 2];

/// An upright rectangle on the page.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Frame {
    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        mix([self.left, self.top], [self.right, self.bottom], 0.5)
    }

    pub fn corners(self) -> [Point; 4] {
        let Self { left, top, right, bottom } = self;
        [[left, top], [right, top], [right, bottom], [left, bottom]]
    }

    pub fn grown(self, by: f64) -> Self {
        Self { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }

    /// How far inside each of the four sides a point lies. Rounding must not cut what lies on a side.
    fn depths(self, [x, y]: Point) -> [f64; 4] {
        [x - self.left, self.right - x, y - self.top, self.bottom - y].map(|depth| depth + 1e-6)
    }

    pub fn contains(self, point: Point) -> bool {
        self.depths(point).iter().all(|&depth| depth >= 0.0)
    }

    /// A line or a `closed` polygon, led along a border out of sight wherever it strays far from the
    /// frame. Renderers work in single precision, and give up on a line of too many dashes.
    pub fn nearby(self, points: &[Point], closed: bool) -> Vec<Point> {
        let border = self.grown(10.0);
        (0..4).fold(points.to_vec(), |rest, side| keep(&rest, closed, |point| border.depths(point)[side]))
    }
}

/// The point a `share` of the way from one to another; exact at both ends.
pub(super) fn mix<const N: usize>(from: [f64; N], to: [f64; N], share: f64) -> [f64; N] {
    std::array::from_fn(|axis| from[axis] * (1.0 - share) + to[axis] * share)
}

/// The part of a line or a `closed` polygon where the linear function `depth` is not negative
/// (Sutherland and Hodgman).
pub(super) fn keep<const N: usize>(
    points: &[[f64; N]],
    closed: bool,
    depth: impl Fn([f64; N]) -> f64,
) -> Vec<[f64; N]> {
    let mut kept = Vec::new();
    for (index, &from) in points.iter().enumerate() {
        let to = points.get(index + 1).copied().unwrap_or(if closed { points[0] } else { from });
        let (here, there) = (depth(from), depth(to));
        if here >= 0.0 {
            kept.push(from);
        }
        if (here >= 0.0) != (there >= 0.0) {
            kept.push(mix(from, to, here / (here - there)));
        }
    }
    kept
}

/// The least and the greatest of the finite values.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_from_far_away_keeps_its_course_through_the_frame() {
        let frame = Frame { left: 0.0, top: 0.0, right: 10.0, bottom: 10.0 };
        let near = frame.nearby(&[[-2e8, 3.0 - 1e8], [2e8, 3.0 + 1e8]], false);
        let rounded: Vec<Point> = near.iter().map(|point| point.map(f64::round)).collect();
        assert_eq!(rounded, [[-10.0, -2.0], [20.0, 13.0]]);
    }
}
