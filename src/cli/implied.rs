//! `convertible implied`: the input that a price implies.

use serde_json::{Value, json};

use super::flags::{Accuracy, DealFile, Global};
use super::price::progress::watched;
use super::{Outcome, SUCCESS, output};
use crate::pricing::{Implied, ImpliedInput, Quote};
use crate::{Error, tables};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deal: DealFile,
    /// The clean price, in percent of face
    #[arg(
        long,
        value_name = "POINTS",
        allow_negative_numbers = true,
        required_unless_present = "dirty_price"
    )]
    price: Option<f64>,
    /// The price with accrued interest, in place of --price
    #[arg(long, value_name = "POINTS", allow_negative_numbers = true, conflicts_with = "price")]
    dirty_price: Option<f64>,
    /// What to solve for: volatility, hazard, spread, coupon, conversion_ratio, or any key such as share.borrow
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
    let quote = arguments
        .price
        .map(Quote::Clean)
        .or(arguments.dirty_price.map(Quote::Dirty))
        .ok_or("give --price")?;
    let between = if let [low, high] = arguments.between[..] { Some(low..=high) } else { None };
    let found = watched(settings, |settings| deal.implied_by(quote, arguments.input, between, settings));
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
            tables::implied::answer(&implied),
            tables::valuation::whole(&implied.deal, &implied.valuation)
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
