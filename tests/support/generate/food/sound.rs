//! Programs that use all of Food, and fail only by chance.

use formulift::Type;

use super::super::super::oracle::Program;
use super::super::{Choices, SCALARS};

const INTEGERS: &[&str] = &["int", "uint", "long", "ulong", "byte", "sbyte", "short", "ushort"];

const NUMBERS: &[&str] =
    &["int", "uint", "long", "ulong", "byte", "sbyte", "short", "ushort", "double", "float", "half", "bool"];

pub fn program(choices: &mut Choices<'_>) -> Program {
    let mut inputs: Vec<_> =
        (0..1 + choices.below(4)).map(|index| (format!("x{index}"), choices.pick(SCALARS))).collect();
    let places = inputs.iter().map(|(name, ty)| (name.clone(), scalar_name(ty))).collect();
    let mut writer = Writer { choices, places, functions: Vec::new() };
    let mut source = String::new();
    if writer.choices.one_in(6) {
        let element = writer.choices.pick(SCALARS);
        writer.places.push(("xs[0]".to_owned(), scalar_name(&element)));
        inputs.push(("xs".to_owned(), Type::list(element)));
    }
    for index in 0..writer.choices.below(4) {
        source += &(writer.declaration(index) + "\n");
    }
    let depth = 1 + writer.choices.below(3);
    source += &match writer.choices.one_in(4) {
        false => writer.number(depth),
        true => {
            format!("[{}] {{ {}, {} }}", writer.choices.pick(NUMBERS), writer.number(depth), writer.number(0))
        }
    };
    Program { source, rows: choices.rows(&inputs), inputs }
}

fn scalar_name(ty: &Type) -> &'static str {
    let names =
        ["double", "long", "bool", "float", "int", "short", "sbyte", "ulong", "uint", "ushort", "byte"];
    names[SCALARS.iter().position(|scalar| scalar == ty).expect("it is a scalar")]
}

struct Writer<'w, 'c> {
    choices: &'w mut Choices<'c>,
    /// Lvalues, with their types.
    places: Vec<(String, &'static str)>,
    /// What can be called with one number.
    functions: Vec<String>,
}

impl Writer<'_, '_> {
    /// Declares things whose names end in `n`.
    fn declaration(&mut self, n: usize) -> String {
        let (ty, other) = (self.choices.pick(NUMBERS), self.choices.pick(NUMBERS));
        let (first, second) = (self.number(1), self.number(0));
        let (text, places) = match self.choices.below(10) {
            0 | 1 => (format!("{ty} v{n} = {first};"), vec![(format!("v{n}"), ty)]),
            2 => (format!("module m{n} {{ {ty} v = {first}; }}"), vec![(format!("m{n}::v"), ty)]),
            3 => (
                format!("{ty}[] a{n} = ({ty}[])[{other}] {{ {first}, {second} }};"),
                vec![(format!("a{n}[{} & 1]", self.integer(0)), ty), (format!("(*(a{n} + 1))"), ty)],
            ),
            4 => (
                format!(
                    "struct S{n} {{ {ty} a; {other} b; }} S{n} s{n} = new S{n}({first}, {second}); S{n} t{n} = s{n};"
                ),
                vec![(format!("s{n}.a"), ty), (format!("(&t{n})->b"), other)],
            ),
            5 => {
                let [wide, narrow] = [(); 2].map(|()| self.choices.pick(NUMBERS));
                (
                    format!("union U{n} {{ {wide} a; {narrow} b; }} U{n} u{n} = ({wide}){first};"),
                    vec![(format!("u{n}.a"), wide), (format!("u{n}.b"), narrow)],
                )
            }
            6 => (
                format!("{ty} v{n} = {first}; {ty}{} p{n} = &v{n};", self.choices.pick(&["*", "&"])),
                vec![(format!("v{n}"), ty), (format!("(*p{n})"), ty)],
            ),
            7 => (
                format!("string w{n} = \"four\";"),
                vec![(format!("w{n}[{} & 3]", self.integer(0)), "sbyte")],
            ),
            _ => return self.function(n, ty, other),
        };
        self.places.extend(places);
        text
    }

    fn function(&mut self, n: usize, result: &str, param: &'static str) -> String {
        self.places.push(("a".to_owned(), param));
        let (body, next) = (self.number(1), self.number(1));
        self.places.pop();
        self.functions.push(format!("f{n}"));
        match self.choices.below(4) {
            0 => format!("{result} f{n}({param} a): {body};"),
            1 => format!("{result} f{n}({param} a, int n = 3): n ? f{n}({next}, n - 1) : {body};"),
            2 => format!("{result} f{n}({param} a, int n = 2): n ? f{n}({next}, n - 1) + *&a : {body};"),
            _ => format!("{result} g{n}({param} a): {body}; function {result}({param}) f{n} = g{n};"),
        }
    }

