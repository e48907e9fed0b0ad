//! Deals, from their text to what the pricer receives.

mod calendar;
mod clauses;
mod inputs;
mod market;
mod refusals;
mod saving;
mod settlement;
mod terms;
mod warnings;
mod yields;

use super::resolved::{Contract, Resolved, Share, Underlying};
use super::{Deal, DealSpec};
use crate::Result;

/// A built-in deal after `changes`: lines of `dotted.key = value`, or `-dotted.key` to remove one.
fn changed(example: &str, changes: &str) -> Result<Deal> {
    let text = Deal::examples().find(|found| found.name == example).unwrap().text;
    let mut file: toml::Table = text.parse().unwrap();
    for change in changes.split(['\n', ';']).map(str::trim).filter(|change| !change.is_empty()) {
        let (path, value) = match change.split_once('=') {
            Some((path, value)) => (path.trim(), Some(value.trim().parse::<toml::Value>().unwrap())),
            None => (&change[1..], None),
        };
        let mut keys: Vec<_> = path.split('.').collect();
        let last = keys.pop().unwrap();
        let table = keys.into_iter().fold(&mut file, |table, key| {
            table.entry(key).or_insert(toml::Table::new().into()).as_table_mut().unwrap()
        });
        match value {
            Some(value) => drop(table.insert(last.into(), value)),
            None => drop(table.remove(last).unwrap()),
        }
    }
    file.try_into::<DealSpec>().unwrap().try_into()
}

/// A deal as another program would read it. Each further deserializer would take half a minute to compile.
fn through_serde(toml: &str) -> std::result::Result<Deal, toml::de::Error> {
    toml.parse::<toml::Table>()?.try_into()
}

fn in_toml(deal: &Deal) -> String {
    toml::Table::try_from(deal).unwrap().to_string()
}

fn resolved(example: &str, changes: &str) -> Resolved {
    changed(example, changes).unwrap_or_else(|error| panic!("{changes}: {error}")).resolved().clone()
}

/// A five-year bond with an 8% semi-annual coupon and no call or put, after `changes`.
fn plain(changes: &str) -> Resolved {
    resolved("ayache-forsyth-vetzal", &format!("-bond.calls; -bond.puts; {changes}"))
}

/// What makes that bond a dated one, valued on a Monday.
const TRADED: &str = "-bond.calls; -bond.puts; valuation_date = 2026-06-15; bond.maturity = 2031-06-15";

fn traded(changes: &str) -> Resolved {
    resolved("ayache-forsyth-vetzal", &format!("{TRADED}; {changes}"))
}

fn share(deal: &Resolved) -> Share {
    let Underlying::Share(share) = &deal.underlying else { panic!("a firm") };
    share.clone()
}

/// That bond between two dates.
fn dated(today: &str, maturity: &str, changes: &str) -> Contract {
    plain(&format!("valuation_date = {today}; bond.maturity = {maturity}; {changes}")).contract
}

#[track_caller]
fn assert_near(got: f64, expected: f64, tolerance: f64) {
    assert!((got - expected).abs() <= tolerance, "{got} is not within {tolerance} of {expected}");
}
