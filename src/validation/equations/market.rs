//! A lognormal asset and a short rate, as an equation on its axes.

use crate::error::Result;
use crate::pde::{Affine, Axis, Equation, Problem, Solution};
use crate::validation::case::Numbers;

/// How many standard deviations an axis reaches.
const REACH: f64 = 6.0;

/// dr = [reversion (mean − r) − risk_price s(r)] dt + s(r) dz, with s(r) = volatility · r^power.
#[derive(Clone, Copy)]
pub(super) struct ShortRate {
    pub today: f64,
    mean: f64,
    reversion: f64,
    volatility: f64,
    risk_price: f64,
    power: f64,
}

impl ShortRate {
    pub fn new(keys: &Numbers, power: f64) -> Self {
        let [today, mean, reversion, volatility, risk_price] =
            keys.get(["rate", "mean", "reversion", "volatility", "risk_price"]);
        Self { today, mean, reversion, volatility, risk_price, power }
    }

    /// A rate that stays where it is, while those on the other lines drift towards it.
    fn still(today: f64) -> Self {
        Self { today, mean: today, reversion: 0.3, volatility: 0.0, risk_price: 0.0, power: 0.0 }
    }

    fn noise(self, rate: f64) -> f64 {
        self.volatility * rate.powf(self.power)
    }

    /// Makes the rate the second factor of `equation`, and discounts at it.
    pub fn discounting(self, equation: Equation<'_>) -> Equation<'_> {
        equation
            .decay(|_| Affine::new(0.0, 1.0))
            .second_diffusion(move |rate| 0.5 * self.noise(rate).powi(2))
            .second_drift(move |rate| {
                self.reversion * (self.mean - rate) - self.risk_price * self.noise(rate)
            })
    }

    pub fn axis(self, cells: usize) -> Result<Axis> {
        let deviation = (self.noise(self.mean) / (2.0 * self.reversion).sqrt()).max(0.005);
        let reach = REACH * deviation + (self.mean - self.today).abs();
        if self.power == 0.0 {
            Axis::uniform(self.today - reach, self.today + reach, cells + 1)
        } else {
            // Such a rate stays positive, and has a heavier tail.
            Axis::clustered(0.0, self.today + 3.0 * reach, cells + 1, 0.0, self.mean)
        }
    }
}

pub(super) struct Market {
    pub spot: f64,
    pub maturity: f64,
    volatility: f64,
    dividend_yield: f64,
    rate: ShortRate,
    correlation: f64,
    /// Cells of the asset, cells of the rate (none for one factor), and steps.
    size: [usize; 3],
}

impl Market {
    /// The rate is Vasicek's if the input has a table `rates`, and otherwise constant.
    pub fn new(input: &Numbers, spot: f64, size: [usize; 3]) -> Self {
        let [flat, volatility, dividend_yield, maturity, correlation] =
            input.get(["rate", "volatility", "dividend_yield", "maturity", "rates.correlation"]);
        let rates = input.0.get("rates").cloned().map(Numbers);
        let rate = rates.map_or(ShortRate::still(flat), |keys| ShortRate::new(&keys, 0.0));
        Self { spot, maturity, volatility, dividend_yield, rate, correlation, size }
    }

    /// A claim on the asset, whose axis starts at `barrier` if there is one.
    pub fn claim<'a>(&self, barrier: Option<f64>) -> Result<Problem<'a>> {
        let Self { spot, volatility, dividend_yield, rate, correlation, size: [cells, rates, _], .. } = *self;
        let reach = (REACH * volatility * self.maturity.sqrt()).exp();
        let axis = Axis::geometric(barrier.unwrap_or(spot / reach), spot * reach, cells + 1)?;
        if rates == 0 {
            return Ok(Problem::new(lognormal(rate.today, rate.today - dividend_yield, volatility), axis));
        }
        let equation = rate
            .discounting(lognormal(0.0, 0.0, volatility))
            .drift(move |x| Affine::new(-dividend_yield * x, x))
            .mixed(move |x| correlation * volatility * x, move |y| rate.noise(y));
        Ok(Problem::new(equation, axis).second_axis(rate.axis(rates)?))
    }

    pub fn solve(&self, problem: &Problem<'_>) -> Result<Solution> {
        problem.solve(self.maturity, self.size[2])
    }

    /// The value and the slope at today's asset and rate.
    pub fn today(&self, solution: &Solution) -> Result<(f64, f64)> {
        Ok((solution.value(self.spot, self.rate.today)?, solution.slope(self.spot, self.rate.today)?))
    }
}

/// The equation of a claim on a lognormal factor, at a constant rate.
pub(super) fn lognormal<'a>(rate: f64, drift: f64, volatility: f64) -> Equation<'a> {
    Equation::new()
        .diffusion(move |x| 0.5 * (volatility * x).powi(2))
        .drift(move |x| drift * x)
        .decay(move |_| rate)
}
