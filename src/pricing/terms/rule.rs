//! The exercise rule: what the open offers make of the bond's value.
//!
//! It is written once, for vectors of any width. Obstacles, dates, the claims that follow the bond,
//! today's price and the regions all call it, and what each leaves unused is compiled away.

use super::offers::{CallLevel, Offers, Payout, ROUNDING};
use crate::pde::lanes::{Mask, SCALAR, Scalar, Simd, Vector};
use crate::pde::mesh::Mesh;

/// What becomes of the bond.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    Hold,
    Convert,
    /// The issuer calls and the holder converts.
    Force,
    Put,
    /// The holder puts, and takes all that the firm has.
    PutShort,
    /// A date's payments take x below a contingent bond's trigger.
    Absorbed,
    /// The issuer calls at the level with this index.
    Call(u8),
}

impl Move {
    /// Whether the issuer ends the bond, on its cap.
    pub fn is_call(self) -> bool {
        matches!(self, Self::Call(_) | Self::Force)
    }

    /// The whole number, below 256, that stands for this move in a vector.
    #[inline(always)]
    pub const fn code(self) -> f64 {
        match self {
            Self::Hold => 0.0,
            Self::Convert => 1.0,
            Self::Force => 2.0,
            Self::Put => 3.0,
            Self::PutShort => 4.0,
            Self::Absorbed => 5.0,
            Self::Call(level) => 6.0 + (level % 128) as f64,
        }
    }

    #[inline(always)]
    pub fn from_code(code: f64) -> Self {
        let others = [Self::Hold, Self::Convert, Self::Force, Self::Put, Self::PutShort, Self::Absorbed];
        others.get(code as usize).copied().unwrap_or_else(|| Self::Call(code as u8 - 6))
    }
}

/// The bond's value once the offers have been weighed, in each lane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome<V, M = V> {
    pub value: V,
    /// How much of it is paid in cash.
    pub cash: V,
    /// The cash that bears the credit spread; or for a call with notice, what the claim that reads the offers is worth
    /// once called.
    pub risky: V,
    /// The move, or its [code](Move::code).
    pub by: M,
}

/// The outcome at one point.
pub(crate) type Settled = Outcome<f64, Move>;

impl<V: Vector> Outcome<V> {
    #[inline(always)]
    pub fn continuing<S: Simd<Vector = V>>(simd: S, value: V) -> Self {
        Self::paying(simd, value, simd.splat(0.0), Move::Hold)
    }

    /// The bond has become shares that are worth `value`.
    #[inline(always)]
    pub fn absorbed<S: Simd<Vector = V>>(simd: S, value: V) -> Self {
        Self::paying(simd, value, simd.splat(0.0), Move::Absorbed)
    }

    #[inline(always)]
    fn paying<S: Simd<Vector = V>>(simd: S, value: V, cash: V, by: Move) -> Self {
        Self { value, cash, risky: cash, by: simd.splat(by.code()) }
    }

    /// Takes `other` in the masked lanes.
    #[inline(always)]
    pub fn replace(self, mask: V::Mask, other: Self) -> Self {
        Self {
            value: self.value.replace(mask, other.value),
            cash: self.cash.replace(mask, other.cash),
            risky: self.risky.replace(mask, other.risky),
            by: self.by.replace(mask, other.by),
        }
    }

    /// The lanes in which the move is `by`.
    #[inline(always)]
    pub fn lanes<S: Simd<Vector = V>>(&self, simd: S, by: Move) -> V::Mask {
        !self.by.differs(simd.splat(by.code()))
    }

    /// The lanes in which the issuer calls, and the holder does not convert at once.
    #[inline(always)]
    pub fn called<S: Simd<Vector = V>>(&self, simd: S) -> V::Mask {
        !self.by.less(simd.splat(Move::Call(0).code()))
    }

    /// The lanes in which the bond ends.
    #[inline(always)]
    pub fn ended<S: Simd<Vector = V>>(&self, simd: S) -> V::Mask {
        !self.lanes(simd, Move::Hold)
    }

