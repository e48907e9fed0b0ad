//! Who acts where: over time at today's rate, and over the rate at one time.

use super::labels::{RATE, StateAxis, brief};
use crate::deal::Deal;
use crate::error::Result;
use crate::plot::chart::Chart;
use crate::plot::figure::Figure;
use crate::plot::series::Shape;
use crate::pricing::{Action, Boundaries, Region, Settings};

/// Each action, its name in the legend, and the index of its look.
const ACTIONS: [(Action, &str, usize); 6] = [
    (Action::ForcedConversion, "Call forces conversion", 0),
    (Action::Call, "Issuer calls", 4),
    (Action::Conversion, "Holder converts", 2),
    (Action::Put, "Holder puts", 1),
    (Action::Default, "Firm defaults", 5),
    (Action::Absorption, "Loss is absorbed", 5),
];

/// A place on the horizontal axis, and the regions there.
type Slice<'a> = (f64, &'a [Region]);

pub(super) fn draw(deal: &Deal, settings: &Settings) -> Result<Figure> {
    let found = deal.boundaries(settings)?;
    let (view, maturity) = (&found.view, deal.resolved().contract.shown_until());
    let (axis, today, top) = (StateAxis::of(deal, view), view.rate_index, ceiling(&found));
    let chart = |label: &str, slices: &[Slice<'_>], top: f64| {
        let empty = Chart::new(label, axis.label()).y_range(0.0..=top / axis.unit);
        ACTIONS.iter().fold(empty, |chart, &(action, name, look)| {
            outlines(slices, action, top).into_iter().fold(chart, |chart, outline| {
                chart.add(Shape::Area, Some(look), name, outline.into_iter().map(|(x, y)| (x, y / axis.unit)))
            })
        })
    };

    let mut by_time =
        chart("Time (years from today)", &over_time(&found, maturity), top).x_range(0.0..=maturity);
    for (time, region) in on_one_date(&found, top) {
        for &(_, name, look) in ACTIONS.iter().filter(|entry| entry.0 == region.action) {
            let ends = [region.from, region.to].map(|state| (time, state / axis.unit));
            by_time = by_time.add(Shape::Bar, Some(look), format!("{name}, on one date"), ends);
        }
    }
    if by_time.series.is_empty() {
        by_time.note = "Nobody acts before maturity";
    }
    by_time = by_time.points("Today", [(0.0, view.state / axis.unit)]);
    let figure = Figure::new("")
        .subtitle("Who ends the bond before maturity, and where. In the white area it is held");
    let Some(time) = busiest(&found, top).filter(|_| found.rates.ncols() > 1) else {
        return Ok(figure.chart(by_time));
    };

    let slice = |line: usize| (100.0 * found.rates[[time, line]], &found.regions[[time, line]][..]);
    let slices: Vec<Slice<'_>> = view.rate_indices.clone().map(slice).collect();
    // Once every boundary is in view, more height would only flatten them.
    let ends = slices.iter().flat_map(|slice| slice.1).flat_map(|region| [region.from, region.to]);
    let top = top.min(1.3 * ends.filter(|&end| end < top).fold(view.state, f64::max));
    let by_rate = chart(RATE, &slices, top)
        .x_range(slice(*view.rate_indices.start()).0..=slice(*view.rate_indices.end()).0)
        .guide("Rate of the left chart", [0.0, top / axis.unit].map(|state| (slice(today).0, state)))
        .title(format!("Over the rate, at year {}", brief(found.times[time])));
    let rates = found.rates.column(today);
    let title = match rates.iter().all(|&rate| rate == rates[0]) {
        true => format!("Over time, at a rate of {}%", brief(100.0 * rates[0])),
        false => "Over time, along the rate's expected path".into(),
    };
    by_time.breadth = 1.55;
    Ok(figure.chart(by_time.title(title)).chart(by_rate))
}

/// The highest state to show: the likely range, stretched to take in a boundary not far above it.
fn ceiling(found: &Boundaries) -> f64 {
    let likely = *found.view.states.end();
    let regions = found.regions.column(found.view.rate_index).into_iter().flatten();
    let (converted, others): (Vec<&Region>, Vec<_>) =
        regions.partition(|region| region.action == Action::Conversion);
    // Conversion recedes without limit before each coupon, so only its lowest point counts.
    let lowest = converted.iter().map(|region| 1.5 * region.from).reduce(f64::min);
    let starts = others.iter().map(|region| 1.15 * region.from).chain(lowest);
    starts.filter(|&start| start < 2.0 * likely).fold(likely, f64::max)
}

