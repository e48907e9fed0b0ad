//! A claim that lives and ends with the convertible, and has no choice of its own.

use super::convertible::Bounds;
use super::crossing::Crossing;
use super::dependent_jump::DependentJump;
use super::free_corners::add_free_corners;
use super::owner::Owner;
use super::{Claim, Others, Role, Setting};
use crate::error::Result;
use crate::pde::Equation;
use crate::pde::field::{Field, Kink};
use crate::pde::interface::corner::{Corner, Hold};
use crate::pde::interface::obstacles::{FloorRow, Floored, Obstacles, Panel};
use crate::pde::jump::Sampler;
use crate::pde::lanes::{Kernel, Mask, SCALAR, Simd, Vector};
use crate::pde::mesh::{Mesh, Probe};
use crate::pde::solver::Solver;
use crate::pde::time::Step;
use crate::pricing::market::BalanceSheet;
use crate::pricing::terms::{Node, Offers, Outcome, Point, ROUNDING};

/// For so many years back from a date, a dependent claim does not end with the bond. A bond that starts on a bound, as
/// one that is callable at par does at maturity, takes that long to leave it by more than rounding. To end the cash
/// part meanwhile would hold it on that bound for good.
const UNDECIDED: f64 = 1e-6;

/// What sets one dependent claim apart from another.
pub(super) trait Dependent: Send + Sync {
    /// See [`Claim::equation`].
    fn equation<'a>(&self, setting: &'a Setting<'_>) -> Equation<'a>;

    /// See [`Claim::at_barrier`].
    fn at_barrier(&self, firm: &BalanceSheet<'_>) -> f64;

    /// Whose claim it is.
    fn owner(&self) -> Owner;

    /// Its values just below and just above a kink of the convertible, if an exit just past it gives `above`.
    fn at_kink(
        &self,
        above: f64,
        _bounds: Bounds<'_>,
        _bond: &Field,
        _kink: &Kink,
        _point: Point,
    ) -> [f64; 2] {
        [above; 2]
    }
}

/// A dependent claim in a plan.
pub(super) struct Following {
    pub claim: &'static dyn Dependent,
    pub role: Role,
}

impl Claim for Following {
    fn role(&self) -> Role {
        self.role
    }

    fn equation<'a>(&self, setting: &'a Setting<'_>) -> Equation<'a> {
        self.claim.equation(setting)
    }

    fn at_barrier(&self, firm: &BalanceSheet<'_>) -> f64 {
        self.claim.at_barrier(firm)
    }

    fn step(&self, solver: &mut Solver, step: &Step, offers: &Offers, others: Others<'_>) -> Result<()> {
        let bounds = Bounds { offers, senior: others.field(Role::Senior) };
        let is_early = step.date - step.to < UNDECIDED && step.growth > 0.0;
        let bond = others.field(Role::Convertible).filter(|_| offers.any() && !is_early);
        let exits = bond.map(|bond| Exits::new(self.claim, bounds, bond));
        solver.step(step, exits.as_ref().map(|exits| exits as &dyn Obstacles), None)
    }

    fn cross(&self, date: &Crossing<'_>, sampler: &mut Sampler, before: &mut Field) {
        if let Some(jump) = DependentJump::new(date, self.role, self.claim.owner()) {
            sampler.sample(&jump, before);
        }
    }

    fn owner(&self) -> Option<Owner> {
        Some(self.claim.owner())
    }
}

/// B* at `x` on the panel that starts at line `first`. `probe` is the last one used.
#[inline(always)]
fn senior_at<S: Simd>(simd: S, bounds: Bounds<'_>, x: f64, first: usize, probe: &mut Probe) -> S::Vector {
    let Some(senior) = bounds.senior else { return simd.splat(0.0) };
    *probe = senior.mesh.probe(x.max(senior.mesh.x[0]), probe.cell);
    senior.read_panel(simd, probe, first)
}

/// The value of an `owner`'s claim in the lanes where the convertible ends. They are those of a row of the panel that
/// starts at line `first`, where B* is `senior`; see [`Bounds::visit`].
#[inline(always)]
pub(super) fn exit_value<S: Simd>(
    simd: S,
    (owner, bounds, mesh): (Owner, Bounds<'_>, &Mesh),
    outcome: &Outcome<S::Vector>,
    [row, first]: [usize; 2],
    senior: S::Vector,
    probe: &mut Probe,
) -> S::Vector {
    owner.exit(
        simd,
        Some(bounds.offers),
        outcome,
        #[inline(always)]
        |cash| match bounds.senior {
            _ if cash == 0.0 => senior,
            Some(field) if S::WIDTH > mesh.width => {
                simd.load(&field.rows_after_fall(row + field.mesh.rows() - mesh.rows(), cash), 0)
            }
            _ => senior_at(simd, bounds, mesh.x[row] - cash, first, probe),
        },
    )
}

/// Holds a dependent claim to its value on exit, wherever a right has ended the convertible.
struct Exits<'a> {
    dependent: &'a dyn Dependent,
    /// The dependent claim's, so that no loop has to ask.
    owner: Owner,
    bounds: Bounds<'a>,
    /// The convertible, already stepped.
    bond: &'a Field,
}

impl<'a> Exits<'a> {
    fn new(dependent: &'a dyn Dependent, bounds: Bounds<'a>, bond: &'a Field) -> Self {
        Self { dependent, owner: dependent.owner(), bounds, bond }
    }