    #[inline(always)]
    fn first(self) -> Settled {
        let Self { value, cash, risky, by } = self;
        Outcome {
            value: value.first(),
            cash: cash.first(),
            risky: risky.first(),
            by: Move::from_code(by.first()),
        }
    }
}

/// An x, and parity there, for each lane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node<V> {
    pub x: V,
    /// A row of the mesh near x.
    pub near: usize,
    /// Whether the lanes are the rows from `near` up, which the offers must [allow](Offers::converts_plainly). Otherwise
    /// they have one x.
    pub rows: bool,
    pub parity: V,
}

/// A point of the state space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
    /// The line of the mesh at y.
    pub line: usize,
    pub parity: f64,
}

/// The offers on a panel of lines.
pub(crate) struct Rule<'a, S: Simd> {
    simd: S,
    offers: &'a Offers,
    /// The first line, and each one's y.
    first: usize,
    y: S::Vector,
    parity_per_x: S::Vector,
    accrued_on_conversion: S::Vector,
    /// Zero while conversion is open, and otherwise −∞.
    closed: S::Vector,
    put: Option<S::Vector>,
    prior_claims: f64,
    /// The one call, if it pays at once in cash or the usual shares. Most do, and loops then read nothing anew.
    plain_call: Option<(f64, Amounts<S::Vector>)>,
    /// The calls otherwise.
    calls: &'a [CallLevel],
}

/// A [`Payout`]'s amounts in each lane.
#[derive(Clone, Copy)]
struct Amounts<V> {
    cash: [V; 2],
    risky: [V; 2],
}

impl<V: Vector> Amounts<V> {
    #[inline(always)]
    fn new<S: Simd<Vector = V>>(simd: S, Payout { cash, risky, .. }: &Payout, y: V) -> Self {
        Self {
            cash: [cash[0].in_lanes(simd, y), cash[1].in_lanes(simd, y)],
            risky: [risky[0].in_lanes(simd, y), risky[1].in_lanes(simd, y)],
        }
    }

    /// The better for the holder of the cash, and of shares that are `worth` so much.
    #[inline(always)]
    fn better_of<S: Simd<Vector = V>>(&self, simd: S, worth: V, by: Move) -> Outcome<V> {
        let Self { cash: [cash, on_top], risky } = *self;
        let redeemed = Outcome { risky: risky[0], ..Outcome::paying(simd, cash, cash, by) };
        let converted =
            Outcome { risky: risky[1], ..Outcome::paying(simd, worth + on_top, on_top, Move::Force) };
        converted.replace(converted.value.less(cash), redeemed)
    }
}

