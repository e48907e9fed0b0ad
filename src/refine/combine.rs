//! The sum of a base solve and its corrections, and the errors that are left in it.

use super::{AXES, Axis, Family, Levels, Outcome, Sample, Shortfall, estimate};
use crate::error::Result;

/// What two axes add together beyond what each adds alone, as a share of the smaller of those, until it is solved for.
/// On traded deals a random rate changes what histories add by up to 4%.
const MIXED: f64 = 0.05;

/// The grids whose difference a term is, each with its sign.
type Parts<G> = Vec<(G, f64)>;

/// A term at one level of the leading axis.
struct Row<G> {
    values: Vec<f64>,
    /// That of its finest grid.
    hidden: [f64; AXES],
    parts: Parts<G>,
}

/// The base solve, or what some levels of the other axes add to those just below them.
struct Term<G> {
    /// The leading axis's level is zero here.
    index: Levels,
    /// From the leading axis's lowest level up.
    rows: Vec<Row<G>>,
}

impl<G> Term<G> {
    fn last(&self) -> &Row<G> {
        &self.rows[self.rows.len() - 1]
    }

    fn values(&self) -> Vec<&[f64]> {
        self.rows.iter().map(|row| &row.values[..]).collect()
    }
}

impl<G: Copy> Term<G> {
    /// The grids and weights of its last row; or if it `extrapolates`, of the limit of its rows from level `first` up.
    fn parts(&self, first: usize, extrapolates: bool) -> Parts<G> {
        let weighed = |row: &Row<G>, weight: f64| {
            Vec::from_iter(row.parts.iter().map(|&(grid, sign)| (grid, sign * weight)))
        };
        if !extrapolates {
            return weighed(self.last(), 1.0);
        }
        let (row, weight) = estimate::partner(first, self.rows.len());
        [weighed(self.last(), 1.0 + weight), weighed(&self.rows[row], -weight)].concat()
    }
}

fn with(mut index: Levels, axis: usize, level: usize) -> Levels {
    index[axis] = level;
    index
}

/// An error that is left, and that the next row of the term at `index` would lessen.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub index: Levels,
    /// The axis that the row refines.
    pub axis: usize,
    pub error: f64,
}

pub(super) struct Combination<'a, F: Family> {
    family: &'a F,
    /// The levels of the base term, which comes first.
    pub base: Levels,
    terms: Vec<Term<F::Grid>>,
    solved: Vec<(F::Grid, Sample)>,
    /// For each axis, how far the first row of a regular correction was from its second, at the last one that has both.
    misjudged: [f64; AXES],
    /// For each axis, the sizes of the corrections that have joined the base.
    absorbed: [Vec<f64>; AXES],
}

impl<'a, F: Family> Combination<'a, F> {
    pub fn new(family: &'a F) -> Self {
        let (terms, solved, misjudged, absorbed) = Default::default();
        Self { family, base: [0; AXES], terms, solved, misjudged, absorbed }
    }

    /// The axes on which an index lies above the base.
    fn raised(&self, index: Levels) -> impl Iterator<Item = usize> + use<F> {
        let base = self.base;
        (1..AXES).filter(move |&axis| index[axis] > base[axis])
    }

    pub fn rows(&self, index: Levels) -> usize {
        self.term(index).map_or(0, |term| term.rows.len())
    }

    /// Whether the term at `index` is better as the base. It is the first correction on an axis whose levels are regular,
    /// and its errors and the base's are each other's opposites: its finer grids alone have under half as much.
    pub fn is_better_base(&self, index: Levels) -> bool {
        let is_next = |axis: usize| {
            index == with(self.base, axis, self.base[axis] + 1) && self.is_regular(axis, index[axis])
        };
        let Some(term) = self.term(index).filter(|term| term.rows.len() >= 3 && (1..AXES).any(is_next))
        else {
            return false;
        };
        let [finer, coarser] = [0, 1].map(|part| {
            let samples = term.rows.iter().filter_map(|row| self.sample(row.parts[part].0));
            estimate::leading(
                self.family.leading()[0],
                &Vec::from_iter(samples.map(|sample| &sample.values[..])),
            )
        });
        finer < 0.5 * (coarser + estimate::correction(0.0, 0.0, &term.values()))
    }

