//! The cash part beside a call's free boundary in the rate.
//!
//! A riskless call takes the cash part away, and so draws on that of the next line up. The bond there gains by it, and
//! is called in turn. The boundary's speed is set by how much of the cash part is missing ahead of it. Where that layer is
//! thinner than a cell, the lines see too little of it, and the boundary lags by an error of first order. So the next line
//! loses more, in proportion as its cash part has the shape of a step and not of a ramp.

use crate::pde::field::Field;
use crate::pde::solver::Solver;
use crate::pde::time::Step;
use crate::pricing::terms::{Move, Offers, ROUNDING};

/// The further loss beside a sheer step, as a multiple of what diffusion takes. Any multiple has the same limit. This
/// one was fitted to solves with hundreds of lines or more.
const SHEER: f64 = 2.5;

/// Takes that loss off the `cash` part, for the `step` that it and the `bond` are about to take.
pub(super) fn draw_ahead(cash: &mut Solver, bond: &Field, spread: f64, step: &Step, offers: &Offers) {
    let mesh = &*bond.mesh;
    if !offers.any_for_cash() {
        return;
    }
    for (first, row) in
        mesh.path_state_starts().flat_map(|first| (0..mesh.rows()).map(move |row| (first, row)))
    {
        let values = &cash.field.values[mesh.index(row, first)..][..mesh.lines];
        // Calls start at the lowest rates, and leave the same cash part on each line.
        let line = values.iter().take_while(|&&value| (value - values[0]).abs() < ROUNDING).count();
        let Some(&[own, next]) = values.get(line..line + 2).filter(|_| line > 0) else { continue };
        let [own, next] = [own, next].map(|value| value - values[0]);
        let ramp = (mesh.y[line] - mesh.y[line - 1]) / (mesh.y[line + 1] - mesh.y[line - 1]);
        let called = first + line - 1;
        let is_called =
            || matches!(offers.cap(offers.point(mesh, mesh.x[row], called, 0.0)).by, Move::Call(_));
        if next <= 0.0 || own <= ramp * next || !is_called() {
            continue;
        }
        // A thin layer moves through the rates at this speed, in lines a year. As far as their drift holds it still, the
        // lines see it rightly.
        let ([diffusion, drift], gap) =
            (cash.across(line), bond.node(row, called) - bond.node(row, called + 2));
        let speed = (spread * next * diffusion / gap.max(ROUNDING)).sqrt();
        let moving = (1.0 - drift / speed.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        // Implicitly, so that it never falls below the ramp.
        let pull = SHEER * moving * diffusion * (step.from - step.to) / (1.0 - ramp);
        let left = (1.0 + pull * ramp) / (1.0 + pull * (own / next).min(1.0));
        cash.add(mesh.index(row, first + line), (left - 1.0) * own);
    }
}

#[cfg(test)]
mod tests {
    use crate::pricing::claims::Method;
    use crate::pricing::grid::{Layout, Resolution};
    use crate::pricing::read::read;
    use crate::pricing::terms::Model;
    use crate::{Deal, Scheme};

    /// The issuer does better never to call this bond, so only the model shows the boundary.
    #[test]
    fn a_front_keeps_up_on_few_lines() {
        let text = "bond = { face = 100, maturity = 2, conversion_ratio = 1e-6, calls = [{ from = 1, price = 100 }], \
                    coupon = { rate = 0.05, frequency = 'continuous' } }\n\
                    rates = { rate = 0.04, mean = 0.04, model = 'vasicek', volatility = 0.012, reversion = 0.1 }\n\
                    share = { price = 80, volatility = 0.3 }\ncredit = { spread = 0.03, call_cash = 'riskless' }";
        let deal: Deal = text.parse().unwrap();
        let model = Model::new(deal.resolved());
        let method = Method { scheme: Scheme::Adi, values_shares: false, correlation: 0.0, watcher: None };
        for rate in [32, 48, 64] {
            let price = read(
                &model,
                &Layout::new(&model, 0.01).at(Resolution { time: 24, ..Resolution::even(1, rate) }),
                &method,
            )
            .unwrap()
            .price();
            // Explicit steps in the rate alone, with nothing drawn ahead, give 97.747 on 320 cells. On 2,560, 5,120 and
            // 10,240 they give 97.8123, 97.8177 and 97.8203.
            assert!((price - 97.823).abs() < 0.02, "{price} at {rate}");
        }
    }
}
