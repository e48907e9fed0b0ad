//! Cutting lines and polygons: to a frame, into dashes, and into hatching.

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

    pub fn corners(self) -> Vec<Point> {
        vec![
            [self.left, self.top],
            [self.right, self.top],
            [self.right, self.bottom],
            [self.left, self.bottom],
        ]
    }

    /// How far inside each of the four sides a point lies. Rounding must not cut what lies on a side.
    fn depths(self, [x, y]: Point) -> [f64; 4] {
        [x - self.left, self.right - x, y - self.top, self.bottom - y].map(|depth| depth + 1e-6)
    }

    pub fn contains(self, point: Point) -> bool {
        self.depths(point).iter().all(|&depth| depth >= 0.0)
    }

    pub fn clip_polygon(self, polygon: &[Point]) -> Vec<Point> {
        (0..4).fold(polygon.to_vec(), |rest, side| keep(&rest, |point| self.depths(point)[side]))
    }

    /// The stretches of a line that lie inside. A point that is not finite makes a gap.
    pub fn clip_line(self, line: &[Point]) -> Vec<Vec<Point>> {
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        for pair in line.windows(2).filter(|pair| pair.as_flattened().iter().all(|value| value.is_finite())) {
            let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
            for (from, to) in self.depths(pair[0]).into_iter().zip(self.depths(pair[1])) {
                match (from < 0.0, to < 0.0) {
                    (true, true) => leave = -1.0,
                    (true, false) => enter = enter.max(from / (from - to)),
                    (false, true) => leave = leave.min(from / (from - to)),
                    (false, false) => {}
                }
            }
            if enter <= leave {
                let [from, to] = [enter, leave].map(|share| mix(pair[0], pair[1], share));
                match pieces.last_mut() {
                    Some(piece) if piece.last() == Some(&from) => piece.push(to),
                    _ => pieces.push(vec![from, to]),
                }
            }
        }
        pieces
    }
}

/// The point a `share` of the way from one to another; exact at both ends.
pub(super) fn mix<const N: usize>(from: [f64; N], to: [f64; N], share: f64) -> [f64; N] {
    std::array::from_fn(|axis| from[axis] * (1.0 - share) + to[axis] * share)
}

pub(super) fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

fn edges<T: Copy>(polygon: &[T]) -> impl Iterator<Item = (T, T)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// The part of a polygon where the linear function `depth` is not negative (Sutherland and Hodgman).
pub(super) fn keep<const N: usize>(polygon: &[[f64; N]], depth: impl Fn([f64; N]) -> f64) -> Vec<[f64; N]> {
    let mut kept = Vec::new();
    for (from, to) in edges(polygon) {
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

/// Cuts a line into dashes. `pattern` gives lengths drawn and skipped in turn; empty is solid.
pub(super) fn dashes(line: Vec<Point>, pattern: &[f64]) -> Vec<Vec<Point>> {
    let (Some(&first), Some(mut left)) = (line.first(), pattern.first().copied()) else { return vec![line] };
    let (mut pieces, mut at) = (vec![vec![first]], first);
    for &next in &line[1..] {
        while distance(at, next) > left {
            at = mix(at, next, left / distance(at, next));
            left = pattern[pieces.len() % pattern.len()];
            pieces.last_mut().into_iter().for_each(|piece| piece.push(at));
            pieces.push(vec![at]);
        }
        left -= distance(at, next);
        at = next;
        pieces.last_mut().into_iter().for_each(|piece| piece.push(at));
    }
    pieces.into_iter().step_by(2).collect()
}

/// Parallel strokes that fill a polygon, `degrees` from the horizontal and `gap` apart.
pub(super) fn hatching(polygon: &[Point], degrees: f64, gap: f64) -> Vec<[Point; 2]> {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let across = |[x, y]: Point| (x * sin + y * cos) / gap;
    let along = |[x, y]: Point| x * cos - y * sin;
    let Some((low, high)) = extent(polygon.iter().map(|&point| across(point))) else { return Vec::new() };
    let mut strokes = Vec::new();
    for level in (low.ceil() as i32..=high.floor() as i32).map(f64::from) {
        let mut crossings: Vec<Point> = edges(polygon)
            .filter(|&(from, to)| (across(from) < level) != (across(to) < level))
            .map(|(from, to)| mix(from, to, (level - across(from)) / (across(to) - across(from))))
            .collect();
        crossings.sort_by(|&a, &b| along(a).total_cmp(&along(b)));
        strokes.extend(crossings.as_chunks().0);
    }
    strokes
}

/// The least and the greatest of the finite values.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME: Frame = Frame { left: 0.0, top: 0.0, right: 10.0, bottom: 10.0 };

    fn lengths(pieces: &[Vec<Point>]) -> Vec<f64> {
        let length =
            |piece: &Vec<Point>| piece.windows(2).map(|pair| distance(pair[0], pair[1])).sum::<f64>();
        pieces.iter().map(|piece| (length(piece) * 1e3).round() / 1e3).collect()
    }

    #[test]
    fn a_line_is_cut_at_the_frame_and_at_a_gap() {
        let line = [[-5.0, 2.0], [4.0, 2.0], [4.0, 30.0], [f64::NAN, 0.0], [7.0, 5.0], [8.0, 5.0]];
        assert_eq!(lengths(&FRAME.clip_line(&line)), [12.0, 1.0]);
    }

    #[test]
    fn dashes_go_round_corners() {
        assert_eq!(lengths(&dashes(vec![[0.0, 0.0], [2.0, 0.0], [2.0, 7.0]], &[3.0, 1.0])), [3.0, 3.0, 1.0]);
    }

    #[test]
    fn hatching_covers_the_clipped_area() {
        // The frame cuts this triangle down to half of itself.
        let half = FRAME.clip_polygon(&[[-10.0, -10.0], [20.0, -10.0], [-10.0, 20.0]]);
        let length: f64 = hatching(&half, 30.0, 0.01).iter().map(|ends| distance(ends[0], ends[1])).sum();
        assert!((length * 0.01 - 50.0).abs() < 0.01, "{length}");
    }
}
