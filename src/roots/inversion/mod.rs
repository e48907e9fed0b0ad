//! Every value at which a costly function is zero, found with the help of a cheap and rough copy of it.
//!
//! The rough copy gives the function's shape. The exact one is asked only where the rough one is too
//! near zero for its sign to be trusted, and to polish each crossing.

use std::ops::{Range, RangeInclusive};

use super::try_root;
use crate::error::{Error, Result};

/// Rough evaluations spent on locating the top of one hump.
const HUMP_STEPS: usize = 3;
/// The most exact evaluations for one crossing; two or three are usual.
const POLISH_STEPS: usize = 20;
/// After so many, a result within the noise will do.
const CLOSE_STEPS: usize = 4;
/// A step of Newton's is short if it starts within so many times the noise. A slope that is a tenth out leaves a fifth.
const TRUSTED: f64 = 2.0;
/// Exact evaluations spent on each end of a flat stretch.
const EDGE_STEPS: usize = 6;
/// The share of the way from a zero to the next sample at which to see whether the function lies flat, and the
/// share of the tolerance by which it may have moved there. A straight line would then make that sample a zero too.
const PROBE: f64 = 0.1;
const FLAT: f64 = 0.02;

/// What a search ends with.
#[derive(Debug, PartialEq)]
pub(crate) enum Zeros {
    /// In rising order. A range is wider than a point where the function lies flat at zero, and holds all
    /// of that stretch.
    At(Vec<RangeInclusive<f64>>),
    /// The function's least and greatest, over the values at which it exists. The one further from zero is rough.
    Nowhere { reach: RangeInclusive<f64>, searched: RangeInclusive<f64> },
}

#[derive(Clone, Copy)]
struct Sample {
    value: f64,
    rough: f64,
    /// How far `rough` may be out.
    rough_error: f64,
    exact: Option<f64>,
    /// Whether it is a zero that the rough copy has been seen to slope away from on both sides.
    is_steep: bool,
}

impl Sample {
    fn miss(&self) -> f64 {
        self.exact.unwrap_or(self.rough)
    }

    fn is_near_zero(&self) -> bool {
        self.rough.abs() <= self.rough_error
    }
}

pub(crate) struct Search<'a> {
    /// Fails where the function does not exist; the scan passes over such values.
    pub rough: &'a mut dyn FnMut(f64) -> Result<f64>,
    pub exact: &'a mut dyn FnMut(f64) -> Result<f64>,
    /// How far the rough copy may be from the exact one.
    pub rough_error: f64,
    /// An exact result this small counts as zero.
    pub tolerance: f64,
    /// How far an exact result may be out, which is no less. It may jump by so much, and so pass zero by.
    pub noise: f64,
    /// Whether a zero must have been evaluated. Otherwise one that a short step of Newton's leads to is taken on trust.
    pub confirms: bool,
}

