//! Today's price at every firm value, or share price, and every rate.

use std::ops::RangeInclusive;

use foldhash::HashMap;
use ndarray::{Array1, Array2, Zip};
use serde::{Deserialize, Serialize};

use super::Valuation;
use super::greeks::{hedge, share_price};
use crate::deal::Deal;
use crate::error::{Error, Result};
use crate::pricing::claims::{Method, solve};
use crate::pricing::grid::{Discretisation, FULL_LANES, Refinable, Resolution};
use crate::pricing::read::Quantities;
use crate::pricing::solve::{Priced, Route, Settings};
use crate::pricing::terms::{Detail, Model, ROUNDING};
use crate::refine::{Levels, Sample, Target, fineness, refine};

/// The lowest level that makes a smooth picture; and the one that must do where closes are counted, whose grids start fine.
const SMOOTH_LEVEL: [usize; 2] = [5, 3];

/// The states, evenly through those that are likely, at which a surface's error is measured.
const CHECKS: usize = 12;

/// A surface's solves may take so many node-steps, or else so many times those of the price's dearest.
const MOST_WORK: (f64, f64) = (2e8, 8.0);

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
    /// A bound on the error of the dirty prices at the likely states, in points; `None` on a fixed grid.
    #[serde(default)]
    pub error_estimate: Option<f64>,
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

/// Today's figures and the bond floor at each node, and a bound on the prices' error.
type Nodes = (Array2<Quantities>, Array2<f64>, Option<f64>);

