//! A convertible that converts only at maturity: Nyborg, *The use and pricing of convertible
//! bonds*, section 2.
//!
//! Coupons are paid from riskless assets set aside for them, and the rest of the firm is lognormal.
//! Amounts are for the whole issue, in any one unit of money.
//!
//! ```
//! use convertible::closed_form::european::{European, Rank};
//!
//! let value = European::new(300.0, 100.0, 0.3, 0.04, 0.35, 4.0)
//!     .coupons_pv(18.0)
//!     .other_debt(80.0, 12.0, Rank::Senior)
//!     .solve()?;
//! assert!((value.convertible - 102.7081).abs() < 1e-4);
//! # Ok::<(), convertible::Error>(())
//! ```

use serde::{Deserialize, Serialize};

use super::black_scholes::BlackScholes;
use super::checks::{finite, market, not_negative, positive, proper_fraction};
use crate::deal::keys::units::{count, decimal, money, rate, volatility};
use crate::error::{Error, InputError, Result, require};
use crate::roots::root;

/// The firm, its convertible and the market.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct European {
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "money")]
    firm_value: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "money")]
    equity: Option<f64>,
    #[serde(deserialize_with = "money")]
    face: f64,
    #[serde(deserialize_with = "decimal")]
    pub(crate) dilution: f64,
    #[serde(deserialize_with = "rate")]
    rate: f64,
    #[serde(deserialize_with = "volatility")]
    volatility: f64,
    #[serde(deserialize_with = "count")]
    maturity: f64,
    #[serde(default, deserialize_with = "money")]
    coupons_pv: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    other_debt: Option<OtherDebt>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dividends: Option<Dividends>,
    #[serde(default, deserialize_with = "rate")]
    dividend_yield: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct OtherDebt {
    #[serde(deserialize_with = "money")]
    principal: f64,
    #[serde(default, deserialize_with = "money")]
    coupons_pv: f64,
    #[serde(default)]
    rank: Rank,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Dividends {
    #[serde(deserialize_with = "decimal")]
    fraction: f64,
    count: u32,
}

/// Where the other debt stands beside the convertible in a default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Rank {
    /// Paid before the convertible: (14).
    #[default]
    Senior,
    /// Paid after it: (15).
    Junior,
}

/// What each claim on the firm is worth today.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EuropeanValue {
    /// The whole firm, as given or as the equity implies.
    pub firm_value: f64,
    /// The convertible's coupons and principal: (8), (14) or (15).
    pub bond: f64,
    /// The right to convert: (5) or (13).
    pub warrant: f64,
    /// Bond plus warrant: (11), (18) and footnote 8.
    pub convertible: f64,
    /// The other debt with its coupons; 0 if there is none.
    pub other_debt: f64,
    /// The shares, with the dividends that they receive before maturity.
    pub equity: f64,
    /// The change in the convertible per unit change in the equity: (17). `None` where the equity
    /// is worthless and does not move with the firm.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hedge_ratio: Option<f64>,
    /// The firm value at maturity above which holders convert. `None` without dilution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conversion_threshold: Option<f64>,
    /// The warrant if the convertible's principal is set aside too: (12). `None` if the firm cannot
    /// afford that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warrant_if_principal_riskless: Option<f64>,
    /// The warrant if the other debt's principal is set aside too: footnote 5. `None` if there is
    /// no other debt, or the firm cannot afford that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warrant_if_other_debt_riskless: Option<f64>,
}

/// How the firm is divided at maturity, after the last coupons: (1) and Figure 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EuropeanPayoff {
    /// The convertible's principal, as far as the firm can pay it.
    pub bond: f64,
    /// What converting adds.
    pub warrant: f64,
    /// Bond plus warrant.
    pub convertible: f64,
    /// The other debt's principal, as far as the firm can pay it.
    pub other_debt: f64,
    /// What is left for the old shares.
    pub equity: f64,
}

impl European {
    /// A convertible without coupons that is its firm's only debt.
    ///
    /// `dilution` is the fraction of all shares that holders own once they convert. `rate` is
    /// continuously compounded, `volatility` is that of the risky assets, and `maturity` is in years.
    pub fn new(firm_value: f64, face: f64, dilution: f64, rate: f64, volatility: f64, maturity: f64) -> Self {
        Self {
            firm_value: Some(firm_value),
            equity: None,
            face,
            dilution,
            rate,
            volatility,
            maturity,
            coupons_pv: 0.0,
            other_debt: None,
            dividends: None,
            dividend_yield: 0.0,
        }
    }

    /// As [`European::new`], but from the market value of all the shares; the firm's is solved for.
    pub fn from_equity(
        equity: f64,
        face: f64,
        dilution: f64,
        rate: f64,
        volatility: f64,
        maturity: f64,
    ) -> Self {
        Self {
            firm_value: None,
            equity: Some(equity),
            ..Self::new(0.0, face, dilution, rate, volatility, maturity)
        }
    }

    /// Sets the present value, at the riskless rate, of the convertible's coupons.
    #[must_use]
    pub fn coupons_pv(self, coupons_pv: f64) -> Self {
        Self { coupons_pv, ..self }
    }

    /// Adds straight debt that matures with the convertible.
    #[must_use]
    pub fn other_debt(self, principal: f64, coupons_pv: f64, rank: Rank) -> Self {
        Self { other_debt: Some(OtherDebt { principal, coupons_pv, rank }), ..self }
    }

    /// Adds `count` dividends before maturity, each a `fraction` of the risky assets: (18).
    #[must_use]
    pub fn dividends(self, fraction: f64, count: u32) -> Self {
        Self { dividends: Some(Dividends { fraction, count }), ..self }
    }

