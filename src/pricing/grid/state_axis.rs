//! Where the nodes of the firm-value or share-price axis go.
//!
//! The widths and weights of the foci were chosen to minimise error for work over seeded random deals.
//! The minimum is broad: a factor of 1.5 in any one changes the error by a few percent.

use super::rate_axis::RateAxis;
use crate::deal::DAYS_A_YEAR;
use crate::pde::axis::{Focus, Stretch};
use crate::pricing::market::{Market, decayed_time};
use crate::pricing::terms::{Date, Model};

/// Cells of the base grid for each unit of a stretch's length.
const CELLS_A_UNIT: f64 = 3.6;

/// The base grid's spacing where something happens within a short time, in deviations of x over that time.
const SHARP_SPACING: f64 = 1.4;

/// A jump within so many years of today is still steep when it is read. Its nodes are as close as for this share of
/// that time.
const FRESH_JUMP: [f64; 2] = [7.5 / DAYS_A_YEAR, 1.0 / 16.0];

/// In years. A firm that leaves its barrier sooner has no closer nodes there.
const LEAST_ESCAPE: f64 = 1.0 / DAYS_A_YEAR;

/// The fewest cells that can be solved on.
const FLAT_CELLS: usize = 4;

/// A perpetual bond's axis reaches as far as x goes in so many of its lives. With a reach of n deviations, what is further
/// off has a discounted chance of about exp(−n √(2 × this)).
const LIVES: f64 = 3.0;

const MOST_ANCHORS: usize = 32;

/// A stretch of the axis, and the x at which it starts.
type Piece = (f64, Stretch);

#[derive(Clone, Debug)]
pub(super) struct StateAxis {
    /// Nodes are placed in ln(x + offset), so that the axis can reach zero.
    offset: f64,
    /// From the senior barrier to the convertible's, if they differ; and from there up.
    below: Option<Piece>,
    above: Piece,
    /// The even coordinates above that should be nodes, since the cap starts or bends there.
    anchors: Vec<f64>,
    /// The values of x that the deal is likely to reach.
    pub likely: (f64, f64),
    /// Whether the price is the same at every x, as a straight bond's is in the share model.
    is_flat: bool,
}

