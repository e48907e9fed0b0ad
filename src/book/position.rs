//! What a book holds of a deal, and its worth and risks in money.

use serde::Deserialize;

use super::heading::{BONDS, CURRENCY, SHARES};
use super::record::cell_text;
use crate::deal::keys::limits::SIGNED_AMOUNT;
use crate::deal::keys::units::{Kind, Unit};
use crate::deal::{Deal, DealSpec};
use crate::error::Result;
use crate::files::key::Place;
use crate::files::sign::Sign;
use crate::files::text;
use crate::files::tree::Node;
use crate::files::value::{Notes, Value};
use crate::pricing::{Greek, Valuation};

/// A row's `position.bonds`, `position.shares` and `position.currency`. What is sold short is negative.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Position {
    /// The number of bonds, each of the deal's face.
    pub bonds: f64,
    /// The number of shares that are held beside them.
    pub shares: f64,
    /// The bond's currency, if that column or a sign on one of its amounts gives it.
    pub currency: Option<String>,
}

impl Position {
    /// This position with a row's `cells`, each under its key, in place of its own figures. `deal` is the row's.
    pub(super) fn changed(mut self, cells: &[(&'static str, Node)], deal: &Node) -> Result<Self> {
        let notes = Notes::default();
        // Only the notes are wanted: the deal has been read already.
        drop(DealSpec::deserialize(Value { notes: Some(&notes), ..Value::root(deal) }));
        let [signed, _] = notes.currencies.into_inner();
        self.currency = self.currency.or(signed.as_ref().map(|signed| signed.0.into()));
        for &(key, ref cell) in cells {
            let value = Value { place: Place::Name(&Place::Root, key), ..Value::root(cell) };
            let count = || Result::<f64>::Ok(SIGNED_AMOUNT.check(key, value.number(Unit::of(Kind::Count))?)?);
            match key {
                BONDS => self.bonds = count()?,
                SHARES => self.shares = count()?,
                _ => {
                    let code = code(&cell_text(cell));
                    if let Some((_, amount)) =
                        signed.as_ref().filter(|(codes, _)| !codes.contains(&code) && !code.contains(codes))
                    {
                        return Err(
                            value.refuse(format!("the currency of {amount}, or else leave out {CURRENCY}"))
                        );
                    }
                    self.currency = Some(code);
                }
            }
        }
        Ok(self)
    }
}

/// One spelling for each currency. Letter case tells only pence from pounds.
fn code(written: &str) -> String {
    let tidied = text::tidy(written);
    let written = tidied.trim_end_matches('.');
    let upper = if written == "GBp" { "GBX".into() } else { written.to_uppercase() };
    if let Some(Sign::Money(codes)) = Sign::of(written).or(Sign::of(&upper)) { codes.into() } else { upper }
}

/// A position in a deal. All its money is the bond's.
#[derive(Clone, Debug)]
pub(super) struct Holding {
    pub position: Position,
    /// The money in one point of all its bonds.
    pub point: f64,
    fx_rate: f64,
}

impl Holding {
    pub fn new(position: Position, deal: &Deal) -> Self {
        let fx_rate = deal.spec().fx.as_ref().and_then(|fx| fx.rate).unwrap_or(1.0);
        Self { point: position.bonds * deal.resolved().contract.face / 100.0, position, fx_rate }
    }

    /// What so many `shares` are worth.
    fn worth(&self, shares: f64, valuation: &Valuation) -> Option<f64> {
        Some(shares * valuation.share_price? * self.fx_rate)
    }

    /// The bonds with their accrued interest, and the shares.
    pub fn value(&self, valuation: &Valuation) -> Option<f64> {
        Some(self.point * valuation.dirty_price + self.worth(self.position.shares, valuation)?)
    }

    /// One greek of a `valuation`, times a `scale`. It is nothing if the deal has no such risk, and unknown if the greek
    /// was not asked for or did not settle.
    fn scaled(greek: Greek, scale: f64, valuation: &Valuation) -> Option<f64> {
        let greeks = valuation.greeks.as_ref()?;
        let greek = greeks.at_quotes(greek);
        if greeks.has(greek) && scale != 0.0 { Some(scale * greeks.get(greek)?) } else { Some(0.0) }
    }

    /// The shares that the whole position moves like.
    pub fn net_shares(&self, valuation: &Valuation) -> Option<f64> {
        Some(Self::scaled(Greek::Delta, self.position.bonds, valuation)? + self.position.shares)
    }

    /// What the position gains from the move that a greek is for. For delta that is 1% on the share, and gamma gives
    /// what that 1% adds to it.
    pub fn risk(&self, greek: Greek, valuation: &Valuation) -> Option<f64> {
        let per_percent = |shares: f64| self.worth(0.01 * shares, valuation);
        match greek {
            Greek::Delta => per_percent(self.net_shares(valuation)?),
            Greek::Gamma => per_percent(Self::scaled(
                greek,
                0.01 * valuation.share_price? * self.position.bonds,
                valuation,
            )?),
            Greek::Fx if valuation.greeks.as_ref()?.has(greek) => {
                Some(Self::scaled(greek, self.point, valuation)? + per_percent(self.position.shares)?)
            }
            _ => Self::scaled(greek, self.point, valuation),
        }
    }
}
