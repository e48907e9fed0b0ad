//! Named shifts of the market.

use std::path::Path;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::deal::Deal;
use crate::deal::input::Input;
use crate::deal::keys::units::decimal;
use crate::error::{Error, InputError, Result, require};
use crate::files::{Document, text};
use crate::pricing::{Settings, Valuation, price_together};

/// What a report calls the market as it is given.
pub(super) const BASE: &str = "base";

/// A move in the share price, volatility, credit and rates, all at once, today or some days later. Each shift is zero by
/// default.
///
/// ```
/// use convertible::Deal;
/// use convertible::book::Scenario;
/// use convertible::pricing::Settings;
///
/// let crash = Scenario::new("crash").share_price(-0.3).volatility(0.1).credit(0.02);
/// let deal = Deal::example("soft-call")?;
/// let shaken = crash.apply(&deal, &Settings::new())?;
/// assert!(shaken.price()?.dirty_price < deal.price()?.dirty_price);
/// # Ok::<(), convertible::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    name: String,
    #[serde(default, deserialize_with = "decimal", rename = "share_price")]
    share_return: f64,
    #[serde(default, deserialize_with = "decimal")]
    volatility: f64,
    #[serde(default, deserialize_with = "decimal")]
    credit: f64,
    #[serde(default, deserialize_with = "decimal")]
    rates: f64,
    #[serde(default)]
    days: u32,
}

#[derive(Deserialize)]
struct ScenariosFile {
    scenarios: Vec<Scenario>,
}

impl Scenario {
    /// A scenario in which nothing moves yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), share_return: 0.0, volatility: 0.0, credit: 0.0, rates: 0.0, days: 0 }
    }

    /// Reads a TOML or JSON file that has a list `scenarios`.
    ///
    /// # Errors
    /// If it cannot be read, a key is unknown, a shift is out of range, or a name is repeated.
    pub fn list_from_file(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        Self::list_from_document(&Document::from_file(path)?)
    }

    /// As [`list_from_file`](Self::list_from_file), from a document.
    pub fn list_from_document(document: &Document) -> Result<Vec<Self>> {
        let ScenariosFile { scenarios } = document.read()?;
        check_all(&scenarios)?;
        Ok(scenarios)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Moves the share price by a fraction of itself: −0.2 is a fall of 20%.
    #[must_use]
    pub fn share_price(self, fraction: f64) -> Self {
        Self { share_return: fraction, ..self }
    }

    /// Adds to the volatility that the deal states, the share's or the firm's, or to its whole curve, as a decimal a year.
    #[must_use]
    pub fn volatility(self, shift: f64) -> Self {
        Self { volatility: shift, ..self }
    }

    /// Adds to whichever of swaps, a hazard and a spread the deal quotes, as a decimal a year, stopping at zero. A deal
    /// without credit gains a hazard. A firm quotes no credit: its own follows its shares.
    #[must_use]
    pub fn credit(self, shift: f64) -> Self {
        Self { credit: shift, ..self }
    }

    /// Adds to the short rate, its mean and every point of the curve, as a decimal a year.
    #[must_use]
    pub fn rates(self, shift: f64) -> Self {
        Self { rates: shift, ..self }
    }

    /// [Rolls](Deal::roll) the deal so many calendar days on, before the other shifts are made.
    #[must_use]
    pub fn days(self, days: u32) -> Self {
        Self { days, ..self }
    }

    pub(super) fn is_later(&self) -> bool {
        self.days > 0
    }

    /// The deal in this scenario. To move the shares of a firm that is given by its value, the deal
    /// is first priced with `settings`, to find their price.
    ///
    /// # Errors
    /// If a shift is out of range, or takes an input out of its own.
    pub fn apply(&self, deal: &Deal, settings: &Settings) -> Result<Deal> {
        self.check("scenario")?;
        self.shift(deal.rolled_by(self.days)?.deal, || deal.share_price(settings))
    }

    /// `share_price` gives the price to move, if it is needed.
    fn shift(&self, mut moved: Deal, share_price: impl FnOnce() -> Result<f64>) -> Result<Deal> {
        if self.share_return != 0.0 {
            let price = share_price()?;
            moved = Input::SharePrice.set(&moved, price * (1.0 + self.share_return))?;
        }
        if let Some(credit) = Input::credit_quote(&moved).filter(|_| self.credit != 0.0) {
            let now = credit.read(&moved)?;
            moved = credit.set(&moved, (now.value.unwrap_or(0.0) + self.credit).max(*now.range.start()))?;
        }
        let shifts = [(Input::Volatility, self.volatility), (Input::RateAndMean, self.rates)];
        shifts
            .into_iter()
            .filter(|shift| shift.1 != 0.0)
            .try_fold(moved, |deal, (input, by)| input.shift(&deal, by))
    }

    /// The ranges stop where a figure is likelier to be a percentage without its sign.
    fn check(&self, key: &str) -> Result<(), InputError> {
        let within = |name: &str, shift: f64, low: f64, high: f64, example: &str| {
            let holds = low < shift && shift < high;
            if holds {
                return Ok(());
            }
            let allowed = format!("a decimal above {low} and below {high}, such as {example}");
            require(&format!("{key}.{name}"), shift, holds, &allowed)
        };
        require(&format!("{key}.days"), self.days.into(), self.days <= 36_525, "at most a hundred years")?;
        within("share_price", self.share_return, -1.0, 5.0, "-0.2 or \"-20%\"")?;
        within("volatility", self.volatility, -1.0, 1.0, "0.05 or \"5%\"")?;
        within("credit", self.credit, -1.0, 1.0, "0.01 or \"100bp\"")?;
        within("rates", self.rates, -0.25, 0.25, "0.01 or \"100bp\"")
    }
}

