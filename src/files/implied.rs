//! Reads the name of an input to solve for.

use std::str::FromStr;

use super::deal_keys::known;
use super::key::Step;
use super::text::{quoted, same_name};
use crate::deal::NumberKey;
use crate::error::{Error, InputError, Result};
use crate::pricing::ImpliedInput;

impl FromStr for ImpliedInput {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(named) = Self::NAMED.into_iter().find(|input| same_name(input.name(), text)) {
            return Ok(named);
        }
        let refuse = |allowed: String| InputError::new(Self::SOUGHT, quoted(text), allowed);
        let (steps, key) = known(text).map_err(|error| match error {
            Error::Input(InputError { allowed, .. }) => {
                let names = Self::NAMED.map(Self::name).join(", ");
                refuse(format!("one of {names}; or a dotted key, {allowed}")).into()
            }
            other => other,
        })?;
        let indices =
            steps.iter().filter_map(|step| if let Step::Index(index) = step { Some(*index) } else { None });
        let allowed = "a key that holds one number, which need not be whole and is no past close";
        Ok(Self::Key(NumberKey::new(key, indices).ok_or_else(|| refuse(allowed.into()))?))
    }
}

impl TryFrom<String> for ImpliedInput {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}
