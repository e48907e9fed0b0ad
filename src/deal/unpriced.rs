//! Refuses the terms that a deal can state but the engine does not price, so that none is ignored.

use super::limits::refuse;
use super::resolved::{Resolved, Right};
use crate::error::Result;

/// Names the first such term in use.
pub(crate) fn check(deal: &Resolved) -> Result<()> {
    let contract = &deal.contract;
    let counted = |right: &Right| right.count.is_some();
    let terms = [
        ("bond.calls: trigger_days", contract.calls.iter().any(counted)),
        ("bond.puts: trigger", contract.puts.iter().any(counted)),
        ("bond.resets", !contract.resets.is_empty()),
        ("bond.dividend_protection", contract.protection.is_some()),
        ("bond.conversion.trigger", contract.contingent.is_some()),
    ];
    match terms.into_iter().find(|term| term.1) {
        Some((key, _)) => Err(refuse(key, "given", "left out: this release does not price it").into()),
        None => Ok(()),
    }
}
