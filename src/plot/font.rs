//! The built-in font: measures text, and makes it fit.

use std::sync::LazyLock;

use ttf_parser::Face;

/// The regular and the bold face.
pub(super) const FILES: [fn() -> &'static [u8]; 2] = [dejavu::sans::regular, dejavu::sans::bold];
/// The font's name, and what an SVG viewer without it should use.
pub(super) const FAMILIES: &str = "DejaVu Sans, Verdana, sans-serif";

/// No line has room for more characters than this.
const MOST_CHARACTERS: usize = 400;

/// A size, as the height of an em on the page, and a weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Font {
    pub size: f64,
    pub bold: bool,
}

impl Font {
    pub const TITLE: Self = Self { size: 16.0, bold: true };
    pub const HEADING: Self = Self { size: 12.0, bold: true };
    pub const LABEL: Self = Self { size: 12.0, bold: false };
    pub const SMALL: Self = Self { size: 11.0, bold: false };

    /// Where each character ends. Kerning, which is left out, takes a little off.
    fn ends(self, text: &str) -> impl Iterator<Item = f64> {
        static FACES: LazyLock<[Option<Face<'static>>; 2]> =
            LazyLock::new(|| FILES.map(|file| Face::parse(file(), 0).ok()));
        let ems = move |c: char| {
            let face = FACES[usize::from(self.bold)].as_ref()?;
            Some(f64::from(face.glyph_hor_advance(face.glyph_index(c)?)?) / f64::from(face.units_per_em()))
        };
        text.chars().scan(0.0, move |end, c| {
            // An SVG viewer takes a missing glyph from another font, where it may be wide.
            *end += self.size * ems(c).unwrap_or(1.3);
            Some(*end)
        })
    }

    pub fn width(self, text: &str) -> f64 {
        self.ends(text).last().unwrap_or(0.0)
    }

    /// One line of printable text, cut short with an ellipsis if it is wider than `room`.
    pub fn fit(self, text: &str, room: f64) -> String {
        // XML forbids the last two; the others would reorder the line.
        let is_unfit = |c: char| {
            c.is_control()
                || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
        };
        let words = text.split(|c: char| c.is_whitespace() || is_unfit(c)).filter(|word| !word.is_empty());
        let line: String =
            words.flat_map(|word| [" ", word]).flat_map(str::chars).skip(1).take(MOST_CHARACTERS).collect();
        if self.width(&line) <= room {
            return line;
        }
        let room = room - self.width("…");
        let fitting = self.ends(&line).take_while(|&end| end <= room).count();
        line.chars().take(fitting).chain(['…']).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_becomes_one_line_that_fits() {
        assert_eq!(Font::LABEL.fit(" a\n\0b\u{202e}<c> ", 100.0), "a b <c>");
        for long in ["W".repeat(100_000), "債".repeat(50)] {
            let cut = Font::TITLE.fit(&long, 300.0);
            assert!(cut.ends_with('…') && (275.0..=300.0).contains(&Font::TITLE.width(&cut)), "{cut}");
        }
    }
}
