//! What a column's name means.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::deal::DealSpec;
use crate::deal::keys::stated::{ENTRY, Key, Shape};
use crate::files::key::{self, Step};
use crate::files::sign::{self, Sign};
use crate::files::{limits, text};

pub(super) const CLEAN_QUOTE: &str = "quote.clean_price";
pub(super) const DIRTY_QUOTE: &str = "quote.dirty_price";
pub(super) const DATE: &str = "valuation_date";
pub(super) const BONDS: &str = "position.bonds";
pub(super) const SHARES: &str = "position.shares";
pub(super) const CURRENCY: &str = "position.currency";

/// Longer text than this is no heading of ours.
const LONGEST: usize = 200;

/// Keys that are close to headings which users have of their own, such as `Settlement date` and `Share close`.
/// Only a dotted heading can be a misspelling of one.
const NEAR_EVERYDAY_WORDS: &str =
    "settlement_days holidays share.closes share.borrow bond.resets bond.roll credit.cds quote. position.";

/// Keys, each with the headings that plainly name it besides its own end, as `Dividend yield` is one.
const PLAIN_WORDS: &str = "\
    valuation_date=pricingdate,valdate bond.face=parvalue,facevalue bond.maturity=maturitydate \
    bond.coupon.rate=coupon,cpn bond.coupon.frequency=frequency,couponfreq bond.coupon.day_count=daycount \
    bond.conversion_price=convprice bond.conversion_ratio=convratio bond.calls=callprice,calldate,callschedule \
    bond.puts=putprice,putdate,putschedule share.price=stockprice,stockclose,underlyingprice share.volatility=vol \
    share.dividend_yield=divyield credit.spread=cdsspread rates.rate=riskfreerate,interestrate";

/// Keys, each with headings that often stand for it, and often for something else.
const LOOSE_WORDS: &str = "id=isin,cusip,sedol,code,ticker bond.face=par,nominal bond.conversion_price=strike \
                           bond.conversion_ratio=ratio share.price=spot,stock";

