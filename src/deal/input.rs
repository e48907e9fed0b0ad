//! The one way to read and move a figure of a deal.

use std::ops::RangeInclusive;

use super::calendar::clock::Clock;
use super::keys::limits::{
    AMOUNT, BELOW_ONE, CORRELATION, COUPON, COUPON_SPREAD, Checked, FRACTION, Limit, POSITIVE, VOLATILITY,
    refuse,
};
use super::market::credit::CreditModel;
use super::market::{cds, rates};
use super::resolved::{self, Dynamics, Underlying};
use super::{Bond, Coupon, Credit, Deal, DealSpec, Frequency, NumberKey};
use crate::error::Result;

/// How far inside an open end of a volatility curve's range its closed end lies.
const MARGIN: f64 = 1e-4;

/// A figure of a deal, in the unit of its key. Moving it resolves the deal again, so that all that follows
/// from it moves too. A curve moves in parallel, and its value is that of its first point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    /// Whichever volatility the deal quotes: the share's in its own money, or the firm's.
    Volatility,
    /// One share's price, which replaces a firm's value. The past stays still, as does the price that anchors a hazard.
    SharePrice,
    /// The firm's own value, which replaces its share price.
    FirmValue,
    /// The firm's own volatility, which replaces its share's.
    FirmVolatility,
    /// Today's short rate, or the whole of a curve. A mean stays still.
    #[cfg_attr(not(feature = "plot"), allow(dead_code, reason = "only pictures move it"))]
    Rate,
    /// As `Rate`, and the mean moves with it. Unlike `ParallelRates`, a deal file can state the result.
    RateAndMean,
    /// An amount added to the short rate at all times, in any model; zero at first.
    ParallelRates,
    RateVolatility,
    Correlation,
    /// Puts the deal under that credit model. Swaps' quotes become those that match the moved hazards.
    Hazard,
    /// Puts the deal under that credit model.
    Spread,
    /// The quotes of credit default swaps, to which the hazards are fitted again.
    Swaps,
    Borrow,
    /// A factor on every dividend of the share or the firm; one at first.
    Dividends,
    /// The exchange rate, at the share's own price. Whether contingent conversion is open stays still.
    FxRate,
    /// The rate before any step, or a floater's spread. A bond without a coupon gains a semi-annual one.
    Coupon,
    /// Replaces a conversion price. A make-whole table follows it.
    ConversionRatio,
    /// One key, as a change of the file would move it. A make-whole table follows the ratio.
    Key(NumberKey),
}

/// An input as one deal has it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reading {
    /// The dotted key, such as `share.volatility`.
    pub key: &'static str,
    /// `None` if the deal states another figure in its place, such as a spread for a hazard.
    pub value: Option<f64>,
    /// The values that the key, and every point of a curve, allows. Other keys may rule out some, as a
    /// firm's debt does of its value.
    pub range: RangeInclusive<f64>,
}

impl Reading {
    fn single(key: &'static str, value: Option<f64>, limit: Limit) -> Self {
        Self { key, value, range: limit.least..=limit.most }
    }

    /// The first of some levels that move together.
    fn parallel(key: &'static str, levels: impl IntoIterator<Item = f64>, limit: Limit) -> Self {
        let mut levels = levels.into_iter();
        let value = levels.next();
        let gaps = levels.map(|level| level - value.unwrap_or(level));
        let (below, above) = gaps.fold((0.0f64, 0.0f64), |(low, high), gap| (low.min(gap), high.max(gap)));
        // A hair inside, so that rounding cannot carry another level past the limit.
        let room = |gap: f64| if gap == 0.0 { 0.0 } else { gap.abs() + 1e-12 };
        Self { key, value, range: limit.least + room(below)..=limit.most - room(above) }
    }
}

