//! Pricing a book, and its scenarios.

use convertible::Deal;
use convertible::book::{self, Book, Report, Scenario};
use convertible::pricing::{Grid, Settings};

use crate::samples::{CSV, TOML, assert_mentions, deals, edited};

pub fn quick() -> Settings {
    Settings::new().grid(Grid::new(40, 8, 20))
}

/// The cells of one column of a CSV report.
pub fn column(csv: &[u8], name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv);
    let at = reader.headers().unwrap().iter().position(|heading| heading == name).unwrap();
    reader.records().map(|record| record.unwrap()[at].to_owned()).collect()
}

pub fn written(report: Report, text: &str) -> Vec<u8> {
    let mut out = Vec::new();
    report.write(Book::reader().read(text.as_bytes()).unwrap(), &mut out).unwrap();
    out
}

#[test]
fn rows_come_in_order_with_their_own_prices_on_any_number_of_threads() {
    let prices = || (0..300).map(|step| 40.0 + f64::from(step) / 4.0);
    let text: String =
        ["share.price\n".into()].into_iter().chain(prices().map(|price| format!("{price}\n"))).collect();
    let alone = |price: f64| {
        edited(TOML, &[("62.5", &price.to_string())]).parse::<Deal>().unwrap().price_with(&quick())
    };
    let expected: Vec<_> = prices().map(|price| alone(price).unwrap()).collect();
    for threads in [1, 3] {
        let book = Book::reader().defaults(TOML.parse().unwrap()).read(text.as_bytes()).unwrap();
        let mut priced = Vec::new();
        let keep = |row: book::PricedRow| row.valuation.map(|valuation| priced.push(valuation));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| book.price(&quick(), &[], keep)).unwrap().rows, 300);
        assert_eq!(priced, expected);
    }
}

#[test]
fn a_report_has_every_digit_and_the_line_of_a_bad_row() {
    let out = written(Report::new(quick()), &edited(CSV, &[("0.45", "-0.45")]));
    let price = deals()[1].price_with(&quick()).unwrap().clean_price;
    assert_eq!(column(&out, "clean_price"), ["", &price.to_string()]);
    assert!(column(&out, "error")[0].starts_with("line 2: share.volatility is -0.45"));
    assert_eq!(column(&out, "error")[1], "");
}

#[test]
fn an_id_that_looks_like_a_formula_stays_text() {
    for id in ["=1+1", "+A", "-A", "@A"] {
        let text = edited(CSV, &[("Société A", id)]);
        assert_eq!(column(&written(Report::new(quick()), &text), "id"), [&format!("'{id}"), "B"]);
        assert!(
            written(Report::new(quick()).json_lines(true), &text)
                .starts_with(format!("{{\"id\":\"{id}\"").as_bytes())
        );
    }
}

#[test]
fn a_scenario_is_the_deal_with_its_inputs_moved() {
    let scenario = Scenario::new("all").share_price(-0.2).volatility(0.05).credit(0.02).rates(0.01);
    let moved = [("62.5", "50"), ("0.45", "0.5"), ("0.02", "0.04"), ("0.042", &(0.042 + 0.01).to_string())];
    assert_eq!(scenario.apply(&deals()[0], &quick()).unwrap(), edited(TOML, &moved).parse().unwrap());

    let out = written(Report::new(quick()).scenarios(vec![scenario]), CSV);
    let [base, shifted] = [TOML.into(), edited(TOML, &moved)]
        .map(|text| text.parse::<Deal>().unwrap().price_with(&quick()).unwrap().dirty_price);
    assert_eq!(column(&out, "scenario"), ["base", "all", "base", "all"]);
    assert_eq!(column(&out, "change")[1], (shifted - base).to_string());
}

