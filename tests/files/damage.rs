//! Damaged files give a deal or an error, never a panic or a hang.

use convertible::Deal;
use convertible::book::{self, Book, Scenario};
use convertible::files::Document;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::samples::{CSV, JSON, TOML, saved_every_way};
use crate::workbooks::{ODS, XLSB, uncompressed, with_part};

const SPLINTERS: [&str; 24] = [
    "\"",
    ",",
    ";",
    "\n",
    "\r",
    "\0",
    "{",
    "}",
    "[",
    "]",
    "..",
    "@",
    "=",
    "\\",
    "/*",
    "-",
    "%",
    ":",
    "é",
    "€",
    "1e999",
    "NaN",
    "99999999999",
    "4294967295",
];

#[derive(Clone, Debug)]
enum Damage {
    Overwrite(u8),
    Insert(&'static str),
    Remove(usize),
    Repeat(usize),
    CutShort,
}

fn damages() -> impl Strategy<Value = Vec<(Index, Damage)>> {
    let damage = prop_oneof![
        3 => any::<u8>().prop_map(Damage::Overwrite),
        6 => select(&SPLINTERS[..]).prop_map(Damage::Insert),
        3 => (1..20_usize).prop_map(Damage::Remove),
        2 => (1..60_usize).prop_map(Damage::Repeat),
        1 => Just(Damage::CutShort),
    ];
    prop::collection::vec((any::<Index>(), damage), 1..5)
}

fn damaged(mut bytes: Vec<u8>, damages: &[(Index, Damage)]) -> Vec<u8> {
    for (index, damage) in damages {
        let at = index.index(bytes.len() + 1);
        let span = |length: usize| at..bytes.len().min(at + length);
        let (span, new) = match *damage {
            Damage::Overwrite(byte) => (span(1), vec![byte]),
            Damage::Insert(text) => (span(0), text.into()),
            Damage::Remove(length) => (span(length), Vec::new()),
            Damage::Repeat(length) => (span(0), bytes[span(length)].to_vec()),
            Damage::CutShort => (span(bytes.len()), Vec::new()),
        };
        bytes.splice(span, new);
    }
    bytes
}

/// The workbook with one of its parts damaged, and the archive around it sound.
fn damaged_inside(workbook: &[u8], name: &str, damages: &[(Index, Damage)]) -> Vec<u8> {
    with_part(workbook, name, |part| damaged(part, damages))
}

fn samples() -> Vec<Vec<u8>> {
    let json_lines = (JSON.replace('\n', "") + "\n").repeat(2);
    let texts = [TOML, JSON, CSV, &json_lines, book::EXAMPLE, book::EXAMPLE_SCENARIOS];
    let mut samples: Vec<Vec<u8>> = texts.map(Vec::from).into();
    samples.extend([saved_every_way(CSV).swap_remove(1), crate::workbooks::sample()]);
    samples.push(crate::workbooks::XLS.into());
    samples
}

fn other_parts() -> Vec<(Vec<u8>, &'static str)> {
    let parts = [(ODS, "content.xml"), (XLSB, "xl/worksheets/sheet2.bin"), (XLSB, "xl/styles.bin")];
    parts.map(|(workbook, part)| (uncompressed(workbook), part)).into()
}

fn read_every_way(bytes: &[u8]) {
    if let Ok(document) = Document::from_reader(bytes) {
        drop(Scenario::list_from_document(&document));
        if let Ok(deal) = Deal::from_document(&document) {
            assert_eq!(serde_json::to_string(&deal).unwrap().parse::<Deal>().unwrap().rates(), deal.rates());
        }
    }
    if let Ok(book) = Book::reader().read(bytes) {
        let promised = book.row_count();
        let lines: Vec<u64> = book.map(|row| row.unwrap().line).collect();
        assert!(lines.len() as u64 == promised && lines.is_sorted());
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damaged_files_are_read_or_refused(sample in select(samples()), damages in damages()) {
        read_every_way(&damaged(sample, &damages));
    }

    #[test]
    fn damaged_parts_of_other_workbooks_are_read_or_refused(
        (workbook, part) in select(other_parts()),
        damages in damages(),
    ) {
        read_every_way(&damaged_inside(&workbook, part, &damages));
    }

    #[test]
    fn damaged_parts_of_a_workbook_are_read_or_refused(
        workbook in Just(uncompressed(&crate::workbooks::sample())),
        part in select(&["xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml", "xl/workbook.xml"][..]),
        damages in damages(),
    ) {
        read_every_way(&damaged_inside(&workbook, part, &damages));
    }
}
