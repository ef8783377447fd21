//! The forms that involve null, records or maps, in the letters of `forms`.

#[rustfmt::skip]
pub const FLOATS_OF_OPTIONALS: &[&str] = &[
    "X ?? F", "X ?? Y ?? F", "Y ?? F", "coalesce(X, X, F)", "Z ? F : F", "let o = B ? F : X; o != null ? o * F : F",
    "let o = B ? F : X; let p = B ? I : Y; o == null || p == null ? F : float(o + p)",
];

#[rustfmt::skip]
pub const INTEGERS_OF_OPTIONALS: &[&str] = &[
    "Y ?? I", "coalesce(Y, Y, I)", "if(Z, I, I)", "let o = B ? I : Y; not (o == null) ? o : I",
];

#[rustfmt::skip]
pub const BOOLS_OF_OPTIONALS: &[&str] = &[
    "Z ?? B", "X == X", "Y != X", "Z == Z", "X == null", "null != Y", "Y in C", "X not in (F, X)", "Y == Y == Y",
    "let o = B ? I : Y; o != null && o > N", "let o = B ? F : X; o == null || o <= N", "Y ?? I > N",
];

#[rustfmt::skip]
pub const OPTIONAL_FLOATS: &[&str] = &[
    "X + Y", "N - X", "X * X", "Y / Y", "X % N", "-X", "X²", "X ^ Y", "√X", "Z ? X : X", "B ? F : null", "X ?? X",
    "sin(Y)", "X?.abs()", "max(X, Y)", "round(X, Y)", "lerp(X, N, X)", "try_float(N)",
];

#[rustfmt::skip]
pub const OPTIONAL_INTEGERS: &[&str] = &[
    "Y + Y", "Y * I", "I - Y", "Y % Y", "-Y", "Z + Z", "div(Y, Y)", "Z ? Y : Y", "B ? null : V", "Y ?? Y",
    "coalesce(Y, Y)", "clamp(Y, I, Y)", "shl(Y, K)", "gcd(Y, Y)", "int(X)", "try_int(X)", "try_int(F)",
];

#[rustfmt::skip]
pub const OPTIONAL_BOOLS: &[&str] = &[
    "Z && Z", "Z || Z", "B && Z", "Z || B", "not Z", "X < Y", "N >= X", "Y < X <= Y", "Z ? Z : Z", "Z ?? Z",
    "is_nan(X)",
];

#[rustfmt::skip]
pub const FLOATS_OF_KEYS: &[&str] = &[
    "«a: F, b: I, 'É': F»[A] ?? F", "sum(values(«a: F, b: Y»))", "«x: F, y: T».x", "(B ? «x: I» : «x: F»).x",
];

#[rustfmt::skip]
pub const INTEGERS_OF_KEYS: &[&str] = &[
    "R.n", "R['n']", "len(H)", "len(R)", "len(Q)", "sum(G)", "product(G)", "count(G, {Y:Z})", "Q.count({R:Z})",
    "let r = B ? R : O; r != null ? r.n : I", "let r = B ? «n: I, s: T, o: I» : O; r.o != null ? r.n + r.o : I", "let h = H; h.a != null ? h.a : I",
    "len(unique(Q))",
];

#[rustfmt::skip]
pub const BOOLS_OF_KEYS: &[&str] = &[
    "A in H", "A not in H", "contains(H, A)", "T in R", "'o' in R", "R == R", "O != O", "H == H", "Q == Q", "G == M",
    "J == G", "U == U", "Y in G", "U in W", "U in D", "R in Q", "any(G, {Y:Z})", "Q.all({R:Z})", "all([Z, Z])",
    "(Y, U) == (Y, U)", "«a: Y» == «a: Y, b: U»",
];

#[rustfmt::skip]
pub const TEXTS_OF_KEYS: &[&str] = &[
    "U ?? T", "R.s", "join([U, U, T], T)", "text(R)", "text(G)", "text(H)", "text([«a: I», «b: U», null])",
    "text(B ? «a: X, b: M» : «b: L, c: R»)",
];