    /// Whether the step up to a `level` follows its axis's order.
    fn is_regular(&self, axis: usize, level: usize) -> bool {
        self.family.axis(axis).is_some_and(|shape| level > shape.regular_from)
    }

    /// Makes the term at `index` part of the base. The terms beyond it on its axis, and what has been solved, are kept.
    pub fn rebase(&mut self, index: Levels) {
        for axis in self.raised(index) {
            let size = self.term(index).map(|term| estimate::size(&term.last().values));
            self.absorbed[axis].extend(size);
            self.terms.retain(|term| {
                term.index[axis] > index[axis] && with(term.index, axis, index[axis]) == index
            });
        }
        self.base = index;
    }

    fn term(&self, index: Levels) -> Option<&Term<F::Grid>> {
        self.terms.iter().find(|term| term.index == index)
    }

    fn sample(&self, grid: F::Grid) -> Option<&Sample> {
        self.solved.iter().find(|known| known.0 == grid).map(|known| &known.1)
    }

    /// The grids of a term's next row, and what those that are still to be solved cost.
    pub fn next_row(&self, index: Levels) -> Option<(Parts<F::Grid>, f64)> {
        let finest = with(index, 0, self.family.leading()[0] + self.rows(index));
        let mut corners = vec![(finest, 1.0)];
        for axis in self.raised(index) {
            let lower: Vec<_> =
                corners.iter().map(|&(at, sign)| (with(at, axis, at[axis] - 1), -sign)).collect();
            corners.extend(lower);
        }
        let (mut parts, mut cost) = (Vec::new(), 0.0);
        for (levels, sign) in corners {
            let (grid, work) = self.family.grid(levels, finest)?;
            cost += if self.sample(grid).is_some() { 0.0 } else { work };
            parts.push((grid, sign));
        }
        Some((parts, cost))
    }

    /// Solves the `parts` of the next row of the term at `index`.
    pub fn add_row(
        &mut self,
        index: Levels,
        parts: Parts<F::Grid>,
        solve: &mut dyn FnMut(F::Grid) -> Result<Sample>,
    ) -> Result<()> {
        let (mut values, mut hidden) = (Vec::new(), None);
        for &(grid, sign) in &parts {
            let place = self.solved.iter().position(|known| known.0 == grid).unwrap_or(self.solved.len());
            if place == self.solved.len() {
                self.solved.push((grid, solve(grid)?));
            }
            let sample = &self.solved[place].1;
            let further = if index == self.base { &sample.further[..] } else { &[] };
            values.resize(sample.values.len() + further.len(), 0.0);
            values
                .iter_mut()
                .zip(sample.values.iter().chain(further))
                .for_each(|(sum, value)| *sum += sign * value);
            hidden.get_or_insert(sample.hidden);
        }
        if let (Some([first]), &[axis]) =
            (self.term(index).map(|term| &term.rows[..]), &self.raised(index).collect::<Vec<_>>()[..])
            && self.is_regular(axis, index[axis])
        {
            self.misjudged[axis] = estimate::distance(&first.values, &values);
        }
        let row = Row { values, hidden: hidden.unwrap_or_default(), parts };
        match self.terms.iter_mut().find(|term| term.index == index) {
            Some(term) => term.rows.push(row),
            None if index == self.base => self.terms.insert(0, Term { index, rows: vec![row] }),
            None => self.terms.push(Term { index, rows: vec![row] }),
        }
        Ok(())
    }

    /// The terms that lie along one axis alone, from the base up.
    fn along(&self, axis: usize) -> impl Iterator<Item = &Term<F::Grid>> {
        (self.base[axis]..).map_while(move |level| self.term(with(self.base, axis, level)))
    }

