//! Theta: what the next day brings at an unchanged market, with any payment added back.
//!
//! Tomorrow's deal is solved on today's mesh. Today's close has been counted by then, and today's resets have been
//! decided. A reset that may or may not happen leaves several deals, each of which is compared with its own tomorrow.

use std::sync::Arc;

use crate::deal::resolved::Resolved;
use crate::deal::{DAY, Deal};
use crate::error::Result;
use crate::pricing::results::income::{dividends_passed_through, short_rate};
use crate::pricing::terms::{Detail, Model, Pasts};

/// One way in which today may end.
struct Outcome {
    /// For each past, the chance of that past and this outcome.
    chances: Vec<f64>,
    /// What today's resets multiply the ratio by; `None` if none happens.
    factor: Option<f64>,
}

/// A deal, and the closes that lead to it.
type Standing = (Resolved, Arc<Pasts>);

/// An outcome's deal tonight and tomorrow.
struct Overnight {
    chance: f64,
    /// `None` if today's close leaves the deal as it is.
    tonight: Option<Standing>,
    tomorrow: Standing,
    /// What a holder is paid in between, in points.
    paid: f64,
}

pub(super) struct NextDay(Vec<Overnight>);

impl NextDay {
    /// For a `deal` whose `model` stands at this `parity`.
    pub fn new(deal: &Deal, model: &Model<'_>, parity: f64) -> Result<Self> {
        let (today, tomorrow) = (deal.resolved(), deal.next_day()?);
        let memory = model.terms.counts.memory(Detail::LEAST);
        let met = memory.map_or_else(Vec::new, |memory| memory.met_today(parity));
        let outcomes = outcomes(model, &met);
        let has_put_once = today.contract.puts.iter().any(|put| put.count.is_some_and(|count| count.once));
        let changes = today.has_lapsing_right()
            || outcomes.iter().any(|outcome| outcome.factor.is_some())
            || has_put_once && met.iter().any(|met| !met.is_empty());
        let coupons = today.coupons_lost_by(&tomorrow, DAY, short_rate(model));

        let overnight = |Outcome { chances, factor }: Outcome| {
            let (chance, mut pasts) = (chances.iter().sum::<f64>(), Pasts::clone(&model.pasts));
            pasts.all.iter_mut().zip(chances).for_each(|(past, own)| past.chance = own / chance);
            pasts.before_reset = factor.map(|_| pasts.times.len());
            let factor = factor.unwrap_or(1.0);
            let close = today.calendar.trades_today.then_some(factor * parity);
            Overnight {
                chance,
                tonight: changes
                    .then(|| (today.clone().after_close().after_reset(factor), Arc::new(pasts.clone()))),
                tomorrow: (tomorrow.clone().after_reset(factor), Arc::new(pasts.next_day(close))),
                paid: coupons + factor * dividends_passed_through(model, DAY),
            }
        };
        Ok(Self(outcomes.into_iter().map(overnight).collect()))
    }

    /// The day's change in the figures that `solve` gives for a deal, its pasts and the years that have passed. The
    /// first figure is the price, and `today` holds them for the deal as it is.
    pub fn change<const N: usize>(
        &self,
        today: [f64; N],
        solve: impl Fn(&Resolved, &Arc<Pasts>, f64) -> Result<[f64; N]>,
    ) -> Result<[f64; N]> {
        let mut change = [0.0; N];
        for Overnight { chance, tonight, tomorrow, paid } in &self.0 {
            let before = tonight.as_ref().map_or(Ok(today), |(deal, pasts)| solve(deal, pasts, 0.0))?;
            let mut after = solve(&tomorrow.0, &tomorrow.1, DAY)?;
            after[0] += paid;
            (0..N).for_each(|figure| change[figure] += chance * (after[figure] - before[figure]));
        }
        Ok(change)
    }
}

/// The outcomes of today's resets, given the counts that today's close has `met` in each past.
fn outcomes(model: &Model<'_>, met: &[&[usize]]) -> Vec<Outcome> {
    let chances = model.pasts.all.iter().map(|past| past.chance).collect();
    let mut outcomes = vec![Outcome { chances, factor: None }];
    for revision in model.event_today().revisions {
        let decide = |Outcome { chances, factor }: Outcome| {
            // A reset that has happened starts the counts of the others afresh.
            let is_met =
                |past: usize, id| factor.is_none() && met.get(past).is_some_and(|met| met.contains(&id));
            let is_due = |past: usize| revision.count.is_none_or(|id| is_met(past, id));
            let happens =
                |(past, chance): (usize, &f64)| f64::from(is_due(past)) * revision.probability * chance;
            let happened: Vec<f64> = chances.iter().enumerate().map(happens).collect();
            let passed = chances.iter().zip(&happened).map(|(all, happened)| all - happened).collect();
            let before = factor.unwrap_or(1.0);
            let after = before * revision.adjustment.apply(before * model.market.spot, before, 0.0).factor;
            [Outcome { chances: passed, factor }, Outcome { chances: happened, factor: Some(after) }]
        };
        outcomes = merged(outcomes.into_iter().flat_map(decide));
    }
    outcomes
}

/// Without those that cannot happen, and with each factor once.
fn merged(outcomes: impl Iterator<Item = Outcome>) -> Vec<Outcome> {
    let mut kept: Vec<Outcome> = Vec::new();
    for outcome in outcomes.filter(|outcome| outcome.chances.iter().any(|&chance| chance > 0.0)) {
        match kept.iter_mut().find(|known| known.factor == outcome.factor) {
            Some(known) => known.chances.iter_mut().zip(outcome.chances).for_each(|(sum, own)| *sum += own),
            None => kept.push(outcome),
        }
    }
    kept
}