impl<S: Simd> Rule<'_, S> {
    /// This rule, if it has no call but a plain one. The compiler can then see that.
    #[inline(always)]
    pub fn plain(&self) -> Option<Self> {
        (self.plain_call.is_some() || self.calls.is_empty()).then_some(Self { calls: &[], ..*self })
    }

    /// The node at `x`, where B* is `senior`.
    #[inline(always)]
    pub fn node(&self, x: f64, near: usize, senior: S::Vector) -> Node<S::Vector> {
        let x = self.simd.splat(x);
        Node { x, near, rows: false, parity: self.parity_per_x * (x - senior) }
    }

    /// The nodes at the rows of a `mesh` from `row` up, one a lane.
    #[inline(always)]
    pub fn rows(&self, mesh: &Mesh, row: usize, senior: S::Vector) -> Node<S::Vector> {
        let x = self.simd.load(&mesh.x, row);
        Node { x, near: row, rows: true, parity: self.parity_per_x * (x - senior) }
    }

    /// What converting gives, or −∞ while that is closed.
    #[inline(always)]
    pub fn conversion(&self, node: Node<S::Vector>) -> Outcome<S::Vector> {
        let accrued = self.accrued_on_conversion;
        Outcome::paying(self.simd, node.parity + accrued + self.closed, accrued, Move::Convert)
    }

    /// The least that the bond is worth: Nyborg's (23) and (25).
    #[inline(always)]
    pub fn floor(&self, node: Node<S::Vector>) -> Outcome<S::Vector> {
        let (simd, converted) = (self.simd, self.conversion(node));
        let Some(price) = self.put else { return converted };
        let available = (node.x - simd.splat(self.prior_claims)).max(simd.splat(0.0));
        let put = Outcome::paying(simd, price, price, Move::Put)
            .replace(available.less(price), Outcome::paying(simd, available, available, Move::PutShort));
        converted.replace(converted.value.less(put.value), put)
    }

    /// A payout's shares over the usual number. Only the share model has extra ones, and there parity is the
    /// same in every lane.
    #[inline(always)]
    fn multiple(&self, payout: &Payout, node: Node<S::Vector>) -> f64 {
        if payout.extra_shares { self.offers.extra_shares.multiple(node.parity.first()) } else { 1.0 }
    }

    /// The better for the holder of a payout's cash and its shares.
    #[inline(always)]
    fn better_of(&self, payout: &Payout, node: Node<S::Vector>, by: Move) -> Outcome<S::Vector> {
        let worth = node.parity * self.simd.splat(self.multiple(payout, node));
        Amounts::new(self.simd, payout, self.y).better_of(self.simd, worth, by)
    }

    /// What a called bond is worth, or ∞ where there is no call: Nyborg's (24).
    #[inline(always)]
    pub fn cap(&self, node: Node<S::Vector>) -> Outcome<S::Vector> {
        let simd = self.simd;
        let mut cap = Outcome::continuing(simd, simd.splat(f64::INFINITY));
        if let Some((trigger, amounts)) = &self.plain_call {
            let called = amounts.better_of(simd, node.parity, Move::Call(0));
            return called.replace(node.parity.less(simd.splat(*trigger)), cap);
        }
        for (index, level) in self.calls.iter().enumerate() {
            let (by, met) = (Move::Call(index as u8), !node.parity.less(simd.splat(level.trigger)));
            let called = match &level.notice {
                None => self.better_of(&level.payout, node, by),
                Some((_, Some(called))) if met.any() => {
                    let [value, risky] = called.read(
                        simd,
                        node,
                        [self.first, self.offers.reader],
                        self.offers.plane,
                        self.multiple(&level.payout, node),
                    );
                    Outcome { risky, ..Outcome::paying(simd, value, simd.splat(0.0), by) }
                }
                Some(_) => continue,
            };
            cap = cap.replace(met & called.value.less(cap.value), called);
        }
        cap
    }

    /// What the holder and the issuer may each do at a node.
    #[inline(always)]
    pub fn choices(&self, node: Node<S::Vector>) -> Choices<S::Vector> {
        Choices { floor: self.floor(node), cap: self.cap(node) }
    }

    /// [`Choices::settle`] at a node.
    #[inline(always)]
    pub fn settle(
        &self,
        node: Node<S::Vector>,
        continuation: S::Vector,
        margin: S::Vector,
    ) -> Outcome<S::Vector> {
        self.choices(node).settle(self.simd, continuation, margin)
    }
}

/// The best that each side may do at one node, whatever the continuation value is.
#[derive(Clone, Copy)]
pub(crate) struct Choices<V> {
    pub floor: Outcome<V>,
    pub cap: Outcome<V>,
}

impl<V: Vector> Choices<V> {
    /// The least and the most that they leave the bond worth. The floor wins a clash.
    #[inline(always)]
    pub fn bounds(&self) -> [V; 2] {
        [self.floor.value, self.cap.value.max(self.floor.value)]
    }

    /// What they leave of a bond that is worth `continuation`.
    #[inline(always)]
    pub fn clip(&self, continuation: V) -> V {
        continuation.min(self.cap.value).max(self.floor.value)
    }

    /// The lanes in which a call leaves the holder no more than the floor.
    #[inline(always)]
    pub fn clash<S: Simd<Vector = V>>(&self, simd: S) -> V::Mask {
        !(self.floor.value + simd.splat(ROUNDING)).less(self.cap.value)
    }

