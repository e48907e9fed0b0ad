//! What the holder gets when the share pays a dividend.

use crate::deal::keys::limits::{Checked, missing, tidy};
use crate::deal::keys::stated::{choice, shapes};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{money, rate};
use crate::deal::resolved::{Protection, ProtectionKind, Share};

shapes! {
    ProtectionKind => choice::<ProtectionKind>();
}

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
        /// Whether the ratio rises, cash is passed through, or the conversion price falls.
        kind: Option<ProtectionKind>, default = ProtectionKind::Ratio;
        /// The part of each dated dividend that is not protected, in the share's money.
        threshold: Option<f64>, unit = "money", range = AMOUNT, default = 0.0, set = f64;
        /// The part of the dividend yield that is not protected, as a decimal a year.
        threshold_yield: Option<f64>, unit = "rate", range = BELOW_ONE, default = 0.0, set = f64;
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

    /// Each threshold applies to one form of dividend. Given alone beside the other form, it would leave that protected
    /// in full.
    pub(crate) fn check_thresholds(&self, share: &Share) -> Checked<()> {
        match (self.threshold, self.threshold_yield) {
            (Some(amount), None) if amount > 0.0 && share.dividend_yield > 0.0 => {
                let allowed = format!(
                    "given, since threshold applies only to dated dividends and not to share.dividend_yield: write \
                     a year's thresholds over the share's price ({} for one a year), or 0 to protect the whole yield",
                    tidy(amount * share.fx_rate / share.price)
                );
                Err(missing("bond.dividend_protection.threshold_yield", allowed))
            }
            (None, Some(level)) if level > 0.0 && !share.dividends.is_empty() => {
                let allowed = "given, since threshold_yield does not apply to dated share.dividends: write the money \
                               a share that each may pay unprotected, or 0 to protect them in full";
                Err(missing("bond.dividend_protection.threshold", allowed))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn resolve(&self, fx_rate: f64) -> Protection {
        let keys = self.filled();
        Protection {
            kind: keys.kind(),
            threshold: fx_rate * keys.threshold(),
            threshold_yield: keys.threshold_yield(),
        }
    }
}
