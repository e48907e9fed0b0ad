//! Text in rows and columns.

use std::fmt::{self, Display};

use serde::Serialize;

/// It displays in aligned columns, without its title.
#[derive(Serialize)]
pub struct Table {
    pub title: String,
    /// `<` or `>` for each column, as in a format string.
    pub alignment: String,
    /// Empty if the columns have no names.
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(alignment: impl Into<String>) -> Self {
        Self { title: String::new(), alignment: alignment.into(), headings: Vec::new(), rows: Vec::new() }
    }

    pub fn title(self, title: &str) -> Self {
        Self { title: title.into(), ..self }
    }

    pub fn headings(self, names: impl IntoIterator<Item = impl Display>) -> Self {
        Self { headings: names.into_iter().map(printable).collect(), ..self }
    }

    /// Adds a row, which may leave out its last cells.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Display>) {
        self.rows.push(cells.into_iter().map(printable).collect());
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = || [&self.headings].into_iter().filter(|names| !names.is_empty()).chain(&self.rows);
        let width =
            |column| rows().filter_map(|row| row.get(column)).map(|cell: &String| cell.chars().count()).max();
        let widths: Vec<usize> = (0..self.alignment.len()).map(|column| width(column).unwrap_or(0)).collect();
        for row in rows() {
            let cells = row.iter().zip(&widths).zip(self.alignment.chars()).map(|((cell, &width), side)| {
                if side == '>' { format!("{cell:>width$}") } else { format!("{cell:<width$}") }
            });
            writeln!(f, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

/// The text with each character that a terminal would obey spelt out.
pub fn printable(text: impl Display) -> String {
    let spell =
        |c: char| if c.is_control() && c != '\n' { c.escape_default().collect() } else { String::from(c) };
    text.to_string().chars().map(spell).collect()
}

/// A key's name as a label: `conversion_price` is "Conversion price".
pub fn worded(name: &str) -> String {
    let mut letters = name.chars().map(|letter| if matches!(letter, '_' | '-') { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
