//! The inputs that the three models share.

/// Declares an input whose file has the issuer's keys at the top level, beside its own.
///
/// `#[serde(flatten)]` would hide the keys' types from the file reader and let unknown keys pass.
macro_rules! with_issuer {
    ($(#[$about:meta])* pub struct $name:ident { $($(#[$meta:meta])* $access:vis $field:ident: $kind:ty,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            /// Today's value of the assets' after-tax cash flows, A.
            #[serde(deserialize_with = "crate::deal::keys::units::money")]
            pub assets: f64,
            /// The riskless rate r, a year, continuously compounded.
            #[serde(deserialize_with = "crate::deal::keys::units::rate")]
            pub rate: f64,
            /// The assets' risk-neutral growth μ, a year; below `rate`.
            #[serde(deserialize_with = "crate::deal::keys::units::rate")]
            pub drift: f64,
            /// The assets' volatility σ, a year.
            #[serde(deserialize_with = "crate::deal::keys::units::volatility")]
            pub volatility: f64,
            /// The share of each coupon that is saved in tax, θ.
            #[serde(deserialize_with = "crate::deal::keys::units::decimal")]
            pub tax_rate: f64,
            /// The share of the assets that is lost at default, α.
            #[serde(deserialize_with = "crate::deal::keys::units::decimal")]
            pub bankruptcy_cost: f64,
            /// The straight bond's coupon c_b, in money a year.
            #[serde(deserialize_with = "crate::deal::keys::units::money")]
            pub straight_coupon: f64,
            $($(#[$meta])* $access $field: $kind,)*
        }

        impl $name {
            #[allow(clippy::too_many_arguments, reason = "one for each field")]
            fn assemble(issuer: Issuer, $($field: $kind),*) -> Self {
                let Issuer { assets, rate, drift, volatility, tax_rate, bankruptcy_cost, straight_coupon } = issuer;
                Self { assets, rate, drift, volatility, tax_rate, bankruptcy_cost, straight_coupon, $($field),* }
            }

            pub(super) fn issuer(&self) -> Issuer {
                let Self { assets, rate, drift, volatility, tax_rate, bankruptcy_cost, straight_coupon, .. } = *self;
                Issuer { assets, rate, drift, volatility, tax_rate, bankruptcy_cost, straight_coupon }
            }
        }
    };
}
pub(super) use with_issuer;

/// A firm and its straight debt, from which each model's input is built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Issuer {
    pub(super) assets: f64,
    pub(super) rate: f64,
    pub(super) drift: f64,
    pub(super) volatility: f64,
    pub(super) tax_rate: f64,
    pub(super) bankruptcy_cost: f64,
    pub(super) straight_coupon: f64,
}

impl Issuer {
    /// A firm with no debt, no tax and no bankruptcy cost.
    ///
    /// `assets` is in money. The riskless `rate`, and the assets' risk-neutral `drift` and
    /// `volatility`, are decimals a year.
    pub fn new(assets: f64, rate: f64, drift: f64, volatility: f64) -> Self {
        Self { assets, rate, drift, volatility, tax_rate: 0.0, bankruptcy_cost: 0.0, straight_coupon: 0.0 }
    }

    /// Sets the share of each coupon that is saved in tax.
    #[must_use]
    pub fn tax_rate(self, tax_rate: f64) -> Self {
        Self { tax_rate, ..self }
    }

    /// Sets the share of the assets that is lost at default.
    #[must_use]
    pub fn bankruptcy_cost(self, bankruptcy_cost: f64) -> Self {
        Self { bankruptcy_cost, ..self }
    }

    /// Sets the straight bond's coupon, in money a year.
    #[must_use]
    pub fn straight_coupon(self, straight_coupon: f64) -> Self {
        Self { straight_coupon, ..self }
    }
}