/// The regions at today's rate, between the dates. A date ends one span and starts the next, so that a
/// boundary can jump there.
fn over_time(found: &Boundaries, maturity: f64) -> Vec<Slice<'_>> {
    let at = |index: usize| &found.regions[[index, found.view.rate_index]][..];
    let actions = |index: usize| at(index).iter().map(|region| region.action);
    let is_step = |index: usize| found.on_date.get(index) == Some(&false);
    let mut slices: Vec<Slice<'_>> = Vec::new();
    for (index, &time) in found.times.iter().enumerate() {
        if is_step(index) {
            slices.push((time, at(index)));
            continue;
        }
        slices.extend(slices.last().map(|before| (time, before.1)));
        let is_brief = is_step(index + 1) && !actions(index).eq(actions(index + 1));
        slices.push((time, at(if is_brief { index + 1 } else { index })));
    }
    slices.extend(slices.last().map(|before| (maturity, before.1)));
    slices
}

/// The regions at today's rate that exist on a date, but for the most part on neither side of it.
fn on_one_date(found: &Boundaries, top: f64) -> Vec<(f64, Region)> {
    let column = found.regions.column(found.view.rate_index);
    let mut brief = Vec::new();
    for index in (0..column.len()).filter(|&index| found.on_date[index]) {
        let sides = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|side| column.get(side));
        for region in column[index].iter().filter(|region| region.from < top) {
            let to = region.to.min(top.max(2.0 * region.from));
            let mut same = sides.clone().flatten().filter(|other| other.action == region.action);
            if !same.any(|other| other.to.min(to) - other.from.max(region.from) >= 0.5 * (to - region.from)) {
                brief.push((found.times[index], *region));
            }
        }
    }
    brief
}

/// The index of the time with the most kinds of action in view: a date if possible, and of those the
/// earliest at which they cover the most.
fn busiest(found: &Boundaries, top: f64) -> Option<usize> {
    let rank = |time: usize| {
        let regions = found.view.rate_indices.clone().flat_map(|line| &found.regions[[time, line]]);
        let seen = regions.filter(|region| region.from < top);
        let kinds =
            ACTIONS.iter().filter(|entry| seen.clone().any(|region| region.action == entry.0)).count();
        let covered: f64 = seen.map(|region| (region.to.min(top) - region.from) / top).sum();
        (kinds, found.on_date[time], covered.round() as usize)
    };
    (0..found.times.len()).rev().max_by_key(|&time| rank(time)).filter(|&time| rank(time).0 > 0)
}

/// Joins an action's regions in neighbouring slices into polygons. One that the next slice lacks ends
/// halfway to it.
fn outlines(slices: &[Slice<'_>], action: Action, top: f64) -> Vec<Vec<(f64, f64)>> {
    let own = |index: usize| {
        slices[index].1.iter().filter(|region| region.action == action && region.from < 3.0 * top)
    };
    let continues = |&left: &usize, &right: &usize| {
        own(left).count() == own(right).count()
            && own(left).zip(own(right)).all(|(a, b)| a.from <= b.to && b.from <= a.to)
    };
    let indices: Vec<usize> = (0..slices.len()).collect();
    let mut outlines = Vec::new();
    for run in indices.chunk_by(continues) {
        let (first, last) = (run[0], run[run.len() - 1]);
        let halfway = |index: usize, other: usize| (0.5 * (slices[index].0 + slices[other].0), index);
        let places = [halfway(first, first.saturating_sub(1))]
            .into_iter()
            .chain(run.iter().map(|&index| (slices[index].0, index)))
            .chain([halfway(last, (last + 1).min(slices.len() - 1))]);
        for rank in 0..own(first).count() {
            let regions = places.clone().filter_map(|(x, index)| Some((x, own(index).nth(rank)?)));
            let height =
                regions.clone().map(|(_, region)| region.to.min(top) - region.from).fold(0.0, f64::max) / top;
            let width = (slices[last].0 - slices[first].0) / (slices[slices.len() - 1].0 - slices[0].0);
            // A speck would be in the legend, but nowhere to be seen.
            if height > 0.0 && height.max(width) > 0.01 {
                let upper = regions.clone().rev().map(|(x, region)| (x, region.to));
                outlines.push(regions.map(|(x, region)| (x, region.from)).chain(upper).collect());
            }
        }
    }
    outlines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_that_do_not_meet_are_not_joined() {
        let [low, high] =
            [(1.0, 2.0), (8.0, 9.0)].map(|(from, to)| [Region { action: Action::Put, from, to }]);
        let found = outlines(&[(0.0, &low), (1.0, &low), (2.0, &high)], Action::Put, 10.0);
        assert_eq!(found.len(), 2);
        assert!(found[0].contains(&(1.5, 2.0)) && found[0].iter().all(|corner| corner.1 <= 2.0));
    }
}
