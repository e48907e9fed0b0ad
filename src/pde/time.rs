//! Time steps, and how they are graded between two dates.

/// One step backwards in time, from `from` down to `to`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub from: f64,
    pub to: f64,
    /// Fully implicit, where others are Crank–Nicolson.
    pub damped: bool,
    /// The next step's length over this one's; zero if a date comes first.
    pub growth: f64,
    /// Added to y in every affine coefficient, so that y can be a departure from a known path.
    pub shift: f64,
}

impl Step {
    /// An endless implicit step, which lands on the steady state.
    pub const STEADY: Self = Self { from: f64::INFINITY, to: 0.0, damped: true, growth: 0.0, shift: 0.0 };

    /// The weight of the explicit half over that of the implicit half.
    #[inline(always)]
    pub fn explicit(&self) -> f64 {
        if self.damped { 0.0 } else { 1.0 }
    }

    /// 1/(θΔt). A step solves `(inverse_step − A) new = (inverse_step + explicit · A) old + (1 + explicit) source`.
    #[inline(always)]
    pub fn inverse_step(&self) -> f64 {
        (1.0 + self.explicit()) / (self.from - self.to)
    }
}

/// The share of the first graded step that is taken implicitly. An implicit step is only first
/// order, so a whole one after every date would outweigh all of Crank–Nicolson's error.
const DAMPED_SHARE: f64 = 0.25;

/// How much of the last graded step is left after each of the steps that replace it. All but the first
/// are implicit: three to kill what waves remain, and a short one to read the time derivative from.
const LANDING: [f64; LANDING_STEPS] = [0.62, 0.42, 0.22, 0.02];
pub(crate) const LANDING_STEPS: usize = 4;

/// The time between two dates, and the steps back across it.
///
/// There are `count` graded steps, of which the first is split in two so as to start damped. They grow
/// from nothing, evenly in √t at first, as a kink's effects spread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub start: f64,
    pub end: f64,
    pub count: usize,
    /// Whether the last step is split too, for smooth derivatives at `start`; `count` is then at least two.
    pub lands: bool,
}

impl Span {
    /// How many steps there are, once split.
    pub fn steps(&self) -> usize {
        self.count + 1 + if self.lands { LANDING_STEPS } else { 0 }
    }

    /// The step that follows the first `taken`.
    pub fn step(&self, taken: usize) -> Step {
        let (from, to, damped) = (self.time(taken), self.time(taken + 1), taken == 0 || taken > self.count);
        Step { from, to, damped, growth: (to - self.time(taken + 2)) / (from - to), shift: 0.0 }
    }

    fn time(&self, taken: usize) -> f64 {
        let Self { start, end, count, .. } = *self;
        let graded = |k: usize| {
            let s = k as f64 / count as f64;
            s * s * (2.0 - s)
        };
        match taken {
            0 => end,
            k if k >= self.steps() => start,
            1 => end - (end - start) * DAMPED_SHARE * graded(1),
            k if k > count => start + (end - start) * (1.0 - graded(count - 1)) * LANDING[k - count - 1],
            k => end - (end - start) * graded(k - 1),
        }
    }
}

/// How far a diffusion along `nodes` outruns a unit of time: the largest `diffusion / spacing²`.
pub(crate) fn stiffness(nodes: &[f64], diffusion: impl Fn(f64) -> f64) -> f64 {
    nodes
        .windows(3)
        .map(|near| diffusion(near[1]) / ((near[1] - near[0]) * (near[2] - near[1])))
        .fold(0.0, f64::max)
}

/// The fewest graded steps over `length` that keep `stiffness` times the longest within `limit`.
pub(crate) fn stable_steps(length: f64, stiffness: f64, limit: f64) -> usize {
    (4.0 / 3.0 * length * stiffness / limit).ceil() as usize
}

/// The factored scheme finds contact before it corrects along y, so a free boundary must not cross many
/// lines in one step. At this stiffness times step it crosses about two.
pub(crate) const STIFFNESS_LIMIT: f64 = 5.0;
