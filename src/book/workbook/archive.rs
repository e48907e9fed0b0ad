//! The zip archive that holds a workbook's parts.

use std::fmt::Display;
use std::io::{self, Cursor, Read, Write};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::error::{Error, Result};
use crate::files::{limits, text};

/// The parts in which each tag takes far more memory than it takes bytes, and the most that they may have.
const MOST_TAGS: [(&str, &str, usize); 2] =
    [("styles.xml", "styles", 2_000_000), ("sharedstrings.xml", "shared texts", 2 * limits::WORKBOOK_CELLS)];

/// Counts the XML tags that are written to it.
struct Tags(usize);

impl Write for Tags {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.iter().filter(|&&byte| byte == b'<').count();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Archive<'a> {
    /// Unpacks every part to nowhere, which checks its checksum and its true size before any is parsed.
    pub fn checked(bytes: &'a [u8]) -> Result<Self> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let mut room = limits::WORKBOOK_BYTES;
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(damaged)?;
            let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
            let mut tags = Tags(0);
            let size = io::copy(&mut part.take(room + 1), &mut tags).map_err(damaged)?;
            if let Some((_, what, most)) =
                MOST_TAGS.iter().find(|(part, _, most)| name.contains(part) && tags.0 > *most)
            {
                return Err(Error::unreadable(
                    "",
                    format!("its {what} have more than the limit of {most} XML tags; save it as CSV"),
                ));
            }
            room = room.checked_sub(size).ok_or_else(|| {
                let limit = limits::WORKBOOK_BYTES >> 20;
                Error::unreadable(
                    "",
                    format!("it unpacks to more than the limit of {limit} MiB; save it as CSV"),
                )
            })?;
        }
        Ok(Self(archive))
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.index_for_name(name).is_some()
    }

    /// A part's bytes; none if it is not there.
    pub fn part(&mut self, name: &str) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if self.has(name) {
            self.0.by_name(name).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
        }
        Ok(bytes)
    }

    /// What `read` makes of each element called `element` in an XML part.
    pub fn elements<T>(
        &mut self,
        part: &str,
        element: &str,
        read: impl Fn(&BytesStart) -> Option<T>,
    ) -> Result<Vec<T>> {
        let bytes = self.part(part)?;
        let (mut xml, mut found) = (quick_xml::Reader::from_reader(bytes.as_slice()), Vec::new());
        loop {
            match xml.read_event() {
                Ok(Event::Start(tag) | Event::Empty(tag)) if tag.local_name().as_ref() == element => {
                    found.extend(read(&tag))
                }
                // calamine has read the part already, and is the judge of whether it is sound.
                Ok(Event::Eof) | Err(_) => return Ok(found),
                Ok(_) => {}
            }
        }
    }
}

/// The value of the first attribute of this name, in any namespace.
pub(super) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let found = attributes
        .with_checks(false)
        .map_while(Result::ok)
        .find(|found| found.key.local_name().as_ref() == name)?;
    found.normalized_value(XmlVersion::Implicit1_0).ok().map(String::from)
}

pub(super) fn damaged(error: impl Display) -> Error {
    let cause = text::excerpt(&error.to_string());
    Error::unreadable(
        "",
        format!("not a readable workbook ({cause}); save it again as xlsx or CSV, without a password"),
    )
}
