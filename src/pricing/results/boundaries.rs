//! Who acts where: the exercise regions over time and rate.

use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

use super::View;
use crate::deal::Deal;
use crate::error::{InputError, Result};
use crate::pde::interface::corner::free_boundary;
use crate::pde::march::Moment;
use crate::pricing::claims::{State, States, solve};
use crate::pricing::grid::Grid;
use crate::pricing::solve::{Priced, Settings};
use crate::pricing::terms::{Model, Move, Point, ROUNDING};

/// The most times, multiplied by rates, that are kept.
const MOST_ENTRIES: usize = 2_000_000;

/// A gain from converting, in points, too small to tell from the grid's error.
const TIE: f64 = 1e-3;

/// Steps after a date that are too short to show more than the smoothing of its kinks.
const SETTLING_STEPS: usize = 2;

/// What ends the bond.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Action {
    /// The issuer calls, and pays cash or gives notice.
    Call,
    /// The issuer calls, and the holder converts.
    ForcedConversion,
    /// The holder chooses to convert.
    Conversion,
    /// The holder puts.
    Put,
    /// The firm is at or below its barrier.
    Default,
    /// A contingent bond is at or below its trigger.
    Absorption,
}

/// A range of firm values, or share prices, in which one action is taken.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    /// What happens there.
    pub action: Action,
    /// Its lower end, in money.
    pub from: f64,
    /// Its upper end, in money. A region that goes on for ever ends with the grid.
    pub to: f64,
}

/// The exercise regions from today until just before maturity, or for a perpetual bond's first 30 years. Arrays are indexed by `[time, rate]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Boundaries {
    /// Years from today, rising.
    pub times: Array1<f64>,
    /// Whether each time is today or an event date. Its regions hold after that date's payments, and
    /// include the rights that exist on that date alone. The instant before a dividend is listed too.
    pub on_date: Array1<bool>,
    /// The short rate, as a decimal. Under `vasicek`, `hull-white` or a curve, a column follows the
    /// rate's expected path.
    pub rates: Array2<f64>,
    /// The regions, from the lowest up. Between them the bond goes on.
    pub regions: Array2<Vec<Region>>,
    /// Where the deal stands on the grid.
    pub view: View,
}

/// Firm values or share prices, in money, that a picture needs beside the [`Boundaries`].
#[cfg_attr(not(feature = "plot"), allow(dead_code))]
pub(crate) struct Levels {
    /// By `[time, parity]`, where that parity is reached at today's rate. One that is off the grid is infinite.
    pub states: Array2<f64>,
    /// The ends of the grid.
    pub solved: [f64; 2],
}

impl Boundaries {
    /// The firm value or share price at which `action` starts, or `None` where it is never taken: the
    /// top of the highest region for a put, default or absorption, and otherwise that region's bottom. The call
    /// boundary takes in forced conversion.
    pub fn boundary(&self, action: Action) -> Array2<Option<f64>> {
        self.regions.map(|regions| {
            let of = |action: Action| regions.iter().rfind(|region| region.action == action);
            match action {
                Action::Put | Action::Default | Action::Absorption => of(action).map(|region| region.to),
                Action::Call => of(action).or(of(Action::ForcedConversion)).map(|region| region.from),
                Action::Conversion | Action::ForcedConversion => of(action).map(|region| region.from),
            }
        })
    }
}

impl Deal {
    /// Where the issuer calls, the holder puts or converts, and the firm defaults.
    ///
    /// ```
    /// use convertible::pricing::Action;
    /// use convertible::{Deal, Settings};
    ///
    /// let boundaries = Deal::example("flagship")?.boundaries(&Settings::new())?;
    /// let call = boundaries.boundary(Action::Call);
    /// let mut at_todays_rate = boundaries.times.iter().zip(call.column(boundaries.view.rate_index));
    /// let first = at_todays_rate.find(|(_, value)| value.is_some());
    /// assert_eq!(first.map(|(&time, _)| time), Some(3.0));
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub fn boundaries(&self, settings: &Settings) -> Result<Boundaries> {
        Ok(self.boundaries_and_levels(&[], settings)?.0)
    }

    /// The boundaries, and where each of some `parities` lies among them.
    pub(crate) fn boundaries_and_levels(
        &self,
        parities: &[f64],
        settings: &Settings,
    ) -> Result<(Boundaries, Levels)> {
        let stated = settings.grid.filter(|_| self.resolved().rates.is_stochastic());
        stated.map_or(Ok(()), has_room)?;
        let priced = Priced::new(self.resolved(), &settings.clone().greeks(false))?;
        let (model, grid) = (&priced.model, priced.picture_grid(3));
        let (mesh, lines) = (&grid.mesh, grid.mesh.lines);
        has_room(grid.size)?;
        let (mut seen, timeline) = (Vec::new(), &model.terms.timeline);
        solve(model, &grid, &priced.method.valuing_shares(false), |march| {
            while let Some(moment) = march.advance()? {
                if march.unknowns.time() > model.deal.contract.shown_until() {
                    continue;
                }
                let (between_closes, states) = (march.unknowns.is_between_closes(), march.unknowns.states()?);
                let state = states.at(model.market.spot, grid.today);
                let (time, on_date, costs) = match moment {
                    Moment::BeforeDate(date)
                        if date <= timeline.maturity && timeline.dates[date].pays_dividend() =>
                    {
                        (state.time.next_down(), true, true)
                    }
                    // Counted rights hold only at closes, so what lies between would show as gaps.
                    _ if between_closes && state.time > 0.0 => continue,
                    Moment::OnDate(date) if date < timeline.maturity => {
                        (state.time, true, waiting_costs(model))
                    }
                    Moment::Within { date, taken, .. }
                        if date <= timeline.maturity && taken > SETTLING_STEPS =>
                    {
                        (state.time, false, waiting_costs(model))
                    }
                    _ => continue,
                };
                seen.push((
                    time,
                    on_date,
                    (0..lines).map(|line| all_regions(&states, line, costs)).collect::<Vec<_>>(),
                    Vec::from_iter(
                        parities.iter().map(|&parity| state.x_at(parity, grid.today) * model.market.unit),
                    ),
                ));
            }
            Ok(())
        })?;
        seen.reverse();
        let shape = (seen.len(), lines);
        let states = Array2::from_shape_fn((seen.len(), parities.len()), |(time, level)| seen[time].3[level]);
        let boundaries = Boundaries {
            times: seen.iter().map(|slice| slice.0).collect(),
            on_date: seen.iter().map(|slice| slice.1).collect(),
            rates: Array2::from_shape_fn(shape, |(time, line)| {
                mesh.y[line] + model.market.rates.path(seen[time].0)
            }),
            regions: Array2::from_shape_fn(shape, |(time, line)| std::mem::take(&mut seen[time].2[line])),
            view: priced.view(&grid),
        };
        let solved = [0, mesh.rows() - 1].map(|row| mesh.x[row] * model.market.unit);
        Ok((boundaries, Levels { states, solved }))
    }
}