/// What a column holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Heading {
    Id,
    /// The deal's `name`, which is free text.
    Name,
    /// One of the deal's other keys.
    Term(Vec<Step>, Shape),
    /// The market's price, under this key.
    Quote(&'static str),
    /// What is held of the deal, under this key.
    Position(&'static str),
    /// One of the deal's tables, such as `credit`. It is ours only to say `none`: a column called `firm` or
    /// `bond` usually holds the issuer's name.
    Table(&'static str),
    /// Too like the key named to be passed over.
    Misspelt(&'static str),
    /// The user's own.
    #[default]
    Extra,
    /// The user's own, as they have said.
    Ignored,
}

/// A key that can head a column.
struct Known {
    path: Vec<&'static str>,
    dotted: String,
    folded: String,
    shape: Shape,
}

impl Known {
    fn is_whole_table(&self) -> bool {
        self.path.len() == 1 && self.shape == Shape::Table
    }
}

static KNOWN: LazyLock<Vec<Known>> = LazyLock::new(|| {
    let own = ["id", CLEAN_QUOTE, DIRTY_QUOTE, BONDS, SHARES, CURRENCY]
        .map(|key| Key { path: key.split('.').collect(), ..Key::default() });
    let known = DealSpec::keys()[1..].iter().chain(&own).map(|key| {
        let (path, dotted) = (key.path.clone(), key.dotted());
        // A book treats a date or a tenor as it does a time.
        let shape = if matches!(key.shape, Shape::Date | Shape::Tenor) { Shape::Time } else { key.shape };
        Known { folded: text::folded(&path.concat()).collect(), path, dotted, shape }
    });
    known.collect()
});

/// Each key by its letters and its number of indices.
static BY_LETTERS: LazyLock<HashMap<(String, usize), &Known>> = LazyLock::new(|| {
    let entries = |known: &Known| known.path.iter().filter(|&&step| step == ENTRY).count();
    KNOWN.iter().rev().map(|known| ((known.folded.clone(), entries(known)), known)).collect()
});

impl Heading {
    /// What `name` heads, and the unit that its numbers go without.
    pub fn of(name: &str) -> (Self, Option<String>) {
        Self::exact(name).unwrap_or_else(|| {
            let bare = sign::split_heading(name).and_then(|(name, _)| likely_key(&name));
            (likely_key(name).or(bare).map_or(Self::Extra, Self::Misspelt), None)
        })
    }

    /// One of our keys, in any letter case, with any punctuation between its words, and perhaps a unit.
    pub fn exact(name: &str) -> Option<(Self, Option<String>)> {
        if name.len() > LONGEST {
            return None;
        }
        let with_unit =
            sign::split_heading(name).and_then(|(name, unit)| Some((Self::key(&name)?, Some(unit))));
        // A symbol is no letter, so it may stand anywhere in the name.
        let symbol = || text::tidy(name).chars().map(String::from).find(|c| Sign::is_unit(c));
        with_unit.filter(|(heading, _)| heading.holds_values()).or_else(|| Some((Self::key(name)?, symbol())))
    }

    fn key(name: &str) -> Option<Self> {
        let numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
        let index = |digits: &str| digits.parse().ok().filter(|&index| index < limits::LIST_ENTRIES);
        let mut indices = numbers.map(index).collect::<Option<Vec<usize>>>()?.into_iter();
        let known: &'static Known = BY_LETTERS.get(&(letters(name), indices.len()))?;
        let step = |&name: &&str| {
            if name == ENTRY { indices.next().map(Step::Index) } else { Some(Step::Name(name.into())) }
        };
        Some(match known.dotted.as_str() {
            "id" => Self::Id,
            "name" => Self::Name,
            key @ (CLEAN_QUOTE | DIRTY_QUOTE) => Self::Quote(key),
            key @ (BONDS | SHARES | CURRENCY) => Self::Position(key),
            table if known.is_whole_table() => Self::Table(table),
            _ => Self::Term(known.path.iter().map(step).collect::<Option<_>>()?, known.shape),
        })
    }

    /// Its dotted key, if it is ours.
    pub fn dotted(&self) -> Option<String> {
        match self {
            Self::Id => Some("id".into()),
            Self::Name => Some("name".into()),
            Self::Term(steps, _) => Some(key::dotted(steps)),
            Self::Quote(key) | Self::Position(key) => Some((*key).into()),
            _ => None,
        }
    }

    /// Whether its cells are numbers, dates and the like, which must be understood.
    pub fn holds_values(&self) -> bool {
        matches!(self, Self::Term(..) | Self::Quote(_) | Self::Position(_))
    }

    /// Whether it names a row.
    pub fn is_label(&self) -> bool {
        matches!(self, Self::Id | Self::Name)
    }

    /// Whether a row with such a cell is a deal.
    pub fn is_ours(&self) -> bool {
        self.holds_values() || self.is_label()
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
        .filter(|known| known.folded.len() > 7 && !known.is_whole_table())
        .filter(|known| {
            name.contains('.') || !NEAR_EVERYDAY_WORDS.split(' ').any(|key| known.dotted.starts_with(key))
        })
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

/// A heading's letters, without its unit or whatever else it has in brackets.
fn bare_letters(name: &str) -> String {
    let name = sign::split_heading(name).map_or_else(|| text::tidy(name).into(), |split| split.0);
    letters(name.split(['(', '[']).next().unwrap_or_default())
}

fn key_among(list: &'static str, given: &str) -> Option<&'static str> {
    let mut keys = list.split(' ').filter_map(|entry| entry.split_once('='));
    keys.find(|(_, words)| words.split(',').any(|word| word == given)).map(|found| found.0)
}

/// The term of a deal that a heading plainly names, as `Conversion price` does.
pub(super) fn plain_key(name: &str) -> Option<&'static str> {
    // These end a key, but as headings they mean too many other things.
    let vague = ["id", "name", "version", "price", "model", "count", "conversion", "roll"];
    let given = Some(bare_letters(name)).filter(|given| !vague.contains(&given.as_str()))?;
    let names = |folded: &str, table| folded.strip_prefix(table) == Some(&given);
    let is_named =
        |known: &&Known| ["", "bond", "share", "credit"].iter().any(|table| names(&known.folded, *table));
    let known = KNOWN.iter().filter(|known| !known.is_whole_table()).find(is_named);
    key_among(PLAIN_WORDS, &given).or(known.map(|known| known.dotted.as_str()))
}

/// Whether a heading plainly says that its column holds currencies.
pub(super) fn names_currency(name: &str) -> bool {
    let given = bare_letters(name);
    ["currency", "ccy", "crncy", "curr"].iter().any(|word| given.ends_with(word))
}

/// The key that an export's own heading most likely stands for.
pub(super) fn guess_key(name: &str) -> Option<&'static str> {
    plain_key(name).or_else(|| key_among(LOOSE_WORDS, &bare_letters(name))).or_else(|| likely_key(name))
}
