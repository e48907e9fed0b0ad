//! A record of where a march ends the bond and how it moves it, for the forward pass to follow.
//!
//! The march goes back in time and the pass goes forward, so the tape is played from its end.

mod play;
mod record;
mod stops;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use play::{Ended, Snapshot, Start};

use super::path_states::Zones;
use super::reset_jump::Place;
use crate::pde::forward::{Generator, Stop};
use crate::pde::mesh::Mesh;
use crate::pricing::terms::{Link, Move};

/// How a bond ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Called,
    Put,
    Converted,
    Redeemed,
    Defaulted,
    TakenOver,
    Absorbed,
}

/// A figure for each [`Exit`], in their order.
pub(crate) type ByExit = [f64; Exit::Absorbed as usize + 1];

impl Exit {
    /// The exit that a right leads to.
    pub fn by(by: Move) -> Option<Self> {
        match by {
            Move::Hold => None,
            Move::Convert => Some(Self::Converted),
            Move::Force | Move::Call(_) => Some(Self::Called),
            Move::Put | Move::PutShort => Some(Self::Put),
            Move::Absorbed => Some(Self::Absorbed),
        }
    }
}

/// What the bond passes through. Each range is of the tape's stops.
enum Passage {
    /// The time about one of the march's levels, on a regime, with the generator of that index and a `shift` in y.
    Step { regime: usize, generator: usize, times: Range<f64>, shift: f64, stops: Range<usize> },
    /// Rights that are used at one instant on a regime, or the end of the bond.
    Rights { regime: usize, time: f64, stops: Range<usize> },
    /// Payments take each node to a place. On every regime in turn, each line has its `own` places or all share them.
    Payments { places: Vec<Place>, own: bool },
    /// With some `probability`, a reset takes each node of a plane to its place, and `(to, from)` path state.
    Reset { places: Arc<[Place]>, path_states: Vec<(usize, usize)>, probability: f64 },
    /// A close turns the switch on in the second of two zones.
    Switch(Arc<Zones>),
    /// A close moves the path states, which then lie on a `mesh`.
    Close { link: Arc<Link>, zones: Arc<Zones>, mesh: Arc<Mesh> },
    /// A moment at which the pass shows its density.
    Mark,
}

/// All that the forward pass needs of a march. It knows no terms.
#[derive(Default)]
pub(crate) struct Tape {
    /// Whether the pass is to carry state prices, in place of chances.
    discounts: bool,
    /// The latest first.
    passages: Vec<Passage>,
    stops: Vec<Stop>,
    generators: Vec<Generator>,
    /// The index of each regime's generator, at the moment that the march has reached.
    current: Vec<usize>,
    /// The last that were recorded. Most closes repeat them.
    zones: Arc<Zones>,
    finder: stops::Finder,
}

impl Tape {
    /// For chances under the pricing measure.
    pub fn of_chances() -> Self {
        Self::default()
    }

    /// For state prices: what a point that is paid at each node is worth today.
    pub fn of_state_prices() -> Self {
        Self { discounts: true, ..Self::default() }
    }
}
