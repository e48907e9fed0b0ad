//! Lewis, "Convertible debt: valuation and conversion in complex capital structures".

use convertible::Result;
use convertible::closed_form::multi_class::MultiClass;
use convertible::plot::papers::{curve, lewis};
use convertible::plot::{Chart, Figure};

use crate::Pictures;

/// The paper's firm, with money in thousands.
fn firm(value: f64, volatility: f64, maturity: f64) -> MultiClass {
    MultiClass::new(value, 2000.0, 0.05, volatility, maturity).class(50.0, 3000.0).class(70.0, 1500.0)
}

fn figure(number: u8, title: &str) -> Figure {
    let terms = "Class 1: face $50,000, 3,000 new shares. Class 2: $70,000, 1,500. Old shares: 2,000";
    Figure::new(title).subtitle(format!("After Lewis, Figure {number}. {terms}"))
}

/// Each class against one input, at four values of the firm.
fn sweep(
    figure: Figure,
    label: &str,
    range: (f64, f64),
    firm: impl Fn(f64, f64) -> MultiClass,
) -> Result<Figure> {
    (0..2).try_fold(figure, |figure, class| {
        let mut chart = Chart::new(label, "Value ($ thousands)")
            .title(format!("Class {}", class + 1))
            .x_range(0.0..=range.1)
            .y_range(0.0..=180.0);
        for value in [350.0, 250.0, 125.0, 75.0] {
            let points = curve(range, 200, |input| Ok(firm(value, input).solve()?.values[class]))?;
            chart = chart.line(format!("Firm worth ${value},000"), points);
        }
        Ok(figure.chart(chart))
    })
}

pub fn pictures() -> Pictures {
    let at_maturity = lewis::at_maturity(&firm(250.0, 0.2, 1.0), 400.0, "$ thousands")?;
    let today = lewis::today(&firm(250.0, 0.2, 1.0), 400.0, "$ thousands")?;
    let by_volatility = sweep(
        figure(3, "Two classes of convertibles against volatility"),
        "Volatility of the firm (% a year)",
        (0.1, 100.0),
        |value, percent| firm(value, percent / 100.0, 1.0),
    )?;
    let by_maturity = sweep(
        figure(4, "Two classes of convertibles against maturity"),
        "Time to maturity (years)",
        (0.001, 10.0),
        |value, maturity| firm(value, 0.2, maturity),
    )?;
    Ok(vec![
        ("lewis-1", figure(1, "Two classes of convertibles at maturity").chart(at_maturity)),
        ("lewis-2", figure(2, "Two classes of convertibles a year before maturity").chart(today)),
        ("lewis-3", by_volatility),
        ("lewis-4", by_maturity),
    ])
}
