//! Does jobs on all threads, and hands on their results in order.
//!
//! Each job starts the next as it ends, so no thread waits for another, or for the caller.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rayon::{Scope, Yield};

use crate::error::{Error, Result};

/// Results that may wait behind a slow job.
const BEHIND_A_JOB: usize = 100_000;
/// Results that may wait for a caller who is still busy with earlier ones.
const BEHIND_THE_CALLER: usize = 1_000;
/// How often results are handed on.
const PAUSE: Duration = Duration::from_millis(20);

struct Queue<Next, Work, T> {
    state: Mutex<State<Next, T>>,
    /// Signalled when no job is running or about to.
    stopped: Condvar,
    work: Work,
}

struct State<Next, T> {
    next: Next,
    /// From the first result that has not been handed on; `None` for a job that is running.
    results: VecDeque<Option<T>>,
    handed_on: usize,
    /// Chains of jobs under way: at most one a thread.
    chains: usize,
    caller_is_busy: bool,
    /// No more jobs are to start.
    ended: bool,
    failure: Option<Error>,
}

impl<Next, T> State<Next, T> {
    fn may_start(&self) -> bool {
        !self.ended && self.results.len() < if self.caller_is_busy { BEHIND_THE_CALLER } else { BEHIND_A_JOB }
    }
}

/// Has the current rayon pool do `work` on each job from `next`, and gives the results to `take`.
pub(super) fn in_order<Job, T: Send>(
    next: impl FnMut() -> Result<Option<Job>> + Send,
    work: impl Fn(Job) -> T + Sync,
    mut take: impl FnMut(Vec<T>) -> Result<()>,
) -> Result<()> {
    let state = State {
        next,
        results: VecDeque::new(),
        handed_on: 0,
        chains: 0,
        caller_is_busy: false,
        ended: false,
        failure: None,
    };
    let queue = Queue { state: Mutex::new(state), stopped: Condvar::new(), work };
    rayon::in_place_scope(|scope| {
        // However the caller leaves, the scope then waits only for the jobs that are running.
        let _end = OnDrop(|| queue.lock().ended = true);
        loop {
            let mut state = queue.lock();
            while state.chains < rayon::current_num_threads() && state.may_start() {
                state.chains += 1;
                scope.spawn(|scope| queue.run(scope));
            }
            drop(state);
            // A caller that is one of the pool's threads must do its share, and may be the only one.
            if rayon::yield_now() != Some(Yield::Executed) {
                drop(queue.stopped.wait_timeout_while(queue.lock(), PAUSE, |state| state.chains > 0));
            }

            let mut state = queue.lock();
            let is_last = state.ended && state.chains == 0;
            let ready = state.results.iter().take_while(|result| result.is_some()).count();
            let batch: Vec<T> = state.results.drain(..ready).flatten().collect();
            state.handed_on += ready;
            state.caller_is_busy = ready > 0;
            drop(state);
            if ready > 0 {
                take(batch)?;
            }
            let mut state = queue.lock();
            state.caller_is_busy = false;
            if is_last {
                return state.failure.take().map_or(Ok(()), Err);
            }
        }
    })
}

impl<Job, T: Send, Next, Work> Queue<Next, Work, T>
where
    Next: FnMut() -> Result<Option<Job>> + Send,
    Work: Fn(Job) -> T + Sync,
{
    fn lock(&self) -> MutexGuard<'_, State<Next, T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does one job, and starts the next.
    fn run<'scope>(&'scope self, scope: &Scope<'scope>) {
        let end_chain = OnDrop(|| {
            let mut state = self.lock();
            state.chains -= 1;
            state.ended |= std::thread::panicking();
            self.stopped.notify_one();
        });
        let Some((index, job)) = self.claim() else { return };
        let result = (self.work)(job);
        let mut state = self.lock();
        let at = index - state.handed_on;
        state.results[at] = Some(result);
        drop(state);
        std::mem::forget(end_chain);
        scope.spawn(|scope| self.run(scope));
    }

    fn claim(&self) -> Option<(usize, Job)> {
        let mut state = self.lock();
        let job = state.may_start().then(|| (state.next)())?;
        let Ok(Some(job)) = job else {
            (state.ended, state.failure) = (true, job.err());
            return None;
        };
        state.results.push_back(None);
        Some((state.handed_on + state.results.len() - 1, job))
    }
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    fn pool(threads: usize) -> rayon::ThreadPool {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
    }

    #[test]
    fn every_other_job_is_done_while_one_waits() {
        const JOBS: u32 = 5 * BEHIND_THE_CALLER as u32;
        for slow in [0, 1, 700] {
            let (last_done, wait) = mpsc::channel();
            let wait = Mutex::new(wait);
            let work = |job: u32| {
                if job == slow {
                    wait.lock()
                        .unwrap()
                        .recv_timeout(Duration::from_secs(60))
                        .expect("the other jobs stopped");
                } else if job == JOBS - 1 {
                    last_done.send(()).unwrap();
                }
                job
            };
            let (mut jobs, mut done) = (0..JOBS, Vec::new());
            let take = |batch: Vec<u32>| {
                done.extend(batch);
                Ok(())
            };
            pool(2).install(|| in_order(|| Ok(jobs.next()), work, take)).unwrap();
            assert!(done.into_iter().eq(0..JOBS));
        }
    }

    #[test]
    fn an_error_from_either_end_stops_the_run() {
        let stop = || Error::unreadable("", "stop");
        assert!(in_order(|| Ok(Some(())), |()| (), |_| Err(stop())).is_err());

        let (mut jobs, mut done) = (0..10, 0);
        let take = |batch: Vec<u32>| {
            done += batch.len();
            Ok(())
        };
        assert!(in_order(|| jobs.next().map(Some).ok_or_else(stop), |job| job, take).is_err());
        assert_eq!(done, 10);
    }

    #[test]
    #[should_panic(expected = "in a job")]
    fn a_panic_reaches_the_caller() {
        let mut jobs = 0..;
        drop(in_order(|| Ok(jobs.next()), |job| assert!(job != 3, "in a job"), |_| Ok(())));
    }
}
