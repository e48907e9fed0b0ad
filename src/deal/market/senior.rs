//! The debt that ranks ahead of the convertible.

use crate::deal::bond::schedule::Schedule;
use crate::deal::calendar::clock::{Clock, Maturity};
use crate::deal::keys::limits::{Checked, refuse};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{fraction, money};
use crate::deal::{Coupon, Time, resolved};

table! {
    /// The firm's senior bond.
    ///
    /// ```
    /// use convertible::{Coupon, Frequency, Senior};
    ///
    /// let senior = Senior::new(200e6, 10.0).coupon(Coupon::fixed(0.06, Frequency::SemiAnnual)).recovery(0.6);
    /// ```
    pub struct Senior {
        /// What is owed in all, in money.
        principal: Option<f64>, unit = "money", range = AMOUNT, required = true, get = get_principal;
        /// No earlier than the convertible's maturity. It is "perpetual" if that is.
        maturity: Option<Time>, get = get_maturity;
        /// The fraction of principal at which the firm fails once the convertible is gone.
        recovery: Option<f64>, unit = "fraction", range = FRACTION, default = 0.0, get = get_recovery, set = f64;
        /// The coupon, if there is one. Its periods are all regular.
        coupon: Table<Coupon>, get = get_coupon, set = Coupon;
    }
}

impl Senior {
    /// Owes `principal` in all, in money, at a `maturity` no earlier than the convertible's.
    pub fn new(principal: f64, maturity: impl Into<Time>) -> Self {
        Self { principal: Some(principal), maturity: Some(maturity.into()), ..Self::empty() }
    }

    /// `None` if nothing is owed.
    pub(crate) fn resolve(
        &self,
        convertible: Maturity,
        clock: &mut Clock,
    ) -> Checked<Option<resolved::Senior>> {
        let (principal, recovery) = (self.principal.unwrap_or_default(), self.filled().recovery());
        if principal == 0.0 {
            return Ok(None);
        }
        let maturity = clock.maturity("firm.senior.maturity", self.maturity)?;
        if maturity.years < convertible.years {
            let allowed = format!(
                "no earlier than bond.maturity ({}); list debt that falls due sooner in firm.repayments",
                if convertible.is_perpetual { Time::Perpetual } else { convertible.given }
            );
            return Err(refuse("firm.senior.maturity", maturity.given, allowed));
        }
        let coupon = self.coupon.as_ref();
        if let Some(name) = coupon.and_then(|coupon| coupon.irregular().next()) {
            let allowed = "left out of the senior bond, whose periods are all regular";
            return Err(refuse(format_args!("firm.senior.coupon.{name}"), "given", allowed));
        }
        let coupons = Schedule::new("firm.senior.coupon", coupon, maturity, None, clock)?.coupons;
        Ok(Some(resolved::Senior { principal, maturity: maturity.years, coupons, recovery }))
    }
}
