//! `convertible plot`: a picture of a deal.

use std::path::PathBuf;

use super::flags::{Accuracy, DealFile, Global};
use super::{Outcome, SUCCESS, output, sweep};
use crate::Settings;
use crate::files::write_atomically;
use crate::plot::{Format, Kind};
use crate::sweep::Axis;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deal: DealFile,
    /// The picture's file, ending in .png or .svg; with --axes, .csv or .json gives the numbers
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// What to draw: surface, boundaries, profile, greeks, outcomes or convergence
    #[arg(long, default_value_t)]
    kind: Kind,
    /// Instead, draw a result over one or two inputs, each KEY or KEY=LOW..HIGH
    #[arg(long, value_name = "KEY[,KEY]", value_delimiter = ',', conflicts_with = "kind")]
    axes: Vec<Axis>,
    /// The result to draw over them, such as dirty_price, delta, called or yield_to_put
    #[arg(
        long,
        value_name = "NAME",
        default_value = "clean_price",
        requires = "axes",
        conflicts_with = "kind"
    )]
    result: String,
    /// Values of each of them [default: 21 for one, 11 for two]
    #[arg(long, value_name = "N", requires = "axes", conflicts_with = "kind")]
    points: Option<usize>,
    #[command(flatten)]
    accuracy: Accuracy,
}

pub fn run(arguments: &Arguments, global: &Global) -> Outcome {
    if !arguments.axes.is_empty() {
        return run_sweep(arguments, global);
    }
    let format = Format::from_path(&arguments.out)?;
    let (deal, settings) = (arguments.deal.read()?, arguments.accuracy.settings()?);
    if arguments.kind == Kind::Convergence && settings.clone().scheme(Default::default()) != Settings::new() {
        output::note(
            "warning",
            "--kind convergence chooses its own grids, whatever --grid or --tolerance says",
        );
    }
    output::warn(deal.warnings());
    // The file is opened first, so that a bad path costs no solve.
    write_atomically(&arguments.out, |out| deal.plot(arguments.kind, &settings)?.write(format, out))?;
    Ok(SUCCESS)
}

fn run_sweep(
    Arguments { deal, out, axes, result, points, accuracy, .. }: &Arguments,
    global: &Global,
) -> Outcome {
    output::check_spares(Some(out), [deal.path()].into_iter().chain(accuracy.grid_file()))?;
    let (deal, settings) = (deal.read()?, accuracy.settings()?);
    output::warn(deal.warnings());
    sweep::write(Some(out), global, || {
        deal.sweep(&sweep::sized(axes, *points), result, &settings).map(sweep::reported)
    })
}
