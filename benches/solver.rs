//! The solver's memory, and how its time scales with nodes, threads and calibration.

#[expect(dead_code, reason = "other benchmarks time the rest")]
#[path = "support/deals.rs"]
mod deals;
#[path = "support/memory.rs"]
mod memory;
#[path = "support/timing.rs"]
mod timing;

use convertible::{Deal, Grid, Settings};
use serde_json::Value;
use timing::{medians, pool, seconds};

fn on(value_nodes: usize, rate_nodes: usize, time_steps: usize) -> Settings {
    Settings::new().grid(Grid::new(value_nodes, rate_nodes, time_steps))
}

fn node_steps(deal: &Deal, settings: &Settings) -> usize {
    let grid = deal.price_with(settings).expect("a price").grid;
    grid.value_nodes * grid.rate_nodes * grid.time_steps
}

fn peak_memory() {
    deals::flagship().price().expect("a price");
    if let Some(megabytes) = memory::peak_memory() {
        println!("peak memory after pricing the flagship to 0.01: {megabytes:.1} MB");
    }
}

/// The time of the second job over that of the first. A job is a deal, its settings and its threads.
fn ratio(rounds: usize, jobs: [(&Deal, Settings, usize); 2]) -> f64 {
    let [mut first, mut second] = jobs.map(|(deal, settings, threads)| {
        let pool = pool(threads);
        move || pool.install(|| seconds(|| deal.price_with(&settings).expect("a price")))
    });
    let [first, second] = medians(rounds, [&mut first, &mut second]);
    second / first
}

fn scaling() {
    let (flagship, plain, price) = (deals::flagship(), deals::flagship_without_senior_debt(), Settings::new);
    // As `convertible price` does it: with the share price.
    let whole = || price().equity(true);
    for large in [on(2000, 100, 200), on(632, 316, 200)] {
        let work = node_steps(&plain, &large) as f64 / node_steps(&plain, &on(200, 100, 200)) as f64;
        let ratio = ratio(11, [(&plain, on(200, 100, 200), 1), (&plain, large, 1)]) / work;
        println!(
            "a node-step at ten times the nodes ({work:.1} times the work) costs {ratio:.2} times as much"
        );
    }
    for (name, settings, rounds) in
        [("2000x200x500", on(2000, 200, 500), 11), ("200x100x200", on(200, 100, 200), 101)]
    {
        let ratio = ratio(rounds, [(&plain, settings.clone(), 2), (&plain, settings, 1)]);
        println!("{name} is {ratio:.2} times as fast on two threads");
    }
    let shares = flagship.price_with(&whole()).expect("a price");
    let quoted = deals::edited("flagship", |deal| {
        let firm = &mut deal["firm"];
        (firm["value"], firm["volatility"]) = (Value::Null, Value::Null);
        (firm["share_price"], firm["share_volatility"]) =
            (shares.share_price.into(), shares.share_volatility.into());
    });
    println!(
        "the flagship from its shares costs {:.1} prices",
        ratio(41, [(&flagship, whole(), 1), (&quoted, price(), 1)])
    );
}

fn main() {
    pool(1).install(peak_memory);
    scaling();
}
