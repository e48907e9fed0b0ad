//! Refuses terms that the rest of a deal cannot take.

use std::fmt::Display;

use super::keys::limits::{Checked, forbid, missing, refuse, tidy};
use super::market::firm::default_barrier;
use super::resolved::{Credit, Dynamics, ProtectionKind, Resolved, Underlying};
use super::{Bond, DealSpec, Fixing, Time};

/// Whether each of some keys is given.
type Given<const N: usize> = [(&'static str, bool); N];

fn forbid_all<const N: usize>(keys: Given<N>, reason: &str) -> Checked<()> {
    keys.into_iter().try_for_each(|(key, given)| forbid(key, given.then_some("given"), reason))
}

/// The checks that need no figure to have been resolved.
pub(super) fn check_stated(spec: &DealSpec, bond: &Bond) -> Checked<()> {
    let on_the_ratio =
        [("bond.make_whole", bond.make_whole.is_some()), ("bond.resets", !bond.resets.is_empty())];
    let on_the_shares = [
        ("bond.conversion.trigger", bond.conversion.iter().any(|window| window.trigger.is_some())),
        ("bond.exchangeable", bond.exchangeable.is_some()),
    ];
    let on_the_market = [
        ("bond.dividend_protection", bond.dividend_protection.is_some()),
        ("takeover", spec.takeover.is_some()),
    ];
    let steps = [("bond.conversion_steps", !bond.conversion_steps.is_empty())];
    let ratchet = [(
        "takeover.ratchet",
        spec.takeover.as_ref().is_some_and(|takeover| takeover.filled().ratchet() > 0.0),
    )];
    let protection = bond.dividend_protection.as_ref().map(|terms| terms.filled().kind());
    let other_protection =
        [("bond.dividend_protection.kind", protection.is_some_and(|kind| kind != ProtectionKind::Ratio))];
    let coupon_make_whole = [("bond.coupon_make_whole", bond.coupon_make_whole.is_some())];
    if spec.firm.is_some() {
        let reason = "when [firm] is given: only a deal with [share] takes it";
        forbid_all(on_the_ratio, reason)?;
        forbid_all(on_the_shares, reason)?;
        forbid_all(on_the_market, reason)?;
        forbid_all(coupon_make_whole, reason)?;
        forbid_all([("fx", spec.fx.is_some())], reason)?;
        for (index, call) in bond.calls.iter().enumerate() {
            forbid(format_args!("bond.calls[{index}].make_whole"), call.make_whole, reason)?;
        }
    }
    if bond.mandatory.is_some() {
        let reason = "of a mandatory, which has no one conversion ratio";
        forbid_all(on_the_ratio, reason)?;
        forbid_all(on_the_shares, reason)?;
        forbid_all(steps, reason)?;
        forbid_all(ratchet, reason)?;
        forbid_all(other_protection, "of a mandatory, whose protection multiplies both its ratios")?;
        let put_price = spec.takeover.as_ref().and_then(|takeover| takeover.put_price);
        forbid(
            "takeover.put_price",
            put_price.filter(|&price| price != 0.0),
            "of a mandatory, which a takeover settles in shares",
        )?;
    }
    if !bond.conversion_steps.is_empty() {
        let reason = "when bond.conversion_steps is given, which sets the conversion price too";
        forbid_all([("bond.resets", !bond.resets.is_empty())], reason)?;
        forbid_all(other_protection, "when bond.conversion_steps is given: only \"ratio\" goes with it")?;
    }
    if bond.make_whole.is_some() {
        forbid_all(ratchet, "when bond.make_whole is given, which says what a takeover adds")?;
    }
    if bond.conversion_ratio == Some(0.0) || bond.has_no_right_to_convert() {
        forbid_all(on_the_ratio, "when bond.conversion_ratio is 0")?;
        forbid_all(steps, "when bond.conversion_ratio is 0")?;
    }
    if bond.loss_absorption.is_some() {
        let reason = "when bond.loss_absorption is given, whose trigger and shares are fixed in money";
        forbid_all(on_the_ratio, reason)?;
        let others = [
            ("bond.dividend_protection", protection.is_some()),
            ("bond.mandatory", bond.mandatory.is_some()),
            ("bond.exchangeable", bond.exchangeable.is_some()),
            ("fx", spec.fx.is_some()),
        ];
        forbid_all(others, reason)?;
    }
    if bond.maturity == Some(Time::Perpetual) {
        forbid_all(ratchet, "of a perpetual bond, which has no days left to maturity")?;
        check_perpetual(bond)?;
    }
    if spec.fx.is_some() {
        let reason = "when [fx] is given, since it could be in either money: give bond.conversion_ratio";
        forbid("bond.conversion_price", bond.conversion_price, reason)?;
        for (index, step) in bond.conversion_steps.iter().enumerate() {
            forbid(
                format_args!("bond.conversion_steps[{index}].price"),
                step.price,
                "when [fx] is given, since it could be in either money: give its ratio",
            )?;
        }
        let lower_price = bond.mandatory.as_ref().and_then(|mandatory| mandatory.lower_price);
        forbid("bond.mandatory.lower_price", lower_price, reason)?;
    }
    if bond.exchangeable.is_some() {
        let share_drop = spec.credit.as_ref().and_then(|credit| credit.share_drop);
        forbid(
            "credit.share_drop",
            share_drop,
            "of an exchangeable, whose share ignores the issuer's default",
        )?;
    }
    Ok(())
}

/// Refuses what would lean on a maturity.
fn check_perpetual(bond: &Bond) -> Checked<()> {
    let last_date = bond.coupon.as_ref().and_then(|coupon| coupon.last_date);
    let at_maturity = [
        ("bond.redemption", bond.redemption.is_some()),
        ("bond.mandatory", bond.mandatory.is_some()),
        ("bond.coupon.last_date", last_date.is_some()),
    ];
    forbid_all(at_maturity, "of a perpetual bond, which never matures")?;
    let endless =
        |key: &dyn Display| Err(missing(format_args!("{key}.to"), "given, since the bond is perpetual"));
    if bond.coupon_make_whole.as_ref().is_some_and(|terms| terms.to.is_none()) {
        return endless(&"bond.coupon_make_whole");
    }
    let calls = bond.calls.iter().map(|call| ("calls", call.end_price, call.when())).enumerate();
    let puts = bond.puts.iter().map(|put| ("puts", put.end_price, put.when())).enumerate();
    match calls
        .chain(puts)
        .find(|(_, (_, end_price, when))| end_price.is_some() && when.at.or(when.to).is_none())
    {
        Some((index, (list, ..))) => endless(&format_args!("bond.{list}[{index}]")),
        None => Ok(()),
    }
}

/// The checks between parts that have each been resolved.
pub(super) fn check_resolved(bond: &Bond, deal: &Resolved) -> Checked<()> {
    let (contract, coupons) = (&deal.contract, &deal.contract.coupons);
    let in_advance = bond.coupon.as_ref().is_some_and(|coupon| coupon.fixing == Some(Fixing::Advance));
    if in_advance && deal.rates.dynamics != Dynamics::Flat {
        return Err(refuse(
            "bond.coupon.fixing",
            "\"advance\"",
            "\"arrears\" unless rates.model is \"flat\"",
        ));
    }
    if deal.rates.is_stochastic() {
        let refix =
            [("bond.coupon.refix", bond.coupon.as_ref().is_some_and(|coupon| coupon.refix.is_some()))];
        forbid_all(refix, "unless rates.model is \"flat\": its rates are today's forward ones")?;
    }
    if coupons.continuous || (coupons.floating > 0.0 && !in_advance) {
        let reason = "when the coupon is continuous or fixed in arrears, since it sums known coupons";
        forbid_all([("bond.coupon_make_whole", bond.coupon_make_whole.is_some())], reason)?;
    }
    if contract.mandatory_ratio.is_some()
        && (coupons.continuous || deal.rates.is_stochastic() && !coupons.periods.is_empty())
    {
        let reason = "of a mandatory whose coupon is continuous, or with random rates, since it discounts dated coupons on today's curve";
        forbid_all([("takeover", contract.takeover.is_some())], reason)?;
    }
    if let (Underlying::Firm(firm), Some(terms)) = (&deal.underlying, contract.loss_absorption) {
        let (barrier, formula) = default_barrier(firm, contract.face);
        if terms.trigger <= barrier {
            let allowed = format!(
                "above the default barrier of {} ({formula}); with [firm] it is a value of the whole firm",
                tidy(barrier)
            );
            return Err(refuse("bond.loss_absorption.trigger", terms.trigger, allowed));
        }
    }
    let Underlying::Share(share) = &deal.underlying else { return Ok(()) };
    if matches!(share.credit, Credit::Spread(_)) {
        let reason = "under a credit spread: it says what default pays, which needs credit.hazard";
        forbid_all([("bond.exchangeable", contract.exchangeable.is_some())], reason)?;
    }
    if let Some(terms) = &bond.dividend_protection {
        terms.check_thresholds(share)?;
    }
    match contract.protection {
        Some(terms)
            if terms.kind == ProtectionKind::Price && share.dividend_yield > terms.threshold_yield =>
        {
            let allowed = "\"ratio\" or \"cash\" when share.dividend_yield is above the threshold_yield; \
                           \"price\" needs dated share.dividends";
            Err(refuse("bond.dividend_protection.kind", "\"price\"", allowed))
        }
        _ => Ok(()),
    }
}
