//! The same bond on a later day, at the same market.

use super::income::{dividends_passed_through, dividends_within, short_rate};
use crate::deal::input::Input;
use crate::deal::resolved::SAME_TIME;
use crate::deal::roll::Passed;
use crate::deal::{DAY, Date, Deal};
use crate::error::{InputError, Result};
use crate::pricing::solve::Settings;
use crate::pricing::terms::{Detail, Model, Now};

/// A deal on a later day.
#[derive(Clone)]
pub(crate) struct Rolled {
    pub deal: Deal,
    /// What a holder has been paid on the way, in points.
    pub paid: f64,
    pub passed: Passed,
}

impl Deal {
    /// The same bond on a later `date`, at the same market.
    ///
    /// | What | On the later day |
    /// |---|---|
    /// | A term's time in years | It is nearer |
    /// | A curve | A point in years keeps its tenor. A dated one that has passed is left out |
    /// | The closes | Today's price joins them, and all have their dates |
    /// | `credit.hazard_price` | It stays where it was |
    /// | The ratio | Its steps, dividend protection and any reset that is certain have changed it at today's share price |
    /// | Contingent conversion; a floater fixed in advance | They have been tested and fixed at today's market |
    ///
    /// ```
    /// use convertible::Deal;
    ///
    /// let later = Deal::example("us-note")?.roll("2029-07-02".parse()?)?;
    /// assert_eq!(later.get("credit.cds[0].at")?, Some("2031-06-20".to_owned()));
    /// assert_eq!(later.get("share.closes[0].price")?, Some(43.0));
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the deal has no valuation date, `date` is before it, or the bond has ended by then.
    pub fn roll(&self, date: Date) -> Result<Self> {
        Ok(self.rolled_to(date)?.deal)
    }

    pub(crate) fn rolled_to(&self, date: Date) -> Result<Rolled> {
        let undated = || InputError::new("valuation_date", "missing", "given, to roll the deal to a date");
        let today = self.valuation_date().ok_or_else(undated)?;
        if date < today {
            let allowed = format!("no earlier than the deal's own ({today}), which is only rolled forward");
            return Err(InputError::new("valuation_date", date, allowed).into());
        }
        self.rolled_by(today.days_until(date) as u32)
    }

    pub(crate) fn rolled_by(&self, days: u32) -> Result<Rolled> {
        if days == 0 {
            return Ok(Rolled { deal: self.clone(), paid: 0.0, passed: Passed::default() });
        }
        let (model, years) = (Model::new(self.resolved()), f64::from(days) * DAY);
        let has_counts = self.resolved().contract.counts().next().is_some();
        let close = match has_counts {
            true => Some(self.share_price(&Settings::new())?),
            false => Input::SharePrice.read(self)?.value,
        };
        let (mut spec, factor) = (self.stated_after(days, close)?, known_adjustment(&model, years));
        if factor != 1.0 {
            spec.bond.iter_mut().for_each(|bond| bond.multiply_ratio(factor));
        }
        if has_counts {
            let contract = &self.resolved().contract;
            let stepped = contract.ratio_steps.iter().rfind(|step| step.0 <= years + SAME_TIME);
            spec.adjust_closes(factor * stepped.map_or(1.0, |step| step.1 / contract.ratio));
        }
        let (deal, passed) = spec.without_the_past()?;
        let coupons = self.resolved().coupons_lost_by(deal.resolved(), years, short_rate(&model));
        Ok(Rolled { deal, paid: coupons + dividends_passed_through(&model, years), passed })
    }

    /// One share's price: as the deal states it, or else as its firm gives it.
    pub(crate) fn share_price(&self, settings: &Settings) -> Result<f64> {
        let price = match Input::SharePrice.read(self)?.value {
            None => self.price_with(&settings.clone().price_alone().equity(true))?.share_price,
            stated => stated,
        };
        Ok(price.ok_or_else(|| InputError::new("firm.share_price", "missing", "given, to be moved"))?)
    }
}

/// What the ratio is sure to be multiplied by in so many `years`, if the share stays where it is. The last day's
/// dividend has been paid, but its close is still to come. Of the counts, only those of today's close are known.
fn known_adjustment(model: &Model<'_>, years: f64) -> f64 {
    let (market, terms) = (&model.market, &model.terms);
    let has_resets = !model.deal.contract.resets.is_empty();
    let memory = has_resets.then(|| terms.counts.memory(Detail::LEAST)).flatten();
    let met = memory.map_or_else(Vec::new, |memory| memory.met_today(terms.parity_per_x * market.spot));
    let dividends: Vec<_> = dividends_within(model, years).collect();
    let mut multiple = 1.0;
    for date in terms.timeline.dates.iter().take_while(|date| date.time <= years + SAME_TIME) {
        let event = terms.live_at(date.time).event(&Now::on(market, date.time));
        let due: f64 =
            dividends.iter().filter(|dividend| dividend.0 == date.time).map(|dividend| dividend.1).sum();
        let is_met =
            |count| date.time == 0.0 && !met.is_empty() && met.iter().all(|met| met.contains(&count));
        let certain = event.revisions.iter().filter(|revision| {
            date.time < years - SAME_TIME && revision.probability == 1.0 && revision.count.is_none_or(is_met)
        });
        let protection = event.on_dividend.map(|adjustment| (adjustment, due));
        for (adjustment, due) in
            protection.into_iter().chain(certain.map(|revision| (revision.adjustment, 0.0)))
        {
            multiple *= adjustment.apply(multiple * market.spot, multiple, due).factor;
        }
    }
    multiple * (terms.hints.ratio.growth * years).exp()
}
