//! The convertible itself. The open offers are its obstacles.

use super::bond_jump::BondJump;
use super::crossing::Crossing;
use super::{Claim, Others, Role, Setting};
use crate::error::Result;
use crate::pde::Equation;
use crate::pde::field::{Field, View};
use crate::pde::interface::corner::{Corner, Hold};
use crate::pde::interface::obstacles::{FloorRow, Floored, Obstacles, Panel};
use crate::pde::jump::Sampler;
use crate::pde::lanes::{Instructions, Kernel, LANES, SCALAR, Scalar, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::solver::Solver;
use crate::pde::time::Step;
use crate::pricing::market::BalanceSheet;
use crate::pricing::terms::{Choices, Move, Offers, Outcome, Point, ROUNDING, Rule};

pub(super) struct Convertible {
    /// The claim that bears the credit spread.
    pub cash_part: Option<Role>,
}

impl Claim for Convertible {
    fn role(&self) -> Role {
        Role::Convertible
    }

    fn equation<'a>(&self, setting: &'a Setting<'_>) -> Equation<'a> {
        setting.equation(0.0).source(setting.income(|income| income.total))
    }

    fn at_barrier(&self, firm: &BalanceSheet<'_>) -> f64 {
        firm.recovery
    }

    fn step(&self, solver: &mut Solver, step: &Step, offers: &Offers, others: Others<'_>) -> Result<()> {
        let (bounds, spread) = (Bounds { offers, senior: others.field(Role::Senior) }, offers.spread);
        // The whole bond is discounted at r, less the spread on its cash part.
        let inflow = self.cash_part.and_then(|cash| Some((-spread, others.solver(cash)?)));
        solver.step(step, offers.any().then_some(&bounds), inflow)
    }

    fn cross(&self, date: &Crossing<'_>, sampler: &mut Sampler, before: &mut Field) {
        if let Some(jump) = BondJump::new(date) {
            sampler.sample(&jump, before);
        }
    }
}

/// An x within this share of a node's is on it.
const ON_NODE: f64 = 1e-6;

/// Rounds that find where a called bond is worth all that the firm has left. It hardly changes with x there.
const CALLED_ROUNDS: usize = 3;

/// The convertible's floor and cap.
#[derive(Clone, Copy)]
pub(super) struct Bounds<'a> {
    pub offers: &'a Offers,
    /// B* at the same time. Its mesh is the convertible's with more rows below.
    pub senior: Option<&'a Field>,
}

