//! Tsiveriotis and Fernandes's cash-only part, which is discounted at the credit spread.

use super::Setting;
use super::convertible::Bounds;
use super::follower::Follower;
use crate::pde::Equation;
use crate::pde::field::Field;
use crate::pde::lanes::Simd;
use crate::pde::obstacles::{Panel, free_boundary};
use crate::pricing::market::BalanceSheet;
use crate::pricing::terms::{Move, Outcome, ROUNDING};

pub(super) struct CashPart;

impl Follower for CashPart {
    fn equation<'a>(&self, setting: &'a Setting<'_>) -> Equation<'a> {
        setting.equation(setting.now.market.spread().unwrap_or(0.0)).source(|x| setting.income(x).risky)
    }

    fn at_barrier(&self, firm: &BalanceSheet<'_>) -> f64 {
        firm.recovery
    }

    #[inline(always)]
    fn coupon(&self, [_, own]: [f64; 2]) -> f64 {
        own
    }

    #[inline(always)]
    fn on_exit<S: Simd>(
        &self,
        _: S,
        outcome: &Outcome<S::Vector>,
        _: impl FnMut(f64) -> S::Vector,
    ) -> S::Vector {
        outcome.risky
    }

    /// The cash part meets the boundary of a put or a cash call at an angle, so it feels where the boundary lies in its
    /// cell. The last node held therefore continues the free side's slope past the boundary.
    fn refine_boundaries(
        &self,
        bounds: Bounds<'_>,
        bond: &Field,
        old: &[f64],
        panel: &mut Panel,
        lane: usize,
    ) {
        let (offers, mesh, line) = (bounds.offers, &*bond.mesh, panel.first + lane);
        let (x, kinks) = (&mesh.x, bond.kinks[line].all());
        let at = |row: usize| row * mesh.width + lane;
        for cell in (2..mesh.rows() - 3).take_while(|_| offers.any_for_cash()) {
            let held = |row: usize| panel.lower[at(row)].is_finite();
            if held(cell) == held(cell + 1) || kinks.iter().any(|kink| kink.cell == cell) {
                continue;
            }
            let [row, near, next, far] =
                if held(cell) { [0, 1, 2, 3].map(|k| cell + k) } else { [0, 1, 2, 3].map(|k| cell + 1 - k) };
            if held(next) || held(far) {
                continue;
            }
            let point = |row: usize| bounds.point(mesh, row, line);
            let capped = match offers.settle(point(row), bond.node(row, line), -ROUNDING).by {
                Move::Call(_) => true,
                Move::Put => false,
                _ => continue,
            };
            let boundary =
                free_boundary(x, row, near, |row| offers.gap(point(row), bond.node(row, line), capped));
            let slope = (old[mesh.index(next, line)] - old[mesh.index(near, line)]) / (x[next] - x[near]);
            panel.lower[at(row)] += slope * (x[row] - boundary);
            panel.upper[at(row)] = panel.lower[at(row)];
        }
    }
}
