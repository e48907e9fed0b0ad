//! Which security a firm issues when only it knows its quality: Chemmanur, Nandy and Yan, *A theory
//! of mandatory convertibles*, sections 3 to 5.
//!
//! A firm raises `investment` for a project that pays a high or a low cash flow. It may first
//! deteriorate, which makes the low one certain. Debt and ordinary convertibles signal quality but
//! risk the cost of distress; mandatory convertibles do neither. Nothing is discounted.
//!
//! ```
//! use convertible::closed_form::signalling::{Security, Signalling};
//!
//! let model = Signalling::new([10.0, 200.0], 20.0, 30.0, [0.1, 0.8], 0.7, [0.2, 0.3, 0.5])
//!     .marketing_cost(0.1)
//!     .deterioration(0.3);
//! let equilibrium = model.solve()?.equilibrium.expect("Proposition 2 holds here");
//! assert_eq!(equilibrium.issues.good.security, Security::Debt);
//! assert_eq!(equilibrium.issues.bad.security, Security::Mandatory);
//! # Ok::<(), convertible::Error>(())
//! ```

mod equilibrium;
mod game;

use serde::{Deserialize, Serialize};

pub use self::equilibrium::{ByType, Equilibrium, Issue};
use self::game::Game;
pub use self::game::{FirmType, Security};
use super::checks::{finite, not_negative, positive, unit_interval};
use crate::deal::keys::units::{decimal, money};
use crate::error::{Error, InputError, Result, require};
use crate::roots::root;

const EVERY_TYPE: [FirmType; 3] = [FirmType::Good, FirmType::Medium, FirmType::Bad];

/// The project, the three types of firm, and the costs of each way to raise money.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Signalling {
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "decimal")]
    pub(crate) deterioration: Option<f64>,
    #[serde(deserialize_with = "decimal")]
    deterioration_bad: f64,
    #[serde(deserialize_with = "decimal")]
    low_probability_good: f64,
    #[serde(deserialize_with = "decimal")]
    low_probability: f64,
    #[serde(deserialize_with = "money")]
    high_cash_flow: f64,
    #[serde(deserialize_with = "money")]
    low_cash_flow: f64,
    #[serde(deserialize_with = "money")]
    investment: f64,
    #[serde(deserialize_with = "money")]
    distress_cost: f64,
    #[serde(default, deserialize_with = "money")]
    marketing_cost: f64,
    #[serde(default = "no_limit")]
    max_exchange_ratio: f64,
    #[serde(default = "no_limit", deserialize_with = "money")]
    max_payout: f64,
    priors: Priors,
}

fn no_limit() -> f64 {
    1.0
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Priors {
    #[serde(deserialize_with = "decimal")]
    good: f64,
    #[serde(deserialize_with = "decimal")]
    medium: f64,
    #[serde(deserialize_with = "decimal")]
    bad: f64,
}

/// The regimes and, given `deterioration`, the equilibrium. Without it every option is `None`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SignallingOutcome {
    /// Whether the paper's assumptions hold, with an equilibrium that every type can fund.
    pub feasible: bool,
    /// Why not, one sentence a reason.
    pub violations: Vec<String>,
    /// Figure 4's values of `deterioration`: the least assumed, φ₁, φ₂, φ₃, and the most assumed.
    /// They take no limits on the design, and need not come out in rising order.
    pub regime_bounds: [f64; 5],
    /// The equilibrium under the design's limits; `None` if no proposition's conditions hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equilibrium: Option<Equilibrium>,
    /// The best mandatory convertible if all types pool, whether or not they do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pooled_design: Option<PooledDesign>,
    /// Each type's expected cash flow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub firm_values: Option<ByType<f64>>,
    /// Each type's payoffs if investors know its type.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub revealed_payoffs: Option<ByType<Payoffs>>,
    /// Each type's payoffs if investors keep their priors; the good firm's are (9) and (10).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pooled_payoffs: Option<ByType<Payoffs>>,
    /// The appendix's c₁ to c₁₇, which take no limits on the design.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distress_cost_thresholds: Option<[f64; 17]>,
}

/// The entrepreneur's expected payoff from each security; `None` if it cannot raise the investment.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Payoffs {
    /// Straight debt: (1).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub debt: Option<f64>,
    /// Common shares: (3).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equity: Option<f64>,
    /// An ordinary convertible: (5).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub convertible: Option<f64>,
    /// A mandatory convertible: (7).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mandatory: Option<f64>,
}

/// Proposition 5's design. Its numbers are `None` if it is not `feasible`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PooledDesign {
    /// Whether any cap lets investors break even.
    pub feasible: bool,
    /// The fraction of the shares promised: as high as is allowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exchange_ratio: Option<f64>,
    /// The dividend: as high as is allowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dividend: Option<f64>,
    /// The cap at which investors break even in (8).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cap: Option<f64>,
    /// The good firm's expected payoff: (10).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payoff_good: Option<f64>,
}

