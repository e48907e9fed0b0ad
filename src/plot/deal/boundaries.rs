//! Who acts where: over time at today's rate, and over the rate at one time.

use ndarray::Array2;

use super::labels::{self, RATE, StateAxis, brief};
use super::levels::{self, Height, Levels, Mark};
use super::outlines::{Slice, outlines};
use crate::deal::Deal;
use crate::deal::resolved::Window;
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

/// The look of a reset's zone.
const RESET: usize = 3;

/// The chart tells so many spans of time apart. Each is three or four pixels wide on a screen.
const COLUMNS: f64 = 200.0;

/// A line over time, in money.
type Path = Vec<(f64, f64)>;

pub(super) fn draw(deal: &Deal, settings: &Settings) -> Result<Figure> {
    let (contract, terms) = (&deal.resolved().contract, levels::of(deal.resolved()));
    let heights = terms.iter().flat_map(|levels| &levels.all).map(|level| level.1);
    let mut parities = Vec::from_iter(heights.filter_map(|height| match height {
        Height::Parity(parity) => Some(parity),
        Height::Money(_) => None,
    }));
    parities.sort_by(f64::total_cmp);
    parities.dedup();
    let (found, on_grid) = deal.boundaries_and_levels(&parities, settings)?;
    let (view, maturity) = (&found.view, contract.shown_until());
    let (axis, today, times) = (StateAxis::of(deal, view), view.rate_index, shown_times(&found, maturity));
    let slices =
        Vec::from_iter(times.iter().map(|&(time, index)| (time, &found.regions[[index, today]][..])));
    let paths = |levels: &Levels| -> Vec<Path> {
        let within = levels.all.iter().filter(|level| level.0.from <= maturity);
        within.map(|&(window, height)| path(window, height, &times, &parities, &on_grid.states)).collect()
    };
    let terms = Vec::from_iter(terms.iter().map(|levels| (levels, paths(levels))));
    // A bond in its last days has a narrow grid, and nothing is known of what lies beyond that.
    let top = ceiling(&found, &slices, &terms).min(on_grid.solved[1]);
    let bottom = Some(on_grid.solved[0]).filter(|&lowest| lowest > 0.5 * top).unwrap_or(0.0);

    let scaled = |points: Path| points.into_iter().map(|(x, state)| (x, state / axis.unit));
    let with_regions = |chart: Chart, slices: &[Slice<'_>], top: f64| {
        ACTIONS.iter().fold(
            chart.y_range(bottom / axis.unit..=top / axis.unit),
            |chart, &(action, name, look)| {
                let all = outlines(slices, action, top).into_iter();
                all.fold(chart, |chart, outline| chart.add(Shape::Area, Some(look), name, scaled(outline)))
            },
        )
    };
    let mut by_time = labels::over_time(deal, axis.label()).x_range(0.0..=maturity);
    for (levels, paths) in terms {
        for path in paths.into_iter().filter(|path| path.iter().any(|point| (bottom..top).contains(&point.1)))
        {
            let (shape, look, points) = drawn(levels.mark, path, maturity);
            by_time = by_time.add(shape, Some(look), &levels.label, scaled(points));
        }
    }
    let of_terms = by_time.series.len();
    by_time = with_regions(by_time, &slices, top);
    for (time, region) in on_one_date(&found, top) {
        for &(_, name, look) in ACTIONS.iter().filter(|entry| entry.0 == region.action) {
            let ends = vec![(time, region.from), (time, region.to)];
            by_time = by_time.add(Shape::Bar, Some(look), format!("{name}, on one date"), scaled(ends));
        }
    }
    if by_time.series.len() == of_terms {
        by_time.note = match found.regions.column(today).iter().all(Vec::is_empty) {
            _ if contract.is_absorbed => "The trigger has been touched, and the loss is absorbed",
            true => "Nobody acts before maturity",
            false => "Nobody acts in this range before maturity",
        };
    }
    by_time = by_time.points("Today", [(0.0, view.state / axis.unit)]);
    let may_adjust = !contract.resets.is_empty() || contract.protection.is_some();
    let given = match (contract.counts().next().is_some(), may_adjust) {
        (false, false) => "In the white area it is held",
        (false, true) => "The conversion price is taken as unadjusted",
        (true, false) => "The share is taken to have stayed at each price",
        (true, true) => "The share is taken to have stayed at each price, with no adjustment",
    };
    let figure = Figure::new("").subtitle(format!("Who ends the bond before maturity, and where. {given}"));
    let Some(time) = busiest(&found, top).filter(|_| found.rates.ncols() > 1) else {
        return Ok(figure.chart(by_time));
    };

    let slice = |line: usize| (100.0 * found.rates[[time, line]], &found.regions[[time, line]][..]);
    let slices: Vec<Slice<'_>> = view.rate_indices.clone().map(slice).collect();
    // Once every boundary is in view, more height would only flatten them.
    let ends = slices.iter().flat_map(|slice| slice.1).flat_map(|region| [region.from, region.to]);
    let top = top.min(1.3 * ends.filter(|&end| end < top).fold(view.state, f64::max));
    let by_rate = with_regions(Chart::new(RATE, axis.label()), &slices, top)
        .x_range(slice(*view.rate_indices.start()).0..=slice(*view.rate_indices.end()).0)
        .add(
            Shape::Guide,
            Some(1),
            "Rate of the left chart",
            [0.0, top / axis.unit].map(|state| (slice(today).0, state)),
        )
        .title(format!("Over the rate, {}", labels::when(deal, found.times[time])));
    let rates = found.rates.column(today);
    let title = match rates.iter().all(|&rate| rate == rates[0]) {
        true => format!("Over time, at a rate of {}%", brief(100.0 * rates[0])),
        false => "Over time, along the rate's expected path".into(),
    };
    by_time.breadth = 1.55;
    Ok(figure.chart(by_time.title(title)).chart(by_rate))
}

