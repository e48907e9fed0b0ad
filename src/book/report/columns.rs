//! The columns of a report, and each line's cell in them.

use crate::book::cell::Cell;
use crate::book::day::{Change, Day};
use crate::book::heading::DATE;
use crate::book::position::Holding;
use crate::deal::resolved::TENORS;
use crate::pricing::Quote;
use crate::pricing::{Buckets, Chances, Greek, ImpliedInput, Valuation};
use crate::warning::Warning;

/// One line of output: a row as it is, or in one scenario.
pub(super) struct Line<'a> {
    /// The line of the book that the row starts on.
    pub row: u64,
    pub id: &'a str,
    pub scenario: Option<&'a str>,
    /// The row's valuation as it is, if it has scenarios.
    pub base: Option<&'a Valuation>,
    /// What a holder has been paid by the scenario's day, in points.
    pub paid: f64,
    pub valuation: Option<&'a Valuation>,
    pub holding: Option<&'a Holding>,
    pub day: Option<&'a Day>,
    pub error: Option<String>,
    pub warnings: Vec<&'a Warning>,
    pub quote: Option<Quote>,
    pub implied: Option<Result<f64, String>>,
}

impl Line<'_> {
    /// The dirty price less the base's, with any payment added back, in points.
    pub fn change(&self) -> Option<f64> {
        Some(self.valuation?.dirty_price - self.base?.dirty_price + self.paid)
    }
}

/// How a workbook shows a column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Text,
    Points,
    Percentage,
    /// An amount, or a number of shares.
    Money,
    /// A figure that may be tiny.
    Fine,
}

pub(super) struct Column {
    pub name: String,
    pub style: Style,
    pub cell: Box<dyn Fn(&Line) -> Cell + Send + Sync>,
}

impl Column {
    fn new<T: Into<Cell>>(
        name: impl Into<String>,
        style: Style,
        cell: impl Fn(&Line) -> T + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), style, cell: Box::new(move |line| cell(line).into()) }
    }
}

