//! The input that a price implies.

use super::Table;
use super::valuation::volatility_kind;
use crate::pricing::{Implied, ImpliedInput};

pub fn answer(implied: &Implied) -> Table {
    let unit = match implied.input {
        ImpliedInput::ConversionRatio => "shares a bond".to_owned(),
        ImpliedInput::Volatility => {
            let (has_curve, has_fx) = volatility_kind(&implied.deal);
            let term = if has_curve { " to the curve's first date" } else { "" };
            let money = if has_fx { ", in the share's own money" } else { "" };
            format!("{:.2}% a year{term}{money}", 100.0 * implied.value)
        }
        input @ ImpliedInput::Key(_) if input.is_decimal() => format!("{:.2}%", 100.0 * implied.value),
        ImpliedInput::Key(_) => String::new(),
        _ => format!("{:.2}% a year", 100.0 * implied.value),
    };
    let mut table = Table::new("<><");
    table.row([format!("Implied {}", implied.key), format!("{:.6}", implied.value), unit]);
    table
}