impl Input {
    /// The hazard or the spread, whichever is in force; `None` for a firm.
    pub fn credit(deal: &Deal) -> Option<Self> {
        let Underlying::Share(share) = &deal.resolved().underlying else { return None };
        Some(if matches!(share.credit, resolved::Credit::Spread(_)) { Self::Spread } else { Self::Hazard })
    }

    /// Whichever of swaps, a hazard and a spread the deal quotes; `None` for a firm.
    pub fn credit_quote(deal: &Deal) -> Option<Self> {
        let has_swaps = deal.spec().credit.as_ref().is_some_and(|credit| !credit.cds.is_empty());
        Self::credit(deal)
            .map(|credit| if credit == Self::Hazard && has_swaps { Self::Swaps } else { credit })
    }

    /// The input's key, value and range in `deal`, or an error if no deal of its kind has it.
    pub fn read(self, deal: &Deal) -> Result<Reading> {
        let (spec, resolved) = (deal.spec(), deal.resolved());
        let (level, rate_volatility) = rates::limits(resolved.rates.dynamics);
        let lacking = |allowed: &str| Err(refuse("the input to move", self.name(), allowed).into());
        let single = |key, value, limit| Ok(Reading::single(key, value, limit));
        match (self.quoted(spec), &spec.firm) {
            (Self::Key(key), _) => single(key.dotted(), key.get(spec)?, key.limit()),
            (Self::Volatility, Some(firm)) => {
                single("firm.share_volatility", firm.share_volatility, VOLATILITY)
            }
            (Self::Volatility, None) => Ok(share_volatility(deal)?),
            (Self::SharePrice, Some(firm)) => single("firm.share_price", firm.share_price, POSITIVE),
            (Self::SharePrice, None) => {
                single("share.price", spec.share.as_ref().and_then(|share| share.price), POSITIVE)
            }
            (Self::FirmValue, Some(firm)) => single("firm.value", firm.value, POSITIVE),
            (Self::FirmVolatility, Some(firm)) => single("firm.volatility", firm.volatility, VOLATILITY),
            (Self::FirmValue | Self::FirmVolatility, None) => lacking("another without [firm]"),
            (Self::Rate | Self::RateAndMean, _) => {
                let mut spec = spec.clone();
                let curved = spec.rates.as_ref().is_some_and(|rates| !rates.curve.is_empty());
                let levels = self.rate_levels(&mut spec, deal).map(|level| *level);
                Ok(Reading::parallel(
                    if curved { "rates.curve[0].rate" } else { "rates.rate" },
                    levels,
                    level,
                ))
            }
            (Self::ParallelRates, _) => {
                Ok(Reading { key: "rates", value: Some(spec.parallel_shift), range: -0.25..=0.25 })
            }
            (Self::RateVolatility | Self::Correlation, _) if resolved.rates.dynamics == Dynamics::Flat => {
                lacking("another when rates.model is \"flat\"")
            }
            (Self::RateVolatility, _) => {
                single("rates.volatility", Some(resolved.rates.volatility), rate_volatility)
            }
            (Self::Correlation, _) => {
                single("rates.correlation", Some(resolved.rates.correlation), CORRELATION)
            }
            (Self::Hazard | Self::Spread | Self::Swaps | Self::Borrow, Some(_)) => lacking(
                "volatility, coupon or conversion_ratio with [firm], whose value sets its default risk",
            ),
            (Self::Hazard, None) => {
                let curved = spec.credit.as_ref().is_some_and(|credit| !credit.hazard_curve.is_empty());
                let steps = hazard_steps(deal)?;
                let key = if curved && !steps.is_empty() {
                    "credit.hazard_curve[0].hazard"
                } else {
                    "credit.hazard"
                };
                let (stated, mut limit) =
                    (spec.credit.as_ref().filter(|credit| credit.cds.is_empty()), FRACTION);
                limit.least = stated.map_or(0.0, |credit| credit.filled().hazard_floor());
                Ok(Reading::parallel(key, steps.into_iter().map(|step| step.1), limit))
            }
            (Self::Spread, None) => Ok(spread(deal)),
            (Self::Swaps, None) => {
                let quotes = spec.credit.iter().flat_map(|credit| &credit.cds);
                Ok(Reading::parallel(
                    "credit.cds[0].spread",
                    quotes.filter_map(|quote| quote.spread),
                    FRACTION,
                ))
            }
            (Self::Borrow, None) => single(
                "share.borrow",
                spec.share.as_ref().map(|share| share.borrow.unwrap_or(0.0)),
                BELOW_ONE,
            ),
            (Self::Dividends, _) => Ok(more_dividends(deal)),
            (Self::FxRate, _) => match &spec.fx {
                Some(fx) => single("fx.rate", fx.rate, POSITIVE),
                None => lacking("another without [fx]"),
            },
            (Self::Coupon, _) => match &resolved.contract.coupons {
                coupons if coupons.floating > 0.0 => {
                    single("bond.coupon.spread", Some(coupons.fixed), COUPON_SPREAD)
                }
                coupons => single("bond.coupon.rate", Some(coupons.fixed), COUPON),
            },
            (Self::ConversionRatio, _) => match spec.bond.as_ref().and_then(conversion_ratio) {
                Some(reading) => Ok(reading),
                None => lacking("another for a bond that states no ratio, as a PEPS does not"),
            },
        }
    }

