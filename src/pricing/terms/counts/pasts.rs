//! The closes before today, where some of them are not given.
//!
//! The share is taken to have followed a driftless walk in log price through the closes that are known. Many such paths
//! are drawn, and sorted into a few strata. A count looks at the hits among its last so many closes, so each stratum
//! is stood for by the path that has its mean number of them, however far back one looks. The price leaps where a count
//! is met today, so no stratum has paths on both sides of that.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use crate::deal::DAYS_A_YEAR;
use crate::deal::resolved::{Count, Resolved};

/// The paths that are drawn, in antithetic pairs. They leave a standard error of about 0.01 points beside a trigger.
const PATHS: usize = 4096;

/// Standard normal draws for half of those paths, each with one for every close of the longest window.
static DRAWS: LazyLock<Vec<[f64; 60]>> = LazyLock::new(|| {
    let mut random = fastrand::Rng::with_seed(0);
    let mut normal = |_| (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
    (0..PATHS / 2).map(|_| std::array::from_fn(&mut normal)).collect()
});

/// The most strata. Each multiplies the path states until its closes have left the window.
const MOST_STRATA: usize = 12;

/// A stratum is not split if it adds less than this to the variance of the number of hits.
const LEAST_VARIANCE: f64 = 0.01;

/// A trigger that is further than so many deviations from the known closes has not been reached.
const REACH: f64 = 4.0;

/// One way in which the share may have come to today.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Past {
    pub chance: f64,
    /// The parity at each close, oldest first.
    pub parities: Vec<f64>,
}

/// The pasts that a price is the mean over. There is one if all the closes are known.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Pasts {
    /// The times of the closes, rising.
    pub times: Vec<f64>,
    /// Their chances sum to one.
    pub all: Vec<Past>,
    /// How many of the closes came before a reset that has happened.
    pub before_reset: Option<usize>,
}

impl Pasts {
    /// For a share that stands at `parity` today, and has had this `volatility`.
    pub fn new(deal: &Resolved, parity: f64, volatility: f64) -> Self {
        let (calendar, contract) = (&deal.calendar, &deal.contract);
        let per_price = 100.0 * contract.ratio / contract.face;
        let known = calendar.past.iter().map(|&(time, price)| (time, Some(per_price * price)));
        let mut closes: Vec<_> = known.chain(calendar.unknown.iter().map(|&time| (time, None))).collect();
        closes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let walk = Walk::new(&closes, parity, volatility);
        let calls = contract.calls.iter().map(|call| (call.trigger, call.count, true));
        let puts = contract.puts.iter().map(|put| (put.trigger, put.count, false));
        let resets = contract.resets.iter().map(|reset| (reset.trigger, reset.count, false));
        let counted = calls
            .chain(puts)
            .chain(resets)
            .filter_map(|(trigger, count, above)| Some((trigger, count?, above)));
        let mut triggers: Vec<f64> = counted.clone().map(|counted| counted.0).collect();
        triggers.retain(|&trigger| walk.may_reach(trigger));
        triggers.sort_by(f64::total_cmp);
        triggers.dedup();

        let today = calendar.trades_today.then_some(Some(parity));
        let leap = |(trigger, count, hits_are_above): (f64, Count, bool)| {
            let window = Vec::from_iter(
                today.into_iter().chain(closes.iter().rev().map(|close| close.1)).take(count.window),
            );
            let above =
                if hits_are_above { count.days } else { (window.len() + 1).saturating_sub(count.days) };
            let known = window.iter().flatten().filter(|&&close| close >= trigger).count();
            let oldest = window.iter().filter(|close| close.is_none()).count().checked_sub(1)?;
            let place = triggers.iter().position(|&own| own == trigger)?;
            Some((place * walk.0.len() + oldest, above.saturating_sub(known) as f64))
        };
        let past = |(chance, mut unknown): (f64, Vec<f64>)| {
            let parities = closes.iter().filter_map(|close| close.1.or_else(|| unknown.pop())).collect();
            Past { chance, parities }
        };
        let paths = match triggers.is_empty() {
            true => vec![(1.0, walk.path(std::iter::repeat(0.0)).map(f64::exp).collect())],
            false => walk.strata(&triggers, counted.filter_map(leap)),
        };
        let all = paths.into_iter().map(past).collect();
        Self { times: closes.iter().map(|close| close.0).collect(), all, before_reset: None }
    }