    /// See [`exit_value`].
    #[inline(always)]
    fn value<S: Simd>(
        &self,
        simd: S,
        outcome: &Outcome<S::Vector>,
        node: [usize; 2],
        senior: S::Vector,
        probe: &mut Probe,
    ) -> S::Vector {
        exit_value(simd, (self.owner, self.bounds, &self.bond.mesh), outcome, node, senior, probe)
    }

    /// The dependent claim's value at `x` in a `cell`, if the convertible ends there on its cap or else on its floor.
    fn on_bound(&self, x: f64, capped: bool, cell: usize, line: usize) -> Option<f64> {
        let (offers, y) = (self.bounds.offers, SCALAR.splat(self.bond.mesh.y[line]));
        let senior = |cash: f64| {
            senior_at(SCALAR, self.bounds, x - cash, line, &mut Probe { cell, ..Probe::default() })
        };
        let rule = offers.rule(SCALAR, line, y);
        let node = rule.node(x, cell, senior(0.0));
        let outcome = if capped { rule.cap(node) } else { rule.floor(node) };
        outcome.ended(SCALAR).any().then(|| self.owner.exit(SCALAR, Some(offers), &outcome, senior).first())
    }

    /// The dependent claim's corner where the convertible has a kink.
    fn corner(&self, kink: &Kink, first: usize, lane: usize) -> Corner {
        let (mesh, line, offers, &Kink { id, cell, x, value, .. }) =
            (&*self.bond.mesh, first + lane, self.bounds.offers, kink);
        let [low, high] = [cell, cell + 1].map(|row| self.bounds.point(mesh, row, line));
        // Just past the corner, where a trigger has been met and a called holder converts.
        let parity =
            low.parity + (x - low.x) / (high.x - low.x) * (high.parity - low.parity) + 0.1 * ROUNDING;
        let node = Node { x: SCALAR.splat(x), near: cell, rows: false, parity: SCALAR.splat(parity) };
        let outcome = offers.rule(SCALAR, line, SCALAR.splat(low.y)).settle(
            node,
            SCALAR.splat(value),
            SCALAR.splat(-ROUNDING),
        );
        let senior = |cash: f64| {
            senior_at(SCALAR, self.bounds, x - cash, line, &mut Probe { cell, ..Probe::default() })
        };
        let above = self.owner.exit(SCALAR, Some(offers), &outcome, senior).first();
        let [value, above] =
            self.dependent.at_kink(above, self.bounds, self.bond, kink, Point { x, parity, ..low });
        Corner { id, lane, cell, x, value, leap: above - value, hold: Hold::Exactly }
    }
}

impl Obstacles for Exits<'_> {
    fn fill(&self, mesh: &Mesh, old: &[f64], panel: &mut Panel) {
        self.bounds.instructions(mesh).run(Fill { exits: self, mesh, panel });
        for lane in 0..mesh.width {
            let line = panel.first + lane;
            add_free_corners(self.bounds, self.bond, old, panel, lane, |x, capped, cell| {
                self.on_bound(x, capped, cell, line)
            });
        }
    }

    fn corners(&self, mesh: &Mesh, first: usize, corners: &mut Vec<Corner>) {
        for (lane, kinks) in self.bond.kinks[first..][..mesh.width].iter().enumerate() {
            kinks.all().iter().for_each(|kink| self.corner(kink, first, lane).insert_in(corners));
        }
    }

    /// Between closes the steps are so short, and so many, that a boundary's place in its cell evens out.
    fn on_one_floor(&self, mesh: &Mesh, rows: &mut [FloorRow]) -> Option<Floored<'_>> {
        self.bounds.have_one_floor(mesh).then(|| {
            let mut probe = Probe::default();
            self.bounds.visit_floor(mesh, rows, |row, converted, index, senior| {
                let floor = converted.value.first();
                row.exit = self.value(SCALAR, &converted, [index, 0], senior, &mut probe).first();
                row.floor = floor + ROUNDING + 1e-12 * floor.abs();
            });
            Floored::Following(self.bond)
        })
    }
}

/// Frees the dependent claim at each node where the convertible goes on, and fixes it at the rest.
struct Fill<'a> {
    exits: &'a Exits<'a>,
    mesh: &'a Mesh,
    panel: &'a mut Panel,
}

impl Kernel for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { exits, mesh, panel: Panel { first, lower, upper, .. } } = self;
        let (width, stride, len) = (mesh.width, mesh.stride, lower.len());
        let (lower, upper, mut probe) = (&mut **lower, &mut upper[..len], Probe::default());
        let bond = &exits.bond.values[mesh.index(0, *first)..];
        exits.bounds.visit(
            simd,
            mesh,
            *first,
            #[inline(always)]
            |row, choices, senior| {
                let continuation = simd.load(bond, row * stride);
                let outcome = choices.settle(
                    simd,
                    continuation,
                    simd.splat(-ROUNDING).minus(simd.splat(1e-12), continuation.abs()),
                );
                let exit = exits.value(simd, &outcome, [row, *first], senior, &mut probe);
                simd.splat(f64::NEG_INFINITY).replace(outcome.ended(simd), exit).store(lower, row * width);
                simd.splat(f64::INFINITY).replace(outcome.ended(simd), exit).store(upper, row * width);
            },
        );
    }
}
