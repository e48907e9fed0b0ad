//! A contingent bond's trigger, at which it is converted or written off.

use crate::deal::keys::table::table;
use crate::deal::keys::units::money;
use crate::deal::resolved::{self, Contract, Quote, Resolved, Underlying};

table! {
    /// The first time that the trigger is touched the bond ends, and accrued interest is lost. Default touches it too, at
    /// the fallen share's price.
    ///
    /// ```
    /// use convertible::{Bond, LossAbsorption};
    ///
    /// let written_off = LossAbsorption::new(35.0);
    /// let into_shares = LossAbsorption::new(35.0).conversion_price(70.0);
    /// let coco = Bond::builder().face(100.0).maturity(5.0).loss_absorption(into_shares).build()?;
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub struct LossAbsorption {
        /// A share's price, in money; or in the firm model, the whole firm's value.
        trigger: Option<f64>, unit = "money", range = POSITIVE, required = true, get = get_trigger;
        /// The holder then gets one share for this much face, in money. Without it the bond is written off.
        conversion_price: Option<f64>, unit = "money", range = POSITIVE, get = get_conversion_price, set = f64;
    }
}

impl LossAbsorption {
    /// Writes the bond off at `trigger`, in money: a share's price, or in the firm model the whole firm's value.
    pub fn new(trigger: f64) -> Self {
        Self { trigger: Some(trigger), ..Self::empty() }
    }

    pub(crate) fn resolve(&self, face: f64) -> resolved::LossAbsorption {
        let shares = self.conversion_price.map_or(0.0, |price| face / price);
        resolved::LossAbsorption { trigger: self.trigger.unwrap_or_default(), shares }
    }
}

impl Resolved {
    /// At or below its trigger today, as a scenario may leave it, the bond is just the shares that it gets at once.
    pub(crate) fn absorbed_if_touched(self) -> Self {
        let level = match &self.underlying {
            Underlying::Share(share) => share.price,
            Underlying::Firm(resolved::Firm { value: Quote::Firm(value), .. }) => *value,
            Underlying::Firm(_) => f64::INFINITY,
        };
        let Some(terms) = self.contract.loss_absorption.filter(|terms| level <= terms.trigger) else {
            return self;
        };
        let mut deal = self.at_maturity();
        deal.contract = Contract {
            ratio: terms.shares,
            redemption: 0.0,
            mandatory_ratio: Some(terms.shares),
            conversion: Vec::new(),
            is_absorbed: true,
            coupons: Default::default(),
            quoted_accrual: Default::default(),
            loss_absorption: None,
            perpetual: None,
            ..deal.contract
        };
        deal
    }
}
