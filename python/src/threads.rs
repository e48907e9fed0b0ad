//! Runs work without the interpreter's lock, where Ctrl-C can stop it.
//!
//! Nothing runs on rayon's global pool: a child of `fork` has none of its threads, and cannot rebuild it.

use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use convertible::Settings;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Result;

/// How often Python gets to handle signals.
const POLL: Duration = Duration::from_millis(100);

/// The callers that may become pools of one. Rayon never frees such a pool, which takes some kilobytes.
const MOST_SEATS: usize = 256;

struct Shared {
    /// Zero leaves it to rayon.
    threads: usize,
    /// With the id of the process that has its threads.
    pool: Option<(u32, Arc<ThreadPool>)>,
}

/// Locked only under the interpreter's lock, so never at the moment of a `fork`.
static SHARED: Mutex<Shared> = Mutex::new(Shared { threads: 0, pool: None });

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The shared state, without any pool of a parent process.
fn state() -> MutexGuard<'static, Shared> {
    let mut shared = lock(&SHARED);
    // To drop it would be to wake threads that are not there, through locks that they may hold.
    std::mem::forget(shared.pool.take_if(|(process, _)| *process != std::process::id()));
    shared
}

/// Sets the threads of later calls; zero is one for each core.
#[pyfunction]
pub fn set_threads(threads: usize) {
    *state() = Shared { threads, pool: None };
}

/// A new pool, by default as large as the shared one.
pub fn pool(threads: Option<usize>) -> PyResult<ThreadPool> {
    let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or_else(|| state().threads));
    let built = builder.thread_name(|index| format!("convertible-{index}")).build();
    built.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))
}

/// The pool that this process keeps.
pub fn shared() -> PyResult<Arc<ThreadPool>> {
    if let Some((_, pool)) = &state().pool {
        return Ok(pool.clone());
    }
    let pool = Arc::new(pool(None)?);
    state().pool = Some((std::process::id(), pool.clone()));
    Ok(pool)
}

/// Tells work that nobody waits for it any more.
#[derive(Clone)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn new() -> Self {
        Self(Arc::default())
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }

    /// Settings under which a solve ends once this is set.
    pub fn watch(&self, settings: &Settings) -> Settings {
        let stop = self.clone();
        settings.clone().progress(move |_| go_on(!stop.is_set()))
    }
}

fn go_on(wanted: bool) -> ControlFlow<()> {
    if wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

/// Waits for `pool` to do `work`, and calls `tick` meanwhile. If that or a signal's handler raises, this sets
/// `stop` and returns at once.
pub fn on_pool<T: Send + 'static>(
    py: Python<'_>,
    pool: &ThreadPool,
    stop: Stop,
    tick: impl Fn() -> PyResult<()>,
    work: impl FnOnce() -> convertible::Result<T> + Send + 'static,
) -> Result<T> {
    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(work)))));
    let receiver = Mutex::new(receiver);
    loop {
        if let Ok(outcome) = py.detach(|| lock(&receiver).recv_timeout(POLL)) {
            return Ok(outcome.unwrap_or_else(|panic| panic::resume_unwind(panic))?);
        }
        py.check_signals().and_then(|()| tick()).inspect_err(|_| stop.0.store(true, Relaxed))?;
    }
}

/// Does a solve on the shared pool.
pub fn solve<T: Send + 'static>(
    py: Python<'_>,
    settings: &Settings,
    work: impl FnOnce(&Settings) -> convertible::Result<T> + Send + 'static,
) -> Result<T> {
    let stop = Stop::new();
    let settings = stop.watch(settings);
    on_pool(py, &*shared()?, stop, || Ok(()), move || work(&settings))
}

/// Does a solve that has no use for more threads on the caller's own, which saves waking one and being woken.
pub fn solve_here<T: Send + 'static>(
    py: Python<'_>,
    settings: &Settings,
    work: impl FnOnce(&Settings) -> convertible::Result<T> + Send + 'static,
) -> Result<T> {
    if !take_seat() {
        return solve(py, settings, work);
    }
    let signals = Arc::new(Mutex::new((Instant::now(), None)));
    let seen = signals.clone();
    let settings = settings.clone().progress(move |_| {
        let (polled, raised) = &mut *lock(&seen);
        if raised.is_none() && polled.elapsed() >= POLL {
            *raised = Python::try_attach(|py| py.check_signals().err()).flatten();
            *polled = Instant::now();
        }
        go_on(raised.is_none())
    });
    let outcome = py.detach(|| work(&settings));
    let raised = lock(&signals).1.take();
    raised.map_or_else(|| Ok(outcome?), |error| Err(error.into()))
}

/// Makes the calling thread a pool of one, so that any parallel step stays on it. Says whether it is one.
fn take_seat() -> bool {
    static SEATS: AtomicUsize = AtomicUsize::new(0);
    let seat = || ThreadPoolBuilder::new().num_threads(1).use_current_thread().build().map(std::mem::forget);
    rayon::current_thread_index().is_some() || (SEATS.fetch_add(1, Relaxed) < MOST_SEATS && seat().is_ok())
}
