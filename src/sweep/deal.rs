//! A deal's sweep.

use rayon::prelude::*;

use super::axis::{check_distinct, combinations, sizes};
use super::{Axis, Sweep, Swept, choose};
use crate::deal::Deal;
use crate::deal::input::{Input, Reading};
use crate::error::{Error, InputError, Result};
use crate::files::text::same_name;
use crate::pricing::{ImpliedInput, Measure, Settings};

/// The usual number of values along one input, and along each of two.
const POINTS: [usize; 2] = [21, 11];

/// The most share prices that one thread takes at once, to share their solves. It does not follow the number of
/// threads, so that the digits do not either.
const SHARED: usize = 7;

impl Deal {
    /// One `result` over one or two inputs, in parallel.
    ///
    /// An axis's key is any [`ImpliedInput`]. The share's price moves as it does in a scenario, with the past held still.
    /// The `result` is a number's name in the JSON of a [`Valuation`](crate::Valuation), such as `clean_price`,
    /// `yield_to_put`, `greeks.delta` or `outcomes.called`, or the last part of one; `price` is the clean price.
    ///
    /// # Errors
    /// If an axis, the result or the settings are not valid, or no point can be priced.
    pub fn sweep(&self, axes: &[Axis], result: &str, settings: &Settings) -> Result<Sweep> {
        settings.check()?;
        let (measures, result) =
            (Measure::all(), if same_name(result, "price") { "clean_price" } else { result });
        let measure = &measures[choose(result, measures.iter().map(|measure| &*measure.name).collect())?];
        let (mut moved, mut inputs, mut own) = (Vec::new(), Vec::new(), Vec::new());
        for (axis, size) in axes.iter().zip(sizes(axes, POINTS)?) {
            let (input, reading) = self.input_of(axis)?;
            let swept = Swept::new(reading.key, range(axis, input, &reading)?, size)?;
            own.push(
                reading.value.filter(|value| (swept.values[0]..=swept.values[size - 1]).contains(value)),
            );
            moved.push(input);
            inputs.push(swept);
        }
        check_distinct(&inputs)?;

        let own: Option<Vec<f64>> = own.into_iter().collect();
        let (values, today) = rayon::join(
            || self.measure_at(&moved, &combinations(&inputs), measure, settings),
            || own.and_then(|own| Some((own, measure.of_each(&[self], settings).pop()?.ok()?))),
        );
        let points =
            values.into_iter().map(|value| Ok(vec![(measure.name.clone(), value?.into())])).collect();
        let subject = self.name().unwrap_or_default().into();
        Ok(Sweep { subject, unit: measure.unit, today, ..Sweep::new(inputs, points)? })
    }

    fn input_of(&self, axis: &Axis) -> Result<(Input, Reading)> {
        let named: ImpliedInput = axis.key.parse().map_err(|error| match error {
            Error::Input(error) => InputError { key: "the input to sweep".into(), ..error }.into(),
            other => other,
        })?;
        let (reading, of_share) = (named.input().read(self)?, Input::SharePrice.read(self)?);
        Ok((if reading.key == of_share.key { Input::SharePrice } else { named.input() }, reading))
    }

    /// The `measure` at each of some `points`, which give the `inputs` their values.
    fn measure_at(
        &self,
        inputs: &[Input],
        points: &[Vec<f64>],
        measure: &Measure,
        settings: &Settings,
    ) -> Vec<Result<f64>> {
        let moves = |point: usize| inputs.iter().copied().zip(points[point].iter().copied());
        let but_share = |point: usize| moves(point).filter(|own| own.0 != Input::SharePrice);
        let values = |point: usize| Vec::from_iter(but_share(point).map(|own| own.1));
        let mut order = Vec::from_iter(0..points.len());
        order.sort_by(|&a, &b| values(a).partial_cmp(&values(b)).unwrap_or(std::cmp::Ordering::Equal));
        let families =
            order.chunk_by(|&a, &b| values(a) == values(b)).flat_map(|family| family.chunks(SHARED));

        let measure_family = |family: &[usize]| {
            let (mut found, mut places, mut deals) = (Vec::new(), Vec::new(), Vec::new());
            for &point in family {
                let mut all = but_share(point).chain(moves(point).filter(|own| own.0 == Input::SharePrice));
                match all.try_fold(self.clone(), |deal, (input, value)| input.set(&deal, value)) {
                    Ok(deal) => {
                        places.push(point);
                        deals.push(deal);
                    }
                    Err(error) => found.push((point, Err(error))),
                }
            }
            found.extend(places.into_iter().zip(measure.of_each(&Vec::from_iter(&deals), settings)));
            found
        };
        let mut found: Vec<_> =
            Vec::from_iter(families).into_par_iter().flat_map_iter(measure_family).collect();
        found.sort_by_key(|each| each.0);
        found.into_iter().map(|each| each.1).collect()
    }
}

/// The stated range. Otherwise it reaches half of today's value each way, or a fifth for a price or a trigger, or from
/// zero a tenth of all that the key allows.
fn range(axis: &Axis, input: Input, reading: &Reading) -> Result<[f64; 2]> {
    let in_points =
        matches!(input, Input::Key(key) if key.unit().is_some_and(|unit| unit.is_percent_of_face()));
    if let Some(stated) = axis.stated(if in_points { 1.0 } else { 100.0 }) {
        return Ok(stated);
    }
    let (least, most) = reading.range.clone().into_inner();
    let (today, reach) = match reading.value {
        None => return Err(axis.needs_range(", since the deal does not state that key")),
        Some(0.0) if most - least > 10.0 => return Err(axis.needs_range(", since it is zero in the deal")),
        Some(0.0) => (0.0, 0.1 * (most - least).ceil()),
        Some(today) => (today, today.abs() * if in_points { 0.2 } else { 0.5 }),
    };
    Ok([(today - reach).max(least), (today + reach).min(most)])
}
