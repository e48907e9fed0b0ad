//! Today's figures, read off a solve.

use super::bounds::BondBounds;
use super::engine::{Method, Moment, State, solve};
use super::layout::Discretisation;
use super::model::Model;
use super::rights::{Move, Point, ROUNDING};
use super::timeline::Timeline;
use crate::error::{Error, Result};
use crate::pde::field::{Field, Jet};

/// A claim's value near today's state: its jet in x, and its slope in the rate.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Local {
    pub along: Jet,
    pub rate: f64,
}

impl Local {
    fn of(field: &Field, x: f64, line: usize) -> Self {
        let (along, rate) = field.jet_and_cross_slope(x, line);
        Self { along, rate }
    }

    /// x itself.
    fn identity(x: f64) -> Self {
        Self { along: Jet { value: x, slope: 1.0, curvature: 0.0 }, rate: 0.0 }
    }

    /// `self + scale · other`.
    fn plus(self, scale: f64, other: Self) -> Self {
        Self { along: self.along.plus(scale, other.along), rate: self.rate + scale * other.rate }
    }
}

/// What one solve says of today, in points.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reading {
    pub spot: f64,
    pub volatility: f64,
    pub bond: Local,
    /// The bond's change a year, at a fixed x and rate.
    pub theta: f64,
    pub parity: f64,
    /// x less the convertible and, if it was valued, the senior bond.
    pub equity: Local,
    /// The bond's value a little below and above the spot, before today's rights. A grid's error can
    /// vanish at one point by chance, but hardly at three.
    pub nearby: [f64; 2],
}

impl Reading {
    pub fn price(&self) -> f64 {
        self.bond.along.value
    }

    /// `self + scale · (self − other)`.
    pub fn extrapolated(&self, scale: f64, other: &Self) -> Self {
        let number = |own: f64, other: f64| own + scale * (own - other);
        let local = |own: Local, other: Local| own.plus(scale, own.plus(-1.0, other));
        Self {
            spot: number(self.spot, other.spot),
            volatility: number(self.volatility, other.volatility),
            bond: local(self.bond, other.bond),
            theta: number(self.theta, other.theta),
            parity: number(self.parity, other.parity),
            equity: local(self.equity, other.equity),
            nearby: [0, 1].map(|side| number(self.nearby[side], other.nearby[side])),
        }
    }

    /// The volatility of the shares, from both factors.
    pub fn share_volatility(&self, model: &Model<'_>) -> f64 {
        let own = self.volatility * self.spot * self.equity.along.slope;
        let rate = model.rates.noise(model.rates.start()) * self.equity.rate;
        (own * own + 2.0 * model.rates.law.correlation * own * rate + rate * rate).max(0.0).sqrt()
            / self.equity.along.value
    }
}

