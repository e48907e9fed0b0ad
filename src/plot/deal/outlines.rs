//! From the regions at some places along an axis to polygons.

use crate::pricing::{Action, Region};

/// A place on the horizontal axis, and the regions there.
pub(super) type Slice<'a> = (f64, &'a [Region]);

/// A region that is followed through neighbouring slices, from the one with index `first`.
struct Band {
    first: usize,
    regions: Vec<Region>,
}

/// Joins an action's regions into polygons, as far as they reach below `top`. One that the next slice lacks ends halfway
/// to it.
pub(super) fn outlines(slices: &[Slice<'_>], action: Action, top: f64) -> Vec<Vec<(f64, f64)>> {
    let place = |index: usize| slices[index.min(slices.len() - 1)].0;
    let outline = |Band { first, regions }: Band| {
        let last = first + regions.len() - 1;
        let start = (place(first).midpoint(place(first.saturating_sub(1))), regions[0]);
        let end = (place(last).midpoint(place(last + 1)), regions[last - first]);
        let height = regions.iter().map(|region| region.to.min(top) - region.from).fold(0.0, f64::max) / top;
        let width = (place(last) - place(first)) / (place(slices.len()) - place(0));
        let inside = (first..).map(place).zip(regions);
        let all = Vec::from_iter([start].into_iter().chain(inside).chain([end]));
        let upper = all.iter().rev().map(|(x, region)| (*x, region.to));
        // A speck would be in the legend, but nowhere to be seen.
        (height > 0.0 && height.max(width) > 0.01)
            .then(|| all.iter().map(|(x, region)| (*x, region.from)).chain(upper).collect())
    };
    bands(slices, action, top).into_iter().filter_map(outline).collect()
}

/// Each region goes on as the one in the next slice that it overlaps most. Where two merge or one splits, the other
/// regions are left whole, and no edge is drawn across them.
fn bands(slices: &[Slice<'_>], action: Action, top: f64) -> Vec<Band> {
    let (mut bands, mut open): (Vec<Band>, Vec<(usize, Region)>) = (Vec::new(), Vec::new());
    for (index, slice) in slices.iter().enumerate() {
        let own = Vec::from_iter(
            slice.1.iter().filter(|region| region.action == action && region.from < 3.0 * top),
        );
        let overlap = |a: &Region, b: &Region| a.to.min(b.to) - a.from.max(b.from);
        let mut next = Vec::new();
        for &region in &own {
            let best = open.iter().max_by(|a, b| overlap(&a.1, region).total_cmp(&overlap(&b.1, region)));
            let is_mutual = |before: &&(usize, Region)| {
                let shared = overlap(&before.1, region);
                shared >= 0.0
                    && own.iter().all(|&other| other == region || overlap(&before.1, other) < shared)
            };
            let band = best.filter(is_mutual).map_or(bands.len(), |before| before.0);
            if band == bands.len() {
                bands.push(Band { first: index, regions: Vec::new() });
            }
            bands[band].regions.push(*region);
            next.push((band, *region));
        }
        open = next;
    }
    bands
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

    #[test]
    fn a_region_is_not_cut_where_another_starts() {
        let both = [(1.0, 2.0), (8.0, 9.0)].map(|(from, to)| Region { action: Action::Call, from, to });
        let found = outlines(&[(0.0, &both[..1]), (1.0, &both), (2.0, &both[..1])], Action::Call, 10.0);
        assert_eq!(found.len(), 2);
        assert!(found[0].contains(&(0.0, 1.0)) && found[0].contains(&(2.0, 1.0)));
    }
}
