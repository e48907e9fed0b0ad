//! Tsiveriotis and Fernandes's cash-only part, which is discounted at the credit spread.

use super::Setting;
use super::convertible::Bounds;
use super::dependent::Dependent;
use super::owner::Owner;
use crate::pde::Equation;
use crate::pde::field::{Field, Jet, Kink};
use crate::pricing::market::BalanceSheet;
use crate::pricing::terms::{Move, Point, ROUNDING};

pub(super) struct CashPart;

impl Dependent for CashPart {
    fn equation<'a>(&self, setting: &'a Setting<'_>) -> Equation<'a> {
        setting
            .equation(setting.now.market.spread_at(setting.now.inside()))
            .source(setting.income(|income| income.risky))
    }

    fn at_barrier(&self, firm: &BalanceSheet<'_>) -> f64 {
        firm.recovery
    }

    fn owner(&self) -> Owner {
        Owner::Holder
    }

    /// Where a call pays cash just below the kink and forces conversion just above, the limit of a short notice
    /// shares the two by the bond's slope in parity, which differs on the two sides.
    fn at_kink(&self, above: f64, bounds: Bounds<'_>, bond: &Field, kink: &Kink, point: Point) -> [f64; 2] {
        let below = Point { parity: point.parity - 10.0 * ROUNDING, ..point };
        let below = bounds.offers.settle(below, f64::INFINITY, 0.0);
        let inside = (2..bond.mesh.rows() - 3).contains(&kink.cell);
        if below.by == Move::Hold || (below.risky - above).abs() < 1e-6 || !inside {
            return [above; 2];
        }
        [[kink.cell - 1, kink.cell - 2], [kink.cell + 2, kink.cell + 3]].map(|rows| {
            let nodes = rows.map(|row| (bond.mesh.x[row], bond.node(row, point.line)));
            let slope = Jet::through([(kink.x, kink.value)].into_iter().chain(nodes), kink.x).slope;
            below.risky + (slope / bounds.offers.parity_per_x).clamp(0.0, 1.0) * (above - below.risky)
        })
    }
}
