//! Adds the rarer terms to a drawn deal, in any combination that a deal may have.

use convertible::Deal;
use jiff::ToSpan;
use jiff::civil::Date;
use serde_json::{Value, json};

use crate::draw::Draw;

/// Adds one term.
type Term = fn(&mut Widening);

struct Widening {
    draw: Draw,
    deal: Value,
    /// The years to each coupon, and to maturity.
    coupons: Vec<f64>,
    maturity: f64,
}

/// `deal` with about three of the terms, as drawn for a `seed`. One that the rest of the deal refuses is left out.
pub fn widened(deal: Value, seed: u64) -> Value {
    let flows = serde_json::from_value::<Deal>(deal.clone()).expect("a valid deal").cash_flows();
    let coupons: Vec<f64> = flows.iter().map(|flow| flow.years).collect();
    let maturity = coupons.last().copied().unwrap_or(0.01);
    let mut own = Widening { draw: Draw::new(!seed), deal, coupons, maturity };
    let terms: [(f64, Term); 12] = [
        (0.3, Widening::loss_absorption),
        (0.2, Widening::perpetual),
        (0.3, Widening::refix),
        (0.3, Widening::conversion_steps),
        (0.2, Widening::conversion_windows),
        (0.3, Widening::without_accrued),
        (0.3, Widening::hazard_floor),
        (0.5, Widening::spread_curve),
        (0.2, Widening::takeover),
        (0.15, Widening::protection),
        (0.3, Widening::capped_resets),
        (0.25, Widening::recurring_dividend),
    ];
    for (chance, add) in terms {
        let before = own.deal.clone();
        if own.draw.chance(chance) {
            add(&mut own);
        }
        if serde_json::from_value::<Deal>(own.deal.clone()).is_err() {
            own.deal = before;
        }
    }
    own.deal
}

impl Widening {
    fn number(&self, pointer: &str) -> Option<f64> {
        self.deal.pointer(pointer)?.as_f64()
    }

    fn remove(&mut self, table: &str, keys: &[&str]) {
        if let Some(Value::Object(table)) = self.deal.pointer_mut(table) {
            table.retain(|key, _| !keys.contains(&key.as_str()));
        }
    }

    fn today(&self) -> Option<Date> {
        self.deal.get("valuation_date")?.as_str()?.parse().ok()
    }

    /// So many `years` from today, as a date if the deal has dates.
    fn after(&self, years: f64) -> Value {
        self.today().map_or(json!(years), |today| json!(today + ((365.0 * years).round() as i32).days()))
    }

    /// A time within the given shares of the life; half of them fall on the next coupon date.
    fn time(&mut self, low: f64, high: f64) -> Value {
        let time = self.maturity * self.draw.between(low, high);
        let next =
            self.coupons.iter().copied().find(|&coupon| time <= coupon && coupon < high * self.maturity);
        let on_coupon = self.draw.chance(0.5);
        self.after(next.filter(|_| on_coupon).unwrap_or(time))
    }

    fn conversion_price(&self) -> Option<f64> {
        let by_ratio = || Some(self.number("/bond/face")? / self.number("/bond/conversion_ratio")?);
        self.number("/bond/conversion_price").or_else(by_ratio).filter(|price| price.is_finite())
    }

    fn loss_absorption(&mut self) {
        let Some(level) = self.number("/share/price").or(self.number("/firm/value")) else { return };
        let share_price = level / self.number("/firm/shares").unwrap_or(1.0);
        let part = self.draw.between(0.2, 0.92);
        let price = self.draw.chance(0.7).then(|| share_price * part * self.draw.between(1.0, 2.5));
        self.deal["bond"]["loss_absorption"] = json!({ "trigger": part * level, "conversion_price": price });
        if self.draw.chance(0.6) {
            self.remove("/bond", &["conversion_ratio", "conversion_price", "conversion"]);
            let calls = self.deal["bond"].get_mut("calls").and_then(Value::as_array_mut);
            calls.into_iter().for_each(|calls| calls.retain(|call| call.get("trigger").is_none()));
        }
    }

    fn perpetual(&mut self) {
        self.remove("/bond", &["redemption"]);
        self.remove("/bond/coupon", &["last_date"]);
        for pointer in ["/bond/maturity", "/firm/senior/maturity"] {
            self.deal.pointer_mut(pointer).into_iter().for_each(|maturity| *maturity = "perpetual".into());
        }
        self.issue();
    }

