//! Keys that a book names where they are not read. To pass over one that nothing else gives would change a price.

use super::columns::Columns;
use super::header::{Note, unrecognised};
use super::heading::{CURRENCY, Heading, names_currency, plain_key};
use super::layout::Layout;
use super::map::Glossary;
use crate::error::{Error, Result};
use crate::files::key::{self, Step};
use crate::files::merge;
use crate::files::text::quoted;

/// Refuses a book that gives no term of a deal, or names one only in a heading that is passed over, in its map, or
/// in one of its `notes`.
pub(super) fn check_all(layout: &Layout, glossary: &Glossary, notes: &[Note]) -> Result<()> {
    let names = Vec::from_iter(layout.columns().map(|column| column.name.clone()));
    if !layout.columns().any(|column| column.heading.holds_values()) {
        return if names.is_empty() { Ok(()) } else { Err(unrecognised(&names)) };
    }
    let check = |tables: &[Columns], key: &str, problem: String| {
        let keys = tables.iter().flat_map(|table| &table.list).filter_map(|column| column.heading.dotted());
        let mut given: Vec<Vec<Step>> = keys.filter_map(|key| key::parse(&key).ok()).collect();
        given.extend(layout.shared.overrides.iter().map(|change| change.steps.clone()));
        if merge::covers(&given, &key::parse(key)?) { Ok(()) } else { Err(Error::unreadable("", problem)) }
    };
    for (name, key) in glossary.unused(&names) {
        let advice = format!("so no column gives {key}; mend the map, or check --encoding");
        check(&layout.tables, &key, format!("it lacks the map's heading {}, {advice}", quoted(name)))?;
    }
    for table in layout.tables.chunks(1) {
        for Note { place, key } in notes {
            let advice = "make it a column, or pass it with --set";
            check(table, key, format!("{place} states {key} outside the table; {advice}"))?;
        }
        let extra = table[0].list.iter().filter(|column| column.heading == Heading::Extra);
        // Positions are summed, so their currency counts.
        let key_of =
            |name| plain_key(name).or((layout.has_positions() && names_currency(name)).then_some(CURRENCY));
        for (name, key) in extra.filter_map(|column| Some((quoted(&column.name), key_of(&column.name)?))) {
            let advice = format!("rename it, use --map, or pass --ignore {name}");
            check(table, key, format!("the column {name} is not read, and no other gives {key}; {advice}"))?;
        }
    }
    Ok(())
}
