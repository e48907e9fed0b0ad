//! The size of a grid, as users give and see it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, InputError, Result};

const PRESETS: [(&str, &str); 4] = [
    ("coarse", include_str!("../../../grids/coarse.toml")),
    ("standard", include_str!("../../../grids/standard.toml")),
    ("fine", include_str!("../../../grids/fine.toml")),
    ("reference", include_str!("../../../grids/reference.toml")),
];

/// The size of a grid. It parses from a preset's name, or from `VALUExRATExSTEPS`.
///
/// ```
/// use convertible::pricing::Grid;
/// assert_eq!("200x100x200".parse::<Grid>()?, Grid::new(200, 100, 200));
/// # Ok::<(), convertible::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Grid {
    /// Nodes along the firm's value or the share price.
    pub value_nodes: usize,
    /// Nodes along the short rate. A `flat` rate uses one, whatever is asked.
    pub rate_nodes: usize,
    /// Steps from maturity to today. More are taken if a span between two dates would have fewer than
    /// two, or if the rate nodes are too close for a step to be stable.
    pub time_steps: usize,
}

impl Grid {
    /// The most nodes in one time level.
    pub const MAX_NODES: usize = 4_000_000;
    /// The most nodes times steps.
    pub const MAX_WORK: u64 = 20_000_000_000;

    /// A grid of the given size. Its limits are checked when it is used.
    pub fn new(value_nodes: usize, rate_nodes: usize, time_steps: usize) -> Self {
        Self { value_nodes, rate_nodes, time_steps }
    }

    /// The names of the built-in grids.
    pub fn presets() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|preset| preset.0)
    }

    pub(crate) fn check(&self) -> Result<(), InputError> {
        let within = |key: &str, count: usize, least: usize, most: usize| {
            if (least..=most).contains(&count) {
                return Ok(());
            }
            Err(InputError::new(format!("grid.{key}"), count, format!("from {least} to {most}")))
        };
        within("value_nodes", self.value_nodes, 10, 100_000)?;
        within("rate_nodes", self.rate_nodes, 1, 2_000)?;
        within("time_steps", self.time_steps, 2, 1_000_000)?;
        let nodes = self.value_nodes * self.rate_nodes;
        if nodes > Self::MAX_NODES || nodes as u64 * self.time_steps as u64 > Self::MAX_WORK {
            let allowed =
                format!("at most {} nodes, and {} nodes times steps", Self::MAX_NODES, Self::MAX_WORK);
            return Err(InputError::new("grid", self, allowed));
        }
        Ok(())
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}x{}", self.value_nodes, self.rate_nodes, self.time_steps)
    }
}

impl FromStr for Grid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase();
        let preset = PRESETS.iter().find(|preset| preset.0 == name);
        let counts: Option<Vec<usize>> = name.split(['x', '×']).map(|n| n.trim().parse().ok()).collect();
        let grid = match (preset.and_then(|preset| toml::from_str(preset.1).ok()), counts.as_deref()) {
            (Some(grid), _) => grid,
            (None, Some(&[value, rate, steps])) => Self::new(value, rate, steps),
            _ => {
                let names = Self::presets().collect::<Vec<_>>().join(", ");
                let allowed = format!("VALUExRATExSTEPS, such as 200x100x200, or one of {names}");
                return Err(InputError::new("grid", format!("{text:?}"), allowed).into());
            }
        };
        grid.check()?;
        Ok(grid)
    }
}
