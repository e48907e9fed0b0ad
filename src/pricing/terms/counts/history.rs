//! What one count must remember of the closes, and how that is compressed.
//!
//! For N hits in M closes, look back until N hits or K = M − N + 1 misses have been seen, and pad with the
//! other kind. Every history is then a string of exactly N hits and K misses, newest first, and it meets the
//! count if it ends in a miss. 20 of 30 has 85 million of them.
//!
//! Most are nearly alike, so only those with few runs are kept. A history with too many is a blend of two
//! that each have a pair of neighbouring runs swapped, one to make the hits older and one to make them newer.
//! Untilted, the weights keep the hits' mean age, so the error is of second order in what is swapped.

/// A string of hits (ones) and misses, with the newest in the lowest bit.
pub(super) type History = u64;

/// One count's histories.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Histories {
    hits: u32,
    misses: u32,
}

/// How a history is compressed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Compression {
    /// To at most so many `runs`. The `tilts` multiply the odds of the history whose hits are older: while the count is not
    /// met, and while it is.
    Runs { runs: usize, tilts: [f64; 2] },
    /// For closes in a row: to a multiple of so many hits, or to all.
    Stride(usize),
}

fn lowest(bits: u32) -> u64 {
    (1 << bits) - 1
}

impl Histories {
    /// For so many `days` in a `window` of at most 60 closes.
    pub fn new(days: usize, window: usize) -> Self {
        Self { hits: days as u32, misses: (window - days + 1) as u32 }
    }

    fn length(self) -> u32 {
        self.hits + self.misses
    }

    /// The closes that are looked at.
    pub fn window(self) -> usize {
        self.length() as usize - 1
    }

    /// The misses that end a count.
    pub fn misses(self) -> usize {
        self.misses as usize
    }

    /// After nothing but hits, or nothing but misses.
    pub fn steady(self, hit: bool) -> History {
        lowest(self.hits) << if hit { 0 } else { self.misses }
    }

    pub fn is_met(self, history: History) -> bool {
        history >> (self.length() - 1) & 1 == 0
    }

    /// Adds a close, and drops the oldest of its kind.
    pub fn push(self, history: History, hit: bool) -> History {
        let oldest = (if hit { history } else { !history & lowest(self.length()) }).ilog2();
        (history & lowest(oldest) | history >> (oldest + 1) << oldest) << 1 | u64::from(hit)
    }

    /// Whether a history has at most `runs` runs, apart from its padding.
    pub fn is_short(self, history: History, runs: usize) -> bool {
        (((history ^ history >> 1) & lowest(self.length() - 1)).count_ones() as usize) <= runs
    }

    /// Adds to `blend` the two runs of hits that are whole strides, and have this one's length as their mean.
    fn round(self, history: History, stride: u32, weight: f64, blend: &mut Vec<(History, f64)>) {
        let (hits, of) = (history.trailing_ones(), |hits: u32| lowest(self.length()) ^ 1 << hits);
        let (below, above) = (hits / stride * stride, hits.next_multiple_of(stride).min(self.hits));
        if hits == above {
            return blend.push((history, weight));
        }
        let share = f64::from(hits - below) / f64::from(above - below);
        blend.extend([(of(below), weight * (1.0 - share)), (of(above), weight * share)]);
    }

