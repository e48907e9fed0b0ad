//! The issuer, in the firm-value model.

use super::payments::{self, Repayment};
use crate::Result;
use crate::deal::calendar::clock::{Clock, Maturity};
use crate::deal::calendar::closes::Closes;
use crate::deal::keys::limits::{Checked, Either, POSITIVE, either, missing, refuse, tidy};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{count, fraction, money, rate, volatility};
use crate::deal::resolved::{self, Quote};
use crate::deal::{Date, Dividend, Senior, Time};

table! {
    /// The issuer in the firm-value model (Brennan and Schwartz 1980), where conversion dilutes the
    /// shareholders and default follows from the balance sheet.
    ///
    /// ```
    /// use convertible::{Firm, Senior};
    ///
    /// let firm = Firm::builder()
    ///     .value(700e6)
    ///     .volatility(0.25)
    ///     .shares(10e6)
    ///     .dividend_yield(0.01)
    ///     .recovery(0.5)
    ///     .senior(Senior::new(200e6, 10.0))
    ///     .build()?;
    ///
    /// // The same firm, from what the market shows.
    /// let observed = firm.to_builder().share_price(38.0).share_volatility(0.35).build()?;
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub struct Firm, get Firm[], set FirmBuilder[firm] {
        /// The whole firm's value, debt included, in money.
        value: Option<f64>, unit = "money", range = POSITIVE, displaces = ["share_price"], get = value;
        /// In place of the firm's value, one share's price, in money.
        share_price: Option<f64>, unit = "money", range = POSITIVE, displaces = ["value"], get = share_price;
        /// The volatility of the firm's value, as a decimal a year.
        volatility: Option<f64>, unit = "volatility", range = VOLATILITY, displaces = ["share_volatility"],
            get = volatility;
        /// In place of the firm's volatility, the share's, as a decimal a year.
        share_volatility: Option<f64>, unit = "volatility", range = VOLATILITY, displaces = ["volatility"],
            get = share_volatility;
        /// Shares outstanding before conversion.
        shares: Option<f64>, unit = "count", range = POSITIVE, required = true, get = shares, set = f64;
        /// Dividends a year, as a decimal of the firm's value.
        dividend_yield: Option<f64>, unit = "rate", range = BELOW_ONE, default = 0.0, get = dividend_yield, set = f64;
        /// The dividend yield once the convertible is gone; unchanged by default.
        dividend_yield_converted: Option<f64>, unit = "rate", range = BELOW_ONE, set = f64;
        /// Dividends on top of the yield, in money a year; may be negative.
        dividend_flow: Option<f64>, unit = "money", range = SIGNED_AMOUNT, default = 0.0, set = f64;
        /// A covenant: the firm fails, and pays this fraction of the convertible's face, when its value falls to that
        /// sum plus the senior principal.
        recovery: Option<f64>, unit = "fraction", range = FRACTION, group = Credit, get = recovery, set = f64;
        /// One share's earlier closes, in money, which counted triggers look back at.
        closes: Bare<Closes>;
        /// Dated dividends. An amount is the whole firm's.
        dividends: Vec<Dividend>, get = dividends;
        /// Short-term debt that is repaid and not rolled over.
        repayments: Vec<Repayment>, group = Credit;
        /// The debt that ranks ahead of the convertible.
        senior: Table<Senior>, group = Credit, get = senior, set = Senior;
    }
}

impl Firm {
    /// Starts a firm. It needs its shares, a value or share price, and a volatility of either.
    pub fn builder() -> FirmBuilder {
        FirmBuilder { firm: Self::empty() }
    }

    /// Starts another firm from this one's figures.
    pub fn to_builder(&self) -> FirmBuilder {
        FirmBuilder { firm: self.clone() }
    }

    /// The checked figures that depend on neither the bond nor the date.
    fn figures(&self) -> Checked<resolved::Firm> {
        let quote = |given| match given {
            Either::First(figure) => Quote::Firm(figure),
            Either::Second(figure) => Quote::Share(figure),
        };
        let value = either("firm", ("value", self.value), ("share_price", self.share_price))?;
        let of_share = ("share_volatility", self.share_volatility);
        let volatility = either("firm", ("volatility", self.volatility), of_share)?;
        let dividend_yield = self.filled().dividend_yield();
        Ok(resolved::Firm {
            value: quote(value),
            volatility: quote(volatility),
            volatility_steps: Vec::new(),
            count: 0.0,
            shares: self.shares.unwrap_or_default(),
            dividend_yield,
            dividend_yield_converted: self.dividend_yield_converted.unwrap_or(dividend_yield),
            dividend_flow: self.filled().dividend_flow(),
            dividends: Vec::new(),
            repayments: Vec::new(),
            recovery: self.recovery,
            senior: None,
        })
    }

