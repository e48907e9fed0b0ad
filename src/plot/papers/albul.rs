//! Albul, Jaffee and Tchistyi, "Contingent convertible bonds and capital structure decisions".

use super::{curve, level};
use crate::closed_form::coco::Coco;
use crate::error::Result;
use crate::plot::{Chart, Figure};

/// The title of Figure 1.
pub const TITLE: &str = "Equity must not turn negative before a CoCo converts";

/// A panel of Figure 1: the equity above the trigger, over a range of `assets`.
pub fn equity(firm: &Coco, assets: (f64, f64)) -> Result<Chart> {
    let equity = curve((firm.trigger, assets.1), 100, |assets| firm.committed_equity_at(assets))?;
    let chart = Chart::new("Assets ($)", "Equity ($)").line("Equity", equity.clone());
    Ok(chart.points("Conversion", [equity[0]]).guide("Zero", level(assets, 0.0)))
}

/// Figure 1, with one panel that reaches today's assets.
pub fn equity_near_trigger(firm: &Coco) -> Result<Figure> {
    let mut chart = equity(firm, (0.9 * firm.trigger, (1.05 * firm.assets).max(1.3 * firm.trigger)))?;
    if firm.assets > firm.trigger {
        chart = chart.points("Today", [(firm.assets, firm.committed_equity_at(firm.assets)?)]);
    }
    Ok(Figure::new(TITLE).subtitle("After Albul, Jaffee and Tchistyi, Figure 1").chart(chart))
}