    /// Gives a dated bond an issue date, if it has none.
    fn issue(&mut self) {
        if let Some(today) = self.today().filter(|_| self.deal["bond"].get("issue_date").is_none()) {
            self.deal["bond"]["issue_date"] = json!(today - self.draw.0.i32(1..2000).days());
        }
    }

    fn refix(&mut self) {
        if self.number("/bond/coupon/rate").is_some() {
            let (from, every) = (self.time(0.1, 0.7), self.draw.pick(&[None, Some(1), Some(5)]));
            self.deal["bond"]["coupon"]["refix"] =
                json!({ "from": from, "spread": self.draw.between(-0.01, 0.04), "every": every });
        }
    }

    fn conversion_steps(&mut self) {
        let Some(ratio) = self.conversion_price().and_then(|price| Some(self.number("/bond/face")? / price))
        else {
            return;
        };
        let spans = [(0.05, 0.45), (0.5, 0.95)];
        let count = self.draw.0.usize(1..=2);
        let step = |&(low, high): &(f64, f64)| json!({ "from": self.time(low, high), "ratio": ratio * self.draw.between(0.7, 1.2) });
        self.deal["bond"]["conversion_steps"] = spans[..count].iter().map(step).collect();
    }

    fn conversion_windows(&mut self) {
        let (at, from, to) = (self.time(0.1, 0.3), self.time(0.35, 0.5), self.time(0.55, 0.8));
        self.deal["bond"]["conversion"] =
            json!([{ "at": at }, { "from": from, "to": to }, { "from": self.time(0.85, 0.99) }]);
    }

    fn without_accrued(&mut self) {
        let list = self.deal["bond"]
            .get_mut(self.draw.pick(&["calls", "calls", "puts"]))
            .and_then(Value::as_array_mut);
        list.into_iter().flatten().for_each(|right| right["accrued"] = false.into());
    }

    fn hazard_floor(&mut self) {
        if let Some(hazard) = self.number("/credit/hazard") {
            self.deal["credit"]["hazard_floor"] = json!(hazard * self.draw.between(0.1, 0.9));
            self.deal["credit"]["hazard_power"] = json!(self.draw.between(0.5, 2.0));
        }
    }

    fn spread_curve(&mut self) {
        let Some(spread) = self.number("/credit/spread") else { return };
        self.remove("/credit", &["spread"]);
        let point = |at: f64| json!({ "at": at, "spread": spread * self.draw.between(0.7, 1.3) });
        self.deal["credit"]["spread_curve"] = [0.5, 2.0, 5.0].map(point).into();
    }

    /// With a ratchet, unless the bond is a mandatory.
    fn takeover(&mut self) {
        self.issue();
        let ratchet = self.deal["bond"].get("mandatory").is_none().then(|| self.draw.between(0.15, 0.5));
        let (rate, premium) = (self.draw.between(0.01, 0.15), self.draw.between(0.0, 0.4));
        self.deal["takeover"] = json!({ "rate": rate, "premium": premium, "ratchet": ratchet });
    }

    fn protection(&mut self) {
        self.deal["bond"]["dividend_protection"] = json!({});
    }

    fn capped_resets(&mut self) {
        let Some(price) = self.conversion_price() else { return };
        let (floor, cap) = (price * self.draw.between(0.6, 0.95), price * self.draw.pick(&[1.0, 1.1, 1.4]));
        let (premium, probability) = (self.draw.pick(&[0.0, 0.1]), self.draw.pick(&[1.0, 1.0, 0.5]));
        let reset = |part: u8| {
            let at = self.time(0.05 + 0.3 * f64::from(part), 0.3 + 0.3 * f64::from(part));
            json!({ "at": at, "floor": floor, "cap": cap, "premium": premium, "probability": probability })
        };
        self.deal["bond"]["resets"] = (0..3).map(reset).collect();
    }

    fn recurring_dividend(&mut self) {
        let Some(price) = self.number("/share/price") else { return };
        let every = self.draw.pick(&[0.25, 0.5, 1.0]);
        let (from, amount) = (self.draw.between(-2.0, every), price * every * self.draw.between(0.005, 0.04));
        let growth = self.draw.between(-0.02, 0.03);
        self.deal["share"]["dividends"] =
            json!([{ "from": self.after(from), "every": every, "amount": amount, "growth": growth }]);
    }
}
