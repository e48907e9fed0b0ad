//! The share and the issuer's credit, in the share-price model.

use serde::{Deserialize, Serialize};

use super::clock::Clock;
use super::limits::{BELOW_ONE, Checked, FRACTION, POSITIVE, VOLATILITY, missing};
use super::macros::{setters, table};
use super::units::{decimal, money};
use super::{Dividend, payments, resolved};

/// The share in the share-price model, where default risk is a separate input.
///
/// ```
/// use convertible::{Credit, Share};
///
/// let share = Share::new(62.0, 0.45).dividend_yield(0.01).credit(Credit::hazard(0.05).recovery(0.4));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Share {
    pub(crate) spec: ShareSpec,
    pub(crate) credit: Option<Credit>,
}

table! {
    /// The `[share]` table; a file keeps `[credit]` beside it.
    pub(crate) struct ShareSpec {
        price: Option<f64> as "money",
        volatility: Option<f64> as "decimal",
        dividend_yield: Option<f64> as "decimal",
        dividends: Vec<Dividend>,
    }
}

impl Share {
    /// A share at `price`, in money, with `volatility` as a decimal a year.
    pub fn new(price: f64, volatility: f64) -> Self {
        let spec = ShareSpec { price: Some(price), volatility: Some(volatility), ..ShareSpec::empty() };
        Self { spec, credit: None }
    }

    setters! {
        /// Dividends a year, as a decimal of the price; 0 by default.
        dividend_yield(f64) => spec.dividend_yield;
        /// The issuer's default risk; none by default.
        credit(Credit) => credit;
    }

    /// Adds a dated dividend. An amount is for one share.
    #[must_use]
    pub fn dividend(mut self, dividend: Dividend) -> Self {
        self.spec.dividends.push(dividend);
        self
    }
}

impl ShareSpec {
    pub(super) fn resolve(
        &self,
        credit: Option<&Credit>,
        maturity: f64,
        clock: &mut Clock,
    ) -> Checked<resolved::Share> {
        Ok(resolved::Share {
            price: POSITIVE.required("share.price", self.price)?,
            volatility: VOLATILITY.required("share.volatility", self.volatility)?,
            dividend_yield: BELOW_ONE.optional("share.dividend_yield", self.dividend_yield)?.unwrap_or(0.0),
            dividends: payments::dividends("share.dividends", &self.dividends, maturity, clock)?,
            credit: credit.unwrap_or(&Credit::hazard(0.0)).resolve()?,
            risky_call_cash: credit.is_some_and(|credit| credit.call_cash == Some(CallCash::Risky)),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CreditModel {
    Hazard,
    Spread,
}

/// Under a credit spread, how the cash that a call without notice pays is discounted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CallCash {
    /// At the short rate, as in Tsiveriotis and Fernandes (1998). A bond that is sure to be called for
    /// cash then has almost no credit risk.
    #[default]
    Riskless,
    /// At the short rate plus the spread, like all other cash. It is the limit of a short notice.
    Risky,
}

table! {
    /// Default risk in the share-price model.
    ///
    /// ```
    /// use convertible::Credit;
    ///
    /// let share_halves_on_default = Credit::hazard(0.02).recovery(0.4).share_drop(0.5);
    /// let three_hundred_basis_points = Credit::spread(0.03);
    /// ```
    pub struct Credit {
        model: Option<CreditModel>,
        hazard: Option<f64> as "decimal",
        recovery: Option<f64> as "decimal",
        share_drop: Option<f64> as "decimal",
        spread: Option<f64> as "decimal",
        call_cash: Option<CallCash>,
    }
}

impl Credit {
    /// Default arrives at `hazard`, a decimal a year (Ayache, Forsyth and Vetzal 2003).
    pub fn hazard(hazard: f64) -> Self {
        Self { model: Some(CreditModel::Hazard), hazard: Some(hazard), ..Self::empty() }
    }

    /// Cash is discounted at `spread`, a decimal a year, over the short rate, and shares at the
    /// short rate (Tsiveriotis and Fernandes 1998).
    pub fn spread(spread: f64) -> Self {
        Self { model: Some(CreditModel::Spread), spread: Some(spread), ..Self::empty() }
    }

    setters! {
        /// With a hazard, the fraction of face paid on default; 0 by default.
        recovery(f64) => recovery;
        /// With a hazard, the fraction of its price that the share loses on default; 1 by default.
        share_drop(f64) => share_drop;
        /// With a spread, how a call's cash is discounted. [`CallCash::Risky`] is recommended.
        call_cash(CallCash) => call_cash;
    }

    fn resolve(&self) -> Checked<resolved::Credit> {
        FRACTION.optional("credit.hazard", self.hazard)?;
        FRACTION.optional("credit.spread", self.spread)?;
        let recovery = FRACTION.optional("credit.recovery", self.recovery)?.unwrap_or(0.0);
        let share_drop = FRACTION.optional("credit.share_drop", self.share_drop)?.unwrap_or(1.0);
        match (self.model, self.hazard, self.spread) {
            (Some(CreditModel::Hazard), hazard, _) | (None, hazard @ Some(_), None) => {
                let hazard = FRACTION.required("credit.hazard", hazard)?;
                Ok(resolved::Credit::Hazard { hazard, recovery, share_drop })
            }
            (Some(CreditModel::Spread), _, spread) | (None, None, spread @ Some(_)) => {
                FRACTION.required("credit.spread", spread).map(resolved::Credit::Spread)
            }
            _ => Err(missing(
                "credit.model",
                "\"hazard\" (with credit.hazard) or \"spread\" (with credit.spread)",
            )),
        }
    }
}