/// A column's name and style, and its figure.
type Figure = (&'static str, Style, fn(&Valuation) -> Option<f64>);

const PRICES: [Figure; 6] = [
    ("dirty_price", Style::Points, |v| Some(v.dirty_price)),
    ("clean_price", Style::Points, |v| Some(v.clean_price)),
    ("accrued", Style::Points, |v| Some(v.accrued)),
    ("parity", Style::Points, |v| Some(v.parity)),
    ("conversion_premium", Style::Percentage, |v| v.conversion_premium),
    ("error_estimate", Style::Fine, |v| v.error_estimate),
];

/// The figures whose columns follow the market's and the greeks.
const INCOME: [Figure; 3] = [
    ("premium_points", Style::Points, |v| v.premium_points),
    ("current_yield", Style::Percentage, |v| v.current_yield),
    ("breakeven_years", Style::Points, |v| v.breakeven_years),
];

fn figure_column((name, style, figure): Figure) -> Column {
    Column::new(name, style, move |line| line.valuation.and_then(figure))
}

pub(super) fn income() -> [Column; 3] {
    INCOME.map(figure_column)
}

/// The greeks whose columns come before `error`. The others follow, each under the name of its field.
const GREEKS: [(&str, Greek); 10] = [
    ("delta", Greek::Delta),
    ("gamma", Greek::Gamma),
    ("vega", Greek::Vega),
    ("rho", Greek::Rho),
    ("theta", Greek::Theta),
    ("effective_duration", Greek::EffectiveDuration),
    ("credit_sensitivity", Greek::Credit),
    ("firm_value_sensitivity", Greek::FirmValue),
    ("rate_volatility_sensitivity", Greek::RateVolatility),
    ("correlation_sensitivity", Greek::Correlation),
];

fn greek_column((name, greek): (&str, Greek)) -> Column {
    Column::new(name, Style::Fine, move |line| line.valuation?.greeks.as_ref()?.get(greek))
}

/// The columns up to `error`, whose places programs may rely on.
pub(super) fn leading(scenarios: bool, greeks: bool) -> Vec<Column> {
    let mut columns = vec![Column::new("id", Style::Text, |line| line.id.to_owned())];
    if scenarios {
        columns.push(Column::new("scenario", Style::Text, |line| line.scenario.map(String::from)));
        columns.push(Column::new("change", Style::Points, |line| line.change()));
    }
    columns.extend(PRICES.map(figure_column));
    if greeks {
        columns.push(Column::new("bond_floor", Style::Points, |line| line.valuation?.bond_floor));
        columns.extend(GREEKS.map(greek_column));
    }
    columns.push(Column::new("error", Style::Text, |line| line.error.clone()));
    columns
}

pub(super) fn warnings() -> Column {
    Column::new("warnings", Style::Text, |line| {
        let messages: Vec<&str> = line.warnings.iter().map(|warning| warning.message.as_str()).collect();
        (!messages.is_empty()).then(|| messages.join(" | "))
    })
}

pub(super) fn further_greeks() -> impl Iterator<Item = Column> {
    let further = Greek::ALL.iter().filter(|&&greek| GREEKS.iter().all(|leading| leading.1 != greek));
    further.map(|&greek| greek_column((greek.key(), greek)))
}

/// The columns that hold the model against the market.
pub(super) fn market(implied: Option<ImpliedInput>) -> Vec<Column> {
    let mut columns = vec![
        Column::new("market_clean_price", Style::Points, |line| {
            Some(line.quote?.clean_price(line.valuation?))
        }),
        Column::new("model_less_market", Style::Points, |line| {
            Some(line.quote?.model_less_market(line.valuation?))
        }),
    ];
    if let Some(input) = implied {
        let style = if input.is_decimal() { Style::Percentage } else { Style::Fine };
        columns.push(Column::new(format!("implied_{input}"), style, |line| line.implied.clone()?.ok()));
        columns.push(Column::new("implied_error", Style::Text, |line| line.implied.clone()?.err()));
    }
    columns
}

pub(super) fn paid() -> Column {
    Column::new("paid", Style::Points, |line| line.valuation.map(|_| line.paid))
}

pub(super) fn date() -> Column {
    Column::new(DATE, Style::Text, |line| line.day.map(|day| day.date.to_string()))
}

/// The columns that explain a day of a history.
pub(super) fn explanation() -> [Column; 8] {
    type Part = fn(Change) -> Option<f64>;
    let parts: [(&str, Part); 8] = [
        ("change", |day| Some(day.change)),
        ("paid", |day| Some(day.paid)),
        ("from_share", |day| day.from_share),
        ("from_volatility", |day| day.from_volatility),
        ("from_rates", |day| day.from_rates),
        ("from_credit", |day| day.from_credit),
        ("from_time", |day| day.from_time),
        ("unexplained", |day| Some(day.unexplained)),
    ];
    parts.map(|(name, part)| Column::new(name, Style::Points, move |line| part(line.day?.change?)))
}

pub(super) const CURRENCY: &str = "position_currency";
pub(super) const VALUE: &str = "position_value";
const VALUE_CHANGE: &str = "position_change";
/// What ends the name of each risk in money.
const IN_MONEY: &str = "_money";

/// The risks of a position, each under its column's name.
const RISKS: [(&str, Greek); 11] = [
    ("delta", Greek::Delta),
    ("gamma", Greek::Gamma),
    ("vega", Greek::Vega),
    ("rho", Greek::ParallelRho),
    ("theta", Greek::Theta),
    ("credit", Greek::CreditQuote),
    ("borrow", Greek::Borrow),
    ("dividends", Greek::Dividends),
    ("fx", Greek::Fx),
    ("rate_volatility", Greek::RateVolatility),
    ("correlation", Greek::Correlation),
];

/// Whether a column's cells are money, which can be summed over a book.
pub(super) fn is_summed(name: &str) -> bool {
    [VALUE, VALUE_CHANGE].contains(&name) || name.ends_with(IN_MONEY)
}

fn held(
    name: impl Into<String>,
    figure: impl Fn(&Holding, &Valuation) -> Option<f64> + Send + Sync + 'static,
) -> Column {
    // Adding zero takes the sign off a zero.
    Column::new(name, Style::Money, move |line| Some(figure(line.holding?, line.valuation?)? + 0.0))
}

/// The columns of a position.
pub(super) fn position(scenarios: bool) -> Vec<Column> {
    let change = |line: &Line| {
        let holding = line.holding?;
        Some(holding.value(line.valuation?)? - holding.value(line.base?)? + holding.point * line.paid)
    };
    let mut columns = vec![
        Column::new(CURRENCY, Style::Text, |line| line.holding?.position.currency.clone()),
        held(VALUE, Holding::value),
    ];
    columns.extend(scenarios.then(|| Column::new(VALUE_CHANGE, Style::Money, change)));
    columns.push(held("net_shares", Holding::net_shares));
    let risk = |(name, greek)| {
        held(format!("{name}{IN_MONEY}"), move |holding, valuation| holding.risk(greek, valuation))
    };
    columns.extend(RISKS.map(risk));
    columns
}

/// The chance of each ending, and the expected life.
pub(super) fn outcomes() -> impl Iterator<Item = Column> {
    let chance = |(index, (name, _)): (usize, (&str, _))| {
        Column::new(name, Style::Percentage, move |line| {
            line.valuation?.outcomes.as_ref()?.chances.named()[index].1
        })
    };
    let outstanding = Column::new("outstanding", Style::Percentage, |line| {
        Some(line.valuation?.outcomes.as_ref()?.outstanding)
    });
    let life = Column::new("expected_life", Style::Points, |line| {
        Some(line.valuation?.outcomes.as_ref()?.expected_life)
    });
    Chances::default().named().into_iter().enumerate().map(chance).chain([outstanding, life])
}

/// For each curve and each of the usual tenors, a name and the risk there in points. Deals have points of their own, so each
/// is shared between the tenors on either side of it, on a straight line. That keeps every curve's sum.
fn by_tenor() -> impl Iterator<Item = (String, impl Fn(&Valuation) -> Option<f64> + Send + Sync)> {
    let curves = Buckets::default().named().map(|curve| curve.0).into_iter().enumerate();
    curves.flat_map(|(curve, name)| {
        TENORS.into_iter().enumerate().map(move |(place, tenor)| {
            let share = move |years: f64| {
                let beside = if years < tenor { place.checked_sub(1) } else { Some(place + 1) };
                let other = beside.and_then(|other| TENORS.get(other));
                other.map_or(1.0, |other| ((other - years) / (other - tenor)).max(0.0))
            };
            let risk = move |valuation: &Valuation| {
                let points = valuation.buckets.as_ref()?.named()[curve].1.iter();
                Some(points.fold(0.0, |sum, point| sum + share(point.years) * point.value))
            };
            (format!("{name}_{tenor}y"), risk)
        })
    })
}

pub(super) fn buckets() -> impl Iterator<Item = Column> {
    by_tenor().map(|(name, risk)| Column::new(name, Style::Fine, move |line| risk(line.valuation?)))
}

pub(super) fn buckets_in_money() -> impl Iterator<Item = Column> {
    by_tenor().map(|(name, risk)| {
        held(name + IN_MONEY, move |holding, valuation| Some(holding.point * risk(valuation)?))
    })
}