impl Bounds<'_> {
    /// B* on the rows of the convertible's `mesh`; see [`Field::view`].
    #[inline(always)]
    fn senior_on(&self, mesh: &Mesh, first: usize, along: bool) -> Option<View<'_>> {
        self.senior.map(|senior| senior.view(senior.mesh.rows() - mesh.rows(), first, along))
    }

    /// B* at one of its nodes.
    #[inline(always)]
    pub fn senior_at(&self, mesh: &Mesh, row: usize, line: usize) -> f64 {
        self.senior_on(mesh, line, true).map_or(0.0, |senior| senior.row(SCALAR, row).first())
    }

    #[inline(always)]
    pub fn point(&self, mesh: &Mesh, row: usize, line: usize) -> Point {
        self.offers.point(mesh, mesh.x[row], line, self.senior_at(mesh, row, line))
    }

    /// The instructions with which to [`Self::visit`] a panel. A single line leaves the lanes free for its rows.
    pub fn instructions(&self, mesh: &Mesh) -> Instructions {
        let along = mesh.width == 1 && mesh.rows() >= LANES && self.offers.converts_plainly();
        if along { Instructions::best(LANES) } else { mesh.instructions }
    }

    /// Gives `each` every vector of nodes in the panel that starts at line `first`: its first row, the choices there,
    /// and B*. Its lanes are neighbouring rows if it is wider than the mesh, and the last then overlaps the one before.
    #[inline(always)]
    pub fn visit<S: Simd>(
        &self,
        simd: S,
        mesh: &Mesh,
        first: usize,
        each: impl FnMut(usize, Choices<S::Vector>, S::Vector),
    ) {
        let y = if S::WIDTH > mesh.width { simd.splat(mesh.y[0]) } else { simd.load(&mesh.y, first) };
        let rule = self.offers.rule(simd, first, y);
        // A loop of its own keeps the usual offers in the registers.
        match rule.plain().filter(|_| S::WIDTH > 1) {
            Some(plain) => self.visit_with(simd, &plain, mesh, first, each),
            None => self.visit_with(simd, &rule, mesh, first, each),
        }
    }

    #[inline(always)]
    fn visit_with<S: Simd>(
        &self,
        simd: S,
        rule: &Rule<'_, S>,
        mesh: &Mesh,
        first: usize,
        mut each: impl FnMut(usize, Choices<S::Vector>, S::Vector),
    ) {
        let along = S::WIDTH > mesh.width;
        let rows = if along { S::WIDTH } else { 1 };
        let senior = self.senior_on(mesh, first, along);
        let (x, mut next) = (&mesh.x[..], 0);
        while next < x.len() {
            let row = next.min(x.len() - rows);
            let senior = match senior {
                Some(senior) => senior.row(simd, row),
                None => simd.splat(0.0),
            };
            let node = if along { rule.rows(mesh, row, senior) } else { rule.node(x[row], row, senior) };
            each(row, rule.choices(node), senior);
            next += rows;
        }
    }

    /// As [`Self::visit`], for rights that are used at one instant. They leave a jump where the cap leaps, so a node there
    /// has the choices just beyond it too. It takes the mean of both sides, as either alone would leave an error of
    /// first order.
    #[inline(always)]
    pub fn visit_sides<S: Simd>(
        &self,
        simd: S,
        mesh: &Mesh,
        mut each: impl FnMut([usize; 2], Choices<S::Vector>, Option<Choices<S::Vector>>, S::Vector),
    ) {
        let leaps = self.offers.leaps().map(|x| {
            let (x, cell) = x.map(|x| (x, mesh.cell(x, 0)))?;
            (cell..cell + 2).find(|&row| (mesh.x[row] - x).abs() < ON_NODE * x).map(|row| (row, x))
        });
        for first in (0..mesh.pitch).step_by(S::WIDTH) {
            let rule = self.offers.rule(simd, first, simd.load(&mesh.y, first));
            if let Some(plain) = rule.plain().filter(|_| S::WIDTH > 1 && leaps == [None; 2]) {
                self.visit_with(
                    simd,
                    &plain,
                    mesh,
                    first,
                    #[inline(always)]
                    |row, own, senior| each([row, first], own, None, senior),
                );
                continue;
            }
            self.visit_with(
                simd,
                &rule,
                mesh,
                first,
                #[inline(always)]
                |row, own, senior| {
                    let leap = leaps.iter().flatten().find(|leap| leap.0 == row);
                    let beyond = leap.map(
                        #[inline(always)]
                        |&(_, x)| rule.choices(rule.node(x, row, senior)),
                    );
                    each([row, first], own, beyond, senior);
                },
            );
        }
    }

    /// Whether conversion is all that is open, and gives as much on every line.
    pub fn have_one_floor(&self, mesh: &Mesh) -> bool {
        !self.offers.any_for_cash() && (mesh.lines == 1 || self.period(mesh) == 1)
    }

    /// Gives `each` every one of the `rows`, with the floor on its first line, its index and B*. No cash right is open.
    #[inline(always)]
    pub fn visit_floor(
        &self,
        mesh: &Mesh,
        rows: &mut [FloorRow],
        mut each: impl FnMut(&mut FloorRow, Outcome<<Scalar as Simd>::Vector>, usize, <Scalar as Simd>::Vector),
    ) {
        let (rule, senior) =
            (self.offers.rule(SCALAR, 0, SCALAR.splat(mesh.y[0])), self.senior_on(mesh, 0, true));
        for (index, (row, &x)) in rows.iter_mut().zip(&mesh.x).enumerate() {
            let senior = senior.map_or(SCALAR.splat(0.0), |senior| senior.row(SCALAR, index));
            each(row, rule.conversion(rule.node(x, index, senior)), index, senior);
        }
    }

    /// The cell and the point at which parity last rises through `level`, searching from the row `near`.
    pub fn crossing(
        &self,
        mesh: &Mesh,
        line: usize,
        level: f64,
        near: Option<usize>,
    ) -> Option<(usize, Point)> {
        let (per_x, last) = (self.offers.parity_per_x, mesh.rows() - 1);
        let (rule, senior) =
            (self.offers.rule(SCALAR, line, SCALAR.splat(mesh.y[line])), self.senior_on(mesh, line, true));
        let parity = std::convert::identity(
            #[inline(always)]
            |row: usize| {
                let senior = senior.map_or(SCALAR.splat(0.0), |senior| senior.row(SCALAR, row));
                rule.node(mesh.x[row], row, senior).parity.first()
            },
        );
        if parity(last) < level || per_x == 0.0 {
            return None;
        }
        let mut cell = near.unwrap_or_else(|| mesh.cell(mesh.x[last] - (parity(last) - level) / per_x, 0));
        while parity(cell + 1) < level {
            cell += 1;
        }
        while parity(cell) >= level {
            cell = cell.checked_sub(1)?;
        }
        let (low, high) = (parity(cell), parity(cell + 1));
        let x = mesh.x[cell] + (level - low) / (high - low) * (mesh.x[cell + 1] - mesh.x[cell]);
        Some((cell, Point { x, y: mesh.y[line], line, parity: level }))
    }

    /// Lists the corner at which a put takes all that the firm has; or sooner, at which that reaches a cheaper call.
    fn put_corners(&self, mesh: &Mesh, first: usize, corners: &mut Vec<Corner>) {
        let (offers, Some(put)) = (self.offers, self.offers.put) else { return };
        let cell_of =
            |x: f64| (mesh.x[0] < x && x < mesh.x[mesh.rows() - 1]).then(|| mesh.cell(x.next_down(), 0));
        for lane in 0..mesh.width {
            let (line, price) = (first + lane, put.at(mesh.y[first + lane]));
            let Some(near) = cell_of(offers.prior_claims + price) else { continue };
            let (point, mut value) = (self.point(mesh, near, line), price);
            for _ in 0..if offers.has_notice() { CALLED_ROUNDS } else { 1 } {
                let cap = offers.cap(Point { x: offers.prior_claims + value, ..point });
                value = if matches!(cap.by, Move::Call(_)) { cap.value.min(price) } else { price };
            }
            let hold = if value < price { Hold::Exactly } else { Hold::AtLeast };
            let x = offers.prior_claims + value;
            corners.extend(cell_of(x).map(|cell| Corner { id: 0, lane, cell, x, value, leap: 0.0, hold }));
        }
    }

    /// Lists the corners of the cap: where a trigger is met, and where a call forces conversion.
    fn cap_corners(&self, mesh: &Mesh, first: usize, corners: &mut Vec<Corner>) {
        let (offers, mut near) = (self.offers, None);
        for lane in 0..mesh.width {
            let line = first + lane;
            offers.bends(mesh.y[line], |bend| {
                let Some((cell, point)) = self.crossing(mesh, line, bend.parity, near) else { return };
                near = Some(cell);
                // As at a node, the floor wins a clash.
                let (floor, cap) = (offers.floor(point).value, offers.cap(point).value);
                let hold = if cap <= floor + ROUNDING { Hold::Exactly } else { Hold::AtMost };
                corners.push(Corner {
                    id: bend.id,
                    lane,
                    cell,
                    x: point.x,
                    value: cap.max(floor),
                    leap: 0.0,
                    hold,
                });
            });
        }
    }
}

