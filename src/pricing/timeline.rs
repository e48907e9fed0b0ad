//! The dates on which something happens, and the spans between them.

use super::model::Model;
use crate::deal::resolved::{Coupons, SAME_TIME, Underlying, Window};

/// What is paid on one date, in this order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Date {
    pub time: f64,
    /// The year fractions that the senior and the convertible coupon pay.
    pub senior_accrual: f64,
    pub accrual: f64,
    /// Dividends and repayments take x to `kept · x − paid`.
    pub kept: f64,
    pub paid: f64,
}

/// The dates from today to the last maturity, in order. Span `k` runs from date `k` to date `k + 1`.
#[derive(Clone, Debug)]
pub(super) struct Timeline {
    pub dates: Vec<Date>,
    /// The index of the convertible's maturity.
    pub maturity: usize,
}

impl Timeline {
    pub fn new(model: &Model<'_>) -> Self {
        let contract = model.contract;
        let horizon = model.senior().map_or(contract.maturity, |senior| senior.maturity);
        let (dividends, repayments) = match &model.deal.underlying {
            Underlying::Firm(firm) => (&firm.dividends, &firm.repayments[..]),
            Underlying::Share(share) => (&share.dividends, &[][..]),
        };
        let no_coupons = Coupons::default();
        let senior_coupons = model.senior().map_or(&no_coupons, |senior| &senior.coupons);
        let windows =
            contract.calls.iter().chain(&contract.puts).map(|right| right.window).chain(contract.conversion);

        let mut times = vec![0.0, contract.maturity, horizon];
        times.extend(windows.flat_map(|Window { from, to }| [from, to]));
        times.extend(contract.coupons.periods.iter().flat_map(|period| [period.start, period.end]));
        times.extend(senior_coupons.periods.iter().map(|period| period.end));
        times
            .extend(dividends.iter().map(|dividend| dividend.at).chain(repayments.iter().map(|paid| paid.0)));
        times.retain(|time| (0.0..=horizon).contains(time));
        times.sort_by(f64::total_cmp);
        times.dedup();
        if contract.call_notice > 0.0 {
            // A call's worth jumps where its notice starts to take in a coupon, or maturity.
            let ends = contract.coupons.periods.iter().map(|period| period.end).chain([contract.maturity]);
            for time in ends.map(|end| end - contract.call_notice) {
                let callable =
                    contract.calls.iter().any(|call| call.window.from < time && time < call.window.to);
                let next = times.partition_point(|&known| known < time - SAME_TIME);
                if callable && times[next] > time + SAME_TIME {
                    times.insert(next, time);
                }
            }
        }

        let index = |time: f64| times.partition_point(|&known| known < time);
        let mut dates: Vec<Date> = times
            .iter()
            .map(|&time| Date { time, senior_accrual: 0.0, accrual: 0.0, kept: 1.0, paid: 0.0 })
            .collect();
        for period in &contract.coupons.periods {
            dates[index(period.end)].accrual += period.accrual;
        }
        for period in &senior_coupons.periods {
            dates[index(period.end)].senior_accrual += period.accrual;
        }
        let payments = dividends.iter().map(|dividend| (dividend.at, dividend.fraction, dividend.amount));
        for (time, fraction, amount) in
            payments.chain(repayments.iter().map(|&(time, amount)| (time, 0.0, amount)))
        {
            if let Some(date) = dates.get_mut(index(time)) {
                date.kept *= 1.0 - fraction;
                date.paid = date.paid * (1.0 - fraction) + amount / model.unit;
            }
        }
        Self { maturity: index(contract.maturity), dates }
    }

    pub fn spans(&self) -> impl Iterator<Item = Window> {
        self.dates.windows(2).map(|pair| Window { from: pair[0].time, to: pair[1].time })
    }

    pub fn horizon(&self) -> f64 {
        self.dates[self.dates.len() - 1].time
    }
}
