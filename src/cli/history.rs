//! `convertible history`: one deal over many days.

use std::path::PathBuf;

use super::Outcome;
use super::book::Run;
use super::flags::{DealFile, Global};
use crate::book::Book;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deal: DealFile,
    /// A book with a valuation_date column, and any keys and quotes that change
    market: PathBuf,
    /// Also draw the price and the causes of its changes, to this .png or .svg file
    #[cfg(feature = "plot")]
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// As for a book. A history is always priced at its implied input
    #[arg(long, requires = "implied", hide = true)]
    mark: bool,
    #[command(flatten)]
    run: Run,
}

pub fn run(arguments: &Arguments, global: &Global) -> Outcome {
    let Arguments { deal, market, mark, run, .. } = arguments;
    #[cfg(feature = "plot")]
    let picture = arguments.plot.as_deref();
    #[cfg(not(feature = "plot"))]
    let picture = None;
    run.check_outputs(("--plot", picture), [deal.path(), market].into_iter())?;
    let deal = deal.read()?;
    let (report, book) =
        (run.report(global)?.mark(*mark).history(deal.clone()), run.open(Book::reader(), market)?);
    #[cfg(feature = "plot")]
    if let Some(path) = picture {
        let (format, headings) = (crate::plot::Format::from_path(path)?, report.headings(&book));
        // The file is opened first, so that a bad path costs no solve.
        return Ok(crate::files::write_atomically(path, |out| {
            let mut lines = Vec::new();
            let status = run.write(report, book, Some(&mut |line| lines.push(line.to_vec())))?;
            let title = deal.name().map_or("History".into(), |name| format!("History: {name}"));
            crate::book::plot_history(&headings, &lines)?.title(title).write(format, out)?;
            Ok(status)
        })?);
    }
    Ok(run.write(report, book, None)?)
}
