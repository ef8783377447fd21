#!/usr/bin/env python3
"""Derives the constants of the maths kernels, and the reference values that test them.

Needs mpmath. It takes no arguments, and always writes the same two files.
"""

import math
import random
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from mpmath import mp, mpf

ROOT = Path(__file__).resolve().parent.parent
CONSTANTS = ROOT / "src/runtime/math/function/coefficients.rs"
REFERENCE = ROOT / "tests/math/reference.txt"

# The rows in the table of logarithms, and how far from its anchor a float can be, as a fraction.
ANCHORS = 128
ANCHOR_REACH = 0.0059

# The part of the exponent in `erfc` that is kept out of its polynomial, and so out of its rounding.
ERFC_SLOPE = 0.625

Curve = Callable[[mpf], mpf]
Arguments = tuple[float, ...]


def main() -> None:
    mp.prec = 300
    CONSTANTS.write_text("\n\n".join(constants()) + "\n", encoding="utf-8")
    REFERENCE.write_text("\n".join(reference()) + "\n", encoding="utf-8")


# Constants


def constants() -> Iterator[str]:
    """The items of the Rust file."""
    yield "//! Constants of the kernels. Do not edit: `scripts/coefficients.py` writes this file."
    yield "#![allow(clippy::approx_constant)]"
    yield "use super::pair::Pair;"

    short = "with a high part whose product with any exponent is exact"
    yield pair("LN_2", "`ln 2`", mp.ln(2))
    yield pair("LN_2_SHORT", f"`ln 2`, {short}", mp.ln(2), bits=42)
    yield pair("LOG10_2_SHORT", f"`log10 2`, {short}", mp.log10(2), bits=42)
    yield pair("LOG2_E", "`log2 e`", 1 / mp.ln(2))
    yield pair("LOG10_E", "`log10 e`", 1 / mp.ln(10))
    yield pair("HALF_PI", "`π/2`", mp.pi / 2)
    rest = mp.pi / 2 - sum(map(mpf, split(mp.pi / 2)))
    yield single("HALF_PI_REST", "What [`HALF_PI`] lacks", rest)
    yield pair("ROOT_HALF", "`√½`", mp.sqrt(0.5))
    yield single("ERFC_OF_ONE", "`erfc 1`", mp.erfc(1))
    yield single("ERFC_SLOPE", "The factor of `t` beside [`ERFC`]", ERFC_SLOPE)

    for series in all_series():
        yield series.rust()
    yield from anchors()


def split(value: mpf, bits: int = 53) -> tuple[float, float]:
    """A float of so many significant bits, and the float nearest to what it leaves."""
    with mp.workprec(bits):
        high = float(+value)
    return high, float(value - high)


def single(name: str, meaning: str, value: mpf) -> str:
    return f"/// {meaning}.\npub(super) const {name}: f64 = {float(value)!r};"


def pair(name: str, meaning: str, value: mpf, bits: int = 53) -> str:
    high, low = split(value, bits)
    return f"/// {meaning}.\npub(super) const {name}: Pair = Pair {{ high: {high!r}, low: {low!r} }};"


def anchors() -> Iterator[str]:
    """The table for the logarithm in `pow`, with a row for each run of mantissas.

    An inverse is a multiple of 2^-7 for m < 1 and of 2^-8 above, so `m * inverse - 1` is a
    multiple of 2^-60. Being less than 2^-7, it is then a float.
    """
    rows = []
    for index in range(ANCHORS):
        first, last = run_start(index), run_start(index + 1)
        grid = 2**7 if first < 1 else 2**8
        inverse = round(2 / (first + last) * grid) / grid
        assert max(abs(m * inverse - 1) for m in (first, last)) <= ANCHOR_REACH < 2**-7
        ln = -mp.ln(inverse)
        high = float(mp.nint(ln * 2**42) / 2**42)
        packed = to_bits(split(ln - high, bits=33)[0]) | to_bits(inverse) >> 44
        rows.append(f"    ({high!r}, {packed:#018x}),\n")
    yield (
        "/// Mantissas range from this, which is about `√½`, to twice this.\n"
        f"pub(super) const LEAST_MANTISSA: f64 = {run_start(0)!r};"
    )
    yield (
        "/// For each equal run of mantissas `m`, a nearby `c` for which `m/c - 1` is a float.\n"
        "///\n"
        "/// A row has the high part of `ln c`, which adds exactly to multiples of that of [`LN_2_SHORT`].\n"
        "/// Then come the top 44 bits of the low part and the top 20 of `1/c`. Their other bits are zero.\n"
        f"pub(super) const ANCHORS: &[(f64, u64); {ANCHORS}] = &[\n{''.join(rows)}];"
    )