impl State<'_> {
    pub fn bounds(&self) -> BondBounds<'_> {
        BondBounds { rights: self.rights, senior: self.senior }
    }

    pub fn point(&self, x: f64, line: usize) -> Point {
        let senior = self.senior.map_or(0.0, |senior| senior.jet(x, x, line).value);
        Point { x, y: self.bond.mesh.y[line], parity: self.rights.model.dilution * (x - senior) }
    }

    /// The bond's value at `x`, with the open rights weighed.
    pub fn value(&self, x: f64, line: usize) -> f64 {
        self.rights.settle(self.point(x, line), self.bond.jet(x, x, line).value, 0.0).value
    }

    /// The shares' worth at `x`: what the convertible and the senior bond leave of it.
    pub fn equity(&self, x: f64, line: usize) -> f64 {
        let outcome = self.rights.settle(self.point(x, line), self.bond.jet(x, x, line).value, ROUNDING);
        let outstanding = self.senior.zip(self.companion).map_or(0.0, |(senior, companion)| {
            let (field, x) =
                if outcome.by == Move::Hold { (companion, x) } else { (senior, x - outcome.cash) };
            field.jet(x.max(field.mesh.x[0]), x, line).value
        });
        x - outcome.value - outstanding
    }

    /// The figures at `x`, without theta or the nearby values.
    pub fn read(&self, x: f64, line: usize) -> Reading {
        let (rights, model) = (self.rights, self.rights.model);
        let senior = |x: f64| {
            self.senior.map_or(Local::default(), |senior| Local::of(senior, x.max(senior.mesh.x[0]), line))
        };
        let parity = Local::default().plus(model.dilution, Local::identity(x).plus(-1.0, senior(x)));
        let mut bond = Local::of(self.bond, x, line);
        let point = Point { x, y: self.bond.mesh.y[line], parity: parity.along.value };
        let outcome = rights.settle(point, bond.along.value, ROUNDING);
        bond = match outcome.by {
            Move::Hold => bond,
            Move::Call(_) if rights.notice.is_some() => self.called(point, parity, outcome.value),
            Move::Convert | Move::Force => parity,
            Move::PutShort => Local::identity(x),
            Move::Call(_) | Move::Put => Local::default(),
        };
        bond.along.value = outcome.value;
        let outstanding = match self.companion.filter(|_| self.senior.is_some()) {
            Some(companion) if outcome.by == Move::Hold => Local::of(companion, x, line),
            Some(_) => senior(x - outcome.cash),
            None => Local::default(),
        };
        let equity = Local::identity(x).plus(-1.0, bond).plus(-1.0, outstanding);
        Reading {
            spot: x,
            volatility: model.volatility,
            bond,
            parity: point.parity,
            equity,
            ..Reading::default()
        }
    }

    /// Differences of a called bond's formula.
    fn called(&self, point: Point, parity: Local, value: f64) -> Local {
        let (dx, dy) = (1e-4 * point.x, 1e-6);
        let at = |dx: f64, dy: f64| {
            let rise = dx * (parity.along.slope + 0.5 * dx * parity.along.curvature) + dy * parity.rate;
            let moved = Point { x: point.x + dx, y: point.y + dy, parity: point.parity + rise };
            // Below a trigger there is no call, so stay on this side of it.
            Some(self.rights.cap(moved).value).filter(|value| value.is_finite()).unwrap_or(value)
        };
        let points = [0.0, dx, 2.0 * dx, 3.0 * dx].map(|dx| (dx, at(dx, 0.0)));
        Local { along: Jet::through(points.into_iter(), 0.0), rate: (at(0.0, dy) - value) / dy }
    }
}

/// Solves, and reads today's figures at the x that `locate` picks from today's state.
pub(super) fn read_at(
    model: &Model<'_>,
    timeline: &Timeline,
    grid: &Discretisation,
    method: Method,
    locate: impl Fn(&State<'_>) -> f64 + Sync,
) -> Result<Reading> {
    let line = grid.today;
    let (mut soon, mut reading) = ((1.0, 0.0), Reading::default());
    solve(model, timeline, grid, method, &mut |moment, state| match moment {
        Moment::LastStep => soon = (state.time, state.value(model.spot, line)),
        Moment::Today => {
            let x = locate(&state);
            reading = state.read(x, line);
            // A right that lapses tonight has no part in the passing of time.
            let held =
                if state.rights.any_ends(0.0) { state.bond.jet(x, x, line).value } else { reading.price() };
            let path = model.rates.path(soon.0) - model.rates.path(0.0);
            reading.theta = (soon.1 - held - path * reading.bond.rate) / soon.0;
            let nodes = &state.bond.mesh.x;
            let apart = 0.25 * (model.volatility * model.contract.maturity.sqrt()).min(1.0);
            let nearby = [
                (x * (-apart).exp()).max(0.5 * (x + nodes[0])),
                (x * apart.exp()).min(nodes[nodes.len() - 1]),
            ];
            reading.nearby = nearby.map(|x| state.bond.jet(x, x, line).value);
        }
        Moment::Step | Moment::OnDate | Moment::BeforeDividend => {}
    })?;
    let parts = [reading.bond, reading.equity]
        .map(|local| local.along.value + local.along.slope + local.along.curvature + local.rate);
    if (parts[0] + parts[1] + reading.theta + reading.parity).is_finite() {
        return Ok(reading);
    }
    Err(Error::no_solution("finite price", format!("the grid {} is too coarse for these inputs", grid.size)))
}

/// Solves, and reads today's figures at the model's spot.
pub(super) fn read(
    model: &Model<'_>,
    timeline: &Timeline,
    grid: &Discretisation,
    method: Method,
) -> Result<Reading> {
    read_at(model, timeline, grid, method, |_| model.spot)
}
