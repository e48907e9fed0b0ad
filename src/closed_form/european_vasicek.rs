//! A European convertible discount bond when the short rate follows Vasicek's process and is
//! correlated with the firm.
//!
//! Measured in discount bonds of the same maturity the firm is still lognormal (Merton 1973), so
//! Nyborg's (18) holds with that bond's price and the variance of the ratio.

use serde::{Deserialize, Serialize};

use super::black_scholes::BlackScholes;
use super::checks::{finite, not_negative, positive, proper_fraction};
use super::discount_bond::{Exposure, VasicekBond};
use crate::deal::keys::units::{count, decimal, money, rate, volatility};
use crate::error::{InputError, Result, require};

/// The firm, its convertible and the short rate. Amounts are for the whole issue.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct EuropeanVasicek {
    #[serde(deserialize_with = "money")]
    firm_value: f64,
    #[serde(deserialize_with = "money")]
    face: f64,
    #[serde(deserialize_with = "decimal")]
    dilution: f64,
    #[serde(deserialize_with = "volatility")]
    volatility: f64,
    #[serde(deserialize_with = "count")]
    maturity: f64,
    #[serde(default, deserialize_with = "rate")]
    dividend_yield: f64,
    #[serde(default, deserialize_with = "money")]
    senior_principal: f64,
    rates: VasicekRates,
}

/// The short rate of [`VasicekBond`], and its correlation with the firm.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VasicekRates {
    #[serde(deserialize_with = "rate")]
    rate: f64,
    #[serde(deserialize_with = "rate")]
    mean: f64,
    reversion: f64,
    #[serde(deserialize_with = "rate")]
    volatility: f64,
    #[serde(default)]
    risk_price: f64,
    #[serde(default, deserialize_with = "decimal")]
    correlation: f64,
}

impl VasicekRates {
    /// A short rate that starts at `rate`, with no price of risk and no correlation.
    pub fn new(rate: f64, mean: f64, reversion: f64, volatility: f64) -> Self {
        Self { rate, mean, reversion, volatility, risk_price: 0.0, correlation: 0.0 }
    }

    /// Sets the market price of interest-rate risk.
    #[must_use]
    pub fn risk_price(self, risk_price: f64) -> Self {
        Self { risk_price, ..self }
    }

    /// Sets the correlation of the rate's moves with the firm's.
    #[must_use]
    pub fn correlation(self, correlation: f64) -> Self {
        Self { correlation, ..self }
    }
}

/// What each claim on the firm is worth today.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EuropeanVasicekValue {
    /// The convertible's principal.
    pub bond: f64,
    /// The right to convert at maturity.
    pub warrant: f64,
    /// Bond plus warrant.
    pub convertible: f64,
    /// The senior debt; 0 if there is none.
    pub senior_debt: f64,
    /// The shares, with their dividends.
    pub equity: f64,
    /// The default-free price of 1 at maturity.
    pub discount_factor: f64,
    /// The volatility a year of the firm's forward value, averaged over the bond's life.
    pub forward_volatility: f64,
}

impl EuropeanVasicek {
    /// A convertible that is its firm's only debt.
    ///
    /// `dilution` is the fraction of all shares that holders own once they convert, `volatility` is
    /// the firm's, and `maturity` is in years.
    pub fn new(
        firm_value: f64,
        face: f64,
        dilution: f64,
        volatility: f64,
        maturity: f64,
        rates: VasicekRates,
    ) -> Self {
        Self {
            firm_value,
            face,
            dilution,
            volatility,
            maturity,
            dividend_yield: 0.0,
            senior_principal: 0.0,
            rates,
        }
    }

    /// Sets the continuous dividend, as a fraction of the firm's value a year.
    #[must_use]
    pub fn dividend_yield(self, dividend_yield: f64) -> Self {
        Self { dividend_yield, ..self }
    }

    /// Adds senior discount debt that matures with the convertible.
    #[must_use]
    pub fn senior_principal(self, senior_principal: f64) -> Self {
        Self { senior_principal, ..self }
    }

    /// Values every claim on the firm.
    ///
    /// # Errors
    /// If an input is out of range.
    pub fn solve(&self) -> Result<EuropeanVasicekValue> {
        self.check()?;
        let Self { face, maturity, senior_principal, rates, .. } = *self;
        let exposure = Exposure::new(rates.reversion, maturity);
        let variance = self.volatility.powi(2) * maturity
            + 2.0 * rates.correlation * self.volatility * rates.volatility * exposure.integral
            + rates.volatility.powi(2) * exposure.square_integral;
        let discount_factor = self.riskless_bond().solve()?.discount_factor;
        let options = BlackScholes { discount: discount_factor, deviation: variance.abs().sqrt() };
        let assets = self.firm_value * (-self.dividend_yield * maturity).exp();
        let bond = options.subordinated_debt(assets, senior_principal, face);
        let warrant = options.warrant(assets, senior_principal, face, self.dilution);
        finite(EuropeanVasicekValue {
            bond,
            warrant,
            convertible: bond + warrant,
            senior_debt: options.debt(assets, senior_principal),
            equity: self.firm_value - assets + options.call(assets, senior_principal + face) - warrant,
            discount_factor,
            forward_volatility: options.deviation / maturity.sqrt(),
        })
    }

    fn riskless_bond(&self) -> VasicekBond {
        let VasicekRates { rate, mean, reversion, volatility, risk_price, .. } = self.rates;
        VasicekBond::new(rate, mean, reversion, volatility, self.maturity).risk_price(risk_price)
    }

    fn check(&self) -> Result<(), InputError> {
        positive("firm_value", self.firm_value)?;
        positive("face", self.face)?;
        proper_fraction("dilution", self.dilution)?;
        not_negative("volatility", self.volatility)?;
        not_negative("dividend_yield", self.dividend_yield)?;
        not_negative("senior_principal", self.senior_principal)?;
        self.riskless_bond().check("rates.")?;
        require(
            "rates.correlation",
            self.rates.correlation,
            self.rates.correlation.abs() <= 1.0,
            "from -1 to 1",
        )
    }
}
