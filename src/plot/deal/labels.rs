//! The names and units of a deal's axes.

use crate::deal::{Deal, Underlying};
use crate::plot::calendar;
use crate::plot::chart::Chart;
use crate::pricing::View;

pub(super) const PRICE: &str = "Dirty price (% of face)";
pub(super) const RATE: &str = "Short rate (% a year)";

/// A chart over years from today, which a dated deal's shows as dates.
pub(super) fn over_time(deal: &Deal, y_label: impl Into<String>) -> Chart {
    match deal.valuation_date() {
        Some(today) => Chart::new("Date", y_label).calendar(today),
        None => Chart::new("Years from today", y_label),
    }
}

/// A time in years from today, as in "at year 4" or "on 2031-03-01".
pub(super) fn when(deal: &Deal, years: f64) -> String {
    match deal.valuation_date().and_then(|today| calendar::day(today, years)) {
        Some(day) => format!("on {day}"),
        None => format!("at year {}", brief(years)),
    }
}

/// The axis of firm value or share price, in a unit that keeps its numbers short.
pub(super) struct StateAxis {
    pub name: &'static str,
    pub unit: f64,
    unit_name: &'static str,
}

impl StateAxis {
    pub fn of(deal: &Deal, view: &View) -> Self {
        let is_firm = matches!(deal.underlying(), Underlying::Firm(_));
        Self::new(if is_firm { "Firm value" } else { "Share price" }, view.state)
    }

    pub fn new(name: &'static str, today: f64) -> Self {
        let units = [(1e12, "trillions"), (1e9, "billions"), (1e6, "millions"), (1e3, "thousands")];
        let (unit, unit_name) =
            units.into_iter().find(|unit| today >= 3.0 * unit.0).unwrap_or((1.0, "money"));
        Self { name, unit, unit_name }
    }

    pub fn label(&self) -> String {
        format!("{} ({})", self.name, self.unit_name)
    }

    /// As in "firm value 700 million".
    pub fn phrase(&self, state: f64) -> String {
        let unit = self.unit_name.strip_suffix('s').unwrap_or_default();
        format!("{} {} {unit}", self.name.to_lowercase(), brief(state / self.unit)).trim_end().into()
    }
}

/// A number to four significant digits.
pub(in crate::plot) fn brief(value: f64) -> String {
    format!("{value:.3e}").parse::<f64>().unwrap_or(value).to_string().replace('-', "−")
}
