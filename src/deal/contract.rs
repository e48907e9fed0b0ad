//! Checks a bond and resolves it to a contract.

use super::clock::{Clock, DAYS_A_YEAR, Maturity};
use super::limits::{
    AMOUNT, Checked, Either, NOTICE_DAYS, POSITIVE, PRICE_OR_ZERO, either, forbid, missing, refuse,
};
use super::resolved::Contract;
use super::rights::{self, When};
use super::schedule::Schedule;
use super::{Bond, Mandatory, Time};

/// What the bond turns into; the fields are those of [`Contract`].
struct Payoff {
    ratio: f64,
    redemption: f64,
    mandatory_ratio: Option<f64>,
}

impl Bond {
    /// Checks whatever does not depend on the valuation date.
    pub(super) fn check_amounts(&self) -> Checked<()> {
        self.payoff(self.checked_face()?)?;
        self.call_notice()?;
        if self.maturity.is_none() {
            return Err(missing("bond.maturity", "given, in years from today or as a date"));
        }
        self.coupon.as_ref().map(|coupon| coupon.stream("bond.coupon")).transpose()?;
        rights::check(&self.calls)?;
        rights::check(&self.puts).map(drop)
    }

    pub(super) fn resolve(&self, clock: &mut Clock) -> Checked<(Contract, Maturity)> {
        let face = self.checked_face()?;
        let maturity = clock.maturity("bond.maturity", self.maturity)?;
        let Payoff { ratio, redemption, mandatory_ratio } = self.payoff(face)?;
        self.check_issue_date(maturity, clock)?;
        let schedule = Schedule::new("bond.coupon", self.coupon.as_ref(), maturity, self.issue_date, clock)?;
        let conversion = self.conversion.clone().unwrap_or_else(When::empty);
        let contract = Contract {
            face,
            maturity: maturity.years,
            ratio,
            redemption,
            mandatory_ratio,
            conversion: rights::remaining(conversion.stated("bond.conversion", maturity, clock)?, maturity),
            calls: rights::resolve(&self.calls, maturity, &schedule, clock)?,
            puts: rights::resolve(&self.puts, maturity, &schedule, clock)?,
            coupons: schedule.coupons,
            call_notice: self.call_notice()?,
            final_coupon_on_conversion: self.final_coupon_on_conversion.unwrap_or(true),
            accrued_on_conversion: self.accrued_on_conversion.unwrap_or(false),
        };
        Ok((contract, maturity))
    }

    fn checked_face(&self) -> Checked<f64> {
        POSITIVE.required("bond.face", self.face)
    }

    fn call_notice(&self) -> Checked<f64> {
        Ok(NOTICE_DAYS.optional("bond.call_notice_days", self.call_notice_days)?.unwrap_or(0.0) / DAYS_A_YEAR)
    }

    fn check_issue_date(&self, maturity: Maturity, clock: &Clock) -> Checked<()> {
        let Some(issue) = self.issue_date else { return Ok(()) };
        clock.today("bond.issue_date", issue)?;
        match maturity.given {
            Time::Date(end) if issue < end => Ok(()),
            Time::Date(end) => Err(refuse("bond.issue_date", issue, format!("before bond.maturity ({end})"))),
            Time::Years(years) => Err(refuse("bond.maturity", years, "a date when bond.issue_date is given")),
        }
    }

    fn stated_ratio(&self, face: f64) -> Checked<f64> {
        let ratio = ("conversion_ratio", self.conversion_ratio, AMOUNT);
        Ok(match either("bond", ratio, ("conversion_price", self.conversion_price, POSITIVE))? {
            Either::First(ratio) => ratio,
            Either::Second(price) => face / price,
        })
    }

    fn payoff(&self, face: f64) -> Checked<Payoff> {
        let Some(mandatory) = &self.mandatory else {
            let redemption = PRICE_OR_ZERO.optional("bond.redemption", self.redemption)?.unwrap_or(100.0);
            return Ok(Payoff { ratio: self.stated_ratio(face)?, redemption, mandatory_ratio: None });
        };
        forbid("bond.redemption", self.redemption, "of a mandatory, which settles in shares")?;
        let cap = ("cap_price", mandatory.cap_price, POSITIVE);
        match either("bond.mandatory", ("lower_price", mandatory.lower_price, POSITIVE), cap)? {
            Either::First(lower) => self.peps(face, lower, mandatory),
            Either::Second(cap) => self.percs(face, cap, mandatory),
        }
    }

    fn peps(&self, face: f64, lower: f64, mandatory: &Mandatory) -> Checked<Payoff> {
        let upper = POSITIVE.required("bond.mandatory.upper_price", mandatory.upper_price)?;
        if upper < lower {
            let allowed = format!("at least bond.mandatory.lower_price ({lower})");
            return Err(refuse("bond.mandatory.upper_price", upper, allowed));
        }
        let reason = "when bond.mandatory has a lower_price and an upper_price, which set the ratios";
        forbid("bond.conversion_ratio", self.conversion_ratio, reason)?;
        forbid("bond.conversion_price", self.conversion_price, reason)?;
        Ok(Payoff { ratio: face / upper, redemption: 100.0, mandatory_ratio: Some(face / lower) })
    }

    fn percs(&self, face: f64, cap: f64, mandatory: &Mandatory) -> Checked<Payoff> {
        let reason = "when bond.mandatory has a cap_price";
        forbid("bond.mandatory.upper_price", mandatory.upper_price, reason)?;
        let reason = "when bond.mandatory has a cap_price, since the holder cannot convert";
        forbid("bond.conversion", self.conversion.as_ref().map(|_| "given"), reason)?;
        for (index, call) in self.calls.iter().enumerate() {
            let trigger = call.trigger.filter(|&trigger| trigger != 0.0);
            forbid(format_args!("bond.calls[{index}].trigger"), trigger, reason)?;
        }
        let most = POSITIVE.check("bond.conversion_ratio", self.stated_ratio(face)?)?;
        Ok(Payoff { ratio: 0.0, redemption: 100.0 * most * cap / face, mandatory_ratio: Some(most) })
    }
}
