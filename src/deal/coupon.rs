//! A coupon's terms.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::limits::{COUPON, COUPON_SPREAD, Checked, Either, either, refuse};
use super::macros::{setters, table};
use super::resolved::Coupons;
use super::units::decimal;
use super::{Date, DayCount, scalar};

/// How often a coupon is paid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Frequency {
    /// Once a year.
    Annual,
    /// Twice a year.
    #[default]
    SemiAnnual,
    /// Four times a year.
    Quarterly,
    /// Twelve times a year.
    Monthly,
    /// Any number of times a year from 1 to 365. It must divide 12 if the maturity is a date.
    PerYear(u32),
    /// As a steady flow, so that nothing accrues.
    Continuous,
}

impl Frequency {
    /// Payments a year; `None` for a flow.
    fn per_year(self) -> Option<u32> {
        match self {
            Self::Annual => Some(1),
            Self::SemiAnnual => Some(2),
            Self::Quarterly => Some(4),
            Self::Monthly => Some(12),
            Self::PerYear(count) => Some(count),
            Self::Continuous => None,
        }
    }

    /// The named frequency that equals this one, if there is one.
    fn named(self) -> Self {
        let names = [Self::Annual, Self::SemiAnnual, Self::Quarterly, Self::Monthly];
        names.into_iter().find(|name| name.per_year() == self.per_year()).unwrap_or(self)
    }

    fn from_number(number: f64) -> Option<Self> {
        let count = number as u32;
        (f64::from(count) == number).then(|| Self::PerYear(count).named())
    }

    fn from_text(text: &str) -> Option<Self> {
        match text.to_lowercase().replace([' ', '-', '_'], "").as_str() {
            "annual" | "annually" | "yearly" => Some(Self::Annual),
            "semiannual" | "semiannually" | "halfyearly" => Some(Self::SemiAnnual),
            "quarterly" => Some(Self::Quarterly),
            "monthly" => Some(Self::Monthly),
            "continuous" | "continuously" => Some(Self::Continuous),
            _ => Self::from_number(text.parse().ok()?),
        }
    }
}

impl Serialize for Frequency {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match self.per_year() {
            Some(count) => output.serialize_u32(count),
            None => output.serialize_str("continuous"),
        }
    }
}

impl<'de> Deserialize<'de> for Frequency {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let expected =
            "a whole number of payments a year, or annual, semi-annual, quarterly, monthly or continuous";
        scalar::read(input, expected, Self::from_number, Self::from_text)
    }
}

table! {
    /// A fixed or floating coupon, of the convertible or of the senior bond.
    ///
    /// ```
    /// use convertible::{Coupon, DayCount, Frequency};
    ///
    /// let fixed = Coupon::fixed(0.04, Frequency::Annual).day_count(DayCount::ActualActualIcma);
    /// let short_rate_less_one_percent = Coupon::floating(-0.01, Frequency::Quarterly);
    /// ```
    pub struct Coupon {
        rate: Option<f64> as "decimal",
        spread: Option<f64> as "decimal",
        frequency: Option<Frequency>,
        day_count: Option<DayCount>,
        first_date: Option<Date>,
    }
}

impl Coupon {
    /// Pays `rate` of the principal a year, as a decimal.
    pub fn fixed(rate: f64, frequency: Frequency) -> Self {
        Self { rate: Some(rate), frequency: Some(frequency.named()), ..Self::empty() }
    }

    /// Pays the short rate on the day of payment plus `spread`, as a decimal a year.
    pub fn floating(spread: f64, frequency: Frequency) -> Self {
        Self { spread: Some(spread), frequency: Some(frequency.named()), ..Self::empty() }
    }

    setters! {
        /// How interest accrues when the maturity is a date; 30/360 by default.
        day_count(DayCount) => day_count;
        /// The convertible's first coupon date. A later one than the first regular date after the
        /// [issue date](super::BondBuilder::issue_date) makes a long first coupon.
        first_date(Date) => first_date;
    }

    /// Whether it says how a coupon is paid but not how much, as a book's row does for a zero coupon.
    pub(super) fn lacks_rate(&self) -> bool {
        self.rate.or(self.spread).is_none() && (self.frequency.is_some() || self.day_count.is_some())
    }

    /// The checked rate and frequency of the coupon at `key`, with no periods yet.
    pub(super) fn stream(&self, key: &str) -> Checked<Coupons> {
        let rate = if self.lacks_rate() { Some(0.0) } else { self.rate };
        let (fixed, floating) =
            match either(key, ("rate", rate, COUPON), ("spread", self.spread, COUPON_SPREAD))? {
                Either::First(rate) => (rate, 0.0),
                Either::Second(spread) => (spread, 1.0),
            };
        let per_year = self.frequency.unwrap_or_default().per_year();
        if let Some(count) = per_year.filter(|count| !(1..=365).contains(count)) {
            let allowed = "from 1 to 365 payments a year, or \"continuous\"";
            return Err(refuse(format_args!("{key}.frequency"), count, allowed));
        }
        let frequency = per_year.unwrap_or(0);
        Ok(Coupons { fixed, floating, continuous: per_year.is_none(), frequency, periods: Vec::new() })
    }
}
