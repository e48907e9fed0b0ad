//! Deals as users state them, checked once and resolved to times and amounts.
//!
//! Rates, yields and volatilities are decimals a year; prices and triggers are percent of face.

mod bond;
mod calendar;
mod cash_flows;
mod combinations;
mod doubts;
mod examples;
mod figure;
pub(crate) mod input;
pub(crate) mod keys;
mod market;
mod next_day;
mod perpetual;
pub(crate) mod points;
pub(crate) mod resolved;
mod restate;
pub(crate) mod roll;
mod spec;
#[cfg(test)]
mod tests;
pub(crate) mod yields;

use serde::Deserialize;

pub use bond::coupon::{Coupon, Fixing, Frequency, Refix};
pub use bond::loss_absorption::LossAbsorption;
pub use bond::make_whole::{CouponMakeWhole, MakeWhole};
pub use bond::mandatory::Mandatory;
pub use bond::protection::DividendProtection;
pub use bond::reset::Reset;
pub use bond::rights::{Call, Put};
pub use bond::{Bond, BondBuilder, Roll};
pub(crate) use calendar::clock::{DAY, DAYS_A_YEAR};
pub use calendar::day_count::DayCount;
pub use calendar::time::{Date, Time};
pub use cash_flows::CashFlow;
pub use examples::DealExample;
pub use figure::NumberKey;
pub use market::credit::{CallCash, Credit};
pub use market::firm::{Firm, FirmBuilder};
pub use market::fx::Fx;
pub use market::options::OptionQuote;
pub use market::payments::Dividend;
pub use market::rates::Rates;
pub use market::senior::Senior;
pub use market::share::Share;
pub use market::takeover::Takeover;
pub use resolved::Exchangeable;
use resolved::Resolved;
pub(crate) use spec::DealSpec;

use crate::error::Result;
use crate::warning::Warning;

/// What the bond converts into, which chooses the model. Methods that take one also take a bare
/// [`Firm`] or [`Share`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Underlying {
    /// The firm-value model.
    Firm(Firm),
    /// The share-price model.
    Share(Share),
}

impl From<Firm> for Underlying {
    fn from(firm: Firm) -> Self {
        Self::Firm(firm)
    }
}

impl From<Share> for Underlying {
    fn from(share: Share) -> Self {
        Self::Share(share)
    }
}

/// A bond, what it converts into, and interest rates: all that a price needs.
///
/// A deal is always valid, whether built or deserialized. It serializes to the keys of a deal file,
/// and leaves out what was not given.
///
/// ```
/// use convertible::{Bond, Coupon, Credit, Deal, Frequency, Rates, Share};
///
/// let bond = Bond::builder()
///     .face(1000.0)
///     .maturity(5.0)
///     .conversion_price(80.0)
///     .coupon(Coupon::fixed(0.0125, Frequency::SemiAnnual))
///     .build()?;
/// let share = Share::new(62.0, 0.45).credit(Credit::spread(0.03));
/// let deal = Deal::new(bond, share, Rates::flat(0.05))?;
///
/// let saved = toml::to_string(&deal)?;
/// assert_eq!(toml::from_str::<Deal>(&saved)?, deal);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "DealSpec")]
pub struct Deal {
    spec: DealSpec,
    resolved: Resolved,
}

impl Deal {
    /// A deal whose times are all years from today.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), naming the first key that is missing, out of range or at odds with another.
    pub fn new(bond: Bond, underlying: impl Into<Underlying>, rates: Rates) -> Result<Self> {
        Self::assemble(
            DealSpec { bond: Some(bond), rates: Some(rates), ..DealSpec::empty() },
            underlying.into(),
        )
    }

