//! What every table of a deal has in common.

/// Declares one table of the deal file. Every key may be absent, so that a missing one is reported
/// by the deal's own checks under its dotted name, and is left out again when the deal is saved.
/// `as "money"` names the [unit](super::units) of a key's figures.
macro_rules! table {
    ($(#[$meta:meta])* $vis:vis struct $name:ident {
        $($(#[$about:meta])* $key:ident: $kind:ty $(as $unit:literal)?,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        $vis struct $name {
            $(
                $(#[$about])*
                #[serde(default, skip_serializing_if = "crate::deal::keys::macros::is_absent")]
                $(#[serde(deserialize_with = $unit)])?
                pub(crate) $key: $kind,
            )*
        }

        impl $name {
            /// The table with no key given.
            #[allow(dead_code, reason = "the entries of some lists are always built whole")]
            pub(crate) fn empty() -> Self {
                Self { $($key: Default::default(),)* }
            }
        }
    };
}

/// Declares chained methods that each give one optional key: `name(argument type) => field path;`.
macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($kind:ty) => $($field:tt).+;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $name: $kind) -> Self {
            self.$($field).+ = Some($name.into());
            self
        }
    )*};
}

pub(crate) use {setters, table};

pub(crate) fn is_absent<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
