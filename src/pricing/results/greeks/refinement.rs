//! Refines each greek until two grids agree on it.

use std::collections::BTreeMap;

use super::Greek;
use super::on_grid::{Figure, Sensitivities};
use crate::deal::Deal;
use crate::error::Result;
use crate::pde::refine::extrapolation_weight;
use crate::pricing::grid::Resolution;
use crate::pricing::solve::{Priced, Route, affordable, all_lines, doubled};
use crate::warning::{Warning, WarningKind};

/// The aim is each greek to within this share of itself, or else to within its slack.
const AIM: f64 = 0.01;
/// Two grids must agree to within half of that; or at a tolerance above this one, less closely in proportion.
const TOLERANCE: f64 = 0.01;

/// The most times that the grid is doubled, and the node-steps beyond which it is doubled only once.
const MOST_DOUBLINGS: usize = 5;
const MOST_WORK: f64 = 1e7;

/// Where the rate is held: the share of a greek's room that twice the lines may change, and the most that it is held at.
const FOR_RATE: f64 = 0.75;
const MOST_HELD: usize = 8;

/// A greek is unsettled if the last doubling moved it by so many times its aim. At second order a third of that is left.
const UNSETTLED: f64 = 3.0;

/// A grid settles nothing if it has a free boundary within so many cells of the spot's, as it may have the wrong side.
const BESIDE: usize = 1;

/// Some greeks, and a warning for each that refinement left unsettled.
#[derive(Default)]
pub(in crate::pricing::results) struct Found {
    pub values: BTreeMap<Greek, f64>,
    pub warnings: Vec<Warning>,
}

impl Found {
    fn extend(&mut self, other: Self) {
        self.values.extend(other.values);
        self.warnings.extend(other.warnings);
    }
}

impl Priced<'_> {
    /// Those of the `wanted` greeks that the deal has.
    pub(in crate::pricing::results) fn some_greeks(
        &self,
        deal: &Deal,
        mut wanted: Vec<Greek>,
    ) -> Result<Found> {
        let sensitivities = Sensitivities::new(self, deal, &mut wanted)?;
        let refined = match &self.route {
            Route::Fixed(grid) => {
                let figures = sensitivities.on(grid, &wanted)?;
                let values = figures.into_iter().map(|(greek, figure)| (greek, figure.value)).collect();
                return Ok(Found { values, warnings: Vec::new() });
            }
            Route::Refined(refined) => refined,
        };
        let share = 0.5 * (self.tolerance / TOLERANCE).max(1.0);
        let refiner = Refiner { priced: self, sensitivities, share, lowest: refined.lowest };
        let mut found = match refined.ladder.held_rate() {
            Some(rate) => refiner.holding(rate, &wanted)?,
            None => refiner.climb(None, None, wanted.clone())?,
        };
        for [less, more] in self.layout.further_detail().filter(|_| !wanted.is_empty()) {
            let (less, more) =
                (refiner.sensitivities.on(&less, &wanted)?, refiner.sensitivities.on(&more, &wanted)?);
            found
                .values
                .iter_mut()
                .for_each(|(greek, value)| *value += more[greek].value - less[greek].value);
        }
        Ok(found)
    }
}

struct Refiner<'a> {
    priced: &'a Priced<'a>,
    sensitivities: Sensitivities<'a>,
    /// Of the aim, to which grids must agree.
    share: f64,
    /// The price's lowest two rungs.
    lowest: [Resolution; 2],
}

