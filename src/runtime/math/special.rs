//! Functions that the `libm` crate does not have.

use std::f64::consts::PI;

/// The derivative of order `n + 1` of `lgamma`.
pub(crate) fn polygamma(x: f64, n: f64) -> f64 {
    const BERNOULLI: [f64; 7] =
        [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0, 7.0 / 6.0];
    // The series is accurate from here up, and the recurrence leads there.
    let large = 20.0 + n;
    let sign = if libm::fmod(n, 2.0) == 0.0 { 1.0 } else { -1.0 };
    if !(0.0..=100.0).contains(&n) || (x <= 0.0 && x == libm::floor(x)) {
        return f64::NAN;
    }
    if x < 0.0 {
        let cotangent = 1.0 / libm::tan(PI * (x - libm::round(x)));
        return sign * polygamma(1.0 - x, n)
            - libm::pow(PI, n + 1.0) * cotangent_derivative(cotangent, n as usize);
    }
    let (mut x, mut sum) = (x, 0.0);
    while x < large {
        sum += libm::tgamma(n + 1.0) / libm::pow(x, n + 1.0);
        x += 1.0;
    }
    sum += if n == 0.0 { -libm::log(x) } else { libm::tgamma(n) / libm::pow(x, n) };
    sum += libm::tgamma(n + 1.0) / (2.0 * libm::pow(x, n + 1.0));
    for (order, bernoulli) in (1..).map(|k| f64::from(2 * k)).zip(BERNOULLI) {
        sum += bernoulli * libm::tgamma(order + n) / (libm::tgamma(order + 1.0) * libm::pow(x, order + n));
    }
    -sign * sum
}

/// The derivative of order `n`, at most 100, of the cotangent. It is a polynomial in the cotangent.
fn cotangent_derivative(cotangent: f64, n: usize) -> f64 {
    let mut coefficients = [0.0; 103];
    coefficients[1] = 1.0;
    for _ in 0..n {
        let old = std::mem::replace(&mut coefficients, [0.0; 103]);
        for power in 1..=n {
            coefficients[power - 1] -= power as f64 * old[power];
            coefficients[power + 1] -= power as f64 * old[power];
        }
    }
    coefficients[..n + 2].iter().rfold(0.0, |sum, coefficient| sum * cotangent + coefficient)
}