impl Search<'_> {
    /// Searches from the first of `scan`'s rising values to the last.
    pub fn zeros(&mut self, scan: &[f64]) -> Result<Zeros> {
        let mut samples = self.scan(scan)?;
        self.climb_humps(&mut samples)?;
        self.settle_ties(&mut samples)?;
        loop {
            let crosses = |pair: &[Sample]| {
                !pair.iter().any(|end| self.is_zero(end)) && (pair[0].miss() < 0.0) != (pair[1].miss() < 0.0)
            };
            if let Some(index) = samples.windows(2).position(crosses) {
                let zero = self.polish(&mut samples[index..index + 2])?;
                samples.splice(index + 1..index + 1, zero);
                continue;
            }
            if samples.iter().any(|sample| self.is_zero(sample)) {
                return self.ranges(&samples).map(Zeros::At);
            }
            let [least, greatest] = extremes(&samples);
            let index = if samples[least].miss() > 0.0 { least } else { greatest };
            if samples[index].exact.is_some() {
                let reach = samples[least].miss()..=samples[greatest].miss();
                return Ok(Zeros::Nowhere { reach, searched: span(&samples) });
            }
            // The end of a range may be past exact pricing, and a rough figure then serves the message.
            let sample = &mut samples[index];
            sample.exact = Some(if_possible((self.exact)(sample.value))?.unwrap_or(sample.rough));
        }
    }

    /// A point or a range for each run of zeros among the samples.
    fn ranges(&mut self, samples: &[Sample]) -> Result<Vec<RangeInclusive<f64>>> {
        let runs: Vec<_> = samples.chunk_by(|a, b| self.is_zero(a) && self.is_zero(b)).collect();
        let mut ranges = Vec::new();
        for (index, run) in runs.iter().enumerate() {
            let (first, last) = (run[0], run[run.len() - 1]);
            if !self.is_zero(&first) {
                continue;
            }
            let below = index.checked_sub(1).map_or(first.value, |before| *span(runs[before]).end());
            let above = runs.get(index + 1).map_or(last.value, |after| after[0].value);
            ranges.push(if run.len() > 1 || !first.is_steep && self.lies_flat(first, [below, above])? {
                self.edge(first.value, below)?..=self.edge(last.value, above)?
            } else {
                span(run)
            });
        }
        Ok(ranges)
    }

    /// Whether the function stays level for some of the way from a `zero` to either of its neighbours.
    fn lies_flat(&mut self, zero: Sample, neighbours: [f64; 2]) -> Result<bool> {
        let Some(rough) = if_possible((self.rough)(zero.value))? else { return Ok(false) };
        for neighbour in neighbours.into_iter().filter(|&neighbour| neighbour != zero.value) {
            let probe = zero.value + PROBE * (neighbour - zero.value);
            let is_near = |found: Option<f64>, to: f64, within: f64| {
                found.is_some_and(|found| (found - to).abs() <= within)
            };
            if is_near(if_possible((self.rough)(probe))?, rough, self.tolerance)
                && is_near(if_possible((self.exact)(probe))?, zero.miss(), FLAT * self.tolerance)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The nearest value to the zeros at `inside` that is known to lie beyond them, as `outside` does.
    fn edge(&mut self, mut inside: f64, mut outside: f64) -> Result<f64> {
        for _ in 0..if inside == outside { 0 } else { EDGE_STEPS } {
            let middle = inside.midpoint(outside);
            let Some(miss) = if_possible((self.exact)(middle))? else { break };
            *(if miss.abs() <= self.tolerance { &mut inside } else { &mut outside }) = middle;
        }
        Ok(outside)
    }

    fn is_zero(&self, sample: &Sample) -> bool {
        sample.exact.is_some_and(|miss| miss.abs() <= self.tolerance)
    }

    fn sample(&mut self, value: f64) -> Result<Sample> {
        Ok(Sample {
            value,
            rough: (self.rough)(value)?,
            rough_error: self.rough_error,
            exact: None,
            is_steep: false,
        })
    }

    fn confirm(&mut self, sample: &mut Sample) -> Result<()> {
        if sample.exact.is_none() {
            sample.exact = Some((self.exact)(sample.value)?);
        }
        Ok(())
    }

    fn scan(&mut self, values: &[f64]) -> Result<Vec<Sample>> {
        let mut tried = Vec::new();
        for &value in values {
            match self.sample(value) {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                outcome => tried.push(outcome),
            }
        }
        if tried.iter().any(Result::is_ok) {
            tried.retain(Result::is_ok);
        }
        tried.into_iter().collect()
    }

    /// Adds samples near each turning point, which may reach zero between two that do not.
    fn climb_humps(&mut self, samples: &mut Vec<Sample>) -> Result<()> {
        let mut added = Vec::new();
        for three in samples.windows(3) {
            let [mut low, mut top, mut high] = [three[0], three[1], three[2]];
            let sign = (top.rough - low.rough).signum();
            let falls = [low, high].map(|side| sign * (top.rough - side.rough));
            let has_crossed = sign * top.rough > self.rough_error;
            if falls[1] < 0.0 || falls[0].max(falls[1]) < 0.1 * self.rough_error || has_crossed {
                continue;
            }
            for _ in 0..HUMP_STEPS {
                let Some(next) = if_possible(self.sample(vertex(low, top, high)))? else { break };
                match (sign * (next.rough - top.rough) > 0.0, next.value < top.value) {
                    (true, true) => (high, top) = (top, next),
                    (true, false) => (low, top) = (top, next),
                    (false, true) => low = next,
                    (false, false) => high = next,
                }
            }
            added.push(top);
        }
        samples.append(&mut added);
        samples.sort_by(|a, b| a.value.total_cmp(&b.value));
        samples.dedup_by_key(|sample| sample.value);
        Ok(())
    }

    /// Leaves only samples whose sign is sure: of those in doubt, some are confirmed and the rest dropped.
    fn settle_ties(&mut self, samples: &mut Vec<Sample>) -> Result<()> {
        // One exact evaluation in a run shows how rough the copy really is there.
        for run in ties(samples) {
            let run = &mut samples[run];
            let Some(nearest) = run.iter_mut().min_by(|a, b| a.rough.abs().total_cmp(&b.rough.abs())) else {
                continue;
            };
            self.confirm(nearest)?;
            let rough_error =
                (0.2 * self.rough_error + 3.0 * (nearest.miss() - nearest.rough).abs()).min(self.rough_error);
            run.iter_mut().for_each(|sample| sample.rough_error = rough_error);
        }
        for run in ties(samples) {
            self.confirm_run(&mut samples[run])?;
        }
        samples.retain(|sample| sample.exact.is_some() || !sample.is_near_zero());
        Ok(())
    }

    /// Confirms a run's ends and extremes, and follows any zero among them as far as it lies flat.
    fn confirm_run(&mut self, run: &mut [Sample]) -> Result<()> {
        for index in [0, run.len() - 1].into_iter().chain(extremes(run)) {
            self.confirm(&mut run[index])?;
        }
        loop {
            let known: Vec<usize> = (0..run.len()).filter(|&index| run[index].exact.is_some()).collect();
            let edge = known.windows(2).find(|pair| {
                pair[1] > pair[0] + 1 && self.is_zero(&run[pair[0]]) != self.is_zero(&run[pair[1]])
            });
            let Some(edge) = edge else { return Ok(()) };
            self.confirm(&mut run[edge[0].midpoint(edge[1])])?;
        }
    }

    /// Where the rough copy, shifted to meet what is known at the ends, crosses zero; its slope there; and whether it
    /// [is steep](Sample::is_steep).
    fn first_guess(&mut self, low: Sample, high: Sample) -> Result<(f64, f64, bool)> {
        let width = high.value - low.value;
        let (shifts, rough) = ([low, high].map(|end| end.miss() - end.rough), &mut *self.rough);
        let mut shifted = |value: f64| {
            Ok::<_, Error>(rough(value)? + shifts[0] + (shifts[1] - shifts[0]) * (value - low.value) / width)
        };
        let ends = [low, high].map(|end| (end.value, end.miss()));
        let near = (0.1 * self.rough_error).min(0.02 * (high.miss() - low.miss()).abs());
        let guess =
            try_root(&mut shifted, ends[0], ends[1], 0.01 * width, near)?.unwrap_or(low.value + 0.5 * width);
        // The rough copy jumps as its grid changes, so its slope needs a wide base.
        let (left, right) = ((guess - 0.1 * width).max(low.value), (guess + 0.1 * width).min(high.value));
        let (below, above) = (shifted(left)?, shifted(right)?);
        let is_steep = below * above < 0.0 && below.abs().min(above.abs()) > self.rough_error;
        Ok((guess, (above - below) / (right - left), is_steep))
    }

    /// The zero between two samples of opposite sign; or `None`, once one of them has proved wrong.
    fn polish(&mut self, ends: &mut [Sample]) -> Result<Option<Sample>> {
        let (mut value, mut slope, is_steep) = self.first_guess(ends[0], ends[1])?;
        let (mut bracket, rises) = ([ends[0].value, ends[1].value], ends[0].miss() < 0.0);
        let (mut last, mut best): (Option<(f64, f64)>, _) = (None, (value, f64::INFINITY));
        let zero = |value, miss| Sample { value, rough: miss, rough_error: 0.0, exact: Some(miss), is_steep };
        for step in 0..POLISH_STEPS {
            let miss = (self.exact)(value)?;
            if miss.abs() < best.1.abs() {
                best = (value, miss);
            }
            // Aim well inside the tolerance, while that is cheap.
            let aim =
                if step < CLOSE_STEPS { self.tolerance * [0.2, 0.5, 1.0][step.min(2)] } else { self.noise };
            if best.1.abs() <= aim {
                return Ok(Some(zero(best.0, best.1.clamp(-self.tolerance, self.tolerance))));
            }
            let passed = usize::from((miss > 0.0) == rises);
            bracket[passed] = value;
            if let Some((before, missed)) = last.replace((value, miss)) {
                slope = (miss - missed) / (value - before);
            }
            value -= miss / slope;
            let is_inside = bracket[0] < value && value < bracket[1];
            if !self.confirms && is_steep && is_inside && miss.abs() <= TRUSTED * self.noise {
                return Ok(Some(zero(value, 0.0)));
            }
            if !is_inside || step % 4 == 3 {
                let ahead = &mut ends[1 - passed];
                if bracket[1 - passed] == ahead.value {
                    self.confirm(ahead)?;
                    if self.is_zero(ahead) || (ahead.miss() > 0.0) == (miss > 0.0) {
                        return Ok(None);
                    }
                }
                value = bracket[0].midpoint(bracket[1]);
            }
        }
        let reason = format!(
            "the price jumps past it at {:.6}, and comes no nearer than {:.2e}",
            best.0,
            best.1.abs()
        );
        Err(Error::no_solution("value that gives this price", reason))
    }
}

/// `None` where the function does not exist. Only a cancellation ends the search.
fn if_possible<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        outcome => Ok(outcome.ok()),
    }
}

