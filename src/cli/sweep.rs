//! What `plot --axes` and `model --sweep` share: the size of a sweep, and where it goes.

use std::path::Path;

use super::flags::Global;
use super::{Outcome, SUCCESS, output};
use crate::Result;
use crate::book::Format;
use crate::sweep::{Axis, Sweep};

/// The `axes`, each with so many `points` if that is given.
pub fn sized(axes: &[Axis], points: Option<usize>) -> Vec<Axis> {
    axes.iter().map(|axis| points.into_iter().fold(axis.clone(), Axis::points)).collect()
}

/// Writes a picture or a table, by the name of `out`. The file is opened first, so that a bad path costs no solve.
pub fn write(out: Option<&Path>, global: &Global, sweep: impl FnOnce() -> Result<Sweep>) -> Outcome {
    #[cfg(feature = "plot")]
    if let Some(format) = out.and_then(|out| crate::plot::Format::from_path(out).ok()) {
        output::write_to(out, |out| sweep()?.plot()?.write(format, out))?;
        return Ok(SUCCESS);
    }
    let json = match output::format_named(out, global.json)? {
        None if out.is_none_or(|out| out.extension().is_none()) => global.json,
        Some(Format::Csv) => false,
        Some(Format::Json) => true,
        _ => return Err(output::refuse_out(out, "a .csv, .json, .png or .svg file")),
    };
    output::write_to(out, |out| if json { sweep()?.write_json(out) } else { sweep()?.write_csv(out) })?;
    Ok(SUCCESS)
}

/// The sweep, once its gaps have been reported.
pub fn reported(sweep: Sweep) -> Sweep {
    sweep.warnings().iter().for_each(|warning| output::note("warning", warning));
    sweep
}
