//! Seeded random deals like those that trade, as the JSON of a deal file. Terms and models are drawn
//! independently, so that they meet in every combination.

mod bond;
mod clauses;
mod market;

use jiff::ToSpan;
use jiff::civil::{Date, date};
use serde_json::{Value, json};

use crate::draw::Draw;

const FACE: f64 = 1000.0;

/// A deal while it is drawn.
struct Draft {
    draw: Draw,
    deal: Value,
    today: Date,
    maturity: Date,
    is_firm: bool,
    conversion_price: f64,
    /// Today's, in points.
    parity: f64,
}

/// The deal for a seed. With `clauses`, the same deal gains counted triggers, make-wholes, dividend
/// protection, resets, settlement rules and curves of volatility or hazard, as far as its model takes them.
pub fn traded_deal(seed: u64, clauses: bool) -> Value {
    let mut draw = Draw::new(seed);
    let today = date(2026, 1, 1) + draw.0.i32(0..730).days();
    let years = match draw.0.usize(..10) {
        0 => draw.scaled(0.03, 1.0),
        1 => draw.between(8.0, 30.0),
        _ => draw.between(1.0, 8.0),
    };
    let mut draft = Draft {
        deal: json!({ "valuation_date": today }),
        today,
        maturity: today + ((365.0 * years) as i32).days(),
        is_firm: draw.chance(0.25),
        conversion_price: draw.pick(&[8.0, 25.0, 40.0, 100.0, 250.0]),
        parity: if draw.chance(0.7) { draw.between(60.0, 135.0) } else { draw.scaled(15.0, 260.0) },
        draw,
    };
    draft.bond();
    draft.market();
    if clauses {
        draft.clauses();
    }
    shorten(&mut draft.deal);
    draft.deal
}

impl Draft {
    fn years(&self) -> f64 {
        f64::from((self.maturity - self.today).get_days()) / 365.0
    }

    fn share_price(&self) -> f64 {
        self.conversion_price * self.parity / 100.0
    }

    fn after(&self, years: f64) -> Date {
        self.today + ((365.0 * years) as i32).days()
    }

    /// A day after today and before maturity, within the given shares of the life. Term sheets favour
    /// the anniversaries of maturity, which are coupon dates, and the days just after them.
    fn day(&mut self, low: f64, high: f64) -> Date {
        let (life, share) = (self.years(), self.draw.between(low, high));
        let anniversary = self.maturity - ((life * (1.0 - share)).round().max(1.0) as i32).years();
        let day = match self.draw.0.usize(..4) {
            0 | 1 if anniversary > self.today => anniversary,
            2 if anniversary > self.today => anniversary + self.draw.pick(&[1, 5, 20]).days(),
            _ => self.after(life * share),
        };
        day.clamp(self.today + 1.day(), self.maturity - 1.day())
    }

    /// Whether the deal has the key at a JSON pointer.
    fn has(&self, pointer: &str) -> bool {
        self.deal.pointer(pointer).is_some()
    }

    fn take(&mut self, table: &str, key: &str) -> Option<f64> {
        self.deal.get_mut(table)?.as_object_mut()?.remove(key)?.as_f64()
    }
}

/// Keeps five figures of each number, so that a deal can be read and typed.
fn shorten(value: &mut Value) {
    match value {
        Value::Array(list) => list.iter_mut().for_each(shorten),
        Value::Object(table) => table.values_mut().for_each(shorten),
        Value::Number(number) if number.is_f64() => {
            *number = format!("{:.4e}", number.as_f64().unwrap()).parse().unwrap();
        }
        _ => {}
    }
}

#[test]
fn every_deal_drawn_is_valid() {
    for (seed, clauses) in (0..1000).flat_map(|seed| [(seed, false), (seed, true)]) {
        let stated = traded_deal(seed, clauses).to_string();
        if let Err(error) = stated.parse::<convertible::Deal>() {
            panic!("seed {seed}: {error}\n{stated}");
        }
    }
}
