//! Today's riskless discount curve.

use super::{Dynamics, ShortRate};

/// Steps along the CIR rate's path, which has no formula once risk has a price.
const PATH_STEPS: u16 = 200;

impl ShortRate {
    pub fn is_stochastic(&self) -> bool {
        self.dynamics != Dynamics::Flat
    }

    /// What a sure payment of one at `time` is worth today.
    ///
    /// It is exact for flat rates, Hull–White, Vasicek, and CIR without a price of risk. Brennan–Schwartz
    /// is discounted along its mean path, and a price of risk moves CIR as it moves that path.
    pub fn discount(&self, time: f64) -> f64 {
        (-self.integral(time)).exp()
    }

    /// The forward rate's integral from today to `time`.
    pub(crate) fn integral(&self, time: f64) -> f64 {
        let Self { rate, mean, reversion, volatility, risk_price, .. } = *self;
        let own = match self.dynamics {
            Dynamics::Flat | Dynamics::HullWhite => {
                mean_forward(&self.curve, 0.0, time).unwrap_or(rate) * time
            }
            Dynamics::Vasicek => {
                let pull = reversion * (mean - rate) - risk_price * volatility;
                rate * time + pull * twice_decayed(reversion, time)
                    - 0.5 * volatility.powi(2) * squared_decay(reversion, time)
            }
            Dynamics::BrennanSchwartz => {
                let speed = reversion + risk_price * volatility;
                rate * time + (reversion * mean - speed * rate) * twice_decayed(speed, time)
            }
            Dynamics::Cir if risk_price == 0.0 => self.cir(time),
            Dynamics::Cir => self.cir(time) + self.cir_path(risk_price, time) - self.cir_path(0.0, time),
        };
        own + (self.parallel_shift + mean_forward(&self.shifts, 0.0, time).unwrap_or(0.0)) * time
    }

    /// Cox, Ingersoll and Ross (1985), equation 23, arranged so that a small volatility loses no digits.
    fn cir(&self, time: f64) -> f64 {
        let Self { rate, mean, reversion, volatility, .. } = *self;
        let gamma = reversion.hypot(std::f64::consts::SQRT_2 * volatility);
        if gamma == 0.0 {
            return rate * time;
        }
        let decayed = decayed(gamma, time);
        let bend = volatility.powi(2) * decayed / (gamma + reversion);
        let stretch = if bend == 0.0 { 1.0 } else { -(-bend).ln_1p() / bend };
        let long_rate = 2.0 * reversion * mean / (gamma + reversion);
        rate * decayed / (1.0 - bend) + long_rate * (time - decayed * stretch)
    }

    /// The integral of the CIR rate without its noise. Each step is implicit, and so stays positive.
    fn cir_path(&self, risk_price: f64, time: f64) -> f64 {
        let step = time / f64::from(PATH_STEPS);
        let (a, b) = (1.0 + step * self.reversion, 0.5 * step * risk_price * self.volatility);
        let (mut rate, mut sum) = (self.rate, 0.0);
        for _ in 0..PATH_STEPS {
            let root = ((b * b + a * (rate + step * self.reversion * self.mean)).sqrt() - b) / a;
            sum += 0.5 * step * (rate + root * root);
            rate = root * root;
        }
        sum
    }
}

/// The mean forward rate from `start` to `end` on a `curve` of `(time, zero rate)` points, unless it has none.
pub(crate) fn mean_forward(curve: &[(f64, f64)], start: f64, end: f64) -> Option<f64> {
    let last = curve.len().checked_sub(1)?;
    // The piece that holds a time, its forward rate, and the integral of the rate up to that time.
    let piece = |time: f64| {
        let index = curve.partition_point(|point| point.0 < time).min(last);
        let (from, to) = (index.checked_sub(1).map_or((0.0, 0.0), |before| curve[before]), curve[index]);
        let rate = (to.0 * to.1 - from.0 * from.1) / (to.0 - from.0);
        (index, rate, from.0 * from.1 + rate * (time - from.0))
    };
    let (first, last) = (piece(start), piece(end));
    Some(if first.0 == last.0 { last.1 } else { (last.2 - first.2) / (end - start) })
}

/// B(time) = (1 − e^(−speed · time)) / speed.
pub(crate) fn decayed(speed: f64, time: f64) -> f64 {
    if speed * time == 0.0 { time } else { -(-speed * time).exp_m1() / speed }
}

/// The integral of B up to `time`.
fn twice_decayed(speed: f64, time: f64) -> f64 {
    let x = speed * time;
    if x.abs() < 1e-3 {
        return time * time * (0.5 - x / 6.0 + x * x / 24.0);
    }
    (time - decayed(speed, time)) / speed
}

/// The integral of B² up to `time`.
fn squared_decay(speed: f64, time: f64) -> f64 {
    let x = speed * time;
    if x.abs() < 1e-3 {
        return time.powi(3) * (1.0 / 3.0 - x / 4.0 + 7.0 * x * x / 60.0);
    }
    (twice_decayed(speed, time) - 0.5 * decayed(speed, time).powi(2)) / speed
}
