//! What the holder gets when the share pays a dividend.

use super::limits::{AMOUNT, BELOW_ONE, Checked};
use super::macros::{setters, table};
use super::resolved::{Protection, ProtectionKind};
use super::units::{decimal, money};

table! {
    /// Makes good the part of each dividend that exceeds a threshold, which is zero by default.
    ///
    /// ```
    /// use convertible::DividendProtection;
    ///
    /// let in_full = DividendProtection::ratio();
    /// let passed_through_above_fifty_cents = DividendProtection::cash().threshold(0.5);
    /// ```
    pub struct DividendProtection {
        kind: Option<ProtectionKind>,
        threshold: Option<f64> as "money",
        threshold_yield: Option<f64> as "decimal",
    }
}

impl DividendProtection {
    /// Multiplies the conversion ratio by (S − threshold) / (S − dividend), with S the price just before.
    pub fn ratio() -> Self {
        Self { kind: Some(ProtectionKind::Ratio), ..Self::empty() }
    }

    /// Pays the excess in cash, on each share that the bond converts into.
    pub fn cash() -> Self {
        Self { kind: Some(ProtectionKind::Cash), ..Self::empty() }
    }

    /// Takes the excess off the conversion price. It needs dated dividends, not a yield.
    pub fn price() -> Self {
        Self { kind: Some(ProtectionKind::Price), ..Self::empty() }
    }

    setters! {
        /// The part of each dated dividend that is not protected, in the share's money.
        threshold(f64) => threshold;
        /// The part of the dividend yield that is not protected, as a decimal a year.
        threshold_yield(f64) => threshold_yield;
    }

    pub(super) fn resolve(&self, fx_rate: f64) -> Checked<Protection> {
        let threshold = AMOUNT.optional("bond.dividend_protection.threshold", self.threshold)?;
        let threshold_yield =
            BELOW_ONE.optional("bond.dividend_protection.threshold_yield", self.threshold_yield)?;
        Ok(Protection {
            kind: self.kind.unwrap_or_default(),
            threshold: fx_rate * threshold.unwrap_or(0.0),
            threshold_yield: threshold_yield.unwrap_or(0.0),
        })
    }
}
