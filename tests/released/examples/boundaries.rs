//! Prints and draws the free boundaries: `cargo run --example boundaries [FILE]`.

use convertible::plot::Kind;
use convertible::pricing::Action;
use convertible::{Deal, Settings};

fn main() -> convertible::Result<()> {
    let file = std::env::args().nth(1).unwrap_or("boundaries.png".into());
    let (deal, settings) = (Deal::example("flagship")?, Settings::new());

    let found = deal.boundaries(&settings)?;
    let (call, put) = (found.boundary(Action::Call), found.boundary(Action::Put));
    let millions = |value: Option<f64>| value.map_or("-".into(), |value| format!("{:.1}", value / 1e6));
    println!("Firm value in millions, at today's rate\nYear  Call above  Put below");
    for date in (0..found.times.len()).filter(|&time| found.on_date[time]) {
        let node = [date, found.view.rate_index];
        println!("{:4.1}  {:>10}  {:>9}", found.times[date], millions(call[node]), millions(put[node]));
    }

    deal.plot(Kind::Boundaries, &settings)?.save(&file)?;
    println!("wrote {file}");
    Ok(())
}
