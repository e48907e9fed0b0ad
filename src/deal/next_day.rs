//! A deal on the next calendar day, at an unchanged market.

use super::calendar::clock::{Clock, DAY};
use super::keys::limits::{Checked, refuse, tidy};
use super::resolved::{Contract, Period, Resolved, SAME_TIME, Underlying, Window};
use super::{Deal, DealSpec};

/// The life that is left to a bond on the day that it matures, in years. It is too short for anything to move.
const LAST_MOMENT: f64 = 100.0 * SAME_TIME;
use crate::error::Result;

impl Deal {
    /// The bond's terms are a day nearer. Prices, volatilities and the curves' quotes are today's.
    ///
    /// The calendar's past closes mean nothing in the result: today's close must be added to today's past.
    pub(crate) fn next_day(&self) -> Result<Resolved> {
        if self.resolved.contract.maturity <= DAY + SAME_TIME {
            return Ok(self.resolved.at_maturity());
        }
        let mut spec = DealSpec { elapsed: DAY, ..self.settled_by(1)? };
        let resolve = |spec: &DealSpec| Deal::try_from(spec.clone()).map(|deal| deal.resolved);
        resolve(&spec).or_else(|error| {
            // Tomorrow's trade would settle too late, so it is quoted for the day of maturity.
            spec.settlement_days.take().ok_or(error)?;
            let mut next = resolve(&spec)?;
            next.calendar.settlement = next.contract.maturity;
            Ok(next)
        })
    }

    /// The deal's keys with its date so many `days` on, and with what those days settle at an unchanged market. Times in
    /// years are still from today.
    pub(super) fn settled_by(&self, days: u32) -> Checked<DealSpec> {
        let (mut spec, elapsed) = (self.spec.clone(), f64::from(days) * DAY);
        let (Resolved { contract, calendar, .. }, mut clock) =
            (&self.resolved, Clock::new(spec.valuation_date));
        if let Some(date) = &mut spec.valuation_date {
            let last = || refuse("valuation_date", *date, "before the calendar's last day");
            *date = clock.date(elapsed).ok_or_else(last)?;
        }
        let Some(bond) = &mut spec.bond else { return Ok(spec) };
        if let Some((stated, contingent)) = bond.conversion.first_mut().zip(contract.contingent) {
            let parity = 100.0 * contract.ratio * calendar.share_price.unwrap_or(0.0) / contract.face;
            stated.trigger_met = match calendar.quarter_ends.iter().rfind(|&&end| end <= elapsed + SAME_TIME)
            {
                None => Some(contingent.met),
                Some(&end) if end < elapsed - SAME_TIME => Some(tidy(parity).0 >= contingent.trigger),
                // The new day's own close decides.
                Some(_) => None,
            };
        }
        // A period that begins in between has been fixed at today's forward rate.
        let holds = contract.coupons.periods.iter().find(|period| period.end > elapsed + SAME_TIME);
        if let Some((coupon, (start, rate))) =
            bond.coupon.as_mut().zip(holds.and_then(|period| period.fixing))
        {
            coupon.current_rate = (start == 0.0 || start < elapsed - SAME_TIME).then_some(rate);
        }
        // The price of a right that opens whenever today is has accreted.
        let calls = bond.calls.iter_mut().map(|call| (call.when(), &mut call.price, call.end_price));
        let puts = bond.puts.iter_mut().map(|put| (put.when(), &mut put.price, put.end_price));
        for (when, price, end_price) in calls.chain(puts).filter(|right| !right.0.has_start()) {
            let end = when.to.map_or(Ok(contract.maturity), |end| clock.years("", end))?;
            if let Some((price, end_price)) = price.as_mut().zip(end_price) {
                *price = if elapsed < end - SAME_TIME {
                    *price * (end_price / *price).powf(elapsed / end)
                } else {
                    end_price
                };
            }
        }
        Ok(spec)
    }
}

