//! The buckets on one grid: from the density where a point moves only the equation's curves, and otherwise from bumps.

use rayon::prelude::*;

use super::Lists;
use super::by_density::Exposures;
use crate::deal::Deal;
use crate::deal::input::Input;
use crate::deal::points::Points;
use crate::deal::resolved::{Curve, Resolved, SAME_TIME};
use crate::error::Result;
use crate::pricing::grid::Discretisation;
use crate::pricing::market::Hazard;
use crate::pricing::read::{Quantities, read};
use crate::pricing::results::greeks::{Bump, Quotes, Response, Slopes, figures};
use crate::pricing::solve::Priced;
use crate::pricing::terms::Model;

/// The move of a point from which its effect on the curves is found. No solve sees it, so it can be slight.
const SLIGHT: f64 = 1e-5;

/// How one bucket is found.
enum Way {
    /// A unit move of its point moves each curve by so much, between each two knots. Nothing else moves.
    Curves(Vec<[f64; 3]>),
    Bump(Bump),
}

/// The deals near one that has been priced.
pub(super) struct Risks<'a> {
    priced: &'a Priced<'a>,
    /// For each curve.
    pub points: [Points; 3],
    ways: [Vec<Way>; 3],
    /// Today, the time of every point that matters, and the horizon.
    knots: Vec<f64>,
    /// With a date at each of those, and a firm's own value and volatility.
    deal: Resolved,
    /// For a firm that is quoted by its shares: those quotes, and the move of its whole volatility.
    quoted: Option<(Quotes, Bump)>,
}

impl<'a> Risks<'a> {
    pub fn new(priced: &'a Priced<'a>, deal: &Deal) -> Result<Self> {
        let (model, deal) = (&priced.model, priced.calibrated(deal)?);
        let [rates, credit, variance] = Curve::ALL.map(|curve| Points::new(&deal, curve));
        let points = [rates?, credit?, variance?];
        let (knots, quotes) = (knots(model, &points), Quotes::of(&model.market));
        let (base, response) = (deal.resolved(), Response::of(model));

        // The density of one claim cannot tell what another does to it, nor what later rates do to an earlier payment.
        let has_others =
            model.market.spread().is_some() || model.market.senior().is_some() || quotes.is_some();
        let is_alone = !(has_others || model.terms.hints.pays_on_the_curve);
        let rest = base.clone().without_curves();
        let way = |curve: Curve, index: usize| {
            let own = &points[curve as usize];
            let (moved, by) = match own.moved(index, SLIGHT) {
                Ok(moved) => (moved, SLIGHT),
                Err(_) => (own.moved(index, -SLIGHT)?, -SLIGHT),
            };
            let change = |curve, piece: &[f64]| base.rise(moved.resolved(), curve, piece[0], piece[1]) / by;
            let moves =
                Vec::from_iter(knots.windows(2).map(|piece| Curve::ALL.map(|curve| change(curve, piece))));
            let is_idle = || moves.as_flattened().iter().all(|&change| change == 0.0);
            if (is_alone || is_idle()) && moved.resolved().clone().without_curves() == rest {
                return Ok(Way::Curves(moves));
            }
            let input = if curve == Curve::Variance { Input::Volatility } else { Input::ParallelRates };
            let step = own.nearness(index) * response.step(input, model.market.volatility);
            Bump::along(step, [1.0; 2], response, |by| own.moved(index, by)).map(Way::Bump)
        };
        let [rates, credit, variance] = Curve::ALL.map(|curve| {
            (0..points[curve as usize].times.len()).map(|index| way(curve, index)).collect::<Result<Vec<_>>>()
        });
        let quoted =
            quotes.map(|quotes| Bump::new(&deal, Input::Volatility, response).map(|bump| (quotes, bump)));
        Ok(Self {
            priced,
            ways: [rates?, credit?, variance?],
            points,
            deal: base.clone().with_knots(&knots[1..]),
            knots,
            quoted: quoted.transpose()?,
        })
    }

    /// In points for 0.01.
    pub fn on(&self, grid: &Discretisation) -> Result<Lists> {
        let (own, quotes) = (&self.priced.model, self.quoted.as_ref().map(|quoted| quoted.0));
        let (model, method) =
            (own.for_deal(&self.deal, &own.pasts), self.priced.method.valuing_shares(quotes.is_some()));
        let (grid, all) = (&*grid.fitted_to(&model), || self.ways.iter().flatten());

        let is_felt =
            |way: &Way| matches!(way, Way::Curves(moves) if moves.as_flattened().iter().any(|&by| by != 0.0));
        let exposures = match all().any(is_felt) {
            true => Exposures::new(&model, grid, &method, &self.knots)?,
            false => Exposures::default(),
        };

        let solve = |model: &Model<'_>| Ok(figures(&read(model, grid, &method)?, model, quotes));
        let is_bumped = all().any(|way| matches!(way, Way::Bump(_)));
        let unmoved = if is_bumped { read(&model, grid, &method)? } else { Quantities::default() };
        let bumped = |bump: &Bump| -> Result<Slopes> {
            let moved = |deal: &Deal| {
                solve(&own.for_deal(&deal.resolved().clone().with_knots(&self.knots[1..]), &own.pasts))
            };
            Ok(bump.slopes(&figures(&unmoved, &model, quotes), moved)?.into())
        };
        // The slopes in a quoted firm's value and volatility, which move to restore its quotes.
        let restoring = match &self.quoted {
            Some((quotes, volatility)) => {
                let prices = [(1.0 + unmoved.to_settlement) * unmoved.bond.along.slope; 3];
                Some((
                    Slopes { prices, quotes: quotes.drifts(&model, grid, &method)?.value },
                    bumped(volatility)?,
                ))
            }
            None => None,
        };

        let [rates, credit, variance] = Curve::ALL.map(|curve| {
            let slope = |way: &Way| -> Result<f64> {
                match (way, restoring) {
                    (Way::Curves(moves), _) => Ok(exposures.to(moves)),
                    (Way::Bump(bump), None) => Ok(bumped(bump)?.prices[0]),
                    (Way::Bump(bump), Some((value, volatility))) if curve == Curve::Variance => {
                        Ok(bumped(bump)?.as_part_of_quoted_vega(value, volatility))
                    }
                    (Way::Bump(bump), Some((value, volatility))) => {
                        Ok(bumped(bump)?.at_fixed_quotes(value, volatility)[0])
                    }
                }
            };
            self.ways[curve as usize]
                .par_iter()
                .map(|way| Ok(0.01 * slope(way)?))
                .collect::<Result<Vec<f64>>>()
        });
        Ok([rates?, credit?, variance?])
    }
}

/// Today, each point before the last maturity, and that maturity. A point that all but falls on a date is moved onto it.
fn knots(model: &Model<'_>, points: &[Points]) -> Vec<f64> {
    let timeline = &model.terms.timeline;
    let times = points.iter().flat_map(|points| &points.times).map(|time| time.1);
    // A fitted hazard moves a little more with each month.
    let halves = if model.market.hazard().is_some_and(Hazard::varies) {
        2.0 * timeline.horizon().min(50.0)
    } else {
        0.0
    };
    let mut knots: Vec<f64> = times
        .chain((1..=halves as u32).map(|half| 0.5 * f64::from(half)))
        .chain([0.0, f64::INFINITY])
        .map(|time| timeline.snapped(time.min(timeline.horizon())))
        .collect();
    knots.sort_by(f64::total_cmp);
    knots.dedup_by(|later, kept| *later - *kept <= SAME_TIME);
    knots
}
