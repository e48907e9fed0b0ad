//! Which clauses a bond has, and in what order. A new clause is listed here.

use std::sync::Arc;

use super::call::Call;
use super::contingent::Contingent;
use super::conversion::Conversion;
use super::conversion_steps::ConversionSteps;
use super::counts::{Counts, Gate, Pasts};
use super::coupon::Coupon;
use super::coupon_make_whole::CouponsMadeWhole;
use super::default::OnDefault;
use super::notice::{self, Notice, Settlement};
use super::protection::Protection;
use super::put::Put;
use super::redemption::Redemption;
use super::reset::Reset;
use super::takeover::Takeover;
use super::{Counted, Hints, Term, Terms, Timeline};
use crate::deal::resolved::{Contract, Count, Resolved, Right, Window};
use crate::pricing::market::{Hazard, Market};

/// A clause sees the offers of those before it.
#[derive(Default)]
struct Clauses<'a>(Vec<Box<dyn Term + 'a>>);

impl<'a> Clauses<'a> {
    fn with(mut self, terms: impl IntoIterator<Item = impl Term + 'a>) -> Self {
        self.0.extend(terms.into_iter().map(|term| Box::new(term) as Box<dyn Term>));
        self
    }
}

impl<'a> Terms<'a> {
    /// The bond's terms. Without conversion it has none of those that turn on the share. It shares the path states
    /// of the `known` counts if it can.
    pub(super) fn new(
        deal: &'a Resolved,
        market: &Market<'_>,
        counted: Counted,
        pasts: Arc<Pasts>,
        known: Option<&Arc<Counts>>,
    ) -> Self {
        let (contract, converts) = (&deal.contract, counted.conversion);
        let redemption = Redemption::new(contract, market, counted);
        let (per_x, maturity) = (redemption.parity_per_x(), contract.maturity);
        let is_after_close = deal.calendar.is_after_close;
        let ratio_jumps = !contract.resets.is_empty() || !contract.ratio_steps.is_empty();
        let mut counts = Counts::new(
            &deal.calendar,
            pasts,
            market.share_volatility().max(market.widest_volatility()),
            ratio_jumps,
        );
        let mut count = |gate: Gate, trigger: f64, count: Option<Count>, window: Window| {
            let gate = if count?.once { Gate::PutOnce } else { gate };
            Some(counts.add(gate, trigger, count?, window))
        };
        let applies = |right: &&Right| converts || right.count.is_none();
        let calls = contract.calls.iter().enumerate().filter(|call| counted.calls && applies(&call.1));
        let (noticed, latest) =
            (counted.calls && contract.call_notice > 0.0, maturity - contract.call_notice);
        let converts_until =
            contract.conversion.iter().map(|window| window.to).fold(f64::NEG_INFINITY, f64::max);
        let quarter_ends = &deal.calendar.quarter_ends;

        let clauses = Clauses::default()
            .with([Coupon(contract)])
            .with(contract.make_whole.as_ref().filter(|_| converts))
            .with(CouponsMadeWhole::new(contract))
            .with(Conversion::all(contract))
            .with(contract.contingent.filter(|_| converts).map(|terms| Contingent {
                terms,
                maturity,
                quarter_ends,
            }))
            .with(contract.puts.iter().filter(applies).map(|right| Put {
                right,
                count: count(Gate::Put, right.trigger, right.count, right.window),
                has_lapsed_today: is_after_close && right.count.is_some_and(|count| count.once),
            }))
            .with(calls.map(|(index, right)| {
                let count = count(Gate::Call, right.trigger, right.count, right.window);
                Call { right, count, with_notice: noticed.then_some(index), latest }
            }))
            .with(noticed.then(|| Notice::new(contract, market)))
            .with(contract.resets.iter().enumerate().filter(|_| converts).map(|(id, terms)| {
                let count = count(Gate::Reset, terms.trigger, terms.count, terms.window);
                Reset {
                    id,
                    terms,
                    count,
                    at_par: 100.0 / per_x,
                    floor: terms.floor / market.unit,
                    cap: terms.cap.map(|cap| cap / market.unit),
                    is_after_close,
                }
            }))
            .with(protection(contract, market, redemption))
            .with(OnDefault::new(contract, redemption, converts_until))
            .with(market.absorption)
            .with(contract.takeover.map(|terms| Takeover { terms, contract, redemption }))
            .with([redemption]);
        let counts =
            known.filter(|known| counts.are_like(known)).map_or_else(|| Arc::new(counts), Arc::clone);
        let life = Window { from: 0.0, to: market.senior().map_or(maturity, |senior| senior.maturity) };
        let clauses =
            clauses.with([Arc::clone(&counts)]).with(ConversionSteps::new(contract, market, counted));
        let terms = Self::of(clauses, market, Hints::new(maturity, per_x), life);
        Self {
            counts,
            notice_breaks: if noticed { notice::breaks(contract, market) } else { Vec::new() },
            ..terms
        }
    }

    /// The bond's terms once it has been called at `time`, until it settles.
    pub(super) fn called(
        contract: &'a Contract,
        market: &Market<'_>,
        counted: Counted,
        call: &Right,
        time: f64,
    ) -> Self {
        let to = (time + contract.call_notice).min(contract.maturity);
        let (life, redemption) =
            (Window { from: time.min(to.next_down()), to }, Redemption::new(contract, market, counted));
        let clauses = Clauses::default()
            .with([Coupon(contract)])
            .with(CouponsMadeWhole::new(contract).filter(|_| call.make_whole))
            .with([Conversion::throughout(life)])
            .with(protection(contract, market, redemption))
            .with(OnDefault::new(contract, redemption, f64::INFINITY))
            .with(market.absorption)
            .with([Settlement { at: to, price: call.price_at(time), pays_accrued: call.pays_accrued }])
            .with(ConversionSteps::new(contract, market, counted));
        let mut hints = Hints::new(to, redemption.parity_per_x());
        redemption.declare(&mut hints);
        Self::of(clauses, market, hints, life)
    }

    fn of(Clauses(clauses): Clauses<'a>, market: &Market<'_>, mut hints: Hints, life: Window) -> Self {
        clauses.iter().for_each(|clause| clause.declare(&mut hints));
        // A ratio that grows steadily takes the share's price away from x.
        hints.equation_varies |= hints.ratio.growth > 0.0 && market.moves_with_share_price();
        hints.equation_varies |= market.hazard().is_some_and(Hazard::varies);
        let mut by_end: Vec<usize> = (0..clauses.len()).collect();
        by_end.sort_by(|&a, &b| clauses[b].life().to.total_cmp(&clauses[a].life().to));
        let (timeline, parity_per_x) = (Timeline::new(market, &hints, life), hints.parity_per_x);
        Self {
            parity_per_x,
            timeline,
            hints,
            clauses,
            by_end,
            counts: Arc::default(),
            notice_breaks: Vec::new(),
        }
    }
}

fn protection(contract: &Contract, market: &Market<'_>, redemption: Redemption) -> Option<Protection> {
    contract
        .protection
        .filter(|_| redemption.has_shares())
        .map(|terms| Protection::new(terms, market, redemption.parity_per_x()))
}
