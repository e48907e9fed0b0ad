//! The equation as three-point differences on a mesh.

use super::equation::{Affine, Equation};
use super::field::Field;
use super::lanes::Aligned;
use super::mesh::Mesh;
use super::time::Step;

/// What holds at one end of the x axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// The value is given.
    Fixed,
    /// The solution is straight there.
    Open,
}

/// The terms in x at one row. An end row with no `mass` is a condition, not an equation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Row {
    pub below: Affine,
    pub centre: Affine,
    pub above: Affine,
    pub mass: f64,
    /// The first difference in x, times the mixed coefficient's part in x.
    pub mixed: [f64; 3],
}

/// How an end row gets its right-hand side.
#[derive(Clone, Debug, Default)]
pub(super) enum Condition {
    /// One value a line.
    Value(Vec<f64>),
    /// The difference from the next row in follows the equation's own derivative in x. A one-sided
    /// drift would do the same, but loses diagonal dominance when the drift is large.
    Slope { growth: Affine, source: Affine },
    /// Diffusion and drift vanish, so the equation itself holds.
    #[default]
    Equation,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Operator {
    pub rows: Vec<Row>,
    /// The constant, and the slope in y, of the source at each row and each row of padding.
    pub sources: [Aligned; 2],
    /// The terms in y: the weights below, at and above each line.
    pub across: [Vec<f64>; 3],
    /// The first difference in y, times the mixed coefficient's part in y.
    pub mixed: [Vec<f64>; 3],
    pub has_mixed: bool,
    /// The most weight that the terms in y put on a line's neighbours.
    pub fastest_across: f64,
    pub ends: [Condition; 2],
}

/// The weights of the first and second differences at an inner node.
pub(super) fn differences(nodes: &[f64], at: usize) -> ([f64; 3], [f64; 3]) {
    let (left, right) = (nodes[at] - nodes[at - 1], nodes[at + 1] - nodes[at]);
    let scale = 1.0 / (left * right * (left + right));
    let (low, high) = (right * scale, left * scale);
    ([-right * low, right * low - left * high, left * high], [2.0 * low, -2.0 * (low + high), 2.0 * high])
}

/// The source at the middle one of three nodes `x`, which have the sources `near` and the `second` difference.
/// Averaging over the cell keeps a kink in it from spoiling the convergence.
fn mean_source(equation: &Equation<'_>, x: &[f64], near: [Affine; 3], second: [f64; 3]) -> Affine {
    let bend = (0..3).fold(Affine::default(), |sum, k| sum.plus(second[k], near[k]));
    if bend.constant.abs() + bend.slope.abs() <= 1e-12 * (second[1] * near[1].constant).abs() {
        return near[1];
    }
    let reach = 0.25 * (x[2] - x[0]).min(4.0 * (x[1] - x[0]));
    let add = |sum: Affine, share: &f64| sum.plus(0.25, (equation.source)(x[1] + share * reach));
    [-0.75, -0.25, 0.25, 0.75].iter().fold(Affine::default(), add)
}

impl Operator {
    pub fn new(mesh: &Mesh, equation: &Equation<'_>, ends: [End; 2]) -> Self {
        let (x, last) = (&mesh.x, mesh.rows() - 1);
        let mut rows = vec![Row::default(); last + 1];
        // A drift away from a barrier where diffusion vanishes leaves a regime that no grid resolves.
        // Central differences are unstable in it, so that much of the drift is taken upwind.
        let bare = ends[0] == End::Fixed && (equation.diffusion)(x[0]) == Affine::default();
        let escape = mesh.y[..mesh.lines]
            .iter()
            .filter(|_| bare)
            .fold(0.0, |most: f64, &y| most.max((equation.drift)(x[0]).at(y)));
        let mut sources = [(); 2].map(|()| Aligned::new(mesh.padded_rows()));
        let [constants, slopes] = sources.each_mut().map(|part| &mut **part);
        let mut set_source =
            |at: usize, source: Affine| (constants[at], slopes[at]) = (source.constant, source.slope);
        let mut near = [x[0], x[0], x[1]].map(&equation.source);
        for (at, row) in rows.iter_mut().enumerate().take(last).skip(1) {
            let (first, second) = differences(x, at);
            let (mut diffusion, drift) = ((equation.diffusion)(x[at]), (equation.drift)(x[at]));
            if escape > 0.0 {
                diffusion.constant = diffusion.constant.max(0.5 * escape * (x[at + 1] - x[at]));
            }
            let weight = |k: usize| diffusion.times(second[k]).plus(first[k], drift);
            near = [near[1], near[2], (equation.source)(x[at + 1])];
            set_source(at, mean_source(equation, &x[at - 1..=at + 1], near, second));
            let mixed = (equation.mixed.0)(x[at]);
            *row = Row {
                below: weight(0),
                centre: weight(1).plus(-1.0, (equation.decay)(x[at])),
                above: weight(2),
                mass: 1.0,
                mixed: first.map(|weight| weight * mixed),
            };
        }
        let ends = [(ends[0], 0, 1), (ends[1], last, last - 1)].map(|(end, at, inner)| {
            let condition;
            (rows[at], condition) = end_row(mesh, equation, end, x[at], x[inner]);
            set_source(at, (equation.source)(x[at]).times(rows[at].mass));
            condition
        });

        let zeros = || std::array::from_fn(|_| vec![0.0; mesh.pitch]);
        let (mut across, mut mixed): ([Vec<f64>; 3], [Vec<f64>; 3]) = (zeros(), zeros());
        for line in (0..mesh.lines).filter(|_| mesh.lines > 1) {
            let (y, drift) = (&mesh.y, (equation.second_drift)(mesh.y[line]));
            if line == 0 || line == mesh.lines - 1 {
                // No diffusion at an end of the y axis, and only a drift that points inwards.
                let (inner, side) = if line == 0 { (1, 2) } else { (line - 1, 0) };
                let rate = (drift / (y[inner] - y[line])).max(0.0);
                (across[1][line], across[side][line]) = (-rate, rate);
                continue;
            }
            let (first, second) = differences(y, line);
            let (diffusion, covariance) = ((equation.second_diffusion)(y[line]), (equation.mixed.1)(y[line]));
            // Where the spacing changes fast a central drift can feed a node's own growth, which is unstable
            // beside active nodes. The diffusion that cancels it is of second order.
            let diffusion = diffusion.max(-drift * first[1] / second[1]);
            let least = |k: usize| (-mesh.most_drift - drift * first[k]) / second[k];
            let diffusion = diffusion.max(least(0)).max(least(2));
            for k in 0..3 {
                across[k][line] = diffusion * second[k] + drift * first[k];
                mixed[k][line] = covariance * first[k];
            }
        }
        let has_mixed =
            mixed[0][..mesh.lines].iter().any(|&w| w != 0.0) && rows.iter().any(|row| row.mixed[0] != 0.0);
        let fastest_across = across[0]
            .iter()
            .zip(&across[2])
            .map(|(below, above)| below.abs() + above.abs())
            .fold(0.0, f64::max);
        let mut operator = Self { rows, sources, across, mixed, has_mixed, fastest_across, ends };
        operator.repeat(mesh);
        operator
    }

