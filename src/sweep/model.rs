//! A closed-form model's sweep.

use rayon::prelude::*;

use super::axis::{check_distinct, combinations, sizes};
use super::{Axis, Point, Sweep, Swept};
use crate::closed_form::catalog::{Model, leaves};
use crate::error::Result;
use crate::files::Document;

/// The usual number of values along one input, and along each of two.
const POINTS: [usize; 2] = [101, 21];

impl Model {
    /// All the model's results over one or two keys of its `input`, in parallel. Each axis needs a range.
    ///
    /// ```
    /// use convertible::closed_form::catalog;
    ///
    /// let model = catalog::find("european")?;
    /// let sweep = model.sweep(&model.example().parse()?, &["volatility=10%..60%".parse()?])?;
    /// assert_eq!(sweep.numbers("convertible")?.len(), 101);
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the axes are not valid, or no point can be solved, as with an unknown key.
    pub fn sweep(&self, input: &Document, axes: &[Axis]) -> Result<Sweep> {
        let swept = |(axis, size): (&Axis, usize)| {
            Swept::new(&axis.key, axis.stated(100.0).ok_or_else(|| axis.needs_range(""))?, size)
        };
        let inputs: Vec<Swept> = axes.iter().zip(sizes(axes, POINTS)?).map(swept).collect::<Result<_>>()?;
        check_distinct(&inputs)?;
        let solve = |values: Vec<f64>| -> Point {
            let mut input = input.clone();
            for (swept, value) in inputs.iter().zip(values) {
                input.set(&format!("{}={value}", swept.key).parse()?)?;
            }
            let results = self.read(input.deserializer())?.solve()?;
            Ok(leaves(&results).into_iter().map(|(name, value)| (name, value.clone())).collect())
        };
        let points = combinations(&inputs).into_par_iter().map(solve).collect();
        Ok(Sweep { subject: self.name().into(), ..Sweep::new(inputs, points)? })
    }
}
