//! The bond: coupons, calls, puts and conversion.

use jiff::ToSpan;
use serde_json::json;

use super::{Draft, FACE};

impl Draft {
    pub(super) fn bond(&mut self) {
        self.deal["bond"] = json!({ "face": FACE, "maturity": self.maturity });
        if self.years() < 4.0 && self.draw.chance(0.12) {
            return self.mandatory();
        }
        self.deal["bond"]["conversion_ratio"] = json!(FACE / self.conversion_price);
        if self.draw.chance(0.82) {
            self.coupon();
        } else if self.draw.chance(0.4) {
            self.deal["bond"]["redemption"] = json!(self.draw.between(100.0, 115.0));
        }
        if self.draw.chance(0.75) {
            self.calls();
        }
        if self.draw.chance(0.4) {
            self.puts();
        }
        if self.draw.chance(0.2) {
            self.conversion();
        }
    }

    fn mandatory(&mut self) {
        let (bond, draw, price) = (&mut self.deal["bond"], &mut self.draw, self.conversion_price);
        bond["coupon"] = json!({ "rate": draw.between(0.04, 0.09), "frequency": 4 });
        if draw.chance(0.75) {
            let upper_price = price * draw.between(1.15, 1.3);
            bond["mandatory"] = json!({ "lower_price": price, "upper_price": upper_price });
        } else {
            bond["conversion_ratio"] = json!(FACE / price);
            bond["mandatory"] = json!({ "cap_price": price * draw.between(1.2, 1.5) });
        }
    }

    fn coupon(&mut self) {
        let (bond, draw) = (&mut self.deal["bond"], &mut self.draw);
        bond["coupon"] = if draw.chance(0.06) {
            json!({ "spread": draw.between(-0.005, 0.02), "frequency": 4 })
        } else {
            json!({ "rate": draw.scaled(0.002, 0.09), "frequency": draw.pick(&[1, 2, 2, 2, 4]) })
        };
        bond["coupon"]["day_count"] =
            json!(draw.pick(&["30/360", "30/360", "30E/360", "ACT/360", "ACT/365F", "ACT/ACT"]));
        if draw.chance(0.2) {
            bond["issue_date"] = json!(self.today - draw.0.i32(0..200).days());
        }
        if draw.chance(0.3) {
            bond["final_coupon_on_conversion"] = json!(false);
        }
        if draw.chance(0.08) {
            bond["accrued_on_conversion"] = json!(true);
        }
    }

    fn calls(&mut self) {
        let is_open = self.draw.chance(0.4);
        let from = if is_open { self.today - 60.days() } else { self.day(0.05, 0.6) };
        let (later, price) = (self.day(0.65, 0.9).max(from), self.draw.pick(&[100.0, 100.0, 101.5, 104.0]));
        let trigger = self.draw.pick(&[120.0, 125.0, 130.0, 130.0, 130.0, 140.0, 150.0]);
        let soft = json!({ "from": from, "price": 100, "trigger": trigger });
        let kind = self.draw.0.usize(..12);
        self.deal["bond"]["calls"] = match kind {
            0..6 => json!([soft]),
            6 => json!([soft, { "from": later, "price": price }]),
            7 | 8 => json!([{ "from": from, "price": price }]),
            9 => {
                json!([{ "from": from, "to": later, "price": price + 2.0 }, { "from": later, "price": price }])
            }
            10 => json!([{ "from": from, "price": price + 3.0, "end_price": 100 }]),
            _ => json!([{ "at": self.day(0.1, 0.6), "price": price }, { "at": later, "price": price }]),
        };
        if kind <= 6 && is_open && self.draw.chance(0.6) {
            let side = self.draw.pick(&[-1.0, -1.0, -1.0, -1.0, 1.0]);
            self.parity = trigger + side * self.draw.scaled(0.02, 15.0);
        }
        if self.draw.chance(0.4) {
            self.deal["bond"]["call_notice_days"] = json!(self.draw.pick(&[15, 20, 30, 30, 45, 60]));
        }
    }

    fn puts(&mut self) {
        let (at, price) = (self.day(0.1, 0.8), self.draw.pick(&[100.0, 100.0, 100.0, 97.0, 103.0]));
        self.deal["bond"]["puts"] = if self.years() > 8.0 {
            let days = (1..6).map(|count| self.maturity - (5 * count).years());
            days.filter(|&day| day > self.today).map(|at| json!({ "at": at, "price": price })).collect()
        } else if self.draw.chance(0.15) {
            json!([{ "from": at, "to": self.day(0.8, 1.0).max(at), "price": price }])
        } else {
            json!([{ "at": at, "price": price }])
        };
    }

    fn conversion(&mut self) {
        let (from, last) = (self.day(0.02, 0.9), self.maturity - self.draw.pick(&[2, 7, 10]).days());
        self.deal["bond"]["conversion"] = match self.draw.0.usize(..6) {
            0 => json!({ "at": self.maturity }),
            1 => json!({ "from": from }),
            2 => json!({ "to": self.day(0.4, 0.9) }),
            3 => json!({ "to": last }),
            _ => json!({ "from": from.min(last), "to": last }),
        };
    }
}
