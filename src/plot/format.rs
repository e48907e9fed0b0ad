//! Turns a canvas into PNG or SVG.
//!
//! Plotters places everything on whole pixels, so both formats are drawn enlarged and then shrunk.

use std::io::{self, Write};
use std::path::Path;

use plotters::prelude::{
    BitMapBackend, Color, DrawingBackend, FontStyle, FontTransform, IntoFont, RGBColor, SVGBackend,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Align, Canvas, Lettering, Mark};
use super::geometry::{Point, distance};
use super::style::Colour;
use crate::error::{InputError, Result};

/// A PNG's pixels in one unit of the page.
const PIXELS: usize = 2;
/// The samples along each side of such a pixel.
const SAMPLES: usize = 3;
/// An SVG's units in one of the page.
const SVG_UNITS: f64 = 20.0;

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

    pub(super) fn write(self, canvas: &Canvas, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&match self {
            Self::Png => png(canvas)?,
            Self::Svg => svg(canvas)?.into_bytes(),
        })
    }
}

fn rgb(colour: Colour) -> RGBColor {
    let [red, green, blue] = colour.map(|channel| channel.round() as u8);
    RGBColor(red, green, blue)
}

fn enlarged([x, y]: Point, zoom: f64) -> (i32, i32) {
    ((x * zoom).round() as i32, (y * zoom).round() as i32)
}

fn svg(canvas: &Canvas) -> io::Result<String> {
    let at = |point: &Point| enlarged(*point, SVG_UNITS);
    let (width, height) = at(&[Canvas::WIDTH, canvas.height]);
    let mut text = String::new();
    let mut page = SVGBackend::with_string(&mut text, (width as u32, height as u32));
    page.draw_rect((0, 0), (width, height), &plotters::style::WHITE, true).map_err(io::Error::other)?;
    for mark in &canvas.marks {
        match mark {
            Mark::Polygon(corners, colour) => page.fill_polygon(corners.iter().map(at), &rgb(*colour)),
            Mark::Stroke(points, colour, width) => {
                page.draw_path(points.iter().map(at), &rgb(*colour).stroke_width((width * SVG_UNITS) as u32))
            }
            Mark::Disc(centre, colour, radius) => {
                page.draw_circle(at(centre), (radius * SVG_UNITS) as u32, &rgb(*colour), true)
            }
            Mark::Text(text, [x, y], Lettering { font, align, colour, upright, .. }) => {
                // Plotters divides a font's size by 1.24, and hangs text 0.76 em below its point.
                let weight = if font.bold { FontStyle::Bold } else { FontStyle::Normal };
                let face =
                    ("DejaVu Sans, Verdana, sans-serif", 1.24 * font.size * SVG_UNITS, weight).into_font();
                let rise = 0.76 * font.size;
                let (top, turn) = match upright {
                    true => ([x - rise, *y], FontTransform::Rotate270),
                    false => ([*x, y - rise], FontTransform::None),
                };
                let side = match align {
                    Align::Start => HPos::Left,
                    Align::Middle => HPos::Center,
                    Align::End => HPos::Right,
                };
                let style = face.transform(turn).color(&rgb(*colour)).pos(Pos::new(side, VPos::Top));
                page.draw_text(text, &style, at(&top))
            }
        }
        .map_err(io::Error::other)?;
    }
    page.present().map_err(io::Error::other)?;
    drop(page);
    let shown = format!(r#"width="{}" height="{}" stroke-linejoin="round""#, Canvas::WIDTH, canvas.height);
    Ok(text.replacen(&format!(r#"width="{width}" height="{height}""#), &shown, 1))
}

fn png(canvas: &Canvas) -> io::Result<Vec<u8>> {
    let [width, height] = [Canvas::WIDTH, canvas.height].map(|side| side as usize * PIXELS);
    let mut samples = vec![u8::MAX; 3 * width * height * SAMPLES * SAMPLES];
    let size = ((width * SAMPLES) as u32, (height * SAMPLES) as u32);
    let mut page = BitMapBackend::with_buffer(&mut samples, size);
    canvas.marks.iter().try_for_each(|mark| paint(&mut page, mark))?;
    drop(page);

    let mut sums = vec![0_u16; 3 * width * height];
    for (row, samples) in samples.chunks(3 * width * SAMPLES).enumerate() {
        let sums = sums[row / SAMPLES * 3 * width..].as_chunks_mut::<3>().0;
        for (sum, samples) in sums.iter_mut().zip(samples.chunks(3 * SAMPLES)) {
            samples.iter().enumerate().for_each(|(index, &sample)| sum[index % 3] += u16::from(sample));
        }
    }
    let pixels: Vec<u8> = sums.iter().map(|&sum| (usize::from(sum) / (SAMPLES * SAMPLES)) as u8).collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Default);
    encoder.set_filter(png::FilterType::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(bytes)
}

fn paint(page: &mut BitMapBackend<'_>, mark: &Mark) -> io::Result<()> {
    let zoom = (PIXELS * SAMPLES) as f64;
    let at = |point: &Point| enlarged(*point, zoom);
    match mark {
        Mark::Polygon(corners, colour) => page.fill_polygon(corners.iter().map(at), &rgb(*colour)),
        Mark::Disc(centre, colour, radius) => {
            page.draw_circle(at(centre), (radius * zoom) as u32, &rgb(*colour), true)
        }
        // Segment by segment with round joins, as plotters' own wide lines grow spikes at sharp turns.
        Mark::Stroke(points, colour, width) => points.windows(2).enumerate().try_for_each(|(index, ends)| {
            let (from, to, half) = (ends[0], ends[1], 0.5 * (width - 1.0 / zoom));
            let reach = half / distance(from, to).max(1e-9);
            let aside = |[x, y]: Point, side: f64| {
                at(&[x + side * reach * (to[1] - from[1]), y - side * reach * (to[0] - from[0])])
            };
            if index > 0 {
                page.draw_circle(at(&from), (half * zoom) as u32, &rgb(*colour), true)?;
            }
            page.fill_polygon(
                [aside(from, 1.0), aside(to, 1.0), aside(to, -1.0), aside(from, -1.0)],
                &rgb(*colour),
            )
        }),
        // Plotters' own text leaves out each glyph's side bearing, and needs a font registered globally.
        Mark::Text(text, point, Lettering { font, align, colour, upright, .. }) => {
            let (font, (x, y)) = (super::font::Font { size: font.size * zoom, ..*font }, at(point));
            let back = match align {
                Align::Start => 0,
                Align::Middle => (0.5 * font.width(text)) as i32,
                Align::End => font.width(text) as i32,
            };
            let mut outcome = Ok(());
            font.rasterise(text, |along, down, coverage| {
                let pixel =
                    if *upright { (x + down, y + back - along) } else { (x + along - back, y + down) };
                if coverage > 0.0 && outcome.is_ok() {
                    outcome = page.draw_pixel(pixel, rgb(*colour).mix(coverage).to_backend_color());
                }
            });
            outcome
        }
    }
    .map_err(io::Error::other)
}