    /// `deal` with this input at `value`, or an error that names the key if that is not allowed.
    pub fn set(self, deal: &Deal, value: f64) -> Result<Deal> {
        let Reading { key, value: before, range } = self.read(deal)?;
        let mut spec = deal.spec().clone();
        if self == Self::SharePrice {
            spec.anchor_hazard();
        }
        let before = before.unwrap_or(value);
        // The first level, and any equal to it, becomes exactly `value`.
        let moved = |level: &mut f64| *level = value + (*level - before);
        let (bond, given) = (spec.bond.get_or_insert_with(Bond::empty), Some(value));
        if matches!(self, Self::SharePrice | Self::FxRate)
            && let Some((stated, gate)) = bond.conversion.first_mut().zip(deal.resolved().contract.contingent)
        {
            stated.trigger_met = Some(gate.met);
        }
        match (self.quoted(deal.spec()), &mut spec.firm, &mut spec.share) {
            (Self::Volatility, Some(firm), _) => firm.share_volatility = given,
            (Self::Volatility, None, Some(share)) => share.quotes_mut().for_each(moved),
            (Self::SharePrice, Some(firm), _) => (firm.value, firm.share_price) = (None, given),
            (Self::SharePrice, None, Some(share)) => {
                let is_fitted = matches!(&deal.resolved().underlying, Underlying::Share(own) if own.fitted != Default::default());
                if is_fitted || !deal.resolved().calendar.unknown.is_empty() {
                    spec.unmoved_price = spec.unmoved_price.or(share.price);
                }
                share.price = given;
            }
            (Self::FirmValue, Some(firm), _) => (firm.value, firm.share_price) = (given, None),
            (Self::FirmVolatility, Some(firm), _) => (firm.volatility, firm.share_volatility) = (given, None),
            (Self::Rate | Self::RateAndMean, ..) => self.rate_levels(&mut spec, deal).for_each(moved),
            (Self::ParallelRates, ..) if range.contains(&value) => spec.parallel_shift = value,
            (Self::RateVolatility, ..) => spec.rates.iter_mut().for_each(|rates| rates.volatility = given),
            (Self::Correlation, ..) => spec.rates.iter_mut().for_each(|rates| rates.correlation = given),
            (Self::Hazard, ..) => {
                let mut steps = hazard_steps(deal)?;
                steps.iter_mut().for_each(|step| moved(&mut step.1));
                set_hazards(spec.credit.get_or_insert_with(Credit::empty), value, &steps, deal)?;
            }
            (Self::Spread, ..) => {
                let credit = spec.credit.get_or_insert_with(Credit::empty);
                credit.spread_curve.iter_mut().filter_map(|point| point.spread.as_mut()).for_each(moved);
                credit.spread = given.filter(|_| credit.spread_curve.is_empty());
                credit.model = Some(CreditModel::Spread);
            }
            (Self::Swaps, ..) => {
                let quotes = spec.credit.iter_mut().flat_map(|credit| &mut credit.cds);
                quotes.filter_map(|quote| quote.spread.as_mut()).for_each(moved);
            }
            (Self::Borrow, _, Some(share)) => share.borrow = given,
            (Self::Dividends, ..) => dividends(&mut spec).for_each(|dividend| *dividend *= value),
            (Self::FxRate, ..) => spec.fx.iter_mut().for_each(|fx| fx.rate = given),
            (Self::Coupon, ..) => match bond.coupon.get_or_insert(Coupon::fixed(value, Frequency::default()))
            {
                Coupon { spread: spread @ Some(_), .. } => *spread = given,
                Coupon { rate, .. } => *rate = given,
            },
            (Self::ConversionRatio, ..) => (bond.conversion_ratio, bond.conversion_price) = (given, None),
            (Self::Key(own), ..) => spec = own.set(&spec, value)?,
            _ => return Err(refuse(key, value, format!("from {} to {}", range.start(), range.end())).into()),
        }
        if key.starts_with("bond.conversion_") {
            spec.follow_ratio_of(deal.spec());
        }
        spec.try_into()
    }

