//! Nyborg, "The use and pricing of convertible bonds".

use convertible::closed_form::european::European;
use convertible::plot::papers::nyborg::payoff;

use crate::Pictures;

pub fn pictures() -> Pictures {
    let figure = payoff(&European::new(300.0, 100.0, 0.4, 0.05, 0.3, 5.0))?.subtitle(
        "After Nyborg, Figure 1, with a face F = 100 and dilution λ = 0.4. Holders convert above F/λ",
    );
    Ok(vec![("nyborg-1", figure)])
}
