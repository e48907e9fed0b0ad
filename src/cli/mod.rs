//! The `convertible` program: arguments, tables and exit codes.
//!
//! Each command is a module with an `Arguments` struct and a `run` function.

mod book;
mod example;
mod flags;
mod history;
mod implied;
mod model;
mod output;
#[cfg(feature = "plot")]
mod plot;
mod price;
#[cfg(feature = "report")]
mod report;
mod schema;
#[cfg(feature = "serve")]
mod serve;
mod surface;
mod sweep;
mod validate;

use std::error::Error;
use std::ffi::OsString;
use std::io;

use clap::{Parser, Subcommand};

pub use example::{Example, examples};

/// A command's exit status. An error exits with `ERROR`.
type Outcome<T = u8> = Result<T, Box<dyn Error>>;

const SUCCESS: u8 = 0;
/// Some checks or rows failed.
const FAILURE: u8 = 1;
const ERROR: u8 = 2;

/// Prices convertible bonds.
#[derive(Parser)]
#[command(version, after_help = "Try: convertible price flagship")]
struct Program {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: flags::Global,
}

#[derive(Subcommand)]
enum Command {
    /// Price one deal
    Price(price::Arguments),
    /// Open a calculator in the browser
    #[cfg(feature = "serve")]
    Serve(serve::Arguments),
    /// Write one deal's terms, price, risks and pictures as a page of HTML
    #[cfg(feature = "report")]
    Report(report::Arguments),
    /// Solve for the input that gives a price
    Implied(implied::Arguments),
    /// Price a book of deals, in parallel, to CSV, xlsx or JSON
    Book(book::Arguments),
    /// Price one deal over many days, and explain each change
    History(history::Arguments),
    /// Run a closed-form model
    Model(model::Arguments),
    /// Draw a deal, as PNG or SVG
    #[cfg(feature = "plot")]
    Plot(plot::Arguments),
    /// Write the solution on the whole grid, as CSV
    Surface(surface::Arguments),
    /// Hold the solver against closed forms and published figures
    Validate(validate::Arguments),
    /// List the built-in files, or print one
    Example(example::Arguments),
    /// Print the JSON Schema of a deal file
    Schema,
}

fn run(Program { command, global }: Program) -> Outcome {
    global.start_threads()?;
    match command {
        Command::Price(arguments) => price::run(&arguments, &global),
        #[cfg(feature = "serve")]
        Command::Serve(arguments) => serve::run(&arguments),
        #[cfg(feature = "report")]
        Command::Report(arguments) => report::run(&arguments),
        Command::Implied(arguments) => implied::run(&arguments, &global),
        Command::Book(arguments) => book::run(&arguments, &global),
        Command::History(arguments) => history::run(&arguments, &global),
        Command::Model(arguments) => model::run(&arguments, &global),
        #[cfg(feature = "plot")]
        Command::Plot(arguments) => plot::run(&arguments, &global),
        Command::Surface(arguments) => surface::run(&arguments, &global),
        Command::Validate(arguments) => validate::run(&arguments, &global),
        Command::Example(arguments) => example::run(&arguments, &global),
        Command::Schema => schema::run(),
    }
}

/// Whether the reader of our output has gone, as `head` does once it has enough.
fn is_closed_pipe(error: &(dyn Error + 'static)) -> bool {
    std::iter::successors(Some(error), |&error| error.source()).any(|cause| {
        cause.downcast_ref::<io::Error>().is_some_and(|io| io.kind() == io::ErrorKind::BrokenPipe)
    })
}

/// Runs a command line, which starts with the program's name, and gives the exit status. Help and faults in
/// the arguments end the process.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    match run(Program::parse_from(arguments)) {
        Ok(status) => status,
        Err(error) if is_closed_pipe(error.as_ref()) => SUCCESS,
        Err(error) => {
            output::note("error", error);
            ERROR
        }
    }
}
