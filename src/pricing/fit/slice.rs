//! Fits the volatility up to one date to that date's options, by Gauss and Newton's method.
//!
//! The unknowns are the logs of the local volatility at the strikes. The misses are from both grids, and their slopes from
//! the coarse one alone.

use faer::Mat;
use faer::linalg::solvers::Solve;

use super::black::Call;
use super::pass::{Pass, Passes, extrapolated};
use crate::deal::resolved::{Fitted, OptionQuote, Share, Smile};
use crate::error::InputError;

/// The most by which a quoted volatility may be missed.
const MOST_MISS: f64 = 5e-4;

/// The least and the greatest local volatility.
const BOUNDS: [f64; 2] = [0.005, 4.9];

/// What a difference of one between neighbouring unknowns weighs beside the misses. It settles those that no price
/// feels, and moves a miss by under 10⁻⁶.
const ROUGHNESS: f64 = 1e-4;

/// The longest step in an unknown, the one that gives a slope, and the one below which the fit has ended. That is so
/// slight that the fit is a smooth function of its inputs.
const STEPS: [f64; 3] = [0.7, 1e-4, 1e-10];

/// After a step shorter than this the slopes are kept.
const SETTLED: f64 = 1e-2;

const MOST_ROUNDS: usize = 60;

/// The volatility from the date before.
pub(super) struct Slice {
    /// At the forward.
    pub level: f64,
    pub smile: Smile,
    /// The worst, as a volatility.
    pub miss: f64,
}

/// One date's options, by rising strike.
struct Search<'a, 'b> {
    passes: &'a mut Passes<'b>,
    calls: Vec<Call>,
}

/// The unknowns, and what they give.
struct Trial {
    logs: Vec<f64>,
    /// Each option's, in volatility: on the coarse grid, and extrapolated.
    coarse: Vec<f64>,
    misses: Vec<f64>,
    grids: [Pass; 2],
}

/// Takes the `passes` on to the date of some `quotes`.
pub(super) fn fit(passes: &mut Passes<'_>, quotes: &[OptionQuote]) -> Result<Slice, InputError> {
    let mut calls: Vec<Call> = quotes.iter().map(|&quote| Call::new(passes.problem, quote)).collect();
    calls.sort_by(|a, b| a.strike.total_cmp(&b.strike));
    check(&calls)?;
    // The quotes nearest the forward are the least swollen by default.
    let nearest =
        calls.iter().min_by(|a, b| (a.strike - a.forward).abs().total_cmp(&(b.strike - b.forward).abs()));
    let guess = vec![nearest.map_or(0.0, |call| call.quote.volatility.ln()); calls.len()];
    let mut search = Search { passes, calls };
    let best = search.from(guess);

    let worst = (0..best.misses.len())
        .max_by(|&a, &b| best.misses[a].abs().total_cmp(&best.misses[b].abs()))
        .unwrap_or(0);
    let miss = best.misses[worst].abs();
    if miss > MOST_MISS || miss.is_nan() {
        return Err(refusal(&search.calls, worst, best.misses[worst]));
    }
    let level = search.smile(&best.logs, 0.0).at(search.calls[0].forward);
    let smile = search.smile(&best.logs, level.ln());
    search.passes.grids = best.grids;
    Ok(Slice { level, smile, miss })
}

impl Search<'_, '_> {
    /// The smile of some `logs`, less that of a level.
    fn smile(&self, logs: &[f64], level: f64) -> Smile {
        let points = self.calls.iter().zip(logs).map(|(call, log)| (call.strike.ln(), log - level));
        Smile::new(self.calls[0].quote.at, &Vec::from_iter(points))
    }

    /// One grid at the date, and each option's miss on it.
    fn on(&mut self, grid: usize, logs: &[f64]) -> (Pass, Vec<f64>) {
        let (smile, until) = (self.smile(logs, 0.0), self.calls[0].quote.at);
        let fitted = Fitted { smiles: vec![smile], ..Fitted::default() };
        let mut share =
            Share { volatility_steps: vec![(until, 1.0)], fitted, ..self.passes.problem.share.clone() };
        let pass = self.passes.advanced(grid, &mut share, until);
        let prices = self.passes.calls(&pass, self.calls.iter().map(|call| call.strike));
        (
            pass,
            self.calls.iter().zip(prices).map(|(call, price)| (price - call.price()) / call.vega()).collect(),
        )
    }

    fn trial(&mut self, logs: Vec<f64>) -> Trial {
        let [(low, coarse), (high, fine)] = [0, 1].map(|grid| self.on(grid, &logs));
        let misses = coarse.iter().zip(fine).map(|(&coarse, fine)| extrapolated([coarse, fine])).collect();
        Trial { logs, coarse, misses, grids: [low, high] }
    }

    /// The slope of each miss, by row, in each unknown. The rows below those are the differences' slopes.
    fn slopes(&mut self, at: &Trial) -> Mat<f64> {
        let count = at.logs.len();
        let column = |unknown: usize| {
            let mut logs = at.logs.clone();
            logs[unknown] += STEPS[1];
            let moved = with_roughness(&self.on(0, &logs).1, &logs);
            moved
                .iter()
                .zip(with_roughness(&at.coarse, &at.logs))
                .map(|(moved, own)| (moved - own) / STEPS[1])
                .collect()
        };
        let columns: Vec<Vec<f64>> = (0..count).map(column).collect();
        Mat::from_fn(2 * count - 1, count, |row, column| columns[column][row])
    }

