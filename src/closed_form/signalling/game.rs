//! Each security's break-even terms under a belief, and what a type of firm keeps by issuing it.

use serde::Serialize;

use super::Signalling;

/// What the entrepreneur knows about the firm, and investors do not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FirmType {
    /// Seldom deteriorates, and is seldom unlucky otherwise.
    Good,
    /// Deteriorates as seldom as a good firm, but is more often unlucky.
    Medium,
    /// Deteriorates more often, and is as often unlucky as a medium firm.
    Bad,
}

/// A way to raise the investment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Security {
    /// Straight debt: (1) and (2).
    Debt,
    /// Common shares: (3) and (4).
    Equity,
    /// A callable convertible, forced to convert unless the firm deteriorates: (5) and (6).
    Convertible,
    /// A mandatory convertible of Proposition 5's design: (7) and (8).
    Mandatory,
}

/// A firm's chances, or investors' belief about them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    /// The probability of deteriorating at time 1.
    deterioration: f64,
    /// The probability, seen from time 0, of the high cash flow.
    success: f64,
}

/// A security, priced so that investors with this belief break even.
pub(super) type Offer = (Security, Outlook);

/// The model at one value of the good and medium firms' `deterioration`.
#[derive(Clone, Copy)]
pub(super) struct Game<'a> {
    pub(super) model: &'a Signalling,
    pub(super) deterioration: f64,
    /// The mandatory convertible's exchange ratio and dividend.
    pub(super) exchange_ratio: f64,
    pub(super) dividend: f64,
}

impl<'a> Game<'a> {
    /// The game of section 4, in which nothing limits the mandatory convertible's design.
    pub(super) fn unlimited(model: &'a Signalling, deterioration: f64) -> Self {
        Self { model, deterioration, exchange_ratio: 1.0, dividend: model.low_cash_flow }
    }

    /// The game of section 5, with the design at its limits.
    pub(super) fn limited(model: &'a Signalling, deterioration: f64) -> Self {
        let dividend = model.max_payout * model.low_cash_flow;
        Self { model, deterioration, exchange_ratio: model.max_exchange_ratio, dividend }
    }

    /// The average of these types, weighted by their priors.
    pub(super) fn outlook(&self, types: &[FirmType]) -> Outlook {
        let model = self.model;
        let (mut weight, mut deterioration, mut success) = (0.0, 0.0, 0.0);
        for firm in types {
            let (prior, deteriorates, unlucky) = match firm {
                FirmType::Good => (model.priors.good, self.deterioration, model.low_probability_good),
                FirmType::Medium => (model.priors.medium, self.deterioration, model.low_probability),
                FirmType::Bad => (model.priors.bad, model.deterioration_bad, model.low_probability),
            };
            weight += prior;
            deterioration += prior * deteriorates;
            success += prior * (1.0 - deteriorates) * (1.0 - unlucky);
        }
        Outlook { deterioration: deterioration / weight, success: success / weight }
    }

    /// V, the expected cash flow.
    pub(super) fn value(&self, outlook: Outlook) -> f64 {
        self.model.low_cash_flow + outlook.success * (self.model.high_cash_flow - self.model.low_cash_flow)
    }

    /// V¹, the expected cash flow of a firm that has not deteriorated.
    pub(super) fn surviving_value(&self, outlook: Outlook) -> f64 {
        self.value(Outlook { deterioration: 0.0, success: outlook.success / (1.0 - outlook.deterioration) })
    }

    /// The debt's face, the fraction of the shares, or the mandatory convertible's cap.
    pub(super) fn term(&self, (security, belief): Offer) -> f64 {
        let Signalling { investment, low_cash_flow: low, .. } = *self.model;
        let (fails, survives) = (belief.deterioration, 1.0 - belief.deterioration);
        match security {
            Security::Debt => low + (investment - low) / belief.success,
            Security::Equity => investment / self.value(belief),
            Security::Convertible => (investment - fails * low) / (survives * self.surviving_value(belief)),
            Security::Mandatory => {
                (investment - self.dividend - self.exchange_ratio * fails * (low - self.dividend)) / survives
            }
        }
    }

    /// Whether the firm has enough to honour that term.
    pub(super) fn can_fund(&self, offer: Offer) -> bool {
        self.term(offer)
            <= match offer.0 {
                Security::Debt => self.model.high_cash_flow,
                Security::Equity | Security::Convertible => 1.0,
                Security::Mandatory => self.exchange_ratio * (self.surviving_value(offer.1) - self.dividend),
            }
    }

    /// The entrepreneur's payoff before distress costs, and the probability of distress.
    fn outcome(&self, firm: FirmType, offer: Offer) -> (f64, f64) {
        let (own, term) = (self.outlook(&[firm]), self.term(offer));
        let survives = 1.0 - own.deterioration;
        match offer.0 {
            Security::Debt => (own.success * (self.model.high_cash_flow - term), 1.0 - own.success),
            Security::Equity => (self.value(own) * (1.0 - term), 0.0),
            Security::Convertible => (survives * self.surviving_value(own) * (1.0 - term), own.deterioration),
            Security::Mandatory => {
                let given_up = term / (self.surviving_value(offer.1) - self.dividend);
                let kept = own.deterioration
                    * (1.0 - self.exchange_ratio)
                    * (self.model.low_cash_flow - self.dividend)
                    + survives * (1.0 - given_up) * (self.surviving_value(own) - self.dividend);
                (kept - self.model.marketing_cost, 0.0)
            }
        }
    }

    /// The entrepreneur's expected payoff: (1), (3), (5) or (7). It is continued linearly past what
    /// the firm can fund, as the paper's thresholds are.
    pub(super) fn payoff(&self, firm: FirmType, offer: Offer) -> f64 {
        let (gross, distress) = self.outcome(firm, offer);
        gross - distress * self.model.distress_cost
    }

    /// The type and the two offers that each of c₁ to c₁₇ compares, the riskier offer first.
    pub(super) fn comparisons(&self) -> [(FirmType, Offer, Offer); 17] {
        use FirmType::{Bad, Good, Medium};
        let debt = (Security::Debt, self.outlook(&[Good]));
        let equity = (Security::Equity, self.outlook(&[Bad]));
        let good_convertible = (Security::Convertible, self.outlook(&[Good]));
        let medium_convertible = (Security::Convertible, self.outlook(&[Medium]));
        let partial_pool = (Security::Mandatory, self.outlook(&[Medium, Bad]));
        let full_pool = (Security::Mandatory, self.outlook(&[Good, Medium, Bad]));
        [
            (Medium, debt, medium_convertible),
            (Bad, debt, equity),
            (Good, debt, medium_convertible),
            (Bad, medium_convertible, equity),
            (Good, debt, equity),
            (Medium, medium_convertible, equity),
            (Medium, medium_convertible, partial_pool),
            (Good, debt, full_pool),
            (Medium, debt, partial_pool),
            (Good, debt, partial_pool),
            (Medium, good_convertible, partial_pool),
            (Good, good_convertible, partial_pool),
            (Good, good_convertible, full_pool),
            (Bad, good_convertible, full_pool),
            (Medium, good_convertible, full_pool),
            (Bad, debt, full_pool),
            (Medium, debt, full_pool),
        ]
    }

    /// c₁ to c₁₇: the distress cost that leaves each comparison even.
    pub(super) fn thresholds(&self) -> [f64; 17] {
        self.comparisons().map(|(firm, riskier, safer)| {
            let (riskier, safer) = (self.outcome(firm, riskier), self.outcome(firm, safer));
            (riskier.0 - safer.0) / (riskier.1 - safer.1)
        })
    }
}
