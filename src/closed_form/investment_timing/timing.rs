//! The model's results.

use serde::Serialize;

use super::Order;
use super::equilibrium::{Equilibrium, Policy};
use super::retirement::Retirement;
use crate::closed_form::checks::positive;
use crate::closed_form::perpetual::all_finite;
use crate::error::{Error, InputError, Result};

/// The value of each claim on the firm at one level of EBIT, in money.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Claims {
    /// The present shareholders' equity, net of what they raise to invest or to call.
    pub equity: f64,
    /// The convertible.
    pub convertible: f64,
    /// The straight bond.
    pub straight_debt: f64,
}

impl Claims {
    pub(super) const NONE: Self = Self { equity: 0.0, convertible: 0.0, straight_debt: 0.0 };

    /// The claims once shareholders have paid `amount`.
    pub(super) fn less(self, amount: f64) -> Self {
        Self { equity: self.equity - amount, ..self }
    }
}

/// When the firm defaults, invests and retires its convertible, and what each claim is worth today.
///
/// Thresholds are levels of the EBIT before growth, in money a year; one that the firm does not
/// have is `None`. If today's EBIT is past a threshold, the event happens today.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// Whether nobody gains by converting, calling or investing elsewhere. If somebody does, the
    /// figures value the paper's policy, which is then no equilibrium.
    pub feasible: bool,
    /// Who would act otherwise, and where.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The order of events, if the firm has both a convertible and an option to grow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Order>,
    /// The straight coupon, given or solved for, in money a year.
    pub straight_coupon: f64,
    /// The convertible's coupon, given or solved for, in money a year.
    pub convertible_coupon: f64,
    /// Where shareholders default before anything else has happened, x_d.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub default_threshold: Option<f64>,
    /// Where they invest, x*.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub investment_threshold: Option<f64>,
    /// Where they would invest without debt (4).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_best_threshold: Option<f64>,
    /// Where they default just after investing, x_d,i.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub default_threshold_after_investment: Option<f64>,
    /// Where holders convert together of their own accord, x_c; `None` if they are called first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conversion_threshold: Option<f64>,
    /// Where the last holder would convert once all others had (A.1). Given for a bond without a
    /// call, when conversion leaves no option to grow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marginal_conversion_threshold: Option<f64>,
    /// Where a callable bond is retired, x_l: the conversion threshold if holders move first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call_threshold: Option<f64>,
    /// The call price of the whole issue, in money.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call_price: Option<f64>,
    /// The convertible's shares for each other share when it is retired: η, or η_i after investment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shares_on_conversion: Option<f64>,
    /// The claims at today's EBIT. They are written beside the other keys.
    #[serde(flatten)]
    pub claims: Claims,
    #[serde(skip)]
    pub(super) equilibrium: Equilibrium,
}

fn unfunded(ebit: f64) -> Error {
    Error::no_solution("valuation", format!("new shares cannot pay for the investment at an EBIT of {ebit}"))
}

impl Timing {
    pub(super) fn new(equilibrium: Equilibrium) -> Result<Self> {
        let Equilibrium { firm, bond, .. } = equilibrium;
        let (first, straight) = (equilibrium.band().equity, bond.after);
        let multiple = firm.growth.map_or(1.0, |growth| growth.multiple);
        let straight_investment = straight.growing.map(|(_, band)| band.equity.high);
        // The game that retires the bond, and the factor on the EBIT while it is played.
        let (order, investment_threshold, game): (_, _, Option<(Retirement, f64)>) = match &equilibrium.policy
        {
            Policy::Straight => (None, straight_investment, None),
            Policy::Retire(game) => {
                let threshold = straight_investment.map(|threshold| threshold.max(first.high));
                (firm.growth.map(|_| Order::RetireFirst), threshold, Some((**game, 1.0)))
            }
            Policy::Invest(investment) => {
                let game = investment.game_from(firm.ebit).ok_or_else(|| unfunded(firm.ebit))?;
                (Some(Order::InvestFirst), Some(first.high), Some((game, multiple)))
            }
        };
        let invested =
            game.filter(|_| order == Some(Order::InvestFirst)).map_or(straight.mature, |game| game.0.band);
        let retired = game.map(|(game, factor)| game.threshold() / factor);
        let marginal = game
            .filter(|(game, _)| bond.call_price.is_none() && game.bond.after.growing.is_none())
            .and_then(|(game, factor)| Some(game.bond.marginal_threshold()? / factor));
        let reachable = |threshold: f64| (threshold > 0.0).then_some(threshold);
        let reason = equilibrium.deviation();
        let mut timing = Self {
            feasible: reason.is_none(),
            reason,
            order,
            straight_coupon: firm.straight_coupon,
            convertible_coupon: firm.convertible_coupon,
            default_threshold: reachable(first.low),
            investment_threshold,
            first_best_threshold: firm.growth.map(|growth| straight.market.first_best(growth)),
            default_threshold_after_investment: firm.growth.and(reachable(invested.equity.low / multiple)),
            conversion_threshold: retired.filter(|_| game.is_some_and(|game| !game.0.called)),
            marginal_conversion_threshold: marginal,
            call_threshold: bond.call_price.and(retired),
            call_price: bond.call_price,
            shares_on_conversion: game.map(|game| game.0.bond.ratio),
            claims: Claims::NONE,
            equilibrium,
        };
        all_finite([Some(first.low), investment_threshold, retired, marginal].into_iter().flatten())?;
        timing.claims = timing.claims_at(firm.ebit)?;
        Ok(timing)
    }

    /// The claims if the EBIT were `ebit` today, with the same call price and order of events.
    ///
    /// # Errors
    /// [`Error::Input`] unless `ebit` is positive.
    pub fn claims_at(&self, ebit: f64) -> Result<Claims> {
        checked(ebit, |ebit| self.equilibrium.claims(ebit))
    }

    /// The claims if the firm invested at `ebit`, best or not, with any convertible outstanding.
    ///
    /// The equity is E(x*) of (12) and (38): the payoff whose best stopping level is
    /// `investment_threshold` when the firm invests first.
    ///
    /// # Errors
    /// [`Error::Input`] unless `ebit` is positive and the firm can grow; [`Error::NoSolution`] if
    /// all the shares would be worth less than the cost.
    pub fn claims_on_investing(&self, ebit: f64) -> Result<Claims> {
        let missing = || InputError::new("growth", "missing", "given to value an investment");
        let project = self.equilibrium.project().ok_or_else(missing)?;
        checked(ebit, |ebit| {
            let grown = project.growth.multiple * ebit;
            let claims = match self.equilibrium.policy {
                Policy::Straight => project.bond.after.claims(grown),
                _ => project.game_at(ebit)?.claims(grown),
            };
            Some(claims.less(project.growth.cost)).filter(|claims| claims.equity >= 0.0)
        })
    }
}

fn checked(ebit: f64, claims: impl Fn(f64) -> Option<Claims>) -> Result<Claims> {
    positive("ebit", ebit)?;
    let claims = claims(ebit).ok_or_else(|| unfunded(ebit))?;
    all_finite([claims.equity, claims.convertible, claims.straight_debt])?;
    Ok(claims)
}
