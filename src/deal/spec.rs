//! A whole deal file, before it is checked.

use std::sync::LazyLock;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::bond::setting::Setting;
use super::calendar::clock::{Clock, Maturity};
use super::calendar::closes::Closes;
use super::calendar::trading::TradingDays;
use super::keys::limits::{Checked, forbid, missing, refuse};
use super::keys::stated::{Key, Shape, Stated, shapes};
use super::keys::table::table;
use super::keys::units::{Count, count};
use super::market::share::{self, ShareSpec};
use super::resolved::{self, Exchange, Resolved, ShortRate};
use super::{Bond, Credit, Date, Deal, Firm, Fx, Rates, Takeover, Time, combinations, doubts};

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

shapes! {
    Version => Shape::Number(Count::UNIT);
}

table! {
    /// A deal as a file states it. `Deal::try_from` checks it.
    pub(crate) struct DealSpec, get Deal[spec], set Deal[spec] {
        /// The file's format.
        version: Option<Version>, default = Version(1.0), group = Valuation;
        /// A label, with no bearing on the price.
        name: Option<String>;
        /// Today. Dates, and keys that count trading days, need it.
        valuation_date: Option<Date>, group = Valuation;
        /// Trading days from today to settlement.
        settlement_days: Option<f64>, unit = "count", range = SETTLEMENT_DAYS, default = 0.0, group = Valuation,
            get = settlement_days;
        /// The weekdays that do not trade.
        holidays: Vec<Date>, group = Valuation, get = holidays;
        /// The convertible's terms.
        bond: Table<Bond>, required = true;
        /// The issuer, in the firm-value model. A deal has this or a share.
        firm: Table<Firm>, displaces = ["share", "credit"], group = Underlying;
        /// The share, in the share-price model. A deal has this or a firm.
        share: Table<ShareSpec>, displaces = ["firm"], group = Underlying;
        /// The issuer's default risk, in the share-price model.
        credit: Table<Credit>, group = Credit;
        /// Interest rates, known or random.
        rates: Table<Rates>, required = true, group = Rates;
        /// The exchange rate, for a share that trades in another currency.
        fx: Table<Fx>, group = Underlying, get = fx;
        /// The chance of a takeover, and what the holder then gets.
        takeover: Table<Takeover>, group = Protection, get = takeover;
    } {
        /// Added to the short rate at all times. No file has it.
        parallel_shift: f64,
        /// `(years, amount)` points that a bucket adds to the zero rates, and to a firm's volatility up to each time.
        rate_shifts: Vec<(f64, f64)>,
        volatility_shifts: Vec<(f64, f64)>,
        /// The share's price before a scenario moved it. Closes that are not given lead up to this one, and the model is
        /// fitted at it.
        unmoved_price: Option<f64>,
        /// The years that have passed since the times in years were stated.
        elapsed: f64,
        /// The [horizon](resolved::Perpetual::horizon) of the perpetual deal that this one was made from.
        horizon: Option<u32>,
    }
}

impl DealSpec {
    /// Every key of a deal file, each before those within it. The first is the file itself, whose path is empty.
    pub(crate) fn keys() -> &'static [Key] {
        static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
            let mut all = Vec::new();
            DealSpec::list(Key::default(), &mut all);
            all
        });
        &KEYS
    }

    /// The keys directly within the table or list at `path`.
    pub(crate) fn keys_in(path: &[&str]) -> impl Iterator<Item = &'static Key> {
        Self::keys().iter().filter(move |key| key.path.split_last().is_some_and(|(_, holder)| holder == path))
    }

    /// The names of a table's keys.
    pub(crate) fn names_in(path: &[&str]) -> Vec<&'static str> {
        Self::keys_in(path).filter(|key| !key.is_entry()).map(|key| key.path[path.len()]).collect()
    }

    pub(super) fn resolve(&self) -> Checked<Resolved> {
        self.version.map(Version::check).transpose()?;
        self.bond.iter().try_for_each(|bond| combinations::check_stated(self, bond))?;
        self.check_keys(&"")?;
        let deal = match self.bond.as_ref().filter(|bond| bond.maturity == Some(Time::Perpetual)) {
            Some(bond) => self.resolve_perpetual(bond)?,
            None => self.resolve_to(None)?,
        };
        Ok(deal.absorbed_if_touched())
    }

    /// The deal, whose keys have each been checked. A perpetual bond matures at the `horizon`.
    pub(super) fn resolve_to(&self, horizon: Option<Time>) -> Checked<Resolved> {
        let clock = &mut Clock::new(self.valuation_date).after(self.elapsed).with_horizon(horizon);
        let (Some(bond), Some(rates)) = (&self.bond, &self.rates) else {
            return Err(missing("bond", "given"));
        };
        let trading = &TradingDays::new(self.valuation_date, &self.holidays)?;
        let settlement = trading.settlement(self.filled().settlement_days() as usize, clock)?;
        let exchange = self.fx.as_ref().map_or(Exchange::NONE, Fx::resolve);
        let share_price =
            self.unmoved_price.or_else(|| self.share.as_ref()?.price).map(|price| exchange.rate * price);
        let setting = Setting { trading, settlement, fx_rate: exchange.rate, share_price };
        let (mut contract, maturity) = bond.resolve(setting, clock)?;
        if let Some(takeover) = &self.takeover {
            contract.takeover = takeover.resolve(bond.issue_date, maturity.years, clock)?;
        }
        let mut underlying = self.underlying(bond.count, contract.face, maturity, exchange, clock)?;
        let rates = ShortRate {
            parallel_shift: self.parallel_shift,
            shifts: self.rate_shifts.clone(),
            ..rates.resolve(maturity.years, clock)?
        };

        // Swaps and fixings need the discount curve.
        if let resolved::Underlying::Share(share) = &mut underlying {
            let riskless = Credit::hazard(0.0);
            let credit = self.credit.as_ref().unwrap_or(&riskless);
            credit.apply(share, &contract, &rates, clock)?;
            if let Some((stated, price)) = self.share.as_ref().zip(share_price) {
                let swaps = credit.swaps_to_keep(share, maturity.years, clock)?;
                share.targets = stated.targets(price, credit, swaps, exchange, clock)?;
            }
        }
        bond.settle(&mut contract, settlement, &rates, clock)?;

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
    pub(crate) fn closes(&self) -> (&'static str, &Closes) {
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
                let shifted = self
                    .volatility_shifts
                    .iter()
                    .filter_map(|&(time, by)| Some((time, firm.volatility? + by)));
                let volatility_steps = share::forward(&Vec::from_iter(shifted))?;
                Ok(resolved::Underlying::Firm(resolved::Firm {
                    volatility_steps,
                    ..firm.resolve(count, face, maturity, clock)?
                }))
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