/// The runs of samples near zero. Those on a steady slope from one side to the other are left out, since
/// that has one crossing whatever their signs.
fn ties(samples: &[Sample]) -> Vec<Range<usize>> {
    let (mut ties, mut end) = (Vec::new(), 0);
    for run in samples.chunk_by(|a, b| a.is_near_zero() == b.is_near_zero()) {
        let start = end;
        end += run.len();
        let is_steady = samples.get(start.wrapping_sub(1)..end + 1).is_some_and(|around| {
            let sign = -around[0].rough.signum();
            around.windows(2).all(|pair| sign * (pair[1].rough - pair[0].rough) > 0.5 * run[0].rough_error)
        });
        if run[0].is_near_zero() && !is_steady {
            ties.push(start..end);
        }
    }
    ties
}

fn span(samples: &[Sample]) -> RangeInclusive<f64> {
    samples[0].value..=samples[samples.len() - 1].value
}

/// The indices of the least and the greatest.
fn extremes(samples: &[Sample]) -> [usize; 2] {
    let order = |a: &usize, b: &usize| samples[*a].miss().total_cmp(&samples[*b].miss());
    [(0..samples.len()).min_by(order), (0..samples.len()).max_by(order)].map(Option::unwrap_or_default)
}

/// The top of the parabola through three samples; or, if that says nothing new, a point in the wider gap.
fn vertex(low: Sample, top: Sample, high: Sample) -> f64 {
    let (left, right) = (top.value - low.value, high.value - top.value);
    let (rise, fall) = (top.rough - low.rough, top.rough - high.rough);
    let step = 0.5 * (right * right * rise - left * left * fall) / (right * rise + left * fall);
    top.value
        + if step.abs() > 0.02 * (left + right) {
            step
        } else {
            0.25 * if right > left { right } else { -left }
        }
}

#[cfg(test)]
mod tests;
