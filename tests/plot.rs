//! Pictures and the surface's table, from the library and from the program.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use convertible::closed_form::european::European;
use convertible::plot::{Chart, Figure, Format, Kind};
use convertible::{Deal, Grid, Rates, Settings};
use resvg::tiny_skia::Pixmap;

/// A discount bond that converts only at maturity, which Nyborg's formula values.
const EUROPEAN: &str = "
    bond = { face = 100, count = 1, maturity = 4, conversion_ratio = 1, conversion = { at = 4 } }
    firm = { value = 300, volatility = 0.3, shares = 3 }
    rates = { rate = 0.04 }";

fn european(firm_value: f64, rate: f64, volatility: f64) -> f64 {
    European::new(firm_value, 100.0, 0.25, rate, volatility, 4.0).solve().unwrap().convertible
}

/// The content of each text element, still escaped.
fn texts(figure: &Figure) -> Vec<String> {
    let svg = figure.to_svg().unwrap();
    let content = |element: &str| element.split(['>', '<']).nth(1).unwrap().trim().to_owned();
    svg.split("<text ").skip(1).map(content).collect()
}

fn coarse(deal: &Deal, kind: Kind) -> Figure {
    deal.plot(kind, &Settings::new().grid(Grid::new(80, 12, 80))).unwrap()
}

/// The exit status, standard output and standard error of the program, run in `folder`.
fn run(folder: &Path, line: &str) -> (Option<i32>, String, String) {
    let mut program = Command::new(env!("CARGO_BIN_EXE_convertible-under-test"));
    let done = program.current_dir(folder).args(line.split(' ')).output().unwrap();
    let [out, errors] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (done.status.code(), out, errors)
}

#[test]
fn every_built_in_deal_has_titled_and_labelled_pictures() {
    for example in Deal::examples() {
        let deal = Deal::example(example.name).unwrap().with_name(example.name);
        let drawn = |kind: &Kind| match kind {
            Kind::Convergence => example.name == "mandatory",
            // These take many solves, and a count makes each slow on any grid.
            Kind::Surface | Kind::Greeks => !example.text.contains("trigger_days"),
            _ => true,
        };
        for kind in Kind::all().filter(drawn) {
            let texts = texts(&coarse(&deal, kind));
            assert!(texts[0].ends_with(example.name), "{texts:?}");
            assert!(texts.iter().any(|text| text.ends_with(')')), "no unit in {texts:?}");
            assert!(!texts.iter().any(|text| text.contains('…') || text.contains("NaN")), "{texts:?}");
        }
    }
}

#[test]
fn the_legend_names_just_the_rights_that_are_used() {
    let legend = |deal: Deal| texts(&coarse(&deal, Kind::Boundaries)).join("|");
    let flagship = legend(Deal::example("flagship").unwrap());
    for words in ["Call forces conversion", "Holder puts, on one date", "Firm defaults", "at year 4"] {
        assert!(flagship.contains(words), "{flagship}");
    }
    let european = legend(EUROPEAN.parse().unwrap());
    assert!(european.contains("Nobody acts") && !european.contains("Holder"), "{european}");
}

#[test]
fn rounding_is_not_drawn_as_a_greek() {
    // A day from maturity and far out of the money, the bond is 102 in cash.
    let deal = "
        bond = { face = 1000, maturity = 0.00274, conversion_ratio = 20, coupon = { rate = 0.04 } }
        share = { price = 45, volatility = 0.3 }
        rates = { rate = 0.04 }";
    let texts = texts(&deal.parse::<Deal>().unwrap().plot(Kind::Greeks, &Settings::new()).unwrap());
    for title in ["Delta: 0 today", "Gamma: 0 today", "Vega: 0 today", "Rho: −0.002794 today"] {
        assert!(texts.iter().any(|text| text == title), "{texts:?}");
    }
    assert!(!texts.iter().any(|text| text.contains("e−")), "{texts:?}");
}

#[test]
fn the_greeks_drawn_match_the_formula() {
    let texts = texts(&EUROPEAN.parse::<Deal>().unwrap().plot(Kind::Greeks, &Settings::new()).unwrap());
    let vega = (european(300.0, 0.04, 0.301) - european(300.0, 0.04, 0.299)) / 0.2;
    let rho = (european(300.0, 0.041, 0.3) - european(300.0, 0.039, 0.3)) / 0.2;
    for (name, expected) in [("Vega: ", vega), ("Rho: ", rho)] {
        let shown = texts.iter().find_map(|text| text.strip_prefix(name)?.strip_suffix(" today")).unwrap();
        let shown: f64 = shown.replace('−', "-").parse().unwrap();
        assert!((shown / expected - 1.0).abs() < 0.01, "{name}{shown} against {expected}");
    }
}

#[test]
fn a_name_stays_text_on_one_line() {
    let name = format!("</text><b>&\"\0\u{1b}\n\u{ffff}{}", "W".repeat(10_000));
    let figure = coarse(&EUROPEAN.parse::<Deal>().unwrap().with_name(name), Kind::Profile);
    let title = &texts(&figure)[0];
    assert!(title.starts_with("Price profile: &lt;/text&gt;&lt;b&gt;&amp;\" WW"), "{title}");
    assert!(title.ends_with("W…") && title.len() < 120, "{title}");
    assert!(!figure.to_svg().unwrap().contains(|c: char| c.is_control() && c != '\n'));
}

