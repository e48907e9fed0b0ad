//! A deal as equations. Every amount is in points: percent of the whole issue's face in the firm
//! model, and of one bond's face in the share model. The first factor, x, is in points too.

use super::short_rate::RateModel;
use crate::deal::resolved::{Contract, Coupons, Credit, Quote, Resolved, Senior, Underlying};
use crate::pde::{Affine, Equation};

#[derive(Clone, Debug)]
pub(super) struct Model<'a> {
    pub deal: &'a Resolved,
    pub contract: &'a Contract,
    /// The money in one point.
    pub unit: f64,
    /// Today's x.
    pub spot: f64,
    pub volatility: f64,
    pub dividend_yield: f64,
    /// Parity is `dilution · (x − B*)`. In the share model this is the conversion ratio.
    pub dilution: f64,
    /// The same for the most shares that a mandatory gives.
    pub mandatory_dilution: Option<f64>,
    /// False for an issuer who never calls.
    pub callable: bool,
    pub credit: Credit,
    pub firm: Option<FirmModel<'a>>,
    pub rates: RateModel,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FirmModel<'a> {
    pub shares: f64,
    pub dividend_flow: f64,
    pub dividend_yield_converted: f64,
    /// The senior principal, P; zero without senior debt.
    pub principal: f64,
    /// Where the firm fails while the convertible is outstanding.
    pub barrier: f64,
    /// What the convertible gets there.
    pub recovery: f64,
    /// Where the firm fails once the convertible is gone, hP.
    pub senior_barrier: f64,
    pub senior: Option<&'a Senior>,
}

/// What a year pays on `principal`, as a function of the short rate.
pub(super) fn yearly(coupons: &Coupons, principal: f64) -> Affine {
    Affine::new(principal * coupons.fixed, principal * coupons.floating)
}

fn flow(coupons: &Coupons, principal: f64) -> Affine {
    yearly(coupons, if coupons.continuous { principal } else { 0.0 })
}

impl<'a> Model<'a> {
    /// A firm's value or volatility that is quoted through its shares starts as a first guess.
    pub fn new(deal: &'a Resolved) -> Self {
        let contract = &deal.contract;
        let rates = RateModel { law: deal.rates.clone(), parallel_shift: 0.0 };
        match &deal.underlying {
            Underlying::Share(share) => Self {
                deal,
                contract,
                unit: contract.face / 100.0,
                spot: share.price / (contract.face / 100.0),
                volatility: share.volatility,
                dividend_yield: share.dividend_yield,
                dilution: contract.ratio,
                mandatory_dilution: contract.mandatory_ratio,
                callable: true,
                credit: share.credit,
                firm: None,
                rates,
            },
            Underlying::Firm(firm) => {
                let unit = contract.face * firm.count / 100.0;
                let dilution = |ratio: f64| firm.count * ratio / (firm.shares + firm.count * ratio);
                let principal = firm.senior.as_ref().map_or(0.0, |senior| senior.principal / unit);
                let senior_barrier = firm.senior.as_ref().map_or(0.0, |senior| senior.recovery * principal);
                let recovery = 100.0 * firm.recovery.unwrap_or(0.0);
                let (spot, equity) = match firm.value {
                    Quote::Firm(value) => {
                        (value / unit, (value / unit - principal - 100.0).max(0.2 * value / unit))
                    }
                    Quote::Share(price) => {
                        let parity = price * contract.ratio * firm.count / unit;
                        (
                            price * firm.shares / unit + principal + parity.max(100.0),
                            price * firm.shares / unit,
                        )
                    }
                };
                Self {
                    deal,
                    contract,
                    unit,
                    spot,
                    volatility: match firm.volatility {
                        Quote::Firm(volatility) => volatility,
                        Quote::Share(volatility) => volatility * (equity / spot / 0.9).clamp(0.05, 1.0),
                    },
                    dividend_yield: firm.dividend_yield,
                    dilution: dilution(contract.ratio),
                    mandatory_dilution: contract.mandatory_ratio.map(dilution),
                    callable: true,
                    credit: Credit::Hazard { hazard: 0.0, recovery: 0.0, share_drop: 0.0 },
                    firm: Some(FirmModel {
                        shares: firm.shares,
                        dividend_flow: firm.dividend_flow / unit,
                        dividend_yield_converted: firm.dividend_yield_converted,
                        principal,
                        barrier: if firm.recovery.is_some() { principal + recovery } else { senior_barrier },
                        recovery,
                        senior_barrier,
                        senior: firm.senior.as_ref(),
                    }),
                    rates,
                }
            }
        }
    }

    /// The same bond without conversion.
    pub fn straight(&self) -> Self {
        Self { dilution: 0.0, mandatory_dilution: self.mandatory_dilution.map(|_| 0.0), ..self.clone() }
    }

