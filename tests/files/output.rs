//! Where `--out` leads, and what it must not destroy.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, chown, symlink};
use std::path::Path;

use convertible::files::write_atomically;
use serde_json::Value;

use crate::program::{assert_refused, command, succeed};
use crate::samples::{CSV, TOML, assert_mentions};

fn write(path: &Path) {
    write_atomically(path, |out| Ok(out.write_all(b"new")?)).unwrap();
}

#[test]
fn a_dangling_link_a_hard_link_and_an_owner_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let [file, link, twin] = ["file", "link", "twin"].map(|name| folder.path().join(name));
    symlink("file", &link).unwrap();
    write(&link);
    assert!(link.is_symlink() && fs::read(&file).unwrap() == b"new");

    // Only the superuser can give a file away.
    drop(chown(&file, Some(12345), Some(12345)));
    let owner = || fs::metadata(&file).map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    write(&file);
    assert_eq!(owner(), before);

    fs::hard_link(&file, &twin).unwrap();
    fs::write(&file, "old and longer").unwrap();
    write(&file);
    assert_eq!(fs::read(&twin).unwrap(), b"new");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn standard_output_is_appended_to_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let [book, log] = ["book.csv", "log"].map(|name| folder.path().join(name));
    fs::write(&book, CSV).unwrap();
    for name in ["/dev/stdout", "/dev/fd/1"] {
        fs::write(&log, "old\n").unwrap();
        let mut run = command(&["book", book.to_str().unwrap(), "--grid", "40x8x20", "--out", name]);
        assert!(
            run.stdout(File::options().append(true).open(&log).unwrap()).output().unwrap().status.success()
        );
        assert!(fs::read_to_string(&log).unwrap().starts_with("old\nid,"), "{name}");
    }
}

#[test]
fn an_input_is_not_overwritten_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let [deal, twin] = ["deal", "twin"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    fs::write(&deal, TOML).unwrap();
    fs::hard_link(&deal, &twin).unwrap();
    for out in [&deal, &twin] {
        assert_refused(&["surface", &deal, "--out", out], "", &["other than the inputs"]);
        assert_refused(&["book", "-", "--map", &deal, "--out", out], CSV, &["other than the inputs"]);
    }
    assert_eq!(fs::read_to_string(&deal).unwrap(), TOML);
}

#[test]
fn a_file_has_the_format_that_its_name_says() {
    let folder = tempfile::tempdir().unwrap();
    let written = |arguments: &[&str], input: &str, name: &str| {
        let path = folder.path().join(name);
        succeed(&[arguments, &["-", "--grid", "40x8x20", "--out", path.to_str().unwrap()]].concat(), input);
        fs::read(path).unwrap()
    };
    assert_eq!(serde_json::from_slice::<Value>(&written(&["book"], CSV, "p.json")).unwrap()[1]["id"], "B");
    assert!(written(&["book"], CSV, "p.JSONL").starts_with(b"{\"id\""));
    assert!(written(&["book", "--json"], CSV, "p.json").starts_with(b"{\"id\""));
    assert!(written(&["book"], CSV, "p.xlsx").starts_with(b"PK"));
    assert!(written(&["book"], CSV, "p.txt").starts_with(b"id,"));
    assert!(serde_json::from_slice::<Value>(&written(&["surface"], TOML, "s.json")).unwrap().is_array());
}

#[test]
fn a_missing_temporary_folder_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let book = folder.path().join("big.csv");
    fs::write(&book, CSV.to_owned() + &"\n".repeat(9 << 20)).unwrap();
    let output = command(&["book", book.to_str().unwrap()])
        .env("TMPDIR", folder.path().join("absent"))
        .output()
        .unwrap();
    assert_mentions(String::from_utf8_lossy(&output.stderr), &["temporary folder", "absent", "TMPDIR"]);
}
