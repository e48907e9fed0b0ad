//! Kinks that move past nodes within a step.
//!
//! A step averages old and new values, and an old one from the other side of a kink is wrong at first order. So the
//! side that gains is first continued over the nodes that it will pass.
//!
//! That leaves a jump in the old values, which would pull the solution off a corner that only bounds it. Such a corner
//! holds exactly for the step. If it turns out to have pulled where it may only push, the step is taken again without it.

use super::corner::{Corner, Hold};
use crate::error::Result;
use crate::pde::field::{Field, Jet, Kink};
use crate::pde::interface::obstacles::{Obstacles, Panel};
use crate::pde::lanes::Aligned;
use crate::pde::mesh::Mesh;

/// A kink, and the corner that it follows into another cell.
#[derive(Clone, Copy, Debug)]
struct Move {
    line: usize,
    from: Kink,
    to: Corner,
}

#[derive(Debug)]
pub(crate) struct MovingKinks {
    /// Room to look at a step's corners before it is taken.
    corners: Vec<Corner>,
    /// Where the first line's last kink was, one step back.
    pub last_kink: f64,
    moves: Vec<Move>,
    /// The field and its predictor before a step that may be taken again.
    saved: Option<(Field, Aligned)>,
}

impl MovingKinks {
    pub fn new(mesh: &Mesh) -> Self {
        let moves = Vec::with_capacity(mesh.pitch);
        Self { corners: Vec::with_capacity(4 * mesh.width), last_kink: f64::INFINITY, moves, saved: None }
    }

    /// Forgets a field that has been replaced by one of another size.
    pub fn restart(&mut self) {
        (self.last_kink, self.saved) = (f64::INFINITY, None);
    }

    /// Has `step` take a `field` and its `predictor` through a step that ends on the `obstacles`.
    pub fn follow(
        &mut self,
        obstacles: &dyn Obstacles,
        field: &mut Field,
        predictor: &mut [f64],
        mut step: impl FnMut(&dyn Obstacles, &mut Field, &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        self.find(obstacles, field);
        let Self { moves, saved, .. } = self;
        loop {
            let unsure = moves.iter().any(Move::may_let_go);
            let mut saved =
                unsure.then(|| saved.get_or_insert_with(|| (field.clone(), Aligned::new(predictor.len()))));
            saved.iter_mut().for_each(|saved| copy((field, predictor), (&mut saved.0, &mut saved.1)));
            moves.iter().for_each(|each| each.uncover(field, predictor));
            let holding = Holding { obstacles, moves };
            step(if unsure { &holding } else { obstacles }, field, predictor)?;
            let tried = moves.len();
            moves.retain(|each| !each.may_let_go() || each.presses(field));
            let Some(saved) = saved.filter(|_| moves.len() < tried) else { return Ok(()) };
            copy((&saved.0, &saved.1), (field, predictor));
        }
    }

    fn find(&mut self, obstacles: &dyn Obstacles, field: &Field) {
        let (Self { corners, last_kink, moves, .. }, mesh) = (self, &*field.mesh);
        // A kink at which its line ends matters only while it rises.
        let kink = field.kinks[0].all().last().map_or(f64::NAN, |kink| kink.x);
        let rising = kink > std::mem::replace(last_kink, kink);
        let matters = |kink: &&Kink| kink.id != Corner::FREE && (rising || !kink.ends);
        moves.clear();
        for (index, kinks) in field.kinks.chunks(mesh.width).enumerate() {
            if !kinks.iter().flat_map(|kinks| kinks.all()).any(|kink| matters(&kink)) {
                continue;
            }
            let first = index * mesh.width;
            corners.clear();
            obstacles.corners(mesh, first, corners);
            for &to in &*corners {
                let own = kinks[to.lane].all().iter().filter(matters).find(|kink| kink.id == to.id);
                let moved = own.filter(|from| to.cell > from.cell || to.cell < from.cell && !from.ends);
                moves.extend(moved.map(|&from| Move { line: first + to.lane, from, to }));
            }
        }
    }
}

fn copy(from: (&Field, &[f64]), to: (&mut Field, &mut [f64])) {
    to.0.copy_from(from.0);
    to.1.copy_from_slice(from.1);
}

impl Move {
    fn may_let_go(&self) -> bool {
        self.to.hold != Hold::Exactly
    }

    /// Continues the side that gains, in a straight line.
    fn uncover(&self, Field { mesh, values, .. }: &mut Field, predictor: &mut [f64]) {
        let Self { line, from, to } = *self;
        // The anchor is as far from the kink as the move is long, so that noise in it is not magnified.
        let (passed, start, anchor) = if to.cell > from.cell {
            (from.cell + 1..=to.cell, from.value, (2 * from.cell).saturating_sub(to.cell))
        } else {
            (
                to.cell + 1..=from.cell,
                from.value + from.leap,
                (2 * from.cell + 1 - to.cell).min(mesh.rows() - 1),
            )
        };
        let run = mesh.x[anchor] - from.x;
        let slope = if run == 0.0 { 0.0 } else { (values[mesh.index(anchor, line)] - start) / run };
        for row in passed {
            let at = mesh.index(row, line);
            let change = start + slope * (mesh.x[row] - from.x) - values[at];
            values[at] += change;
            predictor[at] += change;
        }
    }

    /// Whether the line presses against the corner after the step. It then bends away from it on both sides.
    fn presses(&self, Field { mesh, values, .. }: &Field) -> bool {
        let Corner { cell, x, value, hold, .. } = self.to;
        if cell < 2 || cell + 3 >= mesh.rows() {
            return false;
        }
        let slope = |rows: [usize; 2]| {
            let points = rows.into_iter().map(|row| (mesh.x[row], values[mesh.index(row, self.line)]));
            Jet::through(points.chain([(x, value)]), x).slope
        };
        (slope([cell + 3, cell + 2]) > slope([cell - 2, cell - 1])) == (hold == Hold::AtMost)
    }
}

/// Obstacles whose moving corners all hold exactly.
struct Holding<'a> {
    obstacles: &'a dyn Obstacles,
    moves: &'a [Move],
}

impl Obstacles for Holding<'_> {
    fn corners(&self, mesh: &Mesh, first: usize, corners: &mut Vec<Corner>) {
        self.obstacles.corners(mesh, first, corners);
        for corner in corners {
            if self.moves.iter().any(|each| (each.line, each.to.id) == (first + corner.lane, corner.id)) {
                corner.hold = Hold::Exactly;
            }
        }
    }

    fn fill(&self, mesh: &Mesh, old: &[f64], panel: &mut Panel) {
        self.obstacles.fill(mesh, old, panel);
    }
}