impl Obstacles for Bounds<'_> {
    fn fill(&self, mesh: &Mesh, _: &[f64], panel: &mut Panel) {
        self.instructions(mesh).run(Fill { bounds: self, mesh, panel });
    }

    fn corners(&self, mesh: &Mesh, first: usize, corners: &mut Vec<Corner>) {
        self.put_corners(mesh, first, corners);
        self.cap_corners(mesh, first, corners);
    }

    fn period(&self, mesh: &Mesh) -> usize {
        if self.senior.is_none() && self.offers.are_level() { 1 } else { mesh.pitch }
    }

    fn on_one_floor(&self, mesh: &Mesh, rows: &mut [FloorRow]) -> Option<Floored<'_>> {
        self.have_one_floor(mesh).then(|| {
            self.visit_floor(mesh, rows, |row, converted, _, _| row.floor = converted.value.first());
            Floored::Own
        })
    }
}

/// The floor and the cap at every node of a panel.
struct Fill<'a> {
    bounds: &'a Bounds<'a>,
    mesh: &'a Mesh,
    panel: &'a mut Panel,
}

impl Kernel for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { bounds, mesh, panel: Panel { first, lower, upper, .. } } = self;
        let (width, len) = (mesh.width, lower.len());
        let (lower, upper) = (&mut **lower, &mut upper[..len]);
        bounds.visit(
            simd,
            mesh,
            *first,
            #[inline(always)]
            |row, choices, _| {
                let [least, most] = choices.bounds();
                least.store(lower, row * width);
                most.store(upper, row * width);
            },
        );
    }
}
