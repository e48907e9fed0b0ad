//! Today's price at every firm value, or share price, and every rate.

use std::ops::RangeInclusive;

use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

use super::Valuation;
use super::greeks::{hedge, share_price};
use crate::deal::Deal;
use crate::error::{Error, Result};
use crate::pde::refine::rung;
use crate::pricing::claims::{Method, solve};
use crate::pricing::grid::{Detail, Discretisation};
use crate::pricing::solve::{Priced, Reading, Route, Settings, affordable, read};
use crate::pricing::terms::Model;

/// The index of the coarsest rung that makes a smooth picture, and of the one that must do where closes are counted.
const PICTURE_RUNG: usize = 4;
const COUNTED_RUNG: usize = 2;

/// Today's solution on the whole grid. Arrays are indexed by `[state, rate]`, where the state is the
/// firm's value in the firm model and the share price in the share model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// That one then gets `detail` times the nodes along x. Where closes are counted, the work grows too fast
    /// for either, and the price's own grid will do.
    pub(super) fn picture_grid(&self, detail: usize) -> Result<Discretisation> {
        let refined = match &self.route {
            Route::Fixed(grid) => return Ok(grid.clone()),
            Route::Refined(refined) => refined,
        };
        // A picture needs its lines, even if the price did not.
        let at = |index: usize| {
            let [x, rate, time] = refined.ladder.at(rung(index));
            [x, rate.max(rung(index.min(PICTURE_RUNG))), time]
        };
        if !self.model.terms.counts.is_empty() {
            return Ok(self.layout.at(at(refined.top.max(COUNTED_RUNG))));
        }
        let method = self.method.valuing_shares(false);
        let within = |index: usize| affordable(&self.layout, at(index), method.scheme);
        let mut index = if within(PICTURE_RUNG) { refined.top.max(PICTURE_RUNG) } else { refined.top };
        loop {
            let grid = self.layout.at(at(index));
            let plain = self.layout.detailed(at(index), Detail::default());
            let miss =
                refined.corrections.apply(read(&self.model, &plain, &method)?).price() - self.reading.price();
            if miss.abs() <= 0.5 * self.tolerance || !within(index + 1) {
                let [x, rate, time] = at(index);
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
        let unit = self.model.market.unit;
        View {
            state: self.model.market.spot * unit,
            rate_index: grid.today,
            states: low * unit..=high * unit,
            rate_indices: lines.0.min(grid.today)..=lines.1.max(grid.today),
        }
    }
}

/// Today's figures at every node, under the issuer's better call policy there.
fn today(model: &Model<'_>, grid: &Discretisation, method: &Method) -> Result<Array2<Reading>> {
    let (mesh, (calling, never_calling)) = (&grid.mesh, model.call_policies());
    let under = |model: &Model<'_>| {
        solve(model, grid, method, |march| {
            let states = march.finish()?.states()?;
            Ok(Array2::from_shape_fn((mesh.rows(), mesh.lines), |(row, line)| {
                states.at(mesh.x[row], line).read(mesh.x[row], line)
            }))
        })
    };
    let mut readings = under(&calling)?;
    if let Some(waiting) = never_calling {
        readings.zip_mut_with(&under(&waiting)?, |own, other| {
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
        let readings = today(model, &grid, &priced.method)?;
        let bond_floor =
            today(&model.straight(), &grid, &priced.method.valuing_shares(false))?.map(Reading::price);
        let surface = Surface {
            states: mesh.x.iter().map(|x| x * model.market.unit).collect(),
            rates: mesh.y[..mesh.lines].iter().map(|y| y + model.market.rates.path(0.0)).collect(),
            dirty_price: readings.map(|reading| reading.price()),
            parity: readings.map(|reading| reading.parity),
            bond_floor,
            share_price: readings.map(|reading| share_price(model, reading).max(0.0)),
            delta: readings.map(|reading| hedge(model, reading).0),
            gamma: readings.map(|reading| hedge(model, reading).1),
            view: priced.view(&grid),
            valuation: priced.valuation_with(self, settings)?,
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
