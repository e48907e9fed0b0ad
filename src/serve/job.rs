//! A task on a thread of its own, which reports to a page for as long as the page listens.

use std::convert::Infallible;
use std::ops::ControlFlow;
use std::panic::AssertUnwindSafe;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::{Context, Poll};
use std::time::Instant;

use hyper::body::{Body, Bytes, Frame};
use serde_json::{Value, json};
use tokio::sync::mpsc::{Receiver, Sender, channel};

use crate::{Error, Result, Settings};

/// Milliseconds between two reports. Work that ends sooner makes none.
const BETWEEN_REPORTS: u64 = 150;

/// The body of an answer. The server drops it when the connection closes.
pub struct Lines(Receiver<Value>);

impl Body for Lines {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        self.0.poll_recv(context).map(|line| line.map(|line| Ok(Frame::data(format!("{line}\n").into()))))
    }
}

/// A task's side of its answer.
#[derive(Clone)]
pub struct Job {
    lines: Sender<Value>,
    started: Instant,
    /// How many spans of [`BETWEEN_REPORTS`] had passed at the last report.
    reported: Arc<AtomicU64>,
}

pub fn start(task: impl FnOnce(&Job) -> Result<Value> + Send + 'static) -> Lines {
    let (lines, receiver) = channel(4);
    tokio::task::spawn_blocking(move || {
        let job = Job { lines, started: Instant::now(), reported: Arc::default() };
        let last = match task(&job) {
            Ok(result) => json!({ "result": result }),
            Err(error) => json!({ "error": { "message": error.to_string(), "key": key_of(&error) } }),
        };
        job.lines.blocking_send(last).ok();
    });
    Lines(receiver)
}

/// The dotted key that an error blames, if it may blame one.
fn key_of(error: &Error) -> Option<&str> {
    match error {
        Error::Input(input) => Some(&input.key),
        Error::UnknownKey { key, .. } | Error::Unreadable { place: key, .. } => Some(key),
        _ => None,
    }
}

impl Job {
    /// Tells the page that the share `done` of `what` is done, unless it was told a moment ago.
    pub fn report(&self, done: f64, what: impl FnOnce() -> String) {
        let spans = self.started.elapsed().as_millis() as u64 / BETWEEN_REPORTS;
        if self.reported.fetch_max(spans, Ordering::Relaxed) < spans {
            self.lines.try_send(json!({ "progress": { "done": done, "what": what() } })).ok();
        }
    }

    /// Settings whose solves stop once the page has gone, and report their progress if they are to be `shown`.
    pub fn settings(&self, shown: bool) -> Settings {
        let job = AssertUnwindSafe(self.clone());
        Settings::new().progress(move |progress| {
            if shown {
                job.report(progress.done, || format!("grid {}", progress.grid));
            }
            let job: &Job = &job;
            if job.lines.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }
}
