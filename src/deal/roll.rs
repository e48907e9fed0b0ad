//! States a deal anew for a later day, at an unchanged market.

use serde_json::Value;

use super::bond::conversion::ConversionStep;
use super::calendar::clock::Clock;
use super::calendar::closes::Closes;
use super::doubts::LONG_PAST;
use super::keys::limits::{Checked, MOST_ENTRIES, missing, refuse};
use super::keys::stated::{ENTRY, Shape};
use super::{Bond, DAY, Deal, DealSpec, Time};
use crate::error::Result;

/// The lists of a market's quotes. A point's time in years is a tenor, which stays as it is.
const CURVES: [[&str; 2]; 6] = [
    ["rates", "curve"],
    ["share", "volatility_curve"],
    ["share", "options"],
    ["credit", "cds"],
    ["credit", "hazard_curve"],
    ["credit", "spread_curve"],
];

const RIGHTS: [[&str; 2]; 3] = [["bond", "calls"], ["bond", "puts"], ["bond", "resets"]];

/// The entries that have left a deal's lists, each with its list and its place there, in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Passed(Vec<([&'static str; 2], usize, Value)>);

impl Passed {
    /// Puts them back in the `saved` deal that they left, so that every entry has its old number.
    pub fn restore(&self, saved: &mut Value) {
        for ([table, name], place, entry) in &self.0 {
            let Some(table) = saved.get_mut(table) else { continue };
            let mut list = table[name].take().as_array().cloned().unwrap_or_default();
            list.insert(list.len().min(*place), entry.clone());
            table[name] = list.into();
        }
    }
}

impl Deal {
    /// Refuses a bond that has no later day, or none that its keys can state.
    fn check_rolls(&self) -> Checked<()> {
        let (contract, Some(bond)) = (&self.resolved.contract, &self.spec.bond) else { return Ok(()) };
        if bond.loss_absorption.is_some() && contract.loss_absorption.is_none() {
            let when = self.valuation_date().map_or("today".into(), |date| format!("on {date}"));
            let allowed = "untouched for the bond to have a later day";
            return Err(refuse("bond.loss_absorption.trigger", format!("touched {when}"), allowed));
        }
        if contract.perpetual.is_some() && bond.has_dated_coupon() && self.valuation_date().is_none() {
            let allowed =
                "given to roll a perpetual bond, whose coupons otherwise run on from whenever today is";
            return Err(missing("valuation_date", allowed));
        }
        Ok(())
    }

    /// The keys of this deal so many `days` later. Today's `close` joins the others, if it is known.
    pub(crate) fn stated_after(&self, days: u32, close: Option<f64>) -> Checked<DealSpec> {
        self.check_rolls()?;
        let mut spec = self.settled_by(days)?;
        if let Some(today) = self.valuation_date() {
            let (calendar, clock, stated) =
                (&self.resolved.calendar, Clock::new(Some(today)), spec.closes().1);
            let mut closes = stated.by_date();
            if stated.dates.is_empty() {
                let days = calendar.past.iter().filter_map(|close| clock.date(close.0));
                closes.extend(days.zip(stated.prices.iter().copied()));
            }
            if let Some(price) = close.filter(|_| calendar.trades_today) {
                closes.retain(|close| close.0 != today);
                closes.insert(closes.partition_point(|close| close.0 < today), (today, price));
            }
            spec.set_closes(Closes::dated(closes.drain(closes.len().saturating_sub(MOST_ENTRIES)..)));
        }
        spec.unmoved_price = None;
        spec.anchor_hazard();
        spec.restated(|tree| {
            let times = DealSpec::keys().iter().filter(|key| key.shape == Shape::Time);
            for key in times.filter(|key| !CURVES.iter().any(|curve| key.path.starts_with(curve))) {
                bring_nearer(tree, &key.path, f64::from(days) * DAY);
            }
            Ok(())
        })
    }
}

/// Takes `years` off each time at `path` that is in years.
fn bring_nearer(tree: &mut Value, path: &[&str], years: f64) {
    match (tree, path) {
        (tree, []) => tree.as_f64().into_iter().for_each(|time| *tree = (time - years).into()),
        (Value::Array(list), [ENTRY, rest @ ..]) => {
            list.iter_mut().for_each(|entry| bring_nearer(entry, rest, years));
        }
        (tree, [name, rest @ ..]) => {
            tree.get_mut(name).into_iter().for_each(|own| bring_nearer(own, rest, years))
        }
    }
}

