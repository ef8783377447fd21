//! Programs in Solid and Generator.

use formulift::Type;

use super::super::oracle::Program;
use super::Choices;

pub fn solid(choices: &mut Choices<'_>) -> Program {
    program(choices, &["+", "-", "*", "/", "^"], &["", "", "-", "+", "--"])
}

pub fn generator(choices: &mut Choices<'_>) -> Program {
    program(choices, &["+", "-", "*", "/", "%", "^"], &[""])
}

fn program(choices: &mut Choices<'_>, operators: &[&str], signs: &[&str]) -> Program {
    let types = [Type::I32, Type::I32, Type::I16, Type::I8, Type::U16, Type::U8];
    let inputs: Vec<_> =
        (0..1 + choices.below(4)).map(|index| (format!("x{index}"), choices.pick(&types))).collect();
    let depth = choices.below(3);
    let source = Grammar { operators, signs, inputs: inputs.len() }.expression(choices, depth);
    Program { source, rows: choices.rows(&inputs), inputs }
}

struct Grammar<'a> {
    operators: &'a [&'a str],
    signs: &'a [&'a str],
    inputs: usize,
}

impl Grammar<'_> {
    fn expression(&self, choices: &mut Choices<'_>, depth: usize) -> String {
        let mut text = self.operand(choices, depth);
        for _ in 0..1 + choices.below(2) {
            let operator = choices.pick(self.operators);
            let right = match operator {
                // Most other exponents would break an assertion.
                "^" if !choices.one_in(3) => choices.below(4).to_string(),
                _ => self.operand(choices, depth),
            };
            text += &format!(" {operator} {right}");
        }
        text
    }

    fn operand(&self, choices: &mut Choices<'_>, depth: usize) -> String {
        let unsigned = match choices.below(if depth == 0 { 3 } else { 5 }) {
            0 | 1 => format!("x{}", choices.below(self.inputs)),
            2 if choices.one_in(6) => choices.pick(&[0, 31, 32, 46_341, 65_536, i32::MAX]).to_string(),
            2 => (1 + choices.below(9)).to_string(),
            _ => format!("({})", self.expression(choices, depth - 1)),
        };
        format!("{}{unsigned}", choices.pick(self.signs))
    }
}