impl Signalling {
    /// A model with no marketing cost and no limits on the mandatory convertible's design.
    ///
    /// `cash_flows` are the low and the high one. `low_probabilities` are the chances of the low one
    /// without deterioration, for the good firm (δ) and the others (δ′). `deterioration_bad` is φ′.
    /// `priors` are for the good, the medium and the bad firm.
    pub fn new(
        cash_flows: [f64; 2],
        investment: f64,
        distress_cost: f64,
        low_probabilities: [f64; 2],
        deterioration_bad: f64,
        priors: [f64; 3],
    ) -> Self {
        let [good, medium, bad] = priors;
        Self {
            deterioration: None,
            deterioration_bad,
            low_probability_good: low_probabilities[0],
            low_probability: low_probabilities[1],
            high_cash_flow: cash_flows[1],
            low_cash_flow: cash_flows[0],
            investment,
            distress_cost,
            marketing_cost: 0.0,
            max_exchange_ratio: no_limit(),
            max_payout: no_limit(),
            priors: Priors { good, medium, bad },
        }
    }

    /// Sets φ, the probability that a good or a medium firm deteriorates.
    #[must_use]
    pub fn deterioration(self, deterioration: f64) -> Self {
        Self { deterioration: Some(deterioration), ..self }
    }

    /// Sets ε, the cost of selling a mandatory convertible.
    #[must_use]
    pub fn marketing_cost(self, marketing_cost: f64) -> Self {
        Self { marketing_cost, ..self }
    }

    /// Limits the fraction of the shares that a mandatory convertible may promise.
    #[must_use]
    pub fn max_exchange_ratio(self, max_exchange_ratio: f64) -> Self {
        Self { max_exchange_ratio, ..self }
    }

    /// Limits a mandatory convertible's dividend, as a fraction of the low cash flow.
    #[must_use]
    pub fn max_payout(self, max_payout: f64) -> Self {
        Self { max_payout, ..self }
    }

    /// Finds the regimes and, given `deterioration`, the equilibrium and the design.
    ///
    /// # Errors
    /// If an input is out of range, the types are not ranked, or the priors do not sum to 1. Other
    /// broken assumptions give `feasible: false`.
    pub fn solve(&self) -> Result<SignallingOutcome> {
        self.check()?;
        let regime_bounds = self.regime_bounds()?;
        let game = self.deterioration.map(|deterioration| Game::limited(self, deterioration));
        let equilibrium = game.and_then(|game| game.equilibrium());
        let violations = self.violations(regime_bounds, equilibrium);
        finite(SignallingOutcome {
            feasible: violations.is_empty(),
            violations,
            regime_bounds,
            equilibrium,
            pooled_design: game.map(|game| {
                let Issue { feasible, share_fraction, dividend, cap, payoff, .. } =
                    game.issue(FirmType::Good, (Security::Mandatory, game.outlook(&EVERY_TYPE)));
                PooledDesign { feasible, exchange_ratio: share_fraction, dividend, cap, payoff_good: payoff }
            }),
            firm_values: game.map(|game| ByType::from_fn(|firm| game.value(game.outlook(&[firm])))),
            revealed_payoffs: game.map(|game| ByType::from_fn(|firm| Payoffs::new(&game, firm, &[firm]))),
            pooled_payoffs: game.map(|game| ByType::from_fn(|firm| Payoffs::new(&game, firm, &EVERY_TYPE))),
            distress_cost_thresholds: self
                .deterioration
                .map(|value| Game::unlimited(self, value).thresholds()),
        })
    }

    /// The terms and the payoff when `firm` issues `security`, and investors take it for one of the
    /// types in `belief`: equations (1) to (8).
    ///
    /// # Errors
    /// As [`Signalling::solve`], or if `deterioration` is not set or `belief` is empty.
    pub fn issue(&self, firm: FirmType, security: Security, belief: &[FirmType]) -> Result<Issue> {
        self.check()?;
        let missing = || InputError::new("deterioration", "missing", "given to price a security");
        let game = Game::limited(self, self.deterioration.ok_or_else(missing)?);
        let belief: Vec<_> = EVERY_TYPE.into_iter().filter(|firm| belief.contains(firm)).collect();
        if belief.is_empty() {
            return Err(InputError::new("belief", "empty", "at least one type of firm").into());
        }
        finite(game.issue(firm, (security, game.outlook(&belief))))
    }

