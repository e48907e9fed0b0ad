//! The firm whose shares' volatility is quoted inside a jump.
//!
//! The shares have a kink where the bond is called or converted, so one firm has every volatility between those of
//! the two sides. On a grid their worth steps there too, and the search ends between two firms that are a little apart.

use crate::pde::mesh::Mesh;
use crate::pricing::read::Quantities;

/// Volatilities this near, in their logarithms, count as one. The second is for a firm that is sure to be on a boundary.
const SAME_VOLATILITY: [f64; 2] = [1e-5, 1e-3];

/// Beside a boundary, the shares' volatility is taken to move at most so many times as fast as their price.
const STEEPEST: f64 = 6.0;

/// Two firms' quantities on one grid, each with ln(its shares' volatility over the one quoted). Those differ in sign.
pub(super) struct Bracket(pub [(Quantities, f64); 2]);

impl Bracket {
    /// The firm between them, once they are as near as the `mesh` can bring them. Its shares are worth `equity`, if that
    /// is quoted.
    pub fn at_jump(&self, equity: Option<f64>, mesh: &Mesh) -> Option<Quantities> {
        let [(one, missed), (other, misses)] = self.0;
        let apart = (one.volatility / other.volatility).ln().abs();
        let cells = mesh.cell(one.spot, 0).abs_diff(mesh.cell(other.spot, 0));
        let between = one.extrapolated(missed.exp_m1() / (misses.exp() - missed.exp()), &other);
        let (quantities, is_sure) = match self.on_boundary(equity) {
            Some((ended, error)) => (between.priced_as(&ended, error), error == 0.0),
            None => (between, false),
        };
        (cells <= 1 && apart < SAME_VOLATILITY[usize::from(is_sure)]).then_some(quantities)
    }

    /// If only one of them ends today: that one, which has the boundary's own price. The firm may yet lie on the way there
    /// from the other, and the grid's boundary be as far out again. The figure beside it bounds that error.
    fn on_boundary(&self, equity: Option<f64>) -> Option<(Quantities, f64)> {
        let [(alive, missed), (ended, misses)] = match self.0.map(|end| end.0.is_exercised) {
            [false, true] => self.0,
            [true, false] => [self.0[1], self.0[0]],
            _ => return None,
        };
        let ended = equity.map_or(ended, |equity| ended.at_equity(equity));
        let gap = (alive.price() - ended.price()).abs();
        // The two sides part at the angle that the jump shows.
        let distance = gap / ended.price() / (missed - misses).abs();
        Some((ended, if missed.abs() > STEEPEST * distance { 0.0 } else { 2.0 * gap }))
    }
}

impl Quantities {
    /// The bond a short way along x, where the shares are worth `equity`.
    fn at_equity(mut self, equity: f64) -> Self {
        let own = self.equity.along;
        if own.value > 0.0 && own.slope > 0.0 {
            self.bond.along.value += (equity - own.value) / own.slope * self.bond.along.slope;
            self.parity *= equity / own.value;
        }
        self
    }

    /// With the price of a bond that has `ended`. The values nearby turn on where the grid has the boundary, and that
    /// does not.
    fn priced_as(mut self, ended: &Self, error: f64) -> Self {
        self.bond.along.value = ended.bond.along.value;
        self.hidden[0] = error;
        Self {
            is_exercised: true,
            parity: ended.parity,
            nearby: [self.bond; 2],
            further: [self.bond.along.value; 4],
            ..self
        }
    }
}
