//! When the holder may convert, and on what terms.

use std::fmt;
use std::ops::{Deref, DerefMut};

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::rights::{When, remaining};
use crate::deal::Time;
use crate::deal::calendar::clock::{Clock, Maturity};
use crate::deal::calendar::trading::TradingDays;
use crate::deal::keys::limits::{Checked, Either, Limit, either, forbid, refuse, tidy};
use crate::deal::keys::stated::{ENTRY, Key, Shape, Stated};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{count, money, parity};
use crate::deal::resolved::{Contingent, Window};

table! {
    /// The conversion window, and the trigger that may gate it.
    pub(crate) struct Conversion {
        /// Its one date.
        at: Option<Time>, displaces = ["from", "to"];
        /// The start of its window; by default today.
        from: Option<Time>, displaces = ["at"];
        /// The end of its window; by default maturity.
        to: Option<Time>, displaces = ["at"];
        /// The holder may convert only if parity was at least this at the last quarter's end, in percent of face.
        trigger: Option<f64>, unit = "parity", range = PRICE;
        /// From then on the trigger no longer applies; by default maturity.
        trigger_to: Option<Time>;
        /// Whether the trigger is met today; by default, whether today's parity meets it.
        trigger_met: Option<bool>;
    }
}

table! {
    /// New terms of conversion.
    pub(crate) struct ConversionStep {
        /// When they start. Until then the holder may convert on the old terms.
        from: Option<Time>, required = true;
        /// The face given up for one share, in money.
        price: Option<f64>, unit = "money", range = POSITIVE, displaces = ["ratio"];
        /// In place of a price, the shares for one bond.
        ratio: Option<f64>, unit = "count", range = POSITIVE, displaces = ["price"];
    }
}

/// The `(time, ratio)` of each step of a bond with this `face`, in order. Some may be past.
pub(crate) fn steps(
    steps: &[ConversionStep],
    face: f64,
    maturity: Maturity,
    clock: &mut Clock,
) -> Checked<Vec<(f64, f64)>> {
    let times = clock.rising("bond.conversion_steps", "from", steps.iter().map(|step| step.from))?;
    let resolve = |(index, (step, time)): (usize, (&ConversionStep, f64))| {
        let key = format_args!("bond.conversion_steps[{index}]");
        if let Some(from) = step.from.filter(|_| time > maturity.years) {
            return Err(refuse(
                format_args!("{key}.from"),
                from,
                format!("no later than bond.maturity ({})", maturity.given),
            ));
        }
        Ok(match either(key, ("price", step.price), ("ratio", step.ratio))? {
            Either::First(price) => (time, face / price),
            Either::Second(ratio) => (time, ratio),
        })
    };
    steps.iter().zip(times).enumerate().map(resolve).collect()
}

/// The windows in which the holder may convert. A file gives one as a table, or several as a list. None is any time.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Windows(Vec<Conversion>);

impl Windows {
    /// The dotted key of the one with this index.
    pub(crate) fn key(&self, index: usize) -> String {
        if self.len() > 1 { format!("bond.conversion[{index}]") } else { "bond.conversion".into() }
    }

    /// What is left of them from today to maturity.
    pub(crate) fn resolve(&self, maturity: Maturity, clock: &mut Clock) -> Checked<Vec<Window>> {
        let mut live = Vec::from_iter(self.is_empty().then_some(Window { from: 0.0, to: maturity.years }));
        for (index, window) in self.iter().enumerate() {
            let key = self.key(index);
            let is_gated =
                window.trigger.is_some() || window.trigger_to.is_some() || window.trigger_met == Some(true);
            forbid(
                format_args!("{key}.trigger"),
                (is_gated && self.len() > 1).then_some("given"),
                "of a list: contingent conversion has one window",
            )?;
            live.extend(remaining(window.when().stated(key, maturity, clock)?, maturity));
        }
        Ok(live)
    }
}

impl Deref for Windows {
    type Target = Vec<Conversion>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Windows {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl Stated for Windows {
    fn list(key: Key, all: &mut Vec<Key>) {
        let entry = key.child(ENTRY);
        Conversion::list(Key { or: Some(Shape::List), ..key }, all);
        Conversion::list(entry, all);
    }

    fn check(&self, key: &dyn fmt::Display, limit: Option<Limit>) -> Checked<()> {
        if let [only] = &self[..] { only.check(key, limit) } else { self.0.check(key, limit) }
    }
}

impl Serialize for Windows {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        if let [only] = &self[..] { only.serialize(output) } else { self.0.serialize(output) }
    }
}

/// Its name tells a lenient file reader to expect either form.
impl<'de> Deserialize<'de> for Windows {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_newtype_struct("Windows", Self::default())
    }
}

impl<'de> Visitor<'de> for Windows {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a window { from, to } or { at }, or a list of them")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<Self, D::Error> {
        input.deserialize_any(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self, A::Error> {
        Ok(Self(vec![Conversion::deserialize(MapAccessDeserializer::new(table))?]))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(Self)
    }
}

impl Conversion {
    pub(crate) fn when(&self) -> When {
        When { at: self.at, from: self.from, to: self.to }
    }

    /// `None` if no trigger gates conversion any longer. `parity` is today's, in points.
    pub(crate) fn contingent(
        &self,
        parity: f64,
        maturity: Maturity,
        trading: &TradingDays,
        clock: &mut Clock,
    ) -> Checked<Option<Contingent>> {
        let Some(trigger) = self.trigger else {
            let reason = "unless bond.conversion.trigger is given";
            forbid("bond.conversion.trigger_to", self.trigger_to, reason)?;
            forbid("bond.conversion.trigger_met", self.trigger_met.filter(|&met| met), reason)?;
            return Ok(None);
        };
        trading.needed_by("bond.conversion.trigger")?;
        let until = clock.years("bond.conversion.trigger_to", self.trigger_to.unwrap_or(maturity.given))?;
        let met = self.trigger_met.unwrap_or(tidy(parity).0 >= trigger);
        Ok((until > 0.0).then_some(Contingent { trigger, until: until.min(maturity.years), met }))
    }
}