impl Priced<'_> {
    /// The grids of a picture, which needs its lines even if the price did not, and the level from which it is smooth.
    fn picture_family(&self, reached: Levels) -> (Refinable<'_>, Resolution) {
        let (family, mut level) =
            (self.refinable(), SMOOTH_LEVEL[usize::from(self.layout.has_path_states())]);
        let mut resolution = Resolution::even(fineness(level), fineness(level).max(family.rate(reached)));
        while level > 1 && family.cost(resolution).is_none() {
            level -= 1;
            resolution = Resolution::even(fineness(level), fineness(level).max(FULL_LANES));
        }
        (family.for_picture([level - 1, level], resolution.rate), resolution)
    }

    /// The fixed grid; or else one that makes a smooth picture and is as fine as the price's, with `detail` times the
    /// nodes along x if those can be afforded. Where closes are counted they would need as many more steps, and are not.
    pub(super) fn picture_grid(&self, detail: usize) -> Discretisation {
        let reached = match &self.route {
            Route::Fixed(grid) => return grid.clone(),
            Route::Refined(outcome) => outcome.reached,
        };
        let (family, smooth) = self.picture_family(reached);
        let fine = smooth.x.max(fineness(reached[0]));
        let (detail, planes) = if self.layout.has_path_states() { (1, 1) } else { (detail, 2) };
        let choices = [detail * fine, fine].map(|x| Resolution {
            x,
            time: fine,
            planes,
            detail: Detail { level: 0, is_daily: true },
            ..smooth
        });
        self.layout.at(choices.into_iter().find(|&choice| family.cost(choice).is_some()).unwrap_or(smooth))
    }

    /// Today's figures at the nodes of the `picture`, the bond floor there, and a bound on the prices' error.
    fn refined_surface(&self, picture: &Discretisation, reached: Levels) -> Result<Nodes> {
        let (states, ((low, high), _)) = (&picture.mesh.x, self.layout.likely(&picture.mesh));
        let row = |x: f64| states.partition_point(|&node| node < x).min(states.len() - 1);
        let likely = (0..CHECKS).map(|index| low + (high - low) * (index as f64 + 0.5) / CHECKS as f64);
        let checked: Vec<usize> = [self.model.market.spot].into_iter().chain(likely).map(row).collect();

        let family = self.picture_family(reached).0.within(MOST_WORK.0.max(MOST_WORK.1 * self.work()));
        let target = Target { allowed: &|_| self.tolerance, truncation: &|_| self.layout.truncation };
        let mut solves = HashMap::default();
        let outcome = refine(&family, target, &mut |resolution| {
            let grid = self.layout.at(resolution);
            let all_quantities = today(&self.model, &grid, &self.method, states)?;
            let values = checked.iter().map(|&row| all_quantities[[row, grid.today]].price()).collect();
            solves.insert(resolution, (all_quantities, grid));
            Ok(Sample { values, ..Sample::default() })
        })?;

        let (finest, (straight, alone)) =
            (&solves[&outcome.leading[0].0].0, (self.model.straight(), self.method.valuing_shares(false)));
        let (mut all_quantities, mut bond_floor) = (finest.clone(), Array2::zeros(finest.dim()));
        for &(resolution, weight) in &outcome.leading {
            let (own, grid) = &solves[&resolution];
            // Only the price is extrapolated. Its curvature jumps at a free boundary, which each grid has in its own place.
            Zip::from(&mut all_quantities).and(own).and(finest).for_each(|sum, own, finest| {
                sum.bond.along.value += weight * (own.bond.along.value - finest.bond.along.value);
                sum.parity += weight * (own.parity - finest.parity);
            });
            bond_floor.scaled_add(weight, &today(&straight, grid, &alone, states)?.map(Quantities::price));
        }
        // What path states add at today's rate serves every rate.
        for &(resolution, weight) in &outcome.corrections {
            let (own, grid) = &solves[&resolution];
            for ((row, _), sum) in all_quantities.indexed_iter_mut() {
                sum.bond.along = sum.bond.along.plus(weight, own[[row, grid.today]].bond.along);
            }
        }
        Zip::from(&mut all_quantities).and(finest).for_each(|sum, finest| {
            // A sum of solves can fall a hair below the conversion value, where no solve does.
            let least = if finest.bond.along.value >= finest.parity - ROUNDING { sum.parity } else { 0.0 };
            sum.bond.along.value = sum.bond.along.value.max(least);
        });
        Ok((all_quantities, bond_floor, Some(outcome.error.min(f64::MAX))))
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

/// Today's figures at some `states` on every line, under the issuer's better call policy there.
fn today(
    model: &Model<'_>,
    grid: &Discretisation,
    method: &Method,
    states: &[f64],
) -> Result<Array2<Quantities>> {
    let (mesh, (calling, never_calling)) = (&grid.mesh, model.call_policies());
    let under = |model: &Model<'_>| {
        solve(model, grid, method, |march| {
            let claims = march.finish()?.states()?;
            Ok(Array2::from_shape_fn((states.len(), mesh.lines), |(row, line)| {
                claims.at(states[row], line).read(states[row], line)
            }))
        })
    };
    let mut all_quantities = under(&calling)?;
    if let Some(waiting) = never_calling {
        all_quantities.zip_mut_with(&under(&waiting)?, |own, other| {
            *own = if other.price() < own.price() { *other } else { *own };
        });
    }
    Ok(all_quantities)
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
        let (model, grid) = (&priced.model, priced.picture_grid(2));
        let mesh = &grid.mesh;
        let (all_quantities, bond_floor, error_estimate) = match &priced.route {
            Route::Refined(outcome) => priced.refined_surface(&grid, outcome.reached)?,
            Route::Fixed(_) => {
                let floor = today(&model.straight(), &grid, &priced.method.valuing_shares(false), &mesh.x)?;
                (today(model, &grid, &priced.method, &mesh.x)?, floor.map(Quantities::price), None)
            }
        };
        let surface = Surface {
            states: mesh.x.iter().map(|x| x * model.market.unit).collect(),
            rates: mesh.y[..mesh.lines].iter().map(|y| y + model.market.rates.path(0.0)).collect(),
            dirty_price: all_quantities.map(|quantities| quantities.price()),
            parity: all_quantities.map(|quantities| quantities.parity),
            bond_floor,
            share_price: all_quantities.map(|quantities| share_price(model, quantities).max(0.0)),
            delta: all_quantities.map(|quantities| hedge(model, quantities).0),
            gamma: all_quantities.map(|quantities| hedge(model, quantities).1),
            error_estimate,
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