    /// Weighs them against the value of a bond that is `continuation`. A right is used if it gains more than `margin`,
    /// which is negative to count a value that already lies on its bound.
    #[inline(always)]
    pub fn settle<S: Simd<Vector = V>>(&self, simd: S, continuation: V, margin: V) -> Outcome<V> {
        let Self { floor, cap } = *self;
        // The floor wins a clash, and a tie, unless both sides convert.
        let clash = self.clash(simd);
        let both_convert = cap.lanes(simd, Move::Force) & floor.lanes(simd, Move::Convert);
        Outcome::continuing(simd, continuation).replace(cap.value.less(continuation - margin), cap).replace(
            (continuation + margin).less(floor.value) | clash,
            floor.replace(clash & both_convert, cap),
        )
    }
}

impl Offers {
    /// The rule on the panel that starts at line `first`, whose lines are at `y`.
    #[inline(always)]
    pub fn rule<S: Simd>(&self, simd: S, first: usize, y: S::Vector) -> Rule<'_, S> {
        Rule {
            simd,
            offers: self,
            first,
            y,
            parity_per_x: simd.splat(self.parity_per_x),
            accrued_on_conversion: self.accrued_on_conversion.in_lanes(simd, y),
            closed: simd.splat(if self.convertible { 0.0 } else { f64::NEG_INFINITY }),
            put: self.put.map(
                #[inline(always)]
                |put| put.in_lanes(simd, y),
            ),
            prior_claims: self.prior_claims,
            plain_call: match &self.calls[..] {
                [CallLevel { trigger, payout, notice: None }] if !payout.extra_shares => {
                    Some((*trigger, Amounts::new(simd, payout, y)))
                }
                _ => None,
            },
            calls: &self.calls,
        }
    }

    #[inline(always)]
    fn at(&self, point: Point) -> (Rule<'_, Scalar>, Node<<Scalar as Simd>::Vector>) {
        (
            self.rule(SCALAR, point.line, SCALAR.splat(point.y)),
            Node { x: SCALAR.splat(point.x), near: 0, rows: false, parity: SCALAR.splat(point.parity) },
        )
    }

    /// The point at `x` on a line, where B* is `senior`.
    #[inline(always)]
    pub fn point(&self, mesh: &Mesh, x: f64, line: usize, senior: f64) -> Point {
        let y = mesh.y[line];
        let node = self.rule(SCALAR, line, SCALAR.splat(y)).node(x, 0, SCALAR.splat(senior));
        Point { x, y, line, parity: node.parity.first() }
    }

    /// [`Rule::better_of`] at one `y`, as a function of x where there is no senior debt.
    #[inline(always)]
    pub(super) fn better_of(&self, payout: Payout, y: f64) -> impl Fn(f64) -> Settled {
        let rule = self.rule(SCALAR, 0, SCALAR.splat(y));
        #[inline(always)]
        move |x| rule.better_of(&payout, rule.node(x, 0, SCALAR.splat(0.0)), Move::Call(0)).first()
    }

    /// [`Rule::floor`] at one point.
    #[inline(always)]
    pub fn floor(&self, point: Point) -> Settled {
        let (rule, node) = self.at(point);
        rule.floor(node).first()
    }

    /// [`Rule::cap`] at one point.
    #[inline]
    pub fn cap(&self, point: Point) -> Settled {
        let (rule, node) = self.at(point);
        rule.cap(node).first()
    }

    /// The cap at one point, or else the floor.
    pub fn bound(&self, point: Point, capped: bool) -> Settled {
        if capped { self.cap(point) } else { self.floor(point) }
    }

    /// [`Rule::settle`] at one point.
    pub fn settle(&self, point: Point, continuation: f64, margin: f64) -> Settled {
        let (rule, node) = self.at(point);
        rule.settle(node, SCALAR.splat(continuation), SCALAR.splat(margin)).first()
    }

    /// How far `value` is from the cap, or else from the floor.
    pub fn gap(&self, point: Point, value: f64, capped: bool) -> f64 {
        if capped { self.cap(point).value - value } else { value - self.floor(point).value }
    }
}
