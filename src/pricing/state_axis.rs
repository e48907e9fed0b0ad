//! Where the nodes of the firm-value or share-price axis go.
//!
//! The widths and weights of the foci were chosen to minimise error for work over seeded random deals.
//! The minimum is broad: a factor of 1.5 in any one changes the error by a few percent.

use super::model::{Model, yearly};
use super::rate_axis::RateAxis;
use super::short_rate::decayed_time;
use super::timeline::Timeline;
use crate::pde::axis::{Focus, Stretch};

/// Cells of the base grid for each unit of a stretch's length.
const CELLS_A_UNIT: f64 = 3.6;

/// A stretch of the axis, and the x at which it starts.
type Piece = (f64, Stretch);

#[derive(Clone, Debug)]
pub(super) struct StateAxis {
    /// Nodes are placed in ln(x + offset), so that the axis can reach zero.
    offset: f64,
    /// From the senior barrier to the convertible's, if they differ; and from there up.
    below: Option<Piece>,
    above: Piece,
    /// The values of x that the deal is likely to reach.
    pub likely: (f64, f64),
}

/// The values of x at which the bond's terms bend its price.
struct Landmarks {
    conversion: Option<f64>,
    /// The lowest and the highest at which a call forces conversion.
    calls: Option<(f64, f64)>,
    /// Where the firm can just repay its debts.
    distress: Option<f64>,
}

impl Landmarks {
    fn new(model: &Model<'_>) -> Self {
        let (contract, principal) = (model.contract, model.principal());
        let strike = |parity: f64, dilution: f64| (dilution > 0.0).then(|| parity / dilution + principal);
        let redeemed = if contract.redemption > 0.0 { contract.redemption } else { 100.0 };
        let calls =
            || contract.calls.iter().filter_map(|call| strike(call.price.max(call.trigger), model.dilution));
        Self {
            conversion: strike(redeemed, model.dilution)
                .or(strike(redeemed, model.mandatory_dilution.unwrap_or(0.0))),
            calls: calls().reduce(f64::min).zip(calls().reduce(f64::max)),
            distress: model.firm.map(|_| principal + 100.0),
        }
    }
}

impl StateAxis {
    /// An axis that goes about `reach` standard deviations from the spot, or to a barrier.
    pub fn new(model: &Model<'_>, timeline: &Timeline, rate: Option<&RateAxis>, reach: f64) -> Self {
        let (own, longest) =
            (Travel::new(model, rate, model.contract.maturity), Travel::new(model, rate, timeline.horizon()));
        let (spot, principal, barrier) = (model.spot, model.principal(), model.barrier());
        let (Landmarks { conversion, calls, distress }, drain) =
            (Landmarks::new(model), Drain::new(model, timeline));
        // A wild x spends its time far down, where the price still bends.
        let depth = (1.5 - own.deviation).clamp(-7.0, 0.0).exp();
        let offset = 0.02 * depth * [conversion, distress].into_iter().flatten().fold(spot, f64::min);
        let scaled = |x: f64| (x + offset).ln();

        // The top is far above all that bends the price, or else out of the spot's reach.
        let farthest =
            [calls.map(|calls| calls.1), conversion, distress].into_iter().flatten().fold(spot, f64::max);
        let straight =
            scaled(farthest + drain.cash) + 0.7 * reach * own.deviation + own.drift.abs() - drain.kept.ln();
        let mut high = straight.min(scaled(spot) + own.rise(reach)).max(scaled(spot) + 1e-3);
        let lowest = spot * drain.kept * (-own.fall(reach)).exp() - drain.cash;
        let mut low = if lowest < barrier + offset { barrier } else { lowest };
        if model.senior().is_some() {
            let safe = scaled(spot.max(principal + drain.cash))
                + (0.6 * reach * longest.deviation).min(longest.rise(reach));
            (low, high) = (barrier, high.max(safe));
        }

        let scale = own.deviation.min(0.8) + 0.5 * own.drift.abs();
        let centre = scaled(spot) + 0.3 * own.drift;
        let mut foci = vec![Focus { centre, width: 0.35 * scale, weight: 1.0 }];
        let marks = [
            (conversion, 0.25, 0.5),
            (calls.map(|calls| calls.0), 0.15, 0.3),
            (distress, 0.4, 0.4),
            ((barrier > 0.0).then_some(barrier), 0.15, 0.3),
        ];
        foci.extend(marks.into_iter().filter_map(|(x, width, weight)| {
            let distance = (scaled(x?) - centre) / (own.deviation + own.drift.abs());
            Some(Focus {
                centre: scaled(x?),
                width: width * scale,
                weight: weight * (-0.25 * distance * distance).exp(),
            })
        }));
        let soon = first_kink(model, timeline).map(|time| model.volatility * time.sqrt());
        if let Some(soon) = soon.filter(|&soon| soon < 0.3 * scale) {
            foci.push(Focus { centre: scaled(spot), width: soon.max(0.01 * scale), weight: 0.35 });
        }
        if model.senior().is_some() {
            foci.push(Focus { centre: scaled(principal), width: longest.deviation.min(1.5), weight: 0.3 });
        }
        let total: f64 = foci.iter().map(|focus| focus.weight).sum();
        foci.iter_mut().for_each(|focus| focus.weight /= total);

        let piece = |low: f64, high: f64| (low, Stretch::new(scaled(low), high, &foci));
        let senior_barrier = model.firm.map_or(0.0, |firm| firm.senior_barrier);
        let two_barriers = model.senior().is_some() && scaled(barrier) > scaled(senior_barrier) + 1e-9;
        let range = (2.0 * own.deviation + own.drift.abs()).min(1.2).exp();
        Self {
            offset,
            below: two_barriers.then(|| piece(senior_barrier, scaled(barrier))),
            above: piece(low, high),
            likely: (spot / range.powi(2), spot * range),
        }
    }