impl StateAxis {
    /// An axis that goes about `reach` standard deviations from any spot whose log is within `width` of the
    /// model's, or to a barrier.
    pub fn new(model: &Model<'_>, rate: Option<&RateAxis>, reach: f64, width: f64) -> Self {
        let (market, hints, timeline) = (&model.market, &model.terms.hints, &model.terms.timeline);
        let life = model.deal.contract.life();
        let far =
            model.deal.contract.perpetual.map_or(f64::INFINITY, |perpetual| LIVES * perpetual.life.max(life));
        let [own, whole, longest] = [life, hints.maturity.min(far), timeline.horizon().min(far)]
            .map(|time| Travel::new(market, rate, time));
        let (spot, principal, barrier, drain) =
            (market.spot, market.principal(), market.barrier(), Drain::new(model));
        // The values of x at which the price bends. At the last the firm can just repay its debts.
        let conversion = hints.conversion.map(|x| x + principal);
        let calls = hints.forcing.map(|(least, most)| (least + principal, most + principal));
        let distress = market.firm.map(|_| principal + 100.0);
        // A wild x spends its time far down, where the price still bends.
        let depth = (1.5 - Travel::new(market, rate, hints.maturity).deviation).clamp(-7.0, 0.0).exp();
        let offset = 0.02 * depth * [conversion, distress].into_iter().flatten().fold(spot, f64::min);
        let scaled = |x: f64| (x + offset).ln();

        // The top is far above all that bends the price, or else out of the spot's reach.
        let farthest =
            [calls.map(|calls| calls.1), conversion, distress].into_iter().flatten().fold(spot, f64::max);
        let straight = scaled(farthest + drain.cash) + 0.7 * reach * whole.deviation + whole.drift.abs()
            - drain.kept.ln();
        let mut high =
            straight.min(scaled(spot.max(hints.raised_to)) + whole.rise(reach)).max(scaled(spot) + 1e-3)
                + width;
        let lowest =
            spot * drain.kept * (hints.ratio.lowest() - whole.fall(reach) - width).exp() - drain.cash;
        let mut low = if lowest < barrier + offset { barrier } else { lowest };
        if market.senior().is_some() {
            let safe = scaled(spot.max(principal + drain.cash))
                + (0.6 * reach * longest.deviation).min(longest.rise(reach))
                + width;
            (low, high) = (barrier, high.max(safe));
        }

        let scale = own.deviation.min(0.8) + 0.5 * own.drift.abs();
        let centre = scaled(spot) + 0.3 * own.drift;
        let mut foci = vec![Focus { centre, width: 0.35 * scale + 0.5 * width, weight: 1.0 }];
        let marks = [
            (conversion, 0.25, 0.5),
            (calls.map(|calls| calls.0), 0.15, 0.3),
            (distress, 0.4, 0.4),
            ((barrier > 0.0).then_some(barrier), 0.15, 0.3),
        ];
        let nearness =
            |x: f64| (-0.25 * ((scaled(x) - centre) / (own.deviation + own.drift.abs())).powi(2)).exp();
        foci.extend(marks.into_iter().filter_map(|(x, width, weight)| {
            Some(Focus { centre: scaled(x?), width: width * scale, weight: weight * nearness(x?) })
        }));
        let first_kink = timeline.dates[1..].iter().find(|date| date.is_rough());
        let soon = first_kink.map(|date| market.volatility * date.time.sqrt());
        if let Some(soon) = soon.filter(|&soon| soon < 0.3 * scale) {
            foci.push(Focus { centre: scaled(spot), width: soon.max(0.01 * scale).max(width), weight: 0.35 });
        }
        // Conversion may start to pay close to a trigger. Before a dated dividend it does so in a narrow band. For a yield,
        // only a cash part and a called bond feel it, or a spot beside it.
        if let Some(x) = hints
            .triggers
            .last()
            .map(|parity| parity / model.terms.parity_per_x + principal)
            .filter(|x| x.is_finite())
        {
            let felt = !market.dividends.is_empty()
                || market.has_carry() && (market.spread().is_some() || hints.notice > 0.0)
                || (x / spot).ln().abs() < 0.05 + width;
            foci.extend(felt.then(|| Focus {
                centre: scaled(x),
                width: 0.05 * scale,
                weight: 0.4 * nearness(x),
            }));
        }
        if market.senior().is_some() {
            foci.push(Focus { centre: scaled(principal), width: longest.deviation.min(1.5), weight: 0.3 });
        }
        let total: f64 = foci.iter().map(|focus| focus.weight).sum();
        foci.iter_mut().for_each(|focus| focus.weight /= total);

        // What happens within a short time is seen only by nodes as close as x moves in it.
        let per_x = model.terms.parity_per_x;
        let sharp = hints
            .sharp
            .iter()
            .map(|&(parity, time)| (parity / per_x + principal, time))
            .filter(|sharp| sharp.0.is_finite());
        // A make-whole table lifts the shares to about the call price, so cash and shares are paid in narrow bands.
        let banded = hints.ratio.on_call > 0.0 && hints.notice == 0.0 && market.has_risky_call_cash();
        let gap = timeline.dense_gap().or(banded.then_some(1.0 / DAYS_A_YEAR));
        let at_calls = calls.map(|calls| calls.0).zip(gap).filter(|_| model.terms.counts.is_empty());
        let is_fresh = |date: &&Date| date.time < FRESH_JUMP[0] && date.pays() && date.jumps();
        let fresh = timeline.dates[1..].iter().find(is_fresh).filter(|_| model.terms.counts.is_empty());
        let at_jump = hints.triggers.iter().filter_map(|parity| {
            let (x, time) = (parity / per_x + principal, fresh?.time);
            let is_near = (x / spot).ln().abs() < 3.0 * market.volatility * time.sqrt() + width;
            is_near.then_some((x, FRESH_JUMP[1] * time.max(1.0 / DAYS_A_YEAR)))
        });
        // A calm firm that drifts away from its barrier feels it only within a thin layer, which it leaves in this time.
        let escape = (0.5 * market.volatility * life / own.drift).powi(2);
        let at_barrier = (barrier > 0.0 && low == barrier && own.drift > 0.0 && escape < life)
            .then_some((barrier, escape.max(LEAST_ESCAPE)));
        // A call that waits for a close is made in a narrow band around each bend of what it pays.
        let counted_from =
            calls.filter(|_| !model.terms.counts.is_empty()).map_or(f64::INFINITY, |calls| calls.0);
        let bends =
            hints.cap_bends.iter().map(|parity| parity / per_x + principal).filter(|&x| x > counted_from);
        let at_bends = bends.map(|x| (x, 4.0 / DAYS_A_YEAR / nearness(x).max(1e-3)));
        for (x, time) in sharp.chain(at_bends).chain(at_calls).chain(at_jump).chain(at_barrier) {
            // Any closer, and the even steps between dense dates would no longer damp the shortest waves.
            let (centre, deviation) = (scaled(x), market.volatility * time.sqrt());
            let wanted = nearness(x).max(0.5).sqrt() / (SHARP_SPACING * deviation * CELLS_A_UNIT);
            let lacking = wanted - foci.iter().map(|focus| focus.density(centre)).sum::<f64>();
            foci.extend((lacking > 0.0).then_some(Focus {
                centre,
                width: 4.0 * deviation,
                weight: 4.0 * deviation * lacking,
            }));
        }

        let piece = |low: f64, high: f64| (low, Stretch::new(scaled(low), high, &foci));
        let senior_barrier = market.firm.map_or(0.0, |firm| firm.senior_barrier);
        let two_barriers = market.senior().is_some() && scaled(barrier) > scaled(senior_barrier) + 1e-9;
        let range = (2.0 * own.deviation + own.drift.abs()).min(1.2).exp();
        let above = piece(low, high);
        // With senior debt a level of parity moves along the axis.
        let bends = hints
            .cap_bends
            .iter()
            .filter(|&&parity| calls.is_some_and(|calls| parity / per_x >= 0.75 * calls.0));
        let levels = hints
            .triggers
            .iter()
            .chain(bends)
            .map(|parity| parity / per_x)
            .filter(|_| market.senior().is_none());
        let anchors = levels.take(MOST_ANCHORS).filter_map(|x| above.1.even(scaled(x))).collect();
        Self {
            offset,
            below: two_barriers.then(|| piece(senior_barrier, scaled(barrier))),
            above,
            anchors,
            is_flat: per_x == 0.0
                && conversion.is_none()
                && market.firm.is_none()
                && market.absorption.is_none()
                && !market.has_hazard_power(),
            likely: (spot / range.powi(2), spot * range),
        }
    }

