//! The price over the state and the rate.

use ndarray::Array2;
use rayon::prelude::*;

use super::labels::{PRICE, RATE, StateAxis, brief};
use super::nearby::{covered, moved, price, read, span};
use super::resample::{evenly, interpolate};
use crate::deal::Deal;
use crate::deal::input::Input;
use crate::error::Result;
use crate::plot::figure::Figure;
use crate::plot::relief::Relief;
use crate::pricing::{Settings, Surface};

/// What is added to a rate that is not random. Each costs a whole surface, and the price bends little between two.
const SHIFTS: [f64; 5] = [-0.04, -0.02, 0.0, 0.02, 0.04];

pub(super) fn draw(deal: &Deal, settings: &Settings) -> Result<Figure> {
    let surface = deal.surface(settings)?;
    let (view, axis) = (&surface.view, StateAxis::of(deal, &surface.view));
    let (today, is_flat) = (surface.rates[view.rate_index], surface.rates.len() == 1);
    let shifted: Vec<Surface> = SHIFTS
        .into_par_iter()
        .filter(|_| is_flat)
        .filter_map(|by| match by {
            0.0 => Some(Ok(surface.clone())),
            _ => moved(deal, &surface.valuation, (Input::Rate, by), settings).transpose(),
        })
        .collect::<Result<_>>()?;
    let (low, high) = shifted.iter().fold(span(&surface), covered);
    let states = evenly((low, high), Relief::SHAPE.0);

    // Each rate, with the price there at each state.
    let lines: Vec<(f64, Vec<f64>)> = if shifted.is_empty() {
        let prices = |line| states.iter().map(|&x| read(&surface, &surface.dirty_price, x, line)).collect();
        view.rate_indices.clone().map(|line| (surface.rates[line], prices(line))).collect()
    } else {
        shifted.iter().map(|own| (own.rates[0], states.iter().map(|&x| price(own, x)).collect())).collect()
    };
    let nodes: Vec<f64> = lines.iter().map(|line| line.0).collect();
    let reach = (nodes[0], nodes[nodes.len() - 1]);
    let rates = evenly(reach, Relief::SHAPE.1);
    let heights = Array2::from_shape_fn(Relief::SHAPE, |(state, rate)| {
        interpolate(&nodes, |line| lines[line].1[state], rates[rate])
    });

    let dirty_price = surface.valuation.dirty_price;
    let subtitle = match (is_flat, deal.resolved().rates.curve.is_empty()) {
        (false, _) => format!("Today's price at each {} and short rate", axis.name.to_lowercase()),
        (true, true) => "The rate is not random, so the bond is repriced at each flat rate".into(),
        (true, false) => {
            "Rates are not random, so the bond is repriced at parallel shifts of the curve".into()
        }
    };
    let name =
        format!("Today: {dirty_price:.2}, at {} and rate {}%", axis.phrase(view.state), brief(100.0 * today));
    Ok(Figure::new("").subtitle(subtitle).relief(Relief {
        labels: [axis.label(), RATE.into(), PRICE.into()],
        ranges: [(low / axis.unit, high / axis.unit), (100.0 * reach.0, 100.0 * reach.1)],
        heights,
        marked: Some(([view.state / axis.unit, 100.0 * today, dirty_price], name)),
    }))
}
