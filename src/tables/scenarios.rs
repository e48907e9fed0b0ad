//! One deal in several scenarios.

use super::Table;
use super::risks::points;
use crate::book::{Scenario, price_scenarios};
use crate::{Deal, Error, Result, Settings, Underlying, Valuation};

/// A row for each scenario, and a sentence for each that cannot be priced.
pub fn priced(deal: &Deal, scenarios: &[Scenario], settings: &Settings) -> Result<(Table, Vec<String>)> {
    let (base, (found, paid)) = (deal.price_with(settings)?, price_scenarios(scenarios, deal, settings));
    let headings = ["Points of face", "Clean price", "Dirty price", "Parity", "Change, with payments"];
    let (mut table, mut notes) = (Table::new("<>>>>").title("Scenarios").headings(headings), Vec::new());
    let mut add = |name: &str, own: &Valuation, paid: f64| {
        let figures =
            [own.clean_price, own.dirty_price, own.parity, own.dirty_price - base.dirty_price + paid];
        table.row([name.into()].into_iter().chain(figures.map(points)));
    };
    add("As it is", &base, 0.0);
    for ((scenario, found), paid) in scenarios.iter().zip(found).zip(paid) {
        match found {
            Ok(valuation) => add(scenario.name(), &valuation, paid),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => notes.push(format!("{}: {error}", scenario.name())),
        }
    }
    let moves_credit = |scenario: &Scenario| scenario.clone().credit(0.0) != *scenario;
    if matches!(deal.underlying(), Underlying::Firm(_)) && scenarios.iter().any(moves_credit) {
        notes.push("A firm's credit follows its shares, so a shift in credit moves nothing here.".into());
    }
    Ok((table, notes))
}