def run_start(index: int) -> float:
    """The floats from about √½ to √2 are cut into equal runs, with 1 in the middle of one."""
    length = 2**52 // ANCHORS
    below_one = round((to_bits(1.0) - to_bits(math.sqrt(0.5))) / length)
    return from_bits(to_bits(1.0) + (index - below_one) * length - length // 2)


def to_bits(x: float) -> int:
    return int.from_bytes(struct.pack(">d", x), "big")


def from_bits(bits: int) -> float:
    return float(struct.unpack(">d", bits.to_bytes(8, "big"))[0])


@dataclass(frozen=True)
class Series:
    """The approximation `function(x) ≈ head(x) + x^power * P(x^step)` for `x` from `start` to `reach`.

    Without a `start` it holds from `-reach`. Errors are relative to the function, unless `weight` says
    what an error of one in the function makes of the relative error of the kernel's result.
    """

    name: str
    meaning: str
    function: Curve
    head: Curve
    power: int
    step: int
    terms: int
    reach: mpf
    start: mpf | None = None
    weight: Curve | None = None

    def rust(self) -> str:
        coefficients = self.fit()
        error = max(abs(self.error(x, coefficients)) for x in self.nodes(1000))
        span = "up" if self.start is None else f"from {float(self.start):.4f}"
        kind = "relative" if self.weight is None else "resulting"
        return (
            f"/// `{self.meaning}` {span} to {float(self.reach):.4f}, "
            f"with a {kind} error of 2^{float(mp.log(error, 2)):.1f}.\n"
            f"pub(super) const {self.name}: [f64; {self.terms}] = [\n"
            + "".join(f"    {coefficient!r},\n" for coefficient in coefficients)
            + "];"
        )

    def fit(self) -> list[float]:
        """The coefficients of P, by least squares on Chebyshev nodes, which is close to minimax.

        They are rounded one at a time, and the rest fitted again to make up for the rounding.
        """
        nodes = self.nodes(80)
        rows = [[self.term(x, n) * self.importance(x) for n in range(self.terms)] for x in nodes]
        fixed: list[float] = []
        for first in range(self.terms):
            basis = [row[first:] for row in rows]
            wanted = [-self.error(x, fixed) for x in nodes]
            fixed.append(float(mp.lu_solve(mp.matrix(basis), mp.matrix(wanted))[0]))
        return fixed

    def nodes(self, count: int) -> list[mpf]:
        """Chebyshev nodes. Those below zero add nothing for a function that is odd or even."""
        start = -self.reach if self.start is None else self.start
        middle, radius = (self.reach + start) / 2, (self.reach - start) / 2
        return [middle + radius * mp.cospi((n + mpf(0.5)) / (count * self.step)) for n in range(count)]

    def term(self, x: mpf, n: int) -> mpf:
        return x ** (self.power + n * self.step)

    def importance(self, x: mpf) -> mpf:
        return 1 / self.function(x) if self.weight is None else self.weight(x)

    def error(self, x: mpf, coefficients: list[float]) -> mpf:
        tail = sum(coefficient * self.term(x, n) for n, coefficient in enumerate(coefficients))
        return (self.head(x) + tail - self.function(x)) * self.importance(x)


def all_series() -> list[Series]:
    def ln(u: mpf) -> mpf:
        return 2 * mp.atanh(u / 2)

    def inverse_cbrt(x: mpf) -> mpf:
        return 1 / mp.cbrt(1 - x)

    # Reductions round, and so overshoot a little.
    slack = mpf("1.0001")
    exp_reach, trig_reach, half = slack * mp.ln(2) / 2, slack * mp.pi / 4, slack / 2
    ln_reach = 2 * mpf(1 - run_start(0)) / (1 + run_start(0))
    return [
        Series("EXP", "eˣ ≈ 1 + x + x² P(x)", mp.exp, lambda x: 1 + x, 2, 1, 10, exp_reach),
        Series("EXPM1", "eˣ - 1 ≈ x + x²/2 + x³ P(x)", mp.expm1, lambda x: x + x**2 / 2, 3, 1, 10, exp_reach),
        Series("LN", "2 atanh(x/2) ≈ x + x³ P(x²)", ln, lambda x: x, 3, 2, 7, ln_reach),
        Series("LN1P", "ln(1 + x) ≈ x - x²/2 + x³ P(x)", mp.log1p, lambda x: x - x**2 / 2, 3, 1, 6, ANCHOR_REACH),
        Series("SIN", "sin x ≈ x + x³ P(x²)", mp.sin, lambda x: x, 3, 2, 6, trig_reach),
        Series("COS", "cos x ≈ 1 - x²/2 + x⁴ P(x²)", mp.cos, lambda x: 1 - x**2 / 2, 4, 2, 6, trig_reach),
        Series("ASIN", "asin x ≈ x + x³ P(x²)", mp.asin, lambda x: x, 3, 2, 12, half),
        Series("ATAN", "atan x ≈ x + x³ P(x²)", mp.atan, lambda x: x, 3, 2, 12, half),
        Series("SINH", "sinh x ≈ x + x³ P(x²)", mp.sinh, lambda x: x, 3, 2, 5, exp_reach),
        Series("COSH", "cosh x ≈ 1 + x²/2 + x⁴ P(x²)", mp.cosh, lambda x: 1 + x**2 / 2, 4, 2, 4, exp_reach),
        Series("INVERSE_CBRT", "1 / ∛(1 - x) ≈ 1 + x P(x)", inverse_cbrt, lambda x: 1, 1, 1, 6, mpf("0.105")),
        *error_function_series(),
    ]


def error_function_series() -> list[Series]:
    def decay(x: mpf) -> mpf:
        return mp.ln(mp.erfc(1 + x) / float(mp.erfc(1)))

    def correction(t: mpf) -> mpf:
        z = 4 / (1 + t) - 2
        return (z + 2) * mp.exp(z**2 - ERFC_SLOPE * t) * mp.erfc(z)

    return [
        Series("ERF", "erf x ≈ x - x³/4 + x P(x²)", mp.erf, lambda x: x - x**3 / 4, 1, 2, 13, mpf(1)),
        Series(
            "ERF_TAIL", "ln(erfc(1 + x) / erfc 1) ≈ x P(x)", decay, lambda x: 0, 1, 1, 18, mpf(5),
            start=mpf(0), weight=lambda x: mp.erfc(1 + x) / mp.erf(1 + x),
        ),
        Series(
            "ERFC", "(z + 2) exp(z² - ⅝ t) erfc z ≈ 1 + P(t), t = (2 - z) / (2 + z)", correction,
            lambda t: 1, 0, 1, 27, mpf(1), start=mpf("-0.8635"),
        ),
    ]


# Reference values


def reference() -> Iterator[str]:
    """The lines of the fixture."""
    yield "# Do not edit: scripts/coefficients.py writes this file."
    yield "# Under each call: the bits of its arguments, the bits of the nearest float to the result,"
    yield "# and how far the true result lies above that float, in ULPs."
    for call, function, points in all_samples(random.Random(1)):
        yield f"= {call}"
        for arguments in points:
            exact = function(*map(mpf, arguments))
            nearest = float(exact)
            if math.isfinite(nearest):
                ulp = mp.ldexp(1, max(mp.frexp(exact)[1] - 53, -1074))
                floats = " ".join(format(to_bits(x), "016x") for x in (*arguments, nearest))
                yield f"{floats} {float((exact - nearest) / ulp):.3f}"


def near_right_angles() -> Iterator[float]:
    """For floats of many sizes, one that continued fractions put very near a multiple of π/2."""
    for exponent in [*range(1, 44), *range(44, 1024, 49)]:
        with mp.workprec(1400):
            rest = mp.frac(mp.ldexp(2 / mp.pi, exponent - 53))
            previous, best = 0, 1
            while (following := int(1 / rest) * best + previous) < 2**53:
                previous, best, rest = best, following, mp.frac(1 / rest)
        yield math.ldexp(best, exponent - 53)


def all_samples(rng: random.Random) -> list[tuple[str, Callable[..., mpf], list[Arguments]]]:
    """Each call, its true value, and arguments from its whole range and from its hard regions."""

    def uniform(low: float, high: float, count: int = 50) -> list[float]:
        return [rng.uniform(low, high) for _ in range(count)]

    def sizes(low: int, high: int, count: int = 50) -> list[float]:
        return [math.ldexp(rng.uniform(1, 2), rng.randrange(low, high)) for _ in range(count)]

    def signed(xs: list[float]) -> list[float]:
        return [rng.choice([x, -x]) for x in xs]

    def around(*centres: float) -> list[float]:
        return [centre * (1 + offset) for centre in centres for offset in signed(sizes(-53, -3, 25))]

    def unary(xs: list[float]) -> list[Arguments]:
        return [(x,) for x in xs]

    def everything() -> list[float]:
        return sizes(-1074, 1024) + sizes(-1074, -1022, 10) + sizes(1020, 1024, 5)

    half_ln_2, root_2, eighth_turn = math.log(2) / 2, math.sqrt(2), math.pi / 4
    exponents = uniform(-746, 710, 100) + uniform(-746, -707) + uniform(707, 710, 20) + uniform(-3, 3)
    exponents += signed(sizes(-60, 0) + around(half_ln_2, 3 * half_ln_2))
    positive = everything() + uniform(0.5, 2, 100) + uniform(0, 100) + around(1, root_2, 1 / root_2)
    angles = everything() + uniform(0, 7, 100) + sizes(-30, 40) + around(eighth_turn, 3 * eighth_turn, 2**36)
    angles = signed(angles + list(near_right_angles()))
    sines = signed(uniform(0, 1, 150) + sizes(-1074, 0, 20) + around(0.5) + [1 - x for x in sizes(-53, -2)])
    slopes = signed(everything() + uniform(0, 4, 100) + sizes(-30, 60) + around(0.5, 1, 2))
    hyperbolic = signed(everything() + uniform(0, 1, 100) + uniform(0, 21) + around(half_ln_2 / 2) + sizes(-30, 0))

    bases = [x for x in positive if x != 1]
    powers: list[Arguments] = [(x, rng.uniform(-746, 710) / math.log(x)) for x in bases]
    powers += zip(uniform(0, 10, 100), uniform(-10, 10, 100))
    powers += [(x, float(rng.randint(-200, 200))) for x in uniform(-30, 0)]
    points: list[Arguments] = [(x * slope, x) for slope in slopes for x in signed(sizes(-5, 5, 1))]
    points += [(x * rng.uniform(-1, 1), x) for x in signed(everything())]
    points += zip(signed(everything()), signed(everything()))
    return [
        ("exp(x)", mp.exp, unary(exponents)),
        ("ln(x)", mp.ln, unary(positive)),
        ("log2(x)", lambda x: mp.log(x, 2), unary(positive)),
        ("log10(x)", mp.log10, unary(positive)),
        ("log(x, y)", mp.log, list(zip(positive, rng.sample(bases, len(bases))))),
        ("x ^ y", mp.power, powers),
        ("sin(x)", mp.sin, unary(angles)),
        ("cos(x)", mp.cos, unary(angles)),
        ("tan(x)", mp.tan, unary(angles)),
        ("asin(x)", mp.asin, unary(sines)),
        ("acos(x)", mp.acos, unary(sines)),
        ("atan(x)", mp.atan, unary(slopes)),
        ("atan2(x, y)", mp.atan2, [(y, x) for y, x in points if y != 0]),
        ("tanh(x)", mp.tanh, unary(hyperbolic)),
        ("exp2(x)", lambda x: 2**x, unary(uniform(-1076, 1024) + uniform(-1076, -1020, 30) + uniform(-3, 3))),
        ("expm1(x)", mp.expm1, unary(exponents + uniform(-42, 42))),
        ("log1p(x)", mp.log1p, unary(everything() + sines + around(root_2 - 1, 1 / root_2 - 1, 2**53))),
        ("cbrt(x)", lambda x: mp.sign(x) * mp.cbrt(abs(x)), unary(signed(everything() + uniform(0, 64)))),
        ("hypot(x, y)", mp.hypot, points[::2]),
        ("sinh(x)", mp.sinh, unary(exponents + uniform(-21, 21) + uniform(709, 711, 20))),
        ("cosh(x)", mp.cosh, unary(exponents + uniform(-21, 21) + uniform(709, 711, 20))),
        ("asinh(x)", mp.asinh, unary(slopes)),
        ("acosh(x)", mp.acosh, unary([1 + x for x in sizes(-52, 2, 100) + uniform(0, 3) + sizes(0, 1024)])),
        ("atanh(x)", mp.atanh, unary(sines)),
        ("erf(x)", mp.erf, unary(signed(sizes(-1074, 3) + uniform(0, 2, 100) + uniform(0, 7) + around(1)))),
        ("erfc(x)", mp.erfc, unary(uniform(-7, 7, 100) + uniform(0, 28) + uniform(26, 28, 30) + sizes(-60, 0))),
        ("ncdf(x)", mp.ncdf, unary(uniform(-9, 9, 100) + uniform(-39, 0) + uniform(-39, -37, 30) + sizes(-60, 0))),
    ]


if __name__ == "__main__":
    main()
