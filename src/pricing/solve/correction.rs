//! What one level of detail adds to the one before, from as few and as coarse solves as will do.

use super::reading::Reading;
use super::trials::{FULL_LANES, Trials, change, still};
use crate::error::Result;
use crate::pde::refine::extrapolation_weight;
use crate::pricing::grid::{Detail, Resolution};

/// How far a correction may be out with the rate held still, as a share of it.
const WITHOUT_RATES: f64 = 0.04;

/// The same once it is solved with lines too, as a share of what those changed.
const WITH_RATES: f64 = 0.3;

/// The readings at one level of detail and at the next.
pub(super) type Pair = [Reading; 2];

/// Sizes and doubts are in points.
pub(super) struct Correction {
    details: [Detail; 2],
    /// On the coarsest grid.
    first: Pair,
    along_x: Vec<(f64, Pair)>,
    across_rates: Vec<(f64, Pair)>,
    pub size: f64,
    /// How far it may be out for its coarse grids, and for its few lines.
    pub by_grid: f64,
    pub by_rate: f64,
    /// How far the coarsest grid's may be out, as a share of it, if that is known.
    pub on_one_grid: Option<f64>,
}

impl Correction {
    /// On the coarsest grid, with the rate held still.
    pub fn new(trials: &mut Trials<'_>, details: [Detail; 2], on_one_grid: Option<f64>) -> Result<Self> {
        let first = read(trials, still(trials.layout.coarsest()), details)?;
        let size = change(&first[0], &first[1]);
        Ok(Self {
            details,
            first,
            along_x: vec![(1.0, first)],
            across_rates: Vec::new(),
            size,
            by_grid: on_one_grid.unwrap_or(1.0) * size,
            by_rate: if trials.layout.has_rate_axis() { WITHOUT_RATES * size } else { 0.0 },
            on_one_grid,
        })
    }

    /// Adds what a random rate changes in it, on as many lines as fill the vector lanes.
    pub fn free_rate(&mut self, trials: &mut Trials<'_>) -> Result<()> {
        let at = [trials.layout.coarsest(), FULL_LANES, trials.layout.coarsest()];
        if trials.can_afford(at, self.details[1]) {
            let pair = read(trials, at, self.details)?;
            self.across_rates = vec![(1.0, pair), (-1.0, self.first)];
            self.by_rate = WITH_RATES * apart(&self.first, &pair);
        }
        Ok(())
    }

    /// Extrapolates it from ever finer grids, until their doubt fits in `room`.
    pub fn refine(&mut self, trials: &mut Trials<'_>, room: f64) -> Result<()> {
        let (mut coarse, first_size) = (self.first, self.size.max(f64::MIN_POSITIVE));
        for fineness in trials.layout.coarsest() + 1..=8 {
            let will_do = self.by_grid <= room && self.on_one_grid.is_some();
            if will_do || !trials.can_afford(still(fineness), self.details[1]) {
                break;
            }
            let (pair, weight) =
                (read(trials, still(fineness), self.details)?, extrapolation_weight(fineness - 1, fineness));
            self.along_x = vec![(1.0 + weight, pair), (-weight, coarse)];
            self.size = self.size.max(change(&pair[0], &pair[1]));
            self.by_grid = 0.7 * weight * apart(&coarse, &pair);
            self.on_one_grid = Some((0.05 + 2.0 * apart(&self.first, &pair) / first_size).min(1.0));
            coarse = pair;
        }
        Ok(())
    }

    /// Each adds its weight times the second reading less the first.
    pub fn terms(self) -> impl Iterator<Item = (f64, Pair)> {
        self.along_x.into_iter().chain(self.across_rates)
    }
}

fn read(trials: &mut Trials<'_>, at: Resolution, details: [Detail; 2]) -> Result<Pair> {
    Ok([trials.read(at, details[0])?, trials.read(at, details[1])?])
}

/// How far two findings of a correction differ, in points.
fn apart(one: &Pair, other: &Pair) -> f64 {
    change(&other[1].shifted(-1.0, &one[0], &one[1]), &other[0])
}
