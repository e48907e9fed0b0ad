//! The chance that the bond has ended in each way, stacked over time.

use super::labels::over_time;
use crate::deal::Deal;
use crate::error::Result;
use crate::plot::figure::Figure;
use crate::plot::series::Shape;
use crate::pricing::{Chances, Settings};

/// An ending with less chance than this, in percent, is too thin to draw.
const THINNEST: f64 = 0.05;

/// How far past maturity the picture goes, as a share of the bond's life, so that what happens then has room to show.
const MARGIN: f64 = 0.08;

pub(super) fn draw(deal: &Deal, settings: &Settings) -> Result<Figure> {
    let contract = &deal.resolved().contract;
    let (months, maturity) = (deal.monthly_chances(settings)?, contract.shown_until());
    let last = if contract.perpetual.is_some() { "The rest is still outstanding" } else { "Maturity" };
    let end = (1.0 + MARGIN) * maturity;
    let mut chart = over_time(deal, "Chance that it has ended (%)").x_range(0.0..=end).y_range(0.0..=100.0);
    // Each month is a step, since most of a bond's endings come on dates.
    let times = months.iter().flat_map(|month| [month.0; 2]);
    let mut below: Vec<(f64, f64)> =
        [0.0].into_iter().chain(times).chain([end]).map(|time| (time, 0.0)).collect();
    for (ending, (name, _)) in months[0].1.named().into_iter().enumerate() {
        let so_far = months.iter().scan(0.0, |sum, month| {
            *sum += 100.0 * month.1.named()[ending].1.unwrap_or(0.0);
            Some([*sum; 2])
        });
        let heights: Vec<f64> = [0.0; 2].into_iter().chain(so_far.flatten()).collect();
        let above: Vec<_> =
            below.iter().zip(&heights).map(|(&(time, low), height)| (time, low + height)).collect();
        if let Some(whole) = heights.last().filter(|&&whole| whole >= THINNEST) {
            // The outline starts where the area does.
            let first = heights.partition_point(|&height| height < 0.1 * THINNEST) - 1;
            let corners = above[first..].iter().chain(below[first..].iter().rev()).copied();
            chart = chart.add(
                Shape::Area,
                Some(ending),
                format!("{} {whole:.1}%", Chances::label(name)),
                corners,
            );
        }
        below = above;
    }
    let subtitle = "Under the pricing measure, month by month, with each side acting as it does in the price";
    Ok(Figure::new("").subtitle(subtitle).chart(chart.guide(last, [(maturity, 0.0), (maturity, 100.0)])))
}