/// A level over its window, at the `times` that are shown. Each of the `parities` has a column of `states`.
fn path(
    window: Window,
    height: Height,
    times: &[(f64, usize)],
    parities: &[f64],
    states: &Array2<f64>,
) -> Path {
    let at = |index: usize| match height {
        Height::Parity(parity) => states[[index, parities.partition_point(|&other| other < parity)]],
        Height::Money(money) => money,
    };
    let (after, before) = (
        times.partition_point(|time| time.0 <= window.from),
        times.partition_point(|time| time.0 < window.to),
    );
    let (first, last) =
        (times[after.saturating_sub(1)], times[before.max(after.saturating_sub(1)).min(times.len() - 1)]);
    let inside = times.get(after..before).unwrap_or_default().iter().copied();
    let end =
        (window.to.min(times[times.len() - 1].0), if window.to > window.from { last.1 } else { first.1 });
    [(window.from, first.1)]
        .into_iter()
        .chain(inside)
        .chain([end])
        .map(|(time, index)| (time, at(index)))
        .collect()
}

/// The shape, the look and the points of a level. On a single date, a zone is a bar and a line is a dash.
fn drawn(mark: Mark, mut path: Path, maturity: f64) -> (Shape, usize, Path) {
    let (start, end) = (path[0], path[path.len() - 1]);
    match mark {
        Mark::Zone if start.0 == end.0 => return (Shape::Bar, RESET, vec![(start.0, 0.0), start]),
        Mark::Zone => path.extend([(end.0, 0.0), (start.0, 0.0)]),
        _ if start.0 == end.0 => {
            path = [-3.0, 3.0].map(|side| (start.0 + side * maturity / COLUMNS, start.1)).into()
        }
        _ => {}
    }
    match mark {
        Mark::Zone => (Shape::Area, RESET, path),
        Mark::Line(look) => (Shape::Line, look, path),
        Mark::Guide(look) => (Shape::Guide, look, path),
    }
}

