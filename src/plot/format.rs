//! The kinds of picture file, and how an SVG becomes a PNG.

use std::io;
use std::path::Path;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use super::font::FILES;
use crate::error::{InputError, Result};

/// A PNG's pixels in one unit of the page.
const PIXELS: f32 = 2.0;

/// A kind of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A bitmap, 1,600 pixels wide.
    Png,
    /// Vectors, with text kept as text.
    Svg,
}

impl Format {
    /// The format that a file's extension names, in any letter case.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) unless it is `png` or `svg`.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("png") => Ok(Self::Png),
            Some(extension) if extension.eq_ignore_ascii_case("svg") => Ok(Self::Svg),
            _ => {
                Err(InputError::new("the picture's file", format!("{path:?}"), "named *.png or *.svg").into())
            }
        }
    }
}

pub(super) fn png(svg: &str) -> io::Result<Vec<u8>> {
    let mut options = Options::default();
    FILES.iter().for_each(|file| options.fontdb_mut().load_font_data(file().to_vec()));
    let page = Tree::from_str(svg, &options).map_err(io::Error::other)?;
    let [width, height] = [page.size().width(), page.size().height()].map(|side| (PIXELS * side) as u32);
    let mut pixels = Pixmap::new(width, height).ok_or_else(|| io::Error::other("the page is empty"))?;
    resvg::render(&page, Transform::from_scale(PIXELS, PIXELS), &mut pixels.as_mut());
    pixels.encode_png().map_err(io::Error::other)
}
