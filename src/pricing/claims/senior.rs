//! The senior bond: once the convertible is gone, and beside it.

use super::crossing::Crossing;
use super::dependent::Dependent;
use super::owner::Owner;
use super::senior_jump::SeniorJump;
use super::{Claim, Others, Role, Setting};
use crate::error::Result;
use crate::pde::Equation;
use crate::pde::field::Field;
use crate::pde::jump::Sampler;
use crate::pde::solver::Solver;
use crate::pde::time::Step;
use crate::pricing::market::BalanceSheet;
use crate::pricing::terms::Offers;

/// B*, which sets the conversion value.
pub(super) struct SeniorAlone;

impl Claim for SeniorAlone {
    fn role(&self) -> Role {
        Role::Senior
    }

    fn equation<'a>(&self, setting: &'a Setting<'_>) -> Equation<'a> {
        let Some(firm) = &setting.now.market.firm else { return Equation::new() };
        let coupon = firm.senior_flow();
        setting.now.market.equation_once_converted(setting.now.inside(), firm).source(move |_| coupon)
    }

    fn at_barrier(&self, firm: &BalanceSheet<'_>) -> f64 {
        firm.senior_barrier
    }

    fn step(&self, solver: &mut Solver, step: &Step, _: &Offers, _: Others<'_>) -> Result<()> {
        solver.step(step, None, None)
    }

    fn cross(&self, date: &Crossing<'_>, sampler: &mut Sampler, before: &mut Field) {
        if let Some(jump) = SeniorJump::new(date) {
            sampler.sample(&jump, before);
        }
    }
}

/// The senior bond while the convertible is outstanding. With it, the shares are what is left of the firm.
pub(super) struct SeniorBeside;

impl Dependent for SeniorBeside {
    fn equation<'a>(&self, setting: &'a Setting<'_>) -> Equation<'a> {
        let coupon = setting.now.market.firm.map(|firm| firm.senior_flow()).unwrap_or_default();
        setting.equation(0.0).source(move |_| coupon)
    }

    fn at_barrier(&self, firm: &BalanceSheet<'_>) -> f64 {
        firm.barrier - firm.recovery
    }

    fn owner(&self) -> Owner {
        Owner::SeniorLender
    }
}
