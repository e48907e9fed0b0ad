//! The quotes to which a share's model is fitted, and what the fit gives.

use super::{Dividend, Exchange};

/// What is still to be fitted. A [`Deal`](crate::Deal) has none left.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Targets {
    /// In order of time. Without any the volatility is as stated.
    pub options: Vec<OptionQuote>,
    /// Whether a hazard that follows the share is to keep its swaps matched.
    pub has_swaps: bool,
    /// The share's price beside those quotes, in the bond's money. A scenario leaves it behind.
    pub price: f64,
    /// The years that the fit covers, and the dividends in them. They may pass the bond's maturity.
    pub horizon: f64,
    pub dividends: Vec<Dividend>,
    /// The times at which the volatility or the hazard could step, even if it is flat. The fit has a level at each, so that
    /// its error does not jump when one point moves.
    pub knots: Vec<f64>,
    pub exchange: Exchange,
}

/// A European call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OptionQuote {
    /// Its place in the deal's list.
    pub index: usize,
    pub at: f64,
    /// In the bond's money; `None` at the forward.
    pub strike: Option<f64>,
    /// Black's.
    pub volatility: f64,
}

/// What a fit adds to the share's steps of volatility and hazard.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Fitted {
    /// In order of time, one for each step of the volatility. There are none if that depends on time alone.
    pub smiles: Vec<Smile>,
    /// `(time, factor)` on the part of the hazard that follows the share, with straight lines between. The last goes on.
    pub hazard_factors: Vec<(f64, f64)>,
    /// The most by which an option's volatility is missed, as a decimal; `None` without options.
    pub miss: Option<f64>,
}

/// The local volatility over its step's level, as a function of the share's price. Its log is a cubic between strikes, with
/// a continuous slope, and is level beyond the outer ones.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Smile {
    /// The end of its step.
    pub until: f64,
    /// The logs of each strike and of the multiple there, and the slope. The strikes rise.
    nodes: Vec<[f64; 3]>,
}

impl Smile {
    /// Through at least one `(log strike, log multiple)`.
    pub fn new(until: f64, points: &[(f64, f64)]) -> Self {
        let node = |(index, &(at, value)): (usize, &(f64, f64))| {
            let sides = index.checked_sub(1).map(|before| points[before]).zip(points.get(index + 1));
            let slope = sides.map_or(0.0, |(before, after)| {
                let (left, right) = (at - before.0, after.0 - at);
                ((value - before.1) * right / left + (after.1 - value) * left / right) / (left + right)
            });
            [at, value, slope]
        };
        Self { until, nodes: points.iter().enumerate().map(node).collect() }
    }

    /// The multiple at a `price` in the bond's money.
    pub fn at(&self, price: f64) -> f64 {
        let log = price.ln();
        let above = self.nodes.partition_point(|node| node[0] < log);
        let (Some([start, low, leaving]), Some([end, high, arriving])) =
            (above.checked_sub(1).map(|below| self.nodes[below]), self.nodes.get(above))
        else {
            return self.nodes[above.min(self.nodes.len() - 1)][1].exp();
        };
        let (width, share) = (end - start, (log - start) / (end - start));
        let bend =
            (1.0 - share) * (leaving * width - (high - low)) - share * (arriving * width - (high - low));
        (low + share * (high - low) + share * (1.0 - share) * bend).exp()
    }

    /// The greatest multiple at a strike.
    pub fn highest(&self) -> f64 {
        self.nodes.iter().map(|node| node[1].exp()).fold(1.0, f64::max)
    }
}

impl Fitted {
    pub fn hazard_factor(&self, time: f64) -> f64 {
        let (factors, after) =
            (&self.hazard_factors, self.hazard_factors.partition_point(|point| point.0 < time));
        match (after.checked_sub(1).map(|before| factors[before]), factors.get(after)) {
            (Some(from), Some(to)) => from.1 + (to.1 - from.1) * (time - from.0) / (to.0 - from.0),
            (Some((_, only)), None) | (None, Some(&(_, only))) => only,
            (None, None) => 1.0,
        }
    }
}
