//! Draws the price over firm value and the short rate: `cargo run --example surface [FILE]`.

use convertible::plot::Kind;
use convertible::{Deal, Rates, Settings};

fn main() -> convertible::Result<()> {
    let file = std::env::args().nth(1).unwrap_or("surface.png".into());
    let rates = Rates::cir(0.045, 0.05, 0.3, 0.08).correlation(-0.2);
    let deal = Deal::example("flagship")?.with_rates(rates)?.with_name("the flagship deal, with a CIR rate");
    deal.plot(Kind::Surface, &Settings::new())?.save(&file)?;
    println!("wrote {file}");
    Ok(())
}