    /// The best trial that the search reaches from a `guess`.
    fn from(&mut self, guess: Vec<f64>) -> Trial {
        let mut best = self.trial(guess);
        let (mut slopes, mut last) = (Mat::new(), f64::INFINITY);
        for _ in 0..MOST_ROUNDS {
            if last > SETTLED {
                slopes = self.slopes(&best);
            }
            let (residuals, count) = (with_roughness(&best.misses, &best.logs), best.logs.len());
            let dot = |column: usize, other: &dyn Fn(usize) -> f64| {
                (0..residuals.len()).map(|row| slopes[(row, column)] * other(row)).sum::<f64>()
            };
            let normal = Mat::from_fn(count, count, |a, b| {
                dot(a, &|row| slopes[(row, b)]) + if a == b { 1e-14 } else { 0.0 }
            });
            let step =
                normal.partial_piv_lu().solve(Mat::from_fn(count, 1, |a, _| -dot(a, &|row| residuals[row])));
            let longest = (0..count).map(|unknown| step[(unknown, 0)].abs()).fold(0.0, f64::max);
            if longest < STEPS[2] {
                break;
            }
            // A step is halved until it helps. The slopes are too rough to insist on that of a short one.
            let mut scales =
                std::iter::successors(Some((STEPS[0] / longest).min(1.0)), |scale| Some(0.5 * scale)).take(6);
            let better = scales.find_map(|scale| {
                let moved = |unknown: usize| {
                    (best.logs[unknown] + scale * step[(unknown, 0)]).clamp(BOUNDS[0].ln(), BOUNDS[1].ln())
                };
                let trial = self.trial((0..count).map(moved).collect());
                (trial.size() < best.size() || longest < STEPS[1]).then_some((trial, scale))
            });
            let Some((trial, scale)) = better else { break };
            (best, last) = (trial, if scale < 1.0 { f64::INFINITY } else { longest });
        }
        best
    }
}

impl Trial {
    fn size(&self) -> f64 {
        with_roughness(&self.misses, &self.logs).iter().map(|residual| residual * residual).sum()
    }
}

/// All that the fit makes small.
fn with_roughness(misses: &[f64], logs: &[f64]) -> Vec<f64> {
    misses.iter().copied().chain(logs.windows(2).map(|pair| ROUGHNESS * (pair[1] - pair[0]))).collect()
}

fn refuse(call: &Call, key: &str, value: f64, allowed: String) -> InputError {
    InputError::new(format!("share.options[{}].{key}", call.quote.index), value, allowed)
}

/// Refuses one date's `calls` if no search can start.
fn check(calls: &[Call]) -> Result<(), InputError> {
    if calls[0].forward <= 0.0 {
        return Err(refuse(
            &calls[0],
            "at",
            calls[0].quote.at,
            "before the dividends take the share's whole price".into(),
        ));
    }
    let Some([first, second]) = calls.windows(2).find(|pair| pair[1].strike < pair[0].strike * (1.0 + 1e-6))
    else {
        return Ok(());
    };
    let allowed =
        format!("other than that of share.options[{}], which has the same expiry", first.quote.index);
    Err(refuse(second, "strike", second.strike, allowed))
}

/// Why some `calls` cannot be fitted, the `worst` of which the best fit leaves with a `miss`.
fn refusal(calls: &[Call], worst: usize, miss: f64) -> InputError {
    let name = |call: &Call| format!("share.options[{}]", call.quote.index);
    let blame = |call: &Call, allowed: String| refuse(call, "volatility", call.quote.volatility, allowed);
    let slope = |pair: &[Call]| {
        (pair[1].price() - pair[0].price()) / (pair[1].strike - pair[0].strike) / pair[0].discount
    };
    // Of two or three quotes that allow arbitrage together, the one that stands out is the middle or the dearer.
    let bend = |three: &&[Call]| slope(&three[1..]) - slope(&three[..2]);
    if let Some(three) =
        calls.windows(3).min_by(|a, b| bend(a).total_cmp(&bend(b))).filter(|three| bend(three) < 0.0)
    {
        let (below, above) = (name(&three[0]), name(&three[2]));
        return blame(
            &three[1],
            format!(
                "lower, or {below} and {above} higher: their butterfly has a negative price, which is arbitrage"
            ),
        );
    }
    if let Some(pair) = calls.windows(2).find(|pair| !(-1.0..=0.0).contains(&slope(pair))) {
        let dearer = usize::from(slope(pair) > 0.0);
        return blame(
            &pair[dearer],
            format!("lower: its spread against {} is arbitrage", name(&pair[1 - dearer])),
        );
    }
    let call = &calls[worst];
    let nearest = call
        .implied(call.price() + miss * call.vega())
        .map_or(String::new(), |near| format!(" (the nearest fit has {near:.4})"));
    let reason = match miss > 0.0 {
        true => {
            "higher: default risk, the other quotes and those that expire before it leave no volatility to match it"
        }
        false => "lower: beside the other quotes, no volatility matches it",
    };
    blame(call, format!("{reason}{nearest}"))
}
