//! Tsiveriotis and Fernandes's cash-only part, which is discounted at the credit spread.
//!
//! It meets each boundary of the convertible at an angle, so it feels where in its cell the boundary lies.
//! Holding only the nodes would cost an error of first order. So each boundary is a corner.

use super::Setting;
use super::convertible::Bounds;
use super::follower::Follower;
use super::owner::Owner;
use crate::pde::Equation;
use crate::pde::corner::{Corner, Hold, sharp_free_boundary};
use crate::pde::field::{Field, Jet, Kink};
use crate::pde::obstacles::Panel;
use crate::pricing::market::BalanceSheet;
use crate::pricing::terms::{Move, Point, ROUNDING};

/// It jumps at a boundary if it is further from its value there than this many cells' change, and this many points.
const JUMP: [f64; 2] = [6.0, 0.1];

pub(super) struct CashPart;

impl Follower for CashPart {
    fn equation<'a>(&self, setting: &'a Setting<'_>) -> Equation<'a> {
        setting
            .equation(setting.now.market.spread().unwrap_or(0.0))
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

    fn add_free_corners(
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
        let mut cell = 2;
        while let Some(found) = (cell..mesh.rows() - 3)
            .find(|&cell| panel.lower[at(cell)].is_finite() != panel.lower[at(cell + 1)].is_finite())
        {
            cell = found + 1;
            let held = |row: usize| panel.lower[at(row)].is_finite();
            let [row, near, next, far] =
                [0, 1, 2, 3].map(|k| if held(found) { found + k } else { found + 1 - k });
            if held(next) || held(far) || kinks.iter().any(|kink| kink.cell.abs_diff(found) <= 1) {
                continue;
            }
            let point = |row: usize| bounds.point(mesh, row, line);
            let capped = offers.settle(point(row), bond.node(row, line), -2.0 * ROUNDING).by.is_call();
            let gap = |row| offers.gap(point(row), bond.node(row, line), capped);
            let Some(boundary) = sharp_free_boundary(x, row, near, gap) else { continue };
            let (inner, place) = (2 * row - near, offers.point(mesh, boundary, line, 0.0));
            let outcome = if capped { offers.cap(place) } else { offers.floor(place) };
            let past = (boundary - x[row]) * (x[row] - x[near]) > 0.0;
            // Just after a date the cash part still jumps here. Tying it to the boundary would move the jump a cell.
            let [own, beyond] = [next, far].map(|row| old[mesh.index(row, line)]);
            let jumps = (own - outcome.risky).abs() > JUMP[0] * (beyond - own).abs() + JUMP[1];
            if outcome.by == Move::Hold || past && !held(inner) || jumps {
                continue;
            }
            if past {
                (panel.lower[at(row)], panel.upper[at(row)]) = (f64::NEG_INFINITY, f64::INFINITY);
                cell += 1;
            }
            let (id, own) = (Corner::FREE, if past { inner } else { near });
            let (cell, x, value) = (row.min(own), boundary, outcome.risky);
            Corner { id, lane, cell, x, value, leap: 0.0, hold: Hold::Exactly }.insert_in(&mut panel.corners);
        }
    }
}