#[test]
fn any_numbers_can_be_charted() {
    let awkward = [0.0, 1.0, 1.0 + 1e-15, -1e-300, 1e99, f64::MAX, f64::NEG_INFINITY, f64::NAN];
    for (low, high) in awkward.into_iter().flat_map(|low| awkward.map(|high| (low, high))) {
        let points = [(low, high), (high, low), (0.5, high)];
        let chart =
            Chart::new("x", "y").line("a", points).line("b", points).area("c", points).points("d", points);
        let figure = Figure::new("").chart(chart.clone()).chart(chart.x_range(low..=high).y_range(0.0..=1.0));
        let drawn = figure.to_svg().unwrap();
        assert!(!drawn.contains("NaN") && !drawn.contains("inf") && drawn.len() < 200_000, "{low} {high}");
    }
    let crowded = (0..13).fold(Figure::new(""), |figure, _| figure.chart(Chart::new("x", "y")));
    assert!(crowded.write(Format::Png, Vec::new()).unwrap_err().to_string().contains("at most 12"));
}

#[test]
fn the_program_writes_a_png_with_ink_on_it_and_clear_margins() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        run(folder.path(), "plot mandatory --kind profile --out a.PNG"),
        (Some(0), "".into(), "".into())
    );
    let picture = Pixmap::load_png(folder.path().join("a.PNG")).unwrap();
    assert_eq!(picture.width(), 1600);
    let blue = picture.data().chunks(4).filter(|&pixel| pixel == [0, 114, 178, 255]);
    assert!(blue.count() > 2000, "the price's line is blue");
    let rows: Vec<&[u8]> = picture.data().chunks(4 * 1600).collect();
    assert!(rows.iter().all(|row| row[..80].iter().chain(&row[6320..]).all(|&channel| channel == 255)));
    assert!(rows[56].iter().any(|&channel| channel < 50), "the title is drawn");
}

#[test]
fn pictures_on_one_web_page_cannot_take_each_others_definitions() {
    let square = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];
    let chart = Chart::new("x", "y").area("a", square);
    let one = Figure::new("").chart(chart.clone());
    let other = Figure::new("").chart(Chart::new("x", "y").area("b", square)).chart(chart);
    let mut definitions = HashMap::new();
    for svg in [one, other].map(|figure| figure.to_svg().unwrap()) {
        // A definition's content is the line after its own.
        for (line, content) in svg.lines().zip(svg.lines().skip(1)) {
            let Some(id) = line.split(" id=").nth(1).and_then(|rest| rest.split('"').nth(1)) else {
                continue;
            };
            let definition = format!("{line}{content}");
            assert_eq!(*definitions.entry(id.to_owned()).or_insert(definition.clone()), definition);
        }
    }
    assert!(definitions.len() > 4, "{definitions:?}");
}

#[test]
fn a_bad_path_is_refused_before_the_solve_and_a_failure_keeps_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("folder.png")).unwrap();
    std::fs::write(folder.path().join("old.png"), "old").unwrap();
    // The solver refuses this grid, so any other message came before it.
    for (out, message) in [
        ("a.jpg", "*.png or *.svg"),
        ("no/a.png", "cannot write"),
        ("folder.png", "cannot write"),
        ("old.png", "grid"),
    ] {
        let (status, _, errors) =
            run(folder.path(), &format!("plot flagship --kind boundaries --grid 10x1000x9000 --out {out}"));
        assert!(status == Some(2) && errors.contains(message), "{errors}");
    }
    assert_eq!(std::fs::read(folder.path().join("old.png")).unwrap(), b"old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn the_surface_table_matches_the_formula_in_csv_and_json() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("deal.toml"), EUROPEAN).unwrap();
    let table = run(folder.path(), "surface deal.toml").1;
    let json: Vec<serde_json::Value> =
        serde_json::from_str(&run(folder.path(), "surface deal.toml --json").1).unwrap();
    assert!(table.starts_with("firm_value,share_price,rate,dirty_price,parity,bond_floor,delta,gamma\n"));
    assert_eq!(table.lines().count(), json.len() + 1);
    let mut checked = 0;
    for (line, node) in table.lines().skip(1).zip(&json) {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        assert_eq!(node["dirty_price"], row[3]);
        if (100.0..900.0).contains(&row[0]) {
            assert!((row[3] - european(row[0], row[2], 0.3)).abs() < 0.02, "{line}");
            checked += 1;
        }
    }
    assert!(checked > 20);
    assert!(run(folder.path(), "surface mandatory").1.starts_with("share_price,rate,"));
}

#[test]
fn a_flat_rates_surface_shows_only_what_every_grid_covers() {
    // With so little volatility, each rate's grid reaches only to about the share's forward price.
    let deal: Deal = "bond = { face = 100, maturity = 5, conversion_ratio = 1 }
        share = { price = 100, volatility = 0.001 }
        rates = { rate = 0.05 }"
        .parse()
        .unwrap();
    let ticks: Vec<f64> =
        texts(&coarse(&deal, Kind::Surface)).iter().filter_map(|text| text.parse().ok()).collect();
    let last_share_price = ticks.windows(2).find(|pair| pair[1] < pair[0]).unwrap()[0];
    let lowest_rate = deal.with_rates(Rates::flat(0.01)).unwrap();
    let states = lowest_rate.surface(&Settings::new().grid(Grid::new(80, 12, 80))).unwrap().states;
    assert!((100.0..=states[states.len() - 1]).contains(&last_share_price), "{ticks:?}");
}
