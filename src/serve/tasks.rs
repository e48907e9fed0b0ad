//! What the page may ask for. `page/types.d.ts` gives the shape of each answer.

use std::sync::atomic::{AtomicU64, Ordering};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::job::Job;
use super::models;
use crate::book::{Book, Format, Report, Scenario};
use crate::files::limits::DOCUMENT_BYTES;
use crate::pricing::Quote;
use crate::report::view::{SCENARIOS, View};
use crate::tables::{self, valuation};
use crate::{Deal, Document, Error, ImpliedInput, Result, Settings};

/// Text of this size stays in memory however it is encoded, where a larger book may be copied to a temporary file.
const BOOK_BYTES: u64 = 2 << 20;
/// The lines of a book that the page shows. The workbook has them all.
const MOST_LINES: usize = 1000;

/// Takes a request's body.
type Task = fn(&[u8], &Job) -> Result<Value>;

/// The task of this name, and the most bytes that it takes.
pub fn find(name: &str) -> Option<(Task, u64)> {
    let task: Task = match name {
        "start" => |_, _| start(),
        "open" => |file, _| Ok(json!(Deal::from_document(&Document::from_reader(file)?)?)),
        "save" => |body, job| save(&Request::read(body, job)?.0),
        "price" => |body, job| price(body, job, false),
        "greeks" => |body, job| price(body, job, true),
        "view" => view,
        "implied" => implied,
        "report" => |body, job| {
            let (deal, settings) = Request::read(body, job)?;
            Ok(deal.report(&settings)?.into())
        },
        "model" => |body, _| written(models::solve(&parse(body)?)?),
        "book" => return Some((|file, job| book(file, job, false), BOOK_BYTES)),
        "book-with-greeks" => return Some((|file, job| book(file, job, true), BOOK_BYTES)),
        _ => return None,
    };
    Some((task, DOCUMENT_BYTES))
}

fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    serde_json::from_slice(body).map_err(|error| Error::unreadable("the request", error))
}

/// What each task on a deal is given.
#[derive(Deserialize)]
struct Request {
    /// As a deal file in JSON has it.
    deal: Value,
    tolerance: Option<f64>,
}

impl Request {
    fn read(body: &[u8], job: &Job) -> Result<(Deal, Settings)> {
        let Self { deal, tolerance } = parse(body)?;
        let settings = tolerance.into_iter().fold(job.settings(true), Settings::tolerance);
        Ok((deal.to_string().parse()?, settings))
    }
}

/// All that the page is built from.
fn start() -> Result<Value> {
    let examples =
        Deal::examples().map(|own| json!({ "name": own.name, "summary": own.summary, "text": own.text }));
    Ok(json!({
        "schema": Deal::schema(),
        "examples": Vec::from_iter(examples),
        "views": View::ALL,
        "scenarios": SCENARIOS,
        "implied": ImpliedInput::NAMED,
        "models": models::list()?,
    }))
}

/// The text of a deal file.
fn save(deal: &Deal) -> Result<Value> {
    Ok(toml::to_string(deal).map_err(|error| Error::unreadable("the deal", error))?.into())
}

fn price(body: &[u8], job: &Job, greeks: bool) -> Result<Value> {
    let (deal, settings) = Request::read(body, job)?;
    let found = deal.price_with(&settings.equity(true).greeks(greeks))?;
    let sections = valuation::sections(&deal, &found);
    Ok(
        json!({ "headline": valuation::headline(&sections), "sections": sections, "warnings": found.warnings }),
    )
}

fn view(body: &[u8], job: &Job) -> Result<Value> {
    #[derive(Deserialize)]
    struct Wanted {
        view: View,
        /// The text of a scenarios file.
        scenarios: Option<String>,
    }
    let (Wanted { view, scenarios }, (deal, settings)) = (parse(body)?, Request::read(body, job)?);
    let scenarios = scenarios.map(|text| Scenario::list_from_document(&text.parse()?)).transpose()?;
    written(view.of(&deal, &scenarios.unwrap_or_default(), &settings)?)
}

fn implied(body: &[u8], job: &Job) -> Result<Value> {
    #[derive(Deserialize)]
    struct Wanted {
        /// A clean price, as it was typed.
        price: String,
        input: String,
    }
    #[derive(Deserialize)]
    struct Quoted {
        price: f64,
    }
    let (Wanted { price, input }, (deal, settings)) = (parse(body)?, Request::read(body, job)?);
    let mut typed = Document::new(Default::default());
    typed.set(&format!("price={price}").parse()?)?;
    let found =
        deal.implied_by(Quote::Clean(typed.read::<Quoted>()?.price), input.parse()?, None, &settings)?;
    Ok(json!({ "answer": tables::implied::answer(&found).rows.concat(), "deal": found.deal }))
}

fn book(file: &[u8], job: &Job, greeks: bool) -> Result<Value> {
    let book = Book::reader().read(file)?;
    let (watcher, rows, done) = (job.clone(), book.row_count(), AtomicU64::new(0));
    let report = Report::new(job.settings(false).greeks(greeks)).format(Format::Xlsx).progress(move || {
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        watcher.report(done as f64 / rows as f64, || format!("{done} of {rows} rows"));
    });
    let (headings, mut notes) = (report.headings(&book), book.warnings().to_vec());
    let (mut workbook, mut lines) = (Vec::new(), Vec::new());
    let summary = report.write_and(book, &mut workbook, |line| {
        lines.extend((lines.len() < MOST_LINES).then(|| line.to_vec()));
    })?;
    if summary.failed > 0 {
        notes.push(format!("{} of {rows} rows failed; the error column says why", summary.failed));
    }
    if rows > lines.len() as u64 {
        notes.push(format!("These are the first {MOST_LINES} of {rows} rows; the workbook has them all"));
    }
    let table = tables::book::lines(&headings, &lines);
    Ok(json!({ "table": table, "notes": notes, "workbook": BASE64_STANDARD.encode(workbook) }))
}

/// A figure with too many labels cannot be written, and `json!` would panic at it.
fn written(answer: impl serde::Serialize) -> Result<Value> {
    serde_json::to_value(answer).map_err(|error| Error::unreadable("the figure", error))
}
