//! Refuses terms that the rest of a deal cannot take.

use super::keys::limits::{Checked, forbid, refuse};
use super::resolved::{Credit, Dynamics, ProtectionKind, Resolved, Underlying};
use super::{Bond, DealSpec, Fixing};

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
        ("bond.dividend_protection", bond.dividend_protection.is_some()),
        ("bond.conversion.trigger", bond.conversion.as_ref().is_some_and(|window| window.trigger.is_some())),
        ("bond.exchangeable", bond.exchangeable.is_some()),
        ("takeover", spec.takeover.is_some()),
    ];
    let coupon_make_whole = [("bond.coupon_make_whole", bond.coupon_make_whole.is_some())];
    if spec.firm.is_some() {
        let reason = "when [firm] is given: only a deal with [share] takes it";
        forbid_all(on_the_ratio, reason)?;
        forbid_all(on_the_shares, reason)?;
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
    }
    if bond.conversion_ratio == Some(0.0) {
        forbid_all(on_the_ratio, "when bond.conversion_ratio is 0")?;
    }
    if spec.fx.is_some() {
        let reason = "when [fx] is given, since it could be in either money: give bond.conversion_ratio";
        forbid("bond.conversion_price", bond.conversion_price, reason)?;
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
    if coupons.continuous || (coupons.floating > 0.0 && !in_advance) {
        let reason = "when the coupon is continuous or fixed in arrears, since it sums known coupons";
        forbid_all([("bond.coupon_make_whole", bond.coupon_make_whole.is_some())], reason)?;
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
