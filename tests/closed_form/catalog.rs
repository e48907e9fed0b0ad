//! Every model by name: reference cases, examples and bad input.

use convertible::closed_form::catalog;
use serde_json::{Value, json};

fn solve(name: &str, input: &Value) -> Result<Value, String> {
    let problem = catalog::find(name).unwrap().read(input).map_err(|error| error.to_string())?;
    problem.solve().map_err(|error| error.to_string())
}

fn example(name: &str) -> Value {
    toml::from_str(catalog::find(name).unwrap().example()).unwrap()
}

/// The JSON pointers of everything that is not a table or a list.
fn leaves(value: &Value, path: &str) -> Vec<String> {
    match value {
        Value::Object(map) => {
            map.iter().flat_map(|(key, item)| leaves(item, &format!("{path}/{key}"))).collect()
        }
        Value::Array(items) => {
            items.iter().enumerate().flat_map(|(i, item)| leaves(item, &format!("{path}/{i}"))).collect()
        }
        _ => vec![path.to_owned()],
    }
}

#[test]
fn reference_cases_reproduce() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../../validation/models.json")).unwrap();
    assert_eq!(cases.len(), 78);
    for case in &cases {
        let name = &case["name"];
        let output = solve(case["model"].as_str().unwrap(), &case["input"])
            .unwrap_or_else(|why| panic!("{name}: {why}"));
        for path in leaves(&case["expect"], "") {
            let (expected, got) =
                (case["expect"].pointer(&path).unwrap(), output.pointer(&path).unwrap_or(&Value::Null));
            let agrees = match (expected.as_f64(), got.as_f64()) {
                (Some(expected), Some(got)) => (got - expected).abs() <= 1e-6 * expected.abs() + 1e-8,
                _ => expected == got,
            };
            assert!(agrees, "{name}{path} is {got}, not {expected}");
        }
    }
}

#[test]
fn every_example_solves_and_refuses_an_unknown_key() {
    for name in catalog::models().iter().map(catalog::Model::name) {
        let mut input = example(name);
        assert_ne!(solve(name, &input).unwrap()["feasible"], false, "{name}");
        input["colour"] = json!(1);
        assert!(solve(name, &input).unwrap_err().contains("colour"), "{name}");
    }
}

#[test]
fn extreme_inputs_give_an_error_or_only_numbers() {
    for name in catalog::models().iter().map(catalog::Model::name) {
        let usual = example(name);
        let usual_output = solve(name, &usual).unwrap();
        for path in leaves(&usual, "").into_iter().filter(|path| usual.pointer(path).unwrap().is_number()) {
            for extreme in [json!(0), json!(1), json!(-1), json!(1e-300), json!(1e300), json!(-1e300)] {
                let mut input = usual.clone();
                *input.pointer_mut(&path).unwrap() = extreme.clone();
                let Ok(output) = solve(name, &input) else { continue };
                for key in leaves(&output, "").iter().filter(|key| output.pointer(key).unwrap().is_null()) {
                    assert!(
                        usual_output.pointer(key).is_none_or(Value::is_null),
                        "{name}{path} = {extreme}: {key} is null"
                    );
                }
            }
        }
    }
}

#[test]
fn errors_name_the_key_its_value_and_what_is_allowed() {
    for (name, key, value, message) in [
        (
            "european",
            "firm_value",
            json!(30),
            "firm_value is 30, but must be above the coupons' present value, 30",
        ),
        ("european", "firm_value", json!(null), "firm_value is missing, but must be given, or equity"),
        ("european", "equity", json!(90), "equity is 90, but must be left out"),
        ("european", "dilution", json!(1), "dilution is 1, but must be 0 or more, and below 1"),
        ("binomial", "up", json!(1.1), "up is 1.1, but must be above 1 + rate_per_period"),
        ("binomial", "periods", json!(60), "periods is 60, but must be from 1 to 26 unless"),
        ("multi-class", "classes", json!([]), "classes is empty"),
        (
            "multi-class",
            "classes",
            json!([{"face": 1, "shares": 0}]),
            "classes[0].shares is 0, but must be above 0",
        ),
        (
            "mandatory",
            "upper_price",
            json!(20),
            "upper_price is 20, but must be at least lower_price, 29.125",
        ),
        (
            "signalling",
            "priors",
            json!({"good": 0.5, "medium": 0.3, "bad": 0.5}),
            "priors is 0.5 + 0.3 + 0.5",
        ),
        (
            "signalling",
            "deterioration",
            json!(0.8),
            "deterioration is 0.8, but must be above 0 and below deterioration_bad",
        ),
        ("signalling", "investment", json!(5), "investment is 5, but must be above low_cash_flow, 10"),
        ("callable", "call_accretion", json!(0.08), "call_accretion is 0.08, but must be at most rate, 0.07"),
        (
            "default-barrier",
            "firm_value",
            json!(59),
            "firm_value is 59, but must be at least the default barrier, 60",
        ),
        ("cir-bond", "rate", json!(-0.01), "rate is -0.01, but must be 0 or more"),
        ("vasicek-bond", "rate", json!(-1000), "discount_factor overflows"),
    ] {
        let mut input = example(name);
        input[key] = value;
        let error = solve(name, &input).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
    assert!(catalog::find("europe").unwrap_err().to_string().contains("one of european, "));
}

#[test]
fn a_rate_or_a_volatility_without_its_percent_sign_is_refused() {
    let mut refused = 0;
    for model in catalog::models() {
        for key in ["volatility", "rate", "rate_per_period", "dividend_yield", "rates.volatility"] {
            let read = |value: &str| {
                let mut document: convertible::Document = model.example().parse().unwrap();
                document.set(&format!("{key}={value}").parse().unwrap()).unwrap();
                model.read(document.deserializer()).map(drop)
            };
            if read("2500%").is_ok() {
                let message = read("25").unwrap_err().to_string();
                assert!(
                    message.starts_with(&format!("{key} is 25")) && message.contains("%\" or"),
                    "{message}"
                );
                refused += u32::from(key == "volatility");
            }
        }
    }
    assert_eq!(refused, 12, "all but two models have a volatility");
}
