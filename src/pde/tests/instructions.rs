//! Every set of vector instructions against the portable path.

use super::{distance, march};
use crate::pde::field::Field;
use crate::pde::interface::corner::{Corner, Hold};
use crate::pde::interface::obstacles::{Obstacles, Panel};
use crate::pde::lanes::Instructions;
use crate::pde::mesh::Mesh;
use crate::pde::time::{Pace, Span};
use crate::pde::{Affine, Equation};

/// A floor that binds low down, and a cap whose corner moves from line to line.
struct Tilted;

impl Obstacles for Tilted {
    fn fill(&self, mesh: &Mesh, _: &[f64], panel: &mut Panel) {
        for lane in 0..mesh.width {
            let tilt = 3.0 * mesh.y[panel.first + lane];
            for (row, x) in mesh.x.iter().enumerate() {
                panel.lower[row * mesh.width + lane] = (x + tilt).max(0.97);
                panel.upper[row * mesh.width + lane] = (x + tilt).max(1.3);
            }
        }
    }

    fn corners(&self, mesh: &Mesh, first: usize, corners: &mut Vec<Corner>) {
        corners.extend((0..mesh.width).map(|lane| {
            let x = 1.3 - 3.0 * mesh.y[first + lane];
            Corner { leap: 0.0, id: 0, lane, cell: mesh.cell(x, 0), x, value: 1.3, hold: Hold::Exactly }
        }));
    }
}

fn solve(lines: usize, instructions: Instructions, correlation: f64) -> Field {
    let (x, y) =
        ((0..61).map(|row| 0.05 * f64::from(row)), (0..lines).map(|line| 0.03 + 0.003 * line as f64));
    let mesh = Mesh { instructions, ..Mesh::new(x.collect(), y.collect()) };
    let equation = Equation::new()
        .diffusion(|x| 0.045 * x * x)
        .drift(|x| Affine::new(-0.02 * x, x))
        .decay(|_| Affine::new(0.0, 1.0))
        .second_diffusion(|_| 5e-5)
        .second_drift(|y| 0.2 * (0.05 - y))
        .mixed(|x| correlation * 0.3 * x, |_| 0.01);
    let span = Span { start: 0.0, end: 2.0, count: 20, pace: Pace::AfterKink, lands: true };
    march(mesh.clone(), &equation, |x, line| (x + 3.0 * mesh.y[line]).max(1.0), span, Some(&Tilted))
}

#[test]
fn all_instructions_agree_with_the_portable_path() {
    for (lines, correlation) in [(1, 0.0), (19, 0.3), (19, -0.9)] {
        let portable =
            solve(lines, if lines == 1 { Instructions::Single } else { Instructions::Portable }, correlation);
        assert_eq!(portable.node(1, 0), 0.97, "the floor must bind for the test to cover it");
        for instructions in Instructions::available(lines) {
            let gap = distance(&solve(lines, instructions, correlation), &portable);
            assert!(gap < 1e-11, "{instructions:?} is out by {gap}");
        }
    }
}
