//! Refines the discrete states: the histories of counted triggers, and the planes of the conversion ratio.
//!
//! More of them cost far more than a finer grid does, and what they change hardly depends on the grid. So the
//! price is refined with the fewest, and each further level adds a correction found on coarse grids. This is the
//! combination technique of Griebel, Schneider and Zenger (1992).

use super::reading::Reading;
use super::trials::{Trials, change};
use crate::error::Result;
use crate::pde::refine::extrapolation_weight;
use crate::pricing::grid::{Detail, Kind, Resolution};

/// The error left at a level, as shares of its correction and of the one before, for histories and for planes.
/// A history's error falls about eightfold with each level. That of planes falls fourfold at worst.
const LEFT: [[f64; 2]; 2] = [[0.16, 0.008], [0.35, 0.1]];

/// One of the first few levels is always tried if its solve takes no more work than this: a few milliseconds.
/// One correction alone says little of the next.
const CHEAP: f64 = 1.5e6;

/// How far a correction may be out, as a share of it: from one coarse grid alone, and with the rate held still.
const ON_ONE_GRID: f64 = 0.1;
const WITHOUT_RATES: f64 = 0.1;

/// What the further levels add to a reading.
#[derive(Clone, Debug, Default)]
pub(crate) struct Corrections {
    /// Each adds its weight times the second reading less the first.
    terms: Vec<(f64, [Reading; 2])>,
    /// A bound on the error that is left, in points.
    pub error: f64,
}

impl Corrections {
    /// Finds them, to within `budget` if that can be afforded.
    pub(super) fn new(trials: &mut Trials<'_>, budget: f64) -> Result<Self> {
        let (mut corrections, kinds) = (Self::default(), trials.layout.inexact_kinds());
        for (done, &kind) in kinds.iter().enumerate() {
            corrections.refine(trials, kind, (budget - corrections.error) / (kinds.len() - done) as f64)?;
        }
        Ok(corrections)
    }

    pub fn apply(&self, reading: Reading) -> Reading {
        self.terms.iter().fold(reading, |sum, (weight, [from, to])| sum.shifted(*weight, from, to))
    }

    fn refine(&mut self, trials: &mut Trials<'_>, kind: Kind, budget: f64) -> Result<()> {
        let (layout, [own, earlier]) = (trials.layout, LEFT[kind as usize]);
        let (mut last, mut left, mut doubt, mut on_one_grid) = (None, f64::INFINITY, 0.0, ON_ONE_GRID);
        for level in 1.. {
            let details = [level - 1, level].map(|level| Detail::default().with(kind, level));
            // Past the first, a history's corrections are so small that the rate's noise need not be solved for.
            let still = kind == Kind::History && level > 1 && layout.has_rate_axis();
            let at = |fineness: usize| -> Resolution {
                [fineness, if still { 0 } else { fineness.min(2) }, fineness]
            };
            let mut fineness = layout.coarsest();
            let cheap = level <= [3, 2][kind as usize] && trials.work(at(fineness), details[1]) <= CHEAP;
            if left + doubt <= budget && !cheap || !trials.can_afford(at(fineness), details[1]) {
                break;
            }
            let mut pair = [trials.read(at(fineness), details[0])?, trials.read(at(fineness), details[1])?];
            let (first, size) = (pair, change(&pair[0], &pair[1]));
            let exact = layout.is_exact(kind, level);
            left = if exact { 0.0 } else { own * size + earlier * last.replace(size).unwrap_or(12.0 * size) };
            // Leave the next level room, if there must be one.
            let room = if left + doubt < budget { budget - left - doubt } else { 0.3 * (budget - doubt) };
            let (mut terms, mut unsure) = (vec![(1.0, pair)], on_one_grid * size);
            while unsure > room && fineness < 8 && trials.can_afford(at(fineness + 1), details[1]) {
                let (coarse, weight) = (pair, extrapolation_weight(fineness, fineness + 1));
                fineness += 1;
                pair = [trials.read(at(fineness), details[0])?, trials.read(at(fineness), details[1])?];
                terms = vec![(1.0 + weight, pair), (-weight, coarse)];
                let moved =
                    |from: &[Reading; 2]| change(&pair[1].shifted(-1.0, &from[0], &from[1]), &pair[0]);
                unsure = 0.7 * weight * moved(&coarse);
                on_one_grid = (0.05 + 2.0 * moved(&first) / size).min(ON_ONE_GRID);
            }
            self.terms.append(&mut terms);
            doubt += unsure + if still { WITHOUT_RATES * size } else { 0.0 };
            if exact {
                break;
            }
        }
        self.error += left + doubt;
        Ok(())
    }
}
