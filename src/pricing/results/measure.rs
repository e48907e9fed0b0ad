//! One figure of a valuation, chosen by name and found with no more solves than it needs.

use super::price::read_together;
use super::{Chances, Greek, Valuation};
use crate::deal::Deal;
use crate::error::{Error, Result};
use crate::pricing::solve::{Priced, Settings};

type Read = fn(&Valuation) -> Option<f64>;

const POINTS: &str = "% of face";
const YEARLY: &str = "decimal, a year";

/// The fields of a [`Valuation`] that come with its price, and their units.
macro_rules! plain {
    ($($field:ident $unit:expr),*) => {
        [$((stringify!($field), $unit, (|valuation| valuation.$field.into()) as Read)),*]
    };
}

/// What has to be solved for, beyond the price.
#[derive(Clone, Copy)]
enum Source {
    Price(Read),
    /// The price, with a firm's shares valued too.
    Shares(Read),
    BondFloor,
    Greek(Greek),
    /// The place of a chance among [`Chances::named`].
    Chance(usize),
    ExpectedLife,
}

/// A figure of a valuation.
pub(crate) struct Measure {
    /// Its dotted key in a valuation's JSON.
    pub name: String,
    pub unit: &'static str,
    source: Source,
}

impl Measure {
    pub fn all() -> Vec<Self> {
        let new = |name: &str, unit, source| Self { name: name.into(), unit, source };
        let of_price = plain! {
            clean_price POINTS, dirty_price POINTS, accrued POINTS, parity POINTS, conversion_premium "decimal",
            premium_points "points", current_yield YEARLY, yield_to_maturity YEARLY, yield_to_put YEARLY,
            yield_to_call YEARLY, breakeven_years "years", firm_value "money", firm_volatility YEARLY
        };
        let of_shares = plain! { share_price "money", share_volatility YEARLY, senior_debt "money" };
        let mut all = Vec::from(of_price.map(|(name, unit, read)| new(name, unit, Source::Price(read))));
        all.extend(of_shares.map(|(name, unit, read)| new(name, unit, Source::Shares(read))));
        all.push(new("bond_floor", POINTS, Source::BondFloor));
        for &greek in Greek::ALL {
            let unit = match greek {
                Greek::Delta => "shares a bond",
                Greek::Gamma => "shares a bond, per unit of money",
                Greek::DeltaPercent | Greek::GammaPercent => "% of the bond's shares",
                Greek::EffectiveDuration => "years",
                _ => "points",
            };
            all.push(new(&format!("greeks.{}", greek.key()), unit, Source::Greek(greek)));
        }
        for (place, (name, _)) in Chances::default().named().into_iter().enumerate() {
            all.push(new(&format!("outcomes.{name}"), "chance", Source::Chance(place)));
        }
        all.push(new("outcomes.expected_life", "years", Source::ExpectedLife));
        all
    }

    /// Its value for each of some deals that differ only in their share's price.
    pub fn of_each(&self, deals: &[&Deal], settings: &Settings) -> Vec<Result<f64>> {
        let settings = &settings.clone().price_alone().equity(matches!(self.source, Source::Shares(_)));
        read_together(deals, settings, |priced, deal| self.read(priced, deal, settings))
    }

    fn read(&self, priced: &Priced<'_>, deal: &Deal, settings: &Settings) -> Result<f64> {
        let lacking = |reason: &str| Error::no_solution(&self.name, reason);
        let unsettled = || lacking("it did not settle on the grids that can be afforded");
        let value = match self.source {
            Source::Price(read) | Source::Shares(read) => read(&priced.valuation()),
            Source::BondFloor => Some(priced.calibrated(deal)?.bond_floor(settings)?),
            Source::Greek(greek) => match priced.greeks(deal, vec![greek])?.get(&greek) {
                Some(found) if !found.is_settled => return Err(unsettled()),
                found => found.map(|found| found.value),
            },
            Source::Chance(place) => priced.outcomes(deal)?.ok_or_else(unsettled)?.chances.named()[place].1,
            Source::ExpectedLife => Some(priced.outcomes(deal)?.ok_or_else(unsettled)?.expected_life),
        };
        value.ok_or_else(|| lacking("this deal has none"))
    }
}
