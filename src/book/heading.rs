//! What a column's name means.

use std::sync::LazyLock;

use crate::deal::DealSpec;
use crate::files::key::Step;
use crate::files::schema::{self, ENTRY, Key, Shape};
use crate::files::{limits, text};

/// What a column holds.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Heading {
    Id,
    /// One of the deal's keys.
    Key(Vec<Step>, Shape),
    /// Too like the key named to be passed over.
    Misspelt(String),
    /// The user's own.
    Extra,
}

/// A key that can head a column.
struct Known {
    path: Vec<&'static str>,
    dotted: String,
    folded: String,
    entries: usize,
    shape: Shape,
}

static KNOWN: LazyLock<Vec<Known>> = LazyLock::new(|| {
    // A column called `firm` or `bond` holds the issuer's name, not a whole table.
    let heads_column = |key: &Key| key.path.len() > 1 || !matches!(key.shape, Shape::Table(_));
    let known = schema::keys::<DealSpec>().into_iter().filter(heads_column).map(|Key { path, shape }| {
        let dotted = path.join(".").replace(".[]", "[0]");
        let folded = text::folded(&path.concat()).collect();
        Known { entries: path.iter().filter(|&&step| step == ENTRY).count(), path, dotted, folded, shape }
    });
    known.collect()
});

impl Heading {
    pub fn of(name: &str) -> Self {
        Self::exact(name)
            .or_else(|| likely_key(name).map(|key| Self::Misspelt(key.into())))
            .unwrap_or(Self::Extra)
    }

    /// The id or a key, in any letter case and with any punctuation between its words.
    pub fn exact(name: &str) -> Option<Self> {
        let letters = letters(name);
        if text::same_name(name, "id") {
            return Some(Self::Id);
        }
        let numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
        let index = |digits: &str| digits.parse().ok().filter(|&index| index < limits::LIST_ENTRIES);
        let mut indices = numbers.map(index).collect::<Option<Vec<usize>>>()?.into_iter();
        let known = KNOWN.iter().find(|known| known.folded == letters && known.entries == indices.len())?;
        let step = |&name: &&str| {
            if name == ENTRY { indices.next().map(Step::Index) } else { Some(Step::Name(name.into())) }
        };
        known.path.iter().map(step).collect::<Option<_>>().map(|steps| Self::Key(steps, known.shape))
    }
}

fn letters(name: &str) -> String {
    text::folded(name).filter(|c| !c.is_ascii_digit()).take(100).collect()
}

/// The key that a name is a slip of the fingers from, or a short or misplaced form of.
fn likely_key(name: &str) -> Option<&'static str> {
    let given = letters(name);
    let slips = if given.len() >= 12 { 2 } else { 1 };
    // A short word is one slip from too many others.
    let distances = KNOWN
        .iter()
        .filter(|known| known.folded.len() > 7)
        .map(|known| (strsim::osa_distance(&given, &known.folded), known));
    let slipped = distances.filter(|(distance, _)| *distance <= slips).min_by_key(|(distance, _)| *distance);
    let near = slipped.map(|(_, known)| known).or_else(|| {
        // `share.vol` and `bond.frequency` are meant for us; `bond.isin` is not.
        let (table, rest) = name.split_once('.')?;
        let in_table =
            || KNOWN.iter().filter(|known| known.path.len() > 1 && text::same_name(known.path[0], table));
        let tail = |known: &'static Known| &known.dotted[known.path[0].len() + 1..];
        let last = rest.rsplit('.').next()?;
        let alike = text::nearest(rest, in_table().map(tail));
        in_table().find(|&known| alike == Some(tail(known))).or_else(|| {
            in_table().find(|known| known.path.last().is_some_and(|own| text::same_name(own, last)))
        })
    });
    near.map(|known| known.dotted.as_str())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::key;

    #[test]
    fn keys_are_known_however_they_are_spaced() {
        for (name, dotted) in [
            ("Bond Coupon Rate", "bond.coupon.rate"),
            ("bond_conversion_ratio ", "bond.conversion_ratio"),
            ("FIRM.SHARE_PRICE", "firm.share_price"),
            ("bond.calls[2].price", "bond.calls[2].price"),
            ("Valuation date", "valuation_date"),
        ] {
            let meant = key::parse(dotted).unwrap();
            assert!(matches!(Heading::of(name), Heading::Key(steps, _) if steps == meant), "{name}");
        }
    }

    #[test]
    fn near_misses_are_ours_and_other_names_are_not() {
        for (name, meant) in [
            ("bond.maturty", "bond.maturity"),
            ("shrae.price", "share.price"),
            ("share.vol", "share.volatility"),
            ("bond.frequency", "bond.coupon.frequency"),
            ("bond.calls.price", "bond.calls[0].price"),
        ] {
            assert_eq!(Heading::of(name), Heading::Misspelt(meant.into()), "{name}");
        }
        for name in ["ISIN", "bond.isin", "Bond name", "Credit rating", "firm", "Notes", "price", ""] {
            assert_eq!(Heading::of(name), Heading::Extra, "{name}");
        }
    }
}
