//! A text book's own copy, decoded once, so that a pipe can be read twice and a file cannot change.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

use encoding_rs::Encoding;
use tempfile::SpooledTempFile;

use crate::error::{Error, Result};
use crate::files::{encoding, limits};

/// A larger book is kept in a temporary file.
const IN_MEMORY: usize = 8 << 20;

/// UTF-8 text, read a line at a time.
pub(super) struct Spool {
    text: BufReader<SpooledTempFile>,
    at: Mark,
}

/// A position to come back to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    byte: u64,
    /// Counted from one.
    pub line: u64,
}

impl Mark {
    pub const START: Self = Self { byte: 0, line: 1 };
}

impl Spool {
    /// Also names the code page, if one was detected.
    pub fn new(
        mut input: impl Read,
        stated: Option<&'static Encoding>,
    ) -> io::Result<(Self, Option<&'static str>)> {
        let [mut bytes, mut text] = [IN_MEMORY; 2].map(SpooledTempFile::new);
        io::copy(&mut input, &mut Spill(&mut bytes))?;
        bytes.rewind()?;
        let detected = encoding::decode(BufReader::new(bytes), stated, Spill(&mut text))?;
        text.rewind()?;
        Ok((Self { text: BufReader::new(text), at: Mark::START }, detected))
    }

    pub fn mark(&self) -> Mark {
        self.at
    }

    pub fn go_to(&mut self, mark: Mark) -> Result<()> {
        self.at = mark;
        self.text.seek(SeekFrom::Start(mark.byte)).map(drop).map_err(lost)
    }

    pub fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.text.fill_buf().map_err(lost)?.first().copied())
    }

    pub fn byte(&mut self) -> Result<Option<u8>> {
        let byte = self.peek()?;
        if let Some(byte) = byte {
            self.text.consume(1);
            self.at = Mark { byte: self.at.byte + 1, line: self.at.line + u64::from(byte == b'\n') };
        }
        Ok(byte)
    }

    /// The rest of the line, without its end.
    pub fn line(&mut self) -> Result<Option<String>> {
        let mut bytes = Vec::new();
        let count =
            (&mut self.text).take(limits::DOCUMENT_BYTES + 1).read_until(b'\n', &mut bytes).map_err(lost)?;
        check_row_size(count, self.at.line)?;
        bytes.pop_if(|byte| *byte == b'\n');
        self.at = Mark { byte: self.at.byte + count as u64, line: self.at.line + 1 };
        Ok((count > 0).then(|| String::from_utf8_lossy(&bytes).into_owned()))
    }
}

/// Writes the copy, and blames a failure on the folder that it is in rather than on the book.
struct Spill<'a>(&'a mut SpooledTempFile);

impl Write for Spill<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(|error| {
            let (size, folder) = (IN_MEMORY >> 20, tempfile::env::temp_dir());
            let problem = format!(
                "a book over {size} MiB is copied to the temporary folder {}, which failed ({}); set TMPDIR to another",
                folder.display(),
                error.kind(),
            );
            io::Error::new(error.kind(), problem)
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub(super) fn check_row_size(bytes: usize, line: u64) -> Result<()> {
    if bytes as u64 <= limits::DOCUMENT_BYTES {
        return Ok(());
    }
    let limit = limits::DOCUMENT_BYTES >> 20;
    Err(Error::unreadable("", format!("the row on line {line} is longer than the limit of {limit} MiB")))
}

fn lost(error: io::Error) -> Error {
    Error::io("read", "the book's temporary copy", error)
}
