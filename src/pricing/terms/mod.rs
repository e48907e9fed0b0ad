//! The bond's clauses, one to a file.
//!
//! A clause is a [`Term`]. It *declares* its dates and where it bends the price, and *offers* payouts as
//! plain data. One [rule](rule::Rule) settles the offers, so nothing outside this folder knows a clause by name.

mod call;
mod called;
mod conversion;
mod coupon;
mod coupon_make_whole;
mod default;
mod hints;
mod make_whole;
mod model;
mod notice;
mod offers;
mod put;
mod redemption;
mod rule;
mod takeover;
mod timeline;

pub(super) use called::Called;
pub(super) use hints::Hints;
pub(super) use model::Model;
pub(super) use notice::Stretch;
pub(super) use offers::{Ending, Event, Income, Offers};
pub(super) use rule::{Move, Node, Outcome, Point, ROUNDING, Settled};
pub(super) use timeline::{Date, Timeline};

use self::call::Call;
use self::conversion::Conversion;
use self::coupon::Coupon;
use self::coupon_make_whole::CouponsMadeWhole;
use self::default::OnDefault;
use self::notice::{Notice, Settlement};
use self::put::Put;
use self::redemption::Redemption;
use super::market::Market;
use crate::deal::resolved::{Contract, Right, SAME_TIME, Window};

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

    /// What it pays a year, now and at `x`.
    fn income(&self, _now: &Now<'_>, _offers: &Offers, _x: f64) -> Income {
        Income::default()
    }

    /// What it pays on a date.
    fn on_date(&self, _now: &Now<'_>, _event: &mut Event) {}
}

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
}

impl<'a> Now<'a> {
    /// On a date, after its payments.
    pub fn on(market: &'a Market<'a>, time: f64) -> Self {
        Self { market, span: Window { from: time, to: time }, time, multiple: 1.0 }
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

    /// A time on the same side of every date as this moment.
    pub fn inside(&self) -> f64 {
        if self.is_on_date() { self.time + 0.25 * SAME_TIME } else { 0.5 * (self.span.from + self.span.to) }
    }
}

#[derive(Default)]
struct Clauses<'a>(Vec<Box<dyn Term + 'a>>);

impl<'a> Clauses<'a> {
    fn with(mut self, terms: impl IntoIterator<Item = impl Term + 'a>) -> Self {
        self.0.extend(terms.into_iter().map(|term| Box::new(term) as Box<dyn Term>));
        self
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
    pub timeline: Timeline,
    /// See [`notice::breaks`].
    notice_breaks: Vec<f64>,
}

impl<'a> Terms<'a> {
    /// The bond's terms.
    fn new(contract: &'a Contract, market: &Market<'_>, counted: Counted) -> Self {
        let redemption = Redemption::new(contract, market, counted);
        let calls = contract.calls.iter().enumerate().filter(|_| counted.calls);
        let (noticed, latest) =
            (counted.calls && contract.call_notice > 0.0, contract.maturity - contract.call_notice);
        let converts_until = contract.conversion.map_or(f64::NEG_INFINITY, |window| window.to);
        let clauses = Clauses::default()
            .with([Coupon(contract)])
            .with(contract.make_whole.as_ref())
            .with(CouponsMadeWhole::new(contract))
            .with(Conversion::new(contract))
            .with(contract.puts.iter().map(Put))
            .with(calls.map(|(index, right)| Call { right, with_notice: noticed.then_some(index), latest }))
            .with(noticed.then(|| Notice::new(contract, market)))
            .with([OnDefault::new(contract, redemption, converts_until)])
            .with(contract.takeover)
            .with([redemption]);
        let life =
            Window { from: 0.0, to: market.senior().map_or(contract.maturity, |senior| senior.maturity) };
        let terms = Self::of(clauses, market, Hints::new(contract.maturity, redemption.parity_per_x()), life);
        Self { notice_breaks: if noticed { notice::breaks(contract, market) } else { Vec::new() }, ..terms }
    }

    /// Those of the bond once it has been called at `time`, until it settles.
    fn called(
        contract: &'a Contract,
        market: &Market<'_>,
        counted: Counted,
        call: &Right,
        time: f64,
    ) -> Self {
        let to = (time + contract.call_notice).min(contract.maturity);
        let (life, redemption) =
            (Window { from: time.min(to.next_down()), to }, Redemption::new(contract, market, counted));
        let clauses = Clauses::default()
            .with([Coupon(contract)])
            .with(CouponsMadeWhole::new(contract).filter(|_| call.make_whole))
            .with([Conversion::throughout(life)])
            .with([OnDefault::new(contract, redemption, f64::INFINITY)])
            .with([Settlement { at: to, price: call.price_at(time) }]);
        let mut hints = Hints::new(to, redemption.parity_per_x());
        redemption.declare(&mut hints);
        Self::of(clauses, market, hints, life)
    }

    fn of(Clauses(clauses): Clauses<'a>, market: &Market<'_>, mut hints: Hints, life: Window) -> Self {
        clauses.iter().for_each(|clause| clause.declare(&mut hints));
        let mut by_end: Vec<usize> = (0..clauses.len()).collect();
        by_end.sort_by(|&a, &b| clauses[b].life().to.total_cmp(&clauses[a].life().to));
        let timeline = Timeline::new(market, &hints, life);
        Self { parity_per_x: hints.parity_per_x, timeline, hints, clauses, by_end, notice_breaks: Vec::new() }
    }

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

impl Live<'_> {
    pub fn go_back_to(&mut self, time: f64) {
        let Terms { clauses, by_end, .. } = self.terms;
        let newly = by_end[self.reached..].iter().take_while(|&&index| clauses[index].life().to >= time);
        let before = self.indices.len();
        self.indices.extend(newly);
        self.reached += self.indices.len() - before;
        self.indices.retain(|&index| clauses[index].life().from <= time);
        self.indices.sort_unstable();
    }

    fn clauses(&self) -> impl Iterator<Item = &dyn Term> {
        self.indices.iter().map(|&index| &*self.terms.clauses[index] as &dyn Term)
    }

    /// Overwrites `offers` with those of this moment.
    pub fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        offers.clear();
        self.clauses().for_each(|clause| clause.offer(now, offers));
        offers.keep_cheapest_calls();
    }

    /// What the bond pays a year at `x`.
    pub fn income(&self, now: &Now<'_>, offers: &Offers, x: f64) -> Income {
        self.clauses().fold(Income::default(), |sum, clause| sum.plus(clause.income(now, offers, x)))
    }

    /// What the bond pays on a date.
    pub fn event(&self, now: &Now<'_>) -> Event {
        let mut event = Event::default();
        self.clauses().for_each(|clause| clause.on_date(now, &mut event));
        event
    }
}
