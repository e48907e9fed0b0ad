//! Figures that change in steps: a list of `(end time, level)`, whose last level goes on for ever.

use crate::deal::Time;
use crate::deal::calendar::clock::Clock;
use crate::deal::keys::limits::{Checked, refuse};

/// Checks the `(time, level)` points at `key`, which lie after today and in order of time.
pub(crate) fn points(
    key: &str,
    points: impl ExactSizeIterator<Item = (Option<Time>, Option<f64>)> + Clone,
    clock: &mut Clock,
) -> Checked<Vec<(f64, f64)>> {
    let times = clock.tenors(key, points.clone().map(|point| point.0))?;
    // They rise, so only the first can be too early.
    if let Some((Some(first), _)) = points.clone().next().filter(|_| times[0] <= 0.0) {
        return Err(refuse(format_args!("{key}[0].at"), first, "after today"));
    }
    Ok(times.into_iter().zip(points.filter_map(|point| point.1)).collect())
}

/// The mean of `of` the level from today to `end`. There is at least one step.
pub(crate) fn mean(steps: &[(f64, f64)], end: f64, of: impl Fn(f64) -> f64) -> f64 {
    let (mut start, mut sum) = (0.0, 0.0);
    for (index, &(until, level)) in steps.iter().enumerate() {
        let until = if index + 1 == steps.len() { end } else { until.min(end) };
        sum += of(level) * ((until - start) / end);
        start = until;
    }
    sum
}

/// As [`mean`], of a level that is `flat` if there are no steps.
pub(crate) fn mean_or(steps: &[(f64, f64)], flat: f64, end: f64, of: impl Fn(f64) -> f64) -> f64 {
    if steps.is_empty() { of(flat) } else { mean(steps, end, of) }
}

/// The steps, or none if there is only one level.
pub(crate) fn unless_flat(steps: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    if steps.windows(2).all(|pair| pair[0].1 == pair[1].1) { Vec::new() } else { steps }
}
