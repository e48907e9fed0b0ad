//! Keys that say the same thing in different ways, so that a newer one displaces the others.

/// What only the hazard model reads, and the choice of that model.
const OF_A_HAZARD: &[&str] = &[
    "model=hazard",
    "hazard",
    "hazard_curve",
    "cds",
    "cds_recovery",
    "recovery",
    "share_drop",
    "hazard_power",
];

/// `(table, key, rivals)`. A rival written `key=value` is one only while it has that value.
pub(crate) const RIVALS: &[(&str, &str, &[&str])] = &[
    ("", "firm", &["share", "credit"]),
    ("", "share", &["firm"]),
    ("bond", "conversion_ratio", &["conversion_price"]),
    ("bond", "conversion_price", &["conversion_ratio"]),
    ("bond", "mandatory", &["conversion_ratio", "conversion_price"]),
    ("conversion", "at", &["from", "to"]),
    ("conversion", "from", &["at"]),
    ("conversion", "to", &["at"]),
    ("coupon", "rate", &["spread"]),
    ("coupon", "spread", &["rate"]),
    ("credit", "cds", &["model=spread", "call_cash=riskless", "spread", "hazard", "hazard_curve"]),
    ("credit", "hazard", &["model=spread", "call_cash=riskless", "spread", "hazard_curve", "cds"]),
    ("credit", "hazard_curve", &["model=spread", "call_cash=riskless", "spread", "hazard", "cds"]),
    ("credit", "spread", OF_A_HAZARD),
    ("firm", "value", &["share_price"]),
    ("firm", "share_price", &["value"]),
    ("firm", "volatility", &["share_volatility"]),
    ("firm", "share_volatility", &["volatility"]),
    ("rates", "rate", &["curve"]),
    ("rates", "curve", &["rate"]),
    ("share", "volatility", &["volatility_curve"]),
    ("share", "volatility_curve", &["volatility"]),
];
