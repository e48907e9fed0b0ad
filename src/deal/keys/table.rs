//! The one definition of a key, and all that follows from it.

/// Declares one table of the deal file. Every key may be absent, so that a missing one is reported under its dotted
/// name, and is left out again when the deal is saved. A key is its description, its name and type, and then any of
/// these, in this order:
///
/// | Part | Gives |
/// |---|---|
/// | `unit = "money"` | How its [numbers](super::units) are read. Every number has one |
/// | `range = POSITIVE` | The [limit](super::limits) that is checked before any other key is looked at |
/// | `required = true` | An error if it is absent |
/// | `default = 100.0` | `table.filled().key()`, which is the value or else this |
/// | `displaces = ["ratio"]` | See [`Key::displaces`](super::stated::Key::displaces) |
/// | `group = Interest` | Its part of a term sheet, if not that of its table |
/// | `get = name` | A public getter. A `Table<T>` is an `Option<T>` that is lent, not copied |
/// | `set = u32` | A public chained setter, which has the key's name and takes this type |
///
/// The getters and setters are the table's own, unless the head names other types and the way from each to the table.
/// Fields that no file has follow in a second block.
macro_rules! table {
    ($(#[$meta:meta])* $vis:vis struct $name:ident { $($keys:tt)* }) => {
        table! { $(#[$meta])* $vis struct $name, get $name[], set $name[] { $($keys)* } }
    };
    ($(#[$meta:meta])* $vis:vis struct $name:ident, get $reader:ident $read_at:tt, set $writer:ident $write_at:tt {$(
        $(#[doc = $help:literal])+
        $key:ident: $holder:ident<$kind:ty>
        $(, unit = $unit:literal)? $(, range = $range:expr)? $(, required = $required:literal)?
        $(, default = $default:expr)? $(, displaces = $displaces:expr)? $(, group = $group:ident)?
        $(, get = $get:ident)? $(, set = $set:ty)?;
    )*} $({ $($(#[$about:meta])* $hidden:ident: $type:ty,)* })?) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        $vis struct $name {
            $(
                #[serde(default, skip_serializing_if = "crate::deal::keys::table::is_absent")]
                $(#[serde(deserialize_with = $unit)])?
                pub(crate) $key: $crate::deal::keys::table::holders::$holder<$kind>,
            )*
            $($($(#[$about])* #[serde(skip)] pub(crate) $hidden: $type,)*)?
        }

        #[allow(dead_code, unused_imports, reason = "not every table needs every part")]
        const _: () = {
            use $crate::deal::keys::limits::*;
            use $crate::deal::keys::stated::{Group, Key, Shape, Stated};
            use $crate::deal::keys::table::{accessor, is_absent};
            use $crate::deal::keys::units::Unit;

            /// The keys that have a default.
            pub(crate) struct Filled<'a>(&'a $name);

            impl Filled<'_> {
                $($(pub(crate) fn $key(&self) -> $kind { self.0.$key.unwrap_or($default) })?)*
            }

            impl $name {
                /// The table with no key given.
                pub(crate) fn empty() -> Self {
                    Self { $($key: Default::default(),)* $($($hidden: Default::default(),)*)? }
                }

                pub(crate) fn filled(&self) -> Filled<'_> {
                    Filled(self)
                }

                /// Checks each key by itself. `prefix` is what comes before a key's name in a message.
                pub(crate) fn check_keys(&self, prefix: &dyn std::fmt::Display) -> Checked<()> {
                    $(
                        let limit: Option<Limit> = None $(.or(Some($range)))?;
                        let key = format_args!("{prefix}{}", stringify!($key));
                        $(if $required && is_absent(&self.$key) {
                            return Err(limit.map_or(missing(key, <$kind>::WANTED), |limit| limit.missing(key)));
                        })?
                        self.$key.check(&key, limit)?;
                    )*
                    Ok(())
                }
            }

            impl Stated for $name {
                const WANTED: &str = "given, as a table";

                fn list(table: Key, all: &mut Vec<Key>) {
                    all.push(Key { shape: Shape::Table, ..table.clone() });
                    $(
                        let key = Key {
                            help: concat!($($help),+).trim(),
                            $(shape: Unit::named($unit).map_or(Shape::Text, Shape::Number),)?
                            $(limit: Some($range),)?
                            $(is_required: $required,)?
                            $(default: serde_json::to_value($default).ok(),)?
                            $(displaces: &$displaces,)?
                            $(group: Group::$group,)?
                            ..table.child(stringify!($key))
                        };
                        <$crate::deal::keys::table::holders::$holder<$kind>>::list(key, all);
                    )*
                }

                fn check(&self, key: &dyn std::fmt::Display, _: Option<Limit>) -> Checked<()> {
                    self.check_keys(&format_args!("{key}."))
                }
            }

            impl $reader {
                $(accessor!(get [$($get)?] $read_at $key: $holder<$kind>, concat!($($help),+));)*
            }

            impl $writer {
                $(accessor!(
                    set [$($set)?] $write_at $key,
                    concat!($($help),+ $(, " By default it is `", stringify!($default), "`.")?)
                );)*
            }
        };
    };
}

/// One getter or setter of a [`table!`], or nothing if the key has none.
macro_rules! accessor {
    ($side:ident [] $($rest:tt)*) => {};
    (get [$name:ident] [$($at:ident)?] $key:ident: Option<$kind:ty>, $help:expr) => {
        #[doc = concat!($help, "\n\nIt is `None` if it was not stated.")]
        pub fn $name(&self) -> Option<$kind> {
            self$(.$at)?.$key
        }
    };
    (get [$name:ident] [$($at:ident)?] $key:ident: Table<$kind:ty>, $help:expr) => {
        #[doc = concat!($help, "\n\nIt is `None` if it was not stated.")]
        pub fn $name(&self) -> Option<&$kind> {
            self$(.$at)?.$key.as_ref()
        }
    };
    (get [$name:ident] [$($at:ident)?] $key:ident: Vec<$kind:ty>, $help:expr) => {
        #[doc = $help]
        pub fn $name(&self) -> &[$kind] {
            &self$(.$at)?.$key
        }
    };
    (set [$kind:ty] [$($at:ident)?] $key:ident, $help:expr) => {
        #[doc = $help]
        #[must_use]
        pub fn $key(mut self, $key: $kind) -> Self {
            self$(.$at)?.$key = Some($key.into());
            self
        }
    };
}

pub(crate) use {accessor, table};

/// What a key's field may be.
pub(crate) mod holders {
    pub(crate) use std::option::{Option, Option as Table};
    pub(crate) use std::vec::Vec;

    /// A type that has an empty value of its own.
    pub(crate) type Bare<T> = T;
}

pub(crate) fn is_absent<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
