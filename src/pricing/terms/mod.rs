//! The bond's clauses, one to a file.
//!
//! A clause is a [`Term`]. It *declares* its dates and where it bends the price, and *offers* payouts as
//! plain data. One [rule](rule::Rule) settles the offers, so nothing outside this folder knows a clause by name.

mod call;
mod called;
mod contingent;
mod conversion;
mod conversion_steps;
mod counts;
mod coupon;
mod coupon_make_whole;
mod default;
mod event;
mod forcing;
mod hints;
mod list;
mod loss_absorption;
mod make_whole;
mod model;
mod notice;
mod offers;
mod planes;
mod protection;
mod put;
mod redemption;
mod reset;
mod rule;
mod takeover;
mod timeline;

pub(super) use called::Called;
pub(super) use counts::{
    Close, Counts, Detail, HISTORY_LEVELS, Link, MISFITS, MISTILTED, Memory, Moves, MovingRange, Pasts, Stage,
};
pub(super) use event::{Adjusted, Adjustment, Ending, Event, Revision};
pub(super) use hints::Hints;
pub(super) use model::Model;
pub(super) use notice::Stretch;
pub(super) use offers::{Income, Offers, ROUNDING};
pub(super) use planes::Planes;
pub(super) use rule::{Choices, Move, Node, Outcome, Point, Rule, Settled};
pub(super) use timeline::{Date, Timeline};

use std::sync::Arc;

use super::market::{Market, When};
use crate::deal::resolved::{SAME_TIME, Window};

/// One clause of the bond.
trait Term: Send + Sync {
    /// The times at which it has anything to say.
    fn life(&self) -> Window {
        Window { from: 0.0, to: f64::INFINITY }
    }

    /// Its dates, and the values of x at which it bends the price.
    fn declare(&self, _hints: &mut Hints) {}

    /// What it lets each side do now. It is asked once a step, never once a node.
    fn offer(&self, _now: &Now<'_>, _offers: &mut Offers) {}

    /// What it pays a year now, if anything.
    fn income<'a>(&'a self, _now: &'a Now<'_>, _offers: &'a Offers) -> Option<IncomeAt<'a>> {
        None
    }

    /// What it pays, or changes, on a date.
    fn on_date<'a>(&'a self, _now: &Now<'_>, _event: &mut Event<'a>) {}
}

/// An income, as a function of x.
type IncomeAt<'a> = Box<dyn Fn(f64) -> Income + Send + Sync + 'a>;

/// Which of the contract's rights to count.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counted {
    pub calls: bool,
    pub conversion: bool,
}

/// A moment at which the terms are asked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Now<'a> {
    pub market: &'a Market<'a>,
    /// The time between two dates that holds the moment. A span of one date is the moment after that
    /// date's payments.
    pub span: Window,
    pub time: f64,
    /// The conversion ratio over today's. x is this times the share's price.
    pub multiple: f64,
    /// The log of that, but for any steady growth.
    pub plane: f64,
    /// Whether the switch is on, if a term has one.
    pub switched_on: bool,
    /// The ids of the counts that this moment's close meets.
    pub met: &'a [usize],
}

impl<'a> Now<'a> {
    /// On a date, after its payments.
    pub fn on(market: &'a Market<'a>, time: f64) -> Self {
        Self {
            market,
            span: Window { from: time, to: time },
            time,
            multiple: 1.0,
            plane: 0.0,
            switched_on: false,
            met: &[],
        }
    }

    /// This moment on a `plane` of the conversion ratio, which also grows steadily by `growth` a year.
    pub fn on_regime(self, plane: f64, growth: f64, switched_on: bool) -> Self {
        let log = plane + growth * self.time;
        // Left to itself the compiler would work out the exponential either way, on every step.
        let multiple = if log == 0.0 { 1.0 } else { std::hint::black_box(log).exp() };
        Self { multiple, plane, switched_on, ..self }
    }

