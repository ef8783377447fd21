//! What the expressions of a Standard program look like.
//!
//! In a form, `F`, `I` and `B` stand for an expression of that kind, and `N` for one of any. `V` is an
//! integer that is not made of literals alone: those could grow into a float. `K` is a small literal.
//! `T` is text, `P` a tuple, and `L`, `M` and `W` are lists of floats, integers and texts. `{FI:B}` is a
//! lambda from a float and an integer to a `bool`. `C` is a constant list of numbers and `D` one of texts, of any
//! length. `S` is a literal text of up to about 40 bytes.
//!
//! `X`, `Y`, `Z` and `U` are a float, an integer, a `bool` and a text that may be null. `G` is a list of `Y`s, and
//! `J` an `M` that may be null. `R` is a record, `O` one that may be null, and `Q` a list of them. `H` is a map of
//! integers, and `A` a text that is often one of its keys. `«` and `»` are a record's curly brackets.

#[rustfmt::skip]
pub const FLOAT_ARITHMETIC: &[&str] = &[
    "F + N", "N + F", "F - N", "N - F", "F * N", "N * F", "N / N", "-F", "+F", "F²", "F³", "F ^ K", "N ^ -(1 + K)",
    "√N", "B ? F : F", "if(B, F, I)", "B ? I : F", "abs(F)", "sign(F)", "min(F, N)", "max(N, F, N)",
    "clamp(F, N, N)", "floor(F)", "ceil(F)", "trunc(F)", "round(F)", "frac(N)", "fma(N, N, N)", "float(N)",
    "sum(F, N, N)", "product(N, F)", "mean(N, N)", "degrees(N)", "radians(N)",
    "copysign(1.5, F)", "copysign(N, N)",
];

#[rustfmt::skip]
pub const FLOAT_FUNCTIONS: &[&str] = &[
    "F % N", "N % F", "N ^ F", "pow(N, V)", "F ^ 17", "div(F, N)", "mod(N, F)", "round(F, K - 2)", "cbrt(N)",
    "root(N, N)", "hypot(N, N)", "exp(N)", "exp2(N)", "expm1(N)", "ln(N)", "log(N)", "log(N, N)", "log2(N)",
    "log10(N)", "log1p(N)", "sin(N)", "cos(N)", "tan(N)", "sec(N)", "csc(N)", "cot(N)", "asin(N)", "acos(N)",
    "atan(N)", "atan2(N, N)", "sinh(N)", "cosh(N)", "tanh(N)", "asinh(N)", "acosh(N)", "atanh(N)", "sinc(N)",
    "erf(N)", "erfc(N)", "ncdf(N)", "gamma(N)", "lgamma(N)", "factorial(N)", "floor(F, K - 2)", "ceil(F, K)",
    "trunc(F, I)", "N ^ 2.0", "N ^ 0.5", "round_even(F)", "round_even(F, K - 2)", "lerp(N, N, F)",
    "variance(N, N)", "stddev(N, N, N)", "F.abs().sqrt()", "F.max(N)",
];

#[rustfmt::skip]
pub const INTEGER_FORMS: &[&str] = &[
    "V + I", "I + V", "V - I", "I - V", "V * I", "I * V", "B + B", "I * B", "I % I", "-V", "V²", "V ^ K",
    "B ? I : I", "if(B, I, I)", "abs(V)", "sign(I)", "min(I, I)", "max(I, I, I)", "clamp(I, I, I)", "floor(I)",
    "round(I, -K)", "div(V, I)", "mod(I, I)", "sum(V, I, B)", "int(N)", "bit_and(I, I)", "bit_or(I, I)",
    "bit_xor(I, I)", "bit_not(I)", "shl(I, I)", "shr(I, I)", "shl(I, K)", "shr(I, bit_and(I, 63))",
    "floor(I, -K)", "ceil(I, I)", "trunc(I, K - 2)", "round(I, I)", "round_even(I, -K)", "gcd(I, I)",
    "lcm(I, I)", "comb(K + 3, K)", "comb(I, K)", "V.clamp(I, I)",
];

#[rustfmt::skip]
pub const BOOL_FORMS: &[&str] = &[
    "N < N", "N <= N", "N > N", "N >= N", "N == N", "N != N", "N < N <= N", "N >= N > N > N", "N == N == N",
    "B && B", "B || B", "!B", "not B", "B ? B : B", "is_nan(N)", "is_inf(N)", "is_finite(N)",
    "N in C", "I in C", "contains(C, N)", "let c = C; (N in c) != (N in c)", "N not in C", "N in (F, I)",
    "I not in (K,K, I)", "N in (-K)",
];

