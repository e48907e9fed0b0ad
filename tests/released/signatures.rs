//! The first release's types, with their traits, fields, variants and functions. To compile is to pass.
//!
//! A generic argument is pinned at one type that a caller could pass.

#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::fs::File;
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use convertible::{Deal, Result, Settings, Valuation};
use ndarray::{Array1, Array2, ArrayView2};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

macro_rules! traits {
    ($owner:ty: $($bounds:tt)*) => {
        const _: () = {
            const fn has<T: $($bounds)*>() {}
            has::<$owner>();
        };
    };
}

macro_rules! fields {
    ($owner:ty: $($name:ident: $kind:ty,)*) => { $(const _: fn($owner) -> $kind = |owner| owner.$name;)* };
}

macro_rules! variants {
    ($owner:ident: $($name:ident,)*) => { $(const _: fn(&$owner) -> bool = |it| matches!(it, $owner::$name { .. });)* };
}

macro_rules! functions {
    ($owner:ty: $($name:ident($($argument:ty),*) -> $result:ty;)*) => {
        const _: () = { $(let _: fn($($argument),*) -> $result = <$owner>::$name;)* };
    };
}

mod root {
    use convertible::files::Document;
    use convertible::{
        Bond, BondBuilder, Call, Coupon, Credit, Date, DayCount, Deal, DealExample, Dividend, Error, Firm,
        FirmBuilder, Frequency, InputError, Mandatory, Put, Rates, Senior, Share, Time, Underlying,
    };

    use super::*;

