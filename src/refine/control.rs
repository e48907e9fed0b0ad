//! Chooses each next solve, and stops.

use super::combine::{Combination, Source};
use super::{Family, Levels, Outcome, Sample, Shortfall, Target};
use crate::error::{Error, Result};

/// A term is noise if so many more levels have not halved its least error. They are over 100 times the work, and at
/// second order would leave a hundredth.
const PLATEAU: usize = 7;

/// Each term's error at each of its levels of the leading axis.
#[derive(Default)]
struct Record(Vec<(Levels, f64)>);

impl Record {
    fn has_plateau(&self, source: &Source) -> bool {
        let own = self.0.iter().filter(|past| past.0 == source.index && past.1.is_finite());
        let errors: Vec<f64> = own.map(|past| past.1).chain([source.error]).collect();
        let (earlier, later) = errors.split_at(errors.len().saturating_sub(PLATEAU));
        let least = |errors: &[f64]| errors.iter().copied().fold(f64::INFINITY, f64::min);
        source.axis == 0 && least(later) > 0.5 * least(earlier)
    }
}

/// Refines until the errors that are left meet the `target` together, or until those that cannot be lessened miss it
/// alone. Each step makes the solves that remove the most error for their cost. No grid is solved twice.
pub(crate) fn refine<F: Family>(
    family: &F,
    target: Target<'_>,
    solve: &mut dyn FnMut(F::Grid) -> Result<Sample>,
) -> Result<Outcome<F::Grid>> {
    let (mut combination, mut record) = (Combination::new(family), Record::default());
    loop {
        if combination.rows(combination.base) == 0 {
            let too_dear = || Error::no_solution("grid", "even the coarsest would take too long");
            combination.add_row(
                combination.base,
                combination.next_row(combination.base).ok_or_else(too_dear)?.0,
                solve,
            )?;
        }
        let (sources, value) = (combination.sources(), combination.value());
        let (allowed, truncation) = ((target.allowed)(value), (target.truncation)(value));
        let error = truncation + sources.iter().map(|source| source.error).sum::<f64>();
        if error <= allowed {
            return Ok(Outcome { error, ..combination.outcome(None) });
        }

        // An error too slight to matter is not worth even the asking of its cost.
        let matters = |source: &&Source| source.error >= (allowed - truncation) / sources.len().pow(2) as f64;
        let (mut open, mut stuck) = (Vec::new(), Vec::new());
        for &source in sources.iter().filter(matters) {
            match combination.next_row(source.index) {
                _ if record.has_plateau(&source) => stuck.push((source.error, Shortfall::Noise)),
                Some((parts, cost)) => open.push((source, parts, source.error / cost.max(1.0))),
                None => stuck.push((source.error, Shortfall::OutOfLevels(source.axis))),
            }
        }

        // Past hope, the other errors are still brought well below those that are stuck, so that the best value is of use.
        let lasting: f64 = truncation + stuck.iter().map(|stuck| stuck.0).sum::<f64>();
        open.retain(|(source, ..)| lasting < allowed || source.error > 0.5 * lasting);
        let Some((source, parts, _)) = open.into_iter().rev().max_by(|a, b| a.2.total_cmp(&b.2)) else {
            let worst = stuck.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
            let shortfall = worst.map_or(Shortfall::OutOfLevels(0), |worst| worst.1);
            return Ok(Outcome { error, ..combination.outcome(Some(shortfall)) });
        };
        if combination.is_better_base(source.index) {
            combination.rebase(source.index);
            record = Record::default();
            continue;
        }
        parts.iter().for_each(|part| family.prepare(part.0));
        let Some((parts, _)) = combination.next_row(source.index) else { continue };
        record.0.extend((source.axis == 0).then_some((source.index, source.error)));
        combination.add_row(source.index, parts, solve)?;
    }
}