    /// The convertible's cells on the base grid.
    pub fn base_cells(&self) -> usize {
        (CELLS_A_UNIT * self.above.1.length()).ceil().max(8.0) as usize
    }

    /// The cells below the convertible's barrier that match so many above it.
    pub fn cells_below(&self, cells: usize) -> usize {
        let share = self.below.as_ref().map_or(0.0, |below| below.1.length() / self.above.1.length());
        (share * cells as f64).ceil() as usize
    }

    /// The convertible's nodes.
    pub fn nodes(&self, cells: usize) -> Vec<f64> {
        let top = self.above.1.at(self.above.1.length()).exp() - self.offset;
        self.lower_ends(&self.above, cells).chain([top]).collect()
    }

    /// The nodes that only the senior bond has.
    pub fn nodes_below(&self, cells: usize) -> impl Iterator<Item = f64> {
        self.below.iter().flat_map(move |below| self.lower_ends(below, cells))
    }

    fn lower_ends<'a>(&'a self, (low, stretch): &'a Piece, cells: usize) -> impl Iterator<Item = f64> {
        [*low].into_iter().chain(stretch.inner(cells).map(|scaled| scaled.exp() - self.offset))
    }
}

/// The first time after today at which the price gains a kink.
fn first_kink(model: &Model<'_>, timeline: &Timeline) -> Option<f64> {
    let contract = model.contract;
    let windows =
        contract.calls.iter().chain(&contract.puts).map(|right| right.window).chain(contract.conversion);
    let callable =
        |time: f64| contract.calls.iter().any(|call| call.window.from < time && time <= call.window.to);
    let paying = timeline
        .dates
        .iter()
        .find(|date| date.kept < 1.0 || date.paid > 0.0 || date.accrual > 0.0 && callable(date.time));
    let times = windows.flat_map(|window| [window.from, window.to]).chain(paying.map(|date| date.time));
    times.filter(|&time| time > 0.0).min_by(f64::total_cmp)
}

/// How far ln x goes in a given time.
struct Travel {
    deviation: f64,
    /// The growth of x's mean.
    drift: f64,
}

impl Travel {
    fn new(model: &Model<'_>, rate: Option<&RateAxis>, time: f64) -> Self {
        let (mean, deviation) = rate.map_or((0.0, 0.0), |rate| (rate.mean, rate.deviation));
        let from_rate = deviation * (time * decayed_time(0.5 * model.rates.law.reversion, time)).sqrt() * 0.7;
        let own = model.volatility * time.sqrt();
        let growth = mean + model.rates.mean_path(0.0, time) + model.hazard().1 - model.dividend_yield;
        let covariance = 2.0 * model.rates.law.correlation.max(0.0) * own * from_rate;
        Self {
            deviation: (own * own + covariance + from_rate * from_rate).sqrt().max(1e-5),
            drift: growth * time,
        }
    }

    /// A rise so unlikely that what lies beyond it does not matter. However wild x is, the chance that it
    /// rises by a given factor is at most the inverse of that factor.
    fn rise(&self, reach: f64) -> f64 {
        self.drift.clamp(0.0, 30.0) + (reach * self.deviation).min(0.5 * reach * reach + 2.0)
    }

    fn fall(&self, reach: f64) -> f64 {
        (-self.drift).max(0.0) + (reach + 0.5 * self.deviation) * self.deviation
    }
}

/// What payments take out of x in the convertible's life, at most.
struct Drain {
    kept: f64,
    cash: f64,
}

impl Drain {
    fn new(model: &Model<'_>, timeline: &Timeline) -> Self {
        const HIGH_RATE: f64 = 0.25;
        let dates = &timeline.dates[..=timeline.maturity];
        let mut cash = dates.iter().map(|date| date.paid).sum::<f64>()
            + model.outflow().at(HIGH_RATE).max(0.0) * model.contract.maturity;
        if model.firm.is_some() {
            cash += yearly(&model.contract.coupons, 100.0).at(HIGH_RATE).max(0.0)
                * dates.iter().map(|date| date.accrual).sum::<f64>();
        }
        Self { kept: dates.iter().map(|date| date.kept).product::<f64>().max(1e-6), cash }
    }
}
