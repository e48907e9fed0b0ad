//! The checks of one run, as a table.

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::check::Check;

const HEADINGS: [&str; 8] =
    ["check", "reference", "value", "error", "tolerance", "order", "result", "source"];

/// The checks of one run. As text, it is the table that `convertible validate` prints.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// In the order of the cases, whatever the number of threads.
    pub checks: Vec<Check>,
}

/// How many checks of one kind a [`Report`] has.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// As in [`Check::kind`].
    pub kind: String,
    /// All of that kind.
    pub checks: usize,
    /// Those that passed.
    pub passed: usize,
    /// Those whose short rate is random.
    pub random_rate: usize,
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut report = serializer.serialize_struct("Report", 2)?;
        report.serialize_field("checks", &self.checks)?;
        report.serialize_field("kinds", &self.kinds())?;
        report.end()
    }
}

impl Report {
    /// The count of each kind of check, in alphabetical order.
    pub fn kinds(&self) -> Vec<Tally> {
        let mut checks: Vec<&Check> = self.checks.iter().collect();
        checks.sort_by_key(|check| &check.kind);
        let tally = |checks: &[&Check]| Tally {
            kind: checks[0].kind.clone(),
            checks: checks.len(),
            passed: checks.iter().filter(|check| check.passed).count(),
            random_rate: checks.iter().filter(|check| check.random_rate).count(),
        };
        checks.chunk_by(|a, b| a.kind == b.kind).map(tally).collect()
    }

    /// Whether every check passed.
    pub fn passed(&self) -> bool {
        self.checks.iter().all(|check| check.passed)
    }

    /// The report in Markdown: the totals, any failures and known differences, and a table a group.
    pub fn markdown(&self) -> String {
        let version = env!("CARGO_PKG_VERSION");
        let mut text = format!("# Validation of convertible {version}\n\n{}\n", self.summary());
        text += "\n| kind | checks | passed | with a random rate |\n|---|--:|--:|--:|\n";
        for Tally { kind, checks, passed, random_rate } in self.kinds() {
            text += &format!("| {kind} | {checks} | {passed} | {random_rate} |\n");
        }
        for (title, notes) in self.notes() {
            text += &format!("\n## {title}\n\n");
            text.extend(notes.iter().map(|(name, note)| format!("- `{name}`: {}\n", escaped(note))));
        }
        let line = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
        for checks in self.checks.chunk_by(|a, b| group(a) == group(b)) {
            text += &format!("\n## {}\n\n{}", group(&checks[0]), line(&HEADINGS.map(String::from)));
            text += "|---|--:|--:|--:|--:|--:|---|---|\n";
            text.extend(rows(checks).map(|mut cells| {
                (cells[0], cells[7]) = (format!("`{}`", cells[0]), escaped(&cells[7]));
                line(&cells)
            }));
        }
        text
    }

    fn summary(&self) -> String {
        let count = |holds: fn(&&Check) -> bool| self.checks.iter().filter(holds).count();
        format!(
            "Checks: {} ({} values, and {} orders of those values). Passed: {}. Failed: {}. Known differences from the sources: {}.",
            self.checks.len(),
            count(|check| !check.kind.ends_with("-order")),
            count(|check| check.kind.ends_with("-order")),
            count(|check| check.passed),
            count(|check| !check.passed),
            count(|check| check.known_difference.is_some()),
        )
    }

    /// The lists that go with the table and are not empty, with each entry's check.
    fn notes(&self) -> impl Iterator<Item = (&'static str, Vec<(&str, String)>)> {
        let list = |note: fn(&Check) -> Option<String>| -> Vec<_> {
            self.checks.iter().filter_map(|check| Some((check.name.as_str(), note(check)?))).collect()
        };
        let lists = [("Known differences", list(difference)), ("Failures", list(failure))];
        lists.into_iter().filter(|list| !list.1.is_empty())
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let rows: Vec<_> = [HEADINGS.map(String::from)].into_iter().chain(rows(&self.checks)).collect();
        let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let widths: [usize; 7] = std::array::from_fn(width);
        for [name, numbers @ .., result, source] in &rows {
            write!(f, "{name:<0$}", widths[0])?;
            for (number, &width) in numbers.iter().zip(&widths[1..]) {
                write!(f, "  {number:>width$}")?;
            }
            writeln!(f, "  {result:<0$}  {source}", widths[6])?;
        }
        for (title, notes) in self.notes() {
            writeln!(f, "\n{title}")?;
            notes.iter().try_for_each(|(name, note)| writeln!(f, "  {name}: {note}"))?;
        }
        writeln!(f, "\nkind            checks  passed  with a random rate")?;
        for Tally { kind, checks, passed, random_rate } in self.kinds() {
            writeln!(f, "{kind:<14}  {checks:>6}  {passed:>6}  {random_rate:>18}")?;
        }
        writeln!(f, "\n{}", self.summary())
    }
}

fn group(check: &Check) -> &str {
    check.name.split('/').next().unwrap_or_default()
}

fn difference(check: &Check) -> Option<String> {
    let reason = check.known_difference.as_ref()?;
    Some(match check.printed {
        Some(printed) => format!("Printed {printed}, recomputed {}. {reason}", check.reference),
        None => reason.clone(),
    })
}

fn failure(check: &Check) -> Option<String> {
    let missed = |value| {
        let orders = check.orders.iter().map(|(axis, order)| format!("; order {order:.2} along {axis}"));
        let (value, reference, orders) = (digits(value), digits(check.reference), String::from_iter(orders));
        format!("{value} is not within {:.1e} of {reference}{orders}", check.tolerance)
    };
    check.value.map(missed).or(check.failure.clone()).filter(|_| !check.passed)
}

/// A row a check. An order that passed has none of its own if the row before it shows it.
fn rows(checks: &[Check]) -> impl Iterator<Item = [String; 8]> {
    let shown_above = |index: usize| {
        let above = index.checked_sub(1).map(|above| checks[above].name.as_str());
        checks[index].passed && above.is_some() && checks[index].name.strip_suffix("/order") == above
    };
    checks.iter().enumerate().filter(move |&(index, _)| !shown_above(index)).map(|(_, check)| {
        let cell = |number: Option<f64>, text: fn(f64) -> String| number.map_or("-".into(), text);
        let result = match (check.passed, &check.known_difference) {
            (false, _) => "FAILED",
            (true, Some(_)) => "known",
            (true, None) => "ok",
        };
        [
            check.name.clone(),
            digits(check.reference),
            cell(check.value, digits),
            cell(check.error, |error| format!("{error:.1e}")),
            format!("{:.1e}", check.tolerance),
            cell(check.order, |order| format!("{order:.2}")),
            result.into(),
            check.source.clone(),
        ]
    })
}

/// Eight significant digits, and at most eight decimals.
fn digits(number: f64) -> String {
    let decimals = (7.0 - number.abs().log10().floor()).clamp(0.0, 8.0) as usize;
    format!("{number:.decimals$}")
}

/// Text that Markdown shows as it is.
fn escaped(text: &str) -> String {
    text.chars().flat_map(|c| "\\|*_`<[".contains(c).then_some('\\').into_iter().chain([c])).collect()
}
