//! The sums of a book's positions, for each scenario and currency.

use std::io::Write;

use super::columns::{CURRENCY, Style, VALUE, is_summed};
use super::{Format, column_named, text, xlsx};
use crate::book::cell::Cell;
use crate::book::scenario::BASE;
use crate::error::Result;

/// The columns before the sums, with their styles. The last column is `error`.
const LEADING: [(&str, Style); 3] =
    [("scenario", Style::Text), (CURRENCY, Style::Text), ("rows", Style::Money)];

/// Sums the money in a [`Report`](super::Report)'s lines, for each scenario and each currency.
///
/// A sum is given only if it is whole. Where a row that may belong to it has failed, or states no currency while others do,
/// the line has an `error` and no sums. A risk that one of its rows lacks is empty.
///
/// ```
/// use convertible::book::{Book, Cell, Report, Totals};
/// use convertible::{Deal, Settings};
///
/// let defaults = Deal::examples().find(|example| example.name == "soft-call").unwrap().text.parse()?;
/// let book = Book::reader().defaults(defaults).read("position.bonds,position.shares\n500,-4000\n-200,0".as_bytes())?;
/// let report = Report::new(Settings::new());
/// let mut totals = Totals::new(&report.headings(&book))?;
/// report.lines(book, |line| Ok(totals.add(&line)))?;
/// assert_eq!(totals.lines()[0][..3], ["base".into(), Cell::Empty, 2.0.into()]);
/// # Ok::<(), convertible::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Totals {
    /// The places of the report's columns.
    scenario: Option<usize>,
    currency: usize,
    error: usize,
    summed: Vec<(usize, String)>,
    /// In the order that they were met.
    groups: Vec<Group>,
}

/// The lines of one scenario and one currency.
#[derive(Clone, Debug)]
struct Group {
    scenario: String,
    currency: Option<String>,
    rows: u64,
    failed: u64,
    sums: Vec<Option<f64>>,
}

impl Totals {
    /// Totals of no lines yet, for a report with these `headings`.
    ///
    /// # Errors
    /// If the report's book has no positions.
    pub fn new(headings: &[String]) -> Result<Self> {
        let place =
            |name| column_named(headings, name, "a priced book that has position.bonds or position.shares");
        place(VALUE)?;
        Ok(Self {
            scenario: place("scenario").ok(),
            currency: place(CURRENCY)?,
            error: place("error")?,
            summed: headings.iter().cloned().enumerate().filter(|(_, name)| is_summed(name)).collect(),
            groups: Vec::new(),
        })
    }

    /// Adds one of the report's lines.
    pub fn add(&mut self, line: &[Cell]) {
        let text = |column: usize| line.get(column)?.text().filter(|text| !text.is_empty());
        let (scenario, currency) = (self.scenario.and_then(text).unwrap_or(BASE), text(self.currency));
        let place = self
            .groups
            .iter()
            .position(|group| group.scenario == scenario && group.currency.as_deref() == currency);
        let place = place.unwrap_or_else(|| {
            let (scenario, currency, sums) =
                (scenario.into(), currency.map(String::from), vec![Some(0.0); self.summed.len()]);
            self.groups.push(Group { scenario, currency, rows: 0, failed: 0, sums });
            self.groups.len() - 1
        });
        let group = &mut self.groups[place];
        (group.rows, group.failed) = (group.rows + 1, group.failed + u64::from(text(self.error).is_some()));
        for (sum, (column, _)) in group.sums.iter_mut().zip(&self.summed) {
            *sum = sum.zip(line.get(*column).and_then(Cell::number)).map(|(sum, own)| sum + own);
        }
    }

    /// Why a group's sums would mislead.
    fn fault(&self, group: &Group) -> Option<String> {
        // A row that fails as it is has no lines for its scenarios, and one that cannot be read has no currency.
        let bears = |other: &&Group| {
            [BASE, &group.scenario].contains(&&*other.scenario)
                && (other.currency.is_none() || other.currency == group.currency)
        };
        let failed: u64 = self.groups.iter().filter(bears).map(|other| other.failed).sum();
        let unstated =
            |other: &&Group| other.currency.is_none() && other.sums.iter().flatten().any(|&sum| sum != 0.0);
        if failed > 0 {
            Some(format!("{failed} of its rows failed; mend them or take them out"))
        } else if self.groups.iter().any(|other| other.currency.is_some())
            && self.groups.iter().any(|other| unstated(&other))
        {
            Some("some rows state no currency, while others do; give each its position.currency".into())
        } else {
            None
        }
    }

    /// Whether every line has its sums.
    pub fn is_whole(&self) -> bool {
        self.groups.iter().all(|group| self.fault(group).is_none())
    }

    fn columns(&self) -> impl Iterator<Item = (&str, Style)> {
        let sums = self.summed.iter().map(|(_, name)| (name.as_str(), Style::Money));
        LEADING.into_iter().chain(sums).chain([("error", Style::Text)])
    }

    /// The names of its own columns: `scenario`, `position_currency`, `rows`, each sum, and `error`.
    pub fn headings(&self) -> Vec<String> {
        self.columns().map(|column| column.0.into()).collect()
    }

    /// Those of the [headings](Self::headings) whose cells are text. The others hold numbers.
    pub fn text_headings(&self) -> Vec<String> {
        self.columns().filter(|column| column.1 == Style::Text).map(|column| column.0.into()).collect()
    }

    /// A line for each currency and scenario, with a cell for each of the [headings](Self::headings).
    pub fn lines(&self) -> Vec<Vec<Cell>> {
        let line = |group: &Group| {
            let fault = self.fault(group);
            let leading =
                [group.scenario.as_str().into(), group.currency.clone().into(), (group.rows as f64).into()];
            let sums = group.sums.iter().map(|sum| sum.filter(|_| fault.is_none()).into());
            leading.into_iter().chain(sums).chain([fault.clone().into()]).collect()
        };
        self.groups.iter().map(line).collect()
    }

    /// Writes the lines to `out`.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write(&self, format: Format, mut out: impl Write) -> Result<()> {
        let (headings, lines) = (self.headings(), self.lines());
        if format == Format::Xlsx {
            let mut sheet = xlsx::Sheet::new(self.columns(), lines.len() as u64)?;
            lines.into_iter().try_for_each(|line| sheet.add(line))?;
            return sheet.save(out);
        }
        let spell = |line: Vec<Cell>| match format.separator() {
            Some(separator) => text::delimited(line.into_iter(), separator),
            None => text::plain_object(&headings, line) + format.object_end(),
        };
        let [start, between, end] = format.frame(&headings);
        write!(out, "{start}{}{end}", Vec::from_iter(lines.into_iter().map(spell)).join(&between))?;
        Ok(out.flush()?)
    }
}