    /// Adds to `blend` the histories that stand for one, with weights that sum to `weight`.
    /// Only the `unknown` newest closes are touched: swapping closes that are known today costs far more.
    pub fn compress(
        self,
        history: History,
        compression: Compression,
        unknown: usize,
        weight: f64,
        blend: &mut Vec<(History, f64)>,
    ) {
        let (runs, tilt) = match compression {
            Compression::Runs { runs, tilts } => (runs, tilts[usize::from(self.is_met(history))]),
            Compression::Stride(stride) => {
                return self.round(
                    history,
                    if unknown > self.window() { stride as u32 } else { 1 },
                    weight,
                    blend,
                );
            }
        };
        let mut keep = || match blend.iter_mut().find(|known| known.0 == history) {
            Some(known) => known.1 += weight,
            None => blend.push((history, weight)),
        };
        if self.is_short(history, runs) {
            return keep();
        }
        let end = self.length().min(unknown.min(64) as u32);
        // Where each run starts, and where the last one ends.
        let (mut starts, mut count) = ([0u8; 64], 0);
        let mut ends = (history ^ history >> 1 | 1 << end >> 1) & lowest(end);
        while ends != 0 {
            count += 1;
            (starts[count], ends) = (ends.trailing_zeros() as u8 + 1, ends & (ends - 1));
        }
        // The padding must stay last, or the count would change.
        count -= usize::from(end == self.length());
        if count <= runs {
            return keep();
        }
        let length = |run: usize| u32::from(starts[run + 1] - starts[run]);
        let area = |run: usize| length(run) * length(run + 1);
        let first = (0..count - 2).rev().min_by_key(|&run| area(run) * area(run + 1)).unwrap_or(0);
        for (run, other) in [(first, first + 1), (first + 1, first)] {
            let (at, span) = (u32::from(starts[run]), length(run) + length(run + 1));
            let front = lowest(length(run + 1));
            let makes_older = history >> at & 1 == 1;
            let swapped = if makes_older { lowest(span) ^ front } else { front };
            let odds =
                f64::from(area(other)) / f64::from(area(run)) * if makes_older { tilt } else { tilt.recip() };
            let part = history & !(lowest(span) << at) | swapped << at;
            self.compress(part, compression, unknown, weight * odds / (1.0 + odds), blend);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Compression, Histories, History};

    fn closes(seed: u64) -> impl Iterator<Item = bool> {
        let (mut random, mut hit) = (fastrand::Rng::with_seed(seed), false);
        std::iter::repeat_with(move || {
            hit ^= random.f64() < 0.25;
            hit
        })
    }

    #[test]
    fn a_history_is_met_just_when_the_window_holds_enough_hits() {
        for (days, window) in [(1, 1), (5, 8), (20, 30), (30, 30), (1, 60), (60, 60)] {
            let (histories, mut seen) = (Histories::new(days, window), Vec::new());
            let mut history = histories.steady(false);
            for hit in closes(days as u64).take(2000) {
                seen.push(hit);
                history = histories.push(history, hit);
                let hits = seen.iter().rev().take(window).filter(|&&hit| hit).count();
                assert_eq!(histories.is_met(history), hits >= days);
            }
        }
    }

    #[test]
    fn strides_keep_the_mean_length_of_a_run() {
        let (histories, mut history) = (Histories::new(25, 25), Histories::new(25, 25).steady(false));
        for hits in 1..=25 {
            history = histories.push(history, true);
            let mut blend = Vec::new();
            histories.compress(history, Compression::Stride(10), 99, 1.0, &mut blend);
            let length = |part: History| f64::from(part.trailing_ones());
            assert!(blend.iter().all(|part| [0.0, 10.0, 20.0, 25.0].contains(&length(part.0))));
            assert!(
                (blend.iter().map(|part| part.1 * length(part.0)).sum::<f64>() - f64::from(hits)).abs()
                    < 1e-12
            );
        }
    }

    #[test]
    fn a_blend_keeps_the_count_the_mean_age_and_the_known_closes() {
        let histories = Histories::new(20, 30);
        let age =
            |history: History| (0..31).filter(|bit| history >> bit & 1 == 1).map(f64::from).sum::<f64>();
        let mut history = histories.steady(false);
        for (day, hit) in closes(1).take(600).enumerate() {
            history = histories.push(history, hit);
            let (runs, unknown, mut blend) = (2 + day % 3, [12, 99][day % 2], Vec::new());
            histories.compress(
                history,
                Compression::Runs { runs, tilts: [1.0; 2] },
                unknown,
                1.0,
                &mut blend,
            );
            assert!(
                (blend.iter().map(|&(part, weight)| weight * age(part)).sum::<f64>() - age(history)).abs()
                    < 1e-9
            );
            for (part, _) in blend {
                assert_eq!((part.count_ones(), histories.is_met(part)), (20, histories.is_met(history)));
                assert!(if unknown == 12 {
                    part >> 12 == history >> 12
                } else {
                    histories.is_short(part, runs)
                });
            }
        }
    }
}
