//! Reads a number in its key's unit, whatever sign it was written with.

use super::convention::Convention;
use super::number::{DecimalMark, Numeral, Unreadable};
use super::sign::Sign;
use super::tree::Node;
use super::value::Value;
use crate::deal::keys::units::{Kind, Points, Unit};
use crate::deal::keys::usual::Shows;
use crate::error::{InputError, Result};

impl Value<'_> {
    /// The number in `unit`: `4%` is 0.04 as a decimal, and 4 as points. One that may be in another unit is refused.
    pub fn number(&self, unit: Unit) -> Result<f64> {
        let (mut figure, sign, Convention { mut column, headed, .. }) = self.written_number(unit)?;
        let par = self.par(unit);
        match sign {
            Some(Sign::Money(currency)) => {
                self.note_currency(currency, unit)?;
                // Without a par this is part of a deal, or a deal that will be refused for lack of one.
                figure = par.map_or(figure, |par| 100.0 * figure / par);
                column = column.and(Some(Shows::Nothing));
            }
            Some(sign) if sign == Sign::Own || !headed => return Ok(figure),
            _ => {}
        }
        let is_low = unit.kind == Kind::Parity && sign.is_none() && self.is_low_for_a_trigger(figure);
        let other = unit
            .other_reading(figure, sign.map(Sign::power), par)
            .filter(|_| unit.needs_sign(figure, column));
        let as_share_price = par.filter(|_| is_low).map(|par| 100.0 * figure / par);
        let Some(other) = other.or(as_share_price) else { return Ok(figure) };
        if let Some(unsigned) = self.notes.and_then(|notes| notes.unsigned.as_ref()) {
            unsigned.borrow_mut().push((self.place.to_string(), unit.in_percent(figure, true)));
            return Ok(figure);
        }
        let [other, own] = [other, figure].map(|reading| unit.in_percent(reading, false));
        let (source, advice) = match (sign, column, unit.kind) {
            _ if headed => (" by its column's unit", ", or mend the unit of its column"),
            (None, Some(_), Kind::Decimal) => ("", ", or end its heading in (%), (bp) or (decimal)"),
            (None, Some(_), Kind::Points) => ("", ", or end its heading in (%) or a currency"),
            _ => ("", ""),
        };
        let whole = if unit.is_percent_of_face() { " of face" } else { "" };
        let other = if other == own { String::new() } else { format!("\"{other}\" or ") };
        let allowed = format!("unambiguous: write {other}\"{own}\"{whole}{advice}");
        let value = self.node.to_string().replace('"', "") + source;
        Err(InputError::new(self.place.to_string(), value, allowed).into())
    }

    /// The number with any `%` or `bp` applied, and how it was written.
    fn written_number(&self, unit: Unit) -> Result<(f64, Option<Sign>, Convention)> {
        let malformed = || self.refuse("a finite number, bare or with %, bp or a whole currency such as GBP");
        let (numeral, convention) = match self.node {
            Node::Number(number) if number.is_finite() => return Ok((*number, None, Convention::EXACT)),
            Node::Text(words, convention) => (Numeral::parse(words).ok_or_else(malformed)?, *convention),
            _ => return Err(malformed()),
        };
        let is_money = matches!(numeral.sign, Some(Sign::Money(_)));
        let is_fraction = numeral.sign.is_some_and(|sign| sign.power() != 0);
        let small = unit.is_percent_of_face() && !is_money;
        // Points never run to thousands, so `104,125` has a decimal comma. But `10,400` may well be money.
        let is_near_par = small && numeral.small().is_some_and(|number| number >= Points::UNIT.bare[0]);
        let point = Some(numeral.only_mark()).filter(|&mark| small && mark == DecimalMark::Point);
        let mark = if is_near_par { Some(numeral.only_mark()) } else { convention.decimal.or(point) };
        let allowed = match (unit.kind, numeral.value(mark, if small && is_fraction { 2 } else { 0 })) {
            (Kind::Decimal, _) if is_money => "a decimal or a percentage, not money",
            (Kind::Count, _) if is_money => "a count or a ratio, not money; a price has a key of its own",
            (Kind::Money | Kind::Count, _) if is_fraction => "an amount, not a percentage",
            (_, Ok(number)) => return Ok((number, numeral.sign, convention)),
            (_, Err(Unreadable::Malformed)) => return Err(malformed()),
            (_, Err(Unreadable::Ambiguous)) => {
                let [one, other] = numeral.readings();
                let advice = "(for a book, --decimal point or --decimal comma settles it)";
                &format!("unambiguous: write {} or {:.4} {advice}", one.max(other), one.min(other))
            }
        };
        Err(self.refuse(allowed))
    }

    /// Refuses a second currency, unless it is the share's and the deal has an exchange rate.
    fn note_currency(&self, currency: &'static str, unit: Unit) -> Result<()> {
        let Some(notes) = self.notes.filter(|_| !currency.is_empty()) else { return Ok(()) };
        let is_of_bond = unit.kind == Kind::Points || self.place.name().ends_with("face");
        let is_exchanged = self.in_deal(&["fx", "rate"]).is_some_and(|rate| rate.any_number() != Some(1.0));
        let (mut sides, side) = (notes.currencies.borrow_mut(), usize::from(is_exchanged && !is_of_bond));
        if let Some((_, key)) = sides[1 - side].as_ref().filter(|other| other.0 == currency) {
            return Err(self.refuse(format!("in another currency than {key}, or else leave out [fx]")));
        }
        let (first, key) =
            sides[side].get_or_insert_with(|| (currency, format!("{} ({})", self.place, self.node)));
        let refuse = || self.refuse(format!("in the currency of {key}; a share in another needs [fx]"));
        if first.contains(currency) || currency.contains(*first) { Ok(()) } else { Err(refuse()) }
    }

    /// Whether a bare trigger is below its call's own price, or for conversion below par, as a share's price may be.
    fn is_low_for_a_trigger(&self, trigger: f64) -> bool {
        let Some(right) = self.table.filter(|_| trigger > 0.0) else { return false };
        let price = right.node.get(&["price"]).map(|node| Value { node, notes: None, ..*self });
        match right.place.name() {
            "calls" => Some(trigger) < price.and_then(|price| price.number(Unit::of(Kind::Points)).ok()),
            name => name == "conversion" && trigger < 100.0,
        }
    }

    /// The money that makes 100 points: the face, or for a trigger the conversion price in the share's own money.
    fn par(&self, unit: Unit) -> Option<f64> {
        let term = |table, key| self.in_deal(&[table, key])?.any_number().filter(|&figure| figure > 0.0);
        let face = unit.is_percent_of_face().then(|| term("bond", "face"))?;
        let by_ratio = || Some(face? / term("bond", "conversion_ratio")? / term("fx", "rate").unwrap_or(1.0));
        if unit.kind == Kind::Points { face } else { term("bond", "conversion_price").or_else(by_ratio) }
    }

    /// The number, if it is one, whatever its unit.
    pub fn any_number(&self) -> Option<f64> {
        self.number(Unit::of(Kind::Unknown)).ok()
    }
}
