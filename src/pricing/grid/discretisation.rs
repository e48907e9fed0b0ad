//! One grid of a deal's family, and its meshes with the steps of other dates.

use std::borrow::Cow;
use std::sync::Arc;

use super::Grid;
use super::steps::{Steps, Stiffness};
use crate::pde::mesh::Mesh;
use crate::pde::time::Span;
use crate::pricing::terms::{Date, Detail, Model, Planes};

/// One grid.
#[derive(Clone, Debug)]
pub(crate) struct Discretisation {
    pub mesh: Arc<Mesh>,
    /// The convertible's rows, and more below them down to the senior bond's own barrier.
    pub senior_mesh: Option<Arc<Mesh>>,
    pub planes: Arc<Planes>,
    /// That of the path states.
    pub detail: Detail,
    /// The line of today's rate.
    pub today: usize,
    pub spans: Vec<Span>,
    /// How many times the base grid's steps those are.
    pub time_resolution: usize,
    /// The resolution in time for a bond that is called in the stretch that starts today, and in a later one.
    pub notice_resolution: [usize; 2],
    pub(super) stiffness: Stiffness,
    /// The standard deviation of ln x to maturity, as it was laid out. It stays still while a firm's volatility is sought.
    pub deviation: f64,
    pub size: Grid,
}

/// Tells the grids of one [`Layout`](super::Layout) apart.
pub(crate) type GridId = (Grid, Detail, usize);

impl Discretisation {
    pub fn id(&self) -> GridId {
        (self.size, self.detail, self.planes.len())
    }

    /// These meshes and this resolution for a model whose dates may differ, such as one without its calls.
    pub fn fitted_to(&self, model: &Model<'_>) -> Cow<'_, Self> {
        let fits = self
            .spans
            .iter()
            .map(|span| span.end)
            .eq(model.terms.timeline.dates[1..].iter().map(|date| date.time));
        if fits {
            Cow::Borrowed(self)
        } else {
            Cow::Owned(self.with_steps(&Steps::new(model), self.time_resolution))
        }
    }

    /// These meshes for the deal as it stands `elapsed` years later. Each span keeps its steps, so that the two
    /// solves err alike.
    pub fn later(&self, model: &Model<'_>, elapsed: f64) -> Self {
        let count = |pair: &[Date]| {
            let middle = elapsed + pair[0].time.midpoint(pair[1].time);
            let own =
                self.spans[self.spans.partition_point(|span| span.end < middle).min(self.spans.len() - 1)];
            if pair[0].time == 0.0 { own.count.max(self.spans[0].count) } else { own.count }
        };
        self.with_spans(
            Steps::new(model).spans(model.terms.timeline.dates.windows(2).map(count), self.stiffness),
        )
    }

    /// These meshes for a `called` bond, of the given `model`.
    pub fn for_called(&self, model: &Model<'_>, called: &Model<'_>, resolution: usize) -> Self {
        self.with_steps(&Steps::of_called(called, model.terms.hints.notice_is_sharp), resolution)
    }

    fn with_steps(&self, steps: &Steps, resolution: usize) -> Self {
        self.with_spans(steps.spans(steps.at(resolution, 0), self.stiffness))
    }

    fn with_spans(&self, spans: Vec<Span>) -> Self {
        Self {
            mesh: Arc::clone(&self.mesh),
            senior_mesh: self.senior_mesh.clone(),
            planes: Arc::clone(&self.planes),
            spans,
            ..*self
        }
    }
}