    /// An operand of any of the twelve types.
    fn number(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        match self.choices.below(12) {
            0 => self.leaf(),
            1 | 2 => format!(
                "({} {} {})",
                self.number(depth),
                self.choices.pick(&["+", "-", "*"]),
                self.number(depth)
            ),
            3 => format!("({} / {})", self.number(depth), self.divisor(depth)),
            4 => format!("({}){}", self.choices.pick(NUMBERS), self.number(depth)),
            5 => format!("({}{})", self.choices.pick(&["-", "+"]), self.number(depth)),
            6 => format!("({} ? {} : {})", self.truth(depth), self.number(depth), self.number(depth)),
            7 => self.truth(depth),
            8 => self.integer(depth + 1),
            9 if !self.functions.is_empty() => {
                format!("{}({})", self.choices.pick(&self.functions), self.number(depth))
            }
            _ => format!("({}, {})", self.change(depth), self.number(depth)),
        }
    }

    fn integer(&mut self, depth: usize) -> String {
        let ty = self.choices.pick(INTEGERS);
        let Some(depth) = depth.checked_sub(1) else { return format!("({ty}){}", self.leaf()) };
        match self.choices.below(5) {
            0 => format!("({ty}){}", self.number(depth)),
            1 => format!(
                "({} {} {})",
                self.integer(depth),
                self.choices.pick(&["&", "^", "|"]),
                self.integer(depth)
            ),
            2 => format!("({} % {})", self.integer(depth), self.divisor(depth)),
            3 => format!(
                "({} {} {})",
                self.integer(depth),
                self.choices.pick(&["<<", ">>"]),
                self.count(depth)
            ),
            _ => format!("~{}", self.integer(depth)),
        }
    }

    /// An integer that is seldom zero.
    fn divisor(&mut self, depth: usize) -> String {
        if self.choices.one_in(6) {
            self.integer(depth)
        } else {
            format!("({} | (sbyte)1)", self.integer(depth))
        }
    }

    /// An integer that is seldom below one.
    fn count(&mut self, depth: usize) -> String {
        if self.choices.one_in(8) {
            self.integer(depth)
        } else {
            format!("(({} & 71) + 1)", self.integer(depth))
        }
    }

    fn truth(&mut self, depth: usize) -> String {
        match self.choices.below(4) {
            0 | 1 => {
                let op = self.choices.pick(&["<", "<=", ">", ">=", "==", "!="]);
                format!("({} {op} {})", self.number(depth), self.number(depth))
            }
            2 => format!(
                "({} {} {})",
                self.integer(depth),
                self.choices.pick(&["&&", "||"]),
                self.integer(depth)
            ),
            _ => format!("!{}", self.integer(depth)),
        }
    }

    /// An assignment or a step, which must be an operand of a comma.
    fn change(&mut self, depth: usize) -> String {
        let (place, ty) = self.choices.pick(&self.places);
        match self.choices.below(6) {
            0 => format!("{place}{}", self.choices.pick(&["++", "--"])),
            1 => format!("{}{place}", self.choices.pick(&["++", "--"])),
            2 if INTEGERS.contains(&ty) => {
                format!(
                    "{place} {} {}",
                    self.choices.pick(&["&=", "^=", "|=", "%=", "<<=", ">>="]),
                    self.count(depth)
                )
            }
            3 => format!("{place} /= {}", self.divisor(depth)),
            _ => format!("{place} {} {}", self.choices.pick(&["=", "+=", "-=", "*="]), self.number(depth)),
        }
    }

    fn leaf(&mut self) -> String {
        match self.choices.below(8) {
            // The latest places are the likeliest, so that declarations are put to use.
            0..=2 => self.choices.pick(&self.places[self.places.len().saturating_sub(2)..]).0,
            3 | 4 => self.choices.pick(&self.places).0,
            5 => format!("({})", self.choices.integer()),
            6 => format!("({:?})", Some(self.choices.float()).filter(|x| x.is_finite()).unwrap_or(0.5)),
            _ => {
                self.choices.pick(&["true", "'a'", "0xFFFFFFFF", "sizeof(half)", "default(float)"]).to_owned()
            }
        }
    }
}
