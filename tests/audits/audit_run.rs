//! What the audits share: which deals to draw, and working through them on every core.

use std::ops::ControlFlow::{Break, Continue};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use convertible::Settings;
use serde_json::Value;

use crate::traded_deals::traded_deal;
use crate::wider_deals::widened;

/// The deals of one run.
#[derive(Args)]
pub struct Sample {
    /// How many deals to draw
    #[arg(long, default_value_t = 200)]
    deals: usize,
    /// The first seed; each later deal has the next
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Add counted triggers, make-wholes, protection, resets, settlement rules, and curves of volatility or hazard
    #[arg(long)]
    clauses: bool,
    /// Add loss absorption, perpetual lives, refixes, steps and lists of conversion, capped resets and the other rarer terms
    #[arg(long)]
    wider: bool,
    /// Audit the deals of this JSON Lines file instead, each named by its line's number
    #[arg(long)]
    file: Option<PathBuf>,
    /// Skip the seeds of other kinds; may be repeated
    #[arg(long, value_name = "KIND")]
    only: Vec<Kind>,
    /// A valuation, or its check, is cut short after so many seconds
    #[arg(long, default_value_t = 600)]
    seconds: u64,
    /// Print the deals as JSON lines, each named by its seed, and stop
    #[arg(long)]
    print: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Kind {
    Firm,
    Quoted,
    Share,
    Hazard,
    Spread,
    OneFactor,
    TwoFactor,
}

impl Kind {
    pub fn includes(self, deal: &Value) -> bool {
        let has = |pointer| deal.pointer(pointer).is_some();
        match self {
            Self::Firm => has("/firm"),
            Self::Quoted => has("/firm/share_price"),
            Self::Share => has("/share"),
            Self::Hazard => has("/credit/recovery"),
            Self::Spread => has("/credit/spread") || has("/credit/spread_curve"),
            Self::OneFactor => !has("/rates/model"),
            Self::TwoFactor => has("/rates/model"),
        }
    }
}

impl Sample {
    /// Whether a deal may have histories or planes.
    #[allow(dead_code, reason = "only the audit of prices asks")]
    pub fn has_path_states(&self, deal: &Value) -> bool {
        let moves_ratio = ["resets", "dividend_protection"].iter().any(|key| deal["bond"].get(key).is_some());
        self.clauses || self.file.is_some() || moves_ratio
    }

    /// Settings whose time runs from now.
    pub fn settings(&self) -> Settings {
        let end = Instant::now() + Duration::from_secs(self.seconds);
        Settings::new().progress(move |_| if Instant::now() < end { Continue(()) } else { Break(()) })
    }

    /// Each deal with its seed; or `None` once they have been printed, if that is all that was asked.
    pub fn to_audit(&self) -> Option<Vec<(u64, Value)>> {
        let deals = self.draw();
        deals.iter().filter(|_| self.print).for_each(|(_, deal)| println!("{deal}"));
        (!self.print).then_some(deals)
    }

    /// Kinds that exclude each other give none.
    fn draw(&self) -> Vec<(u64, Value)> {
        if let Some(path) = &self.file {
            let text = std::fs::read_to_string(path).expect("a file of deals");
            return (1..).zip(text.lines().map(|line| serde_json::from_str(line).expect("a deal"))).collect();
        }
        let drawn = (self.seed..).take(100 * self.deals).map(|seed| {
            let mut deal = traded_deal(seed, self.clauses);
            if self.wider {
                deal = widened(deal, seed);
            }
            deal["name"] = format!("seed {seed}").into();
            (seed, deal)
        });
        drawn.filter(|(_, deal)| self.only.iter().all(|kind| kind.includes(deal))).take(self.deals).collect()
    }
}

/// What `work` gives for each deal, in no order. Each deal keeps to one thread, so that its time is its own.
pub fn each<T: Send>(deals: &[(u64, Value)], work: impl Fn(u64, &Value) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread");
        let taken = std::iter::from_fn(|| deals.get(next.fetch_add(1, Ordering::Relaxed)));
        taken.map(|(seed, deal)| alone.install(|| work(*seed, deal))).collect::<Vec<_>>()
    };
    thread::scope(|scope| {
        let workers: Vec<_> = (0..rayon::current_num_threads()).map(|_| scope.spawn(worker)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("no panic")).collect()
    })
}
