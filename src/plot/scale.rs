//! An axis's range, and its ticks at round numbers.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use super::font::Font;

/// Values beyond this size are not drawn, so that no difference of two can overflow.
const LARGEST: f64 = 1e100;

/// A range of values, spread evenly or by their logarithms.
#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub low: f64,
    pub high: f64,
    log: bool,
    pub ticks: Vec<(f64, String)>,
}

/// The value, or NaN if no axis can show it.
pub(super) fn drawable(value: f64) -> f64 {
    if value.abs() <= LARGEST { value } else { f64::NAN }
}

/// At most `count` round numbers in a range, and the step between them.
pub(super) fn round_numbers((low, high): (f64, f64), count: f64) -> (Vec<f64>, f64) {
    // Plotters' allowance for rounding is absolute, so it gets a range of ordinary size, with a margin.
    let unit = 10_f64.powf((high - low).log10().floor());
    let range = RangedCoordf64::from(low / unit - 1e-6..high / unit + 1e-6);
    let found = range.key_points((count.round() as usize).max(4));
    let step = if let [first, second, ..] = found[..] { (1e3 * (second - first)).round() / 1e3 } else { 1.0 };
    // Adding zero turns −0 into 0.
    (found.iter().map(|value| (value / step).round() * step * unit + 0.0).collect(), step * unit)
}

/// A range with some width, even if the values differ only by rounding.
pub(super) fn widened((low, high): (f64, f64)) -> (f64, f64) {
    let size = low.abs().max(high.abs());
    match size {
        _ if size < 1.0 / LARGEST => (-1.0, 1.0),
        _ if high - low < 1e-9 * size => (low - 0.1 * size, high + 0.1 * size),
        _ => (low, high),
    }
}

impl Scale {
    /// An even scale, with at most `ticks` ticks.
    pub fn linear(range: (f64, f64), ticks: f64) -> Self {
        let (low, high) = widened(range);
        let (values, step) = round_numbers((low, high), ticks);
        let ticks = values.into_iter().map(|value| (value, numeral(value, step)));
        Self { low, high, log: false, ticks: ticks.collect() }
    }

    /// A logarithmic scale that holds a positive range, with a margin.
    pub fn logarithmic((low, high): (f64, f64)) -> Self {
        let margin = (high / low).powf(0.05).max(if high < 2.5 * low { 1.6 } else { 1.0 });
        let (low, high) = (low / margin, high * margin);
        let digits: &[f64] = if high < 5000.0 * low { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let powers = low.log10().floor() as i32..=high.log10().ceil() as i32;
        let powers = powers.clone().step_by(1 + powers.count() / 12).map(|power| 10_f64.powi(power));
        let values = powers.flat_map(|power| digits.iter().map(move |digit| digit * power));
        let label = |value: f64| if low < 1e-5 { scientific(value, 0) } else { numeral(value, value) };
        let ticks = values.filter(|value| (low..=high).contains(value)).map(|value| (value, label(value)));
        Self { low, high, log: true, ticks: ticks.collect() }
    }

    /// Where a value lies: 0 at the low end and 1 at the high one.
    pub fn share(&self, value: f64) -> f64 {
        let spread = |value: f64| if self.log { value.ln() } else { value };
        (spread(value) - spread(self.low)) / (spread(self.high) - spread(self.low))
    }

    /// The width of the longest tick label.
    pub fn label_width(&self) -> f64 {
        self.ticks.iter().map(|tick| Font::SMALL.width(&tick.1)).fold(0.0, f64::max)
    }
}

fn scientific(value: f64, decimals: usize) -> String {
    format!("{value:.decimals$e}").replace('-', "−")
}

/// A number with just the digits that tell it from one a `step` away.
pub(super) fn numeral(value: f64, step: f64) -> String {
    let place = |value: f64| (value.abs().log10() + 1e-9).floor();
    if !(1e-5..1e7).contains(&step) {
        return if value == 0.0 {
            "0".into()
        } else {
            scientific(value, (place(value) - place(step)) as usize)
        };
    }
    format!("{value:.*}", -place(step) as usize).replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale) -> String {
        scale.ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        assert_eq!(labels(Scale::linear((-0.1, 0.3), 5.0)), "−0.1 0.0 0.1 0.2 0.3");
        assert_eq!(labels(Scale::linear((100.0, 100.0), 5.0)), "90 95 100 105 110");
        assert_eq!(labels(Scale::linear((0.0, 1.5e-7), 4.0)), "0 5e−8 1.0e−7 1.5e−7");
        assert_eq!(labels(Scale::logarithmic((0.0625, 1.0))), "0.1 0.2 0.5 1");
    }
}
