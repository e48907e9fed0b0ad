//! A rolled deal against the one that a user would type on the later day.

use convertible::book::{Book, Report, Scenario};
use convertible::{Deal, Settings};

use crate::support::{assert_mentions, assert_near, dirty, lines, note, of_notes, with};

/// A plain bond with some more lines, on a `date`.
fn bond(date: &str, more: &str) -> Deal {
    let plain = "bond.face = 100\nshare.volatility = 0.3\nrates.model = 'flat'";
    format!("valuation_date = {date}\n{plain}\n{more}").parse().unwrap()
}

/// The deal of `today`, rolled, is worth what the one typed for `later` is, to rounding.
#[track_caller]
fn assert_rolls(shared: &str, [today, then]: [&str; 2], [later, typed]: [&str; 2]) -> Deal {
    let rolled = bond(today, &format!("{shared}\n{then}")).roll(later.parse().unwrap()).unwrap();
    let typed = bond(later, &format!("{shared}\n{typed}"));
    assert_near(rolled.price().unwrap().dirty_price, typed.price().unwrap().dirty_price, 1e-6);
    assert_eq!(rolled.warnings(), typed.warnings());
    assert_eq!(serde_json::from_str::<Deal>(&serde_json::to_string(&rolled).unwrap()).unwrap(), rolled);
    rolled
}

const DATED: &str = "bond.maturity = 2029-06-15\nshare.price = 90\nrates.rate = 0.03";

#[test]
fn terms_in_years_come_nearer_and_curves_keep_their_tenors() {
    let shared = "bond.conversion_ratio = 1\nbond.coupon.rate = 0.04\nshare.price = 90\nrates.curve = '1 @ 2%; 4 @ 5%'";
    let then = "bond.maturity = 5\nbond.puts = '2 @ 105'\nshare.dividends = [{ at = 0.1, amount = 3 }, { at = 1.1, amount = 3 }]";
    let typed = "bond.maturity = 4.8\nbond.puts = '1.8 @ 105'\nshare.dividends = [{ at = 0.9, amount = 3 }]";
    assert_rolls(shared, ["2026-06-15", then], ["2026-08-27", typed]);
}

#[test]
fn past_points_leave_the_curves_and_the_last_level_goes_on() {
    let shared = "bond.conversion_ratio = 1\nbond.maturity = 2029-06-15\nshare.price = 90";
    let then =
        "credit.cds = '2026-06-20 @ 1%; 2028-06-20 @ 3%'\nrates.curve = '2026-06-17 @ 2%; 2026-06-20 @ 4%'";
    assert_rolls(
        shared,
        ["2026-06-15", then],
        ["2026-06-20", "credit.cds = '2028-06-20 @ 3%'\nrates.rate = 0.04"],
    );
}

#[test]
fn todays_price_joins_the_closes() {
    let shared = "bond.conversion_ratio = 1\nbond.maturity = 2027-06-15\nshare.price = 131\nrates.rate = 0.03\n\
                  bond.coupon.rate = 0.08\nbond.calls = [{ price = 100, trigger = 130, trigger_days = 4 }]";
    // Friday's deal, on Monday.
    let rolled = assert_rolls(
        shared,
        ["2026-06-12", "share.closes = [120, 129, 133]"],
        ["2026-06-15", "share.closes = [120, 129, 133, 131]"],
    );
    assert_eq!(rolled.get("share.closes[3].at").unwrap(), Some("2026-06-12".to_owned()));
}

#[test]
fn the_hazard_stays_anchored_when_the_share_moves_later() {
    let deal = bond(
        "2026-06-15",
        &format!("{DATED}\nbond.conversion_ratio = 1\ncredit = {{ hazard = 0.03, hazard_power = 1 }}"),
    );
    let later = with(&deal.roll("2026-06-16".parse().unwrap()).unwrap(), &[("share.price", "60")]);
    assert_eq!(later.get("credit.hazard_price").unwrap(), Some(90.0));
}

#[test]
fn protection_changes_the_ratio_and_the_make_whole_follows() {
    let shared =
        format!("{DATED}\nshare.dividends = [{{ at = 2026-07-01, amount = 18 }}]\ntakeover.rate = '20%'");
    let table = |prices: &str, shares: f64| {
        format!(
            "bond.make_whole = {{ prices = {prices}, rows = [{{ at = 2029-06-15, shares = [{shares}, 0] }}] }}"
        )
    };
    // 90 / (90 − 18) is 1.25.
    let then =
        format!("bond.conversion_ratio = 1\nbond.dividend_protection = {{}}\n{}", table("[80, 200]", 0.2));
    let typed = format!("bond.conversion_ratio = 1.25\n{}", table("[64, 160]", 0.25));
    assert_rolls(&shared, ["2026-06-15", &then], ["2026-07-01", &typed]);

    let by_price = "bond.conversion_price = 100\nbond.dividend_protection.kind = 'price'";
    assert_rolls(&shared, ["2026-06-15", by_price], ["2026-07-02", "bond.conversion_price = 82"]);

    let shared = format!("{DATED}\nshare.dividend_yield = 0.05\nbond.dividend_protection = {{}}");
    let grown = format!("bond.conversion_ratio = {}", 0.05_f64.exp());
    assert_rolls(&shared, ["2026-06-15", "bond.conversion_ratio = 1"], ["2027-06-15", &grown]);
}

