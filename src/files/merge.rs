//! Lays newer keys over older ones: a book's row over its defaults, or `--set` over a file.

use std::sync::LazyLock;

use super::key::{self, Step};
use super::text::same_name;
use super::tree::Node;
use crate::deal::DealSpec;
use crate::deal::keys::stated::Key;

/// Whether giving `key` in `table` displaces the entry `other` of that table.
fn displaces(table: &str, key: &str, (other, value): &(String, Node)) -> bool {
    static DISPLACING: LazyLock<Vec<&Key>> =
        LazyLock::new(|| DealSpec::keys().iter().filter(|known| !known.displaces.is_empty()).collect());
    let is_it = |Key { path, .. }: &&Key| match path[..] {
        [own] => table.is_empty() && same_name(own, key),
        [.., holder, own] => same_name(own, key) && same_name(holder, table),
        [] => false,
    };
    let rules = DISPLACING.iter().copied().filter(is_it);
    let mut rivals = rules.flat_map(|known| known.displaces).filter(|rival| !same_name(rival, key));
    rivals.any(|rival| match rival.split_once('=') {
        Some((name, choice)) => same_name(name, other) && same_name(choice, &value.to_string()),
        None => same_name(rival, other),
    })
}

/// Adds to `own`, the value of the key `table`, each key of `defaults` that it neither has nor displaces. A
/// schedule is one value.
pub(crate) fn fill(own: &mut Node, defaults: &Node, table: &str) {
    let (own, defaults) = match (own, defaults) {
        (Node::Table(own), Node::Table(defaults)) => (own, defaults),
        (own @ Node::Table(_), Node::Text(words, how)) if !defaults.is_absent() => {
            return fill(own, &Node::terms(words, *how).map_or(Node::Empty, Node::Table), table);
        }
        _ => return,
    };
    let given = own.len();
    for default in defaults {
        let displaced =
            own[..given].iter().any(|own| !own.1.is_absent() && displaces(table, &own.0, default));
        if let Some((_, value)) = own.iter_mut().find(|entry| same_name(&entry.0, &default.0)) {
            fill(value, &default.1, &default.0);
        } else if !displaced {
            own.push(default.clone());
        }
    }
}

/// Removes what a new value at `steps` displaces: its own rivals, and those of each table that it creates.
pub(crate) fn make_room(node: &mut Node, steps: &[Step], table: &str) {
    node.open_for(steps.first());
    let (Node::Table(entries), [Step::Name(key), rest @ ..]) = (node, steps) else { return };
    let own = entries.iter_mut().find(|entry| same_name(&entry.0, key) && !entry.1.is_absent());
    match own.filter(|_| !rest.is_empty()) {
        Some(own) => make_room(&mut own.1, rest, key),
        None => entries.retain(|other| !displaces(table, key, other)),
    }
}

/// Whether one of the keys `given` is the one `wanted`, or says the same in another way.
pub(crate) fn covers(given: &[Vec<Step>], wanted: &[Step]) -> bool {
    let name = |step: &Step| key::dotted(std::slice::from_ref(step));
    // In a book of both models, a firm's keys stand in for none of a share's.
    let has_shares = given.iter().any(|steps| same_name(&name(&steps[0]), "share"));
    given.iter().any(|steps| {
        match steps.iter().zip(wanted).position(|(a, b)| !same_name(&name(a), &name(b))) {
            None => true,
            Some(0) if has_shares => false,
            Some(at) => {
                let table = steps[..at].last().map(name).unwrap_or_default();
                displaces(&table, &name(&steps[at]), &(name(&wanted[at]), Node::Empty))
            }
        }
    })
}
