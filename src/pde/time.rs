//! Time steps, and how they are graded between two dates.

/// One step backwards in time, from `from` down to `to`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub from: f64,
    pub to: f64,
    /// The date that its span goes back from.
    pub date: f64,
    /// Fully implicit, where others are Crank–Nicolson.
    pub is_implicit: bool,
    /// The next step's length over this one's; zero if a date comes first.
    pub growth: f64,
    /// Added to y in every affine coefficient, so that y can be a departure from a known path.
    pub shift: f64,
}

impl Step {
    /// An endless implicit step, which lands on the steady state.
    pub const STEADY: Self = Self {
        from: f64::INFINITY,
        to: 0.0,
        date: f64::INFINITY,
        is_implicit: true,
        growth: 0.0,
        shift: 0.0,
    };

    /// The weight of the explicit half over that of the implicit half.
    #[inline(always)]
    pub fn explicit(&self) -> f64 {
        if self.is_implicit { 0.0 } else { 1.0 }
    }

    /// 1/(θΔt). A step solves `(inverse_step − A) new = (inverse_step + explicit · A) old + (1 + explicit) source`.
    #[inline(always)]
    pub fn inverse_step(&self) -> f64 {
        (1.0 + self.explicit()) / (self.from - self.to)
    }
}

/// How the steps back from a date start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pace {
    /// All alike, for one of many short spans on a mesh that resolves them.
    Even,
    /// Growing from nothing, evenly in √t at first, as a kink's effects spread.
    AfterKink,
    /// As after a kink, with three Rannacher steps. Crank–Nicolson would carry the shortest waves of a jump for ever.
    AfterJump,
}

impl Pace {
    /// Where, as shares of the first graded step, the Rannacher steps end: the implicit ones that start it. Those are
    /// only of first order, so a whole one after every date would outweigh all of Crank–Nicolson's error.
    fn rannacher(self) -> &'static [f64] {
        match self {
            Self::Even => &[],
            Self::AfterKink => &[0.25],
            Self::AfterJump => &[0.1, 0.25, 0.45],
        }
    }
}

/// How much of the last graded step is left after each of the steps that replace it. All but the first
/// are implicit: three to kill what waves remain, and a short one, since these are only of first order.
const LANDING: [f64; LANDING_STEPS] = [0.62, 0.42, 0.22, 0.02];
const LANDING_STEPS: usize = 4;

/// One step in so many comes before the late implicit one. That is then about an eighth as long as the mean step, so
/// its error is of second order and slight.
const LATE_IMPLICIT: usize = 32;

/// The time between two dates, and the steps back across it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub start: f64,
    pub end: f64,
    /// The steps, before the first is split into Rannacher steps.
    pub count: usize,
    pub pace: Pace,
    /// Whether the last step is split too, for smooth derivatives at `start`; `count` is then at least two.
    pub lands: bool,
}

impl Span {
    /// How many steps there are, once split.
    pub fn steps(&self) -> usize {
        self.count + self.pace.rannacher().len() + if self.lands { LANDING_STEPS } else { 0 }
    }

    /// The step that follows the first `taken`.
    #[inline]
    pub fn step(&self, taken: usize) -> Step {
        let (from, to, split) = (self.time(taken), self.time(taken + 1), self.pace.rannacher().len());
        let is_implicit =
            taken < split || taken >= self.count + split || self.late_implicit() == Some(taken - split);
        Step {
            from,
            to,
            date: self.end,
            is_implicit,
            growth: (to - self.time(taken + 2)) / (from - to),
            shift: 0.0,
        }
    }

    /// The graded step that is implicit too, after a jump. With many steps the first ones are too short to damp all
    /// that the later ones carry, and an obstacle that clips those waves turns them into a bias.
    fn late_implicit(&self) -> Option<usize> {
        (self.pace == Pace::AfterJump && self.count >= LATE_IMPLICIT).then_some(self.count / LATE_IMPLICIT)
    }

    #[inline(always)]
    fn time(&self, taken: usize) -> f64 {
        let (Self { start, end, count, pace, .. }, rannacher) = (*self, self.pace.rannacher());
        let graded = |k: usize| {
            let s = k as f64 / count as f64;
            if pace == Pace::Even { s } else { s * s * (2.0 - s) }
        };
        match taken {
            0 => end,
            k if k >= self.steps() => start,
            k if k <= rannacher.len() => end - (end - start) * rannacher[k - 1] * graded(1),
            k => match (k - rannacher.len()).checked_sub(count) {
                Some(landed) => start + (end - start) * (1.0 - graded(count - 1)) * LANDING[landed],
                None => end - (end - start) * graded(k - rannacher.len()),
            },
        }
    }
}
