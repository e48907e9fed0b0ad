//! A whole deal file, before it is checked.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::clock::Clock;
use super::limits::{Checked, forbid, missing, refuse};
use super::macros::table;
use super::resolved::{self, Resolved};
use super::share::ShareSpec;
use super::{Bond, Credit, Date, Firm, Rates, doubts};

/// The deal file's format. A file without one is version 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Version(f64);

impl Version {
    const LATEST: u32 = 1;

    fn check(self) -> Checked<()> {
        let latest = f64::from(Self::LATEST);
        if self.0 == latest {
            return Ok(());
        }
        let advice = if self.0 > latest { ": this file needs a newer release of convertible" } else { "" };
        Err(refuse("version", self.0, format!("{latest}{advice}")))
    }
}

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_u32(self.0 as u32)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let version = Self(f64::deserialize(input)?);
        // Refused at once, before a key of that later format is reported as misspelt.
        if version.0 > f64::from(Self::LATEST) {
            version.check().map_err(D::Error::custom)?;
        }
        Ok(version)
    }
}

table! {
    /// A deal as a file states it. `Deal::try_from` checks it.
    pub(crate) struct DealSpec {
        version: Option<Version>,
        name: Option<String>,
        valuation_date: Option<Date>,
        bond: Option<Bond>,
        firm: Option<Firm>,
        share: Option<ShareSpec>,
        credit: Option<Credit>,
        rates: Option<Rates>,
    }
}

impl DealSpec {
    pub(super) fn resolve(&self) -> Checked<Resolved> {
        self.version.map(Version::check).transpose()?;
        let clock = &mut Clock::new(self.valuation_date);
        let bond =
            self.bond.as_ref().ok_or_else(|| missing("bond", "given: a table of the convertible's terms"))?;
        let (contract, maturity) = bond.resolve(clock)?;
        let underlying = match (&self.firm, &self.share) {
            (Some(firm), None) => {
                let reason = "when [firm] is given, whose value sets its default risk; it goes with [share]";
                forbid("credit", self.credit.as_ref().map(|_| "given"), reason)?;
                resolved::Underlying::Firm(firm.resolve(bond.count, contract.face, maturity, clock)?)
            }
            (None, Some(share)) => {
                resolved::Underlying::Share(share.resolve(self.credit.as_ref(), maturity.years, clock)?)
            }
            (Some(_), Some(_)) => {
                return Err(refuse(
                    "share",
                    "given",
                    "left out when [firm] is given: a deal has [firm] or [share], not both",
                ));
            }
            (None, None) => {
                return Err(missing("share", "given, or [firm] in its place: a deal has [firm] or [share]"));
            }
        };
        let rates = self
            .rates
            .as_ref()
            .ok_or_else(|| missing("rates", "given: a table with at least a rate or a curve"))?;
        let rates = rates.resolve(maturity.years, clock)?;
        let mut deal = Resolved { rates, contract, underlying, warnings: Vec::new() };
        deal.warnings = doubts::gather(self, bond, &deal, clock)?;
        Ok(deal)
    }
}
