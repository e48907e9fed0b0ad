//! A surface as a table, with one row for each node.

use std::io::{self, BufWriter, Write};

use serde::{Serialize, Serializer};

use crate::error::Result;
use crate::pricing::Surface;

#[derive(Serialize)]
struct Node {
    #[serde(skip_serializing_if = "Option::is_none")]
    firm_value: Option<f64>,
    share_price: f64,
    rate: f64,
    dirty_price: f64,
    parity: f64,
    bond_floor: f64,
    delta: f64,
    gamma: f64,
}

impl Surface {
    fn nodes(&self) -> impl Iterator<Item = Node> {
        self.dirty_price.indexed_iter().map(|(node, &dirty_price)| Node {
            firm_value: self.valuation.firm_value.map(|_| self.states[node.0]),
            share_price: self.share_price[node],
            rate: self.rates[node.1],
            dirty_price,
            parity: self.parity[node],
            bond_floor: self.bond_floor[node],
            delta: self.delta[node],
            gamma: self.gamma[node],
        })
    }

    /// Writes a header and one row for each node, with the rate changing fastest. The columns are
    /// `firm_value` (in the firm model), `share_price`, `rate`, `dirty_price`, `parity`, `bond_floor`,
    /// `delta` and `gamma`.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        let mut table = csv::Writer::from_writer(out);
        // The system's own error is passed on, so that a closed pipe can be told from a full disk.
        self.nodes().try_for_each(|node| table.serialize(node)).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })?;
        Ok(table.flush()?)
    }

    /// Writes the rows of [`write_csv`](Self::write_csv) as a JSON array of objects.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_json(&self, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        serde_json::Serializer::pretty(&mut out).collect_seq(self.nodes()).map_err(io::Error::from)?;
        writeln!(out)?;
        Ok(out.flush()?)
    }
}