    fn regime_bounds(&self) -> Result<[f64; 5]> {
        // Each advantage falls as deterioration rises, so it has one root.
        let where_cost_equals = |threshold: usize| {
            let advantage = |deterioration| {
                let game = Game::unlimited(self, deterioration);
                let (firm, riskier, safer) = game.comparisons()[threshold - 1];
                game.payoff(firm, riskier) - game.payoff(firm, safer)
            };
            root(advantage, 0.0, 1.0 - 1e-12).ok_or_else(|| {
                Error::no_solution(
                    "regime bound",
                    format!("c{threshold} equals distress_cost at no deterioration"),
                )
            })
        };
        let (good, other) = (self.low_probability_good, self.low_probability);
        let at_risk = self.investment - self.low_cash_flow;
        Ok([
            good * self.deterioration_bad / other,
            where_cost_equals(7)?,
            where_cost_equals(11)?,
            where_cost_equals(13)?,
            1.0 - (other - good) * at_risk / (other * (1.0 - good) * self.distress_cost),
        ])
    }

    fn violations(&self, [least, .., most]: [f64; 5], equilibrium: Option<Equilibrium>) -> Vec<String> {
        let mut found = Vec::new();
        let game = Game::limited(self, self.deterioration.unwrap_or(0.0));
        let (worst, investment) = (game.value(game.outlook(&[FirmType::Bad])), self.investment);
        if worst < investment * (1.0 - 1e-12) {
            found.push(format!("the bad firm is worth {worst:.4}, less than the investment of {investment}"));
        }
        let Some(deterioration) = self.deterioration else {
            if least >= most {
                found.push(format!("no deterioration is both above {least:.4} and below {most:.4}"));
            }
            return found;
        };
        if deterioration <= least || deterioration >= most {
            found.push(format!(
                "deterioration is {deterioration}, but is assumed above {least:.4} and below {most:.4}"
            ));
        }
        match equilibrium {
            None => found.push("the conditions of none of Propositions 1 to 4 hold".into()),
            Some(Equilibrium { issues, .. }) => {
                for (name, issue) in [("good", issues.good), ("medium", issues.medium), ("bad", issues.bad)] {
                    match issue.payoff {
                        None => found.push(format!("the {name} firm's security cannot raise the investment")),
                        Some(payoff) if payoff < -1e-12 * investment => {
                            found.push(format!("the {name} firm does better not to invest"));
                        }
                        Some(_) => {}
                    }
                }
            }
        }
        found
    }

    fn check(&self) -> Result<(), InputError> {
        let between = |key, value: f64, (low, high): (f64, f64), names: [&str; 2]| {
            let allowed = format!("above {}{low} and below {}{high}", names[0], names[1]);
            require(key, value, low < value && value < high, &allowed)
        };
        between("deterioration_bad", self.deterioration_bad, (0.0, 1.0), ["", ""])?;
        if let Some(value) = self.deterioration {
            between("deterioration", value, (0.0, self.deterioration_bad), ["", "deterioration_bad, "])?;
        }
        between("low_probability", self.low_probability, (0.0, 1.0), ["", ""])?;
        between(
            "low_probability_good",
            self.low_probability_good,
            (0.0, self.low_probability),
            ["", "low_probability, "],
        )?;
        not_negative("low_cash_flow", self.low_cash_flow)?;
        positive("high_cash_flow", self.high_cash_flow)?;
        let cash_flows = (self.low_cash_flow, self.high_cash_flow);
        between("investment", self.investment, cash_flows, ["low_cash_flow, ", "high_cash_flow, "])?;
        positive("distress_cost", self.distress_cost)?;
        let small = format!("0 or more, and below distress_cost, {}", self.distress_cost);
        require(
            "marketing_cost",
            self.marketing_cost,
            (0.0..self.distress_cost).contains(&self.marketing_cost),
            &small,
        )?;
        unit_interval("max_exchange_ratio", self.max_exchange_ratio)?;
        unit_interval("max_payout", self.max_payout)?;
        let Priors { good, medium, bad } = self.priors;
        positive("priors.good", good)?;
        positive("priors.medium", medium)?;
        positive("priors.bad", bad)?;
        if (good + medium + bad - 1.0).abs() > 1e-8 {
            return Err(InputError::new(
                "priors",
                format!("{good} + {medium} + {bad}"),
                "probabilities that sum to 1",
            ));
        }
        Ok(())
    }
}

impl Payoffs {
    fn new(game: &Game<'_>, firm: FirmType, belief: &[FirmType]) -> Self {
        let of = |security| game.issue(firm, (security, game.outlook(belief))).payoff;
        Self {
            debt: of(Security::Debt),
            equity: of(Security::Equity),
            convertible: of(Security::Convertible),
            mandatory: of(Security::Mandatory),
        }
    }
}
