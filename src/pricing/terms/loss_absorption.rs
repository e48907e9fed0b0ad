//! Loss absorption. The barrier itself is the lower end of the equation's domain; this is what the terms add to that.

use super::{Hints, Income, IncomeAt, Now, Offers, Term};
use crate::deal::resolved::Window;
use crate::pricing::market::Absorption;

impl Term for Absorption {
    /// Whatever a date pays is lost at the barrier until then, so the price jumps there.
    fn declare(&self, hints: &mut Hints) {
        hints.trigger_windows.push(Window { from: 0.0, to: hints.maturity });
        hints.notice_is_sharp = true;
    }

    /// Default touches the trigger at the fallen share's price, and so leaves no claim to recover.
    fn income<'a>(&'a self, now: &'a Now<'_>, _: &Offers) -> Option<IncomeAt<'a>> {
        let hazard = now.market.hazard()?;
        let (per_x, intensity) = (self.per_x * (1.0 - hazard.share_drop), hazard.at(now.when()));
        Some(Box::new(move |x| Income { total: (intensity(x) * per_x * x).into(), ..Income::default() }))
    }
}
