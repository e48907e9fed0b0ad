//! A coupon's terms.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::deal::calendar::clock::Clock;
use crate::deal::calendar::time::Tenor;
use crate::deal::keys::limits::{Checked, Either, either, forbid, missing, refuse};
use crate::deal::keys::scalar;
use crate::deal::keys::stated::{Key, Shape, Stated, choice, shapes};
use crate::deal::keys::table::table;
use crate::deal::keys::units::Count;
use crate::deal::keys::units::{count, coupon_rate, rate};
use crate::deal::resolved::Coupons;
use crate::deal::{Date, DayCount, Time};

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
    pub(crate) fn per_year(self) -> Option<u32> {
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

impl Stated for Frequency {
    fn list(key: Key, all: &mut Vec<Key>) {
        let names = Shape::Choice(&["annual", "semi-annual", "quarterly", "monthly", "continuous"]);
        all.push(Key { shape: names, or: Some(Shape::Number(Count::UNIT)), ..key });
    }
}

/// When a floating coupon's rate is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fixing {
    /// On the day of payment, to the short rate.
    #[default]
    Arrears,
    /// At the start of each period, to the simple rate for that period. It needs known rates.
    Advance,
}

shapes! {
    Fixing => choice::<Fixing>();
}

table! {
    /// The rate of the periods that start on or after a time.
    pub(crate) struct Step {
        /// Periods that start on or after this time pay the rate.
        from: Option<Time>, required = true;
        /// As a decimal a year.
        rate: Option<f64>, unit = "coupon_rate", range = COUPON, required = true;
    }
}

table! {
    /// A rate that is fixed anew from time to time, at the par rate then plus a spread. Those rates are today's forward ones.
    ///
    /// ```
    /// use convertible::{Coupon, Frequency, Refix};
    ///
    /// let fixed_to_float = Coupon::fixed(0.03, Frequency::Quarterly).refix(Refix::new(2.0, 0.015));
    /// let reset_every_five_years = Coupon::fixed(0.07, Frequency::Annual).refix(Refix::new(5.0, 0.035).every(5.0));
    /// ```
    pub struct Refix {
        /// The coupon date from which the rate is refixed.
        from: Option<Time>, required = true, get = get_from;
        /// What is paid over the par rate, as a decimal a year.
        spread: Option<f64>, unit = "coupon_rate", range = COUPON_SPREAD, required = true, get = get_spread;
        /// The years for which each rate holds: a whole number of periods, and by default one.
        every: Option<Tenor>, set = f64;
    }
}

impl Refix {
    /// Periods that start on or after `from` pay the par rate plus `spread`, a decimal a year.
    pub fn new(from: impl Into<Time>, spread: f64) -> Self {
        Self { from: Some(from.into()), spread: Some(spread), every: None }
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
        /// The fixed rate before any step, as a decimal a year.
        rate: Option<f64>, unit = "coupon_rate", range = COUPON, displaces = ["spread"], get = get_rate;
        /// In place of a fixed rate, what is paid over a floating one, as a decimal a year.
        spread: Option<f64>, unit = "coupon_rate", range = COUPON_SPREAD, displaces = ["rate"], get = get_spread;
        /// How often it is paid: a name, or a number of times a year.
        frequency: Option<Frequency>, default = Frequency::SemiAnnual, get = get_frequency;
        /// How interest accrues when the maturity is a date.
        day_count: Option<DayCount>, default = DayCount::Thirty360, get = get_day_count, set = DayCount;
        /// The convertible's first coupon date. A later one than the first regular date after the issue date makes a
        /// long first coupon.
        first_date: Option<Date>, get = get_first_date, set = Date;
        /// The convertible's last regular coupon date, from which the others run back. The period from it to maturity
        /// is odd.
        last_date: Option<Date>, get = get_last_date, set = Date;
        /// A trade that settles this many calendar days before a coupon, or fewer, does not get it.
        ex_days: Option<f64>, unit = "count", range = EX_DAYS, default = 0.0, set = u32;
        /// When a floating rate is set.
        fixing: Option<Fixing>, default = Fixing::Arrears, get = get_fixing, set = Fixing;
        /// For a floater fixed in advance or a refixed coupon, the rate set for the period under way, without the spread.
        current_rate: Option<f64>, unit = "rate", range = RATE, set = f64;
        /// Changes in a fixed rate, in order of time.
        steps: Vec<Step>;
        /// Fixes a fixed rate anew from some date on. It needs known rates.
        refix: Table<Refix>, get = get_refix, set = Refix;
    }
}

