//! Today's price at every firm value, or share price, and every rate.

use std::ops::RangeInclusive;

use ndarray::{Array1, Array2};

use super::accuracy::{affordable, resolution};
use super::engine::{Method, Moment, solve};
use super::greeks::hedge;
use super::layout::Discretisation;
use super::model::Model;
use super::price::{Priced, Route};
use super::reading::{Reading, read};
use super::{Settings, Valuation};
use crate::deal::Deal;
use crate::error::{Error, Result};

/// The index of the coarsest rung that makes a smooth picture.
const PICTURE_RUNG: usize = 4;

/// Today's solution on the whole grid. Arrays are indexed by `[state, rate]`, where the state is the
/// firm's value in the firm model and the share price in the share model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// The states, rising, in money.
    pub states: Array1<f64>,
    /// Today's short rates, rising, as decimals. A `flat` rate has one.
    pub rates: Array1<f64>,
    /// The dirty price, in points.
    pub dirty_price: Array2<f64>,
    /// What converting gives, in points.
    pub parity: Array2<f64>,
    /// The dirty price without conversion, in points.
    pub bond_floor: Array2<f64>,
    /// One share's price, in money.
    pub share_price: Array2<f64>,
    /// Shares that hedge one bond.
    pub delta: Array2<f64>,
    /// The change in delta per unit of share price.
    pub gamma: Array2<f64>,
    /// Where the deal stands on the grid.
    pub view: View,
    /// The deal's own valuation.
    pub valuation: Valuation,
}

/// Where a deal stands on its grid, and the part of the grid that bears on its price. Further out the
/// nodes are sparse and the values rough.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Today's firm value or share price, in money. It lies between nodes.
    pub state: f64,
    /// The index of today's rate.
    pub rate_index: usize,
    /// The states that the deal is likely to reach, in money.
    pub states: RangeInclusive<f64>,
    /// The indices of the rates that it is likely to reach.
    pub rate_indices: RangeInclusive<usize>,
}

impl Priced<'_> {
    /// The fixed grid; or else one on which today's price meets the tolerance without extrapolation.
    /// That one then gets `detail` times the nodes along x.
    pub(super) fn picture_grid(&self, detail: usize) -> Result<Discretisation> {
        let refined = match &self.route {
            Route::Fixed(grid) => return Ok(grid.clone()),
            Route::Refined(refined) => refined,
        };
        let method = Method { equity: false, ..self.method };
        let within = |index: usize| affordable(&self.layout, resolution(refined.unit, index), method.scheme);
        let mut index = if within(PICTURE_RUNG) { refined.top.max(PICTURE_RUNG) } else { refined.top };
        loop {
            let grid = self.layout.at(resolution(refined.unit, index));
            let miss = read(&self.model, &self.timeline, &grid, method)?.price() - self.reading.price();
            if miss.abs() <= 0.5 * self.tolerance || !within(index + 1) {
                let [x, rate, time] = resolution(refined.unit, index);
                let detailed = [detail * x, rate, time];
                return Ok(if affordable(&self.layout, detailed, method.scheme) {
                    self.layout.at(detailed)
                } else {
                    grid
                });
            }
            index += 1;
        }
    }

    pub(super) fn view(&self, grid: &Discretisation) -> View {
        let ((low, high), lines) = self.layout.likely(&grid.mesh);
        let unit = self.model.unit;
        View {
            state: self.model.spot * unit,
            rate_index: grid.today,
            states: low * unit..=high * unit,
            rate_indices: lines.0.min(grid.today)..=lines.1.max(grid.today),
        }
    }
}

/// Today's figures at every node, under the issuer's better call policy there.
fn today(
    model: &Model<'_>,
    priced: &Priced<'_>,
    grid: &Discretisation,
    equity: bool,
) -> Result<Array2<Reading>> {
    let (mesh, shape) = (&grid.mesh, (grid.mesh.rows(), grid.mesh.lines));
    let mut readings = Array2::default(shape);
    solve(model, &priced.timeline, grid, Method { equity, ..priced.method }, &mut |moment, state| {
        if moment == Moment::Today {
            readings = Array2::from_shape_fn(shape, |(row, line)| state.read(mesh.x[row], line));
        }
    })?;
    if let Some(waiting) = model.never_calling() {
        readings.zip_mut_with(&today(&waiting, priced, grid, equity)?, |own: &mut Reading, other| {
            *own = if other.price() < own.price() { *other } else { *own };
        });
    }
    Ok(readings)
}

impl Deal {
    /// Today's price, parity, bond floor and hedge on the whole grid.
    ///
    /// ```
    /// use convertible::{Deal, Settings};
    ///
    /// let surface = Deal::example("flagship")?.surface(&Settings::new())?;
    /// let today = surface.dirty_price.column(surface.view.rate_index);
    /// assert!((today[0] - 50.0).abs() < 1e-9); // the covenant's recovery
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub fn surface(&self, settings: &Settings) -> Result<Surface> {
        let priced = Priced::new(self.resolved(), &settings.clone().equity(true))?;
        let (model, grid) = (&priced.model, priced.picture_grid(2)?);
        let mesh = &grid.mesh;
        let readings = today(&Model { callable: true, ..model.clone() }, &priced, &grid, true)?;
        let bond_floor =
            today(&Model { callable: true, ..model.straight() }, &priced, &grid, false)?.map(Reading::price);
        let surface = Surface {
            states: mesh.x.iter().map(|x| x * model.unit).collect(),
            rates: mesh.y[..mesh.lines].iter().map(|y| y + model.rates.path(0.0)).collect(),
            dirty_price: readings.map(|reading| reading.price()),
            parity: readings.map(|reading| reading.parity),
            bond_floor,
            share_price: readings.map(|reading| {
                model.unit
                    * model
                        .firm
                        .map_or(reading.spot, |firm| reading.equity.along.value.max(0.0) / firm.shares)
            }),
            delta: readings.map(|reading| hedge(model, reading).0),
            gamma: readings.map(|reading| hedge(model, reading).1),
            view: priced.view(&grid),
            valuation: priced.valuation_with(settings)?,
        };
        let parts =
            [&surface.dirty_price, &surface.bond_floor, &surface.share_price, &surface.delta, &surface.gamma];
        if parts.into_iter().flatten().all(|value| value.is_finite()) {
            return Ok(surface);
        }
        Err(Error::no_solution(
            "finite surface",
            format!("the grid {} is too coarse for these inputs", grid.size),
        ))
    }
}
