//! The forms of times and of exact numbers.
//!
//! Beside the letters of [`forms`](super::forms), `Ð` is a date, `Þ` a timestamp, `Δ` a duration and `E` an exact
//! number. `Ω` is a date or a timestamp, `Ž` a zone, `§` a pattern and `¶` a unit of `start_of`.

pub const ZONES: &[&str] =
    &["'UTC'", "'+05:30'", "'-11:00'", "'Europe/Berlin'", "('America/' ++ 'Sao_Paulo')"];
pub const PATTERNS: &[&str] = &["'%F %T'", "'%d.%m.%Y'", "'%s'", "('%G-%V-%u ' ++ '%R %z')"];
pub const PERIODS: &[&str] =
    &["'year'", "'quarter'", "'month'", "'week'", "'day'", "'hour'", "lower('Week')"];

#[rustfmt::skip]
pub const DATES: &[&str] = &[
    "Ð + days(I)", "days(K) + Ð", "Ð - (Ð - Ð)", "date(Þ)", "date(Ω, Ž)", "date(2000 + V, K + 1, 28)", "date(text(Ω))",
    "try_date(I, I, I) ?? Ð", "try_date(Þ, Ž) ?? Ð", "add_days(Ð, I)", "add_months(Ð, I)", "start_of(Ð, ¶)",
    "min(Ð, Ð)", "clamp(Ð, Ð, Ð)", "B ? Ð : Ð", "sort([Ð, Ð, Ð])[1]", "let p = §; parse_date(format(Ð, p), p)",
];

#[rustfmt::skip]
pub const TIMESTAMPS: &[&str] = &[
    "Þ + Δ", "Δ + Þ", "Þ - Δ", "timestamp(Ð)", "timestamp(Ω, Ž)", "timestamp(text(Ω), Ž)", "from_unix(N)", "from_unix(E)",
    "try_timestamp(Ð, Ž) ?? Ð", "add_days(Þ, I, Ž)", "add_months(Þ, I)", "add_months(Þ, I, Ž)", "start_of(Þ, ¶)",
    "start_of(Þ, ¶, Ž)", "max(Þ, Ω)", "max(unique([Ω, Þ]))", "B ? Ð : Þ",
    "let p = §; parse_timestamp(format(Þ, p, Ž), p, Ž)",
];

#[rustfmt::skip]
pub const DURATIONS: &[&str] = &[
    "Ω - Ω", "Δ + Δ", "Δ - Δ", "-Δ", "abs(Δ)", "Δ * N", "I * Δ", "Δ * E", "Δ / (K + 1)", "Δ / N", "Δ % hours(K + 1)",
    "days(N)", "hours(I)", "minutes(F)", "seconds(E)", "duration(text(Δ))", "sum(Δ, Δ)", "mean(Δ, Δ, Δ)",
    "sum(map(range(0, K), i => Δ))", "min(Δ, Δ)", "B ? Δ : Δ",
];

#[rustfmt::skip]
pub const EXACTS: &[&str] = &[
    "E + E", "E - I", "E * E", "E * 1.19", "E / (K + 1)", "E % (K + 1)", "E ^ (K - 1)", "-E", "abs(E)", "sign(E)",
    "round(E, K)", "round_even(E, K)", "floor(E)", "min(E, I)", "clamp(E, E, 2.5)", "sum([E, E, I])", "mean(E, E)",
    "median(E, E, E)", "sort([E, E])[0]", "B ? E : 0.1", "exact(V)", "exact(text(E))",
];

#[rustfmt::skip]
pub const INTEGERS_OF_TIMES: &[&str] = &[
    "year(Ω)", "quarter(Ω)", "month(Ω, Ž)", "day(Ω)", "day_of_year(Ω)", "weekday(Ω, Ž)", "week(Ω)", "week_year(Ω)",
    "hour(Ω, Ž)", "minute(Þ)", "second(Þ)", "to_unix(Ω)", "months_between(Ω, Ω)", "years_between(Ω, Ω, Ž)",
    "len(format(Ω, §, Ž))", "int(E)",
];

pub const FLOATS_OF_TIMES: &[&str] = &["Δ / Δ", "(Ð - Ð) / days(K)", "float(E)", "sqrt(E)"];

#[rustfmt::skip]
pub const BOOLS_OF_TIMES: &[&str] = &[
    "Ω < Ω", "Ω == Ω", "Ω <= Ω < Ω", "Ω > '2000-01-01'", "Ω != text(Ω)", "Δ >= Δ", "Ð - Ð > days(I)", "Ω in [Ω, Ω]",
    "Ð in [date(1970, 1, 1), date(2024, 2, 29)]", "(B ? Ω : null) == Ω", "today() == date(now())", "E < E", "E == N",
];
