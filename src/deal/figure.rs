//! Any key that holds a number, as an input that can be read and moved.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use serde_json::Value;

use super::DealSpec;
use super::keys::limits::{Checked, Limit, SIGNED_AMOUNT, missing, refuse};
use super::keys::stated::{ENTRY, Key, Shape};
use super::keys::units::Unit;

/// A key that holds a number, with the index of each list on the way to it. It displays as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NumberKey {
    dotted: &'static str,
    /// The place of its definition among the deal's keys.
    definition: usize,
}

impl std::fmt::Display for NumberKey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.dotted)
    }
}

impl NumberKey {
    /// The `key` within the entries that have these `indices`; `None` unless its number can move by any amount.
    pub(crate) fn new(key: &Key, indices: impl IntoIterator<Item = usize>) -> Option<Self> {
        // Errors name a key for as long as the program runs. Lists are of limited length, so the names are too.
        static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let is_whole = key.limit.is_some_and(|limit| limit.is_whole());
        if !matches!(key.shape, Shape::Number(_) | Shape::Time)
            || is_whole
            || key.path == ["version"]
            || key.path.contains(&"closes")
        {
            return None;
        }
        let place = |dotted: String, index| dotted.replacen(".[]", &format!("[{index}]"), 1);
        let dotted = indices.into_iter().fold(key.path.join("."), place);
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        let dotted = names.get(&*dotted).copied().unwrap_or_else(|| dotted.leak());
        names.insert(dotted);
        Some(Self { dotted, definition: DealSpec::keys().iter().position(|own| own.path == key.path)? })
    }

    pub(crate) fn dotted(self) -> &'static str {
        self.dotted
    }

    fn definition(self) -> &'static Key {
        &DealSpec::keys()[self.definition]
    }

    /// `None` for a time in years.
    pub(crate) fn unit(self) -> Option<Unit> {
        if let Shape::Number(unit) = self.definition().shape { Some(unit) } else { None }
    }

    pub(super) fn limit(self) -> Limit {
        self.definition().limit.unwrap_or(SIGNED_AMOUNT)
    }

    /// The way to it in a saved deal, as far as the first `steps` go.
    fn pointer(self, steps: usize) -> String {
        self.dotted.split(['.', '[']).take(steps).flat_map(|step| ["/", step.trim_end_matches(']')]).collect()
    }

    /// Its value, as stated or by default. It is an error if it is a date, or lies in an entry that the deal lacks.
    pub(super) fn get(self, spec: &DealSpec) -> Checked<Option<f64>> {
        let (tree, Key { path, default, .. }) = (spec.to_tree(), self.definition());
        let entry = path.iter().rposition(|&step| step == ENTRY);
        if entry.is_some_and(|entry| tree.pointer(&self.pointer(entry + 1)).is_none()) {
            return Err(missing(self, "in an entry that the deal has, to be varied"));
        }
        match tree.pointer(&self.pointer(path.len())).or(default.as_ref()) {
            Some(Value::String(date)) => Err(refuse(self, date, "a number, to be varied")),
            stated => Ok(stated.and_then(Value::as_f64)),
        }
    }

    /// The deal with this `value`, and without any key that says the same in another way.
    pub(super) fn set(self, spec: &DealSpec, value: f64) -> Checked<DealSpec> {
        let Key { path, displaces, .. } = self.definition();
        spec.restated(|tree| {
            let mut slot = tree;
            for (depth, step) in self.dotted.split(['.', '[']).enumerate() {
                if let Some(table) = slot.as_object_mut().filter(|_| depth + 1 == path.len()) {
                    let is_rival = |name: &str, own: &Value| {
                        let choice = format!("{name}={}", own.as_str().unwrap_or_default());
                        displaces.iter().any(|&rival| rival == name || rival == choice)
                    };
                    table.retain(|name, own| !is_rival(name, own));
                }
                let next = match step.trim_end_matches(']').parse::<usize>() {
                    Ok(index) => slot.get_mut(index),
                    Err(_) => (slot.is_object() || slot.is_null()).then(|| &mut slot[step]),
                };
                slot = next.ok_or_else(|| missing(self, "in a table that the deal has, to be varied"))?;
            }
            *slot = self.limit().check(self, value)?.into();
            Ok(())
        })
    }
}
