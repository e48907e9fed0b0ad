//! Risk by bucket: the price's slope in each point that a deal quotes.

mod by_density;
mod on_grid;

use foldhash::HashMap;
use on_grid::Risks;
use serde::{Deserialize, Serialize};

use super::greeks::{FOLLOWING, MOST_WORK, TRUNCATION, UNSETTLED, aim};
use crate::deal::resolved::Curve;
use crate::deal::{Deal, Time};
use crate::error::Result;
use crate::pricing::grid::{HISTORIES, PLANES, STRIDES};
use crate::pricing::solve::{Priced, Route};
use crate::refine::{Sample, Target, refine};

/// An amount of any bucket that is too small to matter, in points.
const SMALL: f64 = 5e-3;

/// The risk to one point of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bucket {
    /// The point's time, as the deal states it. That of a flat input is in years.
    pub at: Time,
    /// The years from today to it.
    pub years: f64,
    /// An option's strike, if it states one, in money.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub strike: Option<f64>,
    /// Points of dirty price for 0.01 on this point's quote, with the others still and the model fitted again.
    pub value: f64,
    /// A bound on its numerical error, in points; `None` on a fixed grid.
    pub error_estimate: Option<f64>,
}

impl Bucket {
    /// Its time and any strike, as a table or a picture shows it.
    pub(crate) fn label(&self) -> String {
        let strike = self.strike.map_or(String::new(), |strike| format!(" @ {strike}"));
        format!("{}{}{strike}", self.at, if matches!(self.at, Time::Years(_)) { "y" } else { "" })
    }
}

/// The risk to each point that a deal quotes, in the deal's order. See [`Settings::buckets`](crate::Settings::buckets).
///
/// A flat input has points at 1, 2, 3, 5, 7, 10, 20 and 30 years, up to the first that is not before maturity. Each list
/// sums to the risk of a parallel move.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Buckets {
    /// To the zero rates.
    pub rates: Vec<Bucket>,
    /// To the swaps' spreads, the hazards or the spread. A firm has none.
    pub credit: Vec<Bucket>,
    /// To the volatilities from today to each time, or to those of the options.
    pub volatility: Vec<Bucket>,
}

impl Buckets {
    /// Each list, with its name in JSON.
    pub fn named(&self) -> [(&'static str, &[Bucket]); 3] {
        [("rates", &self.rates), ("credit", &self.credit), ("volatility", &self.volatility)]
    }
}

/// The buckets' values, for each [`Curve`].
type Lists = [Vec<f64>; Curve::ALL.len()];

impl Priced<'_> {
    /// `None` if they do not settle.
    pub(super) fn buckets(&self, deal: &Deal) -> Result<Option<Buckets>> {
        let risks = Risks::new(self, deal)?;
        let (lists, errors) = match &self.route {
            Route::Fixed(grid) => (risks.on(grid)?, [None; 3]),
            Route::Refined(price) => match self.refined_buckets(&risks, &price.added)? {
                Some((lists, errors)) => (lists, errors.map(Some)),
                None => return Ok(None),
            },
        };
        let [rates, credit, volatility] = [0, 1, 2].map(|curve| {
            let (points, error_estimate) = (&risks.points[curve], errors[curve]);
            let bucket = |(index, &value): (usize, &f64)| {
                let (at, years) = points.times[index];
                Bucket { at, years, strike: points.strike(index), value, error_estimate }
            };
            lists[curve].iter().enumerate().map(bucket).collect()
        });
        Ok(Some(Buckets { rates, credit, volatility }))
    }

    /// The lists, and the estimate for each. They aim as a greek does, at a share of their list's total. Each axis of the
    /// path states has `added` so much to the price.
    fn refined_buckets(&self, risks: &Risks<'_>, added: &[f64]) -> Result<Option<(Lists, [f64; 3])>> {
        let bounded = &[HISTORIES, PLANES, STRIDES];
        let family = self.refinable().within(MOST_WORK.0.max(MOST_WORK.1 * self.work())).bounding(bounded);
        let (mut solved, mut aims) = (HashMap::default(), None);
        let outcome =
            refine(&family, Target { allowed: &|_| 1.0, truncation: &|_| TRUNCATION }, &mut |resolution| {
                let lists = solved.entry(resolution).or_insert(risks.on(&self.layout.at(resolution))?);
                let aims = aims.get_or_insert(
                    lists.each_ref().map(|list| aim(self.tolerance, list.iter().sum(), SMALL)),
                );
                let in_aims = lists
                    .iter()
                    .zip(&*aims)
                    .flat_map(|(list, aim)| list.iter().map(move |value| value / aim));
                let mut sample = Sample { values: in_aims.collect(), ..Sample::default() };
                for &axis in bounded.iter().filter(|&&axis| resolution.is_lowest(axis)) {
                    sample.hidden[axis] =
                        FOLLOWING * SMALL * added[axis] / aims[Curve::Rates as usize].max(aims[2]);
                }
                Ok(sample)
            })?;
        let lists = std::array::from_fn(|curve| {
            let sum = |point| {
                outcome.parts().map(|(resolution, weight)| weight * solved[&resolution][curve][point]).sum()
            };
            (0..risks.points[curve].times.len()).map(sum).collect()
        });
        Ok(aims
            .filter(|_| outcome.error <= UNSETTLED)
            .map(|aims| (lists, aims.map(|aim| outcome.error * aim))))
    }
}
