//! What the terms do on a date, as data.

use super::redemption::Redemption;
use crate::pde::Affine;

#[derive(Clone, Default)]
pub(crate) struct Event<'a> {
    /// In points, as a function of y.
    pub coupon: Affine,
    /// What a dividend does to the bond, if not just to take itself off x.
    pub on_dividend: Option<&'a dyn Adjustment>,
    /// The parity at or above which the date's close turns the switch on, and below which it turns it off.
    pub switches_at: Option<f64>,
    /// In the order that they happen, after the close.
    pub revisions: Vec<Revision<'a>>,
    /// Set on the bond's last date.
    pub ending: Option<Ending>,
}

/// How a bond ends if no right has ended it sooner.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Ending {
    Redeemed(Redemption),
    /// By the call that is on offer.
    Called,
}

/// A change in the conversion ratio.
pub(crate) trait Adjustment: Sync {
    /// Where it takes `x`, which is `multiple` times the share's price, if a share is paid `dividend` points.
    fn apply(&self, x: f64, multiple: f64, dividend: f64) -> Adjusted;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Adjusted {
    pub x: f64,
    /// What the ratio is multiplied by.
    pub factor: f64,
    /// What the holder is paid, in points.
    pub cash: f64,
    /// Below eight, and different for each smooth piece of the map.
    pub piece: u32,
}

/// An adjustment that may or may not happen. If it does, the counts of puts and resets start afresh.
#[derive(Clone, Copy)]
pub(crate) struct Revision<'a> {
    /// Its place among the contract's resets.
    pub id: usize,
    /// The id of a count that the date's close must meet.
    pub count: Option<usize>,
    pub probability: f64,
    pub adjustment: &'a dyn Adjustment,
}
