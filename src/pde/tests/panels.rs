//! A panel that keeps its obstacles for the next, against one that is filled anew.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{distance, march, nodes};
use crate::pde::interface::corner::{Corner, Hold};
use crate::pde::interface::obstacles::{Obstacles, Panel};
use crate::pde::mesh::Mesh;
use crate::pde::time::{Pace, Span};
use crate::pde::{Affine, Equation};

/// Obstacles that are alike on every line: a floor, a cap that the solution may touch at its corner, and the two
/// meeting higher up.
struct Level {
    period: usize,
    fills: AtomicUsize,
}

impl Obstacles for Level {
    fn corners(&self, mesh: &Mesh, _: usize, corners: &mut Vec<Corner>) {
        let (x, cell) = (1.32, mesh.cell(1.32, 0));
        let corner = |lane| Corner { id: 0, lane, cell, x, value: x, leap: 0.0, hold: Hold::AtMost };
        corners.extend((0..mesh.width).map(corner));
    }

    fn fill(&self, mesh: &Mesh, _: &[f64], panel: &mut Panel) {
        self.fills.fetch_add(1, Ordering::Relaxed);
        for (at, &x) in mesh.x.iter().flat_map(|x| std::iter::repeat_n(x, mesh.width)).enumerate() {
            (panel.lower[at], panel.upper[at]) = (if x < 2.0 { 0.97 } else { x }, x.max(1.32));
        }
    }

    fn period(&self, _: &Mesh) -> usize {
        self.period
    }
}

#[test]
fn obstacles_that_are_alike_on_all_lines_are_filled_once_a_step_and_change_no_digit() {
    let mesh = Mesh::new(nodes(0.0, 3.0, 61), nodes(0.0, 0.3, 24));
    let equation = Equation::new()
        .diffusion(|x| 0.045 * x * x)
        .drift(|x| Affine::new(0.0, x))
        .decay(|_| Affine::new(0.0, 1.0))
        .source(|_| 0.03)
        .second_diffusion(|_| 5e-5);
    let span = Span { start: 0.0, end: 2.0, count: 20, pace: Pace::AfterKink, lands: true };
    let [(once, few), (anew, many)] = [1, mesh.stride].map(|period| {
        let level = Level { period, fills: AtomicUsize::new(0) };
        (march(mesh.clone(), &equation, |x, _| x.max(1.0), span, Some(&level)), level.fills.into_inner())
    });
    assert!(once.kinks.iter().any(|kinks| !kinks.all().is_empty()), "the corner must bind");
    assert_eq!(distance(&once, &anew), 0.0);
    assert_eq!([few, many], [span.steps(), 3 * span.steps()]);
}
