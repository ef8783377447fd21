//! A small expression tree, from which the build script writes Rust and the race writes each peer's
//! own notation. So every engine gets the same formula from one text.

use std::collections::HashMap;

#[derive(Clone, Debug)]
pub enum Tree {
    Number(f64),
    /// An input, by its index.
    Input(usize),
    Negate(Box<Tree>),
    /// One of `+ - * / % ^ >`.
    Binary(char, Box<[Tree; 2]>),
    Call(String, Vec<Tree>),
}

/// The tree, and the names of its inputs in order of first use. Panics on a text it cannot read.
pub fn parse(source: &str) -> (Tree, Vec<String>) {
    let text = source.replace("**", "^").replace(char::is_whitespace, "");
    let mut parser = Parser { rest: &text, inputs: Vec::new(), definitions: HashMap::new() };
    while let Some((name, rest)) = parser.rest.strip_prefix("let").and_then(|rest| rest.split_once('=')) {
        parser.rest = rest;
        let value = parser.expression(0);
        assert!(parser.eat(';'), "expected a semicolon before {}", parser.rest);
        parser.definitions.insert(name, value);
    }
    let tree = parser.expression(0);
    assert!(parser.rest.is_empty(), "cannot read {source}");
    (tree, parser.inputs)
}

struct Parser<'a> {
    rest: &'a str,
    inputs: Vec<String>,
    /// The value of each `let`, which is copied to wherever it is named.
    definitions: HashMap<&'a str, Tree>,
}

impl Parser<'_> {
    fn eat(&mut self, symbol: char) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expression(&mut self, weakest: u8) -> Tree {
        let mut left = if self.eat('-') { Tree::Negate(self.expression(3).into()) } else { self.operand() };
        let operators =
            [('>', 0, 1), ('+', 1, 2), ('-', 1, 2), ('*', 2, 3), ('/', 2, 3), ('%', 2, 3), ('^', 4, 3)];
        while let Some((op, _, right)) =
            operators.into_iter().find(|&(op, power, _)| power >= weakest && self.eat(op))
        {
            left = Tree::Binary(op, [left, self.expression(right)].into());
        }
        left
    }

    fn operand(&mut self) -> Tree {
        let end = self.rest.find(|next: char| !next.is_alphanumeric() && !"_.".contains(next));
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        if self.eat('(') {
            let mut args = vec![self.expression(0)];
            while self.eat(',') {
                args.push(self.expression(0));
            }
            assert!(self.eat(')'), "expected a bracket before {}", self.rest);
            return if word.is_empty() {
                args.remove(0)
            } else {
                Tree::Call(word.replace("arcsin", "asin"), args)
            };
        }
        match word.parse() {
            Ok(number) => Tree::Number(number),
            Err(_) if self.definitions.contains_key(word) => self.definitions[word].clone(),
            Err(_) if word == "pi" => Tree::Number(std::f64::consts::PI),
            Err(_) => Tree::Input(self.inputs.iter().position(|name| name == word).unwrap_or_else(|| {
                self.inputs.push(word.to_owned());
                self.inputs.len() - 1
            })),
        }
    }
}
