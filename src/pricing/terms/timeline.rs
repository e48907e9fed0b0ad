//! The dates on which something happens, and the spans between them.

use super::hints::{Change, Hints};
use crate::deal::DAYS_A_YEAR;
use crate::deal::resolved::{SAME_TIME, Window};
use crate::pricing::market::Market;

/// So many spans in a row, none longer than this in years, are dense monitoring dates.
const DENSE_DATES: usize = 12;
const SHORT_SPAN: f64 = 12.0 / DAYS_A_YEAR;

/// One date, and what the market pays out of x on it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Date {
    pub time: f64,
    /// The year fraction that the senior coupon pays.
    pub senior_accrual: f64,
    /// Dividends and repayments take x to `kept · x − paid`.
    pub kept: f64,
    pub paid: f64,
    /// Whether the equation changes.
    pub new_equation: bool,
    /// Whether the convertible pays a coupon.
    pub coupon: bool,
    /// Whether a right starts or lapses.
    pub right: bool,
    /// Whether a close is tested against a trigger, or the conversion ratio is revised.
    sharp: bool,
    /// Whether the terms have anything but a close on it.
    is_event: bool,
    /// Whether the issuer, and the holder, may end the bond for cash in the span before the date.
    pub callable: bool,
    pub puttable: bool,
    /// Whether a call with a trigger is open on it.
    has_trigger: bool,
    /// Whether the span before it is one of many short ones in a row.
    pub dense: bool,
}

impl Date {
    pub fn pays_dividend(&self) -> bool {
        self.kept < 1.0 || self.paid > 0.0
    }

    pub fn without_payments(self) -> Self {
        Self { senior_accrual: 0.0, kept: 1.0, paid: 0.0, coupon: false, ..self }
    }

    pub fn pays(&self) -> bool {
        self.coupon || self.senior_accrual > 0.0 || self.pays_dividend()
    }

    /// Whether the price jumps, as where a trigger is met, by more than the even steps between dense dates can smooth.
    pub fn jumps(&self) -> bool {
        self.has_trigger && (self.coupon || self.pays_dividend())
            || (self.has_trigger || self.sharp) && !self.dense
    }

    /// Whether the price gains a kink, or a jump.
    pub fn is_rough(&self) -> bool {
        self.right || self.sharp || self.pays_dividend() || self.coupon && self.callable
    }
}

/// The dates from a start, which is mostly today, to the last maturity. Span `k` runs from date `k` to date `k + 1`.
#[derive(Clone, Debug)]
pub(crate) struct Timeline {
    pub dates: Vec<Date>,
    /// The index of the convertible's maturity.
    pub maturity: usize,
    /// Whether the senior bond matures on the last date.
    pub senior_matures: bool,
}

impl Timeline {
    /// The dates within `life`.
    pub(super) fn new(market: &Market<'_>, hints: &Hints, life: Window) -> Self {
        let within = |time: &f64| life.from < *time && *time <= life.to;
        let senior_periods = market.senior().map_or(&[][..], |senior| &senior.coupons.periods);
        let dividends =
            market.dividends.iter().map(|dividend| (dividend.at, dividend.fraction, dividend.amount));
        let payments = dividends.chain(market.repayments().iter().map(|&(time, amount)| (time, 0.0, amount)));

        let changes = hints.dates.iter().copied().chain(market.knots().map(|time| (time, Change::Equation)));
        let changes: Vec<_> = changes.filter(|change| within(&change.0)).collect();

        let mut times = vec![life.from, hints.maturity, life.to];
        times.extend(changes.iter().map(|change| change.0).chain(market.payment_times().filter(within)));
        times.sort_by(f64::total_cmp);
        times.dedup();
        for &time in &hints.dates_if_callable {
            let callable = hints.issuer_windows.iter().any(|window| window.from < time && time < window.to);
            let next = times.partition_point(|&known| known < time - SAME_TIME);
            if callable && times[next] > time + SAME_TIME {
                times.insert(next, time);
            }
        }

        let index = |time: f64| times.partition_point(|&known| known < time);
        let mut dates: Vec<Date> =
            times.iter().map(|&time| Date { time, kept: 1.0, ..Date::default() }).collect();
        for &(time, change) in &changes {
            let date = &mut dates[index(time)];
            date.new_equation |= change == Change::Equation;
            date.sharp |= matches!(change, Change::Close | Change::Revision);
            date.is_event |= change != Change::Close;
            date.coupon |= change == Change::Coupon;
            date.right |= change == Change::Right;
        }
        let after_start = |window: &Window| index(window.from.next_up())..index(window.to.next_up());
        hints.issuer_windows.iter().flat_map(after_start).for_each(|date| dates[date].callable = true);
        hints.holder_windows.iter().flat_map(after_start).for_each(|date| dates[date].puttable = true);
        for window in &hints.trigger_windows {
            dates[index(window.from)..=index(window.to)].iter_mut().for_each(|date| date.has_trigger = true);
        }
        let lengths: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut first = 1;
        for run in lengths.chunk_by(|a, b| a.max(*b) <= SHORT_SPAN) {
            dates[first..][..run.len()].iter_mut().for_each(|date| date.dense = run.len() >= DENSE_DATES);
            first += run.len();
        }
        for period in senior_periods.iter().filter(|period| within(&period.end)) {
            dates[index(period.end)].senior_accrual += period.accrual;
        }
        for (time, fraction, amount) in payments.filter(|payment| within(&payment.0)) {
            let date = &mut dates[index(time)];
            date.kept *= 1.0 - fraction;
            date.paid = date.paid * (1.0 - fraction) + amount / market.unit;
        }
        let senior_matures = market.senior().is_some_and(|senior| senior.maturity == life.to);
        Self { maturity: index(hints.maturity), dates, senior_matures }
    }

    /// The date that a `time` within the timeline all but falls on, or else that time.
    pub fn snapped(&self, time: f64) -> f64 {
        let next = self.dates[self.dates.partition_point(|date| date.time < time - SAME_TIME)].time;
        if next <= time + SAME_TIME { next } else { time }
    }

    /// The span that ends on a date.
    pub fn span_before(&self, date: usize) -> Window {
        Window { from: self.dates[date - 1].time, to: self.dates[date].time }
    }

    /// The earliest date, from the time `earliest` on, between which and a `date` the terms have only closes.
    pub fn only_closes_since(&self, date: usize, earliest: f64) -> f64 {
        let mut since = self.dates[date].time;
        for before in self.dates[..date].iter().rev().take_while(|before| before.time >= earliest) {
            since = before.time;
            if before.is_event {
                break;
            }
        }
        since
    }

    /// The usual length of the spans between dense dates, if there are any.
    pub fn dense_gap(&self) -> Option<f64> {
        let dense = self.dates.windows(2).filter(|pair| pair[1].dense);
        let mut lengths: Vec<f64> = dense.map(|pair| pair[1].time - pair[0].time).collect();
        let middle = lengths.len() / 2;
        (!lengths.is_empty())
            .then(|| lengths.select_nth_unstable_by(middle, f64::total_cmp).1.max(0.25 / DAYS_A_YEAR))
    }

    pub fn horizon(&self) -> f64 {
        self.dates[self.dates.len() - 1].time
    }
}
