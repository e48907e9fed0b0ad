//! Each kind of picture of a deal.

use convertible::plot::Kind;
use convertible::{Deal, Grid, Settings};

use crate::Pictures;

pub fn pictures() -> Pictures {
    let flagship = Deal::example("flagship")?.with_name("the flagship deal");
    let lyon = Deal::example("lyon")?.with_name("Waste Management's LYON");
    let basic_case = Deal::example("brennan-schwartz-1980")?.with_name("Brennan and Schwartz (1980)");
    // Albul, Jaffee and Tchistyi's CoCo, with what their formula cannot have: a maturity, a call and a random rate.
    let coco: Deal = r#"
        name = "Albul's CoCo, callable at par and due in ten years"
        firm = { value = 100, volatility = 0.15, shares = 50, dividend_yield = 0.04, dividend_flow = -0.5 }
        rates = { model = "cir", rate = 0.05, mean = 0.05, reversion = 0.2, volatility = 0.08 }
        [bond]
        face = 1
        count = 10
        maturity = 10
        coupon = { rate = 0.05, frequency = "continuous" }
        calls = [{ from = 5, price = 100 }]
        loss_absorption = { trigger = 75, conversion_price = 1.4667 }
    "#
    .parse()?;
    let (note, chinese) = (Deal::example("us-note")?, Deal::example("chinese-bond")?);
    let wanted = [
        ("surface-coco", &coco, Kind::Surface),
        ("surface", &flagship, Kind::Surface),
        ("boundaries", &flagship, Kind::Boundaries),
        ("profile", &flagship, Kind::Profile),
        ("greeks", &flagship, Kind::Greeks),
        ("convergence", &flagship, Kind::Convergence),
        ("boundaries-1980", &basic_case, Kind::Boundaries),
        ("boundaries-lyon", &lyon, Kind::Boundaries),
        ("boundaries-us", &note, Kind::Boundaries),
        ("outcomes", &note, Kind::Outcomes),
        ("boundaries-chinese", &chinese, Kind::Boundaries),
    ];
    // A boundary needs a finer grid than a price does, but counted closes make that dear.
    let settings = |name, kind| match (name, kind) {
        ("boundaries-us" | "boundaries-chinese" | "outcomes", _) => Settings::new(),
        (_, Kind::Boundaries) => Settings::new().grid(Grid::new(1200, 60, 700)),
        _ => Settings::new().tolerance(0.002),
    };
    wanted.into_iter().map(|(name, deal, kind)| Ok((name, deal.plot(kind, &settings(name, kind))?))).collect()
}
