//! The notice period. A called bond is a deal of its own, from the notice to its settlement.

use super::coupon::yearly;
use super::{Ending, Event, Hints, Model, Now, Offers, Term};
use crate::deal::resolved::{Contract, Dividend, Period, Right, SAME_TIME, Window};
use crate::pricing::market::Market;

/// A call's worth jumps, or bends, where its notice starts or ceases to take in a payment. So a called bond
/// is solved this much, in years, inside such times, so that rounding never decides the side.
const INSIDE: f64 = 1e-7;

/// Over a change of less than this in its shape, a called bond is straight enough in time for the price, though not
/// for theta.
const STRAIGHT: f64 = 0.02;

/// The gaps between samples, for each unit of resolution, that a whole bend takes. The second is for the stretch that
/// starts today, whose error nothing smooths away.
const FOR_BENDS: [f64; 2] = [2.0, 4.0];

/// About how many points a year a called bond may drift by, for all that is not its price or its coupon.
const RATES: f64 = 0.3;

/// The notice, as a term of the bond that may be called.
pub(super) struct Notice {
    /// The times at which something starts to fall within it.
    dates: Vec<f64>,
    length: f64,
    /// The lowest call price, if a call can be made near it, where the notice rounds the cap's corner off.
    corner: Option<f64>,
    /// Whether a call can be made near where a called holder starts to convert early, for the sake of a yield. With few
    /// steps that starts too low, and all grids agree that the call is worth parity.
    meets_boundary: bool,
}

/// The dates of all that a called bond is paid, or misses.
fn payments<'a>(contract: &'a Contract, market: &'a Market<'_>) -> impl Iterator<Item = f64> + 'a {
    let coupons = contract.coupons.periods.iter().flat_map(|period| [period.start, period.end]);
    coupons
        .chain(market.payment_times())
        .chain(contract.ratio_steps.iter().map(|step| step.0))
        .chain([contract.maturity])
}

impl Notice {
    pub fn new(contract: &Contract, market: &Market<'_>) -> Self {
        let reach = 2.0 * market.volatility * contract.call_notice.sqrt();
        let near = contract
            .calls
            .iter()
            .filter(|call| call.count.is_none() && call.trigger < call.price * (1.0 + reach));
        let corner = near.map(|call| call.price * (1.0 + 0.25 * reach)).reduce(f64::min);
        let is_near_boundary =
            |call: &Right| call.count.is_none() && call.trigger < call.price * (1.5 * reach).exp();
        Self {
            dates: payments(contract, market).map(|time| time - contract.call_notice).collect(),
            length: contract.call_notice,
            corner,
            meets_boundary: market.has_carry() && contract.calls.iter().any(is_near_boundary),
        }
    }
}

impl Term for Notice {
    fn declare(&self, hints: &mut Hints) {
        hints.dates_if_callable.extend(&self.dates);
        hints.notice = self.length;
        hints.notice_is_sharp = self.corner.is_some() || self.meets_boundary;
        hints.sharp.extend(self.corner.map(|parity| (parity, 0.25 * self.length)));
    }
}

/// The end of a called bond: the better of the price with accrued interest, and the shares.
pub(super) struct Settlement {
    pub at: f64,
    /// The call's clean price on the day of the notice.
    pub price: f64,
    pub pays_accrued: bool,
}

impl Term for Settlement {
    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        if now.is_on_date() && now.time == self.at {
            let accrual = if self.pays_accrued { offers.accrual } else { 0.0 };
            // Cash that is promised for later is always risky.
            offers.issuer_may_call(offers.made_whole(self.price, accrual, true), 0.0, None);
        }
    }

    fn on_date(&self, now: &Now<'_>, event: &mut Event<'_>) {
        event.ending = (now.time == self.at).then_some(Ending::Called);
    }
}

/// The times at which one call's worth is smooth, and how to sample it there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stretch {
    pub times: Window,
    /// About how many times over the called bond changes its shape.
    change: f64,
    /// How much of that is in bends, which a cubic does not follow.
    bends: f64,
}

impl Stretch {
    /// A step belongs to the stretch that it came through, and a date to the one that follows it.
    fn time_of(now: &Now<'_>) -> f64 {
        now.time + if now.time == now.span.from { SAME_TIME } else { -SAME_TIME }
    }

    pub fn holds(&self, now: &Now<'_>) -> bool {
        (self.times.from..=self.times.to).contains(&Self::time_of(now))
    }

    pub fn starts_today(&self) -> bool {
        self.times.from == 0.0
    }

