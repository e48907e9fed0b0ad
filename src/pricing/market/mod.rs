//! How the two factors move, and what default does.
//!
//! Every amount is in points: percent of the whole issue's face in the firm model, and of one bond's
//! face in the share model. The first factor, x, is in points too.

mod balance_sheet;
mod short_rate;

pub(super) use balance_sheet::BalanceSheet;
pub(super) use short_rate::{RateModel, decayed_time};

use crate::deal::resolved::{Credit, Dividend, Resolved, Senior, Underlying};
use crate::pde::{Affine, Equation};

#[derive(Clone, Debug)]
pub(super) struct Market<'a> {
    /// The money in one point.
    pub unit: f64,
    /// Today's x.
    pub spot: f64,
    pub volatility: f64,
    pub dividend_yield: f64,
    /// The cost of borrowing the share, which lowers its drift as a yield does.
    pub borrow: f64,
    pub dividends: &'a [Dividend],
    pub credit: Credit,
    /// `None` in the share model.
    pub firm: Option<BalanceSheet<'a>>,
    pub rates: RateModel,
    /// What a price gains by being paid at settlement and not today, as a decimal.
    pub to_settlement: f64,
}

impl<'a> Market<'a> {
    /// A firm's value or volatility that is quoted through its shares starts as a first guess.
    pub fn new(deal: &'a Resolved) -> Self {
        let rates = RateModel { law: deal.rates.clone(), parallel_shift: 0.0 };
        let to_settlement = rates.delayed(deal.calendar.settlement, 0.0) - 1.0;
        let (face, ratio) = (deal.contract.face, deal.contract.ratio);
        match &deal.underlying {
            Underlying::Share(share) => Self {
                unit: face / 100.0,
                spot: share.price / (face / 100.0),
                volatility: share.volatility,
                dividend_yield: share.dividend_yield,
                borrow: share.borrow,
                dividends: &share.dividends,
                credit: share.credit,
                firm: None,
                rates,
                to_settlement,
            },
            Underlying::Firm(firm) => {
                let unit = face * firm.count / 100.0;
                let sheet = BalanceSheet::new(firm, unit);
                let (spot, volatility) = sheet.first_guess(unit, ratio);
                Self {
                    unit,
                    spot,
                    volatility,
                    dividend_yield: firm.dividend_yield,
                    borrow: 0.0,
                    dividends: &firm.dividends,
                    credit: Credit::Hazard { hazard: 0.0, recovery: 0.0, share_drop: 0.0 },
                    firm: Some(sheet),
                    rates,
                    to_settlement,
                }
            }
        }
    }

    /// Parity is this times x − B*, for a bond that converts into `ratio` shares. For a firm it is the
    /// dilution: the part of all shares that the whole issue would own.
    pub fn parity_per_x(&self, ratio: f64) -> f64 {
        self.firm.map_or(ratio, |firm| {
            firm.stated.count * ratio / (firm.stated.shares + firm.stated.count * ratio)
        })
    }

    pub fn senior(&self) -> Option<&'a Senior> {
        self.firm.and_then(|firm| firm.stated.senior.as_ref())
    }

    /// The senior principal, P; zero without senior debt.
    pub fn principal(&self) -> f64 {
        self.firm.map_or(0.0, |firm| firm.principal)
    }

    /// The least that x can be.
    pub fn barrier(&self) -> f64 {
        self.firm.map_or(0.0, |firm| firm.barrier)
    }

    /// The issuer can pay no more cash than x less this: −∞ where nothing limits it.
    pub fn prior_claims(&self) -> f64 {
        self.firm.map_or(f64::NEG_INFINITY, |firm| firm.principal)
    }

    /// Whether coupons come out of x. They do not come out of a share's price.
    pub fn pays_coupons(&self) -> bool {
        self.firm.is_some()
    }

    /// `(time, money)` of debt that is repaid out of x.
    pub fn repayments(&self) -> &'a [(f64, f64)] {
        self.firm.map_or(&[], |firm| &firm.stated.repayments)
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

    /// How much faster than the short rate x grows.
    pub fn growth(&self) -> f64 {
        self.hazard().1 - self.dividend_yield - self.borrow
    }

    /// Whether a holder who waits to convert misses something that the shares earn all the time.
    pub fn has_carry(&self) -> bool {
        let firm = self.firm.map(|firm| firm.stated);
        let firm_pays =
            firm.is_some_and(|firm| firm.dividend_flow > 0.0 || firm.dividend_yield_converted > 0.0);
        self.dividend_yield + self.borrow > 0.0 || firm_pays
    }

    /// What leaves x each year apart from the dividend yield, beside a convertible with a continuous `coupon`.
    pub fn outflow(&self, coupon: Affine) -> Affine {
        self.firm.map_or(Affine::default(), |firm| coupon.plus(1.0, firm.outflow()))
    }

    /// The equation, without its source, of a claim that lives as long as the convertible and is discounted
    /// at `premium` over the short rate: Nyborg's (22), or Ayache, Forsyth and Vetzal's with a hazard.
    pub fn equation(&self, coupon: Affine, premium: f64) -> Equation<'_> {
        self.lognormal(self.growth(), self.outflow(coupon), premium)
    }

    /// The same once the convertible is gone.
    pub fn equation_once_converted(&self, firm: &BalanceSheet<'_>) -> Equation<'_> {
        self.lognormal(-firm.stated.dividend_yield_converted, firm.outflow(), 0.0)
    }

    /// x drifts at `(r + growth) x − outflow`, and the claim is discounted at `r + premium`.
    fn lognormal(&self, growth: f64, outflow: Affine, premium: f64) -> Equation<'_> {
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
