//! The price and its sensitivities along the state, at today's rate.

use ndarray::Array2;

use super::labels::{StateAxis, brief};
use super::nearby::{covered, moved, price, read, span};
use super::resample::evenly;
use crate::deal::Deal;
use crate::deal::input::Input;
use crate::error::Result;
use crate::plot::chart::Chart;
use crate::plot::figure::Figure;
use crate::pricing::{Greek, Settings, Surface};

const POINTS: usize = 401;

/// A firm's hedge ratios near default dwarf those that matter today, so they are drawn only
/// where the share keeps this much of today's price.
const LEAST_SHARE: f64 = 0.4;

/// The least change in price, in points, that a chart of a greek shows. Rounding would otherwise
/// fill the chart of one that is zero or constant.
const RESOLUTION: f64 = 1e-4;

fn at_todays_rate(surface: &Surface, values: &Array2<f64>, state: f64) -> f64 {
    read(surface, values, state, surface.view.rate_index)
}

pub(super) fn profile(deal: &Deal, settings: &Settings) -> Result<Figure> {
    let surface = deal.surface(settings)?;
    let (view, today) = (&surface.view, &surface.valuation);
    let (axis, states) = (StateAxis::of(deal, view), evenly(span(&surface), POINTS));
    let curve = |values| {
        states.iter().map(|&x| (x / axis.unit, at_todays_rate(&surface, values, x))).collect::<Vec<_>>()
    };
    let chart = Chart::new(axis.label(), "Value (% of face)")
        .line("Dirty price", curve(&surface.dirty_price))
        .line("Parity", curve(&surface.parity))
        .line("Bond floor", curve(&surface.bond_floor))
        .points("Today", [(view.state / axis.unit, today.dirty_price)]);
    let subtitle = format!(
        "Today, at {}: price {:.2}, parity {:.2}, bond floor {:.2}",
        axis.phrase(view.state),
        today.dirty_price,
        today.parity,
        at_todays_rate(&surface, &surface.bond_floor, view.state),
    );
    Ok(Figure::new("").subtitle(subtitle).chart(chart))
}

/// The price's change per 0.01 of an input at any state, by moving the input `size` each way.
/// It is NaN, which leaves a gap, beyond the grid of either moved deal.
fn bumped(
    deal: &Deal,
    surface: &Surface,
    (input, size): (Input, f64),
    settings: &Settings,
) -> Result<impl Fn(f64) -> f64 + use<>> {
    let side = |size: f64| -> Result<(f64, Surface)> {
        let found = moved(deal, &surface.valuation, (input, size), settings)?;
        Ok(found.map_or_else(|| (0.0, surface.clone()), |moved| (size, moved)))
    };
    let (down, up) = rayon::join(|| side(-size), || side(size));
    let (down, up) = (down?, up?);
    let (low, high) = covered(covered((0.0, f64::INFINITY), &down.1), &up.1);
    let slope = move |state| 0.01 * (price(&up.1, state) - price(&down.1, state)) / (up.0 - down.0);
    Ok(move |state| if (low..=high).contains(&state) { slope(state) } else { f64::NAN })
}

/// The price's change per 0.01 of a random short rate, from the lines on each side of today's.
fn across_rates(surface: &Surface, state: f64) -> f64 {
    let today = surface.view.rate_index;
    let (below, above) = (today.saturating_sub(1), (today + 1).min(surface.rates.len() - 1));
    let [low, high] = [below, above].map(|line| read(surface, &surface.dirty_price, state, line));
    0.01 * (high - low) / (surface.rates[above] - surface.rates[below])
}

pub(super) fn greeks(deal: &Deal, settings: &Settings) -> Result<Figure> {
    let surface = &deal.surface(settings)?;
    let today = &surface.valuation;
    let (_, settled) = deal.some_greeks([Greek::Delta, Greek::Gamma, Greek::Vega, Greek::Rho], settings)?;
    let volatility = today.firm_volatility.or(today.share_volatility).unwrap_or_default();
    let vega = bumped(deal, surface, (Input::Volatility, 0.04 * volatility), settings)?;
    let is_flat = surface.rates.len() == 1;
    let shifted = is_flat.then(|| bumped(deal, surface, (Input::Rate, 0.005), settings)).transpose()?;
    let rho = |state| shifted.as_ref().map_or_else(|| across_rates(surface, state), |slope| slope(state));
    let delta = |state| at_todays_rate(surface, &surface.delta, state);
    let gamma = |state| at_todays_rate(surface, &surface.gamma, state);
    let share = |state| at_todays_rate(surface, &surface.share_price, state);

    let now = surface.view.state;
    let axis = StateAxis::new("Share price", share(now));
    let mut states = evenly(span(surface), POINTS);
    states.retain(|&state| today.firm_value.is_none() || share(state) >= LEAST_SHARE * share(now));
    let rate = if is_flat { "all rates" } else { "the short rate" };
    let owner = if today.firm_value.is_some() { "the firm's" } else { "the share's" };
    // Each greek's least is what moves the price by the resolution, across the chart or per unit of input.
    let widest = states.iter().map(|&state| share(state)).fold(share(now), f64::max);
    let least_delta = 0.01 * RESOLUTION * deal.resolved().contract.face / widest;
    let panels = [
        (Greek::Delta, "Shares a bond", &delta as &dyn Fn(f64) -> f64, least_delta),
        (Greek::Gamma, "Delta per unit of share price", &gamma, least_delta / widest),
        (Greek::Vega, "Points per 0.01 of volatility", &vega, 0.01 * RESOLUTION),
        (Greek::Rho, "Points per 0.01 of rate", &rho, 0.01 * RESOLUTION),
    ];
    let subtitle =
        format!("At today's rate. Vega moves {owner} volatility, and rho {rate}. A point is 1% of face");
    Ok(panels.into_iter().fold(Figure::new("").subtitle(subtitle), |figure, (name, unit, greek, least)| {
        let level = settled.get(&name).copied().unwrap_or_else(|| greek(now));
        let level = if level.abs() < least { 0.0 } else { level };
        let varies = states.iter().any(|&state| (greek(state) - level).abs() >= least);
        let point = |state: f64| {
            let value = if varies && state != now { greek(state) } else { level };
            (share(state) / axis.unit, value)
        };
        let figure_today = if settled.contains_key(&name) { brief(level) } else { "unsettled".into() };
        let chart = Chart::new(axis.label(), unit).title(format!("{name:?}: {figure_today} today"));
        figure.chart(chart.line("", states.iter().map(|&state| point(state))).points("Today", [point(now)]))
    }))
}
