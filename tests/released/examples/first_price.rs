//! A first price: `cargo run --example first_price`.

use convertible::{Bond, Call, Coupon, Credit, Deal, Frequency, Rates, Share};

fn main() -> convertible::Result<()> {
    let terms = Bond::builder().face(1000.0).maturity(5.0).conversion_price(50.0);
    let coupon = Coupon::fixed(0.03, Frequency::SemiAnnual);
    let bond = terms.coupon(coupon).call(Call::between(2.0, 5.0, 104.0)).build()?;
    let share = Share::new(42.0, 0.3).credit(Credit::hazard(0.02));
    let valuation = Deal::new(bond, share, Rates::flat(0.04))?.price()?;
    println!("{:.2}% of face, against a parity of {:.2}%", valuation.clean_price, valuation.parity);
    Ok(())
}
