//! A whole deal file, before it is checked.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::bond::setting::Setting;
use super::calendar::clock::{Clock, Maturity};
use super::calendar::closes::Closes;
use super::calendar::trading::TradingDays;
use super::keys::limits::{Checked, forbid, missing, refuse};
use super::keys::macros::table;
use super::market::fx::Exchange;
use super::market::share::ShareSpec;
use super::resolved::{self, Resolved, ShortRate};
use super::{Bond, Credit, Date, Firm, Fx, Rates, Takeover, combinations, doubts};

/// The deal file's format. A file without one is version 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Version(f64);

impl Version {
    const LATEST: u32 = 1;

    fn check(self) -> Checked<()> {
        let latest = f64::from(Self::LATEST);
        if self.0 == latest {
            return Ok(());
        }
        let advice = if self.0 > latest { ": this file needs a newer release of convertible" } else { "" };
        Err(refuse("version", self.0, format!("{latest}{advice}")))
    }
}

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_u32(self.0 as u32)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let version = Self(f64::deserialize(input)?);
        // Refused at once, before a key of that later format is reported as misspelt.
        if version.0 > f64::from(Self::LATEST) {
            version.check().map_err(D::Error::custom)?;
        }
        Ok(version)
    }
}

table! {
    /// A deal as a file states it. `Deal::try_from` checks it.
    pub(crate) struct DealSpec {
        version: Option<Version>,
        name: Option<String>,
        valuation_date: Option<Date>,
        settlement_days: Option<f64>,
        holidays: Vec<Date>,
        bond: Option<Bond>,
        firm: Option<Firm>,
        share: Option<ShareSpec>,
        credit: Option<Credit>,
        rates: Option<Rates>,
        fx: Option<Fx>,
        takeover: Option<Takeover>,
        /// Added to the short rate at all times. No file has it.
        #[serde(skip)]
        parallel_shift: f64,
        /// The share's price before a scenario moved it. Closes that are not given lead up to this one.
        #[serde(skip)]
        unmoved_price: Option<f64>,
        /// The years that have passed since the times in years were stated.
        #[serde(skip)]
        elapsed: f64,
    }
}

impl DealSpec {
    pub(super) fn resolve(&self) -> Checked<Resolved> {
        self.version.map(Version::check).transpose()?;
        let clock = &mut Clock::new(self.valuation_date).after(self.elapsed);
        let bond =
            self.bond.as_ref().ok_or_else(|| missing("bond", "given: a table of the convertible's terms"))?;
        combinations::check_stated(self, bond)?;
        let trading = &TradingDays::new(self.valuation_date, &self.holidays)?;
        let settlement = trading.settlement(self.settlement_days, clock)?;
        let exchange = self.fx.as_ref().map_or(Ok(Exchange::NONE), Fx::resolve)?;
        let share_price =
            self.unmoved_price.or_else(|| self.share.as_ref()?.price).map(|price| exchange.rate * price);
        let setting = Setting { trading, settlement, fx_rate: exchange.rate, share_price };
        let (mut contract, maturity) = bond.resolve(setting, clock)?;
        contract.takeover = self.takeover.as_ref().map_or(Ok(None), Takeover::resolve)?;
        let mut underlying = self.underlying(bond.count, contract.face, maturity, exchange, clock)?;
        let rates = self
            .rates
            .as_ref()
            .ok_or_else(|| missing("rates", "given: a table with at least a rate or a curve"))?;
        let rates =
            ShortRate { parallel_shift: self.parallel_shift, ..rates.resolve(maturity.years, clock)? };

        // Swaps and fixings need the discount curve.
        if let resolved::Underlying::Share(share) = &mut underlying {
            self.credit.as_ref().unwrap_or(&Credit::hazard(0.0)).apply(share, &contract, &rates, clock)?;
        }
        bond.settle(&mut contract, settlement, &rates)?;

        let (key, closes) = self.closes();
        let past = trading.past(key, closes, exchange.rate, clock)?;
        let calendar = trading.calendar(&contract, past, (settlement, share_price), clock);
        let mut deal = Resolved { rates, contract, underlying, calendar, warnings: Vec::new() };
        combinations::check_resolved(bond, &deal)?;
        // The next day of a valid deal is valid, though its oldest right is a day older.
        if self.elapsed == 0.0 {
            doubts::check_past_rights(bond, clock)?;
        }
        deal.warnings.extend(doubts::closes_not_given(key, &deal.calendar));
        Ok(deal)
    }

    /// The share's earlier closes, and their key.
    pub(super) fn closes(&self) -> (&'static str, &Closes) {
        static NONE: Closes = Closes { prices: Vec::new(), dates: Vec::new() };
        match &self.firm {
            Some(firm) => ("firm.closes", &firm.closes),
            None => ("share.closes", self.share.as_ref().map_or(&NONE, |share| &share.closes)),
        }
    }

    /// Refuses closes without dates that were `stated` on another valuation date: they end the day before that one.
    pub(crate) fn check_closes_stated_on(&self, stated: Option<Date>) -> Checked<()> {
        let (key, closes) = self.closes();
        match stated.zip(self.valuation_date).filter(|_| closes.dates.len() < closes.prices.len()) {
            Some((then, now)) if then != now => {
                let allowed = format!(
                    "{then}, which the undated {key} lead up to; date them as {{ at, price }}, replace them, or set them to none"
                );
                Err(refuse("valuation_date", now, allowed))
            }
            _ => Ok(()),
        }
    }

    fn underlying(
        &self,
        count: Option<f64>,
        face: f64,
        maturity: Maturity,
        exchange: Exchange,
        clock: &mut Clock,
    ) -> Checked<resolved::Underlying> {
        match (&self.firm, &self.share) {
            (Some(firm), None) => {
                let reason = "when [firm] is given, whose value sets its default risk; it goes with [share]";
                forbid("credit", self.credit.as_ref().map(|_| "given"), reason)?;
                firm.resolve(count, face, maturity, clock).map(resolved::Underlying::Firm)
            }
            (None, Some(share)) => {
                share.resolve(exchange, maturity.years, clock).map(resolved::Underlying::Share)
            }
            (Some(_), Some(_)) => Err(refuse(
                "share",
                "given",
                "left out when [firm] is given: a deal has [firm] or [share], not both",
            )),
            (None, None) => {
                Err(missing("share", "given, or [firm] in its place: a deal has [firm] or [share]"))
            }
        }
    }
}
