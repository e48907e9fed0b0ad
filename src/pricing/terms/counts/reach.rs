//! Finds the joint histories of a deal's counts that can be reached.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use foldhash::HashMap;

use super::history::{Compression, History};
use super::memory::{Class, Close, Joint, Link, MOST_COUNTS, Memory, Moves, MovingRange, Stage};
use super::{Counter, Counts, Detail, Gate};

const MOST_PATH_STATES: usize = 40_000;

/// From so many path states on, a further level of detail keeps to a [`MovingRange`].
const MANY_PATH_STATES: usize = 100;

/// That range is of at least so many closes. Over fewer, a weekend or a coarse mesh would carry the share beyond it.
const SHORTEST_REACH: usize = 20;

/// The history of a count that has been used up.
const SPENT: History = History::MAX;

/// What one close does to a joint history.
#[derive(Clone, PartialEq)]
struct Rules {
    /// The ids of the counts that matter, each with whether its right was open at the close before, and its compression.
    live: Vec<(usize, bool, Compression)>,
    /// The closes that are not known today, while that matters.
    unknown: usize,
}

impl Memory {
    /// At one level of `detail`; `None` if that takes too many path states.
    pub(super) fn new(counts: &Counts, detail: Detail) -> Option<Self> {
        let mut builder =
            Builder { counts, detail, exact: true, blend: Vec::new(), last: Default::default() };
        let (first, starts) = builder.first_stage()?;
        let today = counts.closes.partition_point(|&close| close <= 0.0);
        let (mut closes, mut repeating) = (Vec::<Close>::new(), None);
        // Known closes are kept as they are until they have left every window, if there is anything to keep.
        let mut known_for = 0;
        for close in counts.moving_closes() {
            let (before, unknown) =
                (closes.last().map_or(&first, |last| &last.stage), close + 1 - today.min(close + 1));
            if unknown == 1 {
                known_for = builder.known_window(before);
            }
            let rules = builder.rules(close, if unknown <= known_for { unknown } else { usize::MAX })?;
            let (link, stage) = match repeating.take() {
                Some((same, link, stage)) if same == rules => (link, stage),
                _ => {
                    let (entry, stage, again) = builder.reach(before, &rules)?;
                    let stage = Arc::new(stage);
                    repeating = again.map(|again| (rules, Arc::new(again), Arc::clone(&stage)));
                    closes.push(Close {
                        time: counts.closes[close],
                        link: Arc::new(entry),
                        stage,
                        range: None,
                    });
                    continue;
                }
            };
            let range = builder.moving_range(&rules, &link, &closes);
            repeating = Some((rules, Arc::clone(&link), Arc::clone(&stage)));
            closes.push(Close { time: counts.closes[close], link, stage, range });
        }
        Some(Self { first, starts, closes, exact: builder.exact })
    }
}

struct Builder<'a> {
    counts: &'a Counts,
    detail: Detail,
    exact: bool,
    /// Room for what [`Self::close`] finds.
    blend: Vec<(Joint, f64)>,
    /// For each count, after a miss and after a hit. Several zones, and neighbouring path states, ask for the same.
    last: [[Compressed; 2]; MOST_COUNTS],
}

/// A history and all that its compression depends on, and what that gave.
#[derive(Default)]
struct Compressed {
    of: Option<(History, usize, Compression, usize)>,
    parts: Vec<(History, f64)>,
}

/// What a close is to one count.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Hit,
    Miss,
    /// See [`Builder::clears`].
    Clear,
}

/// Histories in the order that they were found.
#[derive(Default)]
struct Found {
    list: Vec<Joint>,
    index: HashMap<Key, u32>,
}

/// A joint history that is hashed and compared word by word, which is several times as quick as by its bytes.
#[derive(Eq)]
struct Key(Joint);

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).fold(0, |differences, (own, other)| differences | own ^ other) == 0
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(
            self.0.iter().fold(0, |sum: u64, history| sum.rotate_left(29).wrapping_mul(9) ^ history),
        );
    }
}

impl Found {
    fn add(&mut self, joint: Joint) -> usize {
        *self.index.entry(Key(joint)).or_insert_with(|| {
            self.list.push(joint);
            self.list.len() as u32 - 1
        }) as usize
    }
}

