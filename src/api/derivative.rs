//! Formulas made from others by differentiation.

use super::Formula;
use crate::compile::{CompilationUnit, Derivation};
use crate::diagnostic::{Error, closest, quote};
use crate::tree::NodeId;
use crate::value::Scalar;

impl Formula {
    /// The exact derivative by the float input `name`, as a formula of the same inputs. A tuple is
    /// differentiated element by element, so the derivative of a [gradient](Self::gradient) is a row
    /// of the Hessian. A record is differentiated field by field. The input may be optional, and a slope is
    /// null just where its result is.
    ///
    /// It goes through definitions, lambdas, conditionals, `??`, lists, records and every smooth built-in.
    /// Comparisons and roundings count as flat, and at a kink one side's slope is taken. In the chain
    /// rule a zero factor wins over an infinite one, so `sqrt(k * t)` has slope 0 by `k` where `t` is 0.
    ///
    /// ```
    /// # use formulift::{Engine, Type};
    /// let cube = Engine::new().compile("x^3", &[("x", Type::F64)])?;
    /// assert_eq!(cube.derivative("x")?.eval_f64(&[2.0])?, 12.0);
    /// # Ok::<(), formulift::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such float input, or the result depends on it through something with no known
    /// derivative, such as a host function. The error points at that.
    pub fn derivative(&self, name: &str) -> Result<Self, Error> {
        let unit = &self.shared.unit;
        let Some((_, param)) = float_inputs(unit).find(|(input, _)| *input == name) else {
            let meant = closest(name, float_inputs(unit).map(|(input, _)| input));
            let help = meant.map_or(String::new(), |meant| format!("; did you mean {}?", quote(meant)));
            return Err(Error::usage(format!("the formula has no float input {}{help}", quote(name))));
        };
        Self::new(unit.then(Derivation::Partial(param)))
    }

    /// A formula that gives a tuple of the [derivatives](Self::derivative) by each float input, in
    /// order. They share their work, which for a formula without lists is a few times its own. Each is
    /// optional if the result is.
    ///
    /// ```
    /// # use formulift::{Engine, Type, Value};
    /// let area = Engine::new().compile("x * y^2", &[("x", Type::F64), ("y", Type::F64)])?;
    /// let slopes = area.gradient()?.eval(&[2.0.into(), 3.0.into()])?;
    /// assert_eq!(slopes, Value::Tuple(vec![9.0.into(), 12.0.into()]));
    /// # Ok::<(), formulift::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`derivative`](Self::derivative), and if the result is not one number.
    pub fn gradient(&self) -> Result<Self, Error> {
        let params: Vec<_> = float_inputs(&self.shared.unit).map(|(_, param)| param).collect();
        if params.is_empty() {
            return Err(Error::usage("the formula has no float input to differentiate by"));
        }
        Self::new(self.shared.unit.then(Derivation::Gradient(params)))
    }
}

/// The name and the node of each float input. The parameters of `main` are the first nodes.
fn float_inputs(unit: &CompilationUnit) -> impl Iterator<Item = (&str, NodeId)> {
    let mut next = 0;
    unit.inputs.iter().filter_map(move |input| {
        // The number of an optional comes after its flag.
        let param = NodeId(next + u32::from(input.shape.is_nullable()));
        next += input.shape.width() as u32;
        input.shape.plain().as_scalar().is_some_and(Scalar::is_float).then_some((input.name.as_str(), param))
    })
}