impl Resolved {
    /// The deal just before it pays its last coupon and is redeemed or converted.
    pub(crate) fn at_maturity(&self) -> Self {
        let (mut deal, contract) = (self.clone(), &self.contract);
        let last = contract.coupons.periods.last().map(|&period| Period {
            start: 0.0,
            end: LAST_MOMENT,
            paid: LAST_MOMENT + period.paid - period.end,
            accrual_at_start: period.accrual,
            ..period
        });
        let converts = contract.conversion.iter().any(|window| window.to == contract.maturity);
        deal.contract = Contract {
            maturity: LAST_MOMENT,
            redemption_paid: LAST_MOMENT + contract.redemption_paid - contract.maturity,
            conversion: Vec::from_iter(converts.then_some(Window { from: 0.0, to: LAST_MOMENT })),
            ratio: contract.ratio_steps.last().map_or(contract.ratio, |step| step.1),
            ratio_steps: Vec::new(),
            calls: Vec::new(),
            puts: Vec::new(),
            resets: Vec::new(),
            contingent: None,
            ..deal.contract
        };
        deal.contract.coupons.periods = last.into_iter().collect();
        (deal.calendar.closes, deal.calendar.settlement) = (Vec::new(), 0.0);
        deal
    }

    /// The coupons that a buyer gets today, and no longer gets in the `next` deal, `elapsed` years later. They are in points.
    pub(crate) fn coupons_lost_by(&self, next: &Self, elapsed: f64, short_rate: f64) -> f64 {
        let amount = |period: &Period| 100.0 * (period.fixed + period.floating * short_rate) * period.accrual;
        let coupons = &self.contract.coupons;
        // The last coupon is still to come on the day of maturity.
        let due = coupons.periods.partition_point(|period| period.end <= elapsed + SAME_TIME);
        let gone = std::iter::repeat_n(0.0, due.min(coupons.periods.len().saturating_sub(1)));
        let pairs = coupons
            .periods
            .iter()
            .map(amount)
            .zip(gone.chain(next.contract.coupons.periods.iter().map(amount)));
        // A floater's later coupons move a little with the curve, and those are not paid.
        let dated: f64 =
            pairs.filter(|&(now, then)| now == 0.0 || then == 0.0).map(|(now, then)| now - then).sum();
        let flow =
            100.0 * (coupons.fixed + coupons.floating * short_rate) * elapsed.min(self.contract.maturity);
        if coupons.continuous { flow } else { dated }
    }

    /// Whether a right lapses before tomorrow.
    pub(crate) fn has_lapsing_right(&self) -> bool {
        let Contract { calls, puts, conversion, .. } = &self.contract;
        calls.iter().chain(puts).map(|right| right.window).chain(conversion.iter().copied()).any(lapses)
    }

    /// The deal that goes on once today's rights have lapsed, and its resets have been decided.
    pub(crate) fn after_close(mut self) -> Self {
        let contract = &mut self.contract;
        contract.calls.retain(|right| !lapses(right.window));
        contract.puts.retain(|right| !lapses(right.window));
        contract.conversion.retain(|window| !lapses(*window));
        self.calendar.is_after_close = true;
        self
    }

    /// The deal once a reset has multiplied its ratio by `factor`. The result keeps the ratio, and has so many shares
    /// joined into one instead. So it fits the same grid.
    pub(crate) fn after_reset(mut self, factor: f64) -> Self {
        self.contract.resets.iter_mut().for_each(|reset| {
            reset.floor *= factor;
            reset.cap = reset.cap.map(|cap| cap * factor);
        });
        self.contract.protection.iter_mut().for_each(|protection| protection.threshold *= factor);
        if let Underlying::Share(share) = &mut self.underlying {
            (share.price, share.hazard_price) = (factor * share.price, factor * share.hazard_price);
            share.dividends.iter_mut().for_each(|dividend| dividend.amount *= factor);
        }
        self
    }
}

fn lapses(window: Window) -> bool {
    window.to < DAY - SAME_TIME
}
