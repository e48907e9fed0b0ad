//! Opens input, and holds it to a size.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{Error, Result};

/// A file or a stream, which fails rather than give more than its limit.
pub(crate) struct Source<'a> {
    /// What messages call it.
    pub name: String,
    input: Box<dyn Read + 'a>,
    limit: u64,
    read: u64,
}

impl<'a> Source<'a> {
    pub fn new(name: impl Into<String>, input: impl Read + 'a, limit: u64) -> Self {
        Self { name: name.into(), input: Box::new(input), limit, read: 0 }
    }

    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path, limit: u64) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::new("standard input", io::stdin(), limit));
        }
        let opened = File::open(path).and_then(|file| match file.metadata()?.len() {
            size if size > limit => Err(too_large(limit)),
            _ => Ok(file),
        });
        let name = path.display().to_string();
        opened.map_err(|error| Error::io("read", &name, error)).map(|file| Self::new(name, file, limit))
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.read += count as u64;
        if self.read > self.limit { Err(too_large(self.limit)) } else { Ok(count) }
    }
}

pub(crate) fn too_large(limit: u64) -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, format!("it is larger than the limit of {} MiB", limit >> 20))
}
