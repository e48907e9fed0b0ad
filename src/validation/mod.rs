//! Holds the solver and the closed forms against figures that were derived without them.
//!
//! The cases are built in. Each goes through [`pde::Problem`](crate::pde::Problem),
//! [`Deal::price_with`](crate::Deal::price_with) or a [closed form](crate::closed_form).
//!
//! ```
//! let report = convertible::validation::run("ingersoll")?;
//! assert!(report.passed());
//! for check in &report.checks {
//!     println!("{}: {:?} against {}", check.name, check.value, check.reference);
//! }
//! # Ok::<(), convertible::Error>(())
//! ```

mod case;
mod check;
mod deals;
mod equations;
mod files;
mod formulas;
mod measure;
mod report;

use rayon::prelude::*;

pub use self::check::Check;
pub use self::report::{Report, Tally};
use crate::error::{InputError, Result};

/// Runs, in parallel, the checks whose names contain `filter` in any letter case; all if it is empty.
///
/// A check that fails, or whose solve does, is in the report and is no error.
///
/// # Errors
/// [`Error::Input`](crate::Error::Input), listing the groups, if no check has such a name.
pub fn run(filter: &str) -> Result<Report> {
    let (cases, sought) = (files::cases()?, filter.trim().to_lowercase());
    let mut jobs = Vec::new();
    for case in &cases {
        for &method in &case.methods {
            let mut targets = check::targets(case, method)?;
            targets.retain(|target| target.name().contains(&sought));
            if !targets.is_empty() {
                jobs.push((case, method, targets));
            }
        }
    }
    if jobs.is_empty() {
        let mut groups: Vec<_> = cases.iter().filter_map(|case| case.name.split('/').next()).collect();
        groups.dedup();
        let allowed = format!("part of a check's name, such as {}", groups.join(", "));
        return Err(InputError::new("filter", format!("{filter:?}"), allowed).into());
    }
    // The jobs differ greatly in cost, so each is shared out on its own.
    let checks = jobs.into_par_iter().with_max_len(1).flat_map_iter(|(case, method, targets)| {
        let measured = measure::measure(case, method);
        targets.into_iter().map(move |target| target.judge(&measured))
    });
    Ok(Report { checks: checks.collect() })
}
