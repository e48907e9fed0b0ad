//! The further clauses and market inputs of traded bonds, in the combinations that a deal file allows.

use jiff::ToSpan;
use jiff::civil::date;
use serde_json::{Value, json};

use super::{Draft, FACE};

impl Draft {
    pub(super) fn clauses(&mut self) {
        self.settlement();
        self.counted_triggers();
        if self.is_firm {
            return;
        }
        if !self.has("/bond/mandatory") {
            self.make_wholes();
            self.ratio_changes();
            self.contingent_conversion();
        }
        self.share_inputs();
        if self.has("/credit/hazard") {
            self.hazard_inputs();
        }
    }

    fn settlement(&mut self) {
        if self.draw.chance(0.3) {
            self.deal["settlement_days"] = json!(self.draw.pick(&[1, 2]));
        }
        if self.draw.chance(0.3) {
            let days = |year| [date(year, 1, 1), date(year, 7, 4), date(year, 12, 25)];
            self.deal["holidays"] = json!((2026..=self.maturity.year()).flat_map(days).collect::<Vec<_>>());
        }
        if self.draw.chance(0.2) {
            self.deal["bond"]["roll"] = json!("following");
        }
        if !self.has("/bond/coupon") {
            return;
        }
        let (step, is_flat, is_long) = (self.day(0.2, 0.8), !self.has("/rates/model"), self.years() > 1.0);
        let (coupon, draw) = (&mut self.deal["bond"]["coupon"], &mut self.draw);
        match coupon.get("rate").and_then(Value::as_f64) {
            Some(rate) if draw.chance(0.15) => {
                coupon["steps"] = json!([{ "from": step, "rate": rate + 0.01 }])
            }
            None if is_flat && draw.chance(0.7) => {
                coupon["fixing"] = json!("advance");
                coupon["current_rate"] = json!(draw.between(0.01, 0.06));
            }
            _ => {}
        }
        if draw.chance(0.15) {
            coupon["ex_days"] = json!(draw.pick(&[7, 15]));
        }
        if is_long && draw.chance(0.1) {
            coupon["last_date"] = json!(self.maturity - draw.0.i32(10..80).days());
        }
    }

    /// `right`, once it needs so many of so many closes.
    fn counted(&mut self, mut right: Value, counts: &[(u32, u32)]) -> Value {
        let (days, window) = self.draw.pick(counts);
        (right["trigger_days"], right["trigger_window"]) = (json!(days), json!(window));
        right
    }

    /// Every close is a date, so only bonds of the usual lives count them.
    fn counted_triggers(&mut self) {
        if self.years() > 8.0 || self.has("/bond/mandatory") {
            return;
        }
        let counts_calls = self.has("/bond/calls/0/trigger") && self.draw.chance(0.55);
        if counts_calls {
            let call = self.deal["bond"]["calls"][0].take();
            self.deal["bond"]["calls"][0] =
                self.counted(call, &[(20, 30), (20, 30), (15, 30), (20, 20), (5, 8), (1, 1)]);
        }
        let counts_puts = !self.has("/bond/puts") && self.draw.chance(0.15);
        if counts_puts {
            let put = json!({ "from": self.day(0.5, 0.8), "price": 100, "trigger": 70, "once": self.draw.chance(0.6) });
            self.deal["bond"]["puts"] = json!([self.counted(put, &[(30, 30), (10, 10), (3, 5)])]);
        }
        if (counts_calls || counts_puts) && self.draw.chance(0.6) {
            let mut close = self.share_price();
            let mut earlier = || {
                close *= self.draw.scaled(0.97, 1.03);
                close
            };
            let mut closes: Vec<f64> = (0..30).map(|_| earlier()).collect();
            closes.reverse();
            self.deal[if self.is_firm { "firm" } else { "share" }]["closes"] = json!(closes);
        }
    }

    fn make_wholes(&mut self) {
        let (is_callable, is_taken_over) = (self.has("/bond/calls"), self.draw.chance(0.12));
        if is_taken_over {
            let (rate, premium) = (self.draw.between(0.01, 0.1), self.draw.between(0.0, 0.4));
            self.deal["takeover"] = json!({ "rate": rate, "premium": premium });
        }
        if (is_callable || is_taken_over) && self.draw.chance(0.35) {
            self.deal["bond"]["make_whole"] = self.table();
        }
        if is_callable && self.has("/bond/coupon/rate") && self.draw.chance(0.12) {
            let (to, discount) = (self.day(0.5, 1.0), self.draw.pick(&[0.0, 0.03]));
            self.deal["bond"]["coupon_make_whole"] = json!({ "to": to, "discount": discount });
        }
    }

