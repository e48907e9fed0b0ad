//! Beside QuantLib: the cost of a node, of a price, and of each degree of accuracy.

use convertible::plot::{Chart, Figure};
use convertible::{Grid, Settings};

use crate::timing::medians;
use crate::{Peer, deals, ours};

const ROUNDS: usize = 21;

/// Ayache, Forsyth and Vetzal's (2003) price without default, good to 0.0002.
const PUBLISHED: f64 = 125.9529;

pub fn compare(quantlib: &mut Peer) -> convertible::Result<()> {
    println!("QuantLib {}, medians of {ROUNDS} interleaved rounds", quantlib.version);
    table(quantlib);
    picture(quantlib)
}

fn table(quantlib: &mut Peer) {
    let (flagship, plain, share) =
        (deals::flagship(), deals::flagship_without_senior_debt(), deals::share_no_default());
    let grid = Settings::new().grid(Grid::new(200, 100, 200));
    let times = medians(ROUNDS, [&mut || quantlib.run("heston").1, &mut ours(&plain, grid)]);
    let [theirs, own] = times.map(|time| time * 1e9 / (200.0 * 100.0 * 200.0));
    println!("| A node-step on 200x100x200 | {theirs:.0} ns | {own:.2} ns | {:.0}× |", theirs / own);

    // As `convertible price` does it: with the share price.
    let to = |tolerance| Settings::new().tolerance(tolerance).equity(true);
    let [theirs, own @ ..] = medians(
        ROUNDS,
        [
            &mut || quantlib.run("tree 800").1,
            &mut ours(&share, to(0.01)),
            &mut ours(&flagship, to(0.01)),
            &mut ours(&flagship, to(0.001)),
        ],
    );
    for (name, own) in
        ["The one-factor bond to 0.01", "The flagship to 0.01", "The flagship to 0.001"].into_iter().zip(own)
    {
        println!("| {name} | {:.1} ms | {:.2} ms | {:.1}× |", 1e3 * theirs, 1e3 * own, theirs / own);
    }
    println!("QuantLib's 800 steps are off by {:.4}", quantlib.run("tree 800").0 - PUBLISHED);
}

fn picture(quantlib: &mut Peer) -> convertible::Result<()> {
    let deal = deals::share_no_default();
    let point = |time: f64, error: f64| (1e3 * time, error.abs());
    let theirs = [50, 100, 200, 400, 800, 1600, 3200, 6400].map(|steps| {
        let job = format!("tree {steps}");
        point(medians(5, [&mut || quantlib.run(&job).1])[0], quantlib.run(&job).0 - PUBLISHED)
    });
    let (mut grids, mut bounds) = (Vec::new(), Vec::new());
    for nodes in [25, 35, 50, 70, 100, 140, 200, 280] {
        let settings = Settings::new().grid(Grid::new(nodes, 1, nodes));
        let error = deal.price_with(&settings)?.dirty_price - PUBLISHED;
        grids.push(point(medians(ROUNDS, [&mut ours(&deal, settings)])[0], error));
    }
    for tolerance in [0.01, 0.002, 0.001, 0.0003] {
        let settings = Settings::new().tolerance(tolerance);
        let bound = deal.price_with(&settings)?.error_estimate.unwrap_or(tolerance);
        bounds.push(point(medians(ROUNDS, [&mut ours(&deal, settings)])[0], bound));
    }
    let chart = Chart::new("Time for one price (ms)", "Error (points)")
        .logarithmic()
        .line("QuantLib, binomial tree", theirs)
        .line("convertible, one fixed grid", grids)
        .points("convertible, error estimate of a price to a tolerance", bounds);
    let subtitle = "Ayache, Forsyth and Vetzal's callable, puttable bond without default, on one thread";
    Figure::new("Error against time")
        .subtitle(subtitle)
        .chart(chart)
        .save("docs/images/error-against-time.png")
}
