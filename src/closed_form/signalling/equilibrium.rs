//! Which of Propositions 1 to 4 holds, and what each type then issues.

use serde::Serialize;

use super::game::{FirmType, Game, Offer, Security};

/// One value for each type of firm.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ByType<T> {
    /// For the good firm.
    pub good: T,
    /// For the medium firm.
    pub medium: T,
    /// For the bad firm.
    pub bad: T,
}

impl<T> ByType<T> {
    pub(super) fn from_fn(each: impl Fn(FirmType) -> T) -> Self {
        Self { good: each(FirmType::Good), medium: each(FirmType::Medium), bad: each(FirmType::Bad) }
    }
}

/// A security on the terms at which investors break even. A term is `None` if the security has no
/// such term; every term and the payoff are `None` if it is not `feasible`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Issue {
    /// What is issued.
    pub security: Security,
    /// Whether any terms that the firm can honour raise the investment.
    pub feasible: bool,
    /// The debt's face, P_d.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub face: Option<f64>,
    /// The fraction of the shares that investors get, or may get: n_e, n_c or n_m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share_fraction: Option<f64>,
    /// The most that a mandatory convertible's shares may be worth, U_m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cap: Option<f64>,
    /// A mandatory convertible's dividend, D.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dividend: Option<f64>,
    /// The entrepreneur's expected payoff, after distress and marketing costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payoff: Option<f64>,
}

/// The efficient equilibrium.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Equilibrium {
    /// The proposition that describes it, from 1 (all types separate) to 4 (all pool).
    pub proposition: u8,
    /// What each type issues.
    pub issues: ByType<Issue>,
}

impl Game<'_> {
    pub(super) fn issue(&self, firm: FirmType, offer: Offer) -> Issue {
        let (security, feasible, term) = (offer.0, self.can_fund(offer), self.term(offer));
        let of = |kind, value| (feasible && security == kind).then_some(value);
        Issue {
            security,
            feasible,
            face: of(Security::Debt, term),
            share_fraction: of(Security::Equity, term)
                .or(of(Security::Convertible, term))
                .or(of(Security::Mandatory, self.exchange_ratio)),
            cap: of(Security::Mandatory, term),
            dividend: of(Security::Mandatory, self.dividend),
            payoff: feasible.then(|| self.payoff(firm, offer)),
        }
    }

    /// The equilibrium whose conditions in the appendix hold, if any does. The order of φ₁, φ₂ and
    /// φ₃ is not guaranteed, so the conditions decide and the bounds do not.
    pub(super) fn equilibrium(&self) -> Option<Equilibrium> {
        let (thresholds, cost) = (self.thresholds(), self.model.distress_cost);
        let between = |below: &[usize], above: &[usize]| {
            below.iter().all(|n| thresholds[n - 1] <= cost) && above.iter().all(|n| cost <= thresholds[n - 1])
        };
        // At a boundary Figure 4 gives the later proposition.
        let conditions = [
            (4, between(&[8, 13], &[])),
            (3, between(&[11], &[12, 13])),
            (2, between(&[7, 9], &[8, 10, 11])),
            (1, between(&[1, 2, 4], &[3, 5, 6, 7, 8])),
        ];
        let (proposition, _) =
            conditions.into_iter().find(|&(number, holds)| holds && self.is_stable(number))?;
        let issues = ByType::from_fn(|firm| self.issue(firm, self.strategy(proposition, firm)));
        Some(Equilibrium { proposition, issues })
    }

    fn strategy(&self, proposition: u8, firm: FirmType) -> Offer {
        use FirmType::{Bad, Good, Medium};
        let (security, belief): (_, &[_]) = match (proposition, firm) {
            (1 | 2, Good) => (Security::Debt, &[Good]),
            (1, Medium) => (Security::Convertible, &[Medium]),
            (1, Bad) => (Security::Equity, &[Bad]),
            (3, Good) => (Security::Convertible, &[Good]),
            (2 | 3, _) => (Security::Mandatory, &[Medium, Bad]),
            _ => (Security::Mandatory, &[Good, Medium, Bad]),
        };
        (security, self.outlook(belief))
    }

    /// Whether no type gains by copying another, or by selling shares at a bad firm's price. The
    /// proofs take the second for granted, but it can fail unless marketing is nearly free.
    fn is_stable(&self, proposition: u8) -> bool {
        let rounding = 1e-12 * self.model.high_cash_flow;
        let shares =
            Some((Security::Equity, self.outlook(&[FirmType::Bad]))).filter(|&offer| self.can_fund(offer));
        super::EVERY_TYPE.into_iter().all(|firm| {
            let own = self.payoff(firm, self.strategy(proposition, firm));
            let copies = super::EVERY_TYPE.map(|other| self.strategy(proposition, other));
            copies.into_iter().chain(shares).all(|offer| self.payoff(firm, offer) <= own + rounding)
        })
    }
}
