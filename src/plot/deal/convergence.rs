//! The price's error against the grid's spacing.

use crate::deal::Deal;
use crate::error::Result;
use crate::plot::chart::Chart;
use crate::plot::figure::Figure;
use crate::plot::series::Shape;
use crate::pricing::Settings;

/// A smaller error, in points, is rounding.
const LEAST_ERROR: f64 = 1e-11;

pub(super) fn draw(deal: &Deal, settings: &Settings) -> Result<Figure> {
    let study = deal.convergence(settings)?;
    let errors = study.levels.iter().map(|level| (level.spacing, (level.dirty_price - study.limit).abs()));
    let errors: Vec<(f64, f64)> = errors.filter(|&(_, error)| error > LEAST_ERROR).collect();

    let mut chart =
        Chart::new("Grid spacing (coarsest = 1)", "Distance from the extrapolated price (% of face)")
            .logarithmic();
    if let [(coarse, _), .., (fine, _)] = errors[..] {
        // Set a little above the errors, where it hides none of them.
        let height = 1.5 * errors.iter().map(|(spacing, error)| error / spacing.powi(2)).fold(0.0, f64::max);
        let slope = [coarse, fine].map(|spacing| (spacing, height * spacing.powi(2)));
        chart = chart.add(Shape::Beads, None, "One solve, not extrapolated", errors);
        chart = chart.add(Shape::Guide, Some(1), "Slope 2: second order", slope);
    } else {
        chart.note = "The price does not depend on the grid";
    }

    let mut subtitle = format!("Extrapolated price {:.4}", study.limit);
    subtitle.extend(study.order.map(|order| format!(", observed order {order:.2}")));
    if let [first, .., last] = study.levels[..] {
        subtitle +=
            &format!(". Grids from {} to {} (value × rate × steps)", first.grid, last.grid).replace('x', "×");
    }
    Ok(Figure::new("").subtitle(subtitle).chart(chart))
}