    /// Gives every path state of a `mesh` what the first has on each line.
    pub fn repeat(&mut self, mesh: &Mesh) {
        let ends = self
            .ends
            .iter_mut()
            .filter_map(|end| if let Condition::Value(values) = end { Some(values) } else { None });
        for lines in
            self.across.iter_mut().chain(&mut self.mixed).chain(ends).filter(|lines| !lines.is_empty())
        {
            while lines.len() < mesh.stride {
                lines.extend_from_within(..lines.len() / mesh.pitch * mesh.pitch);
            }
            lines.truncate(mesh.stride);
        }
    }

    #[inline(always)]
    pub fn source(&self, row: usize) -> Affine {
        Affine::new(self.sources[0][row], self.sources[1][row])
    }

    /// Writes the right-hand sides of the end rows that are conditions, in an array without margins. The
    /// unknown is `new + share · old`.
    pub fn write_conditions(&self, old: &Field, step: &Step, share: f64, right: &mut [f64]) {
        let (mesh, last) = (&*old.mesh, old.mesh.rows() - 1);
        let row = |row: usize| &old.values[mesh.index(row, 0)..][..mesh.stride];
        for (condition, (end, inner)) in self.ends.iter().zip([(0, 1), (last, last - 1)]) {
            let (ends, inners, right) =
                (row(end), row(inner), &mut right[end * mesh.stride..][..mesh.stride]);
            for first in 0..mesh.pitch {
                let Some([constant, own, other]) = condition.weights(mesh, first, step, share) else { break };
                for line in (first..mesh.stride).step_by(mesh.pitch) {
                    right[line] = constant + own * ends[line] + other * inners[line];
                }
            }
        }
    }
}

impl Condition {
    /// One line's right-hand side, as a constant and the weights of the old values at the end and next to it; `None`
    /// if the end obeys the equation. The unknown is `new + share · old`.
    #[inline(always)]
    pub fn weights(&self, mesh: &Mesh, line: usize, step: &Step, share: f64) -> Option<[f64; 3]> {
        match self {
            Self::Value(values) => Some([values[line], share, 0.0]),
            Self::Slope { growth, source } => {
                let (y, inverse_step, explicit) =
                    (mesh.y[line] + step.shift, step.inverse_step(), step.explicit());
                let (growth, source) = (growth.at(y), source.at(y));
                // A slope that neither grows nor decays has no steady state but its own.
                if inverse_step <= growth {
                    return Some([0.0, 1.0 + share, -1.0 - share]);
                }
                let scale = 1.0 / (inverse_step - growth);
                let own = (inverse_step + explicit * growth) * scale + share;
                Some([(1.0 + explicit) * source * scale, own, -own])
            }
            Self::Equation => None,
        }
    }
}

fn end_row(mesh: &Mesh, equation: &Equation<'_>, end: End, x: f64, inner: f64) -> (Row, Condition) {
    let identity = Row { centre: Affine::from(-1.0), ..Row::default() };
    if end == End::Fixed {
        return (identity, Condition::Value(vec![0.0; mesh.stride]));
    }
    let (drift, decay, source) = ((equation.drift)(x), (equation.decay)(x), (equation.source)(x));
    if (equation.diffusion)(x) == Affine::default() && drift == Affine::default() {
        return (Row { centre: decay.times(-1.0), mass: 1.0, ..Row::default() }, Condition::Equation);
    }
    let one = Affine::from(1.0);
    let row = if inner > x { Row { above: one, ..identity } } else { Row { below: one, ..identity } };
    let growth = drift.plus(-1.0, (equation.drift)(inner)).times(1.0 / (x - inner)).plus(-1.0, decay);
    (row, Condition::Slope { growth, source: source.plus(-1.0, (equation.source)(inner)) })
}
