//! A sweep as a table in a file.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{Column, Sweep};
use crate::error::Result;

/// One point of some columns, which serializes with its keys in their order.
struct Row<'a>(&'a [Column], usize);

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_map(self.0.iter().map(|(name, cells)| (name, &cells[self.1])))
    }
}

impl Sweep {
    /// Writes the [`columns`](Self::columns) as CSV, with a row for each point.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_csv(&self, mut out: impl Write) -> Result<()> {
        // The table is made first, so that a failure of `out` keeps its own kind.
        let (columns, mut table) = (self.columns(), csv::Writer::from_writer(Vec::new()));
        table.write_record(columns.iter().map(|column| &column.0)).map_err(io::Error::from)?;
        for row in 0..self.errors.len() {
            let cells = columns.iter().map(|column| match &column.1[row] {
                Value::Null => String::new(),
                Value::String(text) => text.clone(),
                other => other.to_string(),
            });
            table.write_record(cells).map_err(io::Error::from)?;
        }
        Ok(out.write_all(&table.into_inner().map_err(csv::IntoInnerError::into_error)?)?)
    }

    /// Writes the [`columns`](Self::columns) as JSON: a list with an object for each point.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_json(&self, mut out: impl Write) -> Result<()> {
        let columns = self.columns();
        let rows = Vec::from_iter((0..self.errors.len()).map(|row| Row(&columns, row)));
        serde_json::to_writer_pretty(&mut out, &rows).map_err(io::Error::from)?;
        Ok(writeln!(out)?)
    }
}
