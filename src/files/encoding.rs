//! Turns bytes into UTF-8 with `\n` line ends, a block at a time.

use std::io::{self, Read, Write};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const BLOCK: u64 = 1 << 16;

/// Copies `input` to `output` as text, and says whether any of it was taken to be Windows-1252.
///
/// A byte-order mark decides the encoding, then `stated`, then the zero bytes of UTF-16. Otherwise
/// the text is UTF-8, and each byte that cannot be is Windows-1252, which also mends mixed files.
pub(crate) fn decode(
    mut input: impl Read,
    stated: Option<&'static Encoding>,
    mut output: impl Write,
) -> io::Result<bool> {
    let mut bytes = Vec::new();
    let mut last = input.by_ref().take(BLOCK).read_to_end(&mut bytes)? == 0;
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (stated.unwrap_or(sniff(&bytes)), 0));
    bytes.drain(..mark);
    let mut decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
    let (mut text, mut guessed, mut after_return) = (String::new(), false, false);
    loop {
        text.clear();
        match &mut decoder {
            Some(decoder) => decode_block(decoder, &mut bytes, last, &mut text),
            None => guessed |= mend_block(&mut bytes, last, &mut text),
        }
        let rest = if after_return { text.strip_prefix('\n').unwrap_or(&text) } else { &text };
        output.write_all(rest.replace("\r\n", "\n").replace('\r', "\n").as_bytes())?;
        after_return = text.ends_with('\r');
        if last {
            return Ok(guessed);
        }
        last = input.by_ref().take(BLOCK).read_to_end(&mut bytes)? == 0;
    }
}

fn sniff(start: &[u8]) -> &'static Encoding {
    match start {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

fn decode_block(decoder: &mut Decoder, bytes: &mut Vec<u8>, last: bool, text: &mut String) {
    text.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
    let (_, read, _) = decoder.decode_to_string(bytes, text, last);
    bytes.drain(..read);
}

/// Leaves in `bytes` a character that the block's end may have cut short.
fn mend_block(bytes: &mut Vec<u8>, last: bool, text: &mut String) -> bool {
    let (mut read, mut guessed) = (0, false);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        read += chunk.valid().len();
        if !chunk.invalid().is_empty() && (last || read + chunk.invalid().len() < bytes.len()) {
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            read += chunk.invalid().len();
            guessed = true;
        }
    }
    bytes.drain(..read);
    guessed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_may_end_inside_a_character_or_a_line_end() {
        for padding in BLOCK as usize - 6..=BLOCK as usize {
            let start = "x".repeat(padding);
            let mut output = Vec::new();
            let guessed = decode(format!("{start}€\r\né\r").as_bytes(), None, &mut output).unwrap();
            assert_eq!((String::from_utf8(output).unwrap(), guessed), (format!("{start}€\né\n"), false));
        }
    }
}