    /// The same deal with an issuer who never calls, if that could be the cheaper policy.
    ///
    /// Under a credit spread a call turns risky cash into riskless shares, so calling whenever it pays
    /// at that moment can raise today's price. The issuer takes the better of the two policies.
    pub fn never_calling(&self) -> Option<Self> {
        let could_gain = self.callable
            && !self.contract.calls.is_empty()
            && self.spread().is_some_and(|spread| spread > 0.0);
        could_gain.then(|| Self { callable: false, ..self.clone() })
    }

    pub fn senior(&self) -> Option<&'a Senior> {
        self.firm.and_then(|firm| firm.senior)
    }

    pub fn principal(&self) -> f64 {
        self.firm.map_or(0.0, |firm| firm.principal)
    }

    /// The least that x can be.
    pub fn barrier(&self) -> f64 {
        self.firm.map_or(0.0, |firm| firm.barrier)
    }

    /// The most cash that the issuer can pay at `x`.
    #[inline(always)]
    pub fn means(&self, x: f64) -> f64 {
        self.firm.map_or(f64::INFINITY, |firm| (x - firm.principal).max(0.0))
    }

    /// The credit spread on the cash part, if that is the credit model.
    pub fn spread(&self) -> Option<f64> {
        match self.credit {
            Credit::Spread(spread) => Some(spread),
            Credit::Hazard { .. } => None,
        }
    }

    /// The default intensity, and the drift that it adds to the share.
    pub fn hazard(&self) -> (f64, f64) {
        match self.credit {
            Credit::Hazard { hazard, share_drop, .. } => (hazard, hazard * share_drop),
            Credit::Spread(_) => (0.0, 0.0),
        }
    }

    /// The convertible's continuous coupon.
    pub fn coupon_flow(&self) -> Affine {
        flow(&self.contract.coupons, 100.0)
    }

    fn senior_flow(&self) -> Affine {
        self.senior().map_or(Affine::default(), |senior| flow(&senior.coupons, self.principal()))
    }

    /// What leaves x each year, apart from the dividend yield.
    pub fn outflow(&self) -> Affine {
        let paid = |firm: FirmModel<'_>| {
            self.coupon_flow().plus(1.0, self.senior_flow()).plus(1.0, firm.dividend_flow.into())
        };
        self.firm.map_or(Affine::default(), paid)
    }

    /// The convertible's equation: Nyborg's (22), or Ayache, Forsyth and Vetzal's with a hazard.
    pub fn bond_equation(&self) -> Equation<'_> {
        let (coupon, hazard) = (self.coupon_flow(), self.hazard().0);
        self.claim_equation(hazard).source(move |x| coupon.plus(hazard, self.on_default(x).into()))
    }

    /// What the holder gets if the hazard strikes at `x`.
    pub fn on_default(&self, x: f64) -> f64 {
        let Credit::Hazard { recovery, share_drop, .. } = self.credit else { return 0.0 };
        let fallen = x * (1.0 - share_drop);
        let mandatory =
            self.mandatory_dilution.map_or(0.0, |most| (most * fallen).min(self.contract.redemption));
        (self.dilution * fallen).max(mandatory).max(100.0 * recovery)
    }

    /// The equation of the part that rides with the convertible: the senior bond while the
    /// convertible is outstanding, or Tsiveriotis and Fernandes's cash-only part.
    pub fn companion_equation(&self) -> Equation<'_> {
        let source = if self.firm.is_some() { self.senior_flow() } else { self.coupon_flow() };
        self.claim_equation(self.spread().unwrap_or(0.0)).source(move |_| source)
    }

    /// The equation of B*, the senior bond once the convertible is gone.
    pub fn senior_equation(&self, firm: &FirmModel<'_>) -> Equation<'_> {
        let coupon = self.senior_flow();
        self.equation(-firm.dividend_yield_converted, coupon.plus(1.0, firm.dividend_flow.into()), 0.0)
            .source(move |_| coupon)
    }

    fn claim_equation(&self, premium: f64) -> Equation<'_> {
        self.equation(self.hazard().1 - self.dividend_yield, self.outflow(), premium)
    }

    /// x drifts at `(r + growth) x − outflow`, and the claim is discounted at `r + premium`.
    fn equation(&self, growth: f64, outflow: Affine, premium: f64) -> Equation<'_> {
        let (volatility, rates) = (self.volatility, &self.rates);
        Equation::new()
            .diffusion(move |x| 0.5 * (volatility * x).powi(2))
            .drift(move |x| Affine::new(growth * x, x).plus(-1.0, outflow))
            .decay(move |_| Affine::new(premium, 1.0))
            .second_diffusion(|y| 0.5 * rates.noise(y).powi(2))
            .second_drift(|y| rates.drift(y))
            .mixed(move |x| rates.law.correlation * volatility * x, |y| rates.noise(y))
    }
}
