//! Greeks the slow way: change the deal's file, and price it again on a fine grid.

use std::collections::BTreeMap;

use convertible::pricing::Surface;
use convertible::{Deal, Greek, Result, Settings, Valuation};
use jiff::ToSpan;
use jiff::civil::Date;
use serde_json::{Value, json};

pub type Figures = BTreeMap<Greek, f64>;

const DAY: f64 = 1.0 / 365.0;

/// A deal's file, and the grid to price its variants on.
pub struct Repricing<'a> {
    stated: Value,
    settings: Settings,
    wanted: &'a [Greek],
}

fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

fn date(value: &Value) -> Date {
    value.as_str().and_then(|text| text.parse().ok()).expect("a date")
}

/// Years from today to a point's date.
fn years(deal: &Value, point: &Value) -> f64 {
    f64::from((date(&point["at"]) - date(&deal["valuation_date"])).get_days()) * DAY
}

/// Adds to the number at each JSON pointer.
fn add(deal: &mut Value, pointers: &[String], by: f64) {
    for value in pointers {
        let value = deal.pointer_mut(value).expect("a key of the deal");
        *value = json!(number(value) + by);
    }
}

/// The integral of the forward rate from today, for a deal with `rates.rate` or `rates.curve`.
fn growth(deal: &Value) -> impl Fn(f64) -> f64 + use<> {
    let point = |point: &Value| (years(deal, point), years(deal, point) * number(&point["rate"]));
    let mut points = vec![(0.0, 0.0)];
    match deal["rates"]["curve"].as_array() {
        Some(curve) => points.extend(curve.iter().map(point)),
        None => points.push((1.0, number(&deal["rates"]["rate"]))),
    }
    move |time| {
        let after = points.partition_point(|point| point.0 < time).clamp(1, points.len() - 1);
        let (from, to) = (points[after - 1], points[after]);
        from.1 + (to.1 - from.1) * (time - from.0) / (to.0 - from.0)
    }
}

/// Gives the deal a curve with the given integral of its forward rate, as of some `days` later. It keeps its
/// own points, and under Hull–White gains one every 20 days, to follow a smooth change.
fn set_curve(deal: &mut Value, days: f64, growth: impl Fn(f64) -> f64) {
    let own = deal["rates"]["curve"].as_array().into_iter().flatten();
    let mut points: Vec<i32> = own.map(|point| (years(deal, point) / DAY).round() as i32).collect();
    points.extend((1..=550).map(|count| 20 * count).skip(if deal["rates"]["model"].is_null() {
        549
    } else {
        0
    }));
    points.sort_unstable();
    points.dedup();
    let times = points.into_iter().map(|day| (f64::from(day) - days) * DAY);
    deal["rates"]["curve"] = times.map(|at| json!({ "at": at, "rate": growth(at) / at })).collect();
    deal["rates"].as_object_mut().expect("a table").remove("rate");
}

/// Hull and White's B: how the integral of the forward rate answers to today's short rate.
fn response(deal: &Value) -> impl Fn(f64) -> f64 + use<> {
    let speed = deal["rates"]["reversion"].as_f64().unwrap_or(1.0);
    move |time| (1.0 - (-speed * time).exp()) / speed
}

/// The same file a day later. Today's price joins its closes, if today trades.
fn age(deal: &mut Value) {
    let today = date(&deal["valuation_date"]);
    let price = deal["share"]["price"].clone();
    let is_holiday = deal["holidays"].to_string().contains(&today.to_string());
    if let Some(closes) = deal.pointer_mut("/share/closes").and_then(Value::as_array_mut) {
        closes.extend((today.weekday().to_monday_zero_offset() < 5 && !is_holiday).then_some(price));
    }
    deal["valuation_date"] = json!(today + 1.days());
}

impl<'a> Repricing<'a> {
    /// Each `wanted` greek that a change to the file can give. That leaves out `parallel_rho` under `cir` and
    /// `brennan-schwartz`, and theta on the day of an event or before one. The `settings` have a fixed grid.
    pub fn greeks(
        stated: &Value,
        valuation: &Valuation,
        settings: Settings,
        wanted: &'a [Greek],
    ) -> Result<Figures> {
        let own = Self { stated: stated.clone(), settings: settings.clone(), wanted };
        let mut figures = Figures::new();
        let mut fixed = stated.clone();
        if stated.pointer("/firm/share_price").is_some() {
            let greeks = [Greek::QuotedVega, Greek::QuotedRho, Greek::QuotedParallelRho, Greek::QuotedTheta];
            own.common(greeks, &mut figures)?;
            let firm = fixed["firm"].as_object_mut().expect("a table");
            firm.retain(|key, _| !key.starts_with("share_"));
            firm.insert("value".into(), json!(valuation.firm_value));
            firm.insert("volatility".into(), json!(valuation.firm_volatility));
        }
        let fixed = Self { stated: fixed, settings, wanted };
        fixed.common([Greek::Vega, Greek::Rho, Greek::ParallelRho, Greek::Theta], &mut figures)?;
        let others = [
            (
                Greek::Credit,
                fixed.keys(&["/credit/hazard", "/credit/spread", "/credit/hazard_curve/*/hazard"]),
                5e-4,
            ),
            (Greek::Correlation, fixed.keys(&["/rates/correlation"]), 0.1),
            (
                Greek::RateVolatility,
                fixed.keys(&["/rates/volatility"]),
                0.1 * fixed.level("/rates/volatility"),
            ),
        ];
        for (greek, keys, step) in
            others.into_iter().filter(|other| wanted.contains(&other.0) && !other.1.is_empty())
        {
            figures.insert(greek, fixed.slope(step, |deal, by| add(deal, &keys, by))?);
        }
        if [Greek::Delta, Greek::Gamma, Greek::FirmValue].iter().any(|greek| wanted.contains(greek)) {
            fixed.hedge(&mut figures)?;
        }
        Ok(figures)
    }

