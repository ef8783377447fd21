//! Programs in Zilly. They all end: a variable's code reads only the variables defined before it,
//! but for a function that counts down.

use formulift::Type;

use super::super::oracle::Program;
use super::Choices;

#[derive(Clone, PartialEq)]
enum Ty {
    Z,
    Lazy(Box<Ty>),
    Pair(Box<Ty>, Box<Ty>),
    Function(Box<Ty>, Box<Ty>),
}

impl Ty {
    /// The type of a variable of this type where it is read.
    fn read(&self) -> Self {
        match self {
            Self::Lazy(inner) => (**inner).clone(),
            Self::Pair(a, b) => Self::Pair(a.read().into(), b.read().into()),
            _ => self.clone(),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Z => "Z".to_owned(),
            Self::Lazy(inner) => format!("lazy<{}>", inner.text()),
            Self::Pair(a, b) => format!("({}, {})", a.text(), b.text()),
            Self::Function(a, b) => format!("({} => {})", a.text(), b.text()),
        }
    }
}

pub fn program(choices: &mut Choices<'_>) -> Program {
    let types = [Type::I64, Type::I32, Type::U8];
    let inputs: Vec<_> =
        (0..1 + choices.below(3)).map(|index| (format!("v{index}"), choices.pick(&types))).collect();
    let mut writer = Writer { scope: vec![Ty::Z; inputs.len()], choices };
    let mut source: String = (0..writer.choices.below(5)).map(|_| writer.statement()).collect();
    let ty = writer.ty(1);
    source += &writer.expression(&ty, 3);
    Program { source, rows: choices.rows(&inputs), inputs }
}

struct Writer<'a, 'c> {
    choices: &'a mut Choices<'c>,
    /// The types of `v0`, `v1` and so on.
    scope: Vec<Ty>,
}

impl Writer<'_, '_> {
    fn ty(&mut self, depth: usize) -> Ty {
        let choice = if depth == 0 { 0 } else { self.choices.below(6) };
        let mut part = || Box::new(self.ty(depth - 1));
        match choice {
            0 | 1 => Ty::Z,
            2 => Ty::Lazy(part()),
            3 => Ty::Pair(part(), part()),
            _ => Ty::Function(part(), part()),
        }
    }

    fn statement(&mut self) -> String {
        let new = self.scope.len();
        match self.choices.below(5) {
            0..=2 => {
                let ty = self.ty(3);
                let text = format!("{} v{new} := {};\n", ty.text(), self.expression(&ty, 2));
                self.scope.push(ty);
                text
            }
            3 => {
                let index = self.choices.below(new);
                let later = self.scope.split_off(index);
                let text = format!("v{index} := {};\n", self.expression(&later[0], 2));
                self.scope.extend(later);
                text
            }
            _ => self.countdown(),
        }
    }

    /// A function that calls itself a few times, in a tail call or not.
    fn countdown(&mut self) -> String {
        let (ty, new) = (self.ty(2), self.scope.len());
        let (last, step) = (self.expression(&ty, 1), self.lambda(&ty, &ty, 1));
        let again = format!("v{new}(sub(1)(n))");
        let again = if self.choices.one_in(2) { format!("{step}({again})") } else { again };
        let ty = Ty::Function(Ty::Z.into(), ty.into());
        let text =
            format!("{} v{new} := fn (Z n) -> if(if(lt(n)(0), lt(5)(n), 0), {again}, {last});\n", ty.text());
        self.scope.push(ty);
        text
    }

    /// An expression of `ty` or of a subtype.
    fn expression(&mut self, ty: &Ty, depth: usize) -> String {
        let Some(less) = depth.checked_sub(1) else {
            return self.variable(ty, 0).unwrap_or_else(|| self.construct(ty, 0));
        };
        match self.choices.below(9) {
            0..=2 => self.construct(ty, less),
            3..=5 => self.variable(ty, depth).unwrap_or_else(|| self.construct(ty, less)),
            6 => {
                let [test, then, otherwise] = [&Ty::Z, ty, ty].map(|ty| self.expression(ty, less));
                format!("if({test}, {then}, {otherwise})")
            }
            7 => {
                let param = self.ty(2);
                format!("{}({})", self.lambda(&param, ty, less), self.expression(&param, less))
            }
            _ => format!("snd({})", self.expression(&Ty::Pair(Ty::Z.into(), ty.clone().into()), less)),
        }
    }

    /// A variable, applied or taken apart until it is of `ty`.
    fn variable(&mut self, ty: &Ty, depth: usize) -> Option<String> {
        let mut ways = Vec::new();
        for (index, declared) in self.scope.iter().enumerate() {
            if declared != &declared.read() && declared == ty {
                ways.push((format!("formula(v{index})"), Vec::new()));
            }
            let (mut found, mut params) = (declared.read(), Vec::new());
            if matches!(&found, Ty::Pair(first, _) if **first == *ty) {
                ways.push((format!("fst(v{index})"), Vec::new()));
            }
            while let (Ty::Function(param, result), true) = (found.clone(), found != *ty && depth > 0) {
                params.push(*param);
                found = *result;
            }
            ways.extend((found == *ty).then(|| (format!("v{index}"), params)));
        }
        // The newest are the likeliest to be captured parameters.
        let newest = ways.split_off(ways.len().saturating_sub(4));
        let (head, params) = (!newest.is_empty()).then(|| self.choices.pick(&newest))?;
        Some(params.iter().fold(head, |text, param| format!("{text}({})", self.expression(param, depth - 1))))
    }

    fn construct(&mut self, ty: &Ty, depth: usize) -> String {
        match ty {
            Ty::Z if depth == 0 && !self.choices.one_in(3) => (self.choices.below(9) as i64 - 3).to_string(),
            Ty::Z => {
                let function = self.choices.pick(&["sub", "sub", "lt"]);
                format!("{function}({})({})", self.expression(ty, depth), self.expression(ty, depth))
            }
            Ty::Lazy(inner) if self.choices.one_in(4) => self.expression(inner, depth),
            Ty::Lazy(inner) => format!("'{}'", self.expression(inner, depth)),
            Ty::Pair(a, b) => format!("({}, {})", self.expression(a, depth), self.expression(b, depth)),
            Ty::Function(a, b) if **a == Ty::Z && **b == Ty::Z && self.choices.one_in(3) => {
                format!("sub({})", self.expression(a, depth))
            }
            Ty::Function(a, b) if self.choices.one_in(4) => {
                // A wider parameter, whose type where it is read is the one that was asked for.
                self.lambda(&Ty::Lazy(a.clone()), b, depth)
            }
            Ty::Function(a, b) => self.lambda(a, b, depth),
        }
    }

    fn lambda(&mut self, param: &Ty, result: &Ty, depth: usize) -> String {
        self.scope.push(param.clone());
        let body = self.expression(result, depth);
        self.scope.pop();
        let declared = if self.choices.one_in(3) { format!(" => {}", result.text()) } else { String::new() };
        format!("(fn ({} v{}){declared} -> {body})", param.text(), self.scope.len())
    }
}
