//! Weighs a number against its key's usual range, to find one that is likelier to be in another unit.

use super::limits::tidy;
use super::units::{Kind, Unit};

/// What the other bare numbers of a book's column show of its unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shows {
    Nothing,
    /// They are usual only as they are read.
    Own,
    /// They are usual only in another unit.
    Other,
}

impl Unit {
    /// The ratio by which `figure` misses the usual range; 1 within it.
    fn miss(self, figure: f64) -> f64 {
        (self.usual[0] / figure.abs()).max(figure.abs() / self.usual[1]).max(1.0)
    }

    /// What the writer of `figure` may have meant in its place, if that is usual or at least more so. `power` is
    /// the power of ten of any sign that it was read with, which is 0 for a currency. `par` is the money that makes
    /// 100 points.
    pub fn other_reading(self, figure: f64, power: Option<i32>, par: Option<f64>) -> Option<f64> {
        let other = match (self.kind, power) {
            (Kind::Points | Kind::Parity, None) => 100.0 * figure / par?,
            (Kind::Points | Kind::Parity, Some(0)) => figure * par? / 100.0,
            (Kind::Decimal, None | Some(-4)) => {
                // Percent and decimals are the commoner slips, so they are offered unless they miss fivefold.
                let [near, far] = if power.is_none() { [1e-2, 1e-4] } else { [1e4, 1e2] };
                figure * if self.miss(figure * near) < 5.0 { near } else { far }
            }
            (Kind::Decimal, Some(-2)) => figure * 100.0,
            _ => return None,
        };
        // A price that is far from par under both readings is meant to be out of reach.
        let most = self.miss(figure).min(if self.is_percent_of_face() { 2.0 } else { f64::INFINITY });
        let is_likely = self.miss(other) == 1.0 || self.miss(other) < most;
        (is_likely && (other - figure).abs() > 1e-9 * figure.abs()).then_some(other)
    }

    /// What a figure shows of its column's unit, given its [other reading](Self::other_reading).
    pub fn shows(self, figure: f64, other: Option<f64>) -> Shows {
        match (self.miss(figure) == 1.0, other) {
            (true, None) => Shows::Own,
            (false, Some(_)) => Shows::Other,
            _ => Shows::Nothing,
        }
    }

    /// Whether a figure that has another reading must say its unit. `column` is `None` outside a book.
    pub fn needs_sign(self, figure: f64, column: Option<Shows>) -> bool {
        let is_usual = self.miss(figure) == 1.0;
        !(self.bare[0]..=self.bare[1]).contains(&figure.abs())
            || column.is_some_and(|shows| shows == Shows::Other || (shows == Shows::Nothing && !is_usual))
    }

    /// `figure` with a percent sign, to twelve digits unless it is to be `exact`.
    pub fn in_percent(self, figure: f64, exact: bool) -> String {
        let figure = if exact { figure } else { tidy(figure).0 };
        let shifted = format!("{figure}e{}", if self.is_percent_of_face() { 0 } else { 2 });
        format!("{}%", shifted.parse().unwrap_or(figure))
    }
}