fn action(by: Move) -> Option<Action> {
    match by {
        Move::Hold => None,
        Move::Convert => Some(Action::Conversion),
        Move::Force => Some(Action::ForcedConversion),
        Move::Call(_) => Some(Action::Call),
        Move::Put | Move::PutShort => Some(Action::Put),
        Move::Absorbed => Some(Action::Absorption),
    }
}

/// Whether a holder who waits misses a flow of dividends, or may have a coupon to pay.
fn waiting_costs(model: &Model<'_>) -> bool {
    model.market.has_carry() || model.terms.hints.coupon_may_be_negative
}

/// The regions of each state, within the range of parity in which it holds.
fn all_regions(states: &States<'_>, line: usize, waiting_costs: bool) -> Vec<Region> {
    let mut all: Vec<Region> = Vec::new();
    for (parities, state) in states.all() {
        let money = |parity: f64| state.x_at(parity, line) * state.market.unit;
        let (low, high) = (money(parities.start), money(parities.end));
        for Region { action, from, to } in regions(&state, line, waiting_costs) {
            match all.last_mut() {
                _ if to < low || from > high => {}
                Some(last) if last.action == action && last.to >= from.max(low) => last.to = to.min(high),
                _ => all.push(Region { action, from: from.max(low), to: to.min(high) }),
            }
        }
    }
    all
}

fn regions(state: &State<'_>, line: usize, waiting_costs: bool) -> Vec<Region> {
    let (offers, bond, market) = (state.offers, state.bond, state.market);
    let (x, last) = (&bond.mesh.x, bond.mesh.rows() - 1);
    let node = |row: usize| state.node(row, line);
    let settle = |(point, continuation): (Point, f64)| offers.settle(point, continuation, -ROUNDING);
    let taken = |at: (Point, f64)| {
        let outcome = settle(at);
        // Where waiting costs nothing, a value on its floor is a tie that the grid cannot resolve.
        let tie = outcome.by == Move::Convert && !waiting_costs && outcome.value - at.1 < TIE;
        action(outcome.by).filter(|_| !tie)
    };

    let between = |cell: usize, below: Option<Action>, above: Option<Action>| {
        if let Some(kink) = bond.kinks[line].all().iter().find(|kink| kink.cell == cell) {
            return kink.x;
        }
        let (active, free) = if below.is_none() { (cell + 1, cell) } else { (cell, cell + 1) };
        let outcome = settle(node(active));
        // A right that has been open leaves the value on its bound, and meets it smoothly.
        if below.and(above).is_none() && (outcome.value - node(active).1).abs() <= ROUNDING {
            let capped = outcome.by.is_call();
            let gap = |(point, value): (Point, f64)| offers.gap(point, value, capped);
            return free_boundary(x, active, free, |row| gap(node(row)));
        }
        let (mut low, mut high) = (x[cell], x[cell + 1]);
        for _ in 0..16 {
            let middle = 0.5 * (low + high);
            let same = taken((state.point(middle, line), bond.jet(middle, middle, line).value)) == below;
            *(if same { &mut low } else { &mut high }) = middle;
        }
        0.5 * (low + high)
    };

    let mut regions = Vec::new();
    if market.barrier() > 0.0 {
        let action = if market.absorption.is_some() { Action::Absorption } else { Action::Default };
        regions.push(Region { action, from: 0.0, to: market.barrier() });
    }
    // The lowest node is a barrier or an end of the grid, and decides nothing.
    let (mut from, mut current) = (market.barrier(), taken(node(1)));
    for row in 2..=last + 1 {
        let next = if row <= last { taken(node(row)) } else { None };
        if next != current {
            let to = if row <= last { between(row - 1, current, next).max(from) } else { x[last] };
            regions.extend(current.map(|action| Region { action, from, to }));
            (from, current) = (to, next);
        }
    }
    regions
        .iter()
        .map(|region| Region { from: region.from * market.unit, to: region.to * market.unit, ..*region })
        .collect()
}

/// Refuses a grid on which the boundaries would take too much memory.
fn has_room(grid: Grid) -> Result<()> {
    if grid.time_steps.saturating_mul(grid.rate_nodes) <= MOST_ENTRIES {
        return Ok(());
    }
    let allowed = format!("at most {MOST_ENTRIES} rate nodes times steps for boundaries");
    Err(InputError::new("grid", grid, allowed).into())
}