#[test]
fn scenarios_that_share_their_solves_agree_with_single_prices() {
    let moves = [-0.6, -0.2, -0.05, 0.1, 0.15, 0.4, 2.0];
    let scenario = |k: usize| {
        Scenario::new(k.to_string()).share_price(moves[k / 2]).volatility(if k.is_multiple_of(2) {
            0.0
        } else {
            0.03
        })
    };
    let scenarios: Vec<Scenario> = (0..2 * moves.len()).map(scenario).collect();
    let firm = Deal::example("flagship").unwrap().with_rates(convertible::Rates::flat(0.05)).unwrap();
    for deal in [Deal::example("soft-call").unwrap(), firm] {
        let book = Book::reader().read(serde_json::to_string(&deal).unwrap().as_bytes()).unwrap();
        let mut together = Vec::new();
        let keep = |row: book::PricedRow| {
            together = row.scenarios;
            Ok(())
        };
        book.price(&Settings::new(), &scenarios, keep).unwrap();
        assert_eq!(together.len(), scenarios.len());
        for (scenario, shared) in scenarios.iter().zip(together) {
            let (shared, fine) = (shared.unwrap(), Settings::new().tolerance(0.001));
            let alone = scenario.apply(&deal, &fine).unwrap().price_with(&fine).unwrap();
            let (gap, estimate) = (shared.dirty_price - alone.dirty_price, shared.error_estimate.unwrap());
            assert!(estimate <= 0.01 && gap.abs() <= estimate + 0.001, "{scenario:?} is out by {gap}");
        }
    }
}

#[test]
fn a_scenario_moves_the_share_price_of_a_firm_given_by_its_value() {
    let settings = Settings::new().equity(true);
    let deal = Deal::example("flagship").unwrap().with_rates(convertible::Rates::flat(0.05)).unwrap();
    let fallen = Scenario::new("fall").share_price(-0.2).apply(&deal, &settings).unwrap();
    let [before, after] = [deal, fallen].map(|deal| deal.price_with(&settings).unwrap());
    assert!((after.share_price.unwrap() / before.share_price.unwrap() - 0.8).abs() < 1e-3);
    assert!(after.firm_value < before.firm_value);
}

#[test]
fn a_scenario_moves_curves_whole_and_stops_credit_at_zero() {
    let deal = |volatilities: [f64; 2], hazards: [f64; 2]| {
        let volatility = format!("volatility_curve = '1 @ {}; 5 @ {}'", volatilities[0], volatilities[1]);
        let hazard = format!("hazard_curve = '1 @ {}; 5 @ {}'", hazards[0], hazards[1]);
        edited(TOML, &[("volatility = 0.45", &volatility), ("hazard = 0.02", &hazard)])
            .parse::<Deal>()
            .unwrap()
    };
    let apply = |scenario: Scenario| scenario.apply(&deal([0.25, 0.5], [0.0625, 0.125]), &quick()).unwrap();
    assert_eq!(
        apply(Scenario::new("up").volatility(0.125).credit(0.25)),
        deal([0.375, 0.625], [0.3125, 0.375])
    );
    assert_eq!(apply(Scenario::new("down").credit(-0.5)), deal([0.25, 0.5], [0.0, 0.0625]));
}

#[test]
fn scenarios_are_checked_when_read() {
    let read = |text: &str| Scenario::list_from_document(&text.parse().unwrap());
    let crisis = Scenario::new("crisis").share_price(-0.35).volatility(0.15).credit(0.04).rates(-0.015);
    assert_eq!(read(book::EXAMPLE_SCENARIOS).unwrap().last(), Some(&crisis));
    for (entries, words) in [
        ("{ name = 'a', share_price = -20 }", ["scenarios[0].share_price is -20", "-20%"]),
        ("{ name = 'a', volatilty = 0.1 }", ["volatilty", "did you mean scenarios[0].volatility"]),
        ("{ name = 'a' }, { name = 'a' }", ["scenarios[1].name", "different"]),
        ("{ rates = 0.01 }", ["scenarios[0].name", "missing"]),
    ] {
        assert_mentions(read(&format!("scenarios = [{entries}]")).unwrap_err(), &words);
    }
}
