//! The value of one input at which a deal has a given price.

mod input;
mod quote;

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

pub use input::ImpliedInput;
pub use quote::Quote;

use super::Valuation;
use crate::deal::Deal;
use crate::error::{Error, Result, require};
use crate::pricing::market::Market;
use crate::pricing::solve::{Priced, Settings, rough_price};
use crate::pricing::terms::Model;
use crate::roots::inversion::{Search, Zeros};

/// How far the coarsest grid's price may be out, as a share of the price or of par, whichever is more.
const ROUGHNESS: f64 = 0.0025;
/// A loose tolerance saves grid, but the search still tells prices this far apart, in points.
const LOOSEST_MATCH: f64 = 0.01;
/// The match on a fixed grid, in points.
const FIXED_GRID_MATCH: f64 = 1e-4;
/// The fewest steps in the scan of a range that the caller gives.
const FEWEST_STEPS: u8 = 4;

/// The one value of an input that gives a price.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Saved")]
#[non_exhaustive]
pub struct Implied {
    /// What was solved for.
    pub input: ImpliedInput,
    /// Its dotted key in the deal, such as `share.volatility`.
    #[serde(skip_deserializing)]
    pub key: &'static str,
    /// Its value, in the unit of that key.
    pub value: f64,
    /// The deal with that value.
    pub deal: Deal,
    /// That deal's valuation, whose price is within the tolerance of the one given.
    pub valuation: Valuation,
}

/// An [`Implied`] as it is read back. Its key follows from the rest.
#[derive(Deserialize)]
struct Saved {
    input: ImpliedInput,
    value: f64,
    deal: Deal,
    valuation: Valuation,
}

impl TryFrom<Saved> for Implied {
    type Error = Error;

    fn try_from(Saved { input, value, deal, valuation }: Saved) -> Result<Self> {
        Ok(Self { input, key: input.read(&deal)?.key, value, deal, valuation })
    }
}

impl Settings {
    /// Whether they ask for no greeks, outcomes or buckets.
    pub(crate) fn is_price_alone(&self) -> bool {
        *self == self.clone().price_alone()
    }

    /// A price this near a quote matches it, in points.
    pub(crate) fn closest_match(&self) -> f64 {
        if self.grid.is_some() { FIXED_GRID_MATCH } else { self.tolerance.min(LOOSEST_MATCH) }
    }
}

