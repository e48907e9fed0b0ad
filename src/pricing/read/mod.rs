//! The quantities at the spot, read off a solve.

mod boundary;

use crate::error::{Error, Result};
use crate::pde::field::{Field, Jet};
use crate::pricing::claims::{Method, State, solve};
use crate::pricing::grid::{Discretisation, RATE};
use crate::pricing::market::Market;
use crate::pricing::terms::{Model, Move, Point, Settled};
use crate::refine::{AXES, Sample};

/// How far from the spot the bond is also read, in deviations of ln x to maturity, or in ln x if that is less.
const NEARBY: [f64; 2] = [-0.125, 0.125];
const FURTHER: [f64; 4] = [-0.5, -0.25, 0.25, 0.5];

/// A claim's value near today's state: its jet in x, and its slope in the rate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Local {
    pub along: Jet,
    pub rate: f64,
}

impl Local {
    fn of(field: &Field, x: f64, line: usize) -> Self {
        Self { along: field.jet(x, x, line), rate: field.cross_slope(x, line) }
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
pub(crate) struct Quantities {
    pub spot: f64,
    pub volatility: f64,
    /// Today's value.
    pub bond: Local,
    /// Whether it is called, put or converted today.
    pub is_exercised: bool,
    /// What its value gains by being paid for at settlement, as a decimal.
    pub to_settlement: f64,
    pub parity: f64,
    /// x less the convertible and the senior bond, as far as that was valued.
    pub equity: Local,
    /// What the senior bond is worth above B* while the convertible lives; nothing if that was not solved for.
    pub senior_gain: Local,
    /// The bond a little below and above the spot, before today's rights. See [`Sample::values`].
    pub nearby: [Local; 2],
    /// Its value further off. See [`Sample::further`].
    pub further: [f64; 4],
    /// Bounds on errors in the price that all coarse grids may share. See [`Sample::hidden`].
    pub hidden: [f64; AXES],
    /// The cells between the spot and a free boundary along x, if they are few.
    pub to_boundary: Option<usize>,
}

impl Quantities {
    /// The dirty price, for settlement.
    pub fn price(&self) -> f64 {
        self.bond.along.value * (1.0 + self.to_settlement)
    }

    /// The price, for error control.
    pub fn sample(&self) -> Sample {
        let [below, above] = self.nearby.map(|local| local.along.value);
        Sample {
            values: vec![self.price(), below, above],
            further: self.further.to_vec(),
            hidden: self.hidden,
        }
    }

    /// A sum of solves whose weights add up to one. What is not a number is the first one's.
    pub fn combined(mut parts: impl Iterator<Item = (Self, f64)>) -> Self {
        let first = parts.next().unwrap_or_default().0;
        parts.fold(first, |sum, (part, weight)| sum.shifted(weight, &first, &part))
    }

    fn is_finite(&self) -> bool {
        let sum = |local: Local| local.along.value + local.along.slope + local.along.curvature + local.rate;
        (sum(self.bond) + sum(self.equity) + self.parity).is_finite()
    }

    /// `self + scale · (self − other)`.
    pub fn extrapolated(&self, scale: f64, other: &Self) -> Self {
        self.shifted(scale, other, self)
    }

    /// `self + scale · (to − from)`.
    pub fn shifted(&self, scale: f64, from: &Self, to: &Self) -> Self {
        let number = |part: &dyn Fn(&Self) -> f64| part(self) + scale * (part(to) - part(from));
        let local = |part: &dyn Fn(&Self) -> Local| part(self).plus(scale, part(to).plus(-1.0, part(from)));
        Self {
            spot: number(&|quantities| quantities.spot),
            volatility: number(&|quantities| quantities.volatility),
            bond: local(&|quantities| quantities.bond),
            parity: number(&|quantities| quantities.parity),
            equity: local(&|quantities| quantities.equity),
            senior_gain: local(&|quantities| quantities.senior_gain),
            further: std::array::from_fn(|point| number(&|quantities| quantities.further[point])),
            nearby: [0, 1].map(|side| local(&|quantities| quantities.nearby[side])),
            ..*self
        }
    }

    /// With the bond as it is at another point.
    pub fn with_bond(&self, bond: Local) -> Self {
        Self { bond, ..*self }
    }

    /// With another gain to the senior bond, at the shares' expense.
    pub fn with_senior_gain(&self, senior_gain: Local) -> Self {
        Self { senior_gain, equity: self.equity.plus(1.0, self.senior_gain).plus(-1.0, senior_gain), ..*self }
    }

    /// The volatility of the shares, from both factors.
    pub fn share_volatility(&self, market: &Market<'_>) -> f64 {
        let own = self.volatility * self.spot * self.equity.along.slope;
        let rate = market.rates.noise(market.rates.start()) * self.equity.rate;
        (own * own + 2.0 * market.rates.law.correlation * own * rate + rate * rate).max(0.0).sqrt()
            / self.equity.along.value
    }
}

impl State<'_> {
    /// The shares' worth at `x`: what the convertible and the senior bond leave of it.
    pub fn equity(&self, x: f64, line: usize) -> f64 {
        let (outcome, _, rows) = self.settle(x, line);
        let outstanding = self.senior.zip(self.senior_beside).map_or(0.0, |(senior, beside)| {
            let left = (x - outcome.cash).max(senior.mesh.x[0]);
            match outcome.by {
                Move::Hold => beside.jet_among(x, line, rows).value,
                _ if self.lives_on(outcome) => outcome.risky,
                _ => senior.jet(left, left, line).value,
            }
        });
        x - outcome.value - outstanding
    }

    /// The figures at `x`, without the nearby values.
    pub fn read(&self, x: f64, line: usize) -> Quantities {
        let (offers, market) = (self.offers, self.market);
        let senior = |x: f64| {
            self.senior.map_or(Local::default(), |senior| Local::of(senior, x.max(senior.mesh.x[0]), line))
        };
        let alone = senior(x);
        let parity = Local::default().plus(offers.parity_per_x, Local::identity(x).plus(-1.0, alone));
        let (outcome, along, rows) = self.settle(x, line);
        let cash = Local { rate: self.cash_slope(x, line, outcome.by), ..Local::default() };
        let mut bond = match outcome.by {
            Move::Hold => Local { along, rate: self.bond.cross_slope(x, line) },
            by if self.lives_on(outcome) || by == Move::Force && !offers.converts_plainly() => {
                self.called(x, line, |called| called.value)
            }
            Move::Convert | Move::Force => parity.plus(1.0, cash),
            Move::PutShort => Local::identity(x),
            Move::Call(_) | Move::Put | Move::Absorbed => cash,
        };
        bond.along.value = outcome.value;
        let outstanding = match self.senior_beside {
            Some(beside) if outcome.by == Move::Hold => {
                Local { along: beside.jet_among(x, line, rows), rate: beside.cross_slope(x, line) }
            }
            Some(_) if self.lives_on(outcome) => self.called(x, line, |called| called.risky),
            Some(_) => {
                let left = senior(x - outcome.cash);
                left.plus(-left.along.slope, cash)
            }
            None => alone,
        };
        let equity = Local::identity(x).plus(-1.0, bond).plus(-1.0, outstanding);
        Quantities {
            spot: x,
            volatility: market.volatility,
            bond,
            is_exercised: outcome.by != Move::Hold,
            to_settlement: market.to_settlement,
            parity: parity.along.value,
            equity,
            senior_gain: outstanding.plus(-1.0, alone),
            ..Quantities::default()
        }
    }

    /// The slope in the rate of the cash that a move pays, which a floating coupon's accrued interest gives it.
    fn cash_slope(&self, x: f64, line: usize, by: Move) -> f64 {
        const STEP: f64 = 1e-6;
        let own = self.point(x, line);
        let [here, beside] =
            [0.0, STEP].map(|rise| self.offers.bound(Point { y: own.y + rise, ..own }, by.is_call()));
        if beside.by == by { (beside.cash - here.cash) / STEP } else { 0.0 }
    }

    /// One part of what a call pays, by differences. Below a trigger there is no call, so they stay above it.
    fn called(&self, x: f64, line: usize, part: fn(Settled) -> f64) -> Local {
        let (mesh, own) = (&self.bond.mesh, self.point(x, line));
        let at = |x: f64, line: usize| {
            let point = self.point(x, line);
            part(self.offers.cap(Point { parity: point.parity.max(own.parity), ..point }))
        };
        // A share's lowest node is at zero.
        let rises = [0.0, 1e-4, 2e-4, 3e-4].map(|share| share * x.max(mesh.x[1]));
        let along = rises.map(|rise| (rise, at(x + rise, line)));
        let across =
            (line.saturating_sub(1)..mesh.lines.min(line + 2)).map(|other| (mesh.y[other], at(x, other)));
        Local { along: Jet::through(along.into_iter(), 0.0), rate: Jet::through(across, own.y).slope }
    }

    /// Whether an outcome is a call whose bond lives on through a notice.
    fn lives_on(&self, outcome: Settled) -> bool {
        self.offers.has_notice() && matches!(outcome.by, Move::Call(_))
    }
}

/// Solves once, and reads today's figures for each of the `spots`, at the x near it that `locate` picks from today's
/// state.
pub(crate) fn read_at(
    model: &Model<'_>,
    grid: &Discretisation,
    method: &Method,
    spots: &[f64],
    locate: impl Fn(&State<'_>, usize) -> f64 + Sync,
) -> Result<Vec<Quantities>> {
    let line = grid.today;
    let all_quantities = solve(model, grid, method, |march| {
        let states = march.finish()?.states()?;
        let read = |(index, &spot): (usize, &f64)| {
            let state = states.at(spot, line);
            let (x, nodes) = (locate(&state, index), &state.bond.mesh.x);
            let mut quantities = state.read(x, line);
            let beside = |deviations: f64| {
                let there = x * (deviations * grid.deviation.min(1.0)).exp();
                there.max(0.5 * (x + nodes[0])).min(nodes[nodes.len() - 1])
            };
            quantities.hidden[RATE] = state.error_on_bound(x, line);
            if model.deal.contract.perpetual.is_some() && state.bond.mesh.lines == 1 {
                quantities.hidden[0] = state.error_of_still_boundaries(x);
            }
            quantities.to_boundary = state.cells_to_boundary(x, line);
            quantities.nearby = NEARBY.map(|by| Local::of(state.bond, beside(by), line));
            quantities.further = FURTHER.map(beside).map(|x| state.bond.jet(x, x, line).value);
            quantities
        };
        Ok(spots.iter().enumerate().map(read).collect::<Vec<_>>())
    })?;
    if all_quantities.iter().all(Quantities::is_finite) {
        return Ok(all_quantities);
    }
    Err(Error::no_solution("finite price", format!("the grid {} is too coarse for these inputs", grid.size)))
}

/// Solves, and reads today's figures at the model's spot.
pub(crate) fn read(model: &Model<'_>, grid: &Discretisation, method: &Method) -> Result<Quantities> {
    let spot = model.market.spot;
    Ok(read_at(model, grid, method, &[spot], |_, _| spot)?[0])
}

/// Extrapolation can carry a price a hair past today's floor or cap.
pub(crate) fn within_bounds(model: &Model<'_>, quantities: &Quantities) -> f64 {
    let point =
        Point { x: quantities.spot, y: model.market.rates.start(), line: 0, parity: quantities.parity };
    model.offers_today().settle(point, quantities.bond.along.value, 0.0).value
        * (1.0 + quantities.to_settlement)
}
