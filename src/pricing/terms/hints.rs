//! What the terms tell the grid.

use crate::deal::DAYS_A_YEAR;
use crate::deal::resolved::Window;
use crate::pde::Affine;
use crate::pricing::market::Forces;

/// What a date does to the price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    /// Only its slope in time changes.
    Smooth,
    /// The equation changes.
    Equation,
    /// The bond pays a coupon.
    Coupon,
    /// A right starts or lapses, which leaves a kink.
    Right,
    /// A close is tested against a trigger, which leaves a jump.
    Close,
    /// The price from one point is spread over many, along with any waves that it has.
    Revision,
}

/// How the conversion ratio can change. Sizes are logs of what it is multiplied by.
#[derive(Clone, Debug, Default)]
pub(crate) struct RatioMoves {
    /// What it is sure to grow by each year.
    pub growth: f64,
    /// For each reset: what takes the ratio to its floor, which is infinite if it has none; and when it opens.
    pub floors: Vec<(f64, f64)>,
    /// For each reset that has a cap: what takes the ratio to that, and when it closes.
    pub caps: Vec<(f64, f64)>,
    /// The most that dated dividends are at all likely to add.
    pub protection_room: f64,
    /// The most that a call adds.
    pub on_call: f64,
    /// Whether a term depends on the share's price in money.
    pub needs_share_price: bool,
}

impl RatioMoves {
    /// The least that caps can take the ratio to, apart from its growth. It is zero if it cannot fall.
    pub fn lowest(&self) -> f64 {
        self.caps.iter().map(|(log, to)| log - self.growth * to).fold(0.0, f64::min)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    pub maturity: f64,
    pub(super) parity_per_x: f64,
    pub(super) dates: Vec<(f64, Change)>,
    /// Dates that matter only while the issuer may call. They may miss another by rounding.
    pub(super) dates_if_callable: Vec<f64>,
    /// When the issuer, and the holder, may end the bond for cash.
    pub(super) issuer_windows: Vec<Window>,
    pub(super) holder_windows: Vec<Window>,
    /// The calls and puts that need no count, and so stay open between closes.
    pub uncounted: Vec<Window>,
    /// When a call has a trigger, at which the price can jump.
    pub(super) trigger_windows: Vec<Window>,
    /// The years from a call to its settlement.
    pub notice: f64,
    /// Whether a call can be made where the called bond bends sharply, or meets a free boundary.
    pub notice_is_sharp: bool,
    /// The x − P at which the payoff bends.
    pub conversion: Option<f64>,
    /// The least and the greatest x − P at which a call forces conversion.
    pub forcing: Option<(f64, f64)>,
    /// The parities at which a call starts to apply, and others at which what it pays bends.
    pub triggers: Vec<f64>,
    pub cap_bends: Vec<f64>,
    /// `(parity, years)`: what happens there within so short a time is seen only by nodes as close as x moves in it.
    pub sharp: Vec<(f64, f64)>,
    /// The highest x that a date can raise a low one to.
    pub raised_to: f64,
    pub ratio: RatioMoves,
    /// Whether the switch is on today, if a term has one.
    pub switch_today: Option<bool>,
    pub forces: Forces,
    /// Whether the equation changes all the time, and not only on dates.
    pub equation_varies: bool,
    /// The sum of the dated coupons, as a function of the short rate.
    pub dated_coupons: Affine,
    /// Whether an amount that it pays turns on the rates that come after it.
    pub pays_on_the_curve: bool,
    /// Whether a holder who waits may have a coupon to pay.
    pub coupon_may_be_negative: bool,
}

impl Hints {
    pub(super) fn new(maturity: f64, parity_per_x: f64) -> Self {
        Self { maturity, parity_per_x, ..Self::default() }
    }

    /// About the share of the bond's life in which a call with notice is open. One on a single date counts as a month.
    pub fn notice_share(&self) -> f64 {
        let open = |window: &Window| (window.to - window.from.max(0.0)).max(1.0 / 12.0);
        let years: f64 = self.issuer_windows.iter().filter(|_| self.notice > 0.0).map(open).sum();
        (years / self.maturity).min(1.0)
    }

    pub(super) fn new_equations(&self) -> impl Iterator<Item = f64> {
        self.dates.iter().filter(|date| date.1 == Change::Equation).map(|date| date.0)
    }

    /// Makes dates of both ends of a right's window.
    pub(super) fn window(&mut self, window: Window) {
        self.dates.extend([window.from, window.to].map(|time| (time, Change::Right)));
    }

    /// Notes the window of a call or a put that needs no count.
    pub(super) fn uncounted_window(&mut self, window: Window) {
        self.window(window);
        self.uncounted.push(window);
    }

    pub(super) fn revision_at(&mut self, time: f64) {
        self.dates.push((time, Change::Revision));
    }

    pub(super) fn right_at(&mut self, time: f64) {
        self.dates.push((time, Change::Right));
    }

    /// Makes a date of a close that is tested against a trigger.
    pub(super) fn close(&mut self, time: f64) {
        self.dates.push((time, Change::Close));
    }

    /// Notes a trigger that is tested every day.
    pub(super) fn daily_trigger(&mut self, parity: f64) {
        if !self.sharp.iter().any(|known| known.0 == parity) {
            self.triggers.insert(0, parity);
            self.sharp.push((parity, 1.0 / DAYS_A_YEAR));
        }
    }

    pub(super) fn date(&mut self, time: f64) {
        self.dates.push((time, Change::Smooth));
    }

    /// Notes a call's trigger, which is zero if it has none.
    pub(super) fn call_trigger(&mut self, window: Window, trigger: f64) {
        if trigger > 0.0 {
            self.trigger_windows.push(window);
            self.triggers.extend((self.triggers.last() != Some(&trigger)).then_some(trigger));
        }
    }

    pub(super) fn cap_bends_at(&mut self, parity: f64) {
        self.cap_bends.push(parity);
    }

    pub(super) fn new_equation_at(&mut self, time: f64) {
        self.dates.push((time, Change::Equation));
    }

    /// Notes a parity at which a call forces conversion.
    pub(super) fn forces_at(&mut self, parity: f64) {
        if self.parity_per_x > 0.0 {
            let x = parity / self.parity_per_x;
            self.forcing = Some(self.forcing.map_or((x, x), |(least, most)| (least.min(x), most.max(x))));
        }
    }
}
