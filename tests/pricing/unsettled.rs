//! A deal that the spread model leaves without a settled price, in a solver that shares nothing with the engine.

use convertible::Settings;
use serde_json::json;

use crate::support::{error, price_with};

const SPOT: f64 = 110.0;
const YEARS: usize = 27;
const VOLATILITY: f64 = 0.34;
const RATE: f64 = 0.013;
const SPREAD: f64 = 0.0654;
/// In points, twice a year.
const COUPON: f64 = 0.21;

/// Explicit steps in the log of the share, on cells of 0.02. The holder may convert at every step, or else only at the end.
fn explicit(spread: f64, converts_early: bool) -> f64 {
    let (cell, middle) = (0.02_f64, 175);
    let shares: Vec<f64> =
        (0..=2 * middle).map(|node| SPOT * (cell * (node as f64 - middle as f64)).exp()).collect();
    let (diffusion, up, down) = (0.5 * (VOLATILITY / cell).powi(2), cell.exp_m1(), (-cell).exp_m1());
    // With this drift the shares' own worth is kept exactly.
    let drift = (RATE - diffusion * (up + down)) / (up - down);
    let steps = (0.5 * diffusion / 0.3).ceil();
    let redeemed = |share: f64| (0.5 - (share / 100.0).ln() / cell).clamp(0.0, 1.0);
    // The bond, and its cash part.
    let mut nodes: Vec<[f64; 2]> =
        shares.iter().map(|&share| [share.max(100.0), 100.0 * redeemed(share)]).collect();
    for _ in 0..2 * YEARS {
        nodes.as_flattened_mut().iter_mut().for_each(|value| *value += COUPON);
        for _ in 0..steps as usize {
            let (old, last) = (nodes.clone(), 2 * middle);
            for node in 1..last {
                let stepped = |part: usize| {
                    let (below, own, above) = (old[node - 1][part], old[node][part], old[node + 1][part]);
                    let moves = diffusion * (below + above - 2.0 * own) + drift * (above - below);
                    own + 0.5 / steps * (moves - RATE * own - spread * old[node][1])
                };
                let held = [stepped(0), stepped(1)];
                let converts = converts_early && held[0] < shares[node] - 1e-11;
                nodes[node] = if converts { [shares[node], 0.0] } else { held };
            }
            nodes[0] = nodes[1];
            nodes[last] = [nodes[last - 1][0] + shares[last] - shares[last - 1], nodes[last - 1][1]];
        }
    }
    nodes[middle][0]
}

/// Converting takes the cash part away, which makes it better to wait. Thousandths of a basis point then move the price by a hundredth.
#[test]
fn early_conversion_under_a_wide_spread_magnifies_the_least_change() {
    let range =
        |prices: &[f64]| prices.iter().flat_map(|a| prices.iter().map(move |b| a - b)).fold(0.0, f64::max);
    let early = [0.0, 1e-7, 2e-7, 3e-7, 4e-7].map(|rise| explicit(SPREAD + rise, true));
    let at_the_end = [0.0, 4e-7].map(|rise| explicit(SPREAD + rise, false));
    assert!(range(&early) > 0.005 && range(&at_the_end) < 2e-4, "{early:?} {at_the_end:?}");

    let stated = json!({
        "bond": {
            "face": 100, "maturity": YEARS, "conversion_ratio": 1, "coupon": { "rate": 0.02 * COUPON, "frequency": 2 },
        },
        "share": { "price": SPOT, "volatility": VOLATILITY }, "credit": { "spread": SPREAD }, "rates": { "rate": RATE },
    });
    let got = price_with(&stated, &Settings::new().tolerance(0.1));
    assert!((got.dirty_price - early[0]).abs() < error(&got), "{} {early:?}", got.dirty_price);
}
