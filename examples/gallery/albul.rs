//! Albul, Jaffee and Tchistyi, "Contingent convertible bonds and capital structure decisions".

use convertible::Result;
use convertible::closed_form::coco::{Coco, CocoSwap, Issuer, Swap};
use convertible::plot::papers::{albul, curve, level};
use convertible::plot::{Chart, Figure};

use crate::Pictures;

/// The paper's firm, before it borrows.
fn unlevered(volatility: f64) -> Issuer {
    Issuer::new(100.0, 0.05, 0.01, volatility).tax_rate(0.35).bankruptcy_cost(0.5)
}

fn figure(number: u8, title: &str, terms: &str) -> Figure {
    Figure::new(title).subtitle(format!("After Albul, Jaffee and Tchistyi, Figure {number}. {terms}"))
}

fn equity_near_trigger(optimal: f64) -> Result<Figure> {
    let terms = "Straight coupon, CoCo coupon and λ: 5.24, 0.5, 0.9 (a–c); 3, 3, 0 (d); 3, 2.5, 0.05 (e)";
    let mut figure = figure(1, albul::TITLE, terms);
    for (panel, straight_coupon, coco_coupon, trigger, multiple) in [
        ('a', optimal, 0.5, 60.0, 0.9),
        ('b', optimal, 0.5, 75.0, 0.9),
        ('c', optimal, 0.5, 66.9, 0.9),
        ('d', 3.0, 3.0, 37.0, 0.0),
        ('e', 3.0, 2.5, 40.0, 0.05),
    ] {
        let firm =
            Coco::new(unlevered(0.15).straight_coupon(straight_coupon), coco_coupon, trigger, multiple);
        let (assets, heights) =
            if trigger > 50.0 { ((55.0, 90.0), -5.0..=20.0) } else { ((35.0, 70.0), -5.0..=10.0) };
        let chart = albul::equity(&firm, assets)?.title(format!("({panel}) Trigger at ${trigger}"));
        figure = figure.chart(chart.y_range(heights));
    }
    Ok(figure)
}

/// The firm's gain against the CoCo's value, as the size given to `swap` runs over `range`.
fn gains(
    optimal: f64,
    range: (f64, f64),
    swap: impl Fn(CocoSwap, f64) -> Result<Option<Swap>>,
) -> Result<Chart> {
    let mut chart = Chart::new("Value of the CoCo ($)", "Change in the firm's value ($)").x_range(0.0..=25.0);
    for trigger in [80.0, 85.0, 90.0, 95.0] {
        let mut points = Vec::new();
        for (size, _) in curve(range, 400, Ok)? {
            let done = swap(CocoSwap::new(unlevered(0.15).straight_coupon(optimal), trigger, 1.0), size)?;
            points.extend(done.and_then(|done| done.coco_value.zip(done.firm_value_change)));
        }
        points.retain(|point| point.0 < 25.3);
        chart = chart.line(format!("Trigger at ${trigger}"), points);
    }
    Ok(chart.guide("", level((0.0, 25.0), 0.0)))
}

fn asset_substitution(optimal: f64) -> Result<Figure> {
    let chart = |title, unit| Chart::new("Volatility σ (% a year)", unit).title(title);
    let (mut value, mut slope) = (chart("Equity", "Value ($)"), chart("Its slope", "$ per 1% of volatility"));
    let mut change = chart("Its change", "% of equity at σ = 15%");
    let cases = [("No CoCo", 0.0, 0.0), ("λ = 0", 0.5, 0.0), ("λ = 1", 0.5, 1.0), ("λ = 0.65", 0.5, 0.65)];
    for (name, coco_coupon, multiple) in cases {
        let equity = |percent: f64| {
            let issuer = unlevered(percent / 100.0).straight_coupon(optimal);
            Coco::new(issuer, coco_coupon, 70.0, multiple).committed_equity_at(100.0)
        };
        let range = (5.0, 50.0);
        value = value.line(name, curve(range, 90, equity)?);
        slope =
            slope.line(name, curve(range, 90, |at| Ok((equity(at + 0.01)? - equity(at - 0.01)?) / 0.02))?);
        change = change.line(name, curve(range, 90, |at| Ok(100.0 * (equity(at)? / equity(15.0)? - 1.0)))?);
    }
    let terms = "Trigger $70, CoCo coupon $0.50. At λ = 0.65 the slope is as with no CoCo";
    Ok(figure(5, "What shareholders gain from riskier assets", terms).chart(value).chart(slope).chart(change))
}

pub fn pictures() -> Pictures {
    let optimal =
        Coco::new(unlevered(0.15).straight_coupon(1.0), 0.0, 70.0, 1.0).solve()?.optimal_straight_coupon;
    let new_issue = gains(optimal, (0.01, 25.0), |firm, value| Ok(firm.new_issue(value).solve()?.new_issue))?;
    let exchange =
        gains(optimal, (optimal - 0.001, 3.0), |firm, coupon| Ok(firm.exchange(coupon).solve()?.exchange))?;
    let terms = "Assets $100, optimal straight debt $88.36, λ = 1";
    Ok(vec![
        ("albul-1", equity_near_trigger(optimal)?),
        ("albul-2", figure(2, "Issuing a CoCo in place of straight debt", terms).chart(new_issue)),
        ("albul-3", figure(3, "Exchanging outstanding straight debt for a CoCo", terms).chart(exchange)),
        ("albul-5", asset_substitution(optimal)?),
    ])
}
