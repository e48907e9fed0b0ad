//! `convertible schema`: the deal file's keys, as JSON Schema.

use super::{Outcome, SUCCESS, output};
use crate::Deal;

pub fn run() -> Outcome {
    output::print_json(&Deal::schema())?;
    Ok(SUCCESS)
}
