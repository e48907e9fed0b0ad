//! The closes before today, where some of them are not given.
//!
//! The share is taken to have followed a driftless walk in log price through the closes that are known. Many such paths
//! are drawn, and sorted into a few strata. A count looks at the hits among its last so many closes, so each stratum
//! is stood for by the path that has its mean number of them, however far back one looks.

use std::f64::consts::TAU;

use crate::deal::DAYS_A_YEAR;
use crate::deal::resolved::Resolved;

/// The paths that are drawn, in antithetic pairs. They leave a standard error of about 0.01 points beside a trigger.
const PATHS: usize = 4096;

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
        let rights = contract.calls.iter().chain(&contract.puts).map(|right| (right.trigger, right.count));
        let counted = rights.chain(contract.resets.iter().map(|reset| (reset.trigger, reset.count)));
        let mut triggers: Vec<f64> = counted.filter_map(|(trigger, count)| count.map(|_| trigger)).collect();
        triggers.retain(|&trigger| walk.may_reach(trigger));
        triggers.sort_by(f64::total_cmp);
        triggers.dedup();

        let past = |(chance, mut unknown): (f64, Vec<f64>)| {
            let parities = closes.iter().filter_map(|close| close.1.or_else(|| unknown.pop())).collect();
            Past { chance, parities }
        };
        let paths = match triggers.is_empty() {
            true => vec![(1.0, walk.path(std::iter::repeat(0.0)).map(f64::exp).collect())],
            false => walk.strata(&triggers),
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

    /// Each stratum's chance, and the parities that stand for it, newest first. The `triggers` rise.
    fn strata(&self, triggers: &[f64]) -> Vec<(f64, Vec<f64>)> {
        let (mut random, mut paths) = (fastrand::Rng::with_seed(0), Vec::with_capacity(PATHS));
        let logs: Vec<f64> = triggers.iter().map(|trigger| trigger.ln()).collect();
        while paths.len() < PATHS {
            let normal = |_| (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
            let draws: Vec<f64> = self.0.iter().map(normal).collect();
            for sign in [1.0, -1.0] {
                let running = self.path(draws.iter().map(|draw| sign * draw)).scan(0.0, |passed, log| {
                    *passed += logs.partition_point(|&trigger| trigger <= log) as f64;
                    Some(*passed)
                });
                paths.push(running.collect());
            }
        }
        let mut strata = vec![Stratum::new(paths)];
        while strata.len() < MOST_STRATA && strata[0].variance > LEAST_VARIANCE {
            let halves = strata.swap_remove(0).split();
            strata.extend(halves);
            strata.sort_by(|a, b| b.variance.total_cmp(&a.variance));
        }
        strata
            .iter()
            .map(|stratum| (stratum.paths.len() as f64 / PATHS as f64, stratum.parities(triggers)))
            .collect()
    }
}

/// Some paths. Each is the running total, back from today, of the triggers that its closes are at or above.
struct Stratum {
    paths: Vec<Vec<f64>>,
    means: Vec<f64>,
    /// The close at which the totals vary most, and what they add there to the variance over all paths.
    widest: usize,
    variance: f64,
}

impl Stratum {
    fn new(paths: Vec<Vec<f64>>) -> Self {
        let closes = 0..paths[0].len();
        let mean = |close: usize| paths.iter().map(|path| path[close]).sum::<f64>() / paths.len() as f64;
        let means: Vec<f64> = closes.clone().map(mean).collect();
        let squares =
            |close: usize| paths.iter().map(|path| (path[close] - means[close]).powi(2)).sum::<f64>();
        let (widest, squares) = closes
            .map(|close| (close, squares(close)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        Self { paths, means, widest, variance: squares / PATHS as f64 }
    }

    fn split(self) -> [Self; 2] {
        let (low, high) =
            self.paths.into_iter().partition(|path| path[self.widest] < self.means[self.widest]);
        [low, high].map(Self::new)
    }

    /// The parities whose running totals are the means, rounded.
    fn parities(&self, triggers: &[f64]) -> Vec<f64> {
        let mut before = 0.0;
        let parity = |mean: &f64| {
            let passed = (mean.round() - std::mem::replace(&mut before, mean.round())) as usize;
            passed.min(triggers.len()).checked_sub(1).map_or(0.999 * triggers[0], |top| triggers[top])
        };
        self.means.iter().map(parity).collect()
    }
}
