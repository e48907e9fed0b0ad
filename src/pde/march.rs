//! The time loop: back through each date, and the steps of the span before it.

use super::time::{Span, Step};
use crate::error::Result;

/// What a [`March`] carries back in time. Date `k` ends the span with index `k − 1`.
pub(crate) trait Unknowns {
    /// Arrives just after a date.
    fn reach(&mut self, _date: usize) -> Result<()> {
        Ok(())
    }

    /// Replaces the values just after a date with those just before it.
    fn cross(&mut self, date: usize) -> Result<()>;

    fn step(&mut self, step: &Step) -> Result<()>;
}

/// Where a march stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    /// Just after the date with this index. Date zero is the end of the march.
    OnDate(usize),
    /// Just before it.
    BeforeDate(usize),
    /// So many steps into the span that ends on a date, with so many left.
    Within { date: usize, taken: usize, left: usize },
}

/// The caller drives it from moment to moment, and may look at the unknowns, or stop, at any of them.
pub(crate) struct March<'a, U> {
    pub unknowns: U,
    spans: &'a [Span],
    moment: Option<Moment>,
}

impl<'a, U: Unknowns> March<'a, U> {
    /// A march from the end of the last span.
    pub fn new(unknowns: U, spans: &'a [Span]) -> Self {
        Self { unknowns, spans, moment: None }
    }

    /// Goes back to the next moment; `None` once date zero has been given.
    pub fn advance(&mut self) -> Result<Option<Moment>> {
        let next = match self.moment {
            None => Moment::OnDate(self.spans.len()),
            Some(Moment::OnDate(0)) => return Ok(None),
            Some(Moment::OnDate(date)) => {
                self.unknowns.cross(date)?;
                Moment::BeforeDate(date)
            }
            Some(Moment::BeforeDate(date)) => self.step(date, 0)?,
            Some(Moment::Within { date, taken, .. }) => self.step(date, taken)?,
        };
        if let Moment::OnDate(date) = next {
            self.unknowns.reach(date)?;
        }
        self.moment = Some(next);
        Ok(self.moment)
    }

    /// Goes all the way back to date zero.
    pub fn finish(&mut self) -> Result<&mut U> {
        while self.advance()?.is_some() {}
        Ok(&mut self.unknowns)
    }

    fn step(&mut self, date: usize, taken: usize) -> Result<Moment> {
        let span = &self.spans[date - 1];
        let step = span.step(taken);
        // Dates a rounding error apart leave steps of no length.
        if step.from > step.to {
            self.unknowns.step(&step)?;
        }
        Ok(match span.steps() - taken - 1 {
            0 => Moment::OnDate(date - 1),
            left => Moment::Within { date, taken: taken + 1, left },
        })
    }
}
