//! Nyborg, "The use and pricing of convertible bonds".

use convertible::closed_form::european::European;
use convertible::plot::{Chart, Figure};

use super::{Pictures, curve};

pub fn pictures() -> Pictures {
    let (firm, values) = (European::new(300.0, 100.0, 0.4, 0.05, 0.3, 5.0), (0.0, 450.0));
    let chart = |title| {
        Chart::new("Firm value at maturity (money)", "Payoff (money)").title(title).y_range(0.0..=200.0)
    };
    let whole = chart("The convertible")
        .line("Convertible", curve(values, 90, |value| Ok(firm.payoff(value)?.convertible))?)
        .guide("Conversion value λV", curve(values, 1, |value| Ok(0.4 * value))?);
    let parts = chart("Its two parts")
        .line("Straight bond", curve(values, 90, |value| Ok(firm.payoff(value)?.bond))?)
        .line("Warrant", curve(values, 90, |value| Ok(firm.payoff(value)?.warrant))?);
    let figure = Figure::new("A convertible is a straight bond and a warrant").subtitle(
        "After Nyborg, Figure 1, with a face F = 100 and dilution λ = 0.4. Holders convert above F/λ",
    );
    Ok(vec![("nyborg-1", figure.chart(whole).chart(parts))])
}