    /// A deal valued on `valuation_date`, whose times may be dates. What lies in the past is dropped.
    ///
    /// ```
    /// use convertible::{Bond, Date, Deal, Rates, Share};
    ///
    /// let bond = Bond::builder().face(100.0).maturity(Date::new(2031, 4, 1)?).conversion_ratio(1.0).build()?;
    /// let deal = Deal::dated(Date::new(2026, 6, 15)?, bond, Share::new(80.0, 0.3), Rates::flat(0.04))?;
    ///
    /// let too_late = deal.with_valuation_date(Date::new(2031, 4, 2)?);
    /// assert!(too_late.unwrap_err().to_string().contains("matured"));
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Deal::new`].
    pub fn dated(
        valuation_date: Date,
        bond: Bond,
        underlying: impl Into<Underlying>,
        rates: Rates,
    ) -> Result<Self> {
        let (valuation_date, bond, rates) = (Some(valuation_date), Some(bond), Some(rates));
        Self::assemble(DealSpec { valuation_date, bond, rates, ..DealSpec::empty() }, underlying.into())
    }

    fn assemble(mut spec: DealSpec, underlying: Underlying) -> Result<Self> {
        (spec.firm, spec.share, spec.credit) = match underlying {
            Underlying::Firm(firm) => (Some(firm), None, None),
            Underlying::Share(share) => (None, Some(share.spec), share.credit),
        };
        spec.try_into()
    }

    /// The deal's label, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.spec.name.as_deref()
    }

    /// Today's date, if the deal has one.
    pub fn valuation_date(&self) -> Option<Date> {
        self.spec.valuation_date
    }

    /// A copy of the bond's terms.
    pub fn bond(&self) -> Bond {
        self.spec.bond.clone().unwrap_or_else(Bond::empty)
    }

    /// A copy of the firm, or of the share and its credit.
    pub fn underlying(&self) -> Underlying {
        match self.spec.share.clone() {
            Some(spec) => Share { spec, credit: self.spec.credit.clone() }.into(),
            None => self.spec.firm.clone().unwrap_or_else(Firm::empty).into(),
        }
    }

    /// A copy of the rates.
    pub fn rates(&self) -> Rates {
        self.spec.rates.clone().unwrap_or_else(Rates::empty)
    }

    /// What its price assumes in place of an input that was not given. As a rule there is nothing.
    pub fn warnings(&self) -> &[Warning] {
        &self.resolved.warnings
    }

    /// The same deal under a label, which has no bearing on its price.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.spec.name = Some(name.into());
        self
    }

    /// This deal on another day. Dates stay fixed; times in years count from the new day.
    ///
    /// # Errors
    /// As for [`Deal::new`], or if the deal has closes without [dates](Share::dated_closes).
    pub fn with_valuation_date(&self, date: Date) -> Result<Self> {
        let spec = DealSpec { valuation_date: Some(date), ..self.spec.clone() };
        spec.check_closes_stated_on(self.valuation_date())?;
        spec.try_into()
    }

    /// This deal with another bond.
    ///
    /// # Errors
    /// As for [`Deal::new`].
    pub fn with_bond(&self, bond: Bond) -> Result<Self> {
        DealSpec { bond: Some(bond), ..self.spec.clone() }.try_into()
    }

    /// This deal with another firm, or another share and credit.
    ///
    /// # Errors
    /// As for [`Deal::new`].
    pub fn with_underlying(&self, underlying: impl Into<Underlying>) -> Result<Self> {
        Self::assemble(self.spec.clone(), underlying.into())
    }

    /// This deal with other rates.
    ///
    /// # Errors
    /// As for [`Deal::new`].
    pub fn with_rates(&self, rates: Rates) -> Result<Self> {
        DealSpec { rates: Some(rates), ..self.spec.clone() }.try_into()
    }

    /// This deal with these weekdays closed, in place of any others. It needs a valuation date.
    ///
    /// # Errors
    /// As for [`Deal::new`].
    pub fn with_holidays(&self, holidays: impl IntoIterator<Item = Date>) -> Result<Self> {
        DealSpec { holidays: holidays.into_iter().collect(), ..self.spec.clone() }.try_into()
    }

    /// This deal quoted for settlement so many trading days from today. It needs a valuation date.
    ///
    /// # Errors
    /// As for [`Deal::new`].
    pub fn with_settlement_days(&self, days: u32) -> Result<Self> {
        DealSpec { settlement_days: Some(days.into()), ..self.spec.clone() }.try_into()
    }

    /// This deal with its share in another currency, or with `None` in the bond's.
    ///
    /// # Errors
    /// As for [`Deal::new`].
    pub fn with_fx(&self, fx: impl Into<Option<Fx>>) -> Result<Self> {
        DealSpec { fx: fx.into(), ..self.spec.clone() }.try_into()
    }

    /// This deal with a chance of a takeover, or with `None` without one.
    ///
    /// # Errors
    /// As for [`Deal::new`].
    pub fn with_takeover(&self, takeover: impl Into<Option<Takeover>>) -> Result<Self> {
        DealSpec { takeover: takeover.into(), ..self.spec.clone() }.try_into()
    }

    /// The deal as the pricer needs it.
    pub(crate) fn resolved(&self) -> &Resolved {
        &self.resolved
    }

    /// The deal as it was stated.
    pub(crate) fn spec(&self) -> &DealSpec {
        &self.spec
    }
}

impl Deal {
    /// The deal that a `spec` states, once `fit` has fitted its model to its quotes. That takes the solver, so
    /// `pricing::fit` has the conversion from a spec that calls this.
    pub(crate) fn completed(spec: DealSpec, fit: impl FnOnce(&mut Resolved) -> Result<()>) -> Result<Self> {
        let mut resolved = spec.resolve()?;
        fit(&mut resolved)?;
        let horizon = resolved.contract.perpetual.map(|perpetual| perpetual.horizon);
        Ok(Self { resolved, spec: DealSpec { horizon, ..spec } })
    }
}
