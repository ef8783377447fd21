//! Programs in Standard.

mod forms;
mod kind;
mod null_forms;
mod time_forms;

use formulift::{RecordType, Type};

use self::forms::FLOAT_FUNCTIONS;
use self::kind::*;
use self::time_forms::{PATTERNS, PERIODS, ZONES};
use super::super::oracle::Program;
use super::Choices;

pub fn program(choices: &mut Choices<'_>) -> Program {
    // Formulas of floats alone are those that run in vector loops.
    let floats_only = choices.one_in(3);
    let kinds = if floats_only {
        KINDS
    } else {
        choices.pick(&[KINDS, COMPOUND_KINDS, OPTIONAL_KINDS, ALL_KINDS, TIME_KINDS])
    };
    let input =
        |choices: &mut Choices<'_>| if floats_only { Type::F64 } else { choices.pick(kinds).input(choices) };
    let inputs = (0..1 + choices.below(6)).map(|_| fitted(input(choices))).collect();
    let (kind, depth) = (choices.pick(kinds), 1 + choices.below(5));
    write(choices, inputs, (kinds, floats_only), |writer| writer.expression(kind, depth))
}

/// Every form, so that a test can be sure to meet each.
pub fn forms() -> Vec<&'static str> {
    let tables =
        |kind: &Kind| [kind.number_forms(), kind.compound_forms(), kind.optional_forms(), kind.key_forms()];
    let of_times = TIME_KINDS.iter().map(|kind| kind.time_forms());
    ALL_KINDS.iter().flat_map(tables).chain(of_times).chain([FLOAT_FUNCTIONS]).flatten().copied().collect()
}

/// A small program that is `form`, with an input of each kind that it names.
pub fn program_of(form: &str, choices: &mut Choices<'_>) -> Program {
    program_with(form, choices, |kind, choices| fitted(kind.input(choices)))
}

/// As [`program_of`], but some inputs are not of the kind that they stand in for. It need not be well-typed.
pub fn misfit(choices: &mut Choices<'_>) -> Program {
    let forms = forms();
    let form = forms[(choices.below(256) << 8 | choices.below(256)) % forms.len()];
    program_with(form, choices, |kind, choices| {
        let fitting = kind.input(choices);
        if choices.one_in(3) { fitted(fitting) } else { (astray(&fitting, choices), kind) }
    })
}

/// A type that is like `ty`, or made of it, or else has nothing to do with it.
fn astray(ty: &Type, choices: &mut Choices<'_>) -> Type {
    match (choices.below(10), ty) {
        (9, _) => Type::list(ty.clone()),
        (8, _) => Type::optional(astray(ty, choices)),
        (7, _) => choices.pick(ALL_KINDS).input(choices),
        (_, Type::List(element)) => Type::list(astray(element, choices)),
        (_, Type::Map(value)) => Type::map(astray(value, choices)),
        (_, Type::Optional(inner)) => Type::optional(astray(inner, choices)),
        (_, Type::Tuple(elements)) => Type::tuple(elements.iter().map(|element| astray(element, choices))),
        (_, Type::Record(record)) => (record.fields())
            .fold(RecordType::new(record.name()), |all, (name, ty)| all.with_field(name, astray(ty, choices)))
            .into(),
        (6, _) => choices.pick(&[Type::Null, Type::Text]),
        _ => choices.pick(TIME_KINDS).input(choices),
    }
}

