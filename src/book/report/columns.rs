//! The columns of a report, and each line's cell in them.

use crate::book::cell::Cell;
use crate::book::quote::Quote;
use crate::pricing::{Greek, ImpliedInput, Valuation};
use crate::warning::Warning;

/// One line of output: a row as it is, or in one scenario.
pub(super) struct Line<'a> {
    /// The line of the book that the row starts on.
    pub row: u64,
    pub id: &'a str,
    pub scenario: Option<&'a str>,
    /// The dirty price less the base's, in points.
    pub change: Option<f64>,
    pub valuation: Option<&'a Valuation>,
    pub error: Option<String>,
    pub warnings: Vec<&'a Warning>,
    pub quote: Option<Quote>,
    pub implied: Option<Result<f64, String>>,
}

/// How a workbook shows a column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Text,
    Points,
    Percentage,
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
        columns.push(Column::new("change", Style::Points, |line| line.change));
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
        let style = if input == ImpliedInput::ConversionRatio { Style::Fine } else { Style::Percentage };
        columns.push(Column::new(format!("implied_{input}"), style, |line| line.implied.clone()?.ok()));
        columns.push(Column::new("implied_error", Style::Text, |line| line.implied.clone()?.err()));
    }
    columns
}