pub const INTEGER_LISTS_OF_KEYS: &[&str] =
    &["J ?? M", "values(H)", "Q.map({R:I})", "G.map(y => y ?? I)", "flatten([J, M])"];

pub const TEXT_LISTS_OF_KEYS: &[&str] = &["keys(H)", "keys(R)", "keys([«a: I», «b: T»][B])"];

#[rustfmt::skip]
pub const OPTIONAL_FLOATS_OF_KEYS: &[&str] = &[
    "first(L)", "get(L, Y)", "find(L, {F:Z})", "mean(G)", "median([X, X])", "variance(G)", "stddev(G)", "max([X, F])",
    "try_float(T)", "try_float(text(F))", "«a: F, b: X»[U]", "interp(X, [0, 1], [F, F])",
];

#[rustfmt::skip]
pub const OPTIONAL_INTEGERS_OF_KEYS: &[&str] = &[
    "H[A]", "H[U]", "H.a", "O.n", "O?.o", "R.o", "J[0]", "G[B]", "last(G)", "first(J)", "get(M, I)", "find(G, {Y:Z})",
    "min(G)", "sum(J)", "len(U)", "len(J.filter({I:Z}))", "index_of(M, Y)", "index_of(W, T)", "index_of(U, T)",
    "last_index_of(T, U)", "try_int(T)", "try_int(text(I))", "reduce(G, Y, {YY:Y})",
    "«a: I, b: Y, ab: 1, c: 2, d: 3, f: 4, g: 5, h: 6, '': I»[A]",
];

pub const OPTIONAL_BOOLS_OF_KEYS: &[&str] =
    &["Y in J", "U in U", "U in H", "A in O", "U < T", "U.starts_with(U)", "any(J, {I:Z})"];

#[rustfmt::skip]
pub const OPTIONAL_TEXTS: &[&str] = &[
    "U ++ T", "U ?? U", "Z ? U : U", "B ? T : null", "U?.upper()", "O.s", "first(W)", "get(W, I)", "text(X)",
    "format(Y, 'd')", "slice(U, Y)", "join(W, U)", "«a: T, b: U»[A]", "sort([U, T, U])[B]",
];

#[rustfmt::skip]
pub const LISTS_OF_OPTIONALS: &[&str] = &[
    "[Y, V, Y]", "G ++ M", "M ++ G", "Z ? G : M", "sort(G)", "sort(G, {Y:U})", "unique(G)", "reverse(G)", "slice(G, I)",
    "map(G, {Y:Y})", "map(G, abs)", "filter(G, {Y:Z})", "Q.map(r => r.o)", "flatten([G, J])", "values(«a: Y, b: I»)",
];

#[rustfmt::skip]
pub const OPTIONAL_LISTS: &[&str] = &[
    "Z ? M : null", "J ++ J", "J ?? J", "J.map({I:I})", "J.filter({I:Z})", "sort(J)", "slice(M, Y)", "first([M, J])",
    "range(0, bit_and(Y, 7))",
];

#[rustfmt::skip]
pub const RECORDS: &[&str] = &[
    "«n: I, s: T, o: Y»", "«o: Y, 's': T, n: I»", "Z ? R : R", "O ?? R", "[R, «s: T, n: I»][B]", "(Q ++ [R])[0]",
    "reduce(M, R, {RI:R})",
];

pub const OPTIONAL_RECORDS: &[&str] =
    &["Z ? R : null", "O ?? O", "last(Q)", "get(Q, Y)", "Q.find({R:Z})", "«a: R, b: O»[A]"];

#[rustfmt::skip]
pub const RECORD_LISTS: &[&str] = &[
    "[R, «n: I, s: T», R]", "Q ++ Q", "Z ? Q : Q", "Q.filter({R:Z})", "Q.sort({R:Y})", "unique(Q)", "reverse(Q)",
    "M.map({I:R})",
];

/// A map cannot be written, so these lean on an input, and otherwise on a record that serves as one.
pub const MAPS: &[&str] = &["Z ? H : H", "[H, H][B]", "first([H]) ?? H"];
