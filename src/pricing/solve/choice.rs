//! The issuer's choice between two call policies, each refined no further than that needs.

use super::Settings;
use super::policy::Policy;
use super::priced::{Priced, Route};
use crate::error::{Error, Result};
use crate::pricing::read::{Quantities, within_bounds};

/// How far a price on the coarsest grid may be out, in points.
const GLANCE_ERROR: f64 = 1.0;

/// The tolerance of a first look at the policy that seems to lose, in points.
const ROUGH: f64 = 0.1;

impl<'a> Priced<'a> {
    /// Prices under the issuer's better policy.
    pub(super) fn choosing(
        mut likely: Policy<'a>,
        other: Option<Policy<'a>>,
        settings: &Settings,
    ) -> Result<Self> {
        let Some(mut other) = other else { return Self::under(likely, settings, f64::INFINITY) };
        let mut glances = [likely.glance()?, other.glance()?];
        if glances[1] < glances[0] {
            (likely, other, glances) = (other, likely, [glances[1], glances[0]]);
        }
        let at = |policy: &Policy<'a>, tolerance: f64, bar: f64| {
            Candidate::new(
                policy.clone(),
                &settings.clone().tolerance(tolerance.max(settings.tolerance)),
                bar,
            )
        };
        // The glances may have them the wrong way round.
        let is_close = settings.grid.is_none() && glances[1] - glances[0] < GLANCE_ERROR;
        let mut rival = is_close.then(|| at(&other, ROUGH, f64::INFINITY)).transpose()?;
        let most = rival.as_ref().map_or(f64::INFINITY, |rough| rough.price + rough.error);
        let mut best = at(&likely, 0.0, most)?;
        if best.price > most {
            (rival, best) = (Some(best), at(&other, 0.0, f64::INFINITY)?);
            other = likely;
        }
        if best.is_on_floor() || rival.is_none() && glances[1] - best.price >= GLANCE_ERROR {
            return best.finish(settings.tolerance);
        }
        // Refine the other policy only as far as it takes to see that it loses.
        let (bar, mut tolerance) = (best.price - settings.tolerance, GLANCE_ERROR);
        loop {
            let predictor = rival.as_ref().map_or(glances[1], |rival| rival.price) - best.price;
            let is_last = tolerance <= settings.tolerance || settings.grid.is_some();
            let loses = |rival: &Candidate<'_>| rival.price - rival.error > best.price.midpoint(bar);
            if let Some(rival) = rival.filter(|rival| is_last || loses(rival) || rival.priced.is_err()) {
                return best.or_cheaper(rival, settings.tolerance).finish(settings.tolerance);
            }
            tolerance = (0.5 * predictor).min(0.3 * tolerance);
            rival = Some(at(&other, tolerance, bar)?);
        }
    }
}

/// A policy's best price, whether or not that met its tolerance.
struct Candidate<'a> {
    price: f64,
    error: f64,
    /// Or else the advice with which refinement gave up.
    priced: std::result::Result<Priced<'a>, &'static str>,
}

impl<'a> Candidate<'a> {
    fn new(policy: Policy<'a>, settings: &Settings, bar: f64) -> Result<Self> {
        match Priced::under(policy, settings, bar) {
            Ok(priced) => {
                Ok(Self { price: priced.price(), error: priced.error().unwrap_or(0.0), priced: Ok(priced) })
            }
            Err(Error::ToleranceNotReached { dirty_price, error_estimate, advice, .. }) => {
                Ok(Self { price: dirty_price, error: error_estimate, priced: Err(advice) })
            }
            Err(other) => Err(other),
        }
    }

    /// No policy takes a bond below that.
    fn is_on_floor(&self) -> bool {
        self.priced.as_ref().is_ok_and(|priced| {
            self.price
                <= within_bounds(&priced.model, &Quantities { bond: Default::default(), ..priced.quantities })
        })
    }

    /// The cheaper of two. The other's error counts only as far as it reaches below that one's price.
    fn or_cheaper(self, other: Self, tolerance: f64) -> Self {
        let (best, rival) = if other.price < self.price { (other, self) } else { (self, other) };
        let reach = rival.error - (rival.price - best.price);
        let priced = match rival.priced {
            Err(advice) if reach > tolerance => Err(advice),
            _ => best.priced,
        };
        Self { price: best.price, error: best.error.max(reach), priced }
    }

    fn finish(self, tolerance: f64) -> Result<Priced<'a>> {
        let Self { price: dirty_price, error: error_estimate, priced } = self;
        let mut priced = priced.map_err(|advice| Error::ToleranceNotReached {
            tolerance,
            dirty_price,
            error_estimate,
            advice,
        })?;
        if let Route::Refined(outcome) = &mut priced.route {
            outcome.error = error_estimate;
        }
        Ok(priced)
    }
}