    /// The pasts as seen a day later. Today's `close`, a parity, joins them if there is one.
    pub fn next_day(mut self, close: Option<f64>) -> Self {
        self.times.extend(close.map(|_| 0.0));
        self.times.iter_mut().for_each(|time| *time = ((*time * DAYS_A_YEAR).round() - 1.0) / DAYS_A_YEAR);
        self.all.iter_mut().for_each(|past| past.parities.extend(close));
        self
    }
}

/// How the log of parity at an unknown close follows from that at the close after it.
struct Step {
    /// The log at the close after it, if that is known.
    later: Option<f64>,
    /// The share of the way that it goes towards the log at the known close before it, and that log.
    pull: (f64, f64),
    deviation: f64,
}

/// A Brownian bridge between known closes, which is free before the oldest. Its steps go back from today.
struct Walk(Vec<Step>);

impl Walk {
    fn new(closes: &[(f64, Option<f64>)], today: f64, volatility: f64) -> Self {
        let log = |parity: f64| parity.max(f64::MIN_POSITIVE).ln();
        let step = |index: usize| {
            let (time, (after, later)) =
                (closes[index].0, closes.get(index + 1).copied().unwrap_or((0.0, Some(today))));
            let earlier = closes[..index].iter().rev().find_map(|close| Some((close.0, close.1?)));
            let pull = earlier
                .map_or((0.0, 0.0), |(before, parity)| ((after - time) / (after - before), log(parity)));
            Step {
                later: later.map(log),
                pull,
                deviation: volatility * ((after - time) * (1.0 - pull.0)).sqrt(),
            }
        };
        Self((0..closes.len()).rev().filter(|&index| closes[index].1.is_none()).map(step).collect())
    }

    /// The logs of parity at the unknown closes, newest first, for some standard normal `draws`.
    fn path(&self, draws: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
        self.0.iter().zip(draws).scan(0.0, |log, (step, draw)| {
            let later = step.later.unwrap_or(*log);
            *log = later + step.pull.0 * (step.pull.1 - later) + step.deviation * draw;
            Some(*log)
        })
    }

    fn may_reach(&self, trigger: f64) -> bool {
        let reach = REACH * self.0.iter().map(|step| step.deviation.powi(2)).sum::<f64>().sqrt();
        let gaps = || self.path(std::iter::repeat(0.0)).map(|log| log - trigger.ln());
        gaps().any(|gap| gap < reach) && gaps().any(|gap| gap > -reach)
    }

    /// Each stratum's chance, and the parities that stand for it, newest first. The `triggers` rise. Each of the `leaps` is
    /// the index of one of a path's [totals](Stratum), and the value from which the price is otherwise.
    fn strata(&self, triggers: &[f64], leaps: impl Iterator<Item = (usize, f64)>) -> Vec<(f64, Vec<f64>)> {
        let (closes, mut logs) = (self.0.len(), Vec::new());
        let (levels, mut totals) = (Vec::from_iter(triggers.iter().map(|trigger| trigger.ln())), Vec::new());
        for (draws, sign) in DRAWS.iter().flat_map(|draws| [(draws, 1.0), (draws, -1.0)]) {
            logs.clear();
            logs.extend(self.path(draws.iter().cycle().map(|draw| sign * draw)));
            for level in &levels {
                let mut total = 0;
                totals.extend(logs.iter().map(|log| {
                    total += u16::from(log >= level);
                    total
                }));
            }
        }
        let mut strata = vec![Stratum::new(totals.chunks(closes * triggers.len()).collect())];
        for (index, from) in leaps {
            strata = strata.into_iter().flat_map(|stratum| stratum.split(index, from)).collect();
        }
        loop {
            strata.sort_by(|a, b| b.variance.total_cmp(&a.variance));
            if strata.len() >= MOST_STRATA || strata[0].variance <= LEAST_VARIANCE {
                break;
            }
            let widest = strata.swap_remove(0);
            let (index, mean) = (widest.widest, widest.means[widest.widest]);
            strata.extend(widest.split(index, mean));
        }
        strata
            .iter()
            .map(|stratum| (stratum.paths.len() as f64 / PATHS as f64, stratum.parities(triggers)))
            .collect()
    }
}

