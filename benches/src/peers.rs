//! The other engines, each driven in the fastest way that it documents.

use std::any::Any;
use std::f64::consts::FRAC_1_SQRT_2;
use std::ffi::CString;

use fasteval::{Compiler as _, Evaler as _};
use symjit::{Expr, FastFunc, Matrix};

use crate::formula::{Data, Formula};
use crate::race::Runner;
use crate::tree::{self, Tree};

pub const NAMES: &[&str] = &["symjit", "evalexpr-jit", "ExprTk", "fasteval"];

/// Each peer that can compute `formula`, called once a row.
pub fn calls<'a>(formula: &'a Formula, data: &'a Data) -> Vec<(&'static str, Runner<'a>)> {
    let (tree, width) = (tree::parse(formula.source).0, formula.inputs.len());
    let mut runners: Vec<(_, Runner<'a>)> = Vec::new();
    let mut symjit = symjit(&tree, width, false);
    if width <= 4 {
        let run = move |out: &mut [f64]| match symjit.fast_func().expect("symjit has a scalar call") {
            FastFunc::F1(f, _) => data.each_row(1, out, |v| f(v[0])),
            FastFunc::F2(f, _) => data.each_row(2, out, |v| f(v[0], v[1])),
            FastFunc::F3(f, _) => data.each_row(3, out, |v| f(v[0], v[1], v[2])),
            FastFunc::F4(f, _) => data.each_row(4, out, |v| f(v[0], v[1], v[2], v[3])),
            _ => unreachable!("there are at most four inputs"),
        };
        runners.push(("symjit", Box::new(run)));
    }
    if let Some(function) = evalexpr_jit(&write(&tree, "evalexpr-jit"), width) {
        runners.push(("evalexpr-jit", Box::new(move |out| data.each_row(width, out, &*function))));
    }
    let mut exprtk = ExprTk::new(&write(&tree, "ExprTk"), width);
    runners.push(("ExprTk", Box::new(move |out| data.each_row(width, out, |row| exprtk.call(row)))));
    let fasteval = Fasteval::new(&write(&tree, "fasteval"));
    runners.push(("fasteval", Box::new(move |out| data.each_row(width, out, |row| fasteval.call(row)))));
    runners
}