impl Builder<'_> {
    fn counter(&self, id: usize) -> &Counter {
        &self.counts.counters[id]
    }

    /// The path states that the past closes leave, and for each past its path state and its chance.
    fn first_stage(&mut self) -> Option<(Stage, Vec<(usize, f64)>)> {
        let pasts = &self.counts.pasts;
        let (mut live, mut joints) = (Vec::new(), vec![Joint::default(); pasts.all.len()]);
        for close in 0..pasts.times.len() {
            let rules = self.rules(close, 0)?;
            let now_live: Vec<usize> = rules.live.iter().map(|count| count.0).collect();
            for (joint, past) in joints.iter_mut().zip(&pasts.all) {
                let (carried, zone) =
                    (self.carry(&live, joint, &rules), self.zone(&rules, past.parities[close]));
                *joint = self.close(&rules, &carried, &zone)[0].0;
                if pasts.before_reset == Some(close + 1) {
                    *joint = self.after_reset(&now_live, *joint);
                }
            }
            live = now_live;
        }
        let mut found = Found::default();
        let indices: Vec<usize> = joints.into_iter().map(|joint| found.add(joint)).collect();
        let (stage, path_states) = self.stage(live, found, &[]);
        Some((
            stage,
            indices.iter().zip(&pasts.all).map(|(&index, past)| (path_states[index], past.chance)).collect(),
        ))
    }

    fn rules(&self, close: usize, unknown: usize) -> Option<Rules> {
        let was_open = |counter: &Counter| {
            matches!(counter.gate, Gate::PutOnce | Gate::Reset)
                && (counter.opens <= counter.from
                    || close > 0 && counter.opens <= self.counts.closes[close - 1])
        };
        let rule = |id: usize| {
            let compression =
                self.detail.compression(self.counter(id), close, self.counts.has_company(id, close));
            (id, was_open(self.counter(id)), compression)
        };
        let live: Vec<_> = self.counts.live(close).map(rule).collect();
        (live.len() <= MOST_COUNTS).then_some(Rules { live, unknown })
    }

    /// The longest window that holds both hits and misses among its known closes, or zero.
    fn known_window(&self, today: &Stage) -> usize {
        let histories = today.histories.iter().flat_map(|joint| today.live.iter().zip(joint));
        let long = histories.map(|(&id, &history)| (self.counter(id).histories, history));
        let long = long.filter(|&(kind, history)| history != SPENT && !kind.is_short(history, 1));
        long.map(|(kind, _)| kind.window()).max().unwrap_or(0)
    }

    /// The moving range of a close, if the `earlier` ones have had the same `link` for a whole window. A reset moves
    /// the share at once, and a count that is used up stays so, wherever the share goes.
    fn moving_range(&self, rules: &Rules, link: &Arc<Link>, earlier: &[Close]) -> Option<MovingRange> {
        let counters = || rules.live.iter().map(|count| self.counter(count.0));
        let forgets = counters().all(|counter| matches!(counter.gate, Gate::Call | Gate::Put));
        let is_dear = self.detail.is_rich() && link.moves[0].pairs.len() >= MANY_PATH_STATES;
        let window = counters().map(|counter| counter.histories.window()).max()?;
        let first = earlier.get(earlier.len().checked_sub(window + 1)?)?;
        let factor = (self.counts.daily_reach * (window.max(SHORTEST_REACH) as f64).sqrt()).exp();
        let parities = [link.triggers.first()? / factor, link.triggers.last()? * factor];
        (is_dear && forgets && !self.counts.ratio_jumps && Arc::ptr_eq(&first.link, link))
            .then_some(MovingRange { parities, since: first.time })
    }

    /// A joint history of the counts `live`, as one of those in the `rules`. A new count starts with misses.
    fn carry(&self, live: &[usize], joint: &Joint, rules: &Rules) -> Joint {
        let mut carried = Joint::default();
        for (history, &(id, ..)) in carried.iter_mut().zip(&rules.live) {
            let place = live.iter().position(|&known| known == id);
            *history = place.map_or(self.counter(id).histories.steady(false), |place| joint[place]);
        }
        carried
    }

    /// Whether a miss at `parity` is so far from a count's trigger that, with a hit for a count on the other
    /// side, it is as good as a fresh start: the share would have to go there and back before the count lapses.
    fn clears(&self, counter: &Counter, rules: &Rules, parity: f64) -> bool {
        let far = |other: &Counter| !self.detail.is_daily || self.counts.are_far(counter, other);
        let mut others = rules.live.iter().map(|count| self.counter(count.0));
        others.any(|other| counter.opposes(other) && other.is_hit(parity) && far(other))
    }

    /// What a close at `parity` is to each count that matters.
    fn zone(&self, rules: &Rules, parity: f64) -> Vec<Mark> {
        let mark = |counter: &Counter| {
            if counter.is_hit(parity) {
                Mark::Hit
            } else if rules.unknown > 0 && self.clears(counter, rules, parity) {
                Mark::Clear
            } else {
                Mark::Miss
            }
        };
        rules.live.iter().map(|count| mark(self.counter(count.0))).collect()
    }

    /// The blend of histories that follows a close in a `zone`.
    fn close(&mut self, rules: &Rules, joint: &Joint, zone: &[Mark]) -> &[(Joint, f64)] {
        let Self { counts, exact, blend, last, .. } = self;
        blend.clear();
        blend.push((*joint, 1.0));
        for (place, (&(id, was_open, compression), &mark)) in rules.live.iter().zip(zone).enumerate() {
            let (counter, history) = (&counts.counters[id], joint[place]);
            let (kind, used) = (counter.histories, was_open && counter.histories.is_met(history));
            let only = |blend: &mut [(Joint, f64)], history| {
                blend.iter_mut().for_each(|member| member.0[place] = history)
            };
            if history == SPENT || used && counter.gate == Gate::PutOnce {
                only(blend, SPENT);
                continue;
            } else if mark == Mark::Clear {
                only(blend, kind.steady(false));
                continue;
            }
            let pushed = kind.push(if used { kind.steady(false) } else { history }, mark == Mark::Hit);
            let (Compressed { of, parts }, asked) = (
                &mut last[place][usize::from(mark == Mark::Hit)],
                Some((pushed, id, compression, rules.unknown)),
            );
            if std::mem::replace(of, asked) != asked {
                parts.clear();
                kind.compress(pushed, compression, rules.unknown, 1.0, parts);
            }
            if let [(part, _)] = parts[..] {
                only(blend, part);
                continue;
            }
            *exact &= matches!(compression, Compression::Stride(_));
            // Each member so far becomes one for each part. From the last down, none is overwritten unread.
            let members = blend.len();
            blend.resize(members * parts.len(), (*joint, 0.0));
            for member in (0..members).rev() {
                let (mut joint, weight) = blend[member];
                for (slot, &(part, share)) in blend[member * parts.len()..].iter_mut().zip(&*parts) {
                    joint[place] = part;
                    *slot = (joint, weight * share);
                }
            }
        }
        blend
    }

    /// The history after a reset, which starts the counts of puts and resets afresh.
    fn after_reset(&self, live: &[usize], mut joint: Joint) -> Joint {
        for (history, &id) in joint.iter_mut().zip(live).filter(|_| self.counts.ratio_jumps) {
            if self.counter(id).gate != Gate::Call && *history != SPENT {
                *history = self.counter(id).histories.steady(false);
            }
        }
        joint
    }

    /// The link from `before` and the stage that it reaches. If the same rules may follow, that stage holds all
    /// that they can ever reach, and there is a link from it to itself.
    fn reach(&mut self, before: &Stage, rules: &Rules) -> Option<(Link, Stage, Option<Link>)> {
        let live: Vec<usize> = rules.live.iter().map(|count| count.0).collect();
        let mut triggers: Vec<f64> = live.iter().map(|&id| self.counter(id).trigger).collect();
        triggers.sort_by(f64::total_cmp);
        triggers.dedup();
        let zones: Vec<f64> = [0.0].into_iter().chain(triggers.iter().copied()).collect();
        let (mut found, repeats) = (Found::default(), rules.unknown == usize::MAX);
        let marks: Vec<_> = zones.iter().map(|&parity| self.zone(rules, parity)).collect();
        let follow = |this: &mut Self, joint: Joint, moves: &mut [Moves], found: &mut Found| {
            for (moves, zone) in moves.iter_mut().zip(&marks) {
                let (known, blend) = (found.list.len(), this.close(rules, &joint, zone));
                moves.push(blend.iter().map(|&(joint, weight)| (found.add(joint) as u32, weight)));
                for new in (known..found.list.len()).filter(|_| this.counts.ratio_jumps) {
                    found.add(this.after_reset(&live, found.list[new]));
                }
            }
            (found.list.len() <= MOST_PATH_STATES).then_some(())
        };
        let [mut entry, mut again] = [(); 2].map(|()| vec![Moves::default(); zones.len()]);
        for joint in &before.histories {
            follow(self, self.carry(&before.live, joint, rules), &mut entry, &mut found)?;
        }
        while let Some(&joint) = found.list.get(again[0].pairs.len()).filter(|_| repeats) {
            follow(self, joint, &mut again, &mut found)?;
        }
        let (stage, places) = self.stage(live, found, &zones);
        let link = |moves: Vec<Moves>, from: Option<&[usize]>| Link {
            triggers: triggers.clone(),
            moves: moves.into_iter().map(|moves| moves.renumbered(from, &places)).collect(),
        };
        Some((link(entry, None), stage, repeats.then(|| link(again, Some(&places)))))
    }

    /// Sorts histories into classes. Also gives the path state that each one becomes.
    fn stage(&self, live: Vec<usize>, found: Found, zones: &[f64]) -> (Stage, Vec<usize>) {
        let is_met = |joint: &Joint, place: usize| {
            joint[place] != SPENT && self.counter(live[place]).histories.is_met(joint[place])
        };
        let class = |joint: &Joint| {
            (0..live.len()).fold(0, |class, place| class | u32::from(is_met(joint, place)) << place)
        };
        let mut order: Vec<usize> = (0..found.list.len()).collect();
        order.sort_by_cached_key(|&index| class(&found.list[index]));
        let histories: Vec<Joint> = order.iter().map(|&index| found.list[index]).collect();
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &index)| places[index] = place);
        let path_state =
            |joint: &Joint| found.index.get(&Key(*joint)).map_or(0, |&index| places[index as usize]);

        let mut classes: Vec<Class> = Vec::new();
        for alike in histories.chunk_by(|a, b| class(a) == class(b)) {
            let first = classes.last().map_or(0, |last| last.path_states.end);
            let met =
                (0..live.len()).filter(|&place| is_met(&alike[0], place)).map(|place| live[place]).collect();
            classes.push(Class { met, path_states: first..first + alike.len() });
        }
        let steady = |&parity: &f64| {
            let mut joint = Joint::default();
            for (history, counter) in joint.iter_mut().zip(live.iter().map(|&id| self.counter(id))) {
                *history = counter.histories.steady(counter.is_hit(parity));
            }
            path_state(&joint)
        };
        let after_reset =
            histories.iter().map(|&joint| path_state(&self.after_reset(&live, joint))).collect();
        let steady = zones.iter().map(steady).collect();
        (Stage { classes, after_reset, steady, live, histories }, places)
    }
}

