//! Crank–Nicolson factored by direction.
//!
//! A step is Douglas's: form the right-hand side, solve along x with the obstacles inside the solve,
//! then correct along y with the nodes that touch an obstacle held. The mixed term is explicit, and
//! second order because it is taken at the middle of the step: extrapolated from the step before
//! (Adams–Bashforth), or from a first pass (Craig and Sneyd 1988).

mod across;
mod along;
mod explicit;
mod sweep;

use rayon::prelude::*;

use super::field::Field;
use super::lanes::{Aligned, LANES};
use super::mesh::Mesh;
use super::solver::Task;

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
    /// One for each thread.
    scratch: Vec<Scratch>,
}

#[derive(Debug)]
struct Scratch {
    along: sweep::Scratch,
    across: across::Scratch,
}

/// Does `work` on each of the parts that the zipped slices are cut into, one a thread.
macro_rules! in_parts {
    ($scratch:expr, [$($name:ident: $slice:expr => $len:expr),+], |$part:ident, $own:ident| $work:expr) => {
        if let [$own] = &mut $scratch[..] {
            let ($part, $($name),+) = (0, $($slice),+);
            $work;
        } else {
            ($scratch.par_iter_mut(), $($slice.par_chunks_mut($len)),+)
                .into_par_iter()
                .enumerate()
                .for_each(|($part, ($own, $($name),+))| $work);
        }
    };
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
            contact: vec![0; mesh.padded_rows() * panels],
            pins: vec![[0; 2]; mesh.padded_rows() * panels],
            factors: across::Factors::new(mesh),
            scratch: scratch.collect(),
        }
    }

    /// Drops the pins, when the obstacles may change abruptly.
    pub fn restart(&mut self) {
        self.pins.fill([0; 2]);
    }

    /// Takes one step. `lead` holds the values extrapolated to its middle, and then to the next one's.
    pub fn step(&mut self, task: &Task<'_>, field: &mut Field, lead: &mut [f64], two_passes: bool) {
        let ahead = 0.5 * task.step.growth;
        if two_passes && task.operator.has_mixed && !task.step.damped {
            self.solve_along(task, field, lead, true);
            self.correct_across(task, field, lead, 0.0, 0.5);
        }
        self.solve_along(task, field, lead, false);
        self.correct_across(task, field, lead, 1.0, 1.0 + ahead);
    }

    fn solve_along(&mut self, task: &Task<'_>, field: &mut Field, lead: &[f64], predicting: bool) {
        let (mesh, old) = (&*field.mesh, &*field.values);
        let (mixed, threads) = (if predicting { old } else { lead }, self.scratch.len());
        let rows = mesh.padded_rows().div_ceil(threads);
        in_parts!(self.scratch, [right: &mut self.right[..] => rows * mesh.stride], |part, _own| {
            mesh.instructions.run(explicit::Explicit { task, mesh, old, lead: mixed, first_row: part * rows, right })
        });
        task.operator.write_conditions(field, task.step, &mut self.right);

        let (right, rows) = (&*self.right, mesh.padded_rows());
        let panels = (mesh.stride / mesh.width).div_ceil(threads);
        in_parts!(
            self.scratch,
            [
                solved: &mut self.solved[..] => panels * rows * mesh.width,
                contact: &mut self.contact[..] => panels * rows,
                pins: &mut self.pins[..] => panels * rows,
                kinks: &mut field.kinks[..] => panels * mesh.width
            ],
            |part, own| {
                let (first_line, scratch) = (part * panels * mesh.width, &mut own.along);
                let sweep =
                    along::Along { task, mesh, old, lead, right, first_line, solved, contact, pins, kinks, scratch };
                mesh.instructions.run(sweep)
            }
        );
    }

    /// Moves the field by `advance` times the step's change, and sets `lead` to `ahead` times it.
    fn correct_across(
        &mut self,
        task: &Task<'_>,
        field: &mut Field,
        lead: &mut [f64],
        advance: f64,
        ahead: f64,
    ) {
        let mesh = &*field.mesh;
        let nodes = LANES..LANES + mesh.padded_rows() * mesh.stride;
        let (values, lead) = (&mut field.values[nodes.clone()], &mut lead[nodes]);
        let (solved, contact) = (&*self.solved, &*self.contact);
        if mesh.lines == 1 {
            for ((value, lead), &new) in values.iter_mut().zip(lead).zip(solved) {
                (*value, *lead) = (new, *value + ahead * (new - *value));
            }
            return;
        }
        self.factors.prepare(task);
        let factors = &self.factors;
        let rows = mesh.padded_rows().div_ceil(self.scratch.len()).next_multiple_of(LANES);
        in_parts!(
            self.scratch,
            [values: values => rows * mesh.stride, lead: lead => rows * mesh.stride],
            |part, own| {
                let (first_row, scratch) = (part * rows, &mut own.across);
                mesh.instructions.run(across::Across {
                    mesh, factors, solved, contact, first_row, values, lead, advance, ahead, scratch,
                })
            }
        );
    }
}