fn program_with(
    form: &str,
    choices: &mut Choices<'_>,
    input: fn(Kind, &mut Choices<'_>) -> Input,
) -> Program {
    let letters = form.replace('Ω', "ÐÞ");
    let kinds = letters.chars().filter_map(Kind::of_letter).chain([Kind::Float]);
    let has_times = letters.contains(['Ð', 'Þ', 'Δ', 'E']);
    let inputs = kinds.map(|kind| input(kind, choices)).collect();
    let depth = choices.below(2);
    write(choices, inputs, (if has_times { TIME_KINDS } else { ALL_KINDS }, false), |writer| {
        writer.form(form, depth)
    })
}

/// The type of an input, and the kind of the places in which it may stand.
type Input = (Type, Kind);

fn fitted(ty: Type) -> Input {
    let kind = Kind::of(&ty);
    (ty, kind)
}

fn write(
    choices: &mut Choices<'_>,
    inputs: Vec<Input>,
    (kinds, floats_only): (&'static [Kind], bool),
    source: impl FnOnce(&mut Writer<'_, '_>) -> String,
) -> Program {
    let named = (0..).map(|index| format!("x{index}")).zip(inputs);
    let (inputs, names): (Vec<_>, _) =
        named.map(|(name, (ty, kind))| ((name.clone(), ty), (name, kind))).unzip();
    let source = source(&mut Writer { choices, floats_only, kinds, names, written: Vec::new() });
    Program { source, rows: choices.rows(&inputs), inputs }
}

struct Writer<'a, 'c> {
    choices: &'a mut Choices<'c>,
    floats_only: bool,
    /// The kinds that definitions may have.
    kinds: &'static [Kind],
    names: Vec<(String, Kind)>,
    /// Expressions that are in scope and may be repeated, to give the optimiser something to share.
    written: Vec<(String, Kind)>,
}

impl Writer<'_, '_> {
    fn expression(&mut self, kind: Kind, depth: usize) -> String {
        let form = match self.choices.below(12) {
            0 => return self.leaf(kind),
            _ if depth == 0 => return self.leaf(kind),
            1 => return self.definition(kind, depth - 1),
            2 => return pick(self.choices, &self.written, kind).unwrap_or_else(|| self.leaf(kind)),
            3..=5 if kind == Kind::Float => self.choices.pick(FLOAT_FUNCTIONS),
            _ => self.pick_form(kind),
        };
        let text = format!("({})", self.form(form, depth - 1));
        if text.len() < 200 {
            self.written.push((text.clone(), kind));
        }
        text
    }

    /// A form that needs only the kinds that this program has.
    fn pick_form(&mut self, kind: Kind) -> &'static str {
        let tables = [
            (Kind::Float, kind.number_forms()),
            (Kind::Text, kind.compound_forms()),
            (Kind::OptionalFloat, kind.optional_forms()),
            (Kind::Map, kind.key_forms()),
            (Kind::Date, kind.time_forms()),
        ];
        let fitting =
            tables.into_iter().filter(|(needed, forms)| self.kinds.contains(needed) && !forms.is_empty());
        let (_, forms) = self.choices.pick(&fitting.collect::<Vec<_>>());
        self.choices.pick(forms)
    }

    fn form(&mut self, form: &str, depth: usize) -> String {
        let pieces = form.split(['{', '}']).map(|piece| match piece.split_once(':') {
            Some((params, result)) if !piece.contains(' ') => self.lambda(params, result, depth),
            _ => piece.chars().map(|symbol| self.fill(symbol, depth)).collect(),
        });
        pieces.collect()
    }

    fn fill(&mut self, symbol: char, depth: usize) -> String {
        let kind = match symbol {
            'K' => return self.choices.below(6).to_string(),
            '«' => return "{".to_owned(),
            '»' => return "}".to_owned(),
            'A' if !self.choices.one_in(4) => return format!("({:?})", self.choices.key()),
            'A' => Kind::Text,
            'C' => return self.constant_numbers(),
            'D' => return self.constant_texts(),
            'S' => return self.literal_text(),
            'Ž' => return self.choices.pick(ZONES).to_owned(),
            '§' => return self.choices.pick(PATTERNS).to_owned(),
            '¶' => return self.choices.pick(PERIODS).to_owned(),
            'Ω' => self.choices.pick(&[Kind::Date, Kind::Timestamp]),
            'V' => return format!("int({})", self.expression(Kind::Integer, depth)),
            'N' if !self.floats_only => self.choices.pick(KINDS),
            'N' => Kind::Float,
            _ => match Kind::of_letter(symbol) {
                Some(kind) => kind,
                None => return symbol.to_string(),
            },
        };
        self.expression(kind, depth)
    }

    fn constant_list(&mut self, mut element: impl FnMut(&mut Self) -> String) -> String {
        let length = self.choices.pick(&[1, 3, 4, 8, 9, 20, 70]);
        format!("[{}]", (0..length).map(|_| element(self)).collect::<Vec<_>>().join(", "))
    }

    /// Integers that are close together, further apart or anywhere, or else floats.
    fn constant_numbers(&mut self) -> String {
        let spread = self.choices.below(4);
        self.constant_list(|Self { choices, .. }| match spread {
            0 => format!("{} - 20", choices.below(60)),
            1 => format!("{} * {}", choices.below(20), choices.pick(&[1, -1, 300])),
            2 => choices.integer().to_string(),
            _ => format!("{:?}", choices.float()).to_lowercase(),
        })
    }

    /// Texts of many lengths, or else short codes.
    fn constant_texts(&mut self) -> String {
        if self.choices.one_in(3) {
            return self.constant_list(|this| {
                format!(
                    "'{}{}'",
                    this.choices.pick(&["ab", "É", "a,", "😀"]),
                    this.choices.pick(&["", "a", "ab", "ß "])
                )
            });
        }
        self.constant_list(Self::literal_text)
    }

    fn literal_text(&mut self) -> String {
        format!("{:?}", self.choices.text() + &"eleven long".repeat(self.choices.pick(&[0, 0, 0, 1, 3])))
    }

    fn definition(&mut self, kind: Kind, depth: usize) -> String {
        let own_kind = self.choices.pick(self.kinds);
        let value = self.expression(own_kind, depth);
        let (name, body) = self.with_names([own_kind], |this| this.expression(kind, depth));
        format!("(let {name} = {value}; {body})")
    }

    fn lambda(&mut self, params: &str, result: &str, depth: usize) -> String {
        let kinds = params.chars().filter_map(Kind::of_letter);
        let (params, body) = self.with_names(kinds, |this| this.form(result, depth));
        format!("(({params}) => {body})")
    }

    /// A list of new names of these kinds, and what `write` makes with them in scope.
    fn with_names(
        &mut self,
        kinds: impl IntoIterator<Item = Kind>,
        write: impl FnOnce(&mut Self) -> String,
    ) -> (String, String) {
        let (outer, written) = (self.names.len(), self.written.len());
        self.names.extend(kinds.into_iter().zip(outer..).map(|(kind, index)| (format!("v{index}"), kind)));
        let body = write(self);
        self.written.truncate(written);
        let names: Vec<_> = self.names.drain(outer..).map(|(name, _)| name).collect();
        (names.join(", "), body)
    }

    fn leaf(&mut self, kind: Kind) -> String {
        let name = if self.choices.one_in(4) { None } else { pick(self.choices, &self.names, kind) };
        name.unwrap_or_else(|| match kind {
            Kind::Float => format!("({:?})", self.choices.float()).to_lowercase(),
            Kind::Integer => format!("({})", self.choices.integer()),
            Kind::Bool => self.choices.one_in(2).to_string(),
            Kind::Text => format!("{:?}", self.choices.text()),
            Kind::Floats => self.form("[F, F]", 0),
            Kind::Integers => self.form("[I, I, I]", 0),
            Kind::Texts => self.form("[T, T]", 0),
            Kind::Tuple => self.form("(I, T, L)", 0),
            Kind::Record => self.form("«n: I, s: T, o: Y»", 0),
            Kind::Records => self.form("[R, R]", 0),
            Kind::OptionalIntegers => self.form("[Y, I]", 0),
            Kind::Map => self.form("«a: I, ab: I, 'É': I»", 0),
            Kind::Date => format!("date('{}')", self.choices.value(&Type::Date)),
            Kind::Timestamp => format!("timestamp('{}')", self.choices.value(&Type::Timestamp)),
            Kind::Duration => format!("duration('{}')", self.choices.value(&Type::Duration)),
            Kind::Exact => format!("exact('{}')", self.choices.exact()),
            Kind::OptionalFloat => self.optional("F"),
            Kind::OptionalInteger => self.optional("V"),
            Kind::OptionalBool => self.optional("B"),
            Kind::OptionalText => self.optional("T"),
            Kind::OptionalList => self.optional("M"),
            Kind::OptionalRecord => self.optional("R"),
        })
    }

    /// A `plain` value, a bare null, or a choice of the two.
    fn optional(&mut self, plain: &str) -> String {
        let form = self.choices.pick(&["_", "(B ? _ : null)", "(B ? null : _)", "(B ? _ : null)", "null"]);
        self.form(&form.replace('_', plain), 0)
    }
}

fn pick(choices: &mut Choices<'_>, texts: &[(String, Kind)], kind: Kind) -> Option<String> {
    let fitting: Vec<_> = texts.iter().filter(|(_, own)| *own == kind).take(256).collect();
    (!fitting.is_empty()).then(|| choices.pick(&fitting).0.clone())
}
