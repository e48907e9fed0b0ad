//! Refines the discrete states: the histories of counted triggers, and the planes of the conversion ratio.
//!
//! More of them cost far more than a finer grid does, and what they change hardly depends on the grid. So the
//! price is refined with the fewest, and each further level adds a correction found on coarse grids. This is the
//! combination technique of Griebel, Schneider and Zenger (1992).

use super::correction::{Correction, Pair};
use super::reading::Reading;
use super::trials::{Trials, still};
use crate::error::Result;
use crate::pricing::grid::{Detail, Kind};

/// The error left at a level, as shares of its correction and of the one before, for histories and for planes.
/// A history's error falls about eightfold with each level. That of planes falls fourfold at worst.
const LEFT: [[f64; 2]; 2] = [[0.16, 0.008], [0.35, 0.1]];

/// One of the first few levels is always tried if its solve takes no more work than this: a few milliseconds.
/// One correction alone says little of the next.
const CHEAP: f64 = 1.5e6;

/// How far a history's correction may be out if it is from one coarse grid alone, as a share of it. The first for
/// planes has no such bound, as it may come from low prices, where that grid has few nodes.
const ON_ONE_GRID: [Option<f64>; 2] = [Some(0.1), None];

/// The share of the budget that holding the rate still may take, before the first correction is solved with lines too.
const FOR_RATE: f64 = 0.4;

/// The share of what is left of it that a level's grids may take, if there must be another level.
const FOR_GRID: f64 = 0.3;

/// What the further levels add to a reading.
#[derive(Clone, Debug, Default)]
pub(crate) struct Corrections {
    /// Each adds its weight times the second reading less the first.
    terms: Vec<(f64, Pair)>,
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
        let (layout, [own, earlier], most) = (trials.layout, LEFT[kind as usize], ON_ONE_GRID[kind as usize]);
        let (mut last, mut left, mut doubt, mut on_one_grid) = (None, f64::INFINITY, 0.0, most);
        for level in 1.. {
            let details = [level - 1, level].map(|level| Detail::default().with(kind, level));
            let coarsest = still(layout.coarsest());
            let cheap = level <= [3, 2][kind as usize] && trials.work(coarsest, details[1]) <= CHEAP;
            if left + doubt <= budget && !cheap || !trials.can_afford(coarsest, details[1]) {
                break;
            }
            let exact = layout.is_exact(kind, level);
            let leaves =
                |size: f64| if exact { 0.0 } else { own * size + earlier * last.unwrap_or(12.0 * size) };
            let mut correction = Correction::new(trials, details, on_one_grid)?;
            if level == 1 && correction.by_rate > FOR_RATE * budget {
                correction.free_rate(trials)?;
            }
            doubt += correction.by_rate;
            // Leave the next level room, if there must be one.
            let spare = budget - leaves(correction.size) - doubt;
            correction.refine(trials, if spare > 0.0 { spare } else { FOR_GRID * (budget - doubt) })?;
            on_one_grid = correction.on_one_grid.map(|found| found.min(most.unwrap_or(found)));
            (left, doubt) = (leaves(correction.size), doubt + correction.by_grid);
            last = Some(correction.size);
            self.terms.extend(correction.terms());
            if exact {
                break;
            }
        }
        self.error += left + doubt;
        Ok(())
    }
}
