//! Walks Stone's syntax, checks its types and builds the tree.

use super::lex::KEYWORDS;
use super::mixing::mixture;
use super::parse::{Expr, Line, Link, Operator, parse};
use crate::diagnostic::{Code, Diagnostic, Error, Span, closest, quote};
use crate::dialect::Request;
use crate::dialect::shared::names::{Given, Names};
use crate::dialect::shared::{Checked, Id, Problems, Reported, Syntax, host, wrong_count};
use crate::layout::Shape;
use crate::limits::Limit;
use crate::support::hash::HashMap;
use crate::support::stack::descend;
use crate::tree::{Binary, Builder, Program, Term, Unary};
use crate::value::{Exact, Scalar, Unreadable};

/// The name, signature and summary of each built-in function.
pub(super) const BUILT_IN: [(&str, &str, &str); 3] = [
    ("identity", "identity(x)", "`x` itself"),
    ("min", "min(x, …)", "The least of its arguments"),
    ("max", "max(x, …)", "The greatest of its arguments"),
];

/// The program that gives the value of the last line.
pub(super) fn formula(request: Request<'_>) -> Result<Program, Error> {
    check(request, |_, _, last| last)
}

/// The names that the text defines, and the program that gives a tuple of their values. If the last
/// line defines nothing, its value ends the tuple.
pub(super) fn definitions(request: Request<'_>) -> Result<(Program, Vec<String>), Error> {
    let mut names = Vec::new();
    let program = check(request, |checker, line, last| {
        names.extend(checker.defined.keys().map(|&name| name.to_owned()));
        let values = checker.defined.values().cloned().chain(line.name.is_none().then_some(last));
        values.collect::<Checked<_>>().map(Term::tuple)
    })?;
    Ok((program, names))
}

fn check(
    request: Request<'_>,
    result: impl FnOnce(&Checker<'_>, &Line, Checked<Term>) -> Checked<Term>,
) -> Result<Program, Error> {
    let mut problems = Problems::new(request);
    let (syntax, lines) = match parse(&mut problems) {
        Ok(parsed) => parsed,
        Err(reported) => return problems.conclude(Err(reported)),
    };
    let (b, names) = Names::new("Stone", admit, &mut problems);
    let mut checker =
        Checker { source: request.source, syntax: &syntax, b, names, problems, defined: HashMap::default() };
    let last = lines.iter().map(|line| (line, checker.line(line))).reduce(|_, last| last);
    let result = last.ok_or(Reported).and_then(|(line, last)| result(&checker, line, last));
    checker.problems.finish(checker.b, result)
}

fn admit(b: &mut Builder, term: &Term) -> Option<Term> {
    match term.shape {
        Shape::Scalar(Scalar::Bool) | Shape::Text | Shape::Exact | Shape::Null => Some(term.clone()),
        Shape::Scalar(_) => Some(b.exact(term.parts[0])),
        _ => None,
    }
}

pub(super) struct Checker<'a> {
    source: &'a str,
    syntax: &'a Syntax<Expr>,
    pub b: Builder,
    pub problems: Problems<'a>,
    names: Names<'a>,
    defined: HashMap<&'a str, Checked<Term>>,
}

/// A value, and where it was written.
pub(super) type Operand = (Term, Span);

