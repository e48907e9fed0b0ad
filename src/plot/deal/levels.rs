//! The levels that the terms fix: the conversion price, the triggers, and a reset's zone and limits.

use super::labels::brief;
use crate::deal::resolved::{Contract, Count, Resolved, Underlying, Window};

/// Where a level lies.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Height {
    /// In points. It moves with the ratio, and with a firm's senior debt.
    Parity(f64),
    /// A share's price or a firm's value.
    Money(f64),
}

/// How a level is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    /// A line in this look, which the picture must take in.
    Line(usize),
    /// A thin line in this look, where it falls within the picture.
    Guide(usize),
    /// All that lies below it.
    Zone,
}

/// The conversion price's mark. The picture must take it in too.
pub(super) const AT_PAR: Mark = Mark::Guide(2);

/// The levels that share one entry in the legend.
pub(super) struct Levels {
    pub label: String,
    pub mark: Mark,
    pub all: Vec<(Window, Height)>,
}

/// A level, and the words that tell it from others of its kind.
type Stated = (Window, Height, String);

pub(super) fn of(deal: &Resolved) -> Vec<Levels> {
    let (contract, is_firm) = (&deal.contract, matches!(deal.underlying, Underlying::Firm(_)));
    let (life, price) = (Window { from: 0.0, to: contract.maturity }, contract.face / contract.ratio);
    let money = |window, money: f64| (window, Height::Money(money), brief(money));
    let trigger = |window, parity: f64, count: Option<Count>| {
        let closes = count.map(|count| format!(" on {} of {} closes", count.days, count.window));
        (window, Height::Parity(parity), format!("{}%{}", brief(parity), closes.unwrap_or_default()))
    };
    let [calls, puts] = [&contract.calls, &contract.puts].map(|rights| {
        let gated = rights.iter().filter(|right| right.trigger > 0.0);
        gated.map(|right| trigger(right.window, right.trigger, right.count)).collect()
    });
    let gate = contract.contingent.map(|gate| trigger(Window { to: gate.until, ..life }, gate.trigger, None));
    let absorption =
        contract.loss_absorption.map(|terms| (life, Height::Money(terms.trigger), String::new()));
    let is_fixed = !is_firm && contract.ratio_steps.is_empty();
    let at_par = (life, Height::Parity(100.0), if is_fixed { brief(price) } else { String::new() });
    let most_shares = contract.mandatory_ratio.filter(|_| !is_firm);
    let most_shares =
        most_shares.map(|ratio| money(life, 0.01 * contract.redemption * contract.face / ratio));

    // A reset lowers the price only if that is above its floor, and above the share's with the premium.
    let zones = contract.resets.iter().filter(|reset| reset.floor < price).map(|reset| {
        let lowering = 100.0 / (1.0 + reset.premium);
        let (window, _, words) = trigger(reset.window, reset.trigger, reset.count);
        match reset.count {
            Some(_) => (window, Height::Parity(reset.trigger.min(lowering)), format!("under {words}")),
            None => (window, Height::Parity(lowering), String::new()),
        }
    });
    let first_reset = contract.resets.iter().map(|reset| reset.window.from).fold(f64::INFINITY, f64::min);
    let last_reset = contract.resets.iter().map(|reset| reset.window.to).fold(0.0, f64::max);
    // A limit that all resets share is one line, and not a dash at each date.
    let limits = |limit: fn(f64, Option<f64>) -> Option<f64>| {
        let own = Vec::from_iter(contract.resets.iter().map(|reset| limit(reset.floor, reset.cap)));
        let common =
            own.iter().all(|each| *each == own[0]).then_some(Window { from: first_reset, to: last_reset });
        let stated = contract.resets.iter().zip(own);
        stated.filter_map(|(reset, limit)| Some(money(common.unwrap_or(reset.window), limit?))).collect()
    };

    let kinds: [(&str, Mark, Vec<Stated>); 10] = [
        ("Reset zone", Mark::Zone, zones.collect()),
        (
            if is_firm { "Parity of 100" } else { "Conversion price" },
            AT_PAR,
            Vec::from_iter((contract.ratio > 0.0).then_some(at_par)),
        ),
        ("Price that gives the most shares", Mark::Line(0), Vec::from_iter(most_shares)),
        ("Conversion trigger", Mark::Line(2), Vec::from_iter(gate)),
        ("Call trigger", Mark::Line(0), calls),
        ("Put trigger", Mark::Line(1), puts),
        ("Loss absorption trigger", Mark::Line(5), Vec::from_iter(absorption)),
        ("Reset floor", Mark::Line(3), limits(|floor, _| (floor > 0.0).then_some(floor))),
        ("Reset cap", Mark::Guide(1), limits(|_, cap| cap)),
        ("Prices of the make-whole table", Mark::Guide(0), make_whole(contract)),
    ];
    let levels = |(name, mark, mut stated): (&str, Mark, Vec<Stated>)| {
        stated.dedup();
        let words = &stated.first()?.2;
        let is_common = !words.is_empty() && stated.iter().all(|other| other.2 == *words);
        let label = if is_common { format!("{name}: {words}") } else { name.into() };
        Some(Levels { label, mark, all: stated.iter().map(|level| (level.0, level.1)).collect() })
    };
    kinds.into_iter().filter_map(levels).collect()
}

/// The table's prices at which a call may pay it. Its extra shares are linear between them, so that their worth has a
/// convex kink at each and is concave elsewhere. An issuer then calls in a band about each, and waits between.
fn make_whole(contract: &Contract) -> Vec<Stated> {
    let parities = || contract.make_whole.iter().flat_map(|table| &table.parities);
    let calls = contract.calls.iter().filter(|call| call.make_whole);
    let levels = calls.flat_map(|call| {
        let above = parities().filter(|&&parity| parity > 1.001 * call.trigger.max(call.price));
        above.map(|&parity| (call.window, Height::Parity(parity), String::new()))
    });
    levels.collect()
}
