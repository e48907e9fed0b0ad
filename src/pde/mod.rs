//! A finite-difference solver for one and two factors.

/// How each Crank–Nicolson step is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scheme {
    /// Factored by direction, in vector lanes.
    #[default]
    Adi,
    /// The whole operator, factored by sparse LU. Slow; it checks the splitting.
    Unsplit,
}