    /// `deal` with `by` added to this input, or an error if it has no value or leaves its range.
    pub fn shift(self, deal: &Deal, by: f64) -> Result<Deal> {
        let Reading { key, value, .. } = self.read(deal)?;
        self.set(deal, value.ok_or_else(|| refuse(key, "missing", "given, to be moved"))? + by)
    }

    /// The firm's own figure, where that is what the deal quotes.
    fn quoted(self, spec: &DealSpec) -> Self {
        match (self, &spec.firm) {
            (Self::Volatility, Some(firm)) if firm.volatility.is_some() => Self::FirmVolatility,
            _ => self,
        }
    }

    /// The stated rates that this input moves in `spec`, a copy of that of `deal`.
    fn rate_levels<'a>(
        self,
        spec: &'a mut DealSpec,
        deal: &Deal,
    ) -> impl Iterator<Item = &'a mut f64> + use<'a> {
        let fitted = matches!(deal.resolved().rates.dynamics, Dynamics::Flat | Dynamics::HullWhite);
        let with_mean = self == Self::RateAndMean && !fitted;
        spec.rates.iter_mut().flat_map(move |rates| {
            let curve = rates.curve.iter_mut().map(|point| &mut point.rate);
            curve.chain([&mut rates.rate]).chain(with_mean.then_some(&mut rates.mean)).flatten()
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Volatility => "volatility",
            Self::SharePrice => "share_price",
            Self::FirmValue => "firm_value",
            Self::FirmVolatility => "firm_volatility",
            Self::Rate | Self::RateAndMean | Self::ParallelRates => "rates",
            Self::RateVolatility => "rate_volatility",
            Self::Correlation => "correlation",
            Self::Hazard => "hazard",
            Self::Spread => "spread",
            Self::Swaps => "swaps",
            Self::Borrow => "borrow",
            Self::Dividends => "dividends",
            Self::FxRate => "fx",
            Self::Coupon => "coupon",
            Self::ConversionRatio => "conversion_ratio",
            Self::Key(key) => key.dotted(),
        }
    }
}

