//! The normal distribution, and options on an asset that is lognormal at maturity.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// The standard normal distribution function.
pub(crate) fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// `exp(log_scale) · N(x)`, also where the first factor overflows and the second underflows, as
/// they do in a barrier's reflection at low volatility.
pub(crate) fn scaled_cdf(log_scale: f64, x: f64) -> f64 {
    let log_cdf = if x > -37.0 {
        normal_cdf(x).ln()
    } else {
        let y = 1.0 / (x * x);
        let mills_series = 1.0 - y * (1.0 - 3.0 * y * (1.0 - 5.0 * y * (1.0 - 7.0 * y)));
        -0.5 * (x * x + TAU.ln()) + (mills_series / -x).ln()
    };
    (log_scale + log_cdf).exp()
}

/// European claims on an asset that pays nothing out. With a payout, pass what is left of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlackScholes {
    /// Today's value of 1 paid at maturity.
    pub(crate) discount: f64,
    /// The standard deviation of the logarithm of the asset at maturity.
    pub(crate) deviation: f64,
}

impl BlackScholes {
    /// The claims at maturity itself, where each is worth its payoff.
    pub(crate) const AT_MATURITY: Self = Self { discount: 1.0, deviation: 0.0 };

    pub(crate) fn new(rate: f64, volatility: f64, maturity: f64) -> Self {
        Self { discount: (-rate * maturity).exp(), deviation: volatility * maturity.sqrt() }
    }

    /// d₁ and d₂, which are infinite where the outcome is certain.
    fn distances(self, asset: f64, strike: f64) -> (f64, f64) {
        let moneyness = (asset / (strike * self.discount)).ln();
        let middle = moneyness / self.deviation;
        // 0/0 is a tie, which any finite distance values rightly.
        let middle = if middle.is_nan() { 0.0 } else { middle };
        (middle + 0.5 * self.deviation, middle - 0.5 * self.deviation)
    }

    /// Today's value of max(asset − strike, 0).
    pub(crate) fn call(self, asset: f64, strike: f64) -> f64 {
        let (d1, d2) = self.distances(asset, strike);
        let value = asset * normal_cdf(d1) - strike * self.discount * normal_cdf(d2);
        // Not `max`, which would hide a NaN.
        if value < 0.0 { 0.0 } else { value }
    }

    /// `exp(log_scale)` calls; see [`scaled_cdf`].
    pub(crate) fn scaled_call(self, log_scale: f64, asset: f64, strike: f64) -> f64 {
        let (d1, d2) = self.distances(asset, strike);
        asset * scaled_cdf(log_scale, d1) - strike * self.discount * scaled_cdf(log_scale, d2)
    }

    /// The call's derivative in the asset, N(d₁).
    pub(crate) fn call_delta(self, asset: f64, strike: f64) -> f64 {
        normal_cdf(self.distances(asset, strike).0)
    }

    /// Today's value of min(asset, face): Merton's risky discount bond.
    pub(crate) fn debt(self, asset: f64, face: f64) -> f64 {
        let (d1, d2) = self.distances(asset, face);
        asset * normal_cdf(-d1) + face * self.discount * normal_cdf(d2)
    }

    /// Today's value of a bond of `face` that is paid after `prior` of other debt.
    pub(crate) fn subordinated_debt(self, asset: f64, prior: f64, face: f64) -> f64 {
        // Subtract the smaller pair, so that rounding stays small beside the result.
        if asset > prior * self.discount {
            self.debt(asset, prior + face) - self.debt(asset, prior)
        } else {
            self.call(asset, prior) - self.call(asset, prior + face)
        }
    }

    /// Today's value of the right to give up `face` for the fraction `dilution` of what is left of
    /// the asset after `other` debt.
    pub(crate) fn warrant(self, asset: f64, other: f64, face: f64, dilution: f64) -> f64 {
        self.call(dilution * asset, dilution * other + face)
    }
}

#[cfg(test)]
mod tests {
    use super::{BlackScholes, normal_cdf, scaled_cdf};

    #[test]
    fn the_tail_series_agrees_with_erfc_where_both_work() {
        let direct = 600f64.exp() * normal_cdf(-37.2);
        assert!((scaled_cdf(600.0, -37.2) / direct - 1.0).abs() < 1e-11);
    }

    #[test]
    fn certain_outcomes_are_worth_their_payoff() {
        for (asset, strike) in [(3.0, 2.0), (2.0, 3.0), (2.0, 2.0), (0.0, 0.0), (0.0, 1.0), (1.0, 0.0)] {
            assert_eq!(BlackScholes::AT_MATURITY.call(asset, strike), f64::max(asset - strike, 0.0));
            assert_eq!(BlackScholes::AT_MATURITY.debt(asset, strike), f64::min(asset, strike));
        }
    }
}
