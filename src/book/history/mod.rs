//! One deal over many days: each row is the one before it, rolled and changed.

mod explain;
mod follow;
mod rows;
mod sketch;

use self::follow::Follower;
use self::rows::{Entry, Standing};
use self::sketch::Sketches;
use super::day::Day;
use super::layout::Layout;
use super::position::Holding;
use super::record::Records;
use super::request::{PricedRow, Request, no_quote};
use crate::deal::Deal;
use crate::error::{Error, InputError, Result};
use crate::pricing::{Quote, Valuation};

/// A deal on one day, and its dirty price.
struct Mark {
    deal: Deal,
    price: f64,
}

struct History<'a> {
    request: Request<'a>,
    has_positions: bool,
    standing: Standing,
    /// The last day that has a price.
    last: Option<Mark>,
    sketches: Sketches,
    follower: Option<Follower>,
}

/// Gives `each` row of a book, priced as a day in the life of `deal`.
pub(super) fn run(
    deal: &Deal,
    request: Request<'_>,
    layout: &Layout,
    records: &mut dyn Records,
    each: &mut dyn FnMut(PricedRow) -> Result<()>,
) -> Result<()> {
    if let Some(scenario) = request.scenarios.first() {
        let allowed = "left out of a history, whose changes are from the day before";
        return Err(InputError::new("the scenario", scenario.name(), allowed).into());
    }
    let mut history = History {
        request,
        has_positions: layout.has_positions(),
        standing: Standing::new(deal)?,
        last: None,
        sketches: Sketches::new(request.settings),
        follower: request.implied.map(Follower::new),
    };
    rows::read_all(layout, records)?.into_iter().try_for_each(|entry| each(history.price(entry)))
}

impl History<'_> {
    fn price(&mut self, Entry { id, line, date, cells }: Entry) -> PricedRow {
        let mut warnings = Vec::new();
        let read = cells.and_then(|(date, cells)| self.standing.advance(date, cells, &mut warnings));
        let mut row = match read {
            Ok(quote) => {
                let (valuation, implied) = self.value(quote);
                let mut row = PricedRow { quote, implied, warnings, ..PricedRow::new(id, line, valuation) };
                let Standing { deal, position, .. } = &self.standing;
                row.add_warnings(deal);
                PricedRow { holding: self.has_positions.then(|| Holding::new(position.clone(), deal)), ..row }
            }
            Err(error) => PricedRow::new(id, line, Err(error)),
        };
        let change = row.valuation.as_ref().ok().and_then(|valuation| {
            let today = Mark { deal: self.standing.deal.clone(), price: valuation.dirty_price };
            let before = self.last.replace(today)?;
            let change = explain::explain(&before, self.last.as_ref()?, &self.sketches);
            self.sketches.keep_only(&self.standing.deal);
            change
        });
        row.day = date.map(|date| Day { date, change });
        row
    }

    /// Today's valuation, and any input that the `quote` implies. The deal then stands at that input. Without one answer
    /// it keeps the last.
    fn value(&mut self, quote: Option<Quote>) -> (Result<Valuation>, Option<Result<f64>>) {
        let (deal, settings) = (&mut self.standing.deal, &self.request.base_settings(self.has_positions));
        let found = self.follower.as_mut().map(|follower| {
            follower.implied(deal, quote.ok_or_else(no_quote)?, self.last.as_ref(), &self.sketches, settings)
        });
        match found {
            Some(Ok(found)) => {
                *deal = found.deal;
                (Ok(found.valuation), Some(Ok(found.value)))
            }
            Some(Err(Error::Cancelled)) => (Err(Error::Cancelled), None),
            unsolved => {
                let valuation = deal.price_with(settings);
                let why = unsolved.and_then(Result::err).filter(|_| valuation.is_ok());
                (valuation, why.map(Err))
            }
        }
    }
}