impl Deal {
    /// The value of `input` at which the deal is worth `clean_price`, in points. The deal's own value of
    /// that input has no bearing on the answer.
    ///
    /// ```
    /// use convertible::pricing::ImpliedInput;
    /// use convertible::{Deal, Settings};
    ///
    /// let implied = Deal::example("soft-call")?.implied(105.0, ImpliedInput::Volatility, &Settings::new())?;
    /// println!("{} is {:.4}", implied.key, implied.value);
    /// assert!((implied.deal.price()?.clean_price - 105.0).abs() < 0.01);
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::PriceOutOfReach`] if no value gives the price, and [`Error::ManySolutions`] if more than one
    /// does; [`Deal::implied_between`] then picks one. [`Error::Input`] if the deal has no such input.
    pub fn implied(&self, clean_price: f64, input: ImpliedInput, settings: &Settings) -> Result<Implied> {
        self.implied_by(Quote::Clean(clean_price), input, None, settings)
    }

    /// As [`Deal::implied`], but searches only `values`, which may reach past the usual range.
    ///
    /// # Errors
    /// Also [`Error::Input`] if `values` is empty, or an end is not allowed for the input.
    pub fn implied_between(
        &self,
        clean_price: f64,
        input: ImpliedInput,
        values: RangeInclusive<f64>,
        settings: &Settings,
    ) -> Result<Implied> {
        self.implied_by(Quote::Clean(clean_price), input, Some(values), settings)
    }

    /// As [`Deal::implied`], or with `values` as [`Deal::implied_between`], for a clean or a dirty price.
    ///
    /// ```
    /// use convertible::pricing::Quote;
    /// use convertible::{Deal, Settings};
    ///
    /// let (deal, borrow) = (Deal::example("soft-call")?, "share.borrow".parse()?);
    /// let implied = deal.implied_by(Quote::Dirty(100.0), borrow, None, &Settings::new())?;
    /// assert!((implied.valuation.dirty_price - 100.0).abs() < 0.01);
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Deal::implied_between`].
    pub fn implied_by(
        &self,
        quote: Quote,
        input: ImpliedInput,
        values: Option<RangeInclusive<f64>>,
        settings: &Settings,
    ) -> Result<Implied> {
        let mut scan = input.scan(self)?;
        let Some((low, high)) = values.map(RangeInclusive::into_inner) else {
            return self.implied_on(quote, input, &scan, settings);
        };
        input.input().set(self, low)?;
        input.input().set(self, high)?;
        require("the end of the range to search", high, high > low, &format!("above its start ({low})"))?;
        let step = (high - low) / f64::from(FEWEST_STEPS);
        scan.retain(|&value| low < value && value < high);
        // Near neighbours would both match one price, and so pass for a flat stretch.
        let apart = |value: f64, other: f64| (value - other).abs() > 0.1 * step.min(value.abs());
        scan.retain(|&value| apart(value, low) && apart(value, high));
        if scan.len() < usize::from(FEWEST_STEPS) {
            scan = (1..FEWEST_STEPS).map(|index| low + f64::from(index) * step).collect();
        }
        self.implied_on(quote, input, &[&[low], &scan[..], &[high]].concat(), settings)
    }

    fn implied_on(
        &self,
        quote: Quote,
        input: ImpliedInput,
        scan: &[f64],
        settings: &Settings,
    ) -> Result<Implied> {
        let (value, known) = self.search(quote, input, scan, settings, true)?;
        let deal = input.input().set(self, value)?;
        // The search has not looked for a second firm that fits the answer.
        let is_whole = settings.is_price_alone() && !Market::new(deal.resolved()).is_quoted();
        let valuation = known.filter(|_| is_whole).map_or_else(|| deal.price_with(settings), Ok)?;
        Ok(Implied { input, key: input.read(self)?.key, value, deal, valuation })
    }

    /// The value that [`Deal::implied`] finds, which as a rule takes one price fewer.
    #[cfg(feature = "books")]
    pub(crate) fn implied_value(
        &self,
        quote: Quote,
        input: ImpliedInput,
        settings: &Settings,
    ) -> Result<f64> {
        if Market::new(self.resolved()).is_quoted() {
            return Ok(self.implied_by(quote, input, None, settings)?.value);
        }
        Ok(self.search(quote, input, &input.scan(self)?, settings, false)?.0)
    }

    /// The one value that gives the price; and the valuation there, if that was made or the search `confirms`.
    fn search(
        &self,
        quote: Quote,
        input: ImpliedInput,
        scan: &[f64],
        settings: &Settings,
        confirms: bool,
    ) -> Result<(f64, Option<Valuation>)> {
        settings.check()?;
        let (Quote::Clean(stated) | Quote::Dirty(stated)) = quote;
        let name = if matches!(quote, Quote::Clean(_)) { "the clean price" } else { "the dirty price" };
        require(name, stated, stated > 0.0, "positive, in percent of face")?;
        let (key, moved) = (input.read(self)?.key, |value| input.input().set(self, value));
        let (price_alone, mut priced) = (settings.clone().price_alone(), Vec::<(f64, Valuation)>::new());
        let zeros = Search {
            rough: &mut |value| {
                // Accrued interest moves with some inputs, such as the coupon.
                let deal = moved(value)?;
                Ok(rough_price(deal.resolved(), settings)? - quote.clean_price_of(&deal))
            },
            exact: &mut |value| {
                if let Some((_, known)) = priced.iter().find(|priced| priced.0 == value) {
                    return Ok(quote.model_less_market(known));
                }
                let deal = moved(value)?;
                let found = Priced::of(&Model::new(deal.resolved()), &price_alone);
                let valuation = found.map_err(|error| error.at_trial(key, value))?.valuation();
                let miss = quote.model_less_market(&valuation);
                priced.push((value, valuation));
                Ok(miss)
            },
            rough_error: ROUGHNESS * stated.max(100.0),
            tolerance: settings.closest_match(),
            confirms,
            noise: if settings.grid.is_some() { FIXED_GRID_MATCH } else { settings.tolerance },
        }
        .zeros(scan)?;
        let clean_price = quote.clean_price_of(self);
        let value = match zeros {
            Zeros::At(values) if values.len() == 1 && values[0].start() == values[0].end() => {
                *values[0].start()
            }
            Zeros::At(values) => return Err(Error::ManySolutions { key, clean_price, values }),
            Zeros::Nowhere { reach, searched } => {
                let prices = clean_price + reach.start()..=clean_price + reach.end();
                return Err(Error::PriceOutOfReach { key, clean_price, searched, prices });
            }
        };
        Ok((value, priced.into_iter().find(|priced| priced.0 == value).map(|priced| priced.1)))
    }
}
