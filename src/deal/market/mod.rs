//! What the bond is priced in: the share or the firm, credit, rates, a currency and takeovers.

pub(crate) mod cds;
pub(crate) mod credit;
pub(crate) mod curve;
pub(crate) mod firm;
pub(crate) mod fx;
pub(crate) mod options;
pub(crate) mod payments;
pub(crate) mod rates;
pub(crate) mod senior;
pub(crate) mod share;
pub(crate) mod takeover;