    traits!(Bond: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Bond: builder() -> BondBuilder; to_builder(&Bond) -> BondBuilder; }
    traits!(BondBuilder: Clone + Debug + Send + Sync);
    functions! { BondBuilder:
        count(BondBuilder, u64) -> BondBuilder; conversion_ratio(BondBuilder, f64) -> BondBuilder;
        conversion_price(BondBuilder, f64) -> BondBuilder;
        conversion_between(BondBuilder, f64, f64) -> BondBuilder;
        conversion_at(BondBuilder, f64) -> BondBuilder; call(BondBuilder, Call) -> BondBuilder;
        calls(BondBuilder, Vec<Call>) -> BondBuilder; put(BondBuilder, Put) -> BondBuilder;
        puts(BondBuilder, Vec<Put>) -> BondBuilder; build(BondBuilder) -> Result<Bond>;
        face(BondBuilder, f64) -> BondBuilder; maturity(BondBuilder, f64) -> BondBuilder;
        issue_date(BondBuilder, Date) -> BondBuilder; redemption(BondBuilder, f64) -> BondBuilder;
        coupon(BondBuilder, Coupon) -> BondBuilder;
        final_coupon_on_conversion(BondBuilder, bool) -> BondBuilder;
        accrued_on_conversion(BondBuilder, bool) -> BondBuilder;
        call_notice_days(BondBuilder, u32) -> BondBuilder; mandatory(BondBuilder, Mandatory) -> BondBuilder;
    }
    traits!(Call: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Call:
        trigger(Call, f64) -> Call; at(f64, f64) -> Call; between(f64, f64, f64) -> Call;
        starting(f64, f64) -> Call; end_price(Call, f64) -> Call;
    }
    traits!(Coupon: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Coupon:
        fixed(f64, Frequency) -> Coupon; floating(f64, Frequency) -> Coupon;
        day_count(Coupon, DayCount) -> Coupon; first_date(Coupon, Date) -> Coupon;
    }
    traits!(Credit: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Credit:
        hazard(f64) -> Credit; spread(f64) -> Credit; recovery(Credit, f64) -> Credit;
        share_drop(Credit, f64) -> Credit;
    }
    traits!(Date: Copy + Debug + Ord + Hash + FromStr + Display + Serialize + DeserializeOwned + Send + Sync);
    functions! { Date: new(i16, i8, i8) -> Result<Date>; }
    traits!(DayCount: Copy + Debug + Default + Eq + Hash + Serialize + DeserializeOwned + Send + Sync);
    variants! { DayCount: Thirty360, ThirtyE360, Actual360, Actual365Fixed, ActualActualIcma, }
    traits!(Deal: Clone + Debug + PartialEq + DeserializeOwned + Serialize + FromStr + Send + Sync);
    functions! { Deal:
        examples() -> _; example(&str) -> Result<Deal>; new(Bond, Share, Rates) -> Result<Deal>;
        dated(Date, Bond, Share, Rates) -> Result<Deal>; name(&Deal) -> Option<&str>;
        valuation_date(&Deal) -> Option<Date>; bond(&Deal) -> Bond; underlying(&Deal) -> Underlying;
        rates(&Deal) -> Rates; with_name(Deal, String) -> Deal;
        with_valuation_date(&Deal, Date) -> Result<Deal>; with_bond(&Deal, Bond) -> Result<Deal>;
        with_underlying(&Deal, Share) -> Result<Deal>; with_rates(&Deal, Rates) -> Result<Deal>;
        from_file(PathBuf) -> Result<Deal>; from_document(&Document) -> Result<Deal>;
    }
    traits!(DealExample: Copy + Debug + Eq + Send + Sync);
    fields! { DealExample: name: &'static str, summary: &'static str, text: &'static str, }
    traits!(Dividend: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Dividend: fraction(f64, f64) -> Dividend; amount(f64, f64) -> Dividend; }
    traits!(Firm: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Firm: builder() -> FirmBuilder; to_builder(&Firm) -> FirmBuilder; }
    traits!(FirmBuilder: Clone + Debug + Send + Sync);
    functions! { FirmBuilder:
        value(FirmBuilder, f64) -> FirmBuilder; share_price(FirmBuilder, f64) -> FirmBuilder;
        volatility(FirmBuilder, f64) -> FirmBuilder; share_volatility(FirmBuilder, f64) -> FirmBuilder;
        dividend(FirmBuilder, Dividend) -> FirmBuilder; repayment(FirmBuilder, f64, f64) -> FirmBuilder;
        build(FirmBuilder) -> Result<Firm>; shares(FirmBuilder, f64) -> FirmBuilder;
        dividend_yield(FirmBuilder, f64) -> FirmBuilder;
        dividend_yield_converted(FirmBuilder, f64) -> FirmBuilder;
        dividend_flow(FirmBuilder, f64) -> FirmBuilder; recovery(FirmBuilder, f64) -> FirmBuilder;
        senior(FirmBuilder, Senior) -> FirmBuilder;
    }
    traits!(Frequency: Copy + Debug + Default + Eq + Hash + Serialize + DeserializeOwned + Send + Sync);
    variants! { Frequency: Annual, SemiAnnual, Quarterly, Monthly, PerYear, Continuous, }
    traits!(Mandatory: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Mandatory: peps(f64, f64) -> Mandatory; percs(f64) -> Mandatory; }
    traits!(Put: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Put:
        at(f64, f64) -> Put; between(f64, f64, f64) -> Put; starting(f64, f64) -> Put;
        end_price(Put, f64) -> Put;
    }
    traits!(Rates: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Rates:
        flat(f64) -> Rates; curve(Vec<(f64, f64)>) -> Rates; brennan_schwartz(f64, f64, f64, f64) -> Rates;
        cir(f64, f64, f64, f64) -> Rates; vasicek(f64, f64, f64, f64) -> Rates;
        hull_white(Vec<(f64, f64)>, f64, f64) -> Rates; correlation(Rates, f64) -> Rates;
        risk_price(Rates, f64) -> Rates;
    }
    traits!(Senior: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Senior:
        new(f64, f64) -> Senior; coupon(Senior, Coupon) -> Senior; recovery(Senior, f64) -> Senior;
    }
    traits!(Share: Clone + Debug + PartialEq + Send + Sync);
    functions! { Share:
        new(f64, f64) -> Share; dividend(Share, Dividend) -> Share; dividend_yield(Share, f64) -> Share;
        credit(Share, Credit) -> Share;
    }
    traits!(Time: Copy + Debug + PartialEq + Display + Serialize + DeserializeOwned + Send + Sync);
    variants! { Time: Years, Date, }
    traits!(Underlying: Clone + Debug + PartialEq + Send + Sync);
    variants! { Underlying: Firm, Share, }
    traits!(Error: Debug + std::error::Error + Send + Sync);
    variants! { Error:
        Input, UnknownKey, Unreadable, Io, NoSolution, PriceOutOfReach, ManySolutions, ToleranceNotReached,
    }
    traits!(InputError: Clone + Debug + PartialEq + std::error::Error + Send + Sync);
    fields! { InputError: key: String, value: String, allowed: String, }
}

mod pricing {
    use convertible::pde::Scheme;
    use convertible::pricing::{
        Action, Boundaries, Convergence, Greeks, Grid, Implied, ImpliedInput, Level, Region, Settings,
        Surface, Valuation, View,
    };

    use super::*;

