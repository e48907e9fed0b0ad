//! A figure as data, for a page to draw.

use serde::ser::Error as _;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::calendar::milliseconds;
use super::chart::Chart;
use super::figure::{Figure, look_of};
use super::relief::Relief;
use super::series::{Look, Series, Shape};
use super::style::{Colour, hatch};

impl Serialize for Figure {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let looks = self.looks().map_err(S::Error::custom)?;
        let charts = Vec::from_iter(self.charts.iter().map(|own| chart(own, &looks)));
        let relief = self.relief.as_ref().map(relief);
        json!({ "title": self.title, "subtitle": self.subtitle, "charts": charts, "relief": relief })
            .serialize(output)
    }
}

/// An axis of dates counts milliseconds from 1970. A point that leaves a gap is null.
fn chart(chart: &Chart, looks: &[(&str, Look)]) -> Value {
    let today = |axis: usize| chart.today.filter(|_| axis == 0);
    let place = |axis: usize, value: f64| today(axis).map_or(value, |today| milliseconds(today, value));
    let axis = |axis: usize| {
        let scale = chart.scale(axis, 0.0);
        json!({
            "label": chart.labels[axis],
            "kind": if chart.log { "log" } else if today(axis).is_some() { "date" } else { "linear" },
            "range": [place(axis, scale.low), place(axis, scale.high)],
            "names": if axis == 1 { &chart.rows[..] } else { &[] },
        })
    };
    let series = |series: &Series| {
        let look = look_of(looks, series);
        let (pen, along) =
            (look.pen(), |axis| Vec::from_iter(series.points.iter().map(|at| place(axis, at[axis]))));
        let [ground, lines] = look.tints().map(css);
        let fill = json!({ "ground": ground, "lines": lines, "degrees": hatch(look.index) });
        json!({
            "label": series.label,
            "shape": series.shape,
            "index": look.index,
            "colour": css(pen.colour),
            "width": pen.width,
            "dashes": pen.dashes,
            "fill": Some(fill).filter(|_| series.shape == Shape::Area),
            "x": along(0),
            "y": along(1),
        })
    };
    json!({
        "title": chart.title,
        "note": chart.note,
        "breadth": chart.breadth,
        "x": axis(0),
        "y": axis(1),
        "series": Vec::from_iter(chart.layers().into_iter().map(series)),
    })
}

/// `z` has a row for each `y`.
fn relief(Relief { labels, ranges, heights, marked }: &Relief) -> Value {
    let nodes = |axis: usize| {
        ndarray::Array1::linspace(ranges[axis].0, ranges[axis].1, heights.shape()[axis]).to_vec()
    };
    json!({
        "labels": labels,
        "x": nodes(0),
        "y": nodes(1),
        "z": Vec::from_iter(heights.columns().into_iter().map(|row| row.to_vec())),
        "marked": marked.as_ref().map(|(at, label)| json!({ "at": at, "label": label })),
    })
}

fn css(colour: Colour) -> String {
    let [red, green, blue] = colour.map(|channel| channel.round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_gives_its_points_and_their_looks() {
        let chart = Chart::new("x", "y")
            .line("Up", [(0.0, 1.0), (1.0, f64::NAN), (2.0, 3.0)])
            .area("Zone", [(0.0, 1.0)]);
        let data = serde_json::to_value(Figure::new("Title").chart(chart.y_range(0.0..=5.0))).unwrap();
        let chart = &data["charts"][0];
        assert_eq!((&chart["x"]["range"], &chart["y"]["range"]), (&json!([0.0, 2.0]), &json!([0.0, 5.0])));
        let [area, line] = [0, 1].map(|layer| &chart["series"][layer]);
        assert_eq!((&area["shape"], &area["fill"]["degrees"]), (&json!("area"), &json!([45.0])));
        assert_eq!((&line["y"], &line["colour"]), (&json!([1.0, null, 3.0]), &json!("#0072b2")));
    }
}
