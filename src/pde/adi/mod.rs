//! Crank–Nicolson factored by direction.
//!
//! A step is Douglas's: form the right-hand side, solve along x with the obstacles inside the solve,
//! then correct along y with the active nodes fixed. The mixed term is explicit, and
//! second order because it is taken at the middle of the step: extrapolated from the step before
//! (Adams–Bashforth), or from a first pass (Craig and Sneyd 1988).
//!
//! With the operator split as A = A_x + A_y + A_xy, a step of Δt from u, with the predictor u* and θ = ½, is
//!
//! ```text
//! (1 − θΔt A_x) v  = u + Δt ((1 − θ) A_x u + A_y u + A_xy u* + source),  lower ≤ v ≤ upper
//! (1 − θΔt A_y) u′ = v − θΔt A_y u,                                      u′ = v at the active nodes
//! ```
//!
//! A Rannacher step has θ = 1.

mod across;
mod along;
mod explicit;
mod ghosts;
pub(super) mod stack;
mod sweep;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::field::Field;
use super::lanes::{Aligned, Instructions, LANES};
use super::mesh::Mesh;
use super::task::Task;

/// Smaller meshes lose more to handing work between threads than they gain.
pub(crate) const PARALLEL_NODES: usize = 40_000;

#[derive(Debug)]
pub(super) struct Adi {
    /// The right-hand side, by rows.
    right: Aligned,
    /// The solve along x, by panels.
    solved: Aligned,
    /// By panels, one mask a row: the nodes on an obstacle.
    contact: Vec<u8>,
    /// By panels: the nodes that the elimination holds on the lower, and on the upper, obstacle.
    pins: Vec<[u8; 2]>,
    factors: across::Factors,
    ghosts: ghosts::Ghosts,
    /// One for each thread.
    scratch: Vec<Scratch>,
}

#[derive(Debug)]
struct Scratch {
    along: sweep::Scratch,
    across: across::Scratch,
}

/// Nodes in one piece of work, when the rows are shared out between threads.
const PIECE_NODES: usize = 8_192;

/// Does `work` on every piece, with one thread for each scratch. Each takes the next piece when it is
/// free, since rows and panels on an obstacle cost less than others.
#[inline(always)]
fn share_out<P: Send>(
    scratch: &mut [Scratch],
    pieces: impl Iterator<Item = P> + Send,
    work: impl Fn(&mut Scratch, P) + Sync,
) {
    if let [own] = scratch {
        return pieces.for_each(|piece| work(own, piece));
    }
    let pieces = Mutex::new(pieces);
    let next = || pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
    scratch.par_iter_mut().for_each(|own| std::iter::from_fn(next).for_each(|piece| work(own, piece)));
}

/// As `chunks_mut`, for pieces that are all whole. Zipping these takes no division, which a small mesh would feel.
fn pieces<T>(mut rest: &mut [T], len: usize) -> impl Iterator<Item = &mut [T]> {
    std::iter::from_fn(move || rest.split_off_mut(..len))
}

impl Adi {
    pub fn new(mesh: &Mesh) -> Self {
        let (nodes, panels) = (mesh.padded_rows() * mesh.stride, mesh.stride / mesh.width);
        let threads = if nodes < PARALLEL_NODES { 1 } else { rayon::current_num_threads() };
        let scratch = (0..threads.min(panels).min(nodes.div_ceil(PARALLEL_NODES / 2)))
            .map(|_| Scratch { along: sweep::Scratch::new(mesh), across: across::Scratch::new(mesh) });
        Self {
            right: Aligned::new(nodes),
            solved: Aligned::new(nodes),
            // The rows of padding stay active for ever.
            contact: vec![u8::MAX; mesh.padded_rows() * panels],
            pins: vec![[0; 2]; mesh.padded_rows() * panels],
            factors: across::Factors::new(mesh),
            ghosts: ghosts::Ghosts::new(mesh),
            scratch: scratch.collect(),
        }
    }

    /// Drops the pins, when the obstacles may change abruptly.
    pub fn restart(&mut self) {
        self.pins.fill([0; 2]);
    }

    /// Takes one step. `predictor` holds the values extrapolated to its middle, and then to the next one's.
    pub fn step(&mut self, task: &Task<'_>, field: &mut Field, predictor: &mut [f64], two_passes: bool) {
        let ahead = 0.5 * task.step.growth;
        self.scratch.iter_mut().for_each(|own| own.along.panel.forget());
        self.ghosts.extend_old(field, predictor);
        if two_passes && task.operator.has_mixed && !task.step.is_implicit {
            self.solve_along(task, field, predictor, true);
            self.correct_across(task, field, predictor, 0.0, 0.5);
        }
        self.solve_along(task, field, predictor, false);
        self.correct_across(task, field, predictor, 1.0, 1.0 + ahead);
        self.ghosts.withdraw(&mut field.values);
    }