    /// The firm that has issued `count` bonds of the given face and maturity.
    pub(crate) fn resolve(
        &self,
        count: Option<f64>,
        face: f64,
        maturity: Maturity,
        clock: &mut Clock,
    ) -> Checked<resolved::Firm> {
        let mut firm = self.figures()?;
        let count = count.ok_or_else(|| missing("bond.count", "given with [firm]: the bonds outstanding"))?;
        firm.count = POSITIVE.check("bond.count", count)?;
        if let Some(senior) = &self.senior {
            firm.senior = senior.resolve(maturity, clock)?;
        }
        let horizon = firm.senior.as_ref().map_or(maturity.years, |senior| senior.maturity);
        firm.dividends = payments::dividends("firm.dividends", &self.dividends, horizon, clock)?;
        firm.repayments = payments::repayments(&self.repayments, horizon, clock)?;
        check_barrier(&firm, face)?;
        Ok(firm)
    }
}

/// The value at which the firm fails, in money, and its formula (Nyborg, equation 27).
pub(crate) fn default_barrier(firm: &resolved::Firm, face: f64) -> (f64, &'static str) {
    let (principal, kept) =
        firm.senior.as_ref().map_or((0.0, 0.0), |senior| (senior.principal, senior.recovery));
    match firm.recovery {
        Some(recovery) => {
            (principal + recovery * face * firm.count, "senior principal + firm.recovery × the issue's face")
        }
        None => (kept * principal, "firm.senior.recovery × senior principal"),
    }
}

/// Refuses a firm that has already failed.
fn check_barrier(firm: &resolved::Firm, face: f64) -> Checked<()> {
    let (barrier, formula) = default_barrier(firm, face);
    match firm.value {
        Quote::Firm(value) if value <= barrier => Err(refuse(
            "firm.value",
            value,
            format!("above the default barrier of {} ({formula})", tidy(barrier)),
        )),
        _ => Ok(()),
    }
}

/// Gathers the figures of a [`Firm`].
#[derive(Clone, Debug)]
pub struct FirmBuilder {
    firm: Firm,
}

impl FirmBuilder {
    /// The whole firm's value, debt included, in money. It replaces a share price.
    #[must_use]
    pub fn value(mut self, value: f64) -> Self {
        (self.firm.value, self.firm.share_price) = (Some(value), None);
        self
    }

    /// One share's price, in money, from which the firm's value is solved. It replaces a value.
    #[must_use]
    pub fn share_price(mut self, price: f64) -> Self {
        (self.firm.value, self.firm.share_price) = (None, Some(price));
        self
    }

    /// The volatility of the firm's value, as a decimal a year. It replaces a share volatility.
    #[must_use]
    pub fn volatility(mut self, volatility: f64) -> Self {
        (self.firm.volatility, self.firm.share_volatility) = (Some(volatility), None);
        self
    }

    /// The share's volatility, as a decimal a year, from which the firm's is solved. It replaces that.
    #[must_use]
    pub fn share_volatility(mut self, volatility: f64) -> Self {
        (self.firm.volatility, self.firm.share_volatility) = (None, Some(volatility));
        self
    }

    /// One share's closes that counted triggers look back at, in money: oldest first, up to the last
    /// trading day before today.
    #[must_use]
    pub fn closes(mut self, closes: impl IntoIterator<Item = f64>) -> Self {
        self.firm.closes = Closes::undated(closes);
        self
    }

    /// As [`closes`](Self::closes), each with its date, in any order.
    #[must_use]
    pub fn dated_closes(mut self, closes: impl IntoIterator<Item = (Date, f64)>) -> Self {
        self.firm.closes = Closes::dated(closes);
        self
    }

    /// Adds a dated dividend. An amount is the whole firm's.
    #[must_use]
    pub fn dividend(mut self, dividend: Dividend) -> Self {
        self.firm.dividends.push(dividend);
        self
    }

    /// Adds a repayment of short-term debt that is not rolled over, in money.
    #[must_use]
    pub fn repayment(mut self, at: impl Into<Time>, amount: f64) -> Self {
        self.firm.repayments.push(Repayment { at: Some(at.into()), amount: Some(amount) });
        self
    }

    /// Checks the firm's own figures. The [`Deal`](crate::deal::Deal) checks its debts and dated payments.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), naming the first figure that is missing or out of range.
    pub fn build(self) -> Result<Firm> {
        self.firm.check_keys(&"firm.")?;
        self.firm.figures()?;
        Ok(self.firm)
    }
}