    /// The convertible's cells on the base grid.
    pub fn base_cells(&self) -> usize {
        if self.is_flat {
            FLAT_CELLS
        } else {
            (CELLS_A_UNIT * self.above.1.length()).ceil().max(8.0) as usize
        }
    }

    /// The convertible's nodes, for `times · cells` cells.
    pub fn nodes(&self, cells: usize, times: usize) -> Vec<f64> {
        let (low, stretch) = &self.above;
        let scaled = stretch.inner(cells, times, &self.anchors).chain([stretch.at(stretch.length())]);
        [*low].into_iter().chain(scaled.map(|scaled| scaled.exp() - self.offset)).collect()
    }

    /// The nodes that only the senior bond has, beside those.
    pub fn nodes_below(&self, cells: usize, times: usize) -> impl Iterator<Item = f64> {
        self.below.iter().flat_map(move |(low, stretch)| {
            let cells = (stretch.length() / self.above.1.length() * cells as f64).ceil() as usize;
            [*low]
                .into_iter()
                .chain(stretch.inner(cells, times, &[]).map(|scaled| scaled.exp() - self.offset))
        })
    }
}

/// How far ln x goes in a given time.
struct Travel {
    deviation: f64,
    /// The growth of x's mean.
    drift: f64,
}

impl Travel {
    fn new(market: &Market<'_>, rate: Option<&RateAxis>, time: f64) -> Self {
        let (mean, deviation) = rate.map_or((0.0, 0.0), |rate| (rate.mean, rate.deviation));
        let from_rate =
            deviation * (time * decayed_time(0.5 * market.rates.law.reversion, time)).sqrt() * 0.7;
        let own = market.widest_volatility() * time.sqrt();
        let growth = mean + market.rates.mean_path(0.0, time) + market.growth();
        let covariance = 2.0 * market.rates.law.correlation.max(0.0) * own * from_rate;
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
    fn new(model: &Model<'_>) -> Self {
        const HIGH_RATE: f64 = 0.25;
        let (market, hints, timeline) = (&model.market, &model.terms.hints, &model.terms.timeline);
        let dates = &timeline.dates[..=timeline.maturity];
        let mut cash = dates.iter().map(|date| date.paid).sum::<f64>()
            + market.outflow(hints.forces.coupon).at(HIGH_RATE).max(0.0) * hints.maturity;
        if market.pays_coupons() {
            cash += hints.dated_coupons.at(HIGH_RATE).max(0.0);
        }
        Self { kept: dates.iter().map(|date| date.kept).product::<f64>().max(1e-6), cash }
    }
}
