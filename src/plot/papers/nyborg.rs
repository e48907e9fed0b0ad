//! Nyborg, "The use and pricing of convertible bonds".

use super::curve;
use crate::closed_form::european::European;
use crate::error::Result;
use crate::plot::{Chart, Figure};

/// Figure 1: the convertible's payoff, and its two parts.
pub fn payoff(firm: &European) -> Result<Figure> {
    let today = firm.solve()?;
    let values = (0.0, (1.5 * today.firm_value).max(1.8 * today.conversion_threshold.unwrap_or(0.0)));
    let top = 1.1 * firm.payoff(values.1)?.convertible;
    let chart = |title| {
        Chart::new("Firm value at maturity (money)", "Payoff (money)").title(title).y_range(0.0..=top)
    };
    let converted = |value| {
        let payoff = firm.payoff(value)?;
        Ok(firm.dilution * (payoff.convertible + payoff.equity))
    };
    let whole = chart("The convertible")
        .line("Convertible", curve(values, 360, |value| Ok(firm.payoff(value)?.convertible))?)
        .guide("Conversion value", curve(values, 360, converted)?);
    let parts = chart("Its two parts")
        .line("Straight bond", curve(values, 360, |value| Ok(firm.payoff(value)?.bond))?)
        .line("Warrant", curve(values, 360, |value| Ok(firm.payoff(value)?.warrant))?);
    let figure = Figure::new("A convertible is a straight bond and a warrant");
    Ok(figure.subtitle("After Nyborg, Figure 1").chart(whole).chart(parts))
}
