//! The deals that the benchmarks time.

use convertible::Deal;
use serde_json::Value;

/// A built-in deal, with its file's keys edited.
pub fn edited(name: &str, edit: impl FnOnce(&mut Value)) -> Deal {
    let mut stated =
        serde_json::to_value(Deal::example(name).expect("a built-in deal")).expect("deals serialize");
    edit(&mut stated);
    serde_json::from_value(stated).expect("the edit leaves a valid deal")
}

pub fn flagship() -> Deal {
    edited("flagship", |_| {})
}

pub fn flagship_without_senior_debt() -> Deal {
    edited("flagship", |deal| deal["firm"]["senior"] = Value::Null)
}

/// Ayache, Forsyth and Vetzal's bond without default.
pub fn share_no_default() -> Deal {
    edited("ayache-forsyth-vetzal", |deal| deal["credit"]["hazard"] = 0.into())
}
