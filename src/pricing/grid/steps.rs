//! How many time steps each span gets, and how they are graded.

use crate::pde::stiffness::{AcrossStiffness, STIFFNESS_LIMIT, bearable_drift};
use crate::pde::time::{Pace, Span};
use crate::pricing::terms::{Date, Model};

/// A span on the base grid.
#[derive(Clone, Copy, Debug)]
struct BaseSpan {
    span: Span,
    /// The stiffness across rates that its obstacles bear, if it has any.
    limit: Option<f64>,
    /// The share of any resolution that it takes.
    fineness: f64,
}

impl BaseSpan {
    fn length(&self) -> f64 {
        self.span.end - self.span.start
    }
}

/// How fast the two factors outrun a unit of time on one mesh.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stiffness {
    pub along: f64,
    pub across: AcrossStiffness,
}

/// The steps of one deal, at any resolution.
#[derive(Clone, Debug)]
pub(super) struct Steps {
    spans: Vec<BaseSpan>,
    /// How many of the spans lie in the convertible's own life.
    own: usize,
}

/// How the steps back from a date start.
fn pace(model: &Model<'_>, date: &Date) -> Pace {
    // The cash part jumps wherever the price has a kink.
    let cash_jumps = model.market.spread().is_some() && (date.is_rough() || date.time == model.maturity());
    if date.jumps() || cash_jumps && !date.dense {
        Pace::AfterJump
    } else if date.dense {
        Pace::Even
    } else {
        Pace::AfterKink
    }
}

impl Steps {
    pub fn new(model: &Model<'_>) -> Self {
        let (timeline, maturity) = (&model.terms.timeline, model.maturity());
        let (first, gap) = (timeline.dates[0].time, timeline.dense_gap());
        let (contract, has_cash_call) = (&model.deal.contract, model.deal.contract.has_cash_call());
        let spans = timeline.dates.windows(2).map(|pair| {
            let (start, end, lands) = (pair[0].time, pair[1].time, pair[0].time == 0.0);
            let (length, life) =
                (end - start, if end <= maturity { maturity - first } else { 1.5 * timeline.horizon() });
            // What happens far off matters less, so a perpetual bond's steps lengthen with their distance.
            let life = contract.perpetual.map_or(life, |_| life.min(contract.life() + start));
            let pace = if lands { pace(model, &pair[1]).max(Pace::AfterKink) } else { pace(model, &pair[1]) };
            let count = match gap {
                // Nothing smooths the last span's error away before it is read.
                _ if lands => (6.0 * length / life).ceil().max(3.0),
                Some(gap) if pace == Pace::Even => (length / gap).sqrt().round().max(1.0),
                _ => (6.0 * length / life).ceil().max(1.0 + f64::from(length > life / 16.0)),
            };
            // The boundary of a right to cash can lie along the lines. Those of triggers and of conversion cut across
            // them, and bear more.
            let lies_along = pair[1].puttable || has_cash_call && pair[1].callable;
            let limit = if lies_along { STIFFNESS_LIMIT } else { 4.0 * STIFFNESS_LIMIT };
            let limit = (end <= maturity).then_some(limit);
            BaseSpan {
                span: Span { start, end, count: count as usize, pace, lands },
                limit,
                fineness: contract.fineness_at(start),
            }
        });
        Self { spans: spans.collect(), own: timeline.maturity }
    }

    /// The steps of a called bond, whose life is short. It is read where it has just had a kink if it is `sharp`.
    pub fn of_called(model: &Model<'_>, sharp: bool) -> Self {
        let mut steps = Self::new(model);
        let life = model.maturity() - steps.spans[0].span.start;
        for base in &mut steps.spans {
            let share = base.length() / life;
            base.span.count = usize::from(share > 1e-3) + usize::from(sharp && share > 0.6);
            base.span.pace = match base.span.count {
                0 => Pace::Even,
                _ if sharp && base.span.pace == Pace::AfterKink => Pace::AfterJump,
                _ if sharp => base.span.pace,
                _ => Pace::AfterKink,
            };
        }
        steps
    }

    /// Each span's graded steps at a resolution in time. An even span keeps up with that along `x` too, since
    /// nothing else damps it.
    pub fn at(&self, time: usize, x: usize) -> impl Iterator<Item = usize> {
        let resolution = move |pace: Pace| if pace == Pace::Even { time.max(x) } else { time };
        let count = move |base: &BaseSpan| base.span.count * resolution(base.span.pace);
        self.spans.iter().map(move |base| {
            if base.fineness < 1.0 {
                (count(base) as f64 * base.fineness).ceil() as usize
            } else {
                count(base)
            }
        })
    }

    /// Each span's graded steps, for about `steps` of all kinds in the convertible's life.
    pub fn sharing(&self, steps: usize) -> impl Iterator<Item = usize> {
        let own = self.spans[..self.own].iter().map(|base| base.span);
        let (base, added) =
            own.fold((0, 0), |sums, span| (sums.0 + span.count, sums.1 + span.steps() - span.count));
        let (graded, mut before) = (steps.saturating_sub(added), 0);
        self.spans.iter().map(move |each| {
            before += each.span.count;
            before * graded / base - (before - each.span.count) * graded / base
        })
    }

    /// The least resolution at which no span needs more steps to be stable.
    pub fn stable(&self, across: AcrossStiffness) -> usize {
        let least =
            |base: &BaseSpan| Some(across.stable_steps(base.length(), base.limit?).div_ceil(base.span.count));
        self.spans.iter().filter_map(least).max().unwrap_or(0)
    }

    /// The spans with so many graded steps, or with more if stability needs them.
    pub fn spans(&self, counts: impl Iterator<Item = usize>, stiffness: Stiffness) -> Vec<Span> {
        let span = |(count, base): (usize, &BaseSpan)| {
            let stable = base.limit.map_or(0, |limit| stiffness.across.stable_steps(base.length(), limit));
            let count = count.max(stable).max(1 + usize::from(base.span.lands));
            // Even steps damp the shortest waves by about exp(−count² / (stiffness · length)).
            let damping = (0.5 * stiffness.along * base.length()).sqrt().ceil() as usize;
            let (span, restarted) =
                (Span { count, ..base.span }, Span { count, pace: Pace::AfterJump, ..base.span });
            match span.pace {
                Pace::Even if damping > restarted.steps() => restarted,
                Pace::Even => Span { count: count.max(damping), ..span },
                _ => span,
            }
        };
        counts.zip(&self.spans).map(span).collect()
    }

    /// The most drift across rates that the `spans` of the bond's life bear.
    pub fn bearable_drift(&self, spans: &[Span]) -> f64 {
        bearable_drift(&spans[..self.own])
    }

    /// All the steps in the convertible's life, and about how many times the base grid's they are.
    pub fn count(&self, spans: &[Span]) -> (usize, usize) {
        let whole = self.spans[..self.own].partition_point(|base| base.fineness == 1.0).max(1);
        let graded =
            |spans: &mut dyn Iterator<Item = &Span>| spans.take(whole).map(|span| span.count).sum::<usize>();
        let (base, own) = (graded(&mut self.spans.iter().map(|base| &base.span)), graded(&mut spans.iter()));
        (spans[..self.own].iter().map(Span::steps).sum(), ((own + base / 2) / base).max(1))
    }
}