    /// Adds a continuous dividend, as a fraction of the risky assets a year: footnote 8.
    #[must_use]
    pub fn dividend_yield(self, dividend_yield: f64) -> Self {
        Self { dividend_yield, ..self }
    }

    /// Values every claim on the firm.
    ///
    /// # Errors
    /// If an input is out of range, or the firm is worth no more than the coupons set aside.
    pub fn solve(&self) -> Result<EuropeanValue> {
        self.check()?;
        let options = BlackScholes::new(self.rate, self.volatility, self.maturity);
        let other = self.other();
        let escrow = self.coupons_pv + other.coupons_pv;
        let risky = self.risky_assets(options, escrow)?;
        let claims = self.divide(options, risky * self.retained());
        let warrant_after = |set_aside: f64, other_principal: f64| {
            let rest = risky - set_aside * options.discount;
            (rest > 0.0)
                .then(|| options.warrant(rest * self.retained(), other_principal, self.face, self.dilution))
        };
        finite(EuropeanValue {
            firm_value: self.firm_value.unwrap_or(escrow + risky),
            bond: self.coupons_pv + claims.bond,
            warrant: claims.warrant,
            convertible: self.coupons_pv + claims.convertible,
            other_debt: other.coupons_pv + claims.other_debt,
            equity: self.equity_value(options, risky),
            hedge_ratio: Some(self.hedge_ratio(options, risky)).filter(|ratio| ratio.is_finite()),
            conversion_threshold: (self.dilution > 0.0).then(|| other.principal + self.face / self.dilution),
            // Holders who convert release the principal that was set aside, so it lowers their strike.
            warrant_if_principal_riskless: warrant_after(self.face, other.principal - self.face),
            warrant_if_other_debt_riskless: self
                .other_debt
                .and_then(|debt| warrant_after(debt.principal, 0.0)),
        })
    }

    /// Divides a firm that is worth `firm_value` at maturity.
    ///
    /// # Errors
    /// If an input is out of range.
    pub fn payoff(&self, firm_value: f64) -> Result<EuropeanPayoff> {
        self.check()?;
        not_negative("firm_value", firm_value)?;
        finite(self.divide(BlackScholes::AT_MATURITY, firm_value))
    }

    fn check(&self) -> Result<(), InputError> {
        positive("face", self.face)?;
        proper_fraction("dilution", self.dilution)?;
        market(self.rate, self.volatility, self.maturity)?;
        not_negative("coupons_pv", self.coupons_pv)?;
        not_negative("other_debt.principal", self.other().principal)?;
        not_negative("other_debt.coupons_pv", self.other().coupons_pv)?;
        proper_fraction("dividends.fraction", self.dividends.map_or(0.0, |paid| paid.fraction))?;
        not_negative("dividend_yield", self.dividend_yield)
    }

    fn other(&self) -> OtherDebt {
        self.other_debt.unwrap_or_default()
    }

    /// The fraction of the risky assets that dividends leave in the firm.
    fn retained(&self) -> f64 {
        let dated = self.dividends.map_or(1.0, |paid| (1.0 - paid.fraction).powf(paid.count.into()));
        dated * (-self.dividend_yield * self.maturity).exp()
    }

    fn risky_assets(&self, options: BlackScholes, escrow: f64) -> Result<f64> {
        match (self.firm_value, self.equity) {
            (Some(value), None) => {
                require(
                    "firm_value",
                    value,
                    value > escrow,
                    &format!("above the coupons' present value, {escrow}"),
                )?;
                Ok(value - escrow)
            }
            (None, Some(equity)) => {
                positive("equity", equity)?;
                // Debt takes at most its riskless value, and the warrant at most its share.
                let debt = (self.face + self.other().principal) * options.discount;
                let most = 2.0 * (equity + debt) / (1.0 - self.dilution);
                root(|risky| self.equity_value(options, risky) - equity, 0.0, most).ok_or_else(|| {
                    Error::no_solution("firm value", format!("none gives an equity of {equity}"))
                })
            }
            (Some(_), Some(equity)) => {
                Err(InputError::new("equity", equity, "left out when firm_value is given").into())
            }
            (None, None) => {
                Err(InputError::new("firm_value", "missing", "given, or equity in its place").into())
            }
        }
    }

    /// The claims on the `assets` that stay in the firm until maturity.
    fn divide(&self, options: BlackScholes, assets: f64) -> EuropeanPayoff {
        let OtherDebt { principal, rank, .. } = self.other();
        let (bond, other_debt) = match rank {
            Rank::Senior => {
                (options.subordinated_debt(assets, principal, self.face), options.debt(assets, principal))
            }
            Rank::Junior => {
                (options.debt(assets, self.face), options.subordinated_debt(assets, self.face, principal))
            }
        };
        let warrant = options.warrant(assets, principal, self.face, self.dilution);
        let equity = options.call(assets, principal + self.face) - warrant;
        EuropeanPayoff { bond, warrant, convertible: bond + warrant, other_debt, equity }
    }

    fn equity_value(&self, options: BlackScholes, risky: f64) -> f64 {
        let retained = self.retained();
        risky * (1.0 - retained) + self.divide(options, risky * retained).equity
    }

    fn hedge_ratio(&self, options: BlackScholes, risky: f64) -> f64 {
        let retained = self.retained();
        let delta = |strike| retained * options.call_delta(risky * retained, strike);
        let OtherDebt { principal, rank, .. } = self.other();
        let prior = if rank == Rank::Senior { principal } else { 0.0 };
        let warrant = self.dilution * delta(principal + self.face / self.dilution);
        let bond = delta(prior) - delta(prior + self.face);
        (bond + warrant) / (1.0 - retained + delta(principal + self.face) - warrant)
    }
}
