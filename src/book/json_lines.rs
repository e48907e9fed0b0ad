//! JSON Lines, and the same objects indented or in one array.

use super::record::{Content, Record, Records};
use super::spool::{Mark, Spool, check_row_size};
use crate::error::Result;

pub(super) struct JsonLines(pub Spool);

impl JsonLines {
    /// Whether the text starts with an object, after any bracket or comment. It is left at its start.
    pub fn recognises(spool: &mut Spool) -> Result<bool> {
        let found = skip_to_row(spool)? == Some(b'{');
        spool.go_to(Mark::START)?;
        Ok(found)
    }

    /// Reads to the brace that closes the object. A brace at the start of a line opens the next row
    /// whatever came before, so that a row cut short costs only itself.
    fn object(&mut self, line: u64) -> Result<String> {
        let mut bytes = Vec::new();
        let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
        while let Some(byte) = self.0.byte()? {
            bytes.push(byte);
            check_row_size(bytes.len(), line)?;
            match byte {
                b'\n' if self.0.peek()? == Some(b'{') => break,
                b'\n' => in_string = false,
                b'"' if !escaped => in_string = !in_string,
                b'{' if !in_string => depth += 1,
                b'}' if !in_string && depth == 1 => break,
                b'}' if !in_string => depth -= 1,
                _ => {}
            }
            escaped = byte == b'\\' && !escaped;
        }
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

/// Passes what may lie between rows, and gives the byte that the next one starts with.
fn skip_to_row(spool: &mut Spool) -> Result<Option<u8>> {
    loop {
        match spool.peek()? {
            Some(b' ' | b'\t' | b'\n' | b'[' | b']' | b',') => drop(spool.byte()?),
            Some(b'/' | b'#' | b'`') => drop(spool.line()?),
            other => return Ok(other),
        }
    }
}

impl Records for JsonLines {
    fn read(&mut self) -> Result<Option<Record>> {
        let Some(first) = skip_to_row(&mut self.0)? else { return Ok(None) };
        let line = self.0.mark().line;
        let content = if first == b'{' {
            Content::Json(self.object(line)?)
        } else {
            self.0.line()?;
            Content::Broken("a row must be a JSON object, in braces".into())
        };
        Ok(Some(Record { line, content }))
    }

    fn restart(&mut self) -> Result<()> {
        self.0.go_to(Mark::START)
    }
}
