//! Each kind of picture of a deal.

use convertible::plot::Kind;
use convertible::{Deal, Grid, Settings};

use super::Pictures;

pub fn pictures() -> Pictures {
    let flagship = Deal::example("flagship")?.with_name("the flagship deal");
    let lyon = Deal::example("lyon")?.with_name("Waste Management's LYON");
    let basic_case = Deal::example("brennan-schwartz-1980")?.with_name("Brennan and Schwartz (1980)");
    let wanted = [
        ("surface", &flagship, Kind::Surface),
        ("boundaries", &flagship, Kind::Boundaries),
        ("profile", &flagship, Kind::Profile),
        ("greeks", &flagship, Kind::Greeks),
        ("convergence", &flagship, Kind::Convergence),
        ("boundaries-1980", &basic_case, Kind::Boundaries),
        ("boundaries-lyon", &lyon, Kind::Boundaries),
    ];
    // A boundary needs a finer grid than a price does.
    let settings = |kind| match kind {
        Kind::Boundaries => Settings::new().grid(Grid::new(1200, 60, 700)),
        _ => Settings::new().tolerance(0.002),
    };
    wanted.into_iter().map(|(name, deal, kind)| Ok((name, deal.plot(kind, &settings(kind))?))).collect()
}
