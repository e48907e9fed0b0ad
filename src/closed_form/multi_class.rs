//! Several classes of convertible debt in one firm: Lewis, *Convertible debt: valuation and
//! conversion in complex capital structures*.
//!
//! The classes mature together, pay no coupons, cannot be called, and share a default in
//! proportion to face. The shares pay no dividend, so nobody converts early (Proposition 2).
//! Classes may come in any order, and results keep that order.
//!
//! ```
//! use convertible::closed_form::multi_class::MultiClass;
//!
//! let firm = MultiClass::new(250_000.0, 2_000.0, 0.05, 0.2, 1.0)
//!     .class(50_000.0, 3_000.0)
//!     .class(70_000.0, 1_500.0);
//! let value = firm.solve()?;
//! assert_eq!(value.conversion_thresholds[0].round(), 153_333.0);
//! assert_eq!(value.values[0].round(), 109_043.0);
//! # Ok::<(), convertible::Error>(())
//! ```

use serde::{Deserialize, Serialize};

use super::black_scholes::BlackScholes;
use super::checks::{finite, market, not_negative, positive};
use crate::deal::keys::units::{count, money, rate, volatility};
use crate::error::{InputError, Result};

/// The firm, its classes of convertible debt and the market.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MultiClass {
    #[serde(deserialize_with = "money")]
    pub(crate) firm_value: f64,
    #[serde(deserialize_with = "count")]
    shares: f64,
    #[serde(deserialize_with = "rate")]
    rate: f64,
    #[serde(deserialize_with = "volatility")]
    volatility: f64,
    #[serde(deserialize_with = "count")]
    maturity: f64,
    classes: Vec<Class>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Class {
    #[serde(deserialize_with = "money")]
    face: f64,
    #[serde(deserialize_with = "count")]
    shares: f64,
}

impl Class {
    fn conversion_price(self) -> f64 {
        self.face / self.shares
    }
}

/// What each claim is worth today, and when each class converts. Lists have one entry a class.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MultiClassValue {
    /// The value of each whole class: (9), with its signs corrected.
    pub values: Vec<f64>,
    /// The value of all the existing shares.
    pub equity: f64,
    /// The value of one share.
    pub share_price: f64,
    /// The firm value at maturity above which the class converts: K(l, l) of Proposition 1.
    pub conversion_thresholds: Vec<f64>,
    /// The effective exercise price if no other class converts: K(l, 1).
    pub exercise_prices_alone: Vec<f64>,
    /// The effective exercise price if every class converts: (2).
    pub exercise_prices_together: Vec<f64>,
    /// The classes' indices, from 0, in the order in which a rising firm value converts them: (3).
    pub conversion_order: Vec<usize>,
}

/// How the firm is divided at maturity: (7) and Figure 1.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MultiClassPayoff {
    /// What each class receives.
    pub classes: Vec<f64>,
    /// What the existing shares receive.
    pub equity: f64,
}

impl MultiClass {
    /// A firm with `shares` outstanding, to which [`MultiClass::class`] adds debt.
    ///
    /// `rate` is continuously compounded, `volatility` is the firm's, and `maturity` is in years.
    pub fn new(firm_value: f64, shares: f64, rate: f64, volatility: f64, maturity: f64) -> Self {
        Self { firm_value, shares, rate, volatility, maturity, classes: Vec::new() }
    }

    /// Adds a class by its total `face` and the total new `shares` that it converts into.
    #[must_use]
    pub fn class(mut self, face: f64, shares: f64) -> Self {
        self.classes.push(Class { face, shares });
        self
    }

