//! Smooth extensions past the kinks at which lines end.
//!
//! Neighbouring lines end at different rows. A difference in y that reached across an end would see
//! its kink, and make an error of first order. So for the length of a step, each line is continued
//! straight on for as far as its neighbours are free.

use crate::pde::field::{Field, Kink, Kinks};
use crate::pde::lanes::LANES;
use crate::pde::mesh::Mesh;

/// How many lines away a neighbour may be. The implicit correction in y reaches further than one.
const NEIGHBOURS: usize = 3;

#[derive(Debug)]
pub(super) struct Ghosts {
    /// `(line, its corner's id, last row)` of each extension.
    strips: Vec<(usize, usize, usize)>,
    /// `(index in the field, value)` of the true values that they hide.
    hidden: Vec<(usize, f64)>,
}

fn end(kinks: &Kinks) -> Option<&Kink> {
    kinks.all().last().filter(|kink| kink.ends)
}

/// A line's end, if that is at a given corner. An extension from one corner to another would cover free nodes.
fn end_at(kinks: &Kinks, id: usize) -> Option<&Kink> {
    end(kinks).filter(|kink| kink.id == id)
}

/// The line from a kink through a node as far below it as the extension is long, which keeps noise in
/// the node from being magnified.
fn extension(
    mesh: &Mesh,
    kink: Kink,
    top: usize,
    value: &dyn Fn(usize) -> f64,
) -> impl Fn(f64) -> f64 + use<> {
    let anchor = kink.cell.saturating_sub(top.saturating_sub(kink.cell).max(1));
    let slope = (kink.value - value(anchor)) / (kink.x - mesh.x[anchor]);
    move |x| kink.value + slope * (x - kink.x)
}

impl Ghosts {
    pub fn new(mesh: &Mesh) -> Self {
        let room = if mesh.lines > 1 { 2 * NEIGHBOURS * (mesh.rows() + mesh.lines) } else { 0 };
        Self { strips: Vec::with_capacity(mesh.lines - 1), hidden: Vec::with_capacity(room) }
    }

    /// Extends the values at the start of a step.
    pub fn extend_old(&mut self, field: &mut Field, predictor: &mut [f64]) {
        let (mesh, values, kinks) = (&*field.mesh, &mut *field.values, &field.kinks);
        self.strips.clear();
        self.hidden.clear();
        let mut places = kinks[..mesh.lines].iter().filter_map(end).map(|kink| kink.x);
        if places.next().is_none_or(|first| places.all(|x| x == first)) {
            return;
        }
        for (first, line) in mesh
            .path_state_starts()
            .flat_map(|first| (first..first + mesh.lines).map(move |line| (first, line)))
        {
            let Some(&kink) = end(&kinks[line]) else { continue };
            let near = &kinks
                [line.saturating_sub(NEIGHBOURS).max(first)..(first + mesh.lines).min(line + NEIGHBOURS + 1)];
            let top = near
                .iter()
                .filter_map(|kinks| end_at(kinks, kink.id))
                .fold(0, |top, other| top.max(other.cell));
            self.strips.push((line, kink.id, top));
            let free = mesh.index(kink.cell - 1, line);
            let (ghost, ahead) = (
                extension(mesh, kink, top, &|row| values[mesh.index(row, line)]),
                predictor[free] - values[free],
            );
            for row in kink.cell + 1..=top {
                let (at, value) = (mesh.index(row, line), ghost(mesh.x[row]));
                (values[at], predictor[at]) = (value, value + ahead);
            }
        }
    }

    /// Extends the solve along x, and sets the extensions free for the correction in y.
    pub fn extend_new(&mut self, field: &Field, solved: &mut [f64], contact: &mut [u8]) {
        let mesh = &*field.mesh;
        self.hidden.clear();
        for &(line, id, top) in &self.strips {
            let Some(&kink) = end_at(&field.kinks[line], id) else { continue };
            let (first, lane) = (line / LANES * mesh.padded_rows(), line % LANES);
            let ghost = extension(mesh, kink, top, &|row| solved[(first + row) * LANES + lane]);
            for row in kink.cell + 1..=top {
                let value = std::mem::replace(&mut solved[(first + row) * LANES + lane], ghost(mesh.x[row]));
                self.hidden.push((mesh.index(row, line), value));
                contact[first + row] &= !(1 << lane);
            }
        }
    }

    /// Puts the true values back at the end of a step.
    pub fn withdraw(&self, values: &mut [f64]) {
        for &(at, value) in &self.hidden {
            values[at] = value;
        }
    }
}
