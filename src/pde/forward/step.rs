//! One step forward in time.
//!
//! It is Strang's splitting: half a step in y, a whole one in x, and the other half in y. With L the generator's terms
//! in x, γ = 1 − 1/√2 and M = (1 − γΔt Lᵀ)⁻¹, the step in x from p is
//!
//! ```text
//! p′ = (1 + √2) M²p − √2 Mp,        ∫p dt = Δt ((1 − γ) M²p + γ Mp)
//! ```
//!
//! That is of second order, and unlike Crank–Nicolson it damps the shortest waves. A density has those at its start and
//! after every date, and a node just beside a stop is stiffer than any step.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::{AT_ONCE, Density, Generator, Stop};
use crate::pde::field::Field;
use crate::pde::lanes::{Aligned, Instructions, Kernel, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::operator::Operator;

const GAMMA: f64 = 1.0 - FRAC_1_SQRT_2;

/// The most of a node's chance that one explicit move in y passes on. At one it is barely stable.
const MOST_MOVED: f64 = 0.75;

/// Room for the steps of densities.
#[derive(Debug, Default)]
pub(crate) struct Stepper {
    /// As a field: the rate at which stops end what is at each node. It is zero between steps.
    stopping: Vec<f64>,
    /// As fields: the two factors of M, and the years spent at each node.
    inverses: Aligned,
    multipliers: Aligned,
    years: Aligned,
    /// The years that the last step spent at each row, on all its lines.
    pub occupation: Vec<f64>,
}

impl Stepper {
    /// Takes a `density` through so many `years`, in which y is `shift` higher. The `stops` have been
    /// [cleared](Density::clear), and what reaches them goes to `ended`.
    pub fn step(
        &mut self,
        density: &mut Density,
        Generator { operator, .. }: &Generator,
        [years, shift]: [f64; 2],
        stops: &[Stop],
        ended: &mut [f64],
    ) {
        let len = density.0.values.len();
        self.stopping.resize(len, 0.0);
        [&mut self.inverses, &mut self.multipliers, &mut self.years]
            .into_iter()
            .for_each(|room| room.resize(len));
        self.across(density, operator, 0.5 * years, stops, ended);
        self.along(&mut density.0, operator, [years, shift], stops, ended);
        self.across(density, operator, 0.5 * years, stops, ended);
    }

    fn along(
        &mut self,
        Field { mesh, values, .. }: &mut Field,
        operator: &Operator,
        [years, shift]: [f64; 2],
        stops: &[Stop],
        ended: &mut [f64],
    ) {
        // An edge that is nearer than the stopped node is reached sooner, in proportion (Gibou and others 2002).
        let sides = || {
            stops.iter().flat_map(|stop| stop.sides(mesh).map(move |side| (stop, side))).map(
                |(stop, (free, stopped, edge))| {
                    let row = &operator.rows[free];
                    let rate =
                        if free < stopped { row.above } else { row.below }.at(mesh.y[stop.line] + shift);
                    let nearness = ((mesh.x[stopped] - mesh.x[free]) / (edge - mesh.x[free])).abs().min(1e12);
                    let nodes = [free, stopped].map(|row| mesh.index(row, stop.line));
                    (stop.label, nodes, rate.max(0.0) * (nearness - 1.0))
                },
            )
        };
        for (_, [free, stopped], faster) in sides() {
            self.stopping[free] += faster;
            self.stopping[stopped] = AT_ONCE;
        }
        self.occupation.resize(mesh.rows(), 0.0);
        mesh.instructions.run(Along { room: self, mesh, values, operator, years, shift });
        for (label, [free, stopped], faster) in sides() {
            ended[label] += faster * self.years[free] + self.stopping[stopped] * self.years[stopped];
            (self.stopping[free], self.stopping[stopped]) = (0.0, 0.0);
        }
    }

    /// The terms in y are explicit, by Heun's method in as many parts as they need. The mixed term goes with each.
    fn across(
        &mut self,
        density: &mut Density,
        operator: &Operator,
        years: f64,
        stops: &[Stop],
        ended: &mut [f64],
    ) {
        let parts = (years * operator.fastest_across / MOST_MOVED).ceil();
        for _ in 0..parts as usize {
            let Field { mesh, values, .. } = &mut density.0;
            let (old, between, turned) = (&mut *self.inverses, &mut *self.years, &mut *self.multipliers);
            let years = years / parts;
            old.copy_from_slice(values);
            between.copy_from_slice(values);
            Instructions::run_wide(Across { mesh, values: between, old, turned, operator, years });
            Instructions::run_wide(Across { mesh, values, old: between, turned, operator, years });
            values.iter_mut().zip(old).for_each(|(new, old)| *new = 0.5 * (*new + *old));
            density.clear(stops, ended);
        }
    }
}

/// The step in x. Each pass goes row by row, so that the panels of a row hide each other's latency.
struct Along<'a> {
    room: &'a mut Stepper,
    mesh: &'a Mesh,
    values: &'a mut [f64],
    operator: &'a Operator,
    years: f64,
    shift: f64,
}