#[rustfmt::skip]
pub const FLOATS_OF_COMPOUNDS: &[&str] = &[
    "sum(L)", "product(L)", "min(L)", "max(L)", "mean(L)", "mean(M)", "median(L)", "median(M)",
    "median(N, N, N)", "L[0]", "(L ++ [F, F])[B]", "let l = L; dot(l, l)", "dot([F, F], [I, I])",
    "reduce(L, F, {FF:F})", "reduce(W, F, {FT:F})", "sum(map(filter(L, {F:B}), {F:F}))", "{FT:F}(F, T)",
    "let f = {F:F}; f(f(F))", "(g => g(F))({F:F})", "variance(L ++ [F])", "stddev(M ++ [I])",
    "interp(N, [-1, K, 7.5], [F, I, F])", "let l = L; interp(N, sort(l), l)", "float(' ' ++ text(N))",
    "L.filter({F:B}).map({F:F}).sum()", "float(exact(I) / 3)",
];

#[rustfmt::skip]
pub const INTEGERS_OF_COMPOUNDS: &[&str] = &[
    "len(T)", "len(L)", "len(W)", "len(filter(M, {I:B}))", "len(map(M, {I:L}))", "sum(M)", "product(M)",
    "max(M)", "M[0]", "M[I]", "P.0", "count(L, {F:B})", "count(W, {T:B})", "reduce(M, I, {II:I})",
    "let m = M; dot(m, m)", "{L:I}(L)", "int(text(I))", "len(zip(L, W))", "len(unique([P, P]))",
    "M.count({I:B})",
];

#[rustfmt::skip]
pub const BOOLS_OF_COMPOUNDS: &[&str] = &[
    "T == T", "T != T", "T < T <= T", "T >= T", "T in T", "T in W", "N in L", "I in M", "L == L", "M != L",
    "W == W", "P == P", "starts_with(T, T)", "ends_with(T, T)", "any(L, {F:B})", "all(M, {I:B})",
    "matches(T, T)", "matches(T, '^a|b$')", "matches(T, r'(?i)\\bé')",
    "any(map(W, {T:B}))", "sort([B, B])[0]", "T in D", "S in D", "T == S", "S != T", "starts_with(T, S)",
    "starts_with(S ++ T, S)", "ends_with(T ++ S, S)", "contains(T ++ S ++ T, S)", "any(W, w => w in D)",
    "T not in T", "T not in W", "N not in L", "T in (S)", "T not in (T, S)", "P in (P, P)",
];

#[rustfmt::skip]
pub const TEXT_FORMS: &[&str] = &[
    "extract(T, '(a+|ß).') ?? T", "extract(T, T) ?? T", "replace_regex(T, '(a)|,', '$1$0')", "replace_regex(T, T, T)",
    "T ++ T", "T ++ T ++ T", "B ? T : T", "upper(T)", "lower(T)", "trim(T)", "replace(T, T, T)",
    "substring(T, K, 5)", "substring(T, 0, I)", "text(N)", "text(M)", "text(P)", "P.1", "(W ++ [T])[0]",
    "reduce(W, T, {TT:T})", "reduce(W, T, (a, b) => a ++ b)", "join(W, T)", "trim_start(T)", "trim_end(T)",
    "trim_prefix(T, T)", "T.trim_suffix(T)", "pad_left(T, K, T ++ '.')", "pad_right(T, K * 2, 'é-')", "repeat(T, K)",
    "reverse(T)", "slice(T, I)", "slice(T, I, I)", "format(F, ',.2f')", "format(F, '.1%')", "format(F, '.3e')",
    "format(I, '05d')", "format(I, 'x')",
];

#[rustfmt::skip]
pub const FLOAT_LISTS: &[&str] = &[
    "[F]", "[F, I, F]", "L ++ L", "M ++ L", "B ? L : L", "B ? [] : L", "B ? L : M", "sort(L)",
    "map(L, {F:F})", "map(M, {I:F})", "map(L, abs)", "filter(L, {F:B})", "P.2", "[L, L][B]",
    "map([I, I], {I:L})[1]", "reduce(M, L, {LI:L})", "unique(L)", "reverse(L)", "slice(L, I, I)",
    "flatten([L, M])", "sort(L, {F:T})", "zip(L, M).map(p => p.0 * p.1)",
];

#[rustfmt::skip]
pub const INTEGER_LISTS: &[&str] = &[
    "[I, I]", "range(-K, K)", "range(0, bit_and(I, 15))", "M ++ M", "[] ++ M", "B ? M : M", "sort(M)",
    "map(M, {I:I})", "map(W, len)", "map([P, P], {P:I})", "filter(M, {I:B})",
    "reduce(M, [], (a, b) => [b] ++ a)", "unique(M)", "M.reverse()", "slice(M, I)", "flatten(map(W, {T:M}))",
    "sort(M, {I:F})",
];

#[rustfmt::skip]
pub const TEXT_LISTS: &[&str] = &[
    "[T, T]", "split(T, T)", "W ++ W", "B ? W : W", "sort(W)", "map(W, {T:T})", "map(L, text)",
    "filter(W, {T:B})", "unique(W)", "reverse(W)", "slice(W, I, I)", "sort(W, len)", "flatten([W, W])",
];

#[rustfmt::skip]
pub const TUPLE_FORMS: &[&str] = &[
    "(I, T, L)", "B ? P : P", "[P, P][B]", "map([I], {I:P})[0]", "reduce(M, P, {PI:P})",
];