#[test]
fn only_a_certain_reset_is_made() {
    let price_after = |reset: &str, closes: &str, date: &str| {
        let terms = format!(
            "{DATED}\nbond.conversion_price = 120\nbond.resets = [{{ {reset} }}]\nshare.closes = {closes}"
        );
        bond("2026-06-17", &terms)
            .roll(date.parse().unwrap())
            .unwrap()
            .get::<f64>("bond.conversion_price")
            .unwrap()
            .unwrap()
    };
    let counted = "trigger = 80, trigger_days = 3, floor = 95";
    for (reset, closes, date, expected) in [
        ("at = 2026-07-01, premium = 0.1", "[]", "2026-07-02", 99.0),
        ("at = 2026-07-01, premium = 0.1", "[]", "2026-07-01", 120.0),
        ("at = 2026-07-01, probability = 0.5", "[]", "2026-07-02", 120.0),
        (counted, "[91, 92]", "2026-06-18", 95.0),
        (counted, "[91, 99]", "2026-06-18", 120.0),
    ] {
        assert_near(price_after(reset, closes, date), expected, 1e-9);
    }
}

#[test]
fn a_quarters_end_tests_contingent_conversion() {
    let shared = format!(
        "{DATED}\nbond.conversion_ratio = 1.5\nshare.dividend_yield = 0.1\nbond.conversion.trigger = 130"
    );
    let [shut, open] = ["bond.conversion.trigger_met = false", "bond.conversion.trigger_met = true"];
    assert_rolls(&shared, ["2026-06-15", shut], ["2026-06-29", shut]);
    assert_rolls(&shared, ["2026-06-15", shut], ["2026-06-30", open]);
    assert_rolls(&shared, ["2026-06-15", shut], ["2026-07-01", open]);
}

#[test]
fn a_floater_is_fixed_and_a_call_accretes() {
    let shared = format!(
        "{DATED}\nbond.conversion_ratio = 1\nbond.coupon.spread = 0.01\nbond.coupon.frequency = 1\nbond.coupon.fixing = 'advance'"
    );
    let fixed = format!("bond.coupon.current_rate = {}", 0.03_f64.exp_m1());
    assert_rolls(&shared, ["2026-06-01", "bond.coupon.current_rate = 0.08"], ["2026-07-01", &fixed]);

    let call = |price: u8| format!("bond.calls = [{{ to = 2027-06-15, price = {price}, end_price = 121 }}]");
    assert_rolls(
        &format!("{DATED}\nbond.conversion_ratio = 1"),
        ["2025-06-15", &call(100)],
        ["2026-06-15", &call(110)],
    );
}

#[test]
fn a_roll_that_cannot_be_is_refused_by_name() {
    let refusal = |deal: Deal, date: &str| deal.roll(date.parse().unwrap()).unwrap_err();
    assert_mentions(refusal(note(), "2026-06-14"), &["valuation_date is 2026-06-14", "2026-06-15"]);
    assert_mentions(refusal(note(), "2030-07-01"), &["bond.maturity", "matured"]);
    assert_mentions(
        refusal(Deal::example("flagship").unwrap(), "2030-07-01"),
        &["valuation_date is missing"],
    );
}

#[test]
fn a_scenarios_days_roll_the_deal_and_add_back_its_coupon() {
    let later = Scenario::new("later").days(30).share_price(-0.1).credit(0.01);
    let typed = [
        ("valuation_date", "2026-07-15"),
        ("share.price", "81"),
        ("credit.cds", "2027-06-20 @ 3%; 2031-06-20 @ 4%"),
    ];
    let found = lines(&Report::new(Settings::new()).scenarios(vec![later]), of_notes("id,share.price\na,90"));
    assert_eq!(found[1].number("paid"), 1.5);
    assert_near(found[1].number("change"), dirty(&with(&note(), &typed)) + 1.5 - dirty(&note()), 0.02);

    // A deal in years needs no date.
    let undated =
        Scenario::new("year").days(365).apply(&Deal::example("flagship").unwrap(), &Settings::new()).unwrap();
    assert_eq!(undated.get("bond.maturity").unwrap(), Some(6.0));
}

#[test]
fn a_step_that_has_passed_becomes_the_ratio() {
    let then = "bond.conversion_price = 100\nbond.conversion_steps = [{ from = 2026-07-01, price = 80 }, { from = 2027-07-01, price = 125 }]";
    let typed = "bond.conversion_price = 80\nbond.conversion_steps = [{ from = 2027-07-01, price = 125 }]";
    let rolled = assert_rolls(DATED, ["2026-06-15", then], ["2026-07-01", typed]);
    assert_near(rolled.get("bond.conversion_price").unwrap().unwrap(), 80.0, 1e-12);
}

#[test]
fn a_perpetual_bond_is_paid_its_coupons_whatever_its_horizon() {
    let preferred = Deal::example("perpetual-preferred").unwrap();
    let book = Book::reader().read(serde_json::to_string(&preferred).unwrap().as_bytes()).unwrap();
    let report =
        Report::new(Settings::new().tolerance(0.1)).scenarios(vec![Scenario::new("later").days(25 * 365)]);
    assert_near(lines(&report, book)[1].number("paid"), 25.0 * 5.5, 1e-9);

    let undated = [("valuation_date", "none"), ("bond.issue_date", "none"), ("bond.calls", "none")];
    let refusal =
        Scenario::new("later").days(7).apply(&with(&preferred, &undated), &Settings::new()).unwrap_err();
    assert_mentions(refusal, &["valuation_date", "perpetual"]);
}
