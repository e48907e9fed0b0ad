//! The closed forms' results, and the figures that the papers derive from them.

use serde_json::{Value, json};

use super::case::Numbers;
use crate::closed_form::catalog;
use crate::closed_form::coco::CocoSwap;
use crate::error::Result;
use crate::roots::root;

pub(super) fn solve(model: &str, input: &Numbers) -> Result<Numbers> {
    catalog::find(model)?.read(input.document()?.deserializer())?.solve().map(Numbers)
}

/// The model's results, and those that its paper prints but its output leaves to the reader.
pub(super) fn solve_with_extras(model: &str, input: &Numbers) -> Result<Numbers> {
    let mut results = solve(model, input)?;
    let extras = match model {
        "binomial" => {
            json!({ "riskless_assets": input.get(["firm_value"])[0] - results.get(["risky_assets"])[0] })
        }
        "coco-swap" => json!({ "break_even_coco_value": break_even(input.document()?.read()?) }),
        "investment-timing" => timing(input, &results),
        _ => Value::Null,
    };
    if let (Value::Object(results), Value::Object(extras)) = (&mut results.0, extras) {
        results.extend(extras);
    }
    Ok(results)
}

/// The size of a new issue above which the firm loses by it: where a curve of Figure 2 crosses zero.
fn break_even(swap: CocoSwap) -> Option<f64> {
    /// The sizes that the figure spans.
    const SIZES: (f64, f64) = (1.0, 25.0);
    let gain = |size| swap.new_issue(size).solve().ok()?.new_issue?.firm_value_change;
    root(|size| gain(size).unwrap_or(f64::NAN), SIZES.0, SIZES.1)
}

fn timing(input: &Numbers, results: &Numbers) -> Value {
    let [rate, drift] = input.get(["rate", "drift"]);
    let [straight, convertible, ratio, threshold, price] = results.get([
        "straight_coupon",
        "convertible_coupon",
        "shares_on_conversion",
        "call_threshold",
        "call_price",
    ]);
    json!({
        "total_coupon": straight + convertible,
        "invests_first": u8::from(results.0["order"] == "invest-first"),
        // For a firm with no other debt and no option to grow.
        "shares_over_call_price": ratio / (1.0 + ratio) * threshold / (rate - drift) / price,
    })
}