    functions! { Deal:
        boundaries(&Deal, &Settings) -> Result<Boundaries>;
        convergence(&Deal, &Settings) -> Result<Convergence>;
        implied(&Deal, f64, ImpliedInput, &Settings) -> Result<Implied>;
        implied_between(&Deal, f64, ImpliedInput, RangeInclusive<f64>, &Settings) -> Result<Implied>;
        price(&Deal) -> Result<Valuation>; price_with(&Deal, &Settings) -> Result<Valuation>;
        surface(&Deal, &Settings) -> Result<Surface>;
    }
    traits!(Action: Copy + Debug + Eq + Hash + Serialize + DeserializeOwned + Send + Sync);
    variants! { Action: Call, ForcedConversion, Conversion, Put, Default, }
    traits!(Boundaries: Clone + Debug + PartialEq + Send + Sync);
    fields! { Boundaries:
        times: Array1<f64>, on_date: Array1<bool>, rates: Array2<f64>, regions: Array2<Vec<Region>>,
        view: View,
    }
    functions! { Boundaries: boundary(&Boundaries, Action) -> Array2<Option<f64>>; }
    traits!(Region: Copy + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    fields! { Region: action: Action, from: f64, to: f64, }
    traits!(Convergence: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    fields! { Convergence: levels: Vec<Level>, limit: f64, order: Option<f64>, }
    traits!(Level: Copy + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    fields! { Level: grid: Grid, spacing: f64, dirty_price: f64, }
    traits!(Implied: Clone + Debug + PartialEq + Send + Sync);
    fields! { Implied: input: ImpliedInput, key: &'static str, value: f64, deal: Deal, valuation: Valuation, }
    traits!(ImpliedInput: Copy + Debug + Eq + Hash + Serialize + DeserializeOwned + Display + FromStr + Send + Sync);
    variants! { ImpliedInput: Volatility, Hazard, Spread, Coupon, ConversionRatio, }
    traits!(Grid: Copy + Debug + Eq + Serialize + DeserializeOwned + Display + FromStr + Send + Sync);
    fields! { Grid: value_nodes: usize, rate_nodes: usize, time_steps: usize, }
    functions! { Grid: new(usize, usize, usize) -> Grid; presets() -> _; }
    traits!(Settings: Clone + Debug + PartialEq + Default + Send + Sync);
    functions! { Settings:
        new() -> Settings; tolerance(Settings, f64) -> Settings; grid(Settings, Grid) -> Settings;
        scheme(Settings, Scheme) -> Settings; greeks(Settings, bool) -> Settings;
        equity(Settings, bool) -> Settings; check(&Settings) -> Result<()>;
    }
    traits!(Surface: Clone + Debug + PartialEq + Send + Sync);
    fields! { Surface:
        states: Array1<f64>, rates: Array1<f64>, dirty_price: Array2<f64>, parity: Array2<f64>,
        bond_floor: Array2<f64>, share_price: Array2<f64>, delta: Array2<f64>, gamma: Array2<f64>, view: View,
        valuation: Valuation,
    }
    functions! { Surface: write_csv(&Surface, File) -> Result<()>; write_json(&Surface, File) -> Result<()>; }
    traits!(View: Clone + Debug + PartialEq + Send + Sync);
    fields! { View:
        state: f64, rate_index: usize, states: RangeInclusive<f64>, rate_indices: RangeInclusive<usize>,
    }
    traits!(Greeks: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    fields! { Greeks:
        delta: f64, gamma: f64, vega: f64, rho: f64, theta: f64, effective_duration: f64,
        firm_value: Option<f64>, rate_volatility: Option<f64>, correlation: Option<f64>, credit: Option<f64>,
    }
    traits!(Valuation: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    fields! { Valuation:
        dirty_price: f64, clean_price: f64, accrued: f64, parity: f64, error_estimate: Option<f64>,
        grid: Grid, conversion_premium: Option<f64>, yield_to_maturity: Option<f64>,
        yield_to_put: Option<f64>, yield_to_call: Option<f64>, share_price: Option<f64>,
        share_volatility: Option<f64>, firm_value: Option<f64>, firm_volatility: Option<f64>,
        senior_debt: Option<f64>, bond_floor: Option<f64>, greeks: Option<Greeks>,
    }
}

mod book {
    use convertible::book::{Book, BookReader, PricedRow, Report, Row, Scenario, Summary};
    use convertible::files::{DateOrder, DecimalMark, Document, Override};

    use super::*;

    traits!(Book: Iterator + Debug);
    functions! { Book:
        open(PathBuf) -> Result<Book>; reader() -> BookReader; row_count(&Book) -> u64;
        warnings(&Book) -> &[String];
        price(Book, &Settings, &[Scenario], fn(PricedRow) -> Result<()>) -> Result<Summary>;
    }
    traits!(Row: Debug + Send + Sync);
    fields! { Row: id: String, line: u64, deal: Result<Deal>, }
    traits!(PricedRow: Debug + Send + Sync);
    fields! { PricedRow:
        id: String, line: u64, valuation: Result<Valuation>, scenarios: Vec<Result<Valuation>>,
    }
    traits!(Summary: Copy + Debug + Default + Eq + Send + Sync);
    fields! { Summary: rows: u64, failed: u64, }
    traits!(BookReader: Clone + Debug + Default + Send + Sync);
    functions! { BookReader:
        defaults(BookReader, Document) -> BookReader; set(BookReader, Override) -> BookReader;
        date_order(BookReader, DateOrder) -> BookReader; decimal_mark(BookReader, DecimalMark) -> BookReader;
        sheet(BookReader, String) -> BookReader; encoding(BookReader, String) -> BookReader;
        ignore(BookReader, String) -> BookReader; open(BookReader, PathBuf) -> Result<Book>;
        read(BookReader, File) -> Result<Book>;
    }
    traits!(Report: Debug + Send + Sync);
    functions! { Report:
        new(Settings) -> Report; scenarios(Report, Vec<Scenario>) -> Report;
        json_lines(Report, bool) -> Report; progress(Report, fn()) -> Report;
        write(&Report, Book, File) -> Result<Summary>;
    }
    traits!(Scenario: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Scenario:
        new(String) -> Scenario; list_from_file(PathBuf) -> Result<Vec<Scenario>>;
        list_from_document(&Document) -> Result<Vec<Scenario>>; name(&Scenario) -> &str;
        share_price(Scenario, f64) -> Scenario; volatility(Scenario, f64) -> Scenario;
        credit(Scenario, f64) -> Scenario; rates(Scenario, f64) -> Scenario;
        apply(&Scenario, &Deal, &Settings) -> Result<Deal>;
    }
}

mod files {
    use convertible::files::{DateOrder, DecimalMark, Document, Override};

    use super::*;

    traits!(DateOrder: Copy + Debug + Eq + Send + Sync);
    variants! { DateOrder: DayFirst, MonthFirst, }
    traits!(Document: Clone + Debug + PartialEq + FromStr + Send + Sync);
    functions! { Document:
        from_file(PathBuf) -> Result<Document>; from_reader(File) -> Result<Document>;
        warnings(&Document) -> &[String]; set(&mut Document, &Override) -> Result<()>;
    }
    traits!(Override: Clone + Debug + PartialEq + FromStr + Send + Sync);
    traits!(DecimalMark: Copy + Debug + Eq + Send + Sync);
    variants! { DecimalMark: Point, Comma, }
}

mod pde {
    use convertible::pde::{Affine, Axis, Scheme, Side, Solution};

    use super::*;

    type Equation = convertible::pde::Equation<'static>;
    type Problem = convertible::pde::Problem<'static>;

    traits!(Axis: Clone + Debug + PartialEq + Send + Sync);
    functions! { Axis:
        new(Vec<f64>) -> Result<Axis>; uniform(f64, f64, usize) -> Result<Axis>;
        geometric(f64, f64, usize) -> Result<Axis>; clustered(f64, f64, usize, f64, f64) -> Result<Axis>;
        nodes(&Axis) -> &[f64];
    }
    traits!(Affine: Copy + Debug + Default + PartialEq + Send + Sync);
    functions! { Affine: new(f64, f64) -> Affine; }
    traits!(Equation: Default + Debug + Send + Sync);
    functions! { Equation:
        new() -> Equation; diffusion(Equation, fn(f64) -> f64) -> Equation;
        drift(Equation, fn(f64) -> f64) -> Equation; decay(Equation, fn(f64) -> f64) -> Equation;
        source(Equation, fn(f64) -> f64) -> Equation; second_diffusion(Equation, fn(f64) -> f64) -> Equation;
        second_drift(Equation, fn(f64) -> f64) -> Equation;
        mixed(Equation, fn(f64) -> f64, fn(f64) -> f64) -> Equation;
    }
    traits!(Problem: Debug);
    functions! { Problem:
        new(Equation, Axis) -> Problem; second_axis(Problem, Axis) -> Problem;
        scheme(Problem, Scheme) -> Problem; payoff(Problem, fn(f64, f64) -> f64) -> Problem;
        lower_barrier(Problem, fn(f64, f64) -> f64) -> Problem;
        upper_barrier(Problem, fn(f64, f64) -> f64) -> Problem;
        lower_obstacle(Problem, fn(f64, f64, f64) -> f64) -> Problem;
        upper_obstacle(Problem, fn(f64, f64, f64) -> f64) -> Problem;
        lower_corner(Problem, fn(f64, f64) -> f64) -> Problem;
        upper_corner(Problem, fn(f64, f64) -> f64) -> Problem;
        jump(Problem, f64, fn(f64, f64, &dyn Fn(f64) -> f64) -> f64) -> Problem;
        solve(&Problem, f64, usize) -> Result<Solution>; steady_state(&Problem) -> Result<Solution>;
    }
    traits!(Side: Copy + Debug + Eq + Send + Sync);
    variants! { Side: Lower, Upper, }
    traits!(Solution: Clone + Debug + Send + Sync);
    functions! { Solution:
        x(&Solution) -> &[f64]; y(&Solution) -> &[f64]; values(&Solution) -> ArrayView2<'_, f64>;
        value(&Solution, f64, f64) -> Result<f64>; slope(&Solution, f64, f64) -> Result<f64>;
        curvature(&Solution, f64, f64) -> Result<f64>;
        free_boundaries(&Solution, Side, usize) -> Result<Vec<f64>>;
    }
    traits!(Scheme: Copy + Debug + Default + Eq + Serialize + DeserializeOwned + Send + Sync);
    variants! { Scheme: Adi, Unsplit, }
}

#[cfg(feature = "plot")]
mod plot {
    use convertible::plot::{Chart, Figure, Format, Kind};

    use super::*;

    functions! { Deal: plot(&Deal, Kind, &Settings) -> Result<Figure>; }
    traits!(Chart: Clone + Debug + Send + Sync);
    functions! { Chart:
        new(String, String) -> Chart; title(Chart, String) -> Chart;
        line(Chart, String, Vec<(f64, f64)>) -> Chart; guide(Chart, String, Vec<(f64, f64)>) -> Chart;
        points(Chart, String, Vec<(f64, f64)>) -> Chart; area(Chart, String, Vec<(f64, f64)>) -> Chart;
        logarithmic(Chart) -> Chart; x_range(Chart, RangeInclusive<f64>) -> Chart;
        y_range(Chart, RangeInclusive<f64>) -> Chart; rows(Chart, Vec<String>) -> Chart;
    }
    traits!(Kind: Copy + Debug + Default + Eq + Display + FromStr + Send + Sync);
    variants! { Kind: Surface, Boundaries, Profile, Greeks, Convergence, }
    functions! { Kind: all() -> _; }
    traits!(Figure: Clone + Debug + Send + Sync);
    functions! { Figure:
        new(String) -> Figure; title(Figure, String) -> Figure; subtitle(Figure, String) -> Figure;
        chart(Figure, Chart) -> Figure; save(&Figure, PathBuf) -> Result<()>;
        write(&Figure, Format, File) -> Result<()>;
    }
    traits!(Format: Copy + Debug + Eq + Send + Sync);
    variants! { Format: Png, Svg, }
    functions! { Format: from_path(PathBuf) -> Result<Format>; }
}

mod validation {
    use convertible::validation::{Check, Report};

    use super::*;

    traits!(Check: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { Check:
        name: String, reference: f64, value: Option<f64>, error: Option<f64>, tolerance: f64, passed: bool,
        order: Option<f64>, source: String, printed: Option<f64>, known_difference: Option<String>,
        failure: Option<String>,
    }
    traits!(Report: Clone + Debug + PartialEq + Serialize + Display + Send + Sync);
    fields! { Report: checks: Vec<Check>, }
    functions! { Report: passed(&Report) -> bool; markdown(&Report) -> String; }
}

mod coco {
    use convertible::closed_form::coco::{
        Coco, CocoClaims, CocoManipulation, CocoSwap, CocoValuation, Incentives, Issuer, Swap, Swaps,
    };

    use super::*;

    traits!(Issuer: Copy + Debug + PartialEq + Send + Sync);
    functions! { Issuer:
        new(f64, f64, f64, f64) -> Issuer; tax_rate(Issuer, f64) -> Issuer;
        bankruptcy_cost(Issuer, f64) -> Issuer; straight_coupon(Issuer, f64) -> Issuer;
    }
    traits!(CocoManipulation: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { CocoManipulation:
        new(Coco, f64, f64, f64, f64) -> CocoManipulation; solve(&CocoManipulation) -> Result<Incentives>;
    }
    traits!(Incentives: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { Incentives:
        feasible: bool, reason: Option<String>, equity_if_unconverted: f64, equity_if_converted: f64,
        equity_at_trigger: f64, two_equilibria: bool, holders_manipulate_above: f64,
        shareholders_manipulate_below: f64, shareholders_manipulate_today_below: f64,
    }
    traits!(CocoClaims: Copy + Debug + PartialEq + Serialize + Send + Sync);
    fields! { CocoClaims:
        firm_value: f64, equity: f64, straight_debt: f64, coco: f64, tax_benefits: f64, bankruptcy_costs: f64,
        guarantee_subsidy: f64,
    }
    traits!(CocoSwap: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { CocoSwap:
        new(Issuer, f64, f64) -> CocoSwap; new_issue(CocoSwap, f64) -> CocoSwap;
        exchange(CocoSwap, f64) -> CocoSwap; guaranteed(CocoSwap, f64) -> CocoSwap;
        solve(&CocoSwap) -> Result<Swaps>;
    }
    traits!(Swap: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { Swap:
        feasible: bool, reason: Option<String>, straight_coupon: f64, coco_coupon: f64,
        default_threshold: f64, lowest_trigger: f64, coco_value: Option<f64>, firm_value_change: Option<f64>,
        equity_change: Option<f64>, subsidy: Option<f64>, subsidy_change: Option<f64>,
    }
    traits!(Swaps: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { Swaps:
        feasible: bool, new_issue: Option<Swap>, exchange: Option<Swap>, guaranteed: Option<Swap>,
    }
    traits!(Coco: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    functions! { Coco:
        new(Issuer, f64, f64, f64) -> Coco; solve(&Coco) -> Result<CocoValuation>;
        claims_at(&Coco, f64) -> Result<CocoClaims>; committed_equity_at(&Coco, f64) -> Result<f64>;
    }
    traits!(CocoValuation: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { CocoValuation:
        feasible: bool, reason: Option<String>, default_threshold: f64, optimal_straight_coupon: f64,
        lowest_trigger: Option<f64>, claims: Option<CocoClaims>, equity_vega: Option<f64>,
    }
}

mod investment_timing {
    use convertible::closed_form::investment_timing::{
        Claims, Coupon, Dilution, Growth, InvestmentTiming, Order, Timing,
    };

    use super::*;

    traits!(Coupon: Copy + Debug + Eq + DeserializeOwned + Serialize + Send + Sync);
    variants! { Coupon: Convertible, Straight, }
    traits!(Dilution: Copy + Debug + Default + Eq + DeserializeOwned + Serialize + Send + Sync);
    variants! { Dilution: Paper, ShareCount, }
    traits!(Growth: Copy + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    fields! { Growth: multiple: f64, cost: f64, }
    traits!(InvestmentTiming: Copy + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    fields! { InvestmentTiming:
        ebit: f64, rate: f64, drift: f64, volatility: f64, bankruptcy_cost: f64, straight_coupon: f64,
        convertible_coupon: f64, conversion_per_coupon: f64, call_markup: Option<f64>, growth: Option<Growth>,
        order: Option<Order>, dilution: Dilution, first_best: Option<Coupon>,
    }
    functions! { InvestmentTiming:
        new(f64, f64, f64, f64) -> InvestmentTiming;
        bankruptcy_cost(InvestmentTiming, f64) -> InvestmentTiming;
        straight_coupon(InvestmentTiming, f64) -> InvestmentTiming;
        convertible(InvestmentTiming, f64, f64) -> InvestmentTiming;
        call_markup(InvestmentTiming, f64) -> InvestmentTiming;
        growth(InvestmentTiming, f64, f64) -> InvestmentTiming;
        order(InvestmentTiming, Order) -> InvestmentTiming;
        dilution(InvestmentTiming, Dilution) -> InvestmentTiming;
        first_best(InvestmentTiming, Coupon) -> InvestmentTiming; solve(&InvestmentTiming) -> Result<Timing>;
    }
    traits!(Order: Copy + Debug + Eq + DeserializeOwned + Serialize + Send + Sync);
    variants! { Order: InvestFirst, RetireFirst, }
    traits!(Claims: Copy + Debug + PartialEq + Serialize + Send + Sync);
    fields! { Claims: equity: f64, convertible: f64, straight_debt: f64, }
    traits!(Timing: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { Timing:
        feasible: bool, reason: Option<String>, order: Option<Order>, straight_coupon: f64,
        convertible_coupon: f64, default_threshold: Option<f64>, investment_threshold: Option<f64>,
        first_best_threshold: Option<f64>, default_threshold_after_investment: Option<f64>,
        conversion_threshold: Option<f64>, marginal_conversion_threshold: Option<f64>,
        call_threshold: Option<f64>, call_price: Option<f64>, shares_on_conversion: Option<f64>,
        claims: Claims,
    }
    functions! { Timing:
        claims_at(&Timing, f64) -> Result<Claims>; claims_on_investing(&Timing, f64) -> Result<Claims>;
    }
}

mod signalling {
    use convertible::closed_form::signalling::{
        ByType, Equilibrium, FirmType, Issue, Payoffs, PooledDesign, Security, Signalling, SignallingOutcome,
    };

    use super::*;

    traits!(Equilibrium: Copy + Debug + PartialEq + Serialize + Send + Sync);
    fields! { Equilibrium: proposition: u8, issues: ByType<Issue>, }
    traits!(Issue: Copy + Debug + PartialEq + Serialize + Send + Sync);
    fields! { Issue:
        security: Security, feasible: bool, face: Option<f64>, share_fraction: Option<f64>, cap: Option<f64>,
        dividend: Option<f64>, payoff: Option<f64>,
    }
    traits!(FirmType: Copy + Debug + Eq + Serialize + Send + Sync);
    variants! { FirmType: Good, Medium, Bad, }
    traits!(Security: Copy + Debug + Eq + Serialize + Send + Sync);
    variants! { Security: Debt, Equity, Convertible, Mandatory, }
    traits!(Signalling: Clone + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { Signalling:
        new([f64; 2], f64, f64, [f64; 2], f64, [f64; 3]) -> Signalling;
        deterioration(Signalling, f64) -> Signalling; marketing_cost(Signalling, f64) -> Signalling;
        max_exchange_ratio(Signalling, f64) -> Signalling; max_payout(Signalling, f64) -> Signalling;
        solve(&Signalling) -> Result<SignallingOutcome>;
        issue(&Signalling, FirmType, Security, &[FirmType]) -> Result<Issue>;
    }
    traits!(SignallingOutcome: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { SignallingOutcome:
        feasible: bool, violations: Vec<String>, regime_bounds: [f64; 5], equilibrium: Option<Equilibrium>,
        pooled_design: Option<PooledDesign>, firm_values: Option<ByType<f64>>,
        revealed_payoffs: Option<ByType<Payoffs>>, pooled_payoffs: Option<ByType<Payoffs>>,
        distress_cost_thresholds: Option<[f64; 17]>,
    }
    traits!(Payoffs: Copy + Debug + PartialEq + Serialize + Send + Sync);
    fields! { Payoffs:
        debt: Option<f64>, equity: Option<f64>, convertible: Option<f64>, mandatory: Option<f64>,
    }
    traits!(PooledDesign: Copy + Debug + PartialEq + Serialize + Send + Sync);
    fields! { PooledDesign:
        feasible: bool, exchange_ratio: Option<f64>, dividend: Option<f64>, cap: Option<f64>,
        payoff_good: Option<f64>,
    }
}

mod binomial {
    use convertible::closed_form::binomial::{Binomial, BinomialValue};

    use super::*;

    traits!(Binomial: Clone + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { Binomial:
        new(f64, f64, f64, f64, f64, f64, u32) -> Binomial; coupon(Binomial, f64) -> Binomial;
        coupons_escrowed(Binomial, bool) -> Binomial; solve(&Binomial) -> Result<BinomialValue>;
    }
    traits!(BinomialValue: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { BinomialValue:
        bond: f64, warrant: f64, convertible: f64, equity: f64, risky_assets: f64, up_probability: f64,
    }
}

mod callable {
    use convertible::closed_form::callable::{Callable, CallableValue};

    use super::*;

    traits!(Callable: Clone + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { Callable:
        new(f64, f64, f64, f64, f64, f64) -> Callable; call_accretion(Callable, f64) -> Callable;
        solve(&Callable) -> Result<CallableValue>;
    }
    traits!(CallableValue: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { CallableValue:
        convertible: f64, equity: f64, noncallable: f64, conversion_value: f64, call_price: f64,
        call_threshold: f64,
    }
}

mod catalog {
    use convertible::closed_form::catalog::{Model, Problem};

    use super::*;

    traits!(Model: Copy + Debug + Eq + Send + Sync);
    functions! { Model:
        name(&Model) -> &'static str; summary(&Model) -> &'static str; example(&Model) -> &'static str;
    }
    traits!(Problem: Debug);
    functions! { Problem: solve(&Problem) -> Result<Value>; }
}

mod default_barrier {
    use convertible::closed_form::default_barrier::{DefaultBarrier, DefaultBarrierValue};

    use super::*;

    traits!(DefaultBarrier: Clone + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { DefaultBarrier:
        new(f64, f64, f64, f64, f64, f64) -> DefaultBarrier;
        dividend_yield(DefaultBarrier, f64) -> DefaultBarrier;
        senior_principal(DefaultBarrier, f64) -> DefaultBarrier;
        solve(&DefaultBarrier) -> Result<DefaultBarrierValue>;
    }
    traits!(DefaultBarrierValue: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { DefaultBarrierValue:
        bond: f64, bond_without_barrier: f64, barrier: f64, barrier_probability: f64,
    }
}

mod discount_bond {
    use convertible::closed_form::discount_bond::{CirBond, DiscountBondValue, VasicekBond};

    use super::*;

    traits!(DiscountBondValue: Copy + Debug + PartialEq + Serialize + Send + Sync);
    fields! { DiscountBondValue: discount_factor: f64, zero_rate: f64, duration: f64, }
    traits!(VasicekBond: Clone + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { VasicekBond:
        new(f64, f64, f64, f64, f64) -> VasicekBond; risk_price(VasicekBond, f64) -> VasicekBond;
        solve(&VasicekBond) -> Result<DiscountBondValue>;
    }
    traits!(CirBond: Clone + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { CirBond:
        new(f64, f64, f64, f64, f64) -> CirBond; solve(&CirBond) -> Result<DiscountBondValue>;
    }
}

mod european {
    use convertible::closed_form::european::{European, EuropeanPayoff, EuropeanValue, Rank};

    use super::*;

    traits!(European: Clone + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { European:
        new(f64, f64, f64, f64, f64, f64) -> European; from_equity(f64, f64, f64, f64, f64, f64) -> European;
        coupons_pv(European, f64) -> European; other_debt(European, f64, f64, Rank) -> European;
        dividends(European, f64, u32) -> European; dividend_yield(European, f64) -> European;
        solve(&European) -> Result<EuropeanValue>; payoff(&European, f64) -> Result<EuropeanPayoff>;
    }
    traits!(Rank: Copy + Debug + Default + Eq + DeserializeOwned + Serialize + Send + Sync);
    variants! { Rank: Senior, Junior, }
    traits!(EuropeanValue: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { EuropeanValue:
        firm_value: f64, bond: f64, warrant: f64, convertible: f64, other_debt: f64, equity: f64,
        hedge_ratio: Option<f64>, conversion_threshold: Option<f64>,
        warrant_if_principal_riskless: Option<f64>, warrant_if_other_debt_riskless: Option<f64>,
    }
    traits!(EuropeanPayoff: Copy + Debug + PartialEq + Serialize + Send + Sync);
    fields! { EuropeanPayoff: bond: f64, warrant: f64, convertible: f64, other_debt: f64, equity: f64, }
}

mod european_vasicek {
    use convertible::closed_form::european_vasicek::{EuropeanVasicek, EuropeanVasicekValue, VasicekRates};

    use super::*;

    traits!(EuropeanVasicek: Clone + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { EuropeanVasicek:
        new(f64, f64, f64, f64, f64, VasicekRates) -> EuropeanVasicek;
        dividend_yield(EuropeanVasicek, f64) -> EuropeanVasicek;
        senior_principal(EuropeanVasicek, f64) -> EuropeanVasicek;
        solve(&EuropeanVasicek) -> Result<EuropeanVasicekValue>;
    }
    traits!(VasicekRates: Copy + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { VasicekRates:
        new(f64, f64, f64, f64) -> VasicekRates; risk_price(VasicekRates, f64) -> VasicekRates;
        correlation(VasicekRates, f64) -> VasicekRates;
    }
    traits!(EuropeanVasicekValue: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { EuropeanVasicekValue:
        bond: f64, warrant: f64, convertible: f64, senior_debt: f64, equity: f64, discount_factor: f64,
        forward_volatility: f64,
    }
}

mod mandatory {
    use convertible::closed_form::mandatory::{Mandatory, MandatoryValue, Security};

    use super::*;

    traits!(Mandatory: Clone + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { Mandatory:
        new(f64, f64, f64, f64, f64, f64) -> Mandatory; upper_price(Mandatory, f64) -> Mandatory;
        dividend_yield(Mandatory, f64) -> Mandatory; unit_dividend(Mandatory, f64, u32) -> Mandatory;
        solve(&Mandatory) -> Result<MandatoryValue>; conversion_ratio(&Mandatory, f64) -> Result<f64>;
        payoff(&Mandatory, f64) -> Result<f64>;
    }
    traits!(MandatoryValue: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { MandatoryValue:
        value: f64, maximum_ratio: f64, minimum_ratio: f64, shares: f64, short_calls: f64, long_calls: f64,
        delta: f64, payoff: f64, value_with_dividends: Option<f64>,
    }
    traits!(Security: Copy + Debug + PartialEq + Serialize + Send + Sync);
    fields! { Security:
        name: &'static str, issuer: &'static str, issue_price: f64, share_price: f64, par: f64,
        lower_price: f64, upper_price: Option<f64>, dividend_rate: f64,
    }
    functions! { Security: in_market(&Security, f64, f64, f64) -> Mandatory; }
}

mod multi_class {
    use convertible::closed_form::multi_class::{MultiClass, MultiClassPayoff, MultiClassValue};

    use super::*;

    traits!(MultiClass: Clone + Debug + PartialEq + DeserializeOwned + Serialize + Send + Sync);
    functions! { MultiClass:
        new(f64, f64, f64, f64, f64) -> MultiClass; class(MultiClass, f64, f64) -> MultiClass;
        solve(&MultiClass) -> Result<MultiClassValue>; payoff(&MultiClass, f64) -> Result<MultiClassPayoff>;
        effective_exercise_price(&MultiClass, usize, &[usize]) -> Result<f64>;
    }
    traits!(MultiClassValue: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { MultiClassValue:
        values: Vec<f64>, equity: f64, share_price: f64, conversion_thresholds: Vec<f64>,
        exercise_prices_alone: Vec<f64>, exercise_prices_together: Vec<f64>, conversion_order: Vec<usize>,
    }
    traits!(MultiClassPayoff: Clone + Debug + PartialEq + Serialize + Send + Sync);
    fields! { MultiClassPayoff: classes: Vec<f64>, equity: f64, }
}
