//! The price's slope in each curve between each two knots, from one solve for each curve and one forward pass.
//!
//! Let W(t) be the slope of the bond's values at t when a curve is moved at all times. Only the move after t matters to
//! those, so the slope of today's price in that part alone is the sum of W(t) times the state prices at t. The boundaries
//! may stay where they are, since each side has put its own where a move gains nothing.

use rayon::prelude::*;

use crate::deal::resolved::Curve;
use crate::error::Result;
use crate::pde::march::Moment;
use crate::pricing::claims::{Method, Snapshot, Start, Tape, solve};
use crate::pricing::grid::Discretisation;
use crate::pricing::terms::Model;

/// The move of the rate and of the hazard that gives W. That of the variance is this many tenths of it.
const STEP: f64 = 2e-5;

/// Between each two knots, the slope in each [`Curve`].
#[derive(Default)]
pub(super) struct Exposures(Vec<[f64; 3]>);

/// One solve.
struct Solved {
    price: f64,
    /// The bond's values at each knot after today, from the first up. There are none at maturity.
    later: Vec<Snapshot>,
    /// For the unmoved deal, unless it ends today.
    taped: Option<(Box<Tape>, Start)>,
}

impl Exposures {
    /// The `knots` start today, end at maturity and are dates of the `model`.
    pub fn new(model: &Model<'_>, grid: &Discretisation, method: &Method, knots: &[f64]) -> Result<Self> {
        let step = |curve| {
            if curve == Curve::Variance { 10.0 * STEP * model.market.volatility.powi(2) } else { STEP }
        };
        let inner = &knots[1..knots.len() - 1];
        let moved = |curve: Curve| {
            let deal = model.deal.clone().shifted(curve, step(curve));
            let is_moved = deal != *model.deal;
            is_moved
                .then(|| Solved::new(&model.for_deal(&deal, &model.pasts), grid, method, inner, None))
                .transpose()
        };
        let (base, moved) = rayon::join(
            || Solved::new(model, grid, method, inner, Some(Tape::of_state_prices())),
            || Curve::ALL.par_iter().map(|&curve| moved(curve)).collect::<Result<Vec<_>>>(),
        );
        let (base, moved) = (base?, moved?);
        let slopes = |figure: &dyn Fn(&Solved) -> f64| {
            let unmoved = figure(&base);
            Curve::ALL.map(|curve| {
                moved[curve as usize].as_ref().map_or(0.0, |moved| (figure(moved) - unmoved) / step(curve))
            })
        };

        // The slopes in the moves from each knot on.
        let mut onwards = vec![slopes(&|solved| solved.price)];
        if let Some((tape, start)) = &base.taped {
            let paid = 1.0 + model.market.to_settlement;
            tape.play(
                start,
                |_| {},
                |densities| {
                    let knot = onwards.len() - 1;
                    onwards.push(slopes(&|solved| paid * solved.later[knot].mean(densities)));
                },
            );
        }
        onwards.resize(knots.len(), [0.0; 3]);
        Ok(Self(
            onwards.windows(2).map(|pair| [0, 1, 2].map(|curve| pair[0][curve] - pair[1][curve])).collect(),
        ))
    }

    /// The price's slope when the curves make these `moves` between each two knots.
    pub fn to(&self, moves: &[[f64; 3]]) -> f64 {
        self.0.as_flattened().iter().zip(moves.as_flattened()).map(|(slope, by)| slope * by).sum::<f64>()
            + 0.0
    }
}

impl Solved {
    fn new(
        model: &Model<'_>,
        grid: &Discretisation,
        method: &Method,
        knots: &[f64],
        tape: Option<Tape>,
    ) -> Result<Self> {
        solve(model, grid, method, |march| {
            march.unknowns.tape = tape.filter(|_| !knots.is_empty()).map(Box::new);
            let mut later = Vec::new();
            while let Some(moment) = march.advance()? {
                if matches!(moment, Moment::OnDate(date) if knots.contains(&model.terms.timeline.dates[date].time))
                {
                    later.push(march.unknowns.snapshot());
                }
            }
            later.reverse();
            let (claims, x, line) = (&mut march.unknowns, model.market.spot, grid.today);
            let state = claims.states()?.at(x, line);
            let (today, ends_today) = (state.read(x, line), state.exit(x, line).is_some());
            let taped =
                claims.tape.take().filter(|_| !ends_today).map(|tape| (tape, claims.start(today.parity)));
            Ok(Self { price: today.price(), later, taped })
        })
    }
}
