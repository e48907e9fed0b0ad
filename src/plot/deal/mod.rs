//! The pictures of a deal.

mod boundaries;
mod buckets;
mod convergence;
mod curves;
pub(super) mod labels;
mod levels;
mod nearby;
mod outcomes;
mod outlines;
pub(super) mod resample;
mod surface;

use std::fmt;
use std::str::FromStr;

use super::figure::Figure;
use crate::deal::Deal;
use crate::error::{Error, InputError, Result};
use crate::files::text::{quoted, same_name};
use crate::pricing::Settings;

/// What a picture of a deal shows. It parses from its name, and displays as that in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Today's price over the firm's value, or the share price, and the rate. A `flat` rate or curve
    /// is repriced at parallel shifts.
    #[default]
    Surface,
    /// Who acts where: over time, and under a random rate also over the rate.
    Boundaries,
    /// The price beside parity and the bond floor.
    Profile,
    /// Delta, gamma, vega and rho against the share price.
    Greeks,
    /// The price's error against the grid's spacing.
    Convergence,
    /// The chance that the bond has ended in each way, stacked over time.
    Outcomes,
}

impl Kind {
    /// Every kind.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Surface, Self::Boundaries, Self::Profile, Self::Greeks, Self::Convergence, Self::Outcomes]
            .into_iter()
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::all().find(|kind| same_name(&kind.to_string(), text)).ok_or_else(|| {
            let names: Vec<String> = Self::all().map(|kind| kind.to_string()).collect();
            InputError::new("kind", quoted(text), format!("one of {}", names.join(", "))).into()
        })
    }
}

impl Deal {
    /// Solves the deal and draws it. The title ends with the deal's name, if it has one.
    ///
    /// ```no_run
    /// use convertible::plot::Kind;
    /// use convertible::{Deal, Settings};
    ///
    /// Deal::example("flagship")?.plot(Kind::Surface, &Settings::new())?.save("surface.png")?;
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Deal::price_with`].
    pub fn plot(&self, kind: Kind, settings: &Settings) -> Result<Figure> {
        let settings = &settings.clone().price_alone();
        let (title, figure) = match kind {
            Kind::Surface => ("Price surface", surface::draw(self, settings)?),
            Kind::Boundaries => ("Exercise boundaries", boundaries::draw(self, settings)?),
            Kind::Profile => ("Price profile", curves::profile(self, settings)?),
            Kind::Greeks => ("Sensitivities", curves::greeks(self, settings)?),
            Kind::Convergence => ("Convergence", convergence::draw(self, settings)?),
            Kind::Outcomes => ("How the bond ends", outcomes::draw(self, settings)?),
        };
        let name = self.name().filter(|name| !name.trim().is_empty());
        Ok(figure.title(name.map_or(title.into(), |name| format!("{title}: {name}"))))
    }
}
