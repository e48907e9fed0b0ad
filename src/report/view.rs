//! The views of a deal. The report has them all, and the calculator shows one at a time.

use serde::{Deserialize, Serialize};

use crate::book::Scenario;
use crate::plot::{Figure, Kind};
use crate::tables::{Table, risks, scenarios, valuation};
use crate::{Deal, Result, Settings, Valuation, WarningKind};

/// A scenarios file with the usual shifts.
pub const SCENARIOS: &str = include_str!("scenarios.toml");

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum View {
    Surface,
    Boundaries,
    Profile,
    Greeks,
    Outcomes,
    Buckets,
    Scenarios,
}

/// What a view shows.
#[derive(Default, Serialize)]
pub struct Panel {
    pub figure: Option<Figure>,
    pub table: Option<Table>,
    /// Sentences on what is left out.
    pub notes: Vec<String>,
}

impl View {
    pub const ALL: [Self; 7] = [
        Self::Surface,
        Self::Boundaries,
        Self::Profile,
        Self::Greeks,
        Self::Outcomes,
        Self::Buckets,
        Self::Scenarios,
    ];

    /// `settings` asks for the price alone.
    pub fn of(self, deal: &Deal, scenarios: &[Scenario], settings: &Settings) -> Result<Panel> {
        // The page around a figure names the deal.
        let picture = |kind| deal.clone().with_name("").plot(kind, settings);
        let alone = |kind| Ok(Panel { figure: Some(picture(kind)?), ..Panel::default() });
        match self {
            Self::Surface => alone(Kind::Surface),
            Self::Boundaries => alone(Kind::Boundaries),
            Self::Profile => alone(Kind::Profile),
            Self::Greeks => alone(Kind::Greeks),
            Self::Outcomes => {
                let found = deal.price_with(&settings.clone().outcomes(true))?;
                let lives = valuation::lives(&found).into_iter();
                let lives = Vec::from_iter(
                    lives.filter_map(|(label, figure, unit)| Some(format!("{label}: {} {unit}", figure?))),
                );
                let figure = found.outcomes.as_ref().map(|_| picture(Kind::Outcomes)).transpose()?;
                let figure = figure
                    .map(|own| own.subtitle(format!("Under the pricing measure. {}", lives.join(". "))));
                Ok(Panel {
                    figure,
                    table: found.outcomes.as_ref().map(risks::outcomes),
                    notes: unsettled(&found),
                })
            }
            Self::Buckets => {
                let found = deal.price_with(&settings.clone().buckets(true))?;
                let (figure, table) =
                    found.buckets.as_ref().map(|own| (own.plot(), risks::buckets(own))).unzip();
                Ok(Panel { figure, table, notes: unsettled(&found) })
            }
            Self::Scenarios => {
                let (table, notes) = scenarios::priced(deal, scenarios, settings)?;
                Ok(Panel { figure: None, table: Some(table), notes })
            }
        }
    }
}

fn unsettled(valuation: &Valuation) -> Vec<String> {
    let warnings = valuation.warnings.iter().filter(|warning| warning.kind == WarningKind::UnsettledGreek);
    warnings.map(ToString::to_string).collect()
}