    /// Extra shares that make up face at the lowest price, and fade with the price and with time.
    fn table(&mut self) -> Value {
        let (ratio, lowest) = (FACE / self.conversion_price, self.draw.between(0.7, 0.85));
        let levels = [lowest, 0.9, 1.0, 1.15, 1.3, 1.6, 2.0, 3.0, 5.0];
        let row = |gone: f64| {
            let time_value =
                |level: f64| (1.0 / lowest - 1.0) * (lowest / level).powi(2) * (1.0 - gone).sqrt();
            let shares = levels.map(|level| ratio * time_value(level).max(1.0 / level - 1.0));
            json!({ "at": if gone < 1.0 { self.after(gone * self.years()) } else { self.maturity }, "shares": shares })
        };
        json!({
            "prices": levels.map(|level| level * self.conversion_price),
            "rows": ([0.0, 0.3, 0.6, 1.0].map(row)),
            "max_ratio": ratio / lowest,
        })
    }

    fn ratio_changes(&mut self) {
        let threshold = self.draw.pick(&[0.0, 0.002, 0.006]);
        if self.has("/share/dividends") && self.draw.chance(0.5) {
            let kind = self.draw.pick(&["ratio", "ratio", "cash", "price"]);
            self.deal["bond"]["dividend_protection"] =
                json!({ "kind": kind, "threshold": threshold * self.share_price() });
        } else if self.has("/share/dividend_yield") && self.draw.chance(0.4) {
            let kind = self.draw.pick(&["ratio", "cash"]);
            self.deal["bond"]["dividend_protection"] =
                json!({ "kind": kind, "threshold_yield": 3.0 * threshold });
        }
        if self.years() > 8.0 || !self.draw.chance(0.14) {
            return;
        }
        let mut reset = if self.draw.chance(0.6) {
            json!({ "at": self.day(0.1, 0.7) })
        } else {
            let revision = json!({ "trigger": 85, "probability": self.draw.scaled(0.02, 0.5) });
            self.counted(revision, &[(15, 30), (10, 10), (5, 8)])
        };
        reset["premium"] = json!(self.draw.pick(&[0.0, 0.0, 0.05]));
        if self.draw.chance(0.6) {
            reset["floor"] = json!(self.conversion_price * self.draw.between(0.6, 0.9));
        }
        self.deal["bond"]["resets"] = json!([reset]);
    }

    fn contingent_conversion(&mut self) {
        if !self.has("/bond/conversion") && self.years() > 0.5 && self.draw.chance(0.15) {
            let (to, met) = (self.maturity - 3.months(), self.parity > 130.0);
            self.deal["bond"]["conversion"] = json!({ "trigger": 130, "trigger_to": to, "trigger_met": met });
        }
    }

    /// Points at one, three and five years, whose `key` goes from `level` to `rise` times that.
    fn curve(&self, key: &str, level: f64, rise: f64) -> Value {
        let point = |(years, part)| json!({ "at": self.after(years), key: level * rise.powf(part) });
        json!([(1.0, 0.0), (3.0, 0.6), (5.0, 1.0)].map(point))
    }

    fn share_inputs(&mut self) {
        if self.draw.chance(0.25) {
            self.deal["share"]["borrow"] = json!(self.draw.scaled(0.002, 0.06));
        }
        if self.draw.chance(0.2) {
            let (level, rise) = (self.take("share", "volatility").unwrap(), self.draw.between(0.75, 1.2));
            self.deal["share"]["volatility_curve"] = self.curve("volatility", level, rise);
        }
        if self.has("/bond/conversion_ratio") && self.draw.chance(0.08) {
            let draw = &mut self.draw;
            self.deal["fx"] = json!({
                "rate": draw.between(0.9, 1.1), "volatility": draw.between(0.05, 0.15),
                "correlation": draw.between(-0.4, 0.4),
            });
        }
    }

    fn hazard_inputs(&mut self) {
        if self.draw.chance(0.4) {
            let (level, rise) = (self.take("credit", "hazard").unwrap(), self.draw.between(0.8, 1.8));
            if self.draw.chance(0.5) {
                self.deal["credit"]["hazard_curve"] = self.curve("hazard", level, rise);
            } else {
                self.deal["credit"]["cds"] = self.curve("spread", 0.5 * level, rise);
            }
        }
        if self.draw.chance(0.2) {
            self.deal["credit"]["hazard_power"] = json!(self.draw.between(0.3, 2.0));
        } else if !self.has("/bond/mandatory") && self.draw.chance(0.12) {
            self.take("credit", "share_drop");
            self.deal["bond"]["exchangeable"] = json!(self.draw.pick(&["unsecured", "pledged"]));
        }
    }
}
