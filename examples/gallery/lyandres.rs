//! Lyandres and Zhdanov, "Convertible debt and investment timing".

use convertible::closed_form::investment_timing::{Coupon, InvestmentTiming, Order, Timing};
use convertible::plot::papers::lyandres::{self, by_coupon, investment, sweep};
use convertible::plot::{Chart, Figure};

use crate::Pictures;

const COUPONS: (f64, f64) = (0.0005, 0.5);
const COUPON: &str = "Coupon (money a year)";

fn mature(ebit: f64) -> InvestmentTiming {
    InvestmentTiming::new(ebit, 0.05, 0.01, 0.2)
}

fn growing(ebit: f64) -> InvestmentTiming {
    mature(ebit).growth(2.0, 5.0)
}

/// The paper's figures all have the firm invest while the convertible is outstanding.
fn with_convertible(ebit: f64, coupon: f64, per_coupon: f64) -> InvestmentTiming {
    growing(ebit).convertible(coupon, per_coupon).order(Order::InvestFirst)
}

fn figure(number: u8, title: &str, terms: &str) -> Figure {
    Figure::new(title).subtitle(format!("After Lyandres and Zhdanov, Figure {number}. {terms}"))
}

pub fn pictures() -> Pictures {
    let thresholds = |label| lyandres::thresholds(&growing(0.3), label, COUPONS);
    let straight = investment(COUPONS, |coupon| growing(0.3).straight_coupon(coupon))?;
    let convertible = |per_coupon| investment(COUPONS, |coupon| with_convertible(0.3, coupon, per_coupon));

    let one_debt = by_coupon(&with_convertible(0.3, 0.2, 2.5), COUPONS)?;

    let mut ratios = thresholds(COUPON)?;
    for per_coupon in [1.25, 1.8, 2.5] {
        ratios = ratios.line(format!("α = {per_coupon}"), convertible(per_coupon)?);
    }

    let mut two_debts = thresholds("Total coupon (money a year)")?.title("(a) When the firm invests");
    for own in [0.1, 0.2] {
        let firm = |total: f64| with_convertible(0.3, own, 2.5).straight_coupon(total - own);
        two_debts = two_debts.line(format!("Convertible coupon {own}"), investment((own, COUPONS.1), firm)?);
    }
    let two_debts = two_debts.line("Straight debt alone", straight.clone());
    let balanced = sweep(
        (0.002, 0.341),
        |own| with_convertible(0.3, own, 2.5).first_best(Coupon::Straight),
        |timing| Some(100.0 * timing.straight_coupon / (timing.straight_coupon + timing.convertible_coupon)),
    )?;
    let mix = Chart::new("Convertible coupon (money a year)", "Straight coupon (% of the total)")
        .title("(b) The mix that gives the first best")
        .x_range(0.0..=0.35)
        .line("First-best mix", balanced);

    let firm = |coupon| with_convertible(0.3, coupon, 2.5);
    let conversion = Chart::new(COUPON, "Conversion threshold (EBIT a year)")
        .x_range(0.0..=COUPONS.1)
        .line("All holders as a block", sweep(COUPONS, firm, |timing| timing.conversion_threshold)?)
        .line("The last holder alone", sweep(COUPONS, firm, |timing| timing.marginal_conversion_threshold)?);

    let firm = |coupon| mature(0.2).convertible(coupon, 2.5).call_markup(1.1);
    // The EBIT at which the holders' shares, η / (1 + η) of x / (r − μ), are worth the call price.
    let at_the_money = |timing: Timing| {
        Some(timing.call_price? * (0.05 - 0.01) * (1.0 + 1.0 / (2.5 * timing.convertible_coupon)))
    };
    let call = Chart::new(COUPON, "Call threshold (EBIT a year)")
        .x_range(0.0..=COUPONS.1)
        .line("Shareholders call", sweep(COUPONS, firm, |timing| timing.call_threshold)?)
        .guide("Conversion is worth the call price", sweep(COUPONS, firm, at_the_money)?);

    let callable = investment(COUPONS, |coupon| with_convertible(0.4, coupon, 1.25).call_markup(1.1))?;
    let callable = thresholds(COUPON)?
        .line("Callable convertible", callable)
        .line("Convertible, not callable", convertible(1.25)?)
        .line("Straight debt", straight);

    let base = "α = 2.5, μ = 1%, r = 5%, σ = 20%, θ = 0, a = 2, I = 5";
    let any_ratio = "The bond becomes α times its coupon in new shares for each old one";
    let (no_growth, callable_terms) = (
        "α = 2.5, γ = 1.1, no growth option. EBIT at issue is 0.2",
        "α = 1.25, γ = 1.1. EBIT at issue is 0.4",
    );
    Ok(vec![
        ("lyandres-1", figure(1, "A small convertible hastens investment", base).chart(one_debt)),
        ("lyandres-2", figure(2, "Investment and the conversion ratio", any_ratio).chart(ratios)),
        ("lyandres-3", figure(3, "Investment with two kinds of debt", base).chart(two_debts).chart(mix)),
        ("lyandres-4", figure(4, "When holders convert", base).chart(conversion)),
        ("lyandres-5", figure(5, "When shareholders call", no_growth).chart(call)),
        ("lyandres-6", figure(6, "Investment with a callable convertible", callable_terms).chart(callable)),
    ])
}
