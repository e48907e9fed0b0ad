//! Draws a history from its lines.

use super::column_named;
use crate::book::cell::Cell;
use crate::book::heading::DATE;
use crate::deal::Date;
use crate::error::{Error, Result};
use crate::plot::{Chart, Figure};

/// The columns that are summed from the first day on, and their labels.
const PARTS: [(&str, &str); 6] = [
    ("from_share", "Share"),
    ("from_volatility", "Volatility"),
    ("from_rates", "Rates"),
    ("from_credit", "Credit"),
    ("from_time", "Time"),
    ("unexplained", "Unexplained"),
];

/// A picture of the `lines` of a [history](crate::book::Report::history), under their `headings`: its price, the running
/// sum of each part of its changes, and any input that was implied.
///
/// # Errors
/// If they are not a history's, or none has a price.
pub fn plot_history(headings: &[String], lines: &[Vec<Cell>]) -> Result<Figure> {
    let place = |name: &str| column_named(headings, name, "a history");
    let (date, price) = (place(DATE)?, place("clean_price")?);
    let number = |line: &[Cell], column: usize| line.get(column)?.number();
    let priced = lines.iter().filter(|line| number(line, price).is_some());
    let days = priced.filter_map(|line| Some((line.get(date)?.text()?.parse::<Date>().ok()?, &line[..])));
    let days: Vec<_> = days.collect();
    let (Some((first, _)), Some((last, _))) = (days.first(), days.last()) else {
        return Err(Error::unreadable("", "no row of the history has a price to draw"));
    };
    let series =
        |column| days.iter().map(move |&(date, line)| (first.days_until(date), number(line, column)));
    let given = |column| series(column).filter_map(|(day, figure)| Some((day, figure?)));
    let chart = |unit: &str| Chart::new(format!("Days from {first}"), unit);

    let prices = chart("% of face")
        .title("Price")
        .line("Clean price", given(price))
        .guide("Parity", given(place("parity")?));
    let mut parts = chart("Points").title("Change so far, by its cause");
    for (name, label) in PARTS {
        let sums = series(place(name)?).scan(0.0, |sum, (day, part)| {
            *sum += part.unwrap_or(0.0);
            Some((day, *sum))
        });
        parts = parts.line(label, sums);
    }
    let mut figure = Figure::new("History").subtitle(format!("{first} to {last}")).chart(prices).chart(parts);
    let implied =
        headings.iter().enumerate().find_map(|(column, name)| Some((column, name.strip_prefix("implied_")?)));
    if let Some((column, name)) = implied {
        figure = figure.chart(chart(name).title("Implied input").guide("", given(column)));
    }
    Ok(figure)
}
