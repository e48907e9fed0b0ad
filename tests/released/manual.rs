//! The programs that the releases' manuals show, and a use of each name that they give.

use convertible::book::{Book, Cell, ColumnMap, Format, Report, Scenario};
use convertible::closed_form::coco::Coco;
use convertible::closed_form::european::European;
use convertible::closed_form::investment_timing::Timing;
use convertible::closed_form::mandatory::{self, Mandatory};
use convertible::closed_form::multi_class::MultiClass;
use convertible::closed_form::signalling::Signalling;
use convertible::files::limits;
use convertible::{
    Bond, Call, Coupon, Credit, Deal, Document, Frequency, Grid, ImpliedInput, Rates, Result, Settings,
    Share, validation,
};

fn first(file: &str) -> String {
    format!("{}/released/first/{file}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn readme() -> Result<()> {
    let terms = Bond::builder().face(1000.0).maturity(5.0).conversion_price(50.0);
    let bond = terms
        .coupon(Coupon::fixed(0.03, Frequency::SemiAnnual))
        .call(Call::between(2.0, 5.0, 104.0))
        .build()?;
    let share = Share::new(42.0, 0.3).credit(Credit::hazard(0.02));
    let valuation = Deal::new(bond, share, Rates::flat(0.04))?.price()?;
    // What the second release gives.
    assert!((valuation.clean_price - 104.396).abs() < 0.02, "{}", valuation.clean_price);
    Ok(())
}

#[test]
fn input_files() -> Result<()> {
    let deal = Deal::from_file(first("deals/flagship.toml"))?;
    let mut document = Document::from_file(first("deals/flagship.toml"))?;
    document.set(&"rates.rate=5%".parse()?)?;
    assert!(Deal::from_document(&document)?.price()?.clean_price < deal.price()?.clean_price);

    let grid: Grid = Document::from_file(first("grids/standard.toml"))?.read()?;
    assert_eq!(grid, "standard".parse()?);
    assert_eq!(limits::DOCUMENT_BYTES, 4 << 20);
    Ok(())
}

#[test]
fn deal_file() -> Result<()> {
    let deal = Deal::from_file(first("deals/soft-call.toml"))?;
    assert_eq!((deal.get::<f64>("bond.calls[0].price")?, deal.bond().face()), (Some(100.0), Some(1000.0)));
    assert_eq!(deal.with("share.price", 70.0)?, deal.with_all([("share.price", 70.0)])?);
    assert_eq!(deal.cash_flows().last().map(|flow| flow.redemption), Some(100.0));
    let plain = deal.with_bond(deal.bond().to_builder().without_calls().without_puts().build()?)?;
    assert!(plain.price_with(&Settings::new())?.clean_price > deal.price()?.clean_price);
    Ok(())
}

#[test]
fn books() -> Result<()> {
    let defaults: Document = "rates.rate = 0.04".parse()?;
    let book = Book::reader().defaults(defaults).open(first("books/book.csv"))?;
    let scenarios = [Scenario::new("shares down 20%").share_price(-0.2)];
    let mut lines = Vec::new();
    let summary = book.price(&Settings::new(), &scenarios, |row| {
        lines.push(format!("{}: {:?}", row.id, row.valuation.map(|valuation| valuation.clean_price)));
        Ok(())
    })?;
    assert_eq!((summary.rows, summary.failed, lines.len()), (6, 0, 6));
    assert!(Book::open(first("books/book.csv"))?.all(|row| row.unwrap().deal.is_ok()));
    Ok(())
}

#[test]
fn books_in_memory() -> Result<()> {
    let book = || {
        let mut map = ColumnMap::new();
        map.insert("Stock", "share.price")?;
        let defaults = Document::from_file(first("deals/soft-call.toml"))?;
        let row = vec![Cell::from(62.0), Cell::from(105.0)];
        Book::reader().defaults(defaults).map(map).rows(["Stock", "quote.clean_price"], [row])
    };
    let report = Report::new(Settings::new()).implied(ImpliedInput::Volatility).progress(|| {});
    let (headings, mut lines, mut text) = (report.headings(&book()?), Vec::new(), Vec::new());
    report.lines(book()?, |line| {
        lines.push(line.len());
        Ok(())
    })?;
    assert_eq!(lines, [headings.len()]);
    report.format(Format::Csv).write(book()?, &mut text)?;
    assert!(String::from_utf8_lossy(&text).contains("implied_volatility"));
    Ok(())
}

#[test]
fn validation_and_papers() -> Result<()> {
    assert!(validation::run("ingersoll/formula/convertible")?.passed());
    assert!(!mandatory::securities().is_empty());
    // The pages on the papers name these, and the gallery's example uses most of them.
    let _ =
        (Coco::claims_at, Coco::committed_equity_at, European::payoff, Mandatory::payoff, Signalling::issue);
    let _ = (
        MultiClass::payoff,
        MultiClass::effective_exercise_price,
        Timing::claims_at,
        Timing::claims_on_investing,
    );
    Ok(())
}
