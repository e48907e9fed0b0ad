//! The built-in font: measures text, makes it fit, and inks it.

use std::sync::LazyLock;

use ab_glyph::{Font as _, FontRef, GlyphId, point};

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

    fn face(self) -> &'static FontRef<'static> {
        static FACES: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
            [dejavu::sans::regular(), dejavu::sans::bold()]
                .map(|bytes| FontRef::try_from_slice(bytes).expect("the tests read both built-in fonts"))
        });
        &FACES[usize::from(self.bold)]
    }

    /// The page's units in one of the font's.
    fn unit(self) -> f64 {
        self.size / f64::from(self.face().units_per_em().unwrap_or(2048.0))
    }

    /// Each glyph, with where it starts and ends.
    fn set(self, text: &str) -> impl Iterator<Item = (GlyphId, f64, f64)> {
        let face = self.face();
        text.chars().scan((GlyphId(0), 0.0), move |(before, end), c| {
            let glyph = face.glyph_id(c);
            let start = *end + self.unit() * f64::from(face.kern_unscaled(*before, glyph));
            // An SVG viewer takes a missing glyph from another font, where it may be wide.
            let advance = if glyph.0 == 0 {
                1.3 * self.size
            } else {
                self.unit() * f64::from(face.h_advance_unscaled(glyph))
            };
            (*before, *end) = (glyph, start + advance);
            Some((glyph, start, *end))
        })
    }

    pub fn width(self, text: &str) -> f64 {
        self.set(text).last().map_or(0.0, |glyph| glyph.2)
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
        let fitting = self.set(&line).take_while(|glyph| glyph.2 <= room).count();
        line.chars().take(fitting).chain(['…']).collect()
    }

    /// Gives `ink` each pixel of the text and its coverage. The baseline starts at the origin.
    pub fn rasterise(self, text: &str, mut ink: impl FnMut(i32, i32, f64)) {
        let height = self.unit() as f32 * self.face().height_unscaled();
        for (glyph, start, _) in self.set(text) {
            let placed = glyph.with_scale_and_position(height, point(start as f32, 0.0));
            if let Some(outline) = self.face().outline_glyph(placed) {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, coverage| {
                    ink(corner.x as i32 + x as i32, corner.y as i32 + y as i32, f64::from(coverage.min(1.0)));
                });
            }
        }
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