impl Refiner<'_> {
    fn on(&self, at: Resolution, wanted: &[Greek]) -> Result<BTreeMap<Greek, Figure>> {
        self.sensitivities.on(&self.priced.layout.at(at), wanted)
    }

    /// Each greek with the fewest lines that it needs, from the price's `rate` up, and what more of them add.
    fn holding(&self, mut rate: usize, wanted: &[Greek]) -> Result<Found> {
        let ([x, _, time], mut found, mut wanted) = (self.lowest[0], Found::default(), wanted.to_vec());
        let mut less = self.on([x, rate, time], &wanted)?;
        while !wanted.is_empty() && rate < MOST_HELD {
            let more = self.on(doubled([x, rate, time]), &wanted)?;
            let change = |greek: &Greek| more[greek].value - less[greek].value;
            let calm;
            (calm, wanted) = wanted
                .iter()
                .partition(|greek| change(greek).abs() <= FOR_RATE * room(more[greek], self.share));
            let mut own = self.climb(Some(rate), Some(less.clone()), calm)?;
            own.values.iter_mut().for_each(|(greek, value)| *value += all_lines() * change(greek));
            found.extend(own);
            (less, rate) = (more, 2 * rate);
        }
        found.extend(self.climb(Some(rate), Some(less), wanted)?);
        Ok(found)
    }

    /// Goes up the grids, with the rate `held` or not. The `first` one's figures may be known.
    fn climb(
        &self,
        held: Option<usize>,
        mut first: Option<BTreeMap<Greek, Figure>>,
        mut wanted: Vec<Greek>,
    ) -> Result<Found> {
        // Each grid's resolution along x, and its figures.
        let (mut found, mut tried) = (Found::default(), Vec::new());
        for at in self.resolutions(held) {
            if wanted.is_empty() {
                break;
            }
            tried.push((at[0], first.take().map_or_else(|| self.on(at, &wanted), Ok)?));
            wanted.retain(|&greek| {
                let figures: Vec<_> =
                    tried.iter().map(|(fineness, figures)| (*fineness, figures[&greek])).collect();
                let (value, settled) = conclude(&figures, self.share, self.sensitivities.needs_bumps(greek));
                found.values.insert(greek, value);
                !settled
            });
        }
        if let [.., (_, coarse), (_, fine)] = &tried[..] {
            for greek in wanted {
                let (coarse, fine) = (coarse[&greek].value, fine[&greek]);
                if (fine.value - coarse).abs() > UNSETTLED * room(fine, 2.0 * self.share) {
                    // Extrapolation would only magnify so uneven an error.
                    found.values.insert(greek, fine.value);
                    found.warnings.push(unsettled(greek, [coarse, fine.value]));
                }
            }
        }
        Ok(found)
    }

    /// The price's own rungs, since they have been solved, and then doublings. Slopes feel where a kink lies in its
    /// cell more than the price does, and extrapolating over a whole doubling magnifies that noise least.
    fn resolutions(&self, held: Option<usize>) -> impl Iterator<Item = Resolution> {
        let (layout, scheme) = (&self.priced.layout, self.priced.method.scheme);
        let hold = move |[x, rate, time]: Resolution| [x, held.unwrap_or(rate), time];
        let twice = hold(self.lowest[0].map(|fineness| 2 * fineness));
        // Across rates the price is smooth, and lines are dear.
        let finer = move |&[x, rate, time]: &Resolution| {
            let at = hold([2 * x, rate + rate / 2, 2 * time]);
            let (nodes, steps) = layout.work(at);
            (nodes * steps <= MOST_WORK && affordable(layout, at, scheme)).then_some(at)
        };
        let own = self.lowest.map(hold).into_iter().filter(move |at| at[0] < twice[0]);
        own.chain(std::iter::successors(Some(twice), finer).take(MOST_DOUBLINGS))
    }
}

/// The warning for a greek that has these `values` on the two finest grids.
fn unsettled(greek: Greek, values: [f64; 2]) -> Warning {
    let [coarse, fine] = values.map(|value| format!("{value:.3e}"));
    let rest = format!(
        "did not settle: the two finest grids give {coarse} and {fine}. Reprice with a larger move of the input instead"
    );
    Warning::new(WarningKind::UnsettledGreek, format_args!("greeks.{}", greek.key()), rest)
}

/// How far a figure may be out, at a `share` of the aim.
fn room(Figure { value, slack, .. }: Figure, share: f64) -> f64 {
    (share * (AIM * value.abs()).max(slack)).max(f64::MIN_POSITIVE)
}

/// A greek's best value from its `figures` on ever finer grids, and whether those agree to a `share` of the aim.
/// Close grids can agree by chance. So they must agree more closely, and a third must bear them out unless that is `dear`.
/// Near a free boundary it must in any case, as a bump feels where in its cell that lies.
fn conclude(figures: &[(usize, Figure)], share: f64, dear: bool) -> (f64, bool) {
    let &[ref earlier @ .., (fineness, last @ Figure { value, to_boundary, .. })] = figures else {
        return (0.0, false);
    };
    let room = room(last, share);
    let beside = |&(coarse, figure): &(usize, Figure)| {
        let change = value - figure.value;
        (value + change * extrapolation_weight(coarse, fineness), change.abs() / room)
    };
    let half = earlier.iter().rfind(|each| 2 * each.0 <= fineness).map(beside);
    let close = earlier.last().filter(|each| 2 * each.0 > fineness).map(beside);
    let (best, agree) = match (half, close) {
        (Some((_, gap)), Some((best, near))) if gap > 1.0 && gap <= 3.0 && near <= 0.5 => (best, true),
        (Some((best, gap)), _) => (best, gap <= 1.0),
        (None, Some((best, near))) => (best, dear && to_boundary.is_none() && near <= 0.5),
        (None, None) => (value, false),
    };
    (best, agree && to_boundary.is_none_or(|cells| cells > BESIDE))
}
