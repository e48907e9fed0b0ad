//! Fixed grids with many nodes or lines for their steps.

use serde_json::json;

use crate::formulas::normal_cdf;
use crate::support::{Checks, dirty_on, share_deal, with};
use crate::traded_deals::traded_deal;

/// So far in the money, the bond is its shares, and its last coupon unless the trigger is met first.
#[test]
fn a_jump_at_a_trigger_leaves_no_waves_for_conversion_to_clip() {
    let (spot, coupon, volatility, rate, life) = (129.4225_f64, 5.9567, 0.22, 0.054787, 11.0_f64 / 365.0);
    let stated = with(
        &share_deal(),
        json!({
            "bond": {
                "maturity": life, "coupon": { "rate": coupon / 100.0, "frequency": 1 },
                "calls": [{ "price": 100, "trigger": 130 }],
            },
            "share": { "price": spot, "volatility": volatility }, "rates": { "rate": rate },
        }),
    );
    let (room, variance) = ((130.0 / spot).ln(), volatility * volatility * life);
    let drift = rate * life - 0.5 * variance;
    let below = |room: f64| normal_cdf((room - drift) / variance.sqrt());
    let uncalled = below(room) - (2.0 * drift * room / variance).exp() * below(-room);
    let expected = spot + coupon * (-rate * life).exp() * uncalled;
    let mut checks = Checks::default();
    for (nodes, steps) in [(450, 55), (900, 110), (900, 220), (1800, 220), (1800, 440)] {
        checks.near(dirty_on(&stated, nodes, 1, steps), expected, 1e-4, format_args!("{nodes}x1x{steps}"));
    }
}

/// The boundary of a call for cash lies along the lines. There is no spread.
#[test]
fn more_lines_do_not_lift_a_bond_that_is_called_for_cash() {
    let stated = traded_deal(4_820_491, false);
    Checks::default().near(
        dirty_on(&stated, 175, 240, 261),
        dirty_on(&stated, 175, 48, 1000),
        0.002,
        &stated,
    );
}