impl DealSpec {
    /// States the share price at which the hazard is as given, so that it stays there when the share moves.
    pub(super) fn anchor_hazard(&mut self) {
        if let Some(credit) = self.credit.as_mut().filter(|credit| credit.hazard_power.is_some()) {
            credit.hazard_price = credit.hazard_price.or(self.share.as_ref().and_then(|share| share.price));
        }
    }

    /// Restates the closes for a ratio that is `factor` times theirs, so that each keeps its parity.
    pub(crate) fn adjust_closes(&mut self, factor: f64) {
        self.closes_mut()
            .into_iter()
            .flat_map(|closes| &mut closes.prices)
            .for_each(|price| *price /= factor);
    }

    /// The deal without the dated points that its curves have reached, nor any right that ended so long ago as to pass
    /// for a slip; and those entries. The last step of its conversion terms that has passed becomes its ratio.
    pub(crate) fn without_the_past(&self) -> Result<(Deal, Passed)> {
        let (mut passed, mut clock) = (Passed::default(), Clock::new(self.valuation_date));
        let mut has_passed = |list, entry: &Value| {
            let end =
                entry.get("at").or(entry.get("to")).and_then(|end| serde_json::from_value(end.clone()).ok());
            let years = end.and_then(|end| clock.years("", end).ok()).unwrap_or(f64::INFINITY);
            if CURVES.contains(&list) {
                years <= 0.0 && matches!(end, Some(Time::Date(_)))
            } else {
                years < -LONG_PAST
            }
        };
        let mut spec = self.restated(|tree| {
            for list @ [table, name] in CURVES.into_iter().chain(RIGHTS) {
                let Some(Value::Array(entries)) = tree.get_mut(table).and_then(|table| table.get_mut(name))
                else {
                    continue;
                };
                let count = entries.len();
                for (place, mut entry) in std::mem::take(entries).into_iter().enumerate() {
                    match has_passed(list, &entry) {
                        false => entries.push(entry),
                        // A curve's last level goes on for ever. A single point is flat, whatever its tenor.
                        true if CURVES.contains(&list) && entries.is_empty() && place + 1 == count => {
                            entry["at"] = 1.0.into();
                            entries.push(entry);
                        }
                        true => passed.0.push((list, place, entry)),
                    }
                }
                // Beside a curve, a rate only repeats its first point.
                if table == "rates" && entries.len() < count {
                    tree[table]["rate"] = Value::Null;
                }
            }
            Ok(())
        })?;
        spec.bond.iter_mut().for_each(|bond| bond.take_steps(&mut clock));
        Ok((spec.try_into()?, passed))
    }
}

impl Bond {
    /// States the ratio as the steps that have passed leave it, and drops those.
    fn take_steps(&mut self, clock: &mut Clock) {
        let has_passed =
            |step: &&ConversionStep| clock.required("", step.from).is_ok_and(|(_, years)| years <= 0.0);
        let count = self.conversion_steps.iter().take_while(has_passed).count();
        let Some(last) = count.checked_sub(1).map(|last| &self.conversion_steps[last]) else { return };
        let ratio = last.ratio.or(self.face.zip(last.price).map(|(face, price)| face / price));
        let Some(factor) = ratio.zip(self.ratio_as_stated()).map(|(now, first)| now / first) else { return };
        let ahead = self.conversion_steps.split_off(count);
        self.multiply_ratio(factor);
        self.conversion_steps = ahead;
    }

    /// Multiplies the shares that one bond gets by `factor`.
    pub(crate) fn multiply_ratio(&mut self, factor: f64) {
        self.follow_ratio(factor);
        self.conversion_ratio.iter_mut().for_each(|ratio| *ratio *= factor);
        let of_mandatory = self.mandatory.iter_mut();
        let prices =
            of_mandatory.flat_map(|own| [&mut own.lower_price, &mut own.upper_price, &mut own.cap_price]);
        prices.chain([&mut self.conversion_price]).flatten().for_each(|price| *price /= factor);
    }
}