    fn level(&self, pointer: &str) -> f64 {
        self.stated.pointer(pointer).map_or(0.0, number)
    }

    /// The pointers that the deal has, where `*` is each index of a list.
    fn keys(&self, patterns: &[&str]) -> Vec<String> {
        let indexed = |pattern: &&str| {
            let count = if pattern.contains('*') { 20 } else { 1 };
            (0..count).map(|index| pattern.replace('*', &index.to_string())).collect::<Vec<_>>()
        };
        patterns.iter().flat_map(indexed).filter(|key| self.stated.pointer(key).is_some()).collect()
    }

    fn price(&self, change: impl Fn(&mut Value)) -> Result<f64> {
        let mut deal = self.stated.clone();
        change(&mut deal);
        Ok(deal.to_string().parse::<Deal>()?.price_with(&self.settings)?.dirty_price)
    }

    /// Points per 0.01.
    fn slope(&self, step: f64, change: impl Fn(&mut Value, f64)) -> Result<f64> {
        let rise = self.price(|deal| change(deal, step))? - self.price(|deal| change(deal, -step))?;
        Ok(0.005 * rise / step)
    }

    fn common(&self, [vega, rho, parallel_rho, theta]: [Greek; 4], figures: &mut Figures) -> Result<()> {
        const STEP: f64 = 3e-4;
        let keys = self.keys(&[
            "/share/volatility",
            "/share/volatility_curve/*/volatility",
            "/firm/volatility",
            "/firm/share_volatility",
        ]);
        if self.wanted.contains(&vega) {
            figures.insert(vega, self.slope(0.02 * self.level(&keys[0]), |deal, by| add(deal, &keys, by))?);
        }

        let model = self.stated["rates"]["model"].as_str();
        if self.wanted.contains(&parallel_rho) && !matches!(model, Some("cir" | "brennan-schwartz")) {
            let keys = self.keys(&["/rates/rate", "/rates/mean", "/rates/curve/*/rate"]);
            let slope = self.slope(STEP, |deal, by| add(deal, &keys, by))?;
            figures.insert(parallel_rho, slope);
            figures.extend(model.is_none().then_some((rho, slope)));
        }
        if self.wanted.contains(&rho) && model.is_some() {
            let move_short_rate = |deal: &mut Value, by: f64| {
                if model != Some("hull-white") {
                    return add(deal, &["/rates/rate".into()], by);
                }
                let (growth, response) = (growth(deal), response(deal));
                set_curve(deal, 0.0, |time| growth(time) + by * response(time));
            };
            figures.insert(rho, self.slope(STEP, move_short_rate)?);
        }

        if self.wanted.contains(&theta) && !self.is_eventful() {
            figures.insert(theta, self.price(age)? - self.price(|_| {})?);
        }
        Ok(())
    }

    /// Whether today or tomorrow has a coupon or another date of the file, or a coupon may go ex. The file would then
    /// need more changes than its date.
    fn is_eventful(&self) -> bool {
        let today = date(&self.stated["valuation_date"]);
        let text = self.stated.to_string().replacen(&today.to_string(), "", 1);
        let flows = |deal: &Value| deal.to_string().parse::<Deal>().map(|deal| deal.cash_flows().len()).ok();
        let mut next = self.stated.clone();
        age(&mut next);
        [today, today + 1.days()].iter().any(|day| text.contains(&day.to_string()))
            || flows(&next) != flows(&self.stated)
    }

    /// Delta and gamma, from a cubic through the prices at the four nearest nodes on the spot's side of
    /// any trigger. Moving the spot would move the nodes too, which is too noisy for a second difference.
    fn hedge(&self, figures: &mut Figures) -> Result<()> {
        let Surface { states, dirty_price, parity, share_price, view, valuation, .. } =
            self.stated.to_string().parse::<Deal>()?.surface(&self.settings)?;
        let calls = self.stated["bond"]["calls"].as_array().into_iter().flatten();
        let triggers: Vec<f64> = calls.filter_map(|call| call["trigger"].as_f64()).collect();
        let line = view.rate_index;
        let is_beside = |&row: &usize| {
            triggers.iter().all(|&trigger| (parity[[row, line]] < trigger) == (valuation.parity < trigger))
        };
        let mut rows: Vec<usize> = (0..states.len()).filter(is_beside).collect();
        rows.sort_by(|&a, &b| (states[a] - view.state).abs().total_cmp(&(states[b] - view.state).abs()));
        let [price, share] = [dirty_price, share_price].map(|values| {
            cubic(std::array::from_fn(|k| (states[rows[k]] - view.state, values[[rows[k], line]])))
        });
        let money = 0.01 * self.level("/bond/face") / self.stated["fx"]["rate"].as_f64().unwrap_or(1.0);
        figures.insert(Greek::Delta, money * price.0 / share.0);
        figures.insert(Greek::Gamma, money * (price.1 * share.0 - price.0 * share.1) / share.0.powi(3));
        figures.extend(valuation.firm_value.map(|value| (Greek::FirmValue, 0.01 * value * price.0)));
        Ok(())
    }
}

/// The first two derivatives at zero of the cubic through four points, in Lagrange's form.
fn cubic(points: [(f64, f64); 4]) -> (f64, f64) {
    (0..4).fold((0.0, 0.0), |sum, index| {
        let ((x, value), [a, b, c]) = (points[index], [1, 2, 3].map(|k| points[(index + k) % 4].0));
        let weight = value / ((x - a) * (x - b) * (x - c));
        (sum.0 + weight * (a * b + b * c + c * a), sum.1 - 2.0 * weight * (a + b + c))
    })
}
