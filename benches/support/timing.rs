//! Timings for ratios. The things compared take turns, so that a busy spell slows them alike.

use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};

pub fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).build().expect("a thread pool")
}

/// The seconds that `work` takes.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

/// The median of what each of the `timers` gives, over so many `rounds`.
pub fn medians<const N: usize>(rounds: usize, mut timers: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    let mut times = [const { Vec::new() }; N];
    for _ in 0..rounds {
        times.iter_mut().zip(&mut timers).for_each(|(times, timer)| times.push(timer()));
    }
    times.map(|mut times: Vec<f64>| {
        times.sort_by(f64::total_cmp);
        times[rounds / 2]
    })
}
