//! All that a fit depends on, and the fits that have been made lately. A book's bonds on one share then need only one.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Solution;
use crate::deal::resolved::{Credit, Dynamics, Share, ShortRate, Targets};
use crate::error::InputError;
use crate::pricing::market::{Market, RateModel};

/// The most fits that are kept, of a few kilobytes each.
const KEPT: usize = 2048;

type Entry = Arc<(Problem, OnceLock<Result<Solution, InputError>>)>;

/// The latest first.
static FITS: Mutex<VecDeque<Entry>> = Mutex::new(VecDeque::new());

/// A share and its quotes, with nothing of any bond.
#[derive(Debug, PartialEq)]
pub(super) struct Problem {
    /// Its volatility and its hazard are in steps, however flat they are.
    pub share: Share,
    pub rates: ShortRate,
    /// The rate and the premium.
    pub takeover: [f64; 2],
    pub targets: Targets,
}

impl Problem {
    pub fn new(share: &Share, rates: &ShortRate, takeover: [f64; 2], targets: Targets) -> Self {
        let in_steps = |mean: f64, steps: &[(f64, f64)]| {
            if steps.is_empty() { vec![(targets.horizon, mean)] } else { steps.to_vec() }
        };
        // No option feels a spread or a recovery.
        let (hazard, share_drop) = match share.credit {
            Credit::Hazard { hazard, share_drop, .. } => (hazard, share_drop),
            Credit::Spread(_) => (0.0, 1.0),
        };
        let share = Share {
            price: targets.price,
            volatility: 0.0,
            volatility_steps: in_steps(share.volatility, &share.volatility_steps),
            credit: Credit::Hazard { hazard: 0.0, recovery: 0.0, share_drop },
            hazard_steps: in_steps(hazard, &share.hazard_steps),
            dividends: targets.dividends.clone(),
            ..share.clone()
        };
        // A curve of one point is level, wherever that lies.
        let curve = match rates.curve[..] {
            [(_, level)] if rates.dynamics == Dynamics::HullWhite => vec![(targets.horizon, level)],
            _ => rates.curve.clone(),
        };
        Self { share, rates: ShortRate { curve, ..rates.clone() }, takeover, targets }
    }

    /// Its market with a trial `share`, whose x is in the bond's money.
    pub fn market<'a>(&self, share: &'a Share) -> Market<'a> {
        Market::of_share(share, RateModel { law: self.rates.clone() }, 1.0)
    }

    /// What `solve` gives for it, unless that is known. A thread that asks meanwhile waits.
    pub fn solved(self, solve: fn(&Self) -> Result<Solution, InputError>) -> Result<Solution, InputError> {
        let mut fits = FITS.lock().unwrap_or_else(PoisonError::into_inner);
        let known = fits.iter().position(|entry| entry.0 == self).and_then(|place| fits.remove(place));
        let entry = known.unwrap_or_else(|| Arc::new((self, OnceLock::new())));
        fits.push_front(Arc::clone(&entry));
        fits.truncate(KEPT);
        drop(fits);
        entry.1.get_or_init(|| solve(&entry.0)).clone()
    }
}
