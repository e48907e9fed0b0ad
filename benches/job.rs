//! Whole jobs on one thread: greeks, scenarios, the unsplit scheme, and the spread of times over deals like those
//! that trade. Name one of `greeks`, `scenarios`, `unsplit`, `dates` and `deals` to run it alone.

#[path = "../tests/pricing/draw.rs"]
mod draw;
#[path = "support/timing.rs"]
mod timing;
#[path = "../tests/pricing/traded_deals/mod.rs"]
mod traded_deals;

use convertible::book::{Book, Scenario};
use convertible::{Deal, Scheme, Settings};
use serde_json::json;
use timing::{medians, pool, seconds};

fn example(name: &str) -> Deal {
    Deal::example(name).expect("a built-in deal")
}

/// As `convertible price` does it: with the share price.
fn whole() -> Settings {
    Settings::new().equity(true)
}

fn timer(deal: &Deal, settings: Settings) -> impl FnMut() -> f64 {
    move || seconds(|| deal.price_with(&settings).expect("a price"))
}

fn greeks() {
    for name in ["ayache-forsyth-vetzal", "soft-call", "lyon", "flagship", "brennan-schwartz-1980"] {
        let deal = example(name);
        let mut floor = || seconds(|| deal.bond_floor(&whole()).expect("a bond floor"));
        let [alone, all, floor] =
            medians(21, [&mut timer(&deal, whole()), &mut timer(&deal, whole().greeks(true)), &mut floor]);
        println!(
            "{name} with all greeks: {:.2} ms, {:.1} prices, of which the bond floor is {:.1}",
            1e3 * all,
            all / alone,
            floor / alone
        );
    }
}

/// A book's run against pricing each scenario's deal alone.
fn scenarios() {
    let shift = |step: u32| f64::from(step) / 9.0 - 0.5;
    let table = |k: u32| {
        Scenario::new(k.to_string()).share_price(0.6 * shift(k % 10)).volatility(0.1 * shift(k / 10))
    };
    let apart = |k: u32| table(k).rates(1e-4 * f64::from(k));
    for (kind, scenarios) in [
        ("10 share prices by 10 volatilities", Vec::from_iter((0..100).map(table))),
        ("100 that each move rates too", Vec::from_iter((0..100).map(apart))),
    ] {
        for name in ["ayache-forsyth-vetzal", "soft-call", "flagship"] {
            let (deal, settings) = (example(name), Settings::new());
            let line = serde_json::to_string(&deal).expect("deals serialize");
            let moved: Vec<Deal> =
                scenarios.iter().map(|scenario| scenario.apply(&deal, &settings).expect("a deal")).collect();
            let together = || {
                let book = Book::reader().read(line.as_bytes()).expect("a book");
                assert_eq!(book.price(&settings, &scenarios, |_| Ok(())).expect("a run").failed, 0);
            };
            let mut alone = || moved.iter().map(|deal| timer(deal, Settings::new())()).sum();
            let [together, alone] = medians(3, [&mut || seconds(together), &mut alone]);
            println!(
                "{name}, {kind}: {:.1} ms, {:.1} times as fast as singly",
                1e3 * together,
                alone / together
            );
        }
    }
}

fn unsplit() {
    let deal = example("flagship");
    let [adi, unsplit] =
        medians(5, [&mut timer(&deal, whole()), &mut timer(&deal, whole().scheme(Scheme::Unsplit))]);
    println!("the flagship by unsplit: {unsplit:.2} s, {:.0} times as long as by adi", unsplit / adi);
}

/// Daily call dates, which should cost in proportion to their number.
fn dates() {
    for rates in [
        json!({ "rate": 0.04 }),
        json!({ "model": "hull-white", "rate": 0.04, "reversion": 0.1, "volatility": 0.01 }),
    ] {
        let deals = [(3, 1), (30, 10), (30, 1)].map(|(years, every)| {
            let calls = (every..=252 * years)
                .step_by(every as usize)
                .map(|day| json!({ "at": f64::from(day) / 252.0, "price": 110 }));
            let bond = json!({
                "face": 100, "maturity": years, "conversion_ratio": 1, "coupon": { "rate": 0.03 },
                "calls": Vec::from_iter(calls),
            });
            let stated = json!({ "bond": bond, "share": { "price": 85, "volatility": 0.3 }, "rates": rates });
            stated.to_string().parse::<Deal>().expect("a deal")
        });
        let [mut short, mut sparse, mut long] = deals.each_ref().map(|deal| timer(deal, whole()));
        let [short, sparse, long] = medians(3, [&mut short, &mut sparse, &mut long]);
        println!(
            "30 years of daily calls, {rates}: {long:.2} s, {:.1} times as long as with every tenth, and {:.1} as 3 years",
            long / sparse,
            long / short
        );
    }
}

/// The audit's deals, without the terms of `--clauses`.
fn deals() {
    for (name, random_rates, count) in [("one-factor", false, 1000), ("two-factor", true, 100)] {
        let drawn = (2_000_000..).map(|seed| traded_deals::traded_deal(seed, false));
        let time = |stated: serde_json::Value| {
            let deal: Deal = stated.to_string().parse().expect("a deal");
            1e3 * seconds(|| deal.price_with(&whole()))
        };
        let own = drawn.filter(|deal| deal.pointer("/rates/model").is_some() == random_rates);
        let mut times: Vec<f64> = own.take(count).map(time).collect();
        times.sort_by(f64::total_cmp);
        let [median, high, worst] = [count / 2, count * 95 / 100, count - 1].map(|rank| times[rank]);
        println!(
            "{count} {name} deals: median {median:.2} ms, 95th percentile {high:.0} ms, worst {worst:.0} ms"
        );
    }
}

fn main() {
    let named = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let jobs: [(&str, fn()); 5] = [
        ("greeks", greeks),
        ("scenarios", scenarios),
        ("unsplit", unsplit),
        ("dates", dates),
        ("deals", deals),
    ];
    for (_, job) in jobs.into_iter().filter(|job| named.as_ref().is_none_or(|name| name == job.0)) {
        pool(1).install(job);
    }
}
