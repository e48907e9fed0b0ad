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

/// What a search ends with.
#[derive(Debug, PartialEq)]
pub(crate) enum Zeros {
    /// In rising order. A range is wider than a point where the function lies flat at zero.
    At(Vec<RangeInclusive<f64>>),
    /// The function's least and greatest, over the values at which it exists.
    Nowhere { reach: RangeInclusive<f64>, searched: RangeInclusive<f64> },
}

#[derive(Clone, Copy)]
struct Sample {
    value: f64,
    rough: f64,
    /// How far `rough` may be out.
    doubt: f64,
    exact: Option<f64>,
}

impl Sample {
    fn miss(&self) -> f64 {
        self.exact.unwrap_or(self.rough)
    }

    fn is_near_zero(&self) -> bool {
        self.rough.abs() <= self.doubt
    }
}

pub(crate) struct Search<'a> {
    /// Fails where the function does not exist; the scan passes over such values.
    pub rough: &'a mut dyn FnMut(f64) -> Result<f64>,
    pub exact: &'a mut dyn FnMut(f64) -> Result<f64>,
    /// How far the rough copy may be from the exact one.
    pub doubt: f64,
    /// An exact result this small counts as zero.
    pub tolerance: f64,
}

impl Search<'_> {
    /// Searches from the first of `scan`'s rising values to the last.
    pub fn zeros(&mut self, scan: &[f64]) -> Result<Zeros> {
        let mut samples = self.scan(scan)?;
        self.climb_humps(&mut samples);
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
            let runs = samples.chunk_by(|a, b| self.is_zero(a) && self.is_zero(b));
            let zeros: Vec<_> = runs.filter(|run| self.is_zero(&run[0])).map(span).collect();
            if !zeros.is_empty() {
                return Ok(Zeros::At(zeros));
            }
            let [least, greatest] = extremes(&samples);
            let Some(index) = [least, greatest].into_iter().find(|&index| samples[index].exact.is_none())
            else {
                let reach = samples[least].miss()..=samples[greatest].miss();
                return Ok(Zeros::Nowhere { reach, searched: span(&samples) });
            };
            // The far end of a range may be past exact pricing, and a rough figure then serves the message.
            let sample = &mut samples[index];
            sample.exact = Some((self.exact)(sample.value).unwrap_or(sample.rough));
        }
    }

    fn is_zero(&self, sample: &Sample) -> bool {
        sample.exact.is_some_and(|miss| miss.abs() <= self.tolerance)
    }

    fn sample(&mut self, value: f64) -> Result<Sample> {
        Ok(Sample { value, rough: (self.rough)(value)?, doubt: self.doubt, exact: None })
    }

    fn confirm(&mut self, sample: &mut Sample) -> Result<()> {
        if sample.exact.is_none() {
            sample.exact = Some((self.exact)(sample.value)?);
        }
        Ok(())
    }

    fn scan(&mut self, values: &[f64]) -> Result<Vec<Sample>> {
        let mut tried: Vec<_> = values.iter().map(|&value| self.sample(value)).collect();
        if tried.iter().any(Result::is_ok) {
            tried.retain(Result::is_ok);
        }
        tried.into_iter().collect()
    }

    /// Adds samples near each turning point, which may reach zero between two that do not.
    fn climb_humps(&mut self, samples: &mut Vec<Sample>) {
        let mut added = Vec::new();
        for three in samples.windows(3) {
            let [mut low, mut top, mut high] = [three[0], three[1], three[2]];
            let sign = (top.rough - low.rough).signum();
            let falls = [low, high].map(|side| sign * (top.rough - side.rough));
            let has_crossed = sign * top.rough > self.doubt;
            if falls[1] < 0.0 || falls[0].max(falls[1]) < 0.1 * self.doubt || has_crossed {
                continue;
            }
            for _ in 0..HUMP_STEPS {
                let Ok(next) = self.sample(vertex(low, top, high)) else { break };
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
            let doubt = (0.2 * self.doubt + 3.0 * (nearest.miss() - nearest.rough).abs()).min(self.doubt);
            run.iter_mut().for_each(|sample| sample.doubt = doubt);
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

    /// Where the rough copy, shifted to meet what is known at the ends, crosses zero; and its slope there.
    fn first_guess(&mut self, low: Sample, high: Sample) -> Result<(f64, f64)> {
        let width = high.value - low.value;
        let (shifts, rough) = ([low, high].map(|end| end.miss() - end.rough), &mut *self.rough);
        let mut shifted = |value: f64| {
            Ok::<_, Error>(rough(value)? + shifts[0] + (shifts[1] - shifts[0]) * (value - low.value) / width)
        };
        let ends = [low, high].map(|end| (end.value, end.miss()));
        let near = (0.1 * self.doubt).min(0.02 * (high.miss() - low.miss()).abs());
        let guess =
            try_root(&mut shifted, ends[0], ends[1], 0.01 * width, near)?.unwrap_or(low.value + 0.5 * width);
        // The rough copy jumps as its grid changes, so its slope needs a wide base.
        let (left, right) = ((guess - 0.1 * width).max(low.value), (guess + 0.1 * width).min(high.value));
        Ok((guess, (shifted(right)? - shifted(left)?) / (right - left)))
    }

    /// The zero between two samples of opposite sign; or `None`, once one of them has proved wrong.
    fn polish(&mut self, ends: &mut [Sample]) -> Result<Option<Sample>> {
        let (mut value, mut slope) = self.first_guess(ends[0], ends[1])?;
        let (mut bracket, rises) = ([ends[0].value, ends[1].value], ends[0].miss() < 0.0);
        let (mut last, mut best): (Option<(f64, f64)>, _) = (None, (value, f64::INFINITY));
        for step in 0..POLISH_STEPS {
            let miss = (self.exact)(value)?;
            if miss.abs() < best.1.abs() {
                best = (value, miss);
            }
            // Aim well inside the tolerance, while that is cheap.
            if best.1.abs() <= self.tolerance * [0.2, 0.5, 1.0][step.min(2)] {
                return Ok(Some(Sample { value: best.0, rough: best.1, doubt: 0.0, exact: Some(best.1) }));
            }
            let passed = usize::from((miss > 0.0) == rises);
            bracket[passed] = value;
            if let Some((before, missed)) = last.replace((value, miss)) {
                slope = (miss - missed) / (value - before);
            }
            value -= miss / slope;
            if !(bracket[0] < value && value < bracket[1]) || step % 4 == 3 {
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

/// The runs of samples near zero. Those on a steady slope from one side to the other are left out, since
/// that has one crossing whatever their signs.
fn ties(samples: &[Sample]) -> Vec<Range<usize>> {
    let (mut ties, mut end) = (Vec::new(), 0);
    for run in samples.chunk_by(|a, b| a.is_near_zero() == b.is_near_zero()) {
        let start = end;
        end += run.len();
        let is_steady = samples.get(start.wrapping_sub(1)..end + 1).is_some_and(|around| {
            let sign = -around[0].rough.signum();
            around.windows(2).all(|pair| sign * (pair[1].rough - pair[0].rough) > 0.5 * run[0].doubt)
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
mod tests {
    use super::{Search, Zeros};

    /// The zeros of `f` from 0 to 1 with a copy that is off by about `bias`, and the exact evaluations used.
    fn search(f: impl Fn(f64) -> f64, bias: f64) -> (Zeros, usize) {
        let mut count = 0;
        let rough = &mut |x: f64| Ok(f(x) + bias * (1.0 + 0.1 * (40.0 * x).sin()));
        let exact = &mut |x: f64| {
            count += 1;
            Ok(f(x))
        };
        let scan = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0];
        (Search { rough, exact, doubt: 0.25, tolerance: 0.001 }.zeros(&scan).unwrap(), count)
    }

    fn assert_zeros(found: &Zeros, expected: &[f64], within: f64) {
        let Zeros::At(zeros) = found else { panic!("{found:?}") };
        assert_eq!(zeros.len(), expected.len(), "{zeros:?}");
        for (zero, expected) in zeros.iter().zip(expected) {
            assert!(zero.start() == zero.end() && (zero.start() - expected).abs() < within, "{zeros:?}");
        }
    }

    #[test]
    fn a_crossing_takes_three_exact_evaluations_even_beside_a_scan_point() {
        for zero in [0.3, 0.399, 0.4, 0.401] {
            for bias in [-0.1, 0.1] {
                let (found, count) = search(|x| 40.0 * (x.exp() - f64::exp(zero)), bias);
                assert_zeros(&found, &[zero], 3e-5);
                assert!(count <= 3, "{count} evaluations");
            }
        }
    }

    #[test]
    fn a_hump_between_scan_points_is_seen_though_the_rough_copy_misses_zero() {
        assert_zeros(&search(|x| 0.04 - 100.0 * (x - 0.47).powi(2), -0.1).0, &[0.45, 0.49], 3e-4);
        let (found, _) = search(|x| -0.04 - 100.0 * (x - 0.47).powi(2), 0.1);
        let Zeros::Nowhere { reach, .. } = found else { panic!("{found:?}") };
        assert!((reach.start() + 28.13).abs() < 1e-9 && (reach.end() + 0.04).abs() < 0.005, "{reach:?}");
    }

    #[test]
    fn a_flat_stretch_is_a_range() {
        assert_eq!(search(|x| (x - 0.65).max(0.0), 0.05).0, Zeros::At(vec![0.0..=0.6]));
    }

    #[test]
    fn a_rough_copy_that_is_worse_than_stated_still_leads_to_the_zero() {
        assert_zeros(&search(|x| 10.0 * (x - 0.45), 1.0).0, &[0.45], 1e-4);
        assert_zeros(&search(|x| 10.0 * (x - 0.05), 1.0).0, &[0.05], 1e-4);
    }
}