impl Counter {
    fn is_hit(&self, parity: f64) -> bool {
        (parity >= self.trigger - super::super::ROUNDING) == (self.gate == Gate::Call)
    }
}

impl Moves {
    /// Adds the next path state's blend.
    fn push(&mut self, mut blend: impl Iterator<Item = (u32, f64)>) {
        let (from, first) = (self.pairs.len() as u32, blend.next().map_or(0, |part| part.0));
        let (second, weight) = blend.next().unwrap_or((first, 0.0));
        self.pairs.push((first, second, weight));
        self.more.extend(blend.map(|(to, weight)| (from, to, weight)));
    }

    /// These moves, given the new number of each path state that they go `to`, and come `from` if those change.
    fn renumbered(mut self, from: Option<&[usize]>, to: &[usize]) -> Self {
        let from = |path_state: usize| from.map_or(path_state, |from| from[path_state]);
        let to = |path_state: u32| to[path_state as usize] as u32;
        for (path_state, (first, second, weight)) in self.pairs.clone().into_iter().enumerate() {
            self.pairs[from(path_state)] = (to(first), to(second), weight);
        }
        for more in &mut self.more {
            (more.0, more.1) = (from(more.0 as usize) as u32, to(more.1));
        }
        self.more.sort_by_key(|more| more.0);
        self
    }
}
