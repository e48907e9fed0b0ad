//! The value of one input at which a deal has a given price.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Valuation;
use crate::deal::Deal;
use crate::deal::input::{Input, Reading};
use crate::error::{Error, InputError, Result, require};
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
/// What errors call an [`ImpliedInput`].
const SOUGHT: &str = "the input to solve for";

/// An input that a price can imply. It parses from, and displays as, its name in snake case.
///
/// A curve of volatilities or hazards moves in parallel, and its value is that of its first point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ImpliedInput {
    /// Whichever volatility the deal quotes, the share's or the firm's. Searched from 0.005 to 3.
    Volatility,
    /// `credit.hazard`, which puts the deal under that credit model. Searched from 0 to 1.
    Hazard,
    /// `credit.spread`, which puts the deal under that credit model. Searched from 0 to 1.
    Spread,
    /// The coupon's rate, searched from 0 to 0.49; or a floater's spread, from −0.2 to 0.49. A bond with
    /// no coupon is given a semi-annual one.
    Coupon,
    /// Shares for one bond. Searched from 0 to 100 times the number that is worth the face.
    ConversionRatio,
}

impl ImpliedInput {
    const ALL: [Self; 5] =
        [Self::Volatility, Self::Hazard, Self::Spread, Self::Coupon, Self::ConversionRatio];

    fn name(self) -> &'static str {
        match self {
            Self::Volatility => "volatility",
            Self::Hazard => "hazard",
            Self::Spread => "spread",
            Self::Coupon => "coupon",
            Self::ConversionRatio => "conversion_ratio",
        }
    }

    fn input(self) -> Input {
        match self {
            Self::Volatility => Input::Volatility,
            Self::Hazard => Input::Hazard,
            Self::Spread => Input::Spread,
            Self::Coupon => Input::Coupon,
            Self::ConversionRatio => Input::ConversionRatio,
        }
    }

    /// The input's key and range in this deal.
    fn read(self, deal: &Deal) -> Result<Reading> {
        self.input().read(deal).map_err(|error| match error {
            Error::Input(error) => InputError { key: SOUGHT.into(), ..error }.into(),
            other => other,
        })
    }

    /// The usual values, kept within what this deal allows.
    fn scan(self, deal: &Deal) -> Result<Vec<f64>> {
        let (least, most) = self.read(deal)?.range.into_inner();
        let mut scan: Vec<f64> = self.usual(deal).iter().map(|value| value.min(most).max(least)).collect();
        scan.dedup();
        Ok(scan)
    }

    /// The values to try first: close where the price bends, and reaching past what markets quote.
    fn usual(self, deal: &Deal) -> Vec<f64> {
        match self {
            Self::Volatility => vec![0.005, 0.05, 0.1, 0.16, 0.24, 0.35, 0.5, 0.75, 1.1, 1.8, 3.0],
            Self::Hazard | Self::Spread => vec![0.0, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5, 1.0],
            Self::Coupon if deal.resolved().contract.coupons.floating > 0.0 => {
                vec![-0.2, -0.05, 0.0, 0.04, 0.1, 0.25, 0.49]
            }
            Self::Coupon => vec![0.0, 0.02, 0.05, 0.1, 0.25, 0.49],
            Self::ConversionRatio => {
                let (market, contract) = (Market::new(deal.resolved()), &deal.resolved().contract);
                let share_price = market.unit
                    * market.firm.map_or(market.spot, |firm| {
                        (market.spot - firm.principal).max(0.1 * market.spot) / firm.stated.shares
                    });
                // A PERCS must settle in some shares.
                let least = if contract.mandatory_ratio.is_some() { 0.05 } else { 0.0 };
                let multiples = [least, 0.25, 0.5, 0.8, 1.2, 2.0, 5.0, 20.0, 100.0];
                multiples.map(|multiple| multiple * contract.face / share_price).to_vec()
            }
        }
    }
}

impl fmt::Display for ImpliedInput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for ImpliedInput {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase().replace('-', "_");
        Self::ALL.into_iter().find(|input| input.name() == name).ok_or_else(|| {
            let allowed = format!("one of {}", Self::ALL.map(Self::name).join(", "));
            InputError::new(SOUGHT, format!("{text:?}"), allowed).into()
        })
    }
}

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
    /// Its value: a decimal a year, or for a conversion ratio, shares for one bond.
    pub value: f64,
    /// The deal with that value.
    pub deal: Deal,
    /// That deal's valuation, whose clean price is within the tolerance of the one given.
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
        self.implied_on(clean_price, input, &input.scan(self)?, settings)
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
        let (low, high) = values.into_inner();
        let mut scan = input.scan(self)?;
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
        self.implied_on(clean_price, input, &[&[low], &scan[..], &[high]].concat(), settings)
    }

    fn implied_on(
        &self,
        clean_price: f64,
        input: ImpliedInput,
        scan: &[f64],
        settings: &Settings,
    ) -> Result<Implied> {
        let (value, known) = self.search(clean_price, input, scan, settings, true)?;
        let deal = input.input().set(self, value)?;
        // The search has not looked for a second firm that fits the answer.
        let is_whole = !settings.greeks && !Market::new(deal.resolved()).is_quoted();
        let valuation = known.filter(|_| is_whole).map_or_else(|| deal.price_with(settings), Ok)?;
        Ok(Implied { input, key: input.read(self)?.key, value, deal, valuation })
    }

    /// The value that [`Deal::implied`] finds, which as a rule takes one price fewer.
    #[cfg(feature = "books")]
    pub(crate) fn implied_value(
        &self,
        clean_price: f64,
        input: ImpliedInput,
        settings: &Settings,
    ) -> Result<f64> {
        if Market::new(self.resolved()).is_quoted() {
            return Ok(self.implied(clean_price, input, settings)?.value);
        }
        Ok(self.search(clean_price, input, &input.scan(self)?, settings, false)?.0)
    }

    /// The one value that gives the price; and the valuation there, if that was made or the search `confirms`.
    fn search(
        &self,
        clean_price: f64,
        input: ImpliedInput,
        scan: &[f64],
        settings: &Settings,
        confirms: bool,
    ) -> Result<(f64, Option<Valuation>)> {
        settings.check()?;
        require("the clean price", clean_price, clean_price > 0.0, "positive, in percent of face")?;
        let (key, moved) = (input.read(self)?.key, |value| input.input().set(self, value));
        let (price_alone, mut priced) = (settings.clone().greeks(false), Vec::<(f64, Valuation)>::new());
        let zeros = Search {
            rough: &mut |value| Ok(rough_price(moved(value)?.resolved(), settings)? - clean_price),
            exact: &mut |value| {
                if let Some((_, known)) = priced.iter().find(|priced| priced.0 == value) {
                    return Ok(known.clean_price - clean_price);
                }
                let valuation = Priced::of(&Model::new(moved(value)?.resolved()), &price_alone)?.valuation();
                let miss = valuation.clean_price - clean_price;
                priced.push((value, valuation));
                Ok(miss)
            },
            rough_error: ROUGHNESS * clean_price.max(100.0),
            tolerance: if settings.grid.is_some() {
                FIXED_GRID_MATCH
            } else {
                settings.tolerance.min(LOOSEST_MATCH)
            },
            confirms,
            noise: if settings.grid.is_some() { FIXED_GRID_MATCH } else { settings.tolerance },
        }
        .zeros(scan)?;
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
