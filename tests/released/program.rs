//! A program for the first release's library, with the figures that that release gave it. It also uses
//! what `signatures.rs` cannot state: free functions, constants, conversions and the fields of errors.

use convertible::book::{self, Book, Scenario};
use convertible::closed_form::callable::Callable;
use convertible::closed_form::{catalog, mandatory};
use convertible::files::{Document, limits, write_atomically};
use convertible::pde::{Axis, Equation, Problem};
use convertible::pricing::ImpliedInput;
use convertible::{
    Bond, Call, Coupon, Credit, Date, Deal, Error, Firm, Frequency, Greeks, Grid, Put, Rates, Result,
    Settings, Share, Valuation, validation,
};

const FIRST: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/released/first");

#[track_caller]
fn near(now: f64, was: f64, room: f64) {
    assert!((now - was).abs() <= room, "was {was}, and is {now}");
}

#[test]
fn deals_are_built_priced_and_solved_for_an_input() -> Result<()> {
    let bond = Bond::builder()
        .face(1000.0)
        .count(100_000)
        .maturity(Date::new(2033, 6, 15)?)
        .conversion_ratio(20.0)
        .coupon(Coupon::fixed(0.04, Frequency::SemiAnnual))
        .call(Call::between(3.0, 7.0, 104.0))
        .put(Put::at("2030-06-15".parse::<Date>()?, 100.0))
        .build()?;
    let firm = Firm::builder().value(500e6).volatility(0.25).shares(10e6).build()?;
    let deal = Deal::dated(Date::new(2026, 6, 15)?, bond, firm, Rates::flat(0.045))?;
    let Valuation { dirty_price, greeks, .. } = deal.price_with(&Settings::new().greeks(true))?;
    let Greeks { delta, .. } = greeks.unwrap();
    near(dirty_price, 110.335, 0.02);
    near(delta, 9.368, 0.05);

    let deal = deal.with_underlying(Share::new(42.0, 0.3).credit(Credit::hazard(0.02).recovery(0.4)))?;
    let settings = Settings::new().grid(Grid::new(200, 1, 200));
    near(deal.implied(110.0, ImpliedInput::Volatility, &settings)?.value, 0.2576, 1e-3);
    match deal.implied(1.0, ImpliedInput::Volatility, &settings) {
        Err(Error::PriceOutOfReach { clean_price, prices, .. }) => assert!(!prices.contains(&clean_price)),
        other => panic!("{other:?}"),
    }
    Ok(())
}

#[test]
fn files_are_read_changed_and_saved() -> Result<()> {
    let mut document = Document::from_file(format!("{FIRST}/deals/soft-call.toml"))?;
    document.set(&"share.price=90".parse()?)?;
    let deal = Deal::from_document(&document)?;
    let folder = tempfile::tempdir()?;
    let saved = folder.path().join("deal.json");
    write_atomically(&saved, |out| Ok(out.write_all(serde_json::to_string(&deal).unwrap().as_bytes())?))?;
    assert!(std::fs::metadata(&saved)?.len() < limits::DOCUMENT_BYTES);
    assert_eq!(Deal::from_file(&saved)?.price()?.parity, 112.5);

    document.set(&"share.prise=90".parse()?)?;
    match Deal::from_document(&document) {
        Err(Error::UnknownKey { key, nearest, .. }) => assert!(key.ends_with("prise") && nearest.is_some()),
        other => panic!("{other:?}"),
    }
    Ok(())
}

#[test]
fn a_book_is_priced_under_a_scenario() -> Result<()> {
    assert!(Book::reader().read(book::EXAMPLE.as_bytes())?.all(|row| row.unwrap().deal.is_ok()));
    assert!(!Scenario::list_from_document(&book::EXAMPLE_SCENARIOS.parse()?)?.is_empty());
    let (settings, fall) = (Settings::new().tolerance(0.1), [Scenario::new("fall").share_price(-0.2)]);
    let summary = Book::open(format!("{FIRST}/books/book.csv"))?.price(&settings, &fall, |mut row| {
        assert!(row.scenarios.remove(0)?.dirty_price < row.valuation?.dirty_price, "{}", row.id);
        Ok(())
    })?;
    assert_eq!((summary.rows, summary.failed), (6, 0));
    Ok(())
}

#[test]
fn models_and_equations_are_solved() -> Result<()> {
    // Ingersoll's (19), recomputed.
    let callable = Callable::new(300.0, 100.0, 0.2, 0.07, 0.25, 5.0).call_accretion(0.02);
    near(callable.solve()?.convertible, 76.075_230_514_7, 1e-9);
    assert!(catalog::models().len() >= 14 && !mandatory::securities().is_empty());
    assert!(validation::run("ingersoll/formula/convertible")?.passed());

    let problem =
        Problem::new(Equation::new().decay(|_| 0.05), Axis::uniform(0.0, 1.0, 11)?).payoff(|_, _| 1.0);
    near(problem.solve(2.0, 100)?.value(0.5, 0.0)?, (-0.1_f64).exp(), 1e-6);
    Ok(())
}

// Only checked: code to read every model would take longer to generate than all the rest.
const _: fn(&Document) -> Result<serde_json::Value> = |document| {
    document.read::<Callable>()?;
    catalog::find("callable")?.read(document.deserializer())?.solve()
};
