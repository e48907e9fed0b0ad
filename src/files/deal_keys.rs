//! Reads and changes a deal by the dotted keys of its file.

use std::fmt::Display;

use serde::de::DeserializeOwned;

use super::document::Document;
use super::key::{self, Step};
use super::text;
use super::tree::Node;
use crate::deal::keys::stated::{ENTRY, Key};
use crate::deal::{Deal, DealSpec};
use crate::error::{Error, InputError, Result};

impl Deal {
    /// The value at a dotted key, as it was stated: `None` where the key is left to its default. Any key of a
    /// deal file will do, a whole table or list too, and `T` may be a [`serde_json::Value`].
    ///
    /// ```
    /// use convertible::{Call, Deal};
    ///
    /// let deal = Deal::example("soft-call")?;
    /// assert_eq!(deal.get("bond.calls[0].trigger")?, Some(130.0));
    /// assert_eq!(deal.get::<f64>("share.borrow")?, None);
    /// let calls: Option<Vec<Call>> = deal.get("bond.calls")?;
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no deal has such a key, or its value is not a `T`.
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let found = self.stated(key)?;
        found.map(T::deserialize).transpose().map_err(|error| Error::unreadable(text::excerpt(key), error))
    }

    fn stated(&self, key: &str) -> Result<Option<serde_json::Value>> {
        let (steps, Key { path, .. }) = known(key)?;
        let all = serde_json::to_value(self.spec())
            .map_err(|error| Error::unreadable(text::excerpt(key), error))?;
        let found = steps.iter().zip(path).try_fold(&all, |value, (step, name)| match step {
            Step::Index(index) => value.get(index),
            Step::Name(_) => value.get(name),
        });
        Ok(found.cloned())
    }

    /// This deal with one key changed. The value is displayed, and then read as `--set` reads it: it may be a
    /// number, a [`Date`](crate::Date), text such as `"4%"`, a table or list in TOML or JSON, or `"none"`,
    /// which removes the key. It displaces any key that says the same in another way.
    ///
    /// ```
    /// use convertible::Deal;
    ///
    /// let deal = Deal::example("soft-call")?.with("share.price", 70.0)?.with("bond.puts", "3 @ 100")?;
    /// assert_eq!(deal.get("bond.puts[0].price")?, Some(100.0));
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no deal has such a key, or the changed deal is not valid.
    pub fn with(&self, key: &str, value: impl Display) -> Result<Self> {
        self.with_all([(key, value)])
    }

    /// As [`Deal::with`], for several keys in turn. Only the final deal has to be valid.
    ///
    /// ```
    /// use convertible::Deal;
    ///
    /// let takeover = [("takeover.premium", "30%"), ("takeover.rate", "5%")];
    /// let deal = Deal::example("soft-call")?.with_all(takeover)?;
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Deal::with`].
    pub fn with_all(
        &self,
        changes: impl IntoIterator<Item = (impl AsRef<str>, impl Display)>,
    ) -> Result<Self> {
        self.with_texts(
            changes.into_iter().map(|(key, value)| (key.as_ref().into(), value.to_string())).collect(),
        )
    }

    /// This is not generic, so that a caller's crate need not compile the reading of a deal again.
    fn with_texts(&self, changes: Vec<(String, String)>) -> Result<Self> {
        // The name is free text, which the reader might take for an absent value.
        let mut name = self.name().map(String::from);
        let saved = serde_json::to_string(self).map_err(|error| Error::unreadable("the deal", error))?;
        let mut document: Document = saved.parse()?;
        document.root.put(&key::parse("name")?, Node::Empty)?;
        for (key, value) in changes {
            if known(&key)?.1.path == ["name"] {
                name = None;
            } else if value == f64::NAN.to_string() {
                return Err(
                    InputError::new(key, value, "a finite number, or \"none\" to remove the key").into()
                );
            }
            document.set(&format!("{key}={value}").parse()?)?;
        }
        let spec = document.deal_spec()?;
        DealSpec { name: name.or(spec.name), ..spec }.try_into()
    }
}

/// A dotted key's steps, and its definition.
pub(crate) fn known(key: &str) -> Result<(Vec<Step>, &'static Key)> {
    let all = &DealSpec::keys()[1..];
    let steps = key::parse(key)?;
    let same = |(step, &name): (&Step, &&str)| match step {
        Step::Index(_) => name == ENTRY,
        Step::Name(given) => name != ENTRY && text::same_name(given, name),
    };
    match all.iter().find(|Key { path, .. }| path.len() == steps.len() && steps.iter().zip(path).all(same)) {
        Some(found) => Ok((steps, found)),
        None => {
            let dotted: Vec<_> = all.iter().map(Key::dotted).collect();
            let near = text::nearest(key, dotted.iter().map(String::as_str));
            let hint = near.map_or_else(String::new, |near| format!("; did you mean {near}?"));
            Err(InputError::new("the key", text::quoted(key), format!("one that a deal file has{hint}"))
                .into())
        }
    }
}
