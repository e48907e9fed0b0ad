//! Changes a deal through its saved form, for work that treats all keys alike.

use serde_json::Value;

use super::DealSpec;
use super::keys::limits::{Checked, refuse};

impl DealSpec {
    /// The keys that were given.
    pub(super) fn to_tree(&self) -> Value {
        serde_json::to_value(self).unwrap_or_default()
    }

    /// This deal once `edit` has changed [its keys](Self::to_tree). It is not checked.
    pub(super) fn restated(&self, edit: impl FnOnce(&mut Value) -> Checked<()>) -> Checked<Self> {
        let mut tree = self.to_tree();
        edit(&mut tree)?;
        let spec = serde_json::from_value(tree).map_err(|error| refuse("the deal", error, "readable"))?;
        Ok(Self {
            parallel_shift: self.parallel_shift,
            unmoved_price: self.unmoved_price,
            horizon: self.horizon,
            ..spec
        })
    }
}
