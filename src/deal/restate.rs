//! Changes a deal through its saved form, for work that treats all keys alike.

use serde_json::Value;

use super::DealSpec;
use super::calendar::closes::Closes;
use super::keys::limits::{Checked, refuse};

impl DealSpec {
    /// The deal without its closes, and those. They may be many, and are slow to save and read again.
    pub(crate) fn closes_apart(&self) -> (Self, Closes) {
        let mut spec = self.clone();
        let closes = spec.closes_mut().map(std::mem::take).unwrap_or_default();
        (spec, closes)
    }

    pub(crate) fn set_closes(&mut self, closes: Closes) {
        if let Some(own) = self.closes_mut() {
            *own = closes;
        }
    }

    pub(super) fn closes_mut(&mut self) -> Option<&mut Closes> {
        self.firm.as_mut().map(|firm| &mut firm.closes).or(self.share.as_mut().map(|share| &mut share.closes))
    }

    /// The keys that were given.
    pub(super) fn to_tree(&self) -> Value {
        serde_json::to_value(self).unwrap_or_default()
    }

    /// This deal once `edit` has changed [its keys](Self::to_tree), other than the closes. It is not checked.
    pub(super) fn restated(&self, edit: impl FnOnce(&mut Value) -> Checked<()>) -> Checked<Self> {
        let (rest, closes) = self.closes_apart();
        let mut tree = rest.to_tree();
        edit(&mut tree)?;
        let mut spec: Self =
            serde_json::from_value(tree).map_err(|error| refuse("the deal", error, "readable"))?;
        spec.set_closes(closes);
        let Self { parallel_shift, unmoved_price, horizon, .. } = *self;
        Ok(Self { parallel_shift, unmoved_price, horizon, ..spec })
    }
}
