//! Checks a bond and resolves it to a contract.

use super::schedule::Schedule;
use super::setting::Setting;
use super::{conversion, reset, rights};
use crate::deal::calendar::clock::{Clock, DAYS_A_YEAR, Maturity};
use crate::deal::keys::limits::{Checked, Either, POSITIVE, either, forbid, refuse};
use crate::deal::resolved::{Contract, QuotedAccrual};
use crate::deal::{Bond, Mandatory};

/// What the bond turns into; the fields are those of [`Contract`].
struct Payoff {
    ratio: f64,
    redemption: f64,
    mandatory_ratio: Option<f64>,
}

impl Bond {
    /// Checks whatever does not depend on the valuation date.
    pub(crate) fn check_amounts(&self) -> Checked<()> {
        self.check_keys(&"bond.")?;
        self.payoff(self.face.unwrap_or_default(), 1.0)?;
        self.coupon.as_ref().map(|coupon| coupon.stream("bond.coupon")).transpose()?;
        rights::check(&self.calls)?;
        rights::check(&self.puts).map(drop)
    }

    pub(crate) fn resolve(&self, setting: Setting<'_>, clock: &mut Clock) -> Checked<(Contract, Maturity)> {
        let face = self.face.unwrap_or_default();
        let maturity = clock.maturity("bond.maturity", self.maturity)?;
        let Payoff { ratio, redemption, mandatory_ratio } = self.payoff(face, setting.fx_rate)?;
        self.check_issue_date(maturity, clock)?;
        if setting.settlement >= maturity.years {
            return Err(refuse(
                "bond.maturity",
                maturity.given,
                "after the day that settlement_days leads to",
            ));
        }
        let mut schedule =
            Schedule::new("bond.coupon", self.coupon.as_ref(), maturity, self.issue_date, clock)?;
        let redemption_paid = self.roll_payments(&mut schedule, maturity, setting, clock)?;
        let conversion = self.conversion.resolve(maturity, clock)?;
        let mut ratio_steps = conversion::steps(&self.conversion_steps, face, maturity, clock)?;
        let past = ratio_steps.partition_point(|step| step.0 <= 0.0);
        let today = ratio_steps.drain(..past).next_back().map_or(ratio, |step| step.1);
        let points = 100.0 * ratio * setting.fx_rate / face;
        let parity = 100.0 * today * setting.share_price.unwrap_or(0.0) / face;
        let protection = self.dividend_protection.as_ref().map(|terms| terms.resolve(setting.fx_rate));
        let coupon_make_whole = self.coupon_make_whole.as_ref().map(|terms| terms.resolve(maturity, clock));
        let accrued = schedule.accrual(setting.settlement, clock);
        let contract = Contract {
            face,
            maturity: maturity.years,
            ratio: today,
            ratio_steps,
            redemption,
            mandatory_ratio,
            calls: rights::resolve(&self.calls, maturity, &schedule, setting.trading, clock)?,
            puts: rights::resolve(&self.puts, maturity, &schedule, setting.trading, clock)?,
            coupons: schedule.coupons,
            call_notice: self.filled().call_notice_days() / DAYS_A_YEAR,
            final_coupon_on_conversion: self.filled().final_coupon_on_conversion(),
            accrued_on_conversion: self.filled().accrued_on_conversion(),
            redemption_paid,
            quoted_accrual: QuotedAccrual { accrued, ..QuotedAccrual::default() },
            resets: reset::resolve(&self.resets, maturity, setting, clock)?,
            make_whole: self
                .make_whole
                .as_ref()
                .map(|table| table.resolve(ratio, points, clock))
                .transpose()?,
            coupon_make_whole: coupon_make_whole.transpose()?.flatten(),
            protection: protection.filter(|_| ratio > 0.0 || mandatory_ratio.is_some()),
            contingent: match self.conversion.first() {
                Some(window) => window
                    .contingent(parity, maturity, setting.trading, clock)?
                    .filter(|_| !conversion.is_empty()),
                None => None,
            },
            conversion,
            exchangeable: self.exchangeable,
            takeover: None,
            loss_absorption: self.loss_absorption.as_ref().map(|terms| terms.resolve(face)),
            is_absorbed: false,
            perpetual: None,
        };
        Ok((contract, maturity))
    }

    /// Whether it leaves out its ratio, as only one that absorbs losses may.
    pub(crate) fn has_no_right_to_convert(&self) -> bool {
        self.loss_absorption.is_some() && self.conversion_ratio.or(self.conversion_price).is_none()
    }

    pub(crate) fn has_dated_coupon(&self) -> bool {
        self.coupon.as_ref().is_some_and(|coupon| coupon.filled().frequency().per_year().is_some())
    }

    fn check_issue_date(&self, maturity: Maturity, clock: &Clock) -> Checked<()> {
        let Some(issue) = self.issue_date else { return Ok(()) };
        clock.today("bond.issue_date", issue)?;
        let end = maturity.date("bond.issue_date")?;
        if issue < end {
            Ok(())
        } else {
            Err(refuse("bond.issue_date", issue, format!("before bond.maturity ({end})")))
        }
    }

    fn stated_ratio(&self, face: f64) -> Checked<f64> {
        if self.has_no_right_to_convert() {
            return Ok(0.0);
        }
        let ratio = ("conversion_ratio", self.conversion_ratio);
        Ok(match either("bond", ratio, ("conversion_price", self.conversion_price))? {
            Either::First(ratio) => ratio,
            Either::Second(price) => face / price,
        })
    }

    fn payoff(&self, face: f64, fx_rate: f64) -> Checked<Payoff> {
        let Some(mandatory) = &self.mandatory else {
            let redemption = self.filled().redemption();
            return Ok(Payoff { ratio: self.stated_ratio(face)?, redemption, mandatory_ratio: None });
        };
        forbid("bond.redemption", self.redemption, "of a mandatory, which settles in shares")?;
        let cap = ("cap_price", mandatory.cap_price);
        match either("bond.mandatory", ("lower_price", mandatory.lower_price), cap)? {
            Either::First(lower) => self.peps(face, lower, mandatory),
            Either::Second(cap) => self.percs(face, fx_rate * cap, mandatory),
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
        forbid("bond.conversion", self.conversion.first().map(|_| "given"), reason)?;
        for (index, call) in self.calls.iter().enumerate() {
            let trigger = call.trigger.filter(|&trigger| trigger != 0.0);
            forbid(format_args!("bond.calls[{index}].trigger"), trigger, reason)?;
        }
        let most = POSITIVE.check("bond.conversion_ratio", self.stated_ratio(face)?)?;
        Ok(Payoff { ratio: 0.0, redemption: 100.0 * most * cap / face, mandatory_ratio: Some(most) })
    }
}