/// The highest state to show. It leaves room above today's, the conversion price and the triggers, and above the
/// boundaries that are not far off.
fn ceiling(found: &Boundaries, slices: &[Slice<'_>], terms: &[(&Levels, Vec<Path>)]) -> f64 {
    let needed = terms.iter().filter(|term| matches!(term.0.mark, Mark::Line(_) | levels::AT_PAR));
    let levels = needed.flat_map(|term| term.1.iter().flatten()).map(|point| point.1);
    let near = levels.filter(|level| level.is_finite()).fold(found.view.state, f64::max);
    let starts = |is_wanted: fn(Action) -> bool| {
        let lowest = slices.iter().filter_map(|slice| slice.1.iter().find(|region| is_wanted(region.action)));
        let mut starts = Vec::from_iter(lowest.map(|region| region.from));
        starts.sort_by(f64::total_cmp);
        starts
    };
    // A call's boundary leaps for a few days about a payment, so its highest tenth may leave the chart.
    let is_call = |action| matches!(action, Action::Call | Action::ForcedConversion);
    let calls = starts(is_call);
    let call = calls.get(calls.len() * 9 / 10).filter(|&&call| call < 2.0 * found.view.states.end());
    // Conversion recedes without limit before each coupon, so only its lowest point counts.
    let conversions = starts(|action| action == Action::Conversion);
    let conversion = conversions.first().filter(|&&start| start < 2.5 * near);
    call.into_iter().chain(conversion).map(|start| 1.3 * start).fold(1.65 * near, f64::max)
}

/// The times that the chart is drawn through, each with the index of what holds there. A date ends one span and starts
/// the next, so that a boundary can jump there.
fn shown_times(found: &Boundaries, maturity: f64) -> Vec<(f64, usize)> {
    let actions =
        |index: usize| found.regions[[index, found.view.rate_index]].iter().map(|region| region.action);
    let (all, mut shown) = (lasting(found, maturity), Vec::<(f64, usize)>::new());
    for (place, &(time, index, on_date)) in all.iter().enumerate() {
        shown.extend(shown.last().filter(|_| on_date).map(|before| (time, before.1)));
        let after =
            all.get(place + 1).filter(|next| on_date && !next.2 && !actions(index).eq(actions(next.1)));
        shown.push((time, after.map_or(index, |next| next.1)));
    }
    shown.extend(shown.last().map(|before| (maturity, before.1)));
    shown
}

/// The times whose regions last long enough to be seen, each with its index and whether it is a date.
///
/// The instant before a dividend is left out: it is no close, so a counted right lapses there. Closes that lie within one
/// column give way to the one at which the median height is taken up, since a boundary moves with the wait to the next
/// close, and so has a tooth at each weekend.
fn lasting(found: &Boundaries, maturity: f64) -> Vec<(f64, usize, bool)> {
    let (times, likely) = (&found.times, *found.view.states.end());
    let is_instant = |index: usize| times.get(index + 1) == Some(&times[index].next_up());
    let indices = Vec::from_iter((0..times.len()).filter(|&index| !is_instant(index)));
    let column = |index: usize| (COLUMNS * times[index] / maturity) as usize;
    let height = |&index: &usize| -> f64 {
        let regions = found.regions[[index, found.view.rate_index]].iter();
        regions.map(|region| region.to.min(likely) - region.from.min(likely)).sum()
    };
    let mut lasting = Vec::new();
    for run in
        indices.chunk_by(|&a, &b| a > 0 && found.on_date[a] && found.on_date[b] && column(a) == column(b))
    {
        if run.len() < 3 {
            lasting.extend(run.iter().map(|&index| (times[index], index, found.on_date[index])));
        } else {
            let mut sorted = run.to_vec();
            sorted.sort_by(|a, b| height(a).total_cmp(&height(b)));
            lasting.push((times[run[run.len() / 2]], sorted[run.len() / 2], false));
        }
    }
    lasting
}

/// The regions at today's rate that exist on a date, but for the most part on neither side of it.
fn on_one_date(found: &Boundaries, top: f64) -> Vec<(f64, Region)> {
    let column = found.regions.column(found.view.rate_index);
    let mut brief = Vec::new();
    for index in (0..column.len()).filter(|&index| found.on_date[index]) {
        let sides = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|side| column.get(side));
        for region in column[index].iter().filter(|region| region.from < top) {
            let to = region.to.min(top.max(1.5 * region.from));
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
