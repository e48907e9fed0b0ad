//! Mandatory conversion.

use crate::deal::keys::table::table;
use crate::deal::keys::units::money;

table! {
    /// Settlement in shares at maturity, in place of cash. Prices are one share's, in money.
    ///
    /// ```
    /// use convertible::{Bond, Mandatory};
    ///
    /// let peps = Bond::builder().face(50.0).maturity(3.0).mandatory(Mandatory::peps(40.0, 50.0)).build()?;
    /// let one_share = Bond::builder().face(40.0).maturity(3.0).conversion_ratio(1.0);
    /// let percs = one_share.mandatory(Mandatory::percs(54.0)).build()?;
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub struct Mandatory {
        /// A PEPS gives the most shares below this price, in money.
        lower_price: Option<f64>, unit = "money", range = POSITIVE, get = get_lower_price;
        /// A PEPS gives the fewest shares above this price, in money.
        upper_price: Option<f64>, unit = "money", range = POSITIVE, get = get_upper_price;
        /// A PERCS gains nothing above this price, in money.
        cap_price: Option<f64>, unit = "money", range = POSITIVE, get = get_cap_price;
    }
}

impl Mandatory {
    /// Settles in shares worth the face, but in no more than face / `lower_price` and no fewer than
    /// face / `upper_price`. The bond takes no conversion ratio; its conversion window is the
    /// holder's right to settle early for the fewest shares.
    pub fn peps(lower_price: f64, upper_price: f64) -> Self {
        Self { lower_price: Some(lower_price), upper_price: Some(upper_price), cap_price: None }
    }

    /// Settles in the bond's conversion ratio of shares, or in fewer of the same total value once a
    /// share is worth more than `cap_price`. Only the issuer may settle early, through the calls.
    pub fn percs(cap_price: f64) -> Self {
        Self { cap_price: Some(cap_price), ..Self::empty() }
    }
}