    /// Values every claim on the firm.
    ///
    /// # Errors
    /// If an input is out of range, or there is no class.
    pub fn solve(&self) -> Result<MultiClassValue> {
        self.check()?;
        let (conversion_order, conversion_thresholds) = self.thresholds();
        let options = BlackScholes::new(self.rate, self.volatility, self.maturity);
        let claims = self.divide(options, self.firm_value);
        let (all_face, all_shares) = self.totals();
        let each = |price: &dyn Fn(Class) -> f64| self.classes.iter().copied().map(price).collect();
        finite(MultiClassValue {
            values: claims.classes,
            equity: claims.equity,
            share_price: claims.equity / self.shares,
            conversion_thresholds,
            exercise_prices_alone: each(&|class| class.conversion_price() * self.shares + all_face),
            exercise_prices_together: each(&|class| class.conversion_price() * all_shares),
            conversion_order,
        })
    }

    /// Divides a firm that is worth `firm_value` at maturity.
    ///
    /// # Errors
    /// If an input is out of range, or there is no class.
    pub fn payoff(&self, firm_value: f64) -> Result<MultiClassPayoff> {
        self.check()?;
        not_negative("firm_value", firm_value)?;
        finite(self.divide(BlackScholes::AT_MATURITY, firm_value))
    }

    /// The firm value at maturity above which `class` gains by converting, if the classes `others`
    /// convert and the rest do not: (1), for any set. Classes are counted from 0.
    ///
    /// # Errors
    /// If an input is out of range, or an index names no class.
    pub fn effective_exercise_price(&self, class: usize, others: &[usize]) -> Result<f64> {
        self.check()?;
        let count = self.classes.len();
        if let Some(index) = others.iter().chain([&class]).find(|&&index| index >= count) {
            return Err(
                InputError::new("class", index, format!("below {count}, the number of classes")).into()
            );
        }
        let price = self.classes[class].conversion_price();
        let claims =
            self.classes.iter().enumerate().map(|(index, other)| {
                if others.contains(&index) { price * other.shares } else { other.face }
            });
        finite(price * self.shares + claims.sum::<f64>())
    }

    fn check(&self) -> Result<(), InputError> {
        positive("firm_value", self.firm_value)?;
        positive("shares", self.shares)?;
        market(self.rate, self.volatility, self.maturity)?;
        if self.classes.is_empty() {
            return Err(InputError::new("classes", "empty", "a list of at least one class"));
        }
        self.classes.iter().enumerate().try_for_each(|(index, class)| {
            positive(&format!("classes[{index}].face"), class.face)?;
            positive(&format!("classes[{index}].shares"), class.shares)
        })
    }

    /// All the face, and all the shares once every class has converted.
    fn totals(&self) -> (f64, f64) {
        self.classes.iter().fold((0.0, self.shares), |sum, class| (sum.0 + class.face, sum.1 + class.shares))
    }

    /// The order of conversion, and each class's threshold.
    fn thresholds(&self) -> (Vec<usize>, Vec<f64>) {
        let price = |index: usize| self.classes[index].conversion_price();
        let mut order: Vec<_> = (0..self.classes.len()).collect();
        order.sort_by(|&a, &b| price(a).total_cmp(&price(b)));
        let mut thresholds = vec![0.0; order.len()];
        let (mut face, mut shares) = (self.totals().0, self.shares);
        for &index in &order {
            thresholds[index] = price(index) * shares + face;
            face -= self.classes[index].face;
            shares += self.classes[index].shares;
        }
        (order, thresholds)
    }

    /// Equation (8): each class is its part of the debt, and calls on shares that later classes dilute.
    fn divide(&self, options: BlackScholes, firm_value: f64) -> MultiClassPayoff {
        let (order, thresholds) = self.thresholds();
        let (all_face, mut shares) = self.totals();
        let debt = options.debt(firm_value, all_face);
        let mut classes = vec![0.0; order.len()];
        let mut lost_a_share = 0.0;
        for &index in order.iter().rev() {
            let class = self.classes[index];
            let call = options.call(firm_value, thresholds[index]);
            classes[index] = debt * class.face / all_face + class.shares * (call / shares - lost_a_share);
            let before = (shares - class.shares).max(self.shares);
            lost_a_share += call * class.shares / (before * shares);
            shares = before;
        }
        MultiClassPayoff { classes, equity: options.call(firm_value, all_face) - self.shares * lost_a_share }
    }
}