    /// Whether a right's count, if it has one, is met.
    fn meets(&self, count: Option<usize>) -> bool {
        count.is_none_or(|count| self.met.contains(&count))
    }

    /// Whether a window is open throughout the span.
    fn within(&self, window: Window) -> bool {
        window.from <= self.span.from && self.span.to <= window.to
    }

    fn is_an_end_of(&self, window: Window) -> bool {
        self.time == window.from || self.time == window.to
    }

    pub fn is_on_date(&self) -> bool {
        self.span.from == self.span.to
    }

    pub fn when(&self) -> When {
        When { time: self.time, inside: self.inside() }
    }

    /// A time on the same side of every date as this moment.
    pub fn inside(&self) -> f64 {
        if self.is_on_date() { self.time + 0.25 * SAME_TIME } else { 0.5 * (self.span.from + self.span.to) }
    }
}

/// A bond's clauses, and the dates that they make.
pub(super) struct Terms<'a> {
    /// A clause sees the offers of those before it.
    clauses: Vec<Box<dyn Term + 'a>>,
    /// Their indices, from the last to lapse to the first.
    by_end: Vec<usize>,
    /// Parity is this times x − B*.
    pub parity_per_x: f64,
    pub hints: Hints,
    pub counts: Arc<Counts>,
    pub timeline: Timeline,
    /// See [`notice::breaks`].
    notice_breaks: Vec<f64>,
}

impl Terms<'_> {
    /// The clauses alive at `time`.
    pub fn live_at(&self, time: f64) -> Live<'_> {
        let mut live = Live { terms: self, reached: 0, indices: Vec::with_capacity(16) };
        live.go_back_to(time);
        live
    }

    /// What is on offer at one moment. A march keeps a [`Live`] instead, which is quicker.
    pub fn offers(&self, now: &Now<'_>) -> Offers {
        let mut offers = Offers::new(self.parity_per_x, now.market);
        self.live_at(now.span.to).offer(now, &mut offers);
        offers
    }
}

/// The clauses that are alive at one time. It moves only backwards, so that a long schedule costs no
/// more than its length.
pub(super) struct Live<'a> {
    terms: &'a Terms<'a>,
    /// How many of the clauses lapse at this time or later.
    reached: usize,
    indices: Vec<usize>,
}

impl<'a> Live<'a> {
    pub fn go_back_to(&mut self, time: f64) {
        let Terms { clauses, by_end, .. } = self.terms;
        let newly = by_end[self.reached..].iter().take_while(|&&index| clauses[index].life().to >= time);
        let before = self.indices.len();
        self.indices.extend(newly);
        self.reached += self.indices.len() - before;
        self.indices.retain(|&index| clauses[index].life().from <= time);
        self.indices.sort_unstable();
    }

    fn clauses(&self) -> impl Iterator<Item = &'a (dyn Term + 'a)> {
        let terms = self.terms;
        self.indices.iter().map(move |&index| &*terms.clauses[index])
    }

    /// Overwrites `offers` with those of this moment.
    pub fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        offers.clear();
        (offers.plane, offers.spread) = (now.plane, now.market.spread_at(now.inside()));
        self.clauses().for_each(|clause| clause.offer(now, offers));
        offers.keep_cheapest_calls();
    }

    /// What the bond pays a year, as a function of x.
    pub fn income<'b>(
        &'b self,
        now: &'b Now<'_>,
        offers: &'b Offers,
    ) -> impl Fn(f64) -> Income + Send + Sync + 'b {
        let incomes: Vec<_> = self.clauses().filter_map(|clause| clause.income(now, offers)).collect();
        move |x| incomes.iter().fold(Income::default(), |sum, income| sum.plus(income(x)))
    }

    /// What the bond pays on a date.
    pub fn event(&self, now: &Now<'_>) -> Event<'a> {
        let mut event = Event::default();
        self.clauses().for_each(|clause| clause.on_date(now, &mut event));
        event
    }
}
