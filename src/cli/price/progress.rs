//! Shows how far a long solve has got.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::Settings;

/// Work that ends sooner shows nothing.
const QUIET: Duration = Duration::from_millis(500);
const LENGTH: u32 = 1000;

/// Runs `work` under `settings`, with a bar on standard error if that is a terminal.
pub fn watched<T>(settings: Settings, work: impl FnOnce(&Settings) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(&settings);
    }
    let style = ProgressStyle::with_template("{wide_bar} grid {msg}, {elapsed} so far");
    let bar =
        ProgressBar::new(LENGTH.into()).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let shown = bar.clone();
    let result = work(&settings.progress(move |progress| {
        if shown.elapsed() > QUIET {
            shown.set_message(progress.grid.to_string());
            shown.set_position((progress.done * f64::from(LENGTH)) as u64);
        }
        ControlFlow::Continue(())
    }));
    bar.finish_and_clear();
    result
}
