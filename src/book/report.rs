//! Writes a priced book as CSV or JSON Lines.

use std::io::{self, Write};

use serde::Serialize;

use super::scenario::BASE;
use super::{Book, PricedRow, Scenario, Summary};
use crate::error::Result;
use crate::pricing::{Settings, Valuation};

/// A column's name, and its figure.
type Figure = (&'static str, fn(&Valuation) -> Option<f64>);

const PRICES: [Figure; 6] = [
    ("dirty_price", |v| Some(v.dirty_price)),
    ("clean_price", |v| Some(v.clean_price)),
    ("accrued", |v| Some(v.accrued)),
    ("parity", |v| Some(v.parity)),
    ("conversion_premium", |v| v.conversion_premium),
    ("error_estimate", |v| v.error_estimate),
];

const GREEKS: [Figure; 11] = [
    ("bond_floor", |v| v.bond_floor),
    ("delta", |v| Some(v.greeks.as_ref()?.delta)),
    ("gamma", |v| Some(v.greeks.as_ref()?.gamma)),
    ("vega", |v| Some(v.greeks.as_ref()?.vega)),
    ("rho", |v| Some(v.greeks.as_ref()?.rho)),
    ("theta", |v| Some(v.greeks.as_ref()?.theta)),
    ("effective_duration", |v| Some(v.greeks.as_ref()?.effective_duration)),
    ("credit_sensitivity", |v| v.greeks.as_ref()?.credit),
    ("firm_value_sensitivity", |v| v.greeks.as_ref()?.firm_value),
    ("rate_volatility_sensitivity", |v| v.greeks.as_ref()?.rate_volatility),
    ("correlation_sensitivity", |v| v.greeks.as_ref()?.correlation),
];

/// Prices a book and writes a line for each row, and for each row in each scenario.
///
/// ```
/// use convertible::book::{self, Book, Report};
/// use convertible::pricing::Settings;
///
/// let mut csv = Vec::new();
/// let book = Book::reader().read(book::EXAMPLE.as_bytes())?;
/// let summary = Report::new(Settings::new().tolerance(0.1)).write(book, &mut csv)?;
/// assert!(csv.starts_with(b"id,dirty_price,clean_price,") && summary.failed == 0);
/// # Ok::<(), convertible::Error>(())
/// ```
#[must_use]
pub struct Report {
    settings: Settings,
    scenarios: Vec<Scenario>,
    json: bool,
    progress: Box<dyn Fn() + Send + Sync>,
}

/// One line of output.
#[derive(Serialize)]
struct Line<'a> {
    id: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    scenario: Option<&'a str>,
    /// The dirty price less the base's, in points.
    #[serde(skip_serializing_if = "Option::is_none")]
    change: Option<f64>,
    #[serde(flatten)]
    valuation: Option<&'a Valuation>,
    error: Option<String>,
}

impl Report {
    /// A report in CSV. It has columns for the greeks if `settings` asks for them.
    pub fn new(settings: Settings) -> Self {
        Self { settings, scenarios: Vec::new(), json: false, progress: Box::new(|| ()) }
    }

    /// Also prices each row in each of these.
    pub fn scenarios(self, scenarios: Vec<Scenario>) -> Self {
        Self { scenarios, ..self }
    }

    /// Writes JSON Lines in place of CSV, each line with all of its [`Valuation`].
    pub fn json_lines(self, json: bool) -> Self {
        Self { json, ..self }
    }

    /// Calls `row_done`, from any thread, as each row is priced.
    pub fn progress(self, row_done: impl Fn() + Send + Sync + 'static) -> Self {
        Self { progress: Box::new(row_done), ..self }
    }

    /// Prices `book` and writes to `out`, which is flushed after each batch of rows.
    ///
    /// # Errors
    /// As for [`Book::price`], or if `out` fails.
    pub fn write(&self, book: Book, mut out: impl Write) -> Result<Summary> {
        // Written with the first batch, so that a run that cannot start writes nothing.
        let mut header = if self.json { Vec::new() } else { self.header()? };
        let finish = |row| {
            let lines = self.format(&row);
            (self.progress)();
            lines
        };
        let mut write_batch = |batch: Vec<io::Result<Vec<u8>>>| {
            let lines = batch.into_iter().collect::<io::Result<Vec<_>>>()?;
            out.write_all(&std::mem::take(&mut header))?;
            out.write_all(&lines.concat())?;
            Ok(out.flush()?)
        };
        let summary = book.run(&self.settings, &self.scenarios, finish, &mut write_batch)?;
        write_batch(Vec::new())?;
        Ok(summary)
    }

    fn figures(&self) -> impl Iterator<Item = &Figure> {
        PRICES.iter().chain(GREEKS.iter().filter(|_| self.settings.greeks))
    }

    fn header(&self) -> io::Result<Vec<u8>> {
        let shifts = ["scenario", "change"].into_iter().filter(|_| !self.scenarios.is_empty());
        let names = ["id"].into_iter().chain(shifts).chain(self.figures().map(|figure| figure.0));
        let mut header = Vec::new();
        write_csv(names.chain(["error"]), &mut header)?;
        Ok(header)
    }

    fn format(&self, row: &PricedRow) -> io::Result<Vec<u8>> {
        let names = [BASE].into_iter().chain(self.scenarios.iter().map(Scenario::name));
        let base = row.valuation.as_ref().ok().filter(|_| !self.scenarios.is_empty());
        let mut bytes = Vec::new();
        for (name, outcome) in names.zip([&row.valuation].into_iter().chain(&row.scenarios)) {
            let valuation = outcome.as_ref().ok();
            let line = Line {
                id: &row.id,
                scenario: (!self.scenarios.is_empty()).then_some(name),
                change: valuation.zip(base).map(|(shifted, base)| shifted.dirty_price - base.dirty_price),
                valuation,
                error: outcome.as_ref().err().map(|error| format!("line {}: {error}", row.line)),
            };
            if self.json {
                serde_json::to_writer(&mut bytes, &line)?;
                bytes.push(b'\n');
            } else {
                write_csv(self.cells(line), &mut bytes)?;
            }
        }
        Ok(bytes)
    }

    fn cells(&self, line: Line) -> Vec<String> {
        // `{:?}` gives the shortest digits that read back exactly, with an exponent when tiny.
        let number = |figure: Option<f64>| figure.map_or_else(String::new, |figure| format!("{figure:?}"));
        let mut cells = vec![as_text(line.id)];
        cells.extend(line.scenario.into_iter().flat_map(|name| [as_text(name), number(line.change)]));
        cells.extend(self.figures().map(|figure| number(line.valuation.and_then(figure.1))));
        cells.push(line.error.unwrap_or_default());
        cells
    }
}

impl std::fmt::Debug for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { settings, scenarios, json, .. } = self;
        let mut report = f.debug_struct("Report");
        report
            .field("settings", settings)
            .field("scenarios", scenarios)
            .field("json", json)
            .finish_non_exhaustive()
    }
}

fn write_csv(cells: impl IntoIterator<Item = impl AsRef<[u8]>>, bytes: &mut Vec<u8>) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(bytes);
    writer.write_record(cells)?;
    writer.flush()
}

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
fn as_text(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.into() }
}