/// Some paths. Each has, for each trigger in turn, the running total back from today of its closes at or above that.
struct Stratum<'a> {
    paths: Vec<&'a [u16]>,
    means: Vec<f64>,
    /// The total that varies most, and what it adds to the variance over all paths.
    widest: usize,
    variance: f64,
}

impl<'a> Stratum<'a> {
    fn new(paths: Vec<&'a [u16]>) -> Self {
        let (mut sums, mut squares) = (vec![0; paths[0].len()], vec![0; paths[0].len()]);
        for path in &paths {
            for ((sum, square), &total) in sums.iter_mut().zip(&mut squares).zip(*path) {
                (*sum, *square) = (*sum + u32::from(total), *square + u32::from(total) * u32::from(total));
            }
        }
        let means: Vec<f64> = sums.iter().map(|&sum| f64::from(sum) / paths.len() as f64).collect();
        let spread =
            |index: usize| (index, f64::from(squares[index]) - f64::from(sums[index]) * means[index]);
        let (widest, spread) =
            (0..means.len()).map(spread).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        Self { paths, means, widest, variance: spread / PATHS as f64 }
    }

    /// The paths whose total at an `index` is below a `value`, and the rest, if there are any.
    fn split(self, index: usize, value: f64) -> impl Iterator<Item = Self> {
        let (low, high): (Vec<_>, _) =
            self.paths.into_iter().partition(|path| f64::from(path[index]) < value);
        [low, high].into_iter().filter(|paths| !paths.is_empty()).map(Self::new)
    }

    /// The parities whose running totals are the means, rounded.
    fn parities(&self, triggers: &[f64]) -> Vec<f64> {
        let closes = self.means.len() / triggers.len();
        let parity = |close: usize| {
            let rises = |means: &[f64]| {
                means[close].round() > close.checked_sub(1).map_or(0.0, |later| means[later].round())
            };
            self.means.chunks(closes).rposition(rises).map_or(0.999 * triggers[0], |top| triggers[top])
        };
        (0..closes).map(parity).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Pasts;
    use crate::Deal;

    /// By Lévy's arcsine law, a walk that ends on the trigger has spent over half its time above it with chance one half.
    /// A second trigger within reach must not blur that.
    #[test]
    fn the_pasts_that_meet_a_count_have_its_chance() {
        let text = "valuation_date = 2026-06-15\nshare = { price = 130, volatility = 1.1 }\nrates = { rate = 0.02 }\n\
                    [bond]\nface = 100\nmaturity = 2027-06-15\nconversion_price = 100\n\
                    calls = [{ price = 100, trigger = 130, trigger_days = 16, trigger_window = 30 }]\n\
                    resets = [{ trigger = 95, trigger_days = 15, trigger_window = 30, probability = 0.1 }]";
        let deal: Deal = text.parse().unwrap();
        let pasts = Pasts::new(deal.resolved(), 130.0, 1.1);
        let meets = |past: &&super::Past| {
            past.parities.iter().rev().take(29).filter(|&&close| close >= 130.0).count() >= 15
        };
        let chance: f64 = pasts.all.iter().filter(meets).map(|past| past.chance).sum();
        assert!((chance - 0.5).abs() < 1e-3, "{chance}");
    }
}