    /// The times to solve for, rising, and closer towards the ends. The error of a cubic through them falls
    /// as the square of the `resolution`, as do the grid's. A bend needs more of them for that.
    pub fn samples(&self, resolution: usize) -> Vec<f64> {
        let (first, length) = (self.times.from + INSIDE, self.times.to - self.times.from - 2.0 * INSIDE);
        if length < INSIDE {
            return vec![first];
        }
        let starts_today = self.starts_today();
        let gaps = if self.change < STRAIGHT && resolution < 8 && !starts_today {
            1.0
        } else {
            let smooth = (0.7 + self.change) * (1.5 * resolution as f64).sqrt();
            let bent = FOR_BENDS[usize::from(starts_today)] * self.bends.sqrt() * resolution as f64;
            smooth.max(bent).round().clamp(2.0, 200.0)
        };
        let share = |index: usize| 0.5 - 0.5 * (std::f64::consts::PI * index as f64 / gaps).cos();
        (0..=gaps as usize).map(|index| first + length * share(index)).collect()
    }
}

/// The times at which the worth of a called bond may jump or bend, in order.
pub(super) fn breaks(contract: &Contract, market: &Market<'_>) -> Vec<f64> {
    let dates = payments(contract, market).chain(market.knots()).chain(market.rates.knots());
    let mut breaks: Vec<f64> = dates.flat_map(|time| [time - contract.call_notice, time]).collect();
    breaks.sort_by(f64::total_cmp);
    breaks
}

impl Model<'_> {
    /// The least that a firm's bond is taken to be worth when called at `time`: half-way from what it recovers to the
    /// call's price.
    ///
    /// Just above the barrier it climbs to that price faster than any mesh can follow, and the ripples would pass for
    /// cheap calls. So close to the barrier the bond is worth less than this if it is not called.
    pub fn least_called(&self, call: usize, time: f64) -> Option<f64> {
        let price = self.deal.contract.calls[call].price_at(time);
        self.market
            .firm
            .filter(|_| self.market.absorption.is_none())
            .map(|firm| price.min(0.5 * (firm.recovery + price)))
    }

    /// The stretch that holds `now`, for the call with the given index.
    pub fn notice_stretch(&self, call: usize, now: &Now<'_>) -> Stretch {
        let (contract, breaks) = (&self.deal.contract, &self.terms.notice_breaks);
        let (call, time) = (&contract.calls[call], Stretch::time_of(now));
        let last = call.window.to.min(contract.maturity - contract.call_notice);
        if time > last {
            return Stretch { times: Window { from: last, to: last + INSIDE }, change: 0.0, bends: 0.0 };
        }
        let next = breaks.partition_point(|&known| known < time);
        let from = next.checked_sub(1).map_or(0.0, |before| breaks[before]).max(call.window.from);
        let to = breaks.get(next).map_or(last, |&known| known.min(last));

        let length = contract.call_notice;
        let width = 100.0 * self.market.volatility * length.sqrt();
        let coupon = self.terms.hints.dated_coupons.at(0.05) / contract.maturity;
        let drift = (to - from) * (coupon + call.accretion * call.price).abs();
        // A dividend within the notice is converted for, and the sooner it comes the less that gives up.
        let falls_within = |time: f64| to - INSIDE < time && time < from + length + INSIDE;
        let within = |dividend: &&Dividend| falls_within(dividend.at);
        let points = |dividend: &Dividend| {
            100.0 * (dividend.fraction + dividend.amount / self.market.unit / self.market.spot)
        };
        let dividends: f64 = self.market.dividends.iter().filter(within).map(points).sum();
        // A small coupon is worth the yield that waiting for it gives up only from some day on, which is a bend.
        let given_up = 1.5 * call.trigger.max(call.price) * self.market.dividend_yield * length;
        let bends = |period: &Period| {
            let coupon = yearly(period).at(self.market.rates.law.rate) * period.accrual;
            falls_within(period.end) && 0.0 < coupon && coupon < given_up
        };
        let bend = if contract.coupons.periods.iter().any(bends) { 1.5 } else { 0.0 };
        let nearing = ((3.0 * dividends / width).min(1.0) + bend) * (to - from) / length;
        Stretch {
            times: Window { from, to },
            change: (drift + RATES * (to - from)) / width + nearing,
            bends: nearing,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Deal;

    /// Through the notice a holder at 150 gives up 0.6 points of yield.
    #[test]
    fn only_a_coupon_below_the_yield_given_up_bends_a_called_bond() {
        let bends = |rate: f64| {
            let text = format!(
                "bond = {{ face = 100, maturity = 3, conversion_ratio = 1, call_notice_days = 30, \
                 calls = [{{ price = 100 }}], coupon = {{ rate = {rate}, frequency = 1 }} }}\n\
                 share = {{ price = 100, volatility = 0.3, dividend_yield = 0.05 }}\nrates = {{ rate = 0.03 }}"
            );
            let deal: Deal = text.parse().unwrap();
            let model = Model::new(deal.resolved());
            model.notice_stretch(0, &Now::on(&model.market, 0.95)).bends
        };
        assert!(bends(0.005) > 0.0 && bends(0.01) == 0.0);
    }
}