    /// Forms the right-hand side, with the mixed term taken from `predictor`.
    fn form_right(&mut self, task: &Task<'_>, field: &Field, predictor: &[f64]) {
        let (mesh, old) = (&*field.mesh, &*field.values);
        if mesh.width == 1 {
            Instructions::run_wide(explicit::Alone { task, mesh, old, right: &mut self.right });
        } else {
            let (open, rows) = (self.open_rows(task, field), self.piece_rows(mesh));
            let pieces = self.right[..open * mesh.stride].chunks_mut(rows * mesh.stride).enumerate();
            share_out(&mut self.scratch, pieces, |_, (piece, right)| {
                let first_row = piece * rows;
                mesh.instructions.run_eight(explicit::Explicit {
                    task,
                    mesh,
                    old,
                    predictor,
                    first_row,
                    right,
                });
            });
        }
        task.operator.write_conditions(field, task.step, task.step.explicit(), &mut self.right);
    }

    fn solve_along(&mut self, task: &Task<'_>, field: &mut Field, predictor: &[f64], predicting: bool) {
        self.form_right(task, field, if predicting { &field.values } else { predictor });
        let (mesh, old) = (&*field.mesh, &*field.values);
        let (right, rows) = (&*self.right, mesh.padded_rows());
        let panels = pieces(&mut self.solved, rows * mesh.width)
            .zip(pieces(&mut self.contact, rows).zip(pieces(&mut self.pins, rows)))
            .zip(pieces(&mut field.kinks, mesh.width));
        share_out(
            &mut self.scratch,
            panels.enumerate(),
            |own, (panel, ((solved, (contact, pins)), kinks))| {
                let (line, scratch, lines) =
                    (panel * mesh.width, &mut own.along, sweep::Lines { solved, contact, pins });
                mesh.instructions.run(along::Along {
                    task,
                    mesh,
                    old,
                    predictor,
                    right,
                    line,
                    lines,
                    kinks,
                    scratch,
                });
            },
        );
        self.ghosts.extend_new(field, &mut self.solved, &mut self.contact);
    }

    /// No panel solves more rows than this. One panel's obstacles tell, if they are the same on all.
    fn open_rows(&mut self, task: &Task<'_>, Field { mesh, values, .. }: &Field) -> usize {
        let (Some(obstacles), panel) = (task.obstacles, &mut self.scratch[0].along.panel) else {
            return mesh.rows();
        };
        if obstacles.period(mesh) > mesh.width {
            return mesh.rows();
        }
        panel.fill(obstacles, mesh, values, 0);
        mesh.instructions.run_eight(along::OpenRows(panel))
    }

    fn piece_rows(&self, mesh: &Mesh) -> usize {
        if self.scratch.len() == 1 {
            mesh.padded_rows()
        } else {
            PIECE_NODES.div_ceil(mesh.stride).next_multiple_of(LANES)
        }
    }

    /// Moves the field by `advance` times the step's change, and sets `predictor` to `ahead` times it.
    fn correct_across(
        &mut self,
        task: &Task<'_>,
        field: &mut Field,
        predictor: &mut [f64],
        advance: f64,
        ahead: f64,
    ) {
        let mesh = &*field.mesh;
        let nodes = LANES..LANES + mesh.padded_rows() * mesh.stride;
        let (values, predictor) = (&mut field.values[nodes.clone()], &mut predictor[nodes]);
        let (solved, contact) = (&*self.solved, &*self.contact);
        if mesh.width == 1 {
            return Instructions::run_wide(across::Alone { solved, values, predictor, ahead });
        }
        self.factors.prepare(task);
        let (factors, rows) = (&self.factors, self.piece_rows(mesh));
        let blocks = values.chunks_mut(rows * mesh.stride).zip(predictor.chunks_mut(rows * mesh.stride));
        share_out(&mut self.scratch, blocks.enumerate(), |own, (piece, (values, predictor))| {
            let (first_row, scratch) = (piece * rows, &mut own.across);
            mesh.instructions.run_eight(across::Across {
                mesh,
                factors,
                solved,
                contact,
                first_row,
                values,
                predictor,
                advance,
                ahead,
                scratch,
            });
        });
    }
}
