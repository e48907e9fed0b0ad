//! A year of daily history for `us-note` with its call live, beside the prices of those same days.
//!
//! `cargo bench --bench history [-- SEED...]`. It runs on one thread.

#[path = "support/timing.rs"]
#[allow(dead_code, reason = "here the two take turns day by day, and need no medians")]
mod timing;

use convertible::book::{Book, Cell, PricedRow, Summary};
use convertible::{Date, Deal, ImpliedInput, Result, Settings};
use jiff::ToSpan;
use jiff::civil::{Weekday, date};

use timing::{pool, seconds};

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

/// A history of the shares of those `days`, and of any `quotes`. It gives `each` row with its index.
fn history(days: &[Deal], quotes: Option<&[f64]>, mut each: impl FnMut(usize, PricedRow)) -> Result<Summary> {
    let row = |(index, deal): (usize, &Deal)| {
        Ok([
            Cell::from(deal.valuation_date()),
            share(deal)?.into(),
            quotes.map(|quotes| quotes[index]).into(),
        ])
    };
    let rows = days.iter().enumerate().map(row).collect::<Result<Vec<_>>>()?;
    let market = Book::reader().rows(["valuation_date", "share.price", "quote.clean_price"], rows)?;
    let implied = quotes.map(|_| ImpliedInput::Volatility);
    market.history(&days[0], &Settings::new(), implied, |row| {
        // The headings are line 1.
        each(row.line as usize - 2, row);
        Ok(())
    })
}

fn share(deal: &Deal) -> Result<f64> {
    Ok(deal.get("share.price")?.expect("the deal has a share"))
}

fn measure(seed: u64) -> Result<()> {
    let days = days(seed)?;
    let quotes = days.iter().map(|deal| Ok(deal.price()?.clean_price)).collect::<Result<Vec<f64>>>()?;
    // Each day's own price is timed right after its row, so that a busy spell slows both alike.
    let (mut of_prices, mut summary) = (0.0, None);
    let of_both = seconds(|| {
        summary = Some(history(&days, Some(&quotes), |day, _| of_prices += seconds(|| days[day].price())));
    });
    let Summary { failed, unsolved, .. } = summary.expect("it has run")?;

    let (shares, mut left) = (days.iter().map(share).collect::<Result<Vec<f64>>>()?, Vec::new());
    history(&days, None, |day, row| {
        let change = row.day.and_then(|day| day.change);
        let quiet = change.filter(|_| (shares[day] / shares[day - 1] - 1.0).abs() < 0.03);
        left.extend(quiet.map(|change| change.unexplained.abs()));
    })?;
    left.sort_by(f64::total_cmp);
    println!(
        "| {seed} | {:.0} | {:.0} | {} | {} | {:.4} | {:.4} |",
        1e3 * of_prices / DAYS as f64,
        DAYS as f64 * (of_both - of_prices) / of_prices,
        failed + unsolved,
        left.len(),
        left[left.len() / 2],
        left[left.len() - 1],
    );
    Ok(())
}

fn main() -> Result<()> {
    let seeds: Vec<u64> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    println!(
        "| Seed | A price, ms | The year, in prices | Days unsolved | Quiet days | Median unexplained | Most |"
    );
    println!("|---|---|---|---|---|---|---|");
    pool(1).install(|| if seeds.is_empty() { measure(1) } else { seeds.into_iter().try_for_each(measure) })
}
