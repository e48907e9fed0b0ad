//! Turns bytes into UTF-8 with `\n` line ends, a block at a time.

use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::mem::replace;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::text::quoted;
use crate::error::InputError;

/// The encoding that has this name on the web, in Windows or in Python.
pub(crate) fn named(label: &str) -> Result<&'static Encoding, InputError> {
    let name = label.trim().to_lowercase().replace('_', "-");
    let (name, packed) = (name.trim_end_matches("-sig"), name.replace('-', ""));
    let by_name = |name: &str| Encoding::for_label_no_replacement(name.as_bytes());
    let by_number = || codepage::to_encoding_no_replacement(packed.trim_start_matches("cp").parse().ok()?);
    let found = by_name(name).or(by_name(&packed)).or_else(by_number);
    found.ok_or_else(|| InputError::new("the encoding", quoted(label), "a name such as cp932 or gbk"))
}

/// Copies `input` to `output` as text. Gives the encoding if it had to be detected, and is not Unicode.
pub(crate) fn decode(
    mut input: impl BufRead + Seek,
    stated: Option<&'static Encoding>,
    mut output: impl Write,
) -> io::Result<Option<&'static str>> {
    let known = Encoding::for_bom(input.fill_buf()?).map(|marked| marked.0).or(stated);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    if known.is_none() {
        for_each_block(&mut input, |bytes| Ok(_ = detector.feed(bytes, bytes.is_empty())))?;
        input.rewind()?;
    }
    // Without a western country to favour, the `£` of an English book is taken for a Polish letter.
    let encoding = known.unwrap_or_else(|| detector.guess(Some(b"uk"), Utf8Detection::Allow));
    let text = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(input);
    let mut after_return = false;
    for_each_block(text, |bytes| {
        let mut ends_pair = |byte| replace(&mut after_return, byte == b'\r') && byte == b'\n';
        let kept = bytes.iter().filter(|&&byte| !ends_pair(byte));
        output.write_all(&Vec::from_iter(kept.map(|&byte| if byte == b'\r' { b'\n' } else { byte })))
    })?;
    Ok((known.is_none() && encoding != UTF_8).then(|| encoding.name()))
}

/// The last block is empty.
fn for_each_block(input: impl Read, mut take: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
    let mut input = BufReader::new(input);
    while let length @ 1.. = input.fill_buf()?.len() {
        take(input.buffer())?;
        input.consume(length);
    }
    take(&[])
}