/// A deal's value in each scenario, and what its holder has been paid by then, in points. Those that differ only in the
/// share's price share their solves.
pub(crate) fn price_all(
    scenarios: &[Scenario],
    deal: &Deal,
    settings: &Settings,
) -> (Vec<Result<Valuation>>, Vec<f64>) {
    let moves_shares = scenarios.iter().any(|scenario| scenario.share_return != 0.0);
    let known = moves_shares.then(|| deal.share_price(settings).ok()).flatten();
    let others = |&index: &usize| {
        let Scenario { volatility, credit, rates, days, .. } = scenarios[index];
        (days, [volatility, credit, rates].map(f64::to_bits))
    };
    let mut order: Vec<usize> = (0..scenarios.len()).collect();
    order.sort_by_key(others);
    let apply = |scenario: &Scenario| {
        let rolled = deal.rolled_by(scenario.days)?;
        Ok((
            scenario.shift(rolled.deal, || known.map_or_else(|| deal.share_price(settings), Ok))?,
            rolled.paid,
        ))
    };
    let price = |family: &[usize]| {
        let (mut found, mut moved) = (Vec::new(), Vec::new());
        for &index in family {
            match apply(&scenarios[index]) {
                Ok((deal, paid)) => moved.push((index, deal, paid)),
                Err(error) => found.push((index, (Err(error), 0.0))),
            }
        }
        let valuations = price_together(&Vec::from_iter(moved.iter().map(|moved| &moved.1)), settings);
        found.extend(
            moved.iter().zip(valuations).map(|(&(index, _, paid), valuation)| (index, (valuation, paid))),
        );
        found
    };
    let mut found: Vec<_> = order.par_chunk_by(|a, b| others(a) == others(b)).flat_map_iter(price).collect();
    found.sort_by_key(|each| each.0);
    found.into_iter().map(|each| each.1).unzip()
}

/// Checks each scenario, and that their names tell a report's rows apart.
pub(super) fn check_all(scenarios: &[Scenario]) -> Result<()> {
    let mut names = std::collections::HashSet::from([BASE]);
    for (index, scenario) in scenarios.iter().enumerate() {
        scenario.check(&format!("scenarios[{index}]"))?;
        if !names.insert(&scenario.name) {
            let allowed = format!("different from the other names, and from \"{BASE}\"");
            let key = format!("scenarios[{index}].name");
            return Err(Error::from(InputError::new(key, text::quoted(&scenario.name), allowed)));
        }
    }
    Ok(())
}
