//! Looks for a second firm that has the quoted share price and volatility.
//!
//! As a rule a more volatile firm has more volatile shares, and the quotes fit one firm. But senior debt
//! gains from a covenant, or loses by a put, only until the convertible goes. Where its holders are about
//! to convert, the shares' volatility can fall as the firm's rises, and then meet the quote again.

use super::{Calibration, Root};
use crate::error::{InputError, Result};
use crate::pricing::claims::Method;
use crate::pricing::grid::{Layout, Resolution};
use crate::pricing::read::{Quantities, within_bounds};
use crate::pricing::terms::Model;
use crate::roots::try_root;

/// The ratio between the volatilities of the scan.
const STRIDE: f64 = 1.25;

/// The grids of the scan, and of a closer look.
const ROUGH: Resolution = Resolution::even(2, 2);
const CLOSE: Resolution = Resolution { x: 8, time: 4, ..ROUGH };

/// The most solves spent on the bottom of a dip, and the miss above which the first few end the search.
const DIP_STEPS: usize = 9;
const SHALLOW: f64 = 0.25;

/// A firm with the quoted share price, unless it is not `found`.
#[derive(Clone, Copy)]
struct Trial {
    quantities: Quantities,
    found: bool,
    /// ln(its shares' volatility over the one quoted).
    miss: f64,
}

/// Refuses a deal whose quotes a second firm fits, and gives both firms. The `model` stands at the one that was `found`.
pub(crate) fn refuse_two_firms(model: &Model<'_>, method: &Method, found: &Quantities) -> Result<()> {
    let market = &model.market;
    let has_covenant = market.firm.is_some_and(|firm| firm.stated.recovery.is_some());
    // The shares gain by a trigger that writes the bond down, so they may rise as the firm falls towards it.
    let absorbs = market.absorption.is_some();
    let may_fold =
        absorbs || market.senior().is_some() && (has_covenant || !model.deal.contract.puts.is_empty());
    if !(may_fold && market.is_quoted()) {
        return Ok(());
    }
    let search = Search(Calibration::unstarted(model.clone(), method.clone()));
    let other = match search.0.share_volatility {
        Some(most) => search.scan(most)?,
        None if has_covenant || absorbs => search.lower_value()?,
        None => None,
    };
    let Some(other) = other else { return Ok(()) };
    let describe = |quantities: &Quantities| {
        let (value, volatility, clean) = (
            quantities.spot * market.unit,
            quantities.volatility,
            within_bounds(model, quantities) - model.accrued(),
        );
        format!("firm.value = {value:.6e}, firm.volatility = {volatility:.6} (clean price {clean:.2})")
    };
    let key = if search.0.equity.is_some() { "firm.share_price" } else { "firm.share_volatility" };
    let allowed = format!(
        "replaced by the figures of the firm that you mean: {}; or {}",
        describe(found),
        describe(&other),
    );
    Err(InputError::new(key, "that of two different firms", allowed).into())
}

/// Stands at the firm that was priced.
struct Search<'a>(Calibration<'a>);

impl Search<'_> {
    fn trial(&self, volatility: f64, resolution: Resolution) -> Result<Trial> {
        let model = self.0.model.at(self.0.model.market.spot, volatility);
        let grid = Layout::new(&model, 0.01).at(resolution);
        let (quantities, found) = self.0.match_price(&model, &grid, Root::Lowest)?;
        Ok(Trial { quantities, found, miss: self.0.miss(&quantities) })
    }

    fn is_another(&self, trial: &Trial) -> bool {
        let (market, quantities) = (&self.0.model.market, &trial.quantities);
        let apart = (quantities.spot / market.spot).ln().abs()
            + (quantities.volatility / market.volatility).ln().abs();
        trial.found && trial.miss.abs() < 2e-3 && apart > 0.03
    }

    /// At a given volatility, the shares may have their price at a lower value too.
    fn lower_value(&self) -> Result<Option<Quantities>> {
        let volatility = self.0.model.market.volatility;
        if !self.is_another(&self.trial(volatility, ROUGH)?) {
            return Ok(None);
        }
        let trial = self.trial(volatility, CLOSE)?;
        Ok(self.is_another(&trial).then_some(trial.quantities))
    }

    /// Tries volatilities up to `most`, the shares' own, and looks closer wherever the miss falls.
    fn scan(&self, most: f64) -> Result<Option<Quantities>> {
        let Calibration { model, method, .. } = &self.0;
        let rough =
            model.sketch(|sketch| Search(Calibration::unstarted(sketch, method.clone())).stride_to(most))?;
        let falls = |index: &usize| rough[*index].miss < rough[index - 1].miss;
        let is_bottom = |index: &usize| falls(index) && (index + 1 == rough.len() || !falls(&(index + 1)));
        for index in (1..rough.len()).filter(is_bottom) {
            if let Some(other) = self.dip(rough[index].quantities.volatility)? {
                return Ok(Some(other));
            }
        }
        Ok(None)
    }

    /// Rough trials, from a little below the firm's volatility up to `most`.
    fn stride_to(&self, most: f64) -> Result<Vec<Trial>> {
        let (mut volatility, mut rough) = (self.0.model.market.volatility / STRIDE.powf(1.5), Vec::new());
        while volatility < most * STRIDE.sqrt() && rough.last().is_none_or(|last: &Trial| last.found) {
            rough.push(self.trial(volatility, ROUGH)?);
            volatility *= STRIDE;
        }
        Ok(rough)
    }

    /// A firm that fits, on either side of the least miss within a stride of `volatility`.
    fn dip(&self, volatility: f64) -> Result<Option<Quantities>> {
        let trial = |volatility: f64| self.trial(volatility, CLOSE);
        let ends = [trial(volatility * STRIDE)?, trial(volatility / STRIDE)?];
        let ([mut high, mut low], mut least) =
            (ends.map(|end| end.quantities.volatility), trial(volatility)?);
        for step in 0..DIP_STEPS {
            if least.miss < 0.0 || step >= 4 && least.miss > SHALLOW {
                break;
            }
            // Golden section.
            let at = least.quantities.volatility;
            let next = trial(at + 0.382 * if high - at > at - low { high - at } else { low - at })?;
            let beaten = if next.miss < least.miss { std::mem::replace(&mut least, next) } else { next };
            let beaten = beaten.quantities.volatility;
            *(if beaten > least.quantities.volatility { &mut high } else { &mut low }) = beaten;
        }
        for end in ends {
            let [from, to] = [least, end].map(|end| (end.quantities.volatility, end.miss));
            let root = try_root(|at| trial(at).map(|trial| trial.miss), from, to, 1e-4 * volatility, 1e-4)?;
            if let Some(other) = root.map(trial).transpose()?.filter(|other| self.is_another(other)) {
                return Ok(Some(other.quantities));
            }
        }
        Ok(None)
    }
}
