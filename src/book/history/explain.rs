//! Splits the change between two days by what moved.
//!
//! The earlier deal is rolled, and then takes the later one's share, rates, credit and volatility in turn. Each part is
//! the difference between two sketches. The change itself is between the two prices, so what is left over holds both the
//! sketches' error and whatever else has changed.

use rayon::prelude::*;

use super::Mark;
use super::sketch::{LOOSENESS, Sketches};
use crate::book::day::Change;
use crate::deal::{Deal, DealSpec};
use crate::error::Result;

/// Finer sketches are made if the change between the two days' own misses the true one by more than so many tolerances.
const MOST_MISS: f64 = 1.5;

/// `None` if the earlier deal cannot be rolled to the later day.
pub(super) fn explain(before: &Mark, after: &Mark, sketches: &Sketches) -> Option<Change> {
    let rolled = before.deal.rolled_to(after.deal.valuation_date()?).ok()?;
    let (paid, change) = (rolled.paid, after.price - before.price + rolled.paid);
    let mut parts = moves(before, rolled.deal, after, sketches).ok();
    parts.iter_mut().for_each(|[time, ..]| *time += paid);
    let [from_time, from_share, from_rates, from_credit, from_volatility] =
        parts.map_or([None; 5], |parts| parts.map(Some));
    let unexplained = change - parts.iter().flatten().sum::<f64>();
    Some(Change {
        change,
        paid,
        from_time,
        from_share,
        from_rates,
        from_credit,
        from_volatility,
        unexplained,
    })
}

/// What time, and then each step, does to the price.
fn moves(before: &Mark, rolled: Deal, after: &Mark, sketches: &Sketches) -> Result<[f64; 5]> {
    let mut chosen = LOOSENESS[0];
    for looseness in LOOSENESS {
        let error = |mark: &Mark| Result::<f64>::Ok(sketches.price(&mark.deal, looseness)? - mark.price);
        let (earlier, later) = rayon::join(|| error(before), || error(after));
        chosen = looseness;
        if (later? - earlier?).abs() <= MOST_MISS * sketches.tolerance() {
            break;
        }
    }
    let mut deals = vec![before.deal.clone(), rolled];
    for step in [take_share, take_rates, take_credit, take_volatility] {
        let mut spec = deals[deals.len() - 1].spec().clone();
        step(&mut spec, after.deal.spec());
        deals.push(spec.try_into()?);
    }
    // A step that changes nothing needs no solve.
    let runs: Vec<_> = deals.chunk_by(|a, b| a.resolved() == b.resolved()).collect();
    let price = |run: &&[Deal]| Ok(vec![sketches.price(&run[0], chosen)?; run.len()]);
    let prices = runs.par_iter().map(price).collect::<Result<Vec<_>>>()?.concat();
    Ok(std::array::from_fn(|step| prices[step + 1] - prices[step]))
}

fn take_share(spec: &mut DealSpec, later: &DealSpec) {
    if let Some((own, later)) = spec.share.as_mut().zip(later.share.as_ref()) {
        own.price = later.price;
    }
    if let Some((own, later)) = spec.firm.as_mut().zip(later.firm.as_ref()) {
        (own.value, own.share_price) = (later.value, later.share_price);
    }
    if let Some((own, later)) = spec.fx.as_mut().zip(later.fx.as_ref()) {
        own.rate = later.rate;
    }
    // Closes are stated for one ratio.
    if spec.ratio_over(later) == 1.0 {
        spec.set_closes(later.closes().1.clone());
    }
}

fn take_rates(spec: &mut DealSpec, later: &DealSpec) {
    spec.rates.clone_from(&later.rates);
}

fn take_credit(spec: &mut DealSpec, later: &DealSpec) {
    spec.credit.clone_from(&later.credit);
}

fn take_volatility(spec: &mut DealSpec, later: &DealSpec) {
    if let Some((own, later)) = spec.share.as_mut().zip(later.share.as_ref()) {
        (own.volatility, own.volatility_curve) = (later.volatility, later.volatility_curve.clone());
        own.options.clone_from(&later.options);
    }
    if let Some((own, later)) = spec.firm.as_mut().zip(later.firm.as_ref()) {
        (own.volatility, own.share_volatility) = (later.volatility, later.share_volatility);
    }
    if let Some((own, later)) = spec.fx.as_mut().zip(later.fx.as_ref()) {
        (own.volatility, own.correlation) = (later.volatility, later.correlation);
    }
}