impl Checker<'_> {
    fn line(&mut self, line: &Line) -> Checked<Term> {
        let value = self.expr(line.value).map(|(term, _)| term);
        self.defined.extend(line.name.map(|name| (name.text(self.source), value.clone())));
        value
    }

    fn all(&mut self, ids: impl Iterator<Item = Id>) -> Checked<Vec<Operand>> {
        let operands: Vec<_> = ids.map(|id| self.expr(id)).collect();
        operands.into_iter().collect()
    }

    fn expr(&mut self, id: Id) -> Checked<Operand> {
        let span = self.syntax.span(id);
        self.problems.charge(&self.b, 0, span)?;
        descend(|| self.term(id, span)).map(|term| (term, span))
    }

    fn term(&mut self, id: Id, span: Span) -> Checked<Term> {
        let text = span.text(self.source);
        match self.syntax[id] {
            Expr::Invalid => Err(Reported),
            Expr::Number => self.number(text, span),
            Expr::Text => Ok(self.b.text(&text[1..text.len() - 1].replace("\r\n", "\n"))),
            Expr::Bool(value) => Ok(Term::new(Shape::BOOL, [self.b.constant(value)])),
            Expr::Null => Ok(Term::new(Shape::Null, [])),
            Expr::Name => self.name(text, span),
            Expr::Group(inner) => self.expr(inner).map(|(term, _)| term),
            Expr::Not(operand) => match self.expr(operand)? {
                (Term { shape: Shape::BOOL, parts }, _) => {
                    Ok(Term::new(Shape::BOOL, [self.b.unary(Unary::Not, parts[0])]))
                }
                (other, span) => {
                    let message = format!("only a Boolean can be negated, but this is {}", describe(&other));
                    Err(self.problems.report(type_error(span, message)))
                }
            },
            Expr::Call(name, ref args) => self.call(name, args, span),
            Expr::Chain(first, ref links) => self.chain(first, links),
        }
    }

    fn name(&mut self, name: &str, span: Span) -> Checked<Term> {
        let own = self.defined.get(name).cloned();
        if let Some(found) = own.or_else(|| self.names.find(span, &mut self.b, &mut self.problems)) {
            return found;
        }
        if BUILT_IN.iter().any(|&(own, ..)| own == name)
            || self.problems.request.vocabulary.functions.contains_key(name)
        {
            let problem = Diagnostic::new(Code::UnknownName, span, format!("{} is a function", quote(name)));
            let help = format!("call it as `{name}(…)`, with no blank before the bracket");
            return Err(self.problems.report(problem.with_help(help)));
        }
        let known = self.defined.keys().chain(KEYWORDS).copied();
        Err(self.names.unknown(span, known, &mut self.problems))
    }

    fn number(&mut self, text: &str, span: Span) -> Checked<Term> {
        let is_hexadecimal = text.contains(['x', 'X']);
        let lacks_point = !is_hexadecimal && text.contains(['e', 'E']) && !text.contains('.');
        let problem = match Exact::read(text, self.problems.request.limits.number_size) {
            Ok(number) if !lacks_point => {
                self.problems.charge(&self.b, number.bits() / 64, span)?;
                return Ok(self.b.exact_constant(&number));
            }
            Err(Unreadable::TooLarge) => return Err(self.problems.refuse(Limit::NumberSize, span)),
            Err(Unreadable::ZeroDenominator) => {
                Diagnostic::new(Code::DivisionByZero, span, "this fraction has zero for its denominator")
            }
            _ => Diagnostic::new(Code::InvalidLiteral, span, format!("{} is not a number", quote(text)))
                .with_help("numbers look like `12`, `0xFF`, `1/3`, `0.5` or `2.5E+3`"),
        };
        Err(self.problems.report(problem))
    }

    /// Splits a chain at its comparisons. Every operand is evaluated, whatever the others give.
    fn chain(&mut self, first: Id, links: &[Link]) -> Checked<Term> {
        let compares = |link: &Link| link.op.is_some_and(Operator::is_comparison);
        let comparisons = || links.iter().filter(|link| compares(link));
        let firsts = [first].into_iter().chain(comparisons().map(|link| link.operand));
        let pieces: Vec<_> =
            firsts.zip(links.split(compares)).map(|(first, links)| self.piece(first, links)).collect();
        let pieces = pieces.into_iter().collect::<Checked<Vec<_>>>()?;

        // `a != b != c` says that they are not all equal.
        let joiner = if comparisons().all(|link| link.op == Some(Operator::Unequal)) {
            Binary::Or
        } else {
            Binary::And
        };
        let mut verdict = None;
        for (pair, op) in pieces.windows(2).zip(comparisons().filter_map(|link| link.op)) {
            let holds = self.compare(op, &pair[0], &pair[1])?;
            verdict = Some(verdict.map_or(holds, |so_far| self.b.binary(joiner, so_far, holds)));
        }
        Ok(verdict.map_or_else(|| pieces[0].0.clone(), |verdict| self.b.term(verdict)))
    }

    /// A repeated operator is one operation, which gets all of its operands before it does anything.
    fn piece(&mut self, first: Id, links: &[Link]) -> Checked<Operand> {
        let operators: Option<Vec<_>> = links.iter().map(|link| link.op).collect();
        let mixed = operators.as_ref().and_then(|_| mixture(first, links, self.syntax, self.source));
        let mixed = mixed.map(|problem| self.problems.report(problem));
        let operands = self.all([first].into_iter().chain(links.iter().map(|link| link.operand)))?;
        self.fold(&operands, operators.filter(|_| mixed.is_none()).ok_or(Reported)?)
    }

    fn fold(
        &mut self,
        operands: &[Operand],
        operators: impl IntoIterator<Item = Operator>,
    ) -> Checked<Operand> {
        operands[1..].iter().zip(operators).try_fold(operands[0].clone(), |so_far, (next, op)| {
            let span = so_far.1.to(next.1);
            self.problems.charge(&self.b, 0, span)?;
            self.operate(op, &so_far, next).map(|term| (term, span))
        })
    }

    fn call(&mut self, name_span: Span, args: &[Id], whole: Span) -> Checked<Term> {
        let (name, functions) = (name_span.text(self.source), &self.problems.request.vocabulary.functions);
        let problem = match (functions.get(name), name) {
            (Some(overloads), _) => host::choose(name, overloads, args.len(), whole).err(),
            (None, "identity") => wrong_count(name, 1..=1, args.len(), whole),
            (None, "min" | "max") => wrong_count(name, 1..=usize::MAX, args.len(), whole),
            (None, _) => {
                let known = functions.keys().map(String::as_str).chain(BUILT_IN.map(|(own, ..)| own));
                Some(
                    Diagnostic::new(
                        Code::UnknownFunction,
                        name_span,
                        format!("unknown function {}", quote(name)),
                    )
                    .suggesting(closest(name, known)),
                )
            }
        };
        let reported = problem.map(|problem| self.problems.report(problem));
        let args = self.all(args.iter().copied()).and_then(|args| reported.map_or(Ok(args), Err))?;
        let Some(import) = functions.get(name).and_then(|overloads| overloads.taking(args.len())) else {
            let op = if name == "min" { Operator::Min } else { Operator::Max };
            return self.fold(&args, std::iter::repeat(op)).map(|(term, _)| term);
        };
        let result =
            host::call(self.b.at(whole), &mut self.problems, import, &args, |problem, _, _| problem)?;
        self.names.admit(&result, Given::ResultOf(name), &mut self.b, &mut self.problems)
    }
}

pub(super) fn type_error(span: Span, message: String) -> Diagnostic {
    Diagnostic::new(Code::TypeMismatch, span, format!("TypeError: {message}"))
}

pub(super) fn describe(term: &Term) -> &'static str {
    match term.shape {
        Shape::Exact => "a Number",
        Shape::Text => "a Text",
        Shape::Null => "NULL",
        _ => "a Boolean",
    }
}