    /// Every error that is left. The base term has a row.
    pub fn sources(&self) -> Vec<Source> {
        let [first, least] = self.family.leading();
        let own = |term: &Term<F::Grid>| {
            let couplings =
                self.raised(term.index).filter_map(|axis| self.family.axis(axis)).map(|axis| axis.coupling);
            let error = match couplings.reduce(f64::max) {
                Some(coupling) => estimate::smooth_correction(first, &term.values()).unwrap_or_else(|| {
                    let misjudged = self.raised(term.index).map(|axis| self.misjudged[axis]);
                    estimate::correction(coupling, misjudged.fold(f64::INFINITY, f64::min), &term.values())
                }),
                None if first + term.rows.len() <= least => f64::INFINITY,
                None => estimate::leading(first, &term.values()) + term.last().hidden[0],
            };
            Source { index: term.index, axis: 0, error }
        };
        let mut sources: Vec<Source> = self.terms.iter().map(own).collect();
        for (axis, shape) in (1..AXES).filter_map(|axis| Some((axis, self.family.axis(axis)?))) {
            sources.extend(self.beyond(axis, &shape));
            for term in &self.terms {
                let index = with(term.index, axis, term.index[axis] + 1);
                let is_new = self.term(index).is_none() && sources.iter().all(|known| known.index != index);
                sources.extend(self.mixed(index).filter(|_| is_new).map(|error| Source {
                    index,
                    axis,
                    error,
                }));
            }
        }
        sources
    }

    /// What each level of an axis other than the leading one has added.
    fn sizes(&self, axis: usize) -> Vec<f64> {
        let sizes = self.along(axis).skip(1).map(|term| estimate::size(&term.last().values));
        self.absorbed[axis].iter().copied().chain(sizes).collect()
    }

    /// See [`Outcome::added`].
    fn added(&self, axis: usize) -> f64 {
        let beyond = self.family.axis(axis).and_then(|shape| self.beyond(axis, &shape));
        self.sizes(axis).into_iter().chain(beyond.map(|source| source.error)).sum()
    }

    /// What further levels of an axis would add, unless it is exact.
    fn beyond(&self, axis: usize, shape: &Axis) -> Option<Source> {
        let top = self.along(axis).last()?;
        let level = top.index[axis];
        let error =
            if level < shape.least { f64::INFINITY } else { estimate::remainder(shape, &self.sizes(axis)) };
        let source =
            Source { index: with(self.base, axis, level + 1), axis, error: error + top.last().hidden[axis] };
        (!self.family.is_exact(axis, level)).then_some(source)
    }

    /// The size to expect of a term on several axes, once the term below it on each has been solved.
    fn mixed(&self, index: Levels) -> Option<f64> {
        let below =
            |axis: usize| Some(estimate::size(&self.term(with(index, axis, index[axis] - 1))?.last().values));
        let sizes: Vec<f64> = self.raised(index).map(below).collect::<Option<_>>()?;
        (sizes.len() > 1).then(|| MIXED * sizes.into_iter().fold(f64::INFINITY, f64::min))
    }

    /// A correction's weight. The last on a smooth axis stands for the whole geometric series beyond it.
    fn weight(&self, term: &Term<F::Grid>) -> f64 {
        let is_last = |&axis: &usize| self.along(axis).last().is_some_and(|top| top.index == term.index);
        let series = self.raised(term.index).find(is_last).and_then(|axis| {
            self.family.axis(axis).filter(|shape| shape.is_smooth && term.index[axis] > shape.regular_from)
        });
        series.map_or(1.0, |shape| 1.0 / (1.0 - shape.ratio))
    }

    /// The grids and weights of the base term, and those of the corrections.
    fn parts(&self) -> [Parts<F::Grid>; 2] {
        let (base, first, mut corrections) = (&self.terms[0], self.family.leading()[0], Vec::new());
        for term in &self.terms[1..] {
            let parts = term.parts(first, estimate::smooth_correction(first, &term.values()).is_some());
            corrections.extend(parts.into_iter().map(|(grid, weight)| (grid, weight * self.weight(term))));
        }
        [base.parts(first, base.rows.len() > 1), corrections]
    }

    /// The weighted sum as it stands.
    pub fn value(&self) -> f64 {
        let part = |(grid, weight)| self.sample(grid).map_or(0.0, |sample| weight * sample.values[0]);
        self.parts().into_iter().flatten().map(part).sum()
    }

    /// All that has been found, with no error yet.
    pub fn outcome(&self, shortfall: Option<Shortfall>) -> Outcome<F::Grid> {
        let mut reached: Levels =
            std::array::from_fn(|axis| self.along(axis).last().map_or(0, |top| top.index[axis]));
        reached[0] = self.family.leading()[0] + self.terms[0].rows.len() - 1;
        let ([leading, corrections], added) =
            (self.parts(), std::array::from_fn(|axis| if axis == 0 { 0.0 } else { self.added(axis) }));
        Outcome { value: self.value(), error: 0.0, shortfall, reached, added, leading, corrections }
    }
}
