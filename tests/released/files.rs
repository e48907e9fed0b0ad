//! `first/` holds the first release's example files, and `second/` those that the second added. Each line of an
//! `outputs.jsonl` has a command, and the JSON that the release printed for it, to eight digits.

use std::process::Command;

use serde_json::Value;

/// Adds to `faults` whatever `now` has lost or changed of `was`. It may have more keys.
fn compare(place: &str, was: &Value, now: &Value, faults: &mut Vec<String>) {
    let key = place.rsplit('.').next().unwrap();
    let agrees = match (was, now) {
        (Value::Object(was), Value::Object(now)) => {
            for (key, was) in was {
                match now.get(key) {
                    Some(now) => compare(&format!("{place}.{key}"), was, now, faults),
                    None => faults.push(format!("{place}.{key} is gone")),
                }
            }
            true
        }
        (Value::Array(was), Value::Array(now)) => {
            for (index, (was, now)) in was.iter().zip(now).enumerate() {
                compare(&format!("{place}[{index}]"), was, now, faults);
            }
            was.len() == now.len()
        }
        (Value::Number(was), Value::Number(now)) => {
            let (was, now) = (was.as_f64().unwrap(), now.as_f64().unwrap());
            let room = match key {
                _ if place.starts_with("model") => 1e-6 * was.abs() + 1e-8,
                // Each release chooses its own grids.
                "error_estimate" | "value_nodes" | "rate_nodes" | "time_steps" => f64::INFINITY,
                // Each of the two releases is within its tolerance of 0.01.
                "dirty_price" | "clean_price" | "change" => 0.02,
                _ => 0.02 * was.abs() + 2e-4,
            };
            (now - was).abs() <= room
        }
        _ => was == now,
    };
    if !agrees {
        faults.push(format!("{place} was {was}, and is {now}"));
    }
}

fn assert_unchanged(release: &str) {
    let (folder, mut faults) = (format!("{}/released/{release}", env!("CARGO_MANIFEST_DIR")), Vec::new());
    for record in std::fs::read_to_string(format!("{folder}/outputs.jsonl")).unwrap().lines() {
        let (command, was): (String, Value) = serde_json::from_str(record).unwrap();
        let done = Command::new(env!("CARGO_BIN_EXE_convertible-under-test"))
            .current_dir(&folder)
            .args(command.split(' ').chain(["--json"]))
            .output()
            .unwrap();
        assert!(done.status.success(), "{command}: {}", String::from_utf8_lossy(&done.stderr));
        let printed = serde_json::Deserializer::from_slice(&done.stdout).into_iter::<Value>();
        compare(&command, &was, &printed.map(Result::unwrap).collect(), &mut faults);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_first_releases_files_give_what_they_gave() {
    assert_unchanged("first");
}

#[test]
fn the_second_releases_files_give_what_they_gave() {
    assert_unchanged("second");
}

#[test]
fn a_lost_key_and_a_moved_figure_are_faults_but_a_new_key_is_not() {
    let was = serde_json::json!([{ "dirty_price": 100.0, "greeks": { "rho": null }, "id": "a" }]);
    let now = serde_json::json!([{ "dirty_price": 100.03, "greeks": {}, "id": "a", "new": 1 }]);
    let mut faults = Vec::new();
    compare("price", &was, &now, &mut faults);
    assert_eq!(faults, ["price[0].dirty_price was 100.0, and is 100.03", "price[0].greeks.rho is gone"]);
}
