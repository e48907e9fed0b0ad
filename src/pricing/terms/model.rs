//! A deal as a market and terms.

use std::sync::Arc;

use super::{Counted, Event, Now, Offers, Pasts, Terms};
use crate::deal::resolved::Resolved;
use crate::pricing::market::Market;

/// All that one solve needs to know of a deal.
#[derive(Clone)]
pub(crate) struct Model<'a> {
    pub deal: &'a Resolved,
    pub market: Market<'a>,
    pub terms: Arc<Terms<'a>>,
    pub pasts: Arc<Pasts>,
    counted: Counted,
}

impl<'a> Model<'a> {
    pub fn new(deal: &'a Resolved) -> Self {
        let market = Market::new(deal);
        // For a firm both figures are first guesses, which a solve improves on.
        let parity = market.parity_per_x(deal.contract.ratio)
            * deal.calendar.share_price.map_or(market.spot - market.principal(), |price| price / market.unit);
        let pasts = Arc::new(Pasts::new(deal, parity, market.share_volatility()));
        let counted = Counted { calls: true, conversion: true };
        let terms = Arc::new(Terms::new(deal, &market, counted, Arc::clone(&pasts), None));
        Self { deal, terms, market, counted, pasts }
    }

    /// A model that may share this one's path states.
    fn counting<'b>(
        &self,
        deal: &'b Resolved,
        market: Market<'b>,
        counted: Counted,
        pasts: &Arc<Pasts>,
    ) -> Model<'b> {
        let terms = Arc::new(Terms::new(deal, &market, counted, Arc::clone(pasts), Some(&self.terms.counts)));
        Model { deal, terms, market, counted, pasts: Arc::clone(pasts) }
    }

    /// Another deal with these `pasts`, under this model's call policy.
    pub fn for_deal<'b>(&self, deal: &'b Resolved, pasts: &Arc<Pasts>) -> Model<'b> {
        self.counting(deal, Market::new(deal), self.counted, pasts)
    }

    /// This deal after other `pasts`.
    pub fn after(&self, pasts: &Arc<Pasts>) -> Self {
        match self.pasts == *pasts {
            true => self.clone(),
            false => self.counting(self.deal, self.market.clone(), self.counted, pasts),
        }
    }

    /// This deal at another x and volatility.
    pub fn at(&self, spot: f64, volatility: f64) -> Self {
        Self { market: self.market.at(spot, volatility), ..self.clone() }
    }

    /// Hands `work` a sketch of this model, whose calls need no notice. Called bonds are most of a solve's cost.
    pub fn sketch<T>(&self, work: impl FnOnce(Model<'_>) -> T) -> T {
        let mut deal = self.deal.clone();
        deal.contract.call_notice = 0.0;
        work(self.for_deal(&deal, &self.pasts).at(self.market.spot, self.market.volatility))
    }

    /// The bond once the call with the given index has been made at `time`.
    pub fn called(&self, call: usize, time: f64) -> Self {
        let contract = &self.deal.contract;
        let terms = Terms::called(contract, &self.market, self.counted, &contract.calls[call], time);
        Self { terms: Arc::new(terms), ..self.clone() }
    }

    /// This bond without conversion.
    pub fn straight(&self) -> Self {
        self.counting(
            self.deal,
            self.market.clone(),
            Counted { conversion: false, ..self.counted },
            &self.pasts,
        )
    }

    /// The deal under each call policy that could be the issuer's best: calling when it pays, and never.
    ///
    /// Under a credit spread a call turns risky cash into riskless shares, so calling whenever it pays
    /// at that moment can raise today's price. The issuer takes the better of the two policies.
    pub fn call_policies(&self) -> (Self, Option<Self>) {
        let with = |calls: bool| match self.counted.calls == calls {
            true => self.clone(),
            false => {
                self.counting(self.deal, self.market.clone(), Counted { calls, ..self.counted }, &self.pasts)
            }
        };
        let could_gain = !self.deal.contract.calls.is_empty() && self.market.has_cash_part();
        (with(true), could_gain.then(|| with(false)))
    }

    /// Whether the issuer's policy is to call when that pays.
    pub(super) fn may_call(&self) -> bool {
        self.counted.calls
    }

    /// Whether a call takes the cash part away, and so lifts the bond to the call's price at the rates nearby.
    pub fn call_spreads(&self) -> bool {
        let is_riskless = self.market.has_cash_part() && !self.market.has_risky_call_cash();
        self.counted.calls && is_riskless && self.deal.contract.has_instant_cash_call()
    }

    /// The times at which the equation changes, whether or not they lie in the bond's life.
    pub fn new_equations(&self) -> impl Iterator<Item = f64> {
        self.market.knots().chain(self.terms.hints.new_equations())
    }

    /// Years to maturity.
    pub fn maturity(&self) -> f64 {
        self.terms.hints.maturity
    }

    /// One bond's face, in money.
    pub fn face(&self) -> f64 {
        self.deal.contract.face
    }

    /// Today's offers, but for those that need a solve or a count.
    pub fn offers_today(&self) -> Offers {
        let switched_on = self.terms.hints.switch_today == Some(true);
        self.terms.offers(&Now::on(&self.market, 0.0).on_regime(0.0, 0.0, switched_on))
    }

    /// What the terms do today.
    pub fn event_today(&self) -> Event<'_> {
        self.terms.live_at(0.0).event(&Now::on(&self.market, 0.0))
    }

    /// The accrued interest that a buyer pays, in points.
    pub fn accrued(&self) -> f64 {
        self.deal.accrued(self.market.rates.start() + self.market.rates.path(0.0))
    }
}