impl Kernel for Along<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { room, mesh, values, operator: Operator { rows, .. }, years, shift } = self;
        let (stopping, inverses, multipliers) =
            (&*room.stopping, &mut *room.inverses, &mut *room.multipliers);
        let (second, stride, last) = (&mut *room.years, mesh.stride, mesh.rows() - 1);
        let (scale, zero, one) = (GAMMA * years, simd.splat(0.0), simd.splat(1.0));
        let panels = || (0..stride).step_by(S::WIDTH);
        // What flows into a row from the one below, and from the one above, in γΔt.
        let from_below =
            |row: usize| if row == 0 { Default::default() } else { rows[row - 1].above.times(scale) };
        let from_above =
            |row: usize| if row == last { Default::default() } else { rows[row + 1].below.times(scale) };

        // Factor, and eliminate downwards for Mp.
        for (row, own) in rows.iter().enumerate() {
            let (up, down, centre) = (from_below(row), own.below.times(scale), own.centre.times(scale));
            for line in panels() {
                let (at, y) = (mesh.index(row, line), simd.load(&mesh.y, line) + simd.splat(shift));
                let [inverse, below] = if row == 0 {
                    [zero; 2]
                } else {
                    [simd.load(inverses, at - stride), simd.load(values, at - stride)]
                };
                let multiplier = up.in_lanes(simd, y) * inverse;
                let diagonal =
                    (one - centre.in_lanes(simd, y)).plus(simd.splat(scale), simd.load(stopping, at));
                (one / diagonal.minus(multiplier, down.in_lanes(simd, y))).store(inverses, at);
                multiplier.store(multipliers, at);
                simd.load(values, at).plus(multiplier, below).store(values, at);
            }
        }
        for row in (0..=last).rev() {
            let down = from_above(row);
            for line in panels() {
                let (at, y) = (mesh.index(row, line), simd.load(&mesh.y, line) + simd.splat(shift));
                let sum = simd.load(values, at).plus(down.in_lanes(simd, y), simd.load(values, at + stride));
                (sum * simd.load(inverses, at)).store(values, at);
            }
        }

        // The same factors give M²p, and with it the new chances and the years spent.
        for row in 0..=last {
            for at in panels().map(|line| mesh.index(row, line)) {
                let below = if row == 0 { zero } else { simd.load(second, at - stride) };
                simd.load(values, at).plus(simd.load(multipliers, at), below).store(second, at);
            }
        }
        for row in (0..=last).rev() {
            let (down, mut occupation) = (from_above(row), zero);
            for line in panels() {
                let (at, y) = (mesh.index(row, line), simd.load(&mesh.y, line) + simd.splat(shift));
                let above = if row == last { zero } else { simd.load(multipliers, at + stride) };
                let twice =
                    simd.load(second, at).plus(down.in_lanes(simd, y), above) * simd.load(inverses, at);
                let once = simd.load(values, at);
                let spent = (simd.splat(years - scale) * twice).plus(simd.splat(scale), once);
                twice.store(multipliers, at);
                spent.store(second, at);
                twice.plus(simd.splat(SQRT_2), twice - once).store(values, at);
                occupation = occupation + spent;
            }
            room.occupation[row] = match occupation.lanes() {
                [only, ..] if S::WIDTH == 1 => only,
                [a, b, c, d, e, f, g, h] => ((a + b) + (c + d)) + ((e + f) + (g + h)),
            };
        }
    }
}

/// One explicit move in y, with the mixed term.
struct Across<'a> {
    mesh: &'a Mesh,
    values: &'a mut [f64],
    old: &'a [f64],
    /// Room for the mixed term's difference in y.
    turned: &'a mut [f64],
    operator: &'a Operator,
    years: f64,
}

/// The transpose of a three-point difference in y with these `weights`, for the panel that starts at line `first`.
#[inline(always)]
fn transposed<S: Simd>(
    simd: S,
    [below, centre, above]: &[Vec<f64>; 3],
    first: usize,
    scale: f64,
) -> [S::Vector; 3] {
    let shifted = |weights: &[f64], from: usize| -> [f64; 8] {
        std::array::from_fn(|lane| scale * weights.get(from.wrapping_add(lane)).unwrap_or(&0.0))
    };
    [
        simd.load(&shifted(above, first.wrapping_sub(1)), 0),
        simd.load(&shifted(centre, first), 0),
        simd.load(&shifted(below, first + 1), 0),
    ]
}

#[inline(always)]
fn weigh<S: Simd>(simd: S, [below, own, above]: [S::Vector; 3], values: &[f64], at: usize) -> S::Vector {
    (own * simd.load(values, at))
        .plus(below, simd.load(values, at - 1))
        .plus(above, simd.load(values, at + 1))
}

impl Kernel for Across<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { mesh, values, old, turned, operator, years } = self;
        for first in (0..mesh.pitch).step_by(S::WIDTH) {
            let across = transposed(simd, &operator.across, first, years);
            let mixed = transposed(simd, &operator.mixed, first, years);
            for line in mesh.path_state_starts().map(|start| start + first) {
                for at in (0..mesh.rows()).map(|row| mesh.index(row, line)) {
                    (simd.load(old, at) + weigh(simd, across, old, at)).store(values, at);
                    weigh(simd, mixed, old, at).store(turned, at);
                }
                for row in (1..mesh.rows() - 1).filter(|_| operator.has_mixed) {
                    let turned = simd.load(turned, mesh.index(row, line));
                    for (to, weight) in (row - 1..).zip(operator.rows[row].mixed) {
                        let at = mesh.index(to, line);
                        simd.load(values, at).plus(simd.splat(weight), turned).store(values, at);
                    }
                }
            }
        }
    }
}