/// A curve can fall only until some forward variance is zero.
fn share_volatility(deal: &Deal) -> Checked<Reading> {
    let (share, clock) = (deal.spec().share.as_ref(), &mut Clock::new(deal.valuation_date()));
    if let Some(share) = share.filter(|share| !share.options.is_empty()) {
        let quotes = share.options.iter().filter_map(|quote| quote.volatility);
        return Ok(Reading::parallel("share.options[0].volatility", quotes, VOLATILITY));
    }
    let quotes =
        share.map_or(Ok(Vec::new()), |share| share.volatilities(deal.resolved().contract.maturity, clock))?;
    let flat = share.is_some_and(|share| share.volatility_curve.is_empty());
    let key = if flat { "share.volatility" } else { "share.volatility_curve[0].volatility" };
    let mut reading = Reading::parallel(key, quotes.iter().map(|quote| quote.1), VOLATILITY);
    for pair in quotes.windows(2) {
        let (near, far) = (pair[0].0.sqrt(), pair[1].0.sqrt());
        let fall = (pair[1].1 * far - pair[0].1 * near) / (far - near);
        let least = quotes[0].1 - (fall - MARGIN).max(0.0);
        reading.range = reading.range.start().max(least)..=*reading.range.end();
    }
    Ok(reading)
}

/// A curve can fall only until some forward spread is zero.
fn spread(deal: &Deal) -> Reading {
    let credit = deal.spec().credit.as_ref();
    let curve = credit.map_or(&[][..], |credit| &credit.spread_curve);
    let (Underlying::Share(share), false) = (&deal.resolved().underlying, curve.is_empty()) else {
        let in_force = Input::credit(deal) == Some(Input::Spread);
        return Reading::single(
            "credit.spread",
            credit.and_then(|credit| credit.spread).filter(|_| in_force),
            FRACTION,
        );
    };
    let mut reading = Reading::parallel(
        "credit.spread_curve[0].spread",
        curve.iter().filter_map(|point| point.spread),
        FRACTION,
    );
    let falls = share.spread_steps.iter().map(|step| share.spread_steps[0].1 - step.1);
    reading.range = falls.fold(*reading.range.start(), f64::max)..=*reading.range.end();
    reading
}

/// A step for each point or quote of the hazard in force; none under a spread.
fn hazard_steps(deal: &Deal) -> Checked<Vec<(f64, f64)>> {
    let (resolved, clock) = (deal.resolved(), &mut Clock::new(deal.valuation_date()));
    if Input::credit(deal) != Some(Input::Hazard) {
        return Ok(Vec::new());
    }
    let riskless = Credit::hazard(0.0);
    deal.spec().credit.as_ref().unwrap_or(&riskless).hazard_steps(
        resolved.contract.maturity,
        &resolved.rates,
        clock,
    )
}

/// States the moved `steps` in the form that `credit` has, or without any, a hazard of `value`.
fn set_hazards(credit: &mut Credit, value: f64, steps: &[(f64, f64)], deal: &Deal) -> Checked<()> {
    credit.model = Some(CreditModel::Hazard);
    if steps.is_empty() || (credit.hazard_curve.is_empty() && credit.cds.is_empty()) {
        (credit.hazard, credit.hazard_curve, credit.cds) = (Some(value), Vec::new(), Vec::new());
    } else if credit.cds.is_empty() {
        credit.hazard_curve.iter_mut().zip(steps).for_each(|(point, step)| point.hazard = Some(step.1));
    } else if steps.iter().all(|step| step.1 >= 0.0) {
        let spreads = cds::spreads(steps, credit.swap_recovery(), &deal.resolved().rates);
        credit.cds.iter_mut().zip(spreads).for_each(|(quote, spread)| quote.spread = Some(spread));
    } else {
        return Err(refuse("credit.hazard", value, "high enough that credit.cds needs no negative hazard"));
    }
    Ok(())
}

