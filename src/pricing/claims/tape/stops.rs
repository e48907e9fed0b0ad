//! Finds the ranges of x in which the bond ends, with their edges between the nodes.

use std::ops::Range;

use super::Exit;
use crate::pde::field::Field;
use crate::pde::forward::Stop;
use crate::pde::interface::corner::free_boundary;
use crate::pde::jump::Jump;
use crate::pde::lanes::{Aligned, Kernel, Mask, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pricing::claims::bond_jump::BondJump;
use crate::pricing::claims::convertible::Bounds;
use crate::pricing::terms::{Move, ROUNDING};

/// Where waiting would cost less than this, in points a year, a bond that lies on its bound is at a tie. It is the yield
/// given up on 100 points of shares at a third of a basis point.
const TIE: f64 = 3e-3;

/// Halvings of the cell that holds an edge on a date.
const HALVINGS: usize = 9;

/// A row of a line from which another exit holds, or none.
type Change = (usize, usize, Option<Exit>);

/// Room for the search.
#[derive(Default)]
pub(super) struct Finder {
    /// The floor and the cap at each node of one path state, by rows.
    bounds: [Aligned; 2],
    /// For each line, the code of the move at the row before.
    moves: Aligned,
    changes: Vec<Change>,
}

impl Finder {
    /// Adds the stops of a `bond` that has just been stepped within its `bounds`, where x has some `volatility`. If its
    /// equation alone tells what a holder loses by waiting, `loss` gives that at a node from the floor on three rows.
    pub fn in_span(
        &mut self,
        (bounds, bond): (Bounds<'_>, &Field),
        volatility: f64,
        loss: impl Fn(usize, usize, [f64; 3]) -> Option<f64>,
        stops: &mut Vec<Stop>,
    ) {
        let (mesh, x) = (&*bond.mesh, &bond.mesh.x);
        self.scan(bounds, bond, 0..mesh.path_states, -ROUNDING);
        // Ripples and rounding can touch the floor where waiting costs nothing.
        let is_tie = |line: usize, exit: Exit, rows: &Range<usize>| {
            let row = rows.start.midpoint(rows.end).clamp(1, x.len() - 2);
            let floors =
                [row - 1, row, row + 1].map(|row| self.bounds[0][row * mesh.pitch + line % mesh.pitch]);
            exit != Exit::Called && loss(row, line, floors).is_some_and(|loss| loss < TIE)
        };
        self.collect(mesh, stops, is_tie, |line, exit, [active, free], is_free| {
            let (low, high) = (x[active.min(free)], x[active.max(free)]);
            let holds = |at: &f64| (low * (1.0 - ROUNDING)..=high * (1.0 + ROUNDING)).contains(at);
            if let Some(kink) = bond.kinks[line].all().iter().map(|kink| kink.x).find(holds) {
                return Some(kink);
            } else if !is_free {
                return Some(low.midpoint(high));
            }
            // The gap opens as (what waiting would cost) · (distance / σx)².
            let gap = |row: usize| self.gap(bond, exit, row, line);
            let next = (2 * free).checked_sub(active).filter(|&next| next < x.len());
            let cost = next.map(|next| gap(next) * (volatility * x[free] / (x[next] - x[active])).powi(2));
            cost.is_none_or(|cost| cost >= TIE).then(|| free_boundary(x, active, free, gap))
        });
    }

    /// Adds the stops on some `path_states` of a `bond` that is about to be settled within its `bounds`.
    pub fn at_close(
        &mut self,
        bounds: Bounds<'_>,
        bond: &Field,
        path_states: Range<usize>,
        stops: &mut Vec<Stop>,
    ) {
        let x = &bond.mesh.x;
        self.scan(bounds, bond, path_states, ROUNDING);
        self.collect(
            &bond.mesh,
            stops,
            |_, _, _| false,
            |line, exit, [active, free], is_free| {
                let [inside, outside] = [active, free].map(|row| self.gap(bond, exit, row, line));
                let share =
                    Some(inside / (inside - outside)).filter(|share| is_free && (0.0..=1.0).contains(share));
                Some(x[active] + share.unwrap_or(0.5) * (x[free] - x[active]))
            },
        );
    }

    /// Adds the stops of a part of a date, in x before its payments.
    pub fn on_date(&mut self, jump: &BondJump<'_>, stops: &mut Vec<Stop>) {
        let mesh = &*jump.after.own.mesh;
        let places_on =
            |line: usize| Vec::from_iter((0..mesh.rows()).map(|row| jump.place(mesh.x[row], row, line)));
        let mut places = places_on(0);
        self.changes.clear();
        for line in mesh.path_state_starts().flat_map(|start| start..start + mesh.lines) {
            if !jump.shares_places() {
                places = places_on(line);
            }
            let mut last = None;
            for (row, exit) in places.iter().map(|place| jump.exit(place, line)).enumerate() {
                self.changes
                    .extend((std::mem::replace(&mut last, exit) != exit).then_some((line, row, exit)));
            }
        }
        self.collect(
            mesh,
            stops,
            |_, _, _| false,
            |line, exit, [active, free], _| {
                // Two exits that meet must find the same edge, so both look for where the upper one starts.
                let row = active.max(free);
                let exit_at = |x: f64| jump.exit(&jump.place(x, row, line), line);
                let upper = if row == active { Some(exit) } else { exit_at(mesh.x[row]) };
                let (mut low, mut high) = (mesh.x[row - 1], mesh.x[row]);
                for _ in 0..HALVINGS {
                    let middle = low.midpoint(high);
                    *(if exit_at(middle) == upper { &mut high } else { &mut low }) = middle;
                }
                Some(low.midpoint(high))
            },
        );
    }

    /// How far a node of the `bond` lies within the bound at which it would take an `exit`.
    fn gap(&self, bond: &Field, exit: Exit, row: usize, line: usize) -> f64 {
        let at = row * bond.mesh.pitch + line % bond.mesh.pitch;
        let value = bond.node(row, line);
        if exit == Exit::Called { self.bounds[1][at] - value } else { value - self.bounds[0][at] }
    }

    /// Lists the changes of exit on some `path_states`, where a right is used if it gains more than `margin`.
    fn scan(&mut self, bounds: Bounds<'_>, bond: &Field, path_states: Range<usize>, margin: f64) {
        let mesh = &*bond.mesh;
        self.bounds.iter_mut().for_each(|bound| bound.resize((mesh.padded_rows() + 8) * mesh.pitch));
        self.moves.resize(mesh.stride);
        self.moves.fill(Move::Hold.code());
        self.changes.clear();
        mesh.instructions.run(Scan { finder: self, bounds, bond, path_states, margin });
        self.changes.sort_unstable_by_key(|change| (change.0, change.1));
        self.changes.dedup_by(|later, kept| (later.0, later.2) == (kept.0, kept.2));
    }

    /// Turns the changes into stops, but for any run of rows that `is_tie`. `edge` is asked for each end of one, with its line, its exit, the rows inside and
    /// outside, and whether the bond goes on at the latter. It too can tell of a tie, by `None`.
    fn collect(
        &self,
        mesh: &Mesh,
        stops: &mut Vec<Stop>,
        is_tie: impl Fn(usize, Exit, &Range<usize>) -> bool,
        edge: impl Fn(usize, Exit, [usize; 2], bool) -> Option<f64>,
    ) {
        for own in self.changes.chunk_by(|a, b| a.0 == b.0) {
            for (index, &(line, start, exit)) in own.iter().enumerate() {
                let Some(exit) = exit else { continue };
                let (before, next) =
                    (index.checked_sub(1).and_then(|before| own[before].2), own.get(index + 1));
                let near = start..next.map_or(mesh.rows(), |next| next.1);
                if is_tie(line, exit, &near) {
                    continue;
                }
                let low = match start {
                    0 => Some(f64::NEG_INFINITY),
                    _ => edge(line, exit, [start, start - 1], before.is_none()),
                };
                let high = next.map_or(Some(f64::INFINITY), |&(_, end, after)| {
                    edge(line, exit, [end - 1, end], after.is_none())
                });
                let edges = low.zip(high).filter(|(low, high)| low <= high);
                stops.extend(edges.map(|edges| Stop::new(mesh, line, exit as usize, edges.into(), near)));
            }
        }
    }
}

/// Settles every node, and notes where the move changes along a line.
struct Scan<'a> {
    finder: &'a mut Finder,
    bounds: Bounds<'a>,
    bond: &'a Field,
    path_states: Range<usize>,
    margin: f64,
}

impl Kernel for Scan<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self {
            finder: Finder { bounds: [floors, caps], moves, changes },
            bounds,
            bond,
            path_states,
            margin,
        } = self;
        let (mesh, values, moves) = (&*bond.mesh, &*bond.values, &mut **moves);
        let (floors, caps) = (&mut **floors, &mut **caps);
        bounds.visit_sides(
            simd,
            mesh,
            #[inline(always)]
            |[row, first], choices, _, _| {
                // With one line the next row overwrites the lanes beyond the first.
                choices.floor.value.store(floors, row * mesh.pitch + first);
                choices.cap.value.store(caps, row * mesh.pitch + first);
                let is_forced = choices.clash(simd);
                for (panel, lanes) in mesh.panels::<S>(path_states.clone(), first) {
                    let by = choices
                        .settle(simd, simd.load(values, mesh.index(row, panel)), simd.splat(margin))
                        .by;
                    // A called holder who converts at once has still been called.
                    let by = by.replace(
                        is_forced & !by.differs(simd.splat(Move::Convert.code())),
                        simd.splat(Move::Force.code()),
                    );
                    let changed = by.differs(simd.load(moves, panel)).bits() & lanes;
                    if changed != 0 {
                        by.store(moves, panel);
                        note(changes, mesh, [row, panel], changed, &moves[panel..]);
                    }
                }
            },
        );
    }
}

/// Lists the `changed` lanes of a panel, which now make these `moves`.
#[inline(never)]
fn note(changes: &mut Vec<Change>, mesh: &Mesh, [row, panel]: [usize; 2], changed: u8, moves: &[f64]) {
    let lanes =
        (0..mesh.width).filter(|lane| changed >> lane & 1 == 1 && (panel + lane) % mesh.pitch < mesh.lines);
    changes.extend(lanes.map(|lane| (panel + lane, row, Exit::by(Move::from_code(moves[lane])))));
}
