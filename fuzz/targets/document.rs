//! TOML and JSON: deals, scenarios, models and maps; and the first line as a `--set`.

#![no_main]

use convertible::Deal;
use convertible::book::{ColumnMap, Scenario};
use convertible::closed_form::catalog;
use convertible::files::{Document, Override};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    drop(text.parse::<ColumnMap>());
    let Ok(mut document) = Document::from_reader(bytes) else { return };
    if let Some(Ok(change)) = text.lines().next().map(|line| line.trim_start_matches('#').parse::<Override>())
    {
        drop(document.set(&change));
    }
    drop(Scenario::list_from_document(&document));
    drop(Deal::from_document(&document));
    catalog::models().iter().for_each(|model| drop(model.read(document.deserializer())));
});
