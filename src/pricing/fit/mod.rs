//! Fits a share's model to its quotes by the forward equation (Andersen and Buffum 2002): the volatility to options, and a
//! hazard that follows the share to swaps.
//!
//! A deal is fitted as it is made, so whatever moves an input fits it again.

mod black;
mod memo;
mod pass;
mod slice;

use memo::Problem;
use pass::Passes;

use crate::deal::resolved::{Fitted, Share, Targets, Underlying};
use crate::deal::{Deal, DealSpec};
use crate::error::{Error, InputError, Result};

/// `(end time, level)` steps of the volatility, if there are options; and the rest of a fit.
type Solution = (Option<Vec<(f64, f64)>>, Fitted);

impl TryFrom<DealSpec> for Deal {
    type Error = Error;

    fn try_from(spec: DealSpec) -> Result<Self> {
        Self::completed(spec, |deal| {
            let Underlying::Share(share) = &mut deal.underlying else { return Ok(()) };
            let Some(targets) = share.targets.take() else { return Ok(()) };
            let takeover = deal.contract.takeover.map_or([0.0; 2], |terms| [terms.rate, terms.premium]);
            let (steps, fitted) = Problem::new(share, &deal.rates, takeover, targets).solved(solve)?;
            share.fitted = fitted;
            steps.into_iter().for_each(|steps| share.set_volatility(steps, deal.contract.maturity));
            Ok(())
        })
    }
}

fn solve(problem: &Problem) -> std::result::Result<Solution, InputError> {
    let Targets { options, exchange, .. } = &problem.targets;
    let (mut passes, mut steps, mut fitted) = (Passes::new(problem), Vec::new(), Fitted::default());
    for quotes in options.chunk_by(|a, b| a.at == b.at) {
        let slice = slice::fit(&mut passes, quotes)?;
        steps.push((quotes[0].at, exchange.composite(slice.level)?));
        fitted.smiles.push(slice.smile);
        fitted.miss = Some(slice.miss.max(fitted.miss.unwrap_or(0.0)));
    }
    if options.len() == steps.len() {
        fitted.smiles.clear();
    }
    let steps = (!steps.is_empty()).then_some(steps);
    if problem.targets.has_swaps {
        // The options are on the share in its own money, and the hazard follows it in the bond's.
        let volatility_steps = steps.as_ref().unwrap_or(&problem.share.volatility_steps).clone();
        let share = Share { volatility_steps, fitted: fitted.clone(), ..problem.share.clone() };
        fitted.hazard_factors = Passes::new(problem).hazard_factors(share);
    }
    Ok((steps, fitted))
}
