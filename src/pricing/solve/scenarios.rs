//! Deals that differ only in their share's price. One solve holds the bond at every such price, so near ones share
//! their grids. Each is still refined until its own estimate meets the tolerance.

use super::Settings;
use super::policy::Policy;
use super::priced::Priced;
use crate::deal::resolved::Resolved;
use crate::error::Result;
use crate::pricing::firm::Calibration;
use crate::pricing::grid::has_planes;
use crate::pricing::terms::Model;

/// The most that the log prices on one grid may differ by: in deviations to maturity, and outright.
const WIDEST: [f64; 2] = [1.5, 1.2];

/// Gives `each` the index of every deal, and its price.
pub(crate) fn price_family<'a>(
    deals: &[&'a Resolved],
    settings: &Settings,
    mut each: impl FnMut(usize, Result<Priced<'a>>),
) {
    let models: Vec<_> = deals.iter().map(|deal| Model::new(deal)).collect();
    let shared = |model: &Model<'_>| {
        Calibration::shared_level(model).filter(|_| settings.grid.is_none() && !has_planes(model))
    };
    let levels: Vec<_> = models.iter().map(shared).collect();
    let log = |index: usize| levels[index].map_or(f64::INFINITY, |level| level.log());
    let mut order: Vec<usize> = (0..models.len()).collect();
    order.sort_by(|&a, &b| log(a).total_cmp(&log(b)));
    let mut rest = &order[..];
    while let Some(&first) = rest.first() {
        let widest =
            (WIDEST[0] * models[first].market.volatility * models[first].maturity().sqrt()).min(WIDEST[1]);
        let is_near = |&&other: &&usize| {
            levels[first].zip(levels[other]).is_some_and(|(own, other)| own.is_like(other))
                && log(other) - log(first) <= widest
        };
        let (near, later) = rest.split_at(rest.iter().take_while(is_near).count().max(1));
        let mut policies = policies(near.iter().map(|&index| &models[index]), settings).into_iter().flatten();
        for &index in near {
            let together = policies.next().map(|(calling, never)| Priced::choosing(calling, never, settings));
            // A grid of its own may succeed where a shared one has not.
            let together = together.filter(|priced| priced.is_ok() || near.len() == 1);
            let priced = together.unwrap_or_else(|| Priced::of(&models[index], settings));
            each(index, priced.and_then(Priced::of_one_firm));
        }
        rest = later;
    }
}

/// Each model under both call policies.
fn policies<'a: 'b, 'b>(
    models: impl Iterator<Item = &'b Model<'a>>,
    settings: &Settings,
) -> Result<Vec<(Policy<'a>, Option<Policy<'a>>)>> {
    settings.check()?;
    let (calling, never): (Vec<_>, Vec<_>) = models.map(Model::call_policies).unzip();
    let never: Option<Vec<_>> = never.into_iter().collect();
    let mut never = never.map(|models| Policy::sharing(&models, settings)).transpose()?.into_iter().flatten();
    Ok(Policy::sharing(&calling, settings)?.into_iter().map(|calling| (calling, never.next())).collect())
}