/// The one peer that has column kernels, at its default width and with AVX-512.
pub fn batches(source: &str, columns: &[(&str, &[f64])]) -> Vec<(&'static str, Runner<'static>)> {
    let (tree, inputs) = tree::parse(source);
    let column = |input: &String| columns.iter().find(|(name, _)| name == input).expect("it has a column").1;
    let (columns, width) = (inputs.iter().map(column).collect::<Vec<_>>(), inputs.len());
    let runner = |(name, widest)| {
        let mut application = symjit(&tree, width, widest);
        application.prepare_simd();
        let (mut applet, mut columns) = (application.seal().expect("symjit seals"), columns.concat());
        let run = move |out: &mut [f64]| {
            let rows = out.len();
            applet.exec_vectorized(
                &mut Matrix::from_buf(&mut columns, width, rows),
                &mut Matrix::from_buf(out, 1, rows),
            );
        };
        (name, Box::new(run) as Runner<'static>)
    };
    [("symjit", false), ("symjit, AVX-512", true)].map(runner).into()
}

/// Compiles a formula and calls it once. Gives the result, and what keeps the formula alive.
pub type Starter = Box<dyn Fn(&[f64]) -> (f64, Box<dyn Any>)>;

/// How the peer `name` gets from `formula` to a first result, if it can. symjit starts from a tree.
pub fn starter(name: &str, formula: &Formula) -> Option<Starter> {
    let (tree, width) = (tree::parse(formula.source).0, formula.inputs.len());
    let text = write(&tree, name);
    Some(match name {
        "symjit" => Box::new(move |row| {
            let mut application = symjit(&tree, width, false);
            (application.call(row)[0], Box::new(application))
        }),
        "evalexpr-jit" => {
            evalexpr_jit(&text, width)?;
            Box::new(move |row| {
                let function = evalexpr_jit(&text, width).expect("it compiled before");
                (function(row), Box::new(function))
            })
        }
        "ExprTk" => Box::new(move |row| {
            let mut expression = ExprTk::new(&text, width);
            (expression.call(row), Box::new(expression))
        }),
        _ => Box::new(move |row| {
            let expression = Fasteval::new(&text);
            (expression.call(row), Box::new(expression))
        }),
    })
}

/// The formula in the notation of `peer`, with the inputs named `v0`, `v1` and so on.
fn write(tree: &Tree, peer: &str) -> String {
    let power = |tree: &Tree| match tree {
        Tree::Binary('+' | '-' | '>', _) | Tree::Negate(_) => 1,
        Tree::Binary('*' | '/' | '%', _) => 2,
        Tree::Binary(..) => 3,
        _ => 4,
    };
    let within = |inner: &Tree, least| {
        if power(inner) < least { format!("({})", write(inner, peer)) } else { write(inner, peer) }
    };
    match tree {
        Tree::Number(number) => format!("{number:?}"),
        Tree::Input(index) => format!("v{index}"),
        Tree::Negate(inner) => format!("-{}", within(inner, 4)),
        Tree::Binary(op, sides) => {
            let own = power(tree);
            format!("{} {op} {}", within(&sides[0], own + i32::from(*op == '^')), within(&sides[1], own + 1))
        }
        Tree::Call(name, args) => {
            match (peer, name.as_str(), &args.iter().map(|arg| write(arg, peer)).collect::<Vec<_>>()[..]) {
                ("ExprTk", "ln", [x]) => format!("log({x})"),
                ("fasteval", "ln", [x]) => format!("log(e(), {x})"),
                ("fasteval", "exp", [x]) => format!("(e()^({x}))"),
                ("fasteval", "sqrt", [x]) => format!("(({x})^0.5)"),
                ("fasteval", "if", [test, a, b]) => format!("((({test}) && ({a})) || ({b}))"),
                (_, _, args) => format!("{name}({})", args.join(", ")),
            }
        }
    }
}

fn symjit(tree: &Tree, width: usize, widest: bool) -> symjit::Application {
    fn convert(tree: &Tree) -> Expr {
        match tree {
            Tree::Number(number) => Expr::from(*number),
            Tree::Input(index) => Expr::var(&format!("v{index}")),
            Tree::Negate(inner) => convert(inner).neg(),
            Tree::Binary(op, sides) => match (op, &convert(&sides[0]), &convert(&sides[1])) {
                ('+', a, b) => a + b,
                ('-', a, b) => a - b,
                ('*', a, b) => a * b,
                ('/', a, b) => a / b,
                ('%', a, b) => a.rem(b),
                ('^', a, b) => a.pow(b),
                (_, a, b) => a.gt(b),
            },
            Tree::Call(name, args) => {
                match (name.as_str(), &args.iter().map(convert).collect::<Vec<_>>()[..]) {
                    ("if", [test, a, b]) => test.ifelse(a, b),
                    ("sqrt", [x]) => x.sqrt(),
                    ("asin", [x]) => x.asin(),
                    ("clamp", [x, low, high]) => x.max(low).min(high),
                    ("hypot", [x, y]) => (&x.square() + &y.square()).sqrt(),
                    ("ncdf", [x]) => &Expr::from(0.5) * &(x * &Expr::from(-FRAC_1_SQRT_2)).erfc(),
                    ("round", [x, _]) if let Tree::Number(digits) = args[1] => {
                        let scale = &Expr::from(10_f64.powf(digits));
                        &(x * scale).round() / scale
                    }
                    (name, [a, b]) => Expr::binary(name, a, b),
                    (name, args) => Expr::unary(name, &args[0]),
                }
            }
        }
    }
    thread_local!(static CONFIG: symjit::Config = symjit::Config::default());
    let mut config = CONFIG.with(Clone::clone);
    config.set_symbolica(false);
    config.set_threads(false);
    config.enable_simd512(widest);
    let inputs: Vec<_> = (0..width).map(|index| convert(&Tree::Input(index))).collect();
    symjit::Compiler::with_config(config)
        .compile(&inputs, &[convert(tree)])
        .expect("symjit compiles the formula")
}

/// The function alone: `Equation::new` would compile every derivative too.
fn evalexpr_jit(text: &str, width: usize) -> Option<evalexpr_jit::types::JITFunction> {
    let inputs = (0..width as u32).map(|index| (format!("v{index}"), index)).collect();
    let tree = evalexpr_jit::convert::build_ast(&evalexpr::build_operator_tree(text).ok()?, &inputs).ok()?;
    evalexpr_jit::builder::build_function(tree).ok()
}

struct ExprTk {
    symbols: *mut exprtk_sys::CSymbolTable,
    expression: *mut exprtk_sys::CExpression,
    inputs: *mut [f64],
}

impl ExprTk {
    fn new(text: &str, width: usize) -> Self {
        use exprtk_sys::*;
        // SAFETY: making a parser has no preconditions.
        thread_local!(static PARSER: *mut CParser = unsafe { parser_new() });
        let c_string = |text: String| CString::new(text).expect("there is no NUL");
        let inputs = Box::into_raw(vec![0.0; width].into_boxed_slice());
        // SAFETY: the inputs are bound by address, and outlive the table and the expression.
        unsafe {
            let (symbols, expression) = (symbol_table_new(), expression_new());
            for index in 0..width {
                symbol_table_add_variable(
                    symbols,
                    c_string(format!("v{index}")).as_ptr(),
                    inputs.cast::<f64>().add(index),
                    false,
                );
            }
            expression_register_symbol_table(expression, symbols);
            assert!(PARSER.with(|&parser| parser_compile(
                parser,
                c_string(text.to_owned()).as_ptr(),
                expression
            )));
            Self { symbols, expression, inputs }
        }
    }

    #[inline]
    fn call(&mut self, row: &[f64]) -> f64 {
        // SAFETY: both live until `drop`. Volatile writes keep this short loop from becoming a call.
        unsafe {
            (*self.inputs)
                .iter_mut()
                .zip(row)
                .for_each(|(input, &value)| std::ptr::write_volatile(input, value));
            exprtk_sys::expression_value(self.expression)
        }
    }
}

impl Drop for ExprTk {
    fn drop(&mut self) {
        // SAFETY: each was made in `new`, and is freed once.
        unsafe {
            exprtk_sys::expression_destroy(self.expression);
            exprtk_sys::symbol_table_destroy(self.symbols);
            drop(Box::from_raw(self.inputs));
        }
    }
}

struct Fasteval(fasteval::Slab, fasteval::Instruction);

impl Fasteval {
    fn new(text: &str) -> Self {
        let mut slab = fasteval::Slab::with_capacity(text.len().max(64));
        let parsed = fasteval::Parser::new().parse(text, &mut slab.ps).expect("fasteval parses the formula");
        let instruction = parsed.from(&slab.ps).compile(&slab.ps, &mut slab.cs);
        Self(slab, instruction)
    }

    fn call(&self, row: &[f64]) -> f64 {
        let mut inputs = |name: &str, _: Vec<f64>| row.get(usize::from(name.as_bytes()[1] - b'0')).copied();
        self.1.eval(&self.0, &mut inputs).unwrap_or(f64::NAN)
    }
}