impl Coupon {
    /// Pays `rate` of the principal a year, as a decimal.
    pub fn fixed(rate: f64, frequency: Frequency) -> Self {
        Self { rate: Some(rate), frequency: Some(frequency.named()), ..Self::empty() }
    }

    /// Pays the short rate plus `spread`, as a decimal a year. See [`Fixing`].
    pub fn floating(spread: f64, frequency: Frequency) -> Self {
        Self { spread: Some(spread), frequency: Some(frequency.named()), ..Self::empty() }
    }

    /// Adds a step, later than the last: periods that start on or after `from` pay `rate`.
    #[must_use]
    pub fn step(mut self, from: impl Into<Time>, rate: f64) -> Self {
        self.steps.push(Step { from: Some(from.into()), rate: Some(rate) });
        self
    }

    /// The names of the keys given that shape single periods.
    pub(crate) fn irregular(&self) -> impl Iterator<Item = &'static str> {
        let keys = [
            ("first_date", self.first_date.is_some()),
            ("last_date", self.last_date.is_some()),
            ("ex_days", self.ex_days.is_some_and(|days| days != 0.0)),
            ("fixing", self.fixing == Some(Fixing::Advance)),
            ("steps", !self.steps.is_empty()),
            ("refix", self.refix.is_some()),
        ];
        keys.into_iter().filter(|key| key.1).map(|key| key.0)
    }

    /// The checked `(time, rate)` steps of the coupon at `key`.
    pub(crate) fn rate_steps(&self, key: &str, clock: &mut Clock) -> Checked<Vec<(f64, f64)>> {
        let times = clock.rising(&format!("{key}.steps"), "from", self.steps.iter().map(|step| step.from))?;
        Ok(times.into_iter().zip(self.steps.iter().filter_map(|step| step.rate)).collect())
    }

    /// Checks the keys that go with only a fixed or only a floating rate.
    fn check_kind(&self, key: &str) -> Checked<()> {
        let in_advance = self.fixing == Some(Fixing::Advance);
        if self.spread.is_some() {
            forbid(format_args!("{key}.steps"), self.steps.first().map(|_| "given"), "of a floating coupon")?;
            forbid(
                format_args!("{key}.refix"),
                self.refix.as_ref().map(|_| "given"),
                "of a floating coupon",
            )?;
        } else {
            forbid(format_args!("{key}.fixing"), in_advance.then_some("\"advance\""), "of a fixed coupon")?;
        }
        let current = self.current_rate.filter(|_| !in_advance && self.refix.is_none());
        forbid(
            format_args!("{key}.current_rate"),
            current,
            "unless the fixing is \"advance\" or the coupon is refixed",
        )
    }

    /// The checked rate and frequency of the coupon at `key`, with no periods yet.
    pub(crate) fn stream(&self, key: &str) -> Checked<Coupons> {
        if self.rate.or(self.spread).is_none() {
            return Err(missing(
                format_args!("{key}.rate"),
                format!("given, as 0 for no coupon; or {key}.spread in its place"),
            ));
        }
        let (fixed, floating) = match either(key, ("rate", self.rate), ("spread", self.spread))? {
            Either::First(rate) => (rate, 0.0),
            Either::Second(spread) => (spread, 1.0),
        };
        self.check_kind(key)?;
        let per_year = self.filled().frequency().per_year();
        if let Some(count) = per_year.filter(|count| !(1..=365).contains(count)) {
            let allowed = "from 1 to 365 payments a year, or \"continuous\"";
            return Err(refuse(format_args!("{key}.frequency"), count, allowed));
        }
        let frequency = per_year.unwrap_or(0);
        Ok(Coupons { fixed, floating, continuous: per_year.is_none(), frequency, periods: Vec::new() })
    }
}
