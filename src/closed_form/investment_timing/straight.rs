//! The firm without a convertible: sections 2.1 and 2.2.

use super::band::{Band, Claim, Market, root_onward};
use super::{Claims, Growth};

/// A firm with straight debt, whose coupon may be zero, and perhaps an option to grow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct StraightFirm {
    pub market: Market,
    pub coupon: f64,
    /// The last stage, with no option left, as a function of the EBIT after any growth.
    pub mature: Band,
    /// The option, and the stage that ends when it is used.
    pub growing: Option<(Growth, Band)>,
}

impl StraightFirm {
    pub fn mature(market: Market, coupon: f64) -> Option<Self> {
        let equity = market.equity(coupon, f64::INFINITY, 0.0)?;
        Some(Self {
            market,
            coupon,
            mature: Band::new(market, equity, 0.0, coupon, Claims::NONE),
            growing: None,
        })
    }

    /// Gives this mature firm an option to grow, and solves (13)–(16).
    pub fn with_growth(self, growth: Growth) -> Option<Self> {
        let Self { market, coupon, .. } = self;
        let investing_at = |ebit| -> Option<(Claim, f64)> {
            let (payoff, slope) = self.grown_equity(growth, ebit);
            let equity = market.equity(coupon, ebit, payoff)?;
            Some((equity, slope - equity.final_slope()))
        };
        let threshold = if coupon == 0.0 {
            market.first_best(growth)
        } else {
            let break_even = self.mature.equity.ebit_worth(growth.cost * (1.0 + 1e-6))? / growth.multiple;
            root_onward(|ebit| Some(investing_at(ebit)?.1), break_even, 2.0, 0.0)?
        };
        let top = self.mature.claims(growth.multiple * threshold);
        let band = Band::new(market, investing_at(threshold)?.0, 0.0, coupon, top);
        Some(Self { growing: Some((growth, band)), ..self })
    }

    /// The old shares' value on investing at `ebit` (12), and its slope.
    fn grown_equity(&self, growth: Growth, ebit: f64) -> (f64, f64) {
        let (value, slope) = self.mature.equity.value_and_slope(growth.multiple * ebit);
        (value - growth.cost, growth.multiple * slope)
    }

    /// The stage that the firm starts in.
    pub fn band(&self) -> &Band {
        self.growing.as_ref().map_or(&self.mature, |(_, band)| band)
    }

    /// Equity and its slope.
    pub fn equity(&self, ebit: f64) -> (f64, f64) {
        let equity = &self.band().equity;
        match self.growing {
            Some((growth, _)) if ebit >= equity.high => self.grown_equity(growth, ebit),
            _ if ebit <= equity.low => (0.0, 0.0),
            _ => equity.value_and_slope(ebit),
        }
    }

    /// The EBIT at which equity is worth `value` > 0.
    pub fn ebit_worth(&self, value: f64) -> Option<f64> {
        match self.growing {
            Some((growth, band)) if value >= band.equity.value(band.equity.high) => {
                Some(self.mature.equity.ebit_worth(value + growth.cost)? / growth.multiple)
            }
            _ => self.band().equity.ebit_worth(value),
        }
    }

    pub fn claims(&self, ebit: f64) -> Claims {
        match self.growing {
            Some((growth, band)) if ebit >= band.equity.high => {
                self.mature.claims(growth.multiple * ebit).less(growth.cost)
            }
            _ => self.band().claims(ebit),
        }
    }
}
