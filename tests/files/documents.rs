//! Deal files.

use std::fs;

use convertible::files::{Document, limits, write_atomically};
use convertible::{Deal, Error, Result};

use crate::samples::{JSON, TOML, assert_mentions, deals, edited, saved_every_way};

fn refusal(text: &str) -> Error {
    text.parse::<Deal>().unwrap_err()
}

fn with(changes: &[&str]) -> Result<Deal> {
    let mut document: Document = TOML.parse()?;
    changes.iter().try_for_each(|change| document.set(&change.parse()?))?;
    Deal::from_document(&document)
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for bytes in [TOML, JSON].into_iter().flat_map(saved_every_way) {
        assert_eq!(Deal::from_document(&Document::from_reader(&bytes[..]).unwrap()).unwrap(), deals()[0]);
    }
}

#[test]
fn a_detected_code_page_is_said() {
    let guessed = Document::from_reader(&*encoding_rs::WINDOWS_1252.encode(TOML).0).unwrap();
    assert_mentions(&guessed.warnings()[0], &["windows-1252", "UTF-8"]);
    assert!(TOML.parse::<Document>().unwrap().warnings().is_empty());
}

#[test]
fn toml_may_be_typed_loosely() {
    for change in [
        ("0.04,", r#""4%","#),
        ("0.042", r#""420 bp""#),
        ("0.45", r#""0,45""#),
        ("1000", r#""1,000""#),
        ("104.5", r#""104.5%""#),
        ("[share]", "[SHARE]"),
        ("conversion_ratio", r#"" Conversion Ratio ""#),
        (r#""flat""#, r#"" Flat ""#),
        ("frequency = 2", r#"frequency = "Semi-Annual""#),
        ("2031-04-01", "20310401"),
        ("2031-04-01", r#""1 Apr 2031""#),
        ("2031-04-01", "2031-04-01T00:00:00"),
        ("[{ from = 3, to = 4, price = 104.5 }]", r#""3 to 4 @ 104.5""#),
        ("hazard = 0.02", "hazard\u{a0}= 0.02\nrecovery = \"\""),
    ] {
        assert_eq!(edited(TOML, &[change]).parse::<Deal>().unwrap(), deals()[0], "{change:?}");
    }
}

#[test]
fn json_may_have_comments_last_commas_nulls_and_dotted_keys() {
    for change in [
        ("{\n  \"val", "// exported\n{ /* \" */ \"val"),
        ("0.042 }", "0.042, },"),
        ("0.02 }", r#"0.02, "recovery": null }"#),
        (r#", "hazard": 0.02 }"#, r#" }, "credit.hazard": 0.02"#),
    ] {
        assert_eq!(edited(JSON, &[change]).parse::<Deal>().unwrap(), deals()[0], "{change:?}");
    }
}

#[test]
fn another_date_in_the_file_settles_the_order() {
    let slashed = edited(TOML, &[("2031-04-01", r#""01/04/2031""#)]);
    assert_mentions(refusal(&slashed), &["bond.maturity", "01/04/2031", "2031-04-01 or 2031-01-04"]);
    assert_eq!(edited(&slashed, &[("2026-06-15", r#""15/06/2026""#)]).parse::<Deal>().unwrap(), deals()[0]);
}

#[test]
fn a_file_with_both_decimal_marks_settles_neither() {
    let mixed = edited(TOML, &[("1000", r#""1,000""#), ("0.45", r#""0,45""#)]);
    assert_mentions(refusal(&mixed), &["bond.face", "1,000", "write 1000 or 1.0000"]);
}

#[test]
fn an_unknown_key_names_its_value_the_near_key_and_the_rest() {
    let error = refusal(&edited(TOML, &[("price = 104.5", "prise = 104.5")]));
    assert_mentions(
        &error,
        &["bond.calls[0].prise", "104.5", "did you mean bond.calls[0].price?", "trigger"],
    );
    assert!(matches!(error, Error::UnknownKey { .. }));
}

#[test]
fn a_wrong_value_names_its_key_itself_and_what_is_allowed() {
    for (change, words) in [
        (("0.45", r#""high""#), ["share.volatility", "high", "number"]),
        (("0.02", r##""#N/A""##), ["credit.hazard", "#N/A", "clear it"]),
        (("0.02", r#""N.A.""#), ["credit.hazard", "N.A.", "clear it"]),
        (("0.45", "nan"), ["share.volatility", "NaN", "finite"]),
        (("0.45", "45%"), ["volatility = 45%", "line 13", "double quotes"]),
        ((r#""flat""#, r#""vasicec""#), ["rates.model", "did you mean vasicek", "hull-white"]),
        (("2031-04-01", "47939"), ["bond.maturity", "47939", "2031-04-01, format the cell"]),
        (("2031-04-01", r#""2031-02-30""#), ["bond.maturity", "2031-02-30", "real date"]),
        (("62.5", r#""62.5%""#), ["share.price", "62.5%", "not a percentage"]),
        (("frequency = 2", r#"frequency = "often""#), ["bond.coupon.frequency", "often", "quarterly"]),
        (("{ rate = 0.04, frequency = 2 }", "0.04"), ["bond.coupon", "0.04", "table with keys among rate"]),
    ] {
        assert_mentions(refusal(&edited(TOML, &[change])), &words);
    }
}

#[test]
fn a_key_given_twice_is_refused() {
    assert_mentions(
        refusal(&edited(TOML, &[("face = 1000", "face = 1000\nface = 100")])),
        &["face", "duplicate"],
    );
    for twice in [r#""face": 1000, "face": 100"#, r#""face": 1000, "FACE": 100"#] {
        assert_mentions(
            refusal(&edited(JSON, &[(r#""face": 1000"#, twice)])),
            &["both 1000 and 100", "once"],
        );
    }
}

#[test]
fn set_changes_adds_and_removes() {
    let calls = "calls = [{ from = 3, to = 4, price = 104.5 }]";
    for (changes, in_file) in [
        (&["rates.rate=5%"][..], ("0.042", "0.05")),
        (&["bond.calls[0].price = 103"], ("104.5", "103")),
        (&["bond.calls=3..4 @ 101", "Bond.Calls.0.to=4.5"], ("4, price = 104.5", "4.5, price = 101")),
        (&["bond.calls=[{at = 2, price = 99}]"], ("from = 3, to = 4, price = 104.5", "at = 2, price = 99")),
        (&["bond.calls[1]=4.5 @ 101"], ("104.5 }", "104.5 }, { at = 4.5, price = 101 }")),
        (&["bond.calls=none"], (calls, "")),
        (&["bond.calls[0]=none"], (calls, "")),
        (&["bond.conversion=1..2"], (calls, &format!("{calls}\nconversion = {{ from = 1, to = 2 }}"))),
        (
            &["share.dividends=1 @ 2%; 2 @ 0.5"],
            ("0.45", "0.45\ndividends = [{at=1, fraction=0.02}, {at=2, amount=0.5}]"),
        ),
        (&["rates.rate=none", "rates.curve=1 @ 4%"], ("rate = 0.042", "curve = [{ at = 1, rate = 0.04 }]")),
    ] {
        assert_eq!(with(changes).unwrap(), edited(TOML, &[in_file]).parse().unwrap(), "{changes:?}");
    }
    assert_mentions(
        with(&["bond.calls[1].price=101"]).unwrap_err(),
        &["bond.calls[1] is missing", "whole entry"],
    );
    assert_mentions(with(&["rates.rate"]).unwrap_err(), &["KEY=VALUE"]);
    assert_mentions(with(&["bond.face=1,000"]).unwrap_err(), &["bond.face", "unambiguous"]);
    assert_mentions(with(&["bond.face.value=1"]).unwrap_err(), &["bond.face", "1000", "a table"]);
}

#[test]
fn limits_are_refused_by_name() {
    assert_mentions(refusal(&" ".repeat(limits::DOCUMENT_BYTES as usize + 1)), &["limit of 4 MiB"]);
    for depth in [limits::NESTING + 1, 100_000] {
        let nested = "[".repeat(depth) + &"]".repeat(depth);
        assert_mentions(refusal(&format!("{{\"bond\": {nested}}}")), &["at most 16 levels"]);
        assert_mentions(refusal(&format!("bond = {nested}")), &["at most 16 levels"]);
    }
    let entries = |entry| vec![entry; limits::LIST_ENTRIES + 1];
    for list in [entries("2 @ 100").join(";"), format!("[{}]", entries("{at=2,price=100}").join(","))] {
        assert_mentions(with(&[&format!("bond.puts={list}")]).unwrap_err(), &["bond.puts", "at most 10000"]);
    }
    let keys: String = (0..=limits::KEYS).map(|index| format!("k{index} = 1\n")).collect();
    assert_mentions(refusal(&keys), &["at most 1000 keys"]);
    let sparse: String = (0..900).map(|index| format!("\"k{index}[9999][9999]\": 1,")).collect();
    assert_mentions(refusal(&format!("{{{sparse}}}")), &["skip at most 100000"]);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("prices.csv");
    fs::write(&path, "old").unwrap();
    let failure = write_atomically(&path, |out| {
        out.write_all(&[b'x'; 100_000])?;
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        Err::<(), _>(std::io::Error::from(std::io::ErrorKind::StorageFull).into())
    });
    assert_mentions(failure.unwrap_err(), &["cannot write", "prices.csv"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");

    write_atomically(&path, |out| Ok(out.write_all(b"new")?)).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "new");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_write_follows_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    write_atomically(&link, |out| Ok(out.write_all(b"new")?)).unwrap();
    assert_eq!(fs::read_to_string(&file).unwrap(), "new");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
}
