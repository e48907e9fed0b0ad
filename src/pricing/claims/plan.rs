//! The list of claims that a solve steps, and the names by which they read each other.

use super::Claim;
use super::cash_part::CashPart;
use super::convertible::Convertible;
use super::dependent::{Dependent, Following};
use super::senior::{SeniorAlone, SeniorBeside};
use crate::pricing::terms::Model;

/// What a claim is to the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// B*, the senior bond once the convertible is gone. It has its own mesh, and outlives the rest.
    Senior,
    Convertible,
    /// The claim with this index among those that live and end with the convertible.
    Dependent(usize),
}

impl Role {
    /// Its place among the claims that every regime has. B* is not one of them.
    pub fn place(self) -> usize {
        if let Self::Dependent(index) = self { 1 + index } else { 0 }
    }
}

pub(super) struct Plan {
    /// In the order that they step: B* if it is needed, the convertible, and any number of dependent claims.
    pub claims: Vec<Box<dyn Claim>>,
    /// The dependent claims that something reads.
    pub cash_part: Option<Role>,
    pub senior_beside: Option<Role>,
}

impl Plan {
    /// The claims that a price needs; and with `values_shares`, that a firm's shares do.
    pub fn new(model: &Model<'_>, values_shares: bool) -> Self {
        let market = &model.market;
        let has_senior = market.senior().is_some()
            && (values_shares || model.terms.hints.conversion.is_some() || market.absorption.is_some());
        let mut plan = if has_senior { Self::senior_alone() } else { Self::of(Vec::new()) };
        let cash_part = market.spread().map(|_| Role::Dependent(0));
        plan.claims.push(Box::new(Convertible { cash_part }));
        plan.cash_part = cash_part.map(|_| plan.add(&CashPart));
        plan.senior_beside = (has_senior && values_shares).then(|| plan.add(&SeniorBeside));
        plan
    }

    pub fn senior_alone() -> Self {
        Self::of(vec![Box::new(SeniorAlone)])
    }

    fn of(claims: Vec<Box<dyn Claim>>) -> Self {
        Self { claims, cash_part: None, senior_beside: None }
    }

    /// Adds a dependent claim, and gives its name.
    fn add(&mut self, claim: &'static dyn Dependent) -> Role {
        let role = Role::Dependent(self.own().len() - 1);
        self.claims.push(Box::new(Following { claim, role }));
        role
    }

    /// How many claims the regimes share: one if B* is planned.
    pub fn shared(&self) -> usize {
        usize::from(self.claims[0].role() == Role::Senior)
    }

    /// The claims that each regime has for itself.
    pub fn own(&self) -> &[Box<dyn Claim>] {
        &self.claims[self.shared()..]
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::super::owner::Owner;
    use super::super::{Method, Others, Setting, solve_plan};
    use super::*;
    use crate::pde::Equation;
    use crate::pricing::grid::{Layout, Resolution};
    use crate::pricing::market::BalanceSheet;
    use crate::{Deal, Scheme};

    /// The holder's cash, discounted at so much over the short rate.
    struct Cash(f64);

    impl Dependent for Cash {
        fn equation<'a>(&self, setting: &'a Setting<'_>) -> Equation<'a> {
            setting.equation(self.0)
        }

        fn at_barrier(&self, _: &BalanceSheet<'_>) -> f64 {
            0.0
        }

        fn owner(&self) -> Owner {
            Owner::Holder
        }
    }

    /// The bond is sure to be called after a year, and pays 110 at the end of its notice.
    #[test]
    fn any_number_of_claims_follow_the_bond_each_by_its_own_equation() {
        let text = "bond = { face = 100, maturity = 3, redemption = 200, conversion_ratio = 1e-6, call_notice_days = 73, \
                    calls = [{ at = 1, price = 110 }] }\n\
                    share = { price = 80, volatility = 0.3 }\ncredit = { spread = 0.03 }\nrates = { rate = 0.04 }";
        let deal: Deal = text.parse().unwrap();
        let model = Model::new(deal.resolved());
        let mut plan = Plan::new(&model, false);
        let claims =
            [(plan.cash_part.unwrap(), 0.03), (plan.add(&Cash(0.0)), 0.0), (plan.add(&Cash(0.2)), 0.2)];
        let method = Method { scheme: Scheme::Adi, values_shares: false, correlation: 0.0, watcher: None };
        let grid = Layout::new(&model, 0.01).at(Resolution::even(16, 0));
        let check = solve_plan(&Arc::new(plan), &model, &grid, &method, |march| {
            let all = Others::all(&march.finish()?.unknowns, 0);
            for (role, premium) in claims {
                let (got, expected) =
                    (all.field(role).unwrap().node(20, 0), 110.0 * (-1.2 * (0.04_f64 + premium)).exp());
                assert!((got - expected).abs() < 0.005, "{got} against {expected}");
            }
            Ok(())
        });
        check.unwrap();
    }
}
