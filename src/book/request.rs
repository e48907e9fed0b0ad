//! What is asked of each row of a book, and what one row gives.

use super::day::Day;
use super::position::Holding;
use super::row::Row;
use super::scenario::{self, Scenario};
use crate::deal::Deal;
use crate::error::{Error, Result};
use crate::pricing::{ImpliedInput, Quote, Settings, Valuation};
use crate::warning::Warning;

/// One row of a book, priced.
#[derive(Debug)]
#[non_exhaustive]
pub struct PricedRow {
    /// As [`Row::id`].
    pub id: String,
    /// As [`Row::line`].
    pub line: u64,
    /// Its value, or why it has none.
    pub valuation: Result<Valuation>,
    /// Its value in each scenario, in their order; empty if `valuation` is an error.
    pub scenarios: Vec<Result<Valuation>>,
    /// As [`Row::quote`].
    pub quote: Option<Quote>,
    /// The [row's warnings](Row::warnings), and then the valuation's own.
    pub warnings: Vec<Warning>,
    /// The input that its quote implies, if one was asked for and the row has a price.
    pub implied: Option<Result<f64>>,
    /// What its holder has been paid by the day of each scenario, in points.
    pub(super) paid: Vec<f64>,
    pub(super) holding: Option<Holding>,
    /// Its place in a history, if it is part of one and its date can be read.
    pub day: Option<Day>,
}

impl PricedRow {
    /// A row that has no more than its `valuation`.
    pub(super) fn new(id: String, line: u64, valuation: Result<Valuation>) -> Self {
        let (scenarios, warnings, paid) = Default::default();
        Self {
            id,
            line,
            valuation,
            scenarios,
            quote: None,
            warnings,
            implied: None,
            paid,
            holding: None,
            day: None,
        }
    }

    /// Adds the valuation's warnings; or if there is none, those of the `deal`.
    pub(super) fn add_warnings(&mut self, deal: &Deal) {
        self.warnings.extend_from_slice(
            self.valuation.as_ref().map_or(deal.warnings(), |valuation| &valuation.warnings),
        );
    }
}

pub(super) fn no_quote() -> Error {
    Error::unreadable("", "the row has no quote")
}

/// What is worked out for each row.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub settings: &'a Settings,
    pub scenarios: &'a [Scenario],
    pub implied: Option<ImpliedInput>,
    /// Whether each row is priced at its implied input.
    pub marks: bool,
    /// The deal whose market the book gives, day by day.
    pub history: Option<&'a Deal>,
}

impl<'a> Request<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self { settings, scenarios: &[], implied: None, marks: false, history: None }
    }

    /// The settings of a row as it is. A position needs its greeks.
    pub fn base_settings(self, has_position: bool) -> Settings {
        self.settings.clone().greeks(self.settings.greeks || has_position)
    }

    pub fn price(self, Row { id, line, deal, quote, position, warnings }: Row) -> PricedRow {
        let mut deal = match deal {
            Ok(deal) => deal,
            Err(error) => return PricedRow { quote, warnings, ..PricedRow::new(id, line, Err(error)) },
        };
        let (settings, mut implied) = (&self.base_settings(position.is_some()), None);
        let valuation = match self.implied.filter(|_| self.marks) {
            Some(input) => quote
                .ok_or_else(no_quote)
                .and_then(|quote| deal.implied_by(quote, input, None, settings))
                .map(|found| {
                    (deal, implied) = (found.deal, Some(Ok(found.value)));
                    found.valuation
                }),
            None => deal.price_with(settings),
        };
        let mut row = PricedRow { quote, warnings, ..PricedRow::new(id, line, valuation) };
        row.add_warnings(&deal);
        if row.valuation.is_ok() {
            let implies = |input| {
                deal.implied_value(quote.ok_or_else(no_quote)?, input, &settings.clone().price_alone())
            };
            row.implied = implied.or_else(|| self.implied.map(implies));
            let shifted = self.settings.clone().equity(self.settings.equity || position.is_some());
            (row.scenarios, row.paid) = scenario::price_all(self.scenarios, &deal, &shifted);
        }
        PricedRow { holding: position.map(|position| Holding::new(position, &deal)), ..row }
    }
}
