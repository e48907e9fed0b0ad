//! What a price can imply, and where to look for it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::deal::input::{Input, Reading};
use crate::deal::keys::units::{Kind, Volatility};
use crate::deal::{Deal, NumberKey};
use crate::error::{Error, InputError, Result};
use crate::pricing::market::{BalanceSheet, Market};

/// The halvings that find where other keys stop allowing a value, to a millionth of the gap in the scan.
const EDGE_STEPS: usize = 20;

/// An input that a price can imply. It parses from, and displays as, its name in snake case, or else its dotted key.
///
/// A curve of volatilities or hazards moves in parallel, and its value is that of its first point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "&str", try_from = "String")]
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
    /// Any key that holds a number, from text such as `"share.borrow".parse()`. It moves as it does by [`Deal::with`],
    /// and is searched over its whole range; or if that has no end, from nothing to 20 times its own value.
    Key(NumberKey),
}

impl ImpliedInput {
    /// What errors call one.
    pub(crate) const SOUGHT: &str = "the input to solve for";

    pub(crate) const NAMED: [Self; 5] =
        [Self::Volatility, Self::Hazard, Self::Spread, Self::Coupon, Self::ConversionRatio];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Volatility => "volatility",
            Self::Hazard => "hazard",
            Self::Spread => "spread",
            Self::Coupon => "coupon",
            Self::ConversionRatio => "conversion_ratio",
            Self::Key(key) => key.dotted(),
        }
    }

    pub(crate) fn input(self) -> Input {
        match self {
            Self::Volatility => Input::Volatility,
            Self::Hazard => Input::Hazard,
            Self::Spread => Input::Spread,
            Self::Coupon => Input::Coupon,
            Self::ConversionRatio => Input::ConversionRatio,
            Self::Key(key) => Input::Key(key),
        }
    }

    /// Whether its value is a decimal, which people read as a percentage.
    pub(crate) fn is_decimal(self) -> bool {
        match self {
            Self::Key(key) => key.unit().is_some_and(|unit| unit.kind == Kind::Decimal),
            named => named != Self::ConversionRatio,
        }
    }

    /// The input's key and range in this deal.
    pub(super) fn read(self, deal: &Deal) -> Result<Reading> {
        self.input().read(deal).map_err(|error| match error {
            Error::Input(error) if !matches!(self, Self::Key(_)) => {
                InputError { key: Self::SOUGHT.into(), ..error }.into()
            }
            other => other,
        })
    }

    /// The usual values, kept within what this deal allows.
    pub(crate) fn scan(self, deal: &Deal) -> Result<Vec<f64>> {
        let reading = self.read(deal)?;
        let within = |value: &f64| value.min(*reading.range.end()).max(*reading.range.start());
        let mut scan: Vec<f64> = self.usual(deal, &reading).iter().map(within).collect();
        scan.dedup();
        Ok(if matches!(self, Self::Key(_)) { self.up_to_edges(deal, &scan) } else { scan })
    }

    /// The `scan`, and the last value that is allowed wherever other keys rule out its next, as one of a mandatory's
    /// prices does for the other.
    fn up_to_edges(self, deal: &Deal, scan: &[f64]) -> Vec<f64> {
        let allows = |value| self.input().set(deal, value).is_ok();
        let tried: Vec<_> = scan.iter().map(|&value| (value, allows(value))).collect();
        let mut all = scan.to_vec();
        for pair in tried.windows(2).filter(|pair| pair[0].1 != pair[1].1) {
            let (start, end) = if pair[0].1 { (pair[0].0, pair[1].0) } else { (pair[1].0, pair[0].0) };
            let (mut inside, mut outside) = (start, end);
            for _ in 0..EDGE_STEPS {
                let middle = inside.midpoint(outside);
                *(if allows(middle) { &mut inside } else { &mut outside }) = middle;
            }
            // Near neighbours would both match one price, and so pass for a flat stretch.
            all.retain(|&value| value != start || (inside - start) / (end - start) > 0.1);
            all.push(inside);
        }
        all.sort_by(f64::total_cmp);
        all.dedup();
        all
    }

    /// The values to try first: close where the price bends, and reaching past what markets quote.
    fn usual(self, deal: &Deal, reading: &Reading) -> Vec<f64> {
        let (least, most) = reading.range.clone().into_inner();
        match self {
            Self::Volatility => vec![0.005, 0.05, 0.1, 0.16, 0.24, 0.35, 0.5, 0.75, 1.1, 1.8, 3.0],
            Self::Hazard | Self::Spread => vec![0.0, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5, 1.0],
            Self::Coupon if deal.resolved().contract.coupons.floating > 0.0 => {
                vec![-0.2, -0.05, 0.0, 0.04, 0.1, 0.25, 0.49]
            }
            Self::Coupon => vec![0.0, 0.02, 0.05, 0.1, 0.25, 0.49],
            Self::ConversionRatio => {
                let contract = &deal.resolved().contract;
                // A PERCS must settle in some shares.
                let least = if contract.mandatory_ratio.is_some() { 0.05 } else { 0.0 };
                let multiples = [least, 0.25, 0.5, 0.8, 1.2, 2.0, 5.0, 20.0, 100.0];
                multiples.map(|multiple| multiple * contract.face / share_price(deal)).to_vec()
            }
            Self::Key(key) => match key.unit() {
                Some(Volatility::UNIT) => Self::Volatility.usual(deal, reading),
                Some(unit) if unit.is_percent_of_face() => {
                    vec![5.0, 25.0, 50.0, 70.0, 85.0, 100.0, 115.0, 130.0, 160.0, 200.0, 300.0, 500.0]
                }
                _ if most <= 1000.0 => {
                    let below = [1.0, 0.5, 0.2, 0.05].map(|share| share * least.min(0.0));
                    let above = [0.0, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5, 0.75, 1.0].map(|share| share * most);
                    [&below[..], &above].concat()
                }
                unit => {
                    let is_money = unit.is_some_and(|unit| unit.kind == Kind::Money);
                    let otherwise = || {
                        if is_money {
                            share_price(deal)
                        } else {
                            deal.resolved().contract.face / share_price(deal)
                        }
                    };
                    let scale =
                        reading.value.map(f64::abs).filter(|&own| own > 0.0).unwrap_or_else(otherwise);
                    let multiples = [
                        if least > 0.0 { 0.02 } else { 0.0 },
                        0.1,
                        0.25,
                        0.5,
                        0.75,
                        1.0,
                        1.3,
                        2.0,
                        5.0,
                        20.0,
                    ];
                    multiples.map(|multiple| multiple * scale).to_vec()
                }
            },
        }
    }
}

/// One share's price in the bond's money; for a firm, roughly.
fn share_price(deal: &Deal) -> f64 {
    let market = Market::new(deal.resolved());
    let per_share =
        |firm: BalanceSheet<'_>| (market.spot - firm.principal).max(0.1 * market.spot) / firm.stated.shares;
    market.unit * market.firm.map_or(market.spot, per_share)
}

impl fmt::Display for ImpliedInput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl From<ImpliedInput> for &'static str {
    fn from(input: ImpliedInput) -> Self {
        input.name()
    }
}