/// The factor only rises, since a dividend often stands at the very threshold of its protection, where the price bends.
fn more_dividends(deal: &Deal) -> Reading {
    let (dated, yearly) = match &deal.resolved().underlying {
        Underlying::Share(share) => (&share.dividends, share.dividend_yield),
        Underlying::Firm(firm) => (&firm.dividends, firm.dividend_yield.max(firm.dividend_yield_converted)),
    };
    // None may come to take the whole price.
    let largest = dated.iter().map(|dividend| dividend.fraction).fold(yearly.max(0.5), f64::max);
    Reading { key: "dividends", value: Some(1.0), range: 1.0..=largest.recip() }
}

/// Every figure that states a dividend.
fn dividends(spec: &mut DealSpec) -> impl Iterator<Item = &mut f64> {
    let of_share = spec.share.iter_mut().map(|share| (vec![&mut share.dividend_yield], &mut share.dividends));
    let of_firm = spec.firm.iter_mut().map(|firm| {
        let flows = [&mut firm.dividend_yield, &mut firm.dividend_yield_converted, &mut firm.dividend_flow];
        (flows.into(), &mut firm.dividends)
    });
    of_share.chain(of_firm).flat_map(|(flows, dated)| {
        let dated = dated.iter_mut().flat_map(|dividend| [&mut dividend.fraction, &mut dividend.amount]);
        flows.into_iter().chain(dated).flatten()
    })
}

/// `None` for a PEPS.
fn conversion_ratio(bond: &Bond) -> Option<Reading> {
    let needs_shares = bond.mandatory.is_some()
        || bond.make_whole.is_some()
        || !bond.resets.is_empty()
        || !bond.conversion_steps.is_empty();
    let (ratio, mut limit) = (bond.ratio_as_stated()?, if needs_shares { POSITIVE } else { AMOUNT });
    // What follows the ratio must stay within its own range.
    if bond.make_whole.is_some() || !bond.conversion_steps.is_empty() {
        (limit.least, limit.most) = (limit.least.max(1e-6 * ratio), limit.most.min(1e6 * ratio));
    }
    Some(Reading::single("bond.conversion_ratio", Some(ratio), limit))
}

impl DealSpec {
    /// This deal's ratio over that of an `other`; one unless both state a ratio or a conversion price.
    pub(crate) fn ratio_over(&self, other: &Self) -> f64 {
        let [own, other] =
            [self, other].map(|spec| spec.bond.as_ref()?.ratio_as_stated().filter(|&ratio| ratio > 0.0));
        own.zip(other).map_or(1.0, |(own, other)| own / other)
    }

    /// Has the make-whole table and the steps follow any change in the ratio since `before`, unless they have been changed too.
    pub(crate) fn follow_ratio_of(&mut self, before: &Self) {
        let factor = self.ratio_over(before);
        if let Some((bond, before)) = self.bond.as_mut().zip(before.bond.as_ref())
            && factor != 1.0
            && (&bond.make_whole, &bond.conversion_steps) == (&before.make_whole, &before.conversion_steps)
        {
            bond.follow_ratio(factor);
        }
    }
}

impl Bond {
    /// The ratio, or the face over the conversion price; `None` for a PEPS.
    pub(super) fn ratio_as_stated(&self) -> Option<f64> {
        self.conversion_ratio.or_else(|| Some(self.face? / self.conversion_price?))
    }

    /// Keeps the make-whole table fixed in parity, and each step in proportion, while the ratio is multiplied by `factor`.
    pub(super) fn follow_ratio(&mut self, factor: f64) {
        for step in &mut self.conversion_steps {
            (step.price, step.ratio) =
                (step.price.map(|price| price / factor), step.ratio.map(|ratio| ratio * factor));
        }
        let Some(table) = self.make_whole.as_mut() else { return };
        table.prices.iter_mut().for_each(|price| *price /= factor);
        table.rows.iter_mut().flat_map(|row| &mut row.shares).for_each(|shares| *shares *= factor);
        // Rounding must not take a limit that was the ratio itself below the new one.
        table.max_ratio = table.max_ratio.map(|most| most * factor * (1.0 + 4.0 * f64::EPSILON));
    }
}
