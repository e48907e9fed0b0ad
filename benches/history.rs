//! A year of daily history for `us-note` with its call live, beside the prices of those same days.
//!
//! `cargo bench --bench history [-- SEED...]`. It runs on one thread.

#[path = "support/timing.rs"]
mod timing;

use convertible::book::{Book, Cell, Change};
use convertible::{Date, Deal, ImpliedInput, Result, Settings};
use jiff::ToSpan;
use jiff::civil::{Weekday, date};

use timing::{medians, pool, seconds};

const DAYS: usize = 252;

/// Each trading day's deal. The share wanders about the call's trigger, and the volatility by a point or so a day.
fn days(seed: u64) -> Result<Vec<Deal>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut normal = || (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
    let dates = date(2029, 3, 6).series(1.day());
    let dates = dates.filter(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday));
    let (mut deal, mut share, mut shift, mut all) = (Deal::example("us-note")?, 58.0_f64, 0.0, Vec::new());
    let earlier = (1..=45).map(|days| format!("{{ at = {}, price = 58 }}", date(2029, 3, 6) - days.days()));
    let closes = format!("[{}]", Vec::from_iter(earlier).join(", "));
    deal = deal.roll(Date::new(2029, 3, 6)?)?.with("share.closes", closes)?;
    for day in dates.take(DAYS) {
        let curve = format!("1 @ {}; 3 @ {}", 0.44 + shift, 0.40 + shift);
        deal = deal
            .roll(day.into())?
            .with_all([("share.price", share.to_string()), ("share.volatility_curve", curve)])?;
        all.push(deal.clone());
        share *= (0.022 * normal() - 0.02 * (share / 60.0).ln()).exp();
        shift += 0.007 * normal() - 0.03 * shift;
    }
    Ok(all)
}

/// Each day's change in a history of the shares of those `days`, and of any `quotes`; and how many quotes imply nothing.
fn history(days: &[Deal], quotes: Option<&[f64]>) -> Result<(Vec<Change>, u64)> {
    let row = |(index, deal): (usize, &Deal)| {
        let share = deal.get::<f64>("share.price")?;
        Ok([Cell::from(deal.valuation_date()), share.into(), quotes.map(|quotes| quotes[index]).into()])
    };
    let rows = days.iter().enumerate().map(row).collect::<Result<Vec<_>>>()?;
    let market = Book::reader().rows(["valuation_date", "share.price", "quote.clean_price"], rows)?;
    let mut changes = Vec::new();
    let summary =
        market.history(&days[0], &Settings::new(), quotes.map(|_| ImpliedInput::Volatility), |row| {
            changes.extend(row.day.and_then(|day| day.change));
            row.valuation.map(drop)
        })?;
    Ok((changes, summary.unsolved))
}

fn measure(seed: u64) -> Result<()> {
    let days = days(seed)?;
    let prices = || days.iter().map(|deal| Ok(deal.price()?.clean_price)).collect::<Result<Vec<f64>>>();
    let (quotes, mut implied, mut plain) = (prices()?, None, None);
    let [of_prices, of_implied, of_plain] = medians(
        1,
        [
            &mut || seconds(prices),
            &mut || seconds(|| implied = Some(history(&days, Some(&quotes)))),
            &mut || seconds(|| plain = Some(history(&days, None))),
        ],
    );
    let (unsolved, changes) = (implied.expect("it has run")?.1, plain.expect("it has run")?.0);
    let shares = days.iter().map(|deal| Ok(deal.get::<f64>("share.price")?.unwrap_or(0.0)));
    let shares = shares.collect::<Result<Vec<f64>>>()?;
    let quiet =
        changes.iter().zip(shares.windows(2)).filter(|(_, pair)| (pair[1] / pair[0] - 1.0).abs() < 0.03);
    let mut left: Vec<f64> = quiet.map(|(change, _)| change.unexplained.abs()).collect();
    left.sort_by(f64::total_cmp);
    let in_prices = |time: f64| DAYS as f64 * time / of_prices;
    println!(
        "| {seed} | {:.0} | {:.0} | {:.0} | {unsolved} | {} | {:.4} | {:.4} |",
        1e3 * of_prices / DAYS as f64,
        in_prices(of_implied),
        in_prices(of_plain),
        left.len(),
        left[left.len() / 2],
        left[left.len() - 1],
    );
    Ok(())
}

fn main() -> Result<()> {
    let seeds: Vec<u64> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    println!(
        "| Seed | A price, ms | Prices with --implied | Without | Unsolved | Quiet days | Median unexplained | Most |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    pool(1).install(|| if seeds.is_empty() { measure(1) } else { seeds.into_iter().try_for_each(measure) })
}
