//! Arguments that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::Outcome;
use crate::Deal;
use crate::files::{Document, Override};
use crate::pde::Scheme;
use crate::pricing::{Grid, Settings};

/// Flags that every command takes.
#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Global {
    /// Print JSON instead of a table
    #[arg(long, global = true)]
    pub json: bool,
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Global {
    pub fn start_threads(&self) -> Outcome<()> {
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
        }
        Ok(())
    }
}

/// How accurately to solve.
#[derive(Args)]
pub struct Accuracy {
    /// Refine the grid until the error is at most this, in points of price [default: 0.01]
    #[arg(long, value_name = "POINTS", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Solve once on a fixed grid: coarse, standard, fine, reference, a file, or VALUExRATExSTEPS
    #[arg(long)]
    grid: Option<String>,
    /// How each time step is solved
    #[arg(long, value_enum, ignore_case = true, default_value = "adi")]
    scheme: SchemeName,
}

#[derive(Clone, Copy, ValueEnum)]
enum SchemeName {
    /// Factored by direction
    Adi,
    /// The whole operator at once: slow, to check the splitting
    Unsplit,
}

impl Accuracy {
    /// The file that `--grid` may name.
    pub fn grid_file(&self) -> Option<&Path> {
        self.grid.as_deref().map(Path::new)
    }

    /// The settings that the flags ask for, checked.
    pub fn settings(&self) -> Outcome<Settings> {
        let mut settings = Settings::new().scheme(match self.scheme {
            SchemeName::Adi => Scheme::Adi,
            SchemeName::Unsplit => Scheme::Unsplit,
        });
        if let Some(tolerance) = self.tolerance {
            settings = settings.tolerance(tolerance);
        }
        if let Some(grid) = &self.grid {
            if self.tolerance.is_some() {
                return Err("--tolerance cannot be met on a fixed --grid; give one or the other".into());
            }
            settings = settings.grid(read_grid(grid)?);
        }
        settings.check()?;
        Ok(settings)
    }
}

fn read_grid(given: &str) -> crate::Result<Grid> {
    let is_path = Path::new(given).is_file() || given.contains(['/', '.']);
    given.parse().or_else(|error| if is_path { Document::from_file(given)?.read() } else { Err(error) })
}

/// Changes to the input.
#[derive(Args)]
pub struct Changes {
    /// Change a key, as in rates.rate=0.05 or 'bond.calls[0].price=103'; "none" removes it
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<Override>,
}

impl Changes {
    /// The document with each `--set` applied in turn.
    pub fn apply(&self, mut document: Document) -> crate::Result<Document> {
        self.overrides.iter().try_for_each(|change| document.set(change))?;
        Ok(document)
    }
}

/// One deal, with changes.
#[derive(Args)]
pub struct DealFile {
    /// A deal in TOML or JSON, - for standard input, or the name of a built-in example
    deal: PathBuf,
    #[command(flatten)]
    changes: Changes,
}

impl DealFile {
    pub fn read(&self) -> Outcome<Deal> {
        Ok(Deal::from_document(&self.changes.apply(deal_document(&self.deal)?)?)?)
    }

    pub fn path(&self) -> &Path {
        &self.deal
    }
}

/// The file at `path`, or if there is none, the built-in deal of that name.
pub fn deal_document(path: &Path) -> Outcome<Document> {
    let example = Deal::examples().find(|example| path.as_os_str().eq_ignore_ascii_case(example.name));
    let is_bare_name = path.extension().is_none() && path.components().count() == 1 && path != Path::new("-");
    match example {
        Some(example) if !path.is_file() => Ok(example.text.parse()?),
        None if is_bare_name && !path.exists() => {
            let names: Vec<&str> = Deal::examples().map(|example| example.name).collect();
            Err(format!("the deal is {path:?}, but must be a file or one of {}", names.join(", ")).into())
        }
        _ => Ok(Document::from_file(path)?),
    }
}
