//! A plain trinomial tree, for rights that are exercised continuously.

use crate::formulas::{Market, Parts};

pub struct Lattice {
    pub market: Market,
    pub spot: f64,
    pub maturity: f64,
    /// A level that lies on a node, such as the one at which conversion is forced.
    pub anchor: f64,
    /// What the holder is paid each year, and what leaves the asset each year.
    pub coupon: f64,
    pub outflow: f64,
}

impl Lattice {
    /// Two years from a parity of 90.
    pub fn new(market: Market) -> Self {
        Self { market, spot: 90.0, maturity: 2.0, anchor: 100.0, coupon: 0.0, outflow: 0.0 }
    }

    /// The value and a bound on its error, from three spacings. `rights` takes the time, the asset and
    /// the value if held.
    pub fn value(
        &self,
        payoff: impl Fn(f64) -> Parts,
        rights: impl Fn(f64, f64, Parts) -> Parts,
    ) -> (f64, f64) {
        let [coarse, middle, fine] =
            [0.024, 0.012, 0.006].map(|spacing| self.roll_back(spacing, &payoff, &rights));
        let error = (fine - middle).abs().max(0.25 * (middle - coarse).abs());
        assert!(error < 0.02, "the tree is too rough to check anything: {coarse}, {middle}, {fine}");
        (fine, error)
    }

    fn roll_back(
        &self,
        spacing: f64,
        payoff: impl Fn(f64) -> Parts,
        rights: impl Fn(f64, f64, Parts) -> Parts,
    ) -> f64 {
        let (market, variance) = (self.market, self.market.volatility.powi(2));
        let half = (6.0 * (variance * self.maturity).sqrt() / spacing) as i32;
        let nodes: Vec<f64> =
            (-half..=half).map(|node| self.anchor * (f64::from(node) * spacing).exp()).collect();
        // Whole quarters, so that a right opens on a step.
        let quarters = 4.0 * self.maturity;
        let steps = quarters * (0.375 * variance / (spacing * spacing)).ceil();
        let step = self.maturity / steps;
        let (discount, side) = (market.discount(step), 0.5 * variance * step / (spacing * spacing));
        let tilt = |x: f64| (market.growth() - self.outflow / x - 0.5 * variance) * step / (2.0 * spacing);
        let tilts: Vec<f64> = nodes.iter().map(|&x| tilt(x)).collect();

        // Averaging over each cell keeps the kink's place from showing in the error.
        let averaged = |&x: &f64| {
            (0..16).map(|part| payoff(x * (spacing * (f64::from(part) - 7.5) / 16.0).exp())).fold(
                Parts::default(),
                |sum, paid| Parts {
                    shares: sum.shares + paid.shares / 16.0,
                    cash: sum.cash + paid.cash / 16.0,
                },
            )
        };
        let mut later: Vec<Parts> = nodes.iter().map(averaged).collect();
        let mut now = later.clone();
        for index in (0..steps as usize).rev() {
            let time = self.maturity * index as f64 / steps;
            // Slices and a counter, since the tests are not optimised.
            let (later_nodes, new, nodes, tilts) = (&later[..], &mut now[..], &nodes[..], &tilts[..]);
            let (mut node, last) = (1, nodes.len() - 1);
            while node < last {
                let (down, level, up) = (later_nodes[node - 1], later_nodes[node], later_nodes[node + 1]);
                let (fall, stay, rise) = (side - tilts[node], 1.0 - 2.0 * side, side + tilts[node]);
                let held = Parts {
                    shares: discount.shares * (fall * down.shares + stay * level.shares + rise * up.shares),
                    cash: discount.cash * (fall * down.cash + stay * level.cash + rise * up.cash)
                        + self.coupon * step,
                };
                new[node] = rights(time, nodes[node], held);
                node += 1;
            }
            std::mem::swap(&mut now, &mut later);
        }
        let near = nodes.partition_point(|&x| x < self.spot) - 2;
        let weight = |node: usize| -> f64 {
            let others = (near..near + 4).filter(|&other| other != node);
            others.map(|other| (self.spot - nodes[other]) / (nodes[node] - nodes[other])).product()
        };
        (near..near + 4).map(|node| weight(node) * later[node].total()).sum()
    }
}
