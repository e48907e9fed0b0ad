//! `convertible implied`: the input that a price implies.

use serde_json::{Value, json};

use super::flags::{Accuracy, DealFile, Global};
use super::output::{self, Table};
use super::price::progress::watched;
use super::{Outcome, SUCCESS};
use crate::Error;
use crate::pricing::{Implied, ImpliedInput};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deal: DealFile,
    /// The clean price, in percent of face
    #[arg(long, value_name = "POINTS", allow_negative_numbers = true)]
    price: f64,
    /// What to solve for: volatility, hazard, spread, coupon or conversion_ratio
    #[arg(long = "for", value_name = "INPUT", default_value = "volatility")]
    input: ImpliedInput,
    /// Search only these values, to choose among several answers
    #[arg(long, num_args = 2, value_names = ["LOW", "HIGH"], allow_negative_numbers = true, action = clap::ArgAction::Set)]
    between: Vec<f64>,
    /// Add the bond floor and the sensitivities at the answer
    #[arg(long)]
    greeks: bool,
    #[command(flatten)]
    accuracy: Accuracy,
}

pub fn run(arguments: &Arguments, global: &Global) -> Outcome {
    let (settings, deal) = (arguments.accuracy.settings()?.greeks(arguments.greeks), arguments.deal.read()?);
    let found = watched(settings, |settings| match arguments.between[..] {
        [low, high] => deal.implied_between(arguments.price, arguments.input, low..=high, settings),
        _ => deal.implied(arguments.price, arguments.input, settings),
    });
    let implied = match found {
        Err(Error::ManySolutions { ref values, .. }) if values.len() > 1 => {
            return Err(format!("{}; choose one with --between LOW HIGH", found.unwrap_err()).into());
        }
        found => found?,
    };
    if global.json {
        output::print_json(&to_json(&implied)?)?;
    } else {
        output::warn(&implied.valuation.warnings);
        output::print(format_args!(
            "{}\n{}",
            answer(&implied),
            super::price::table(&implied.deal, &implied.valuation)
        ))?;
    }
    Ok(SUCCESS)
}

fn to_json(implied: &Implied) -> serde_json::Result<Value> {
    let Implied { input, key, value, .. } = implied;
    let mut all = json!({ "for": input, "key": key, "value": value, input.to_string(): value });
    if let (Some(all), Value::Object(valuation)) =
        (all.as_object_mut(), serde_json::to_value(&implied.valuation)?)
    {
        all.extend(valuation);
    }
    Ok(all)
}

fn answer(implied: &Implied) -> Table {
    let unit = match implied.input {
        ImpliedInput::ConversionRatio => "shares a bond".to_owned(),
        ImpliedInput::Volatility => {
            let (has_curve, has_fx) = super::price::volatility_kind(&implied.deal);
            let term = if has_curve { " to the curve's first date" } else { "" };
            let money = if has_fx { ", in the share's own money" } else { "" };
            format!("{:.2}% a year{term}{money}", 100.0 * implied.value)
        }
        _ => format!("{:.2}% a year", 100.0 * implied.value),
    };
    let mut table = Table::new("<><");
    table.row([format!("Implied {}", implied.key), format!("{:.6}", implied.value), unit]);
    table
}
