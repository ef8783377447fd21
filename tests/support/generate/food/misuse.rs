//! Well-typed programs that misuse pointers in every way.
//!
//! The input `which` picks one of several deeds, so that the first to fail does not hide the rest.
//! No float is copied from memory to memory, since back ends may differ on the bits of a NaN.

use formulift::Type;

use super::super::super::oracle::Program;
use super::super::Choices;

const PRELUDE: &str = r#"struct Node { int v; Node* next; string name; byte[3] tail; function int(int) call; }
union Forge { ulong bits; void* pointer; string text; }
union Wide { byte low; long[2] all; }
long[6] words; Node node = new Node(1, null, "node"); byte small; const int fixed = 7; string text = "abc"; mark:
"#;

/// Each is declared only if the program calls it or points to it.
const FUNCTIONS: &[(&str, &str)] = &[
    ("as_pointer", "void* as_pointer(Forge f): f.pointer;"),
    ("as_bits", "ulong as_bits(Forge f): f.bits;"),
    ("as_text", "string as_text(Forge f): f.text;"),
    ("leak_one", "void* leak_one(long own): &&own;"),
    ("leak_many", "void* leak_many(int[] own): &&own[0];"),
    ("reuse", "long reuse(void* p, long own): *&own + (*(long*)p)++;"),
    ("stray", "long stray(long far, long own): (&own)[far] = own;"),
    ("increment", "int increment(int a): a + 1;"),
    ("rename", "Node rename(Node n): n.name = text, n;"),
    ("first_of", "int first_of(int[] a): a[0];"),
];

/// Function types, each with a call of a `callee` that has it.
const SIGNATURES: &[(&str, &str)] = &[
    ("int(int)", "callee(n)"),
    ("Node(Node)", "callee(node).v"),
    ("int(int[])", "callee([int] { n })"),
    ("long(long, long)", "callee(n, 1)"),
    ("long(void*, long)", "callee(p0, n)"),
];

const INTEGERS: &[&str] = &["byte", "int", "long", "short", "bool"];

const COPIED: &[&str] = &["long", "void*", "string", "Node", "Wide", "byte[5]", "long[6]"];

pub fn program(choices: &mut Choices<'_>) -> Program {
    let inputs = vec![("which".to_owned(), Type::U8), ("n".to_owned(), Type::I64)];
    let mut writer = Writer { choices, pointers: 0, declarations: String::new() };
    for index in 0..1 + writer.choices.below(3) {
        let pointer = writer.pointer(2);
        writer.declarations += &format!("void* p{index} = {pointer};\n");
        writer.pointers += 1;
    }
    let count = 1 + writer.choices.below(3);
    // The comma in each branch lets it have an assignment of its own.
    let deeds: String = (0..count)
        .map(|index| format!("which % {count} == {index} ? (ulong)(0, {}) :\n", writer.deed(index)))
        .collect();
    let body = format!(
        "{}ulong got = {deeds}0;\ngot + words[0] * 3 + words[1] * 5 + node.v * 7 + small * 11",
        writer.declarations
    );
    let functions =
        FUNCTIONS.iter().filter(|(name, _)| body.contains(name)).map(|(_, text)| format!("{text}\n"));
    let mut rows = choices.rows(&inputs);
    (0..=u8::MAX).zip(&mut rows).for_each(|(index, row)| row[0] = index.into());
    Program { source: format!("{PRELUDE}{}{body}", functions.collect::<String>()), inputs, rows }
}

struct Writer<'w, 'c> {
    choices: &'w mut Choices<'c>,
    /// How many of `p0`, `p1` and so on there are.
    pointers: usize,
    declarations: String,
}

impl Writer<'_, '_> {
    /// Something done through pointers, which gives a number.
    fn deed(&mut self, index: usize) -> String {
        let (p, q, integer) = (self.pointer(1), self.pointer(1), self.choices.pick(INTEGERS));
        match self.choices.below(14) {
            0 => format!("*({integer}*){p}"),
            1 => format!("*({integer}*){p} = {}, *(byte*){q}", self.bits()),
            2 => format!("(({integer}*){p})[{}]++", self.distance()),
            3 => format!("*({0}*){p} = 1.5, *({0}*){q} > 1", self.choices.pick(&["half", "float", "double"])),
            4 => format!("*({0}*){p} = *({0}*){q}, 1", self.choices.pick(COPIED)),
            5 => format!("*({0}*){p} == *({0}*){q}", self.choices.pick(COPIED)),
            6 => format!(
                "((Node*){p})->{}",
                self.choices.pick(&["v", "next->v", "name[0]++", "tail[n]--", "call(1)"])
            ),
            7 => format!("((Wide*){p})->low = 9"),
            8 => format!("({integer}*){p} {} ({integer}*){q}", self.choices.pick(&["==", "-", "<"])),
            9 => format!("text = as_text({}), text == \"\" ? 0 : ++text[0]", self.bits()),
            10 => format!("*(void**){p} = {q}, **(byte**){p}"),
            11 => {
                if self.choices.one_in(2) {
                    format!("reuse({p}, n)")
                } else {
                    format!("stray({}, n)", self.distance())
                }
            }
            12 => format!("as_bits({p})"),
            _ => {
                let ((signature, call), target) = (self.choices.pick(SIGNATURES), self.function());
                let target = if self.choices.one_in(4) { self.moved(target) } else { target };
                self.declarations += &format!(
                    "function {signature} callee{index} = {};\n",
                    if self.choices.one_in(5) { p } else { target }
                );
                call.replace("callee", &format!("callee{index}"))
            }
        }
    }

    /// A `void*`, which may lead anywhere. Making it cannot fail.
    fn pointer(&mut self, depth: usize) -> String {
        match self.choices.below(if depth == 0 { 12 } else { 16 }) {
            0..=7 => self.choices.pick(&["(&&words)", "(&&node)", "(&&words[1])"]).to_owned(),
            8 | 9 if self.pointers > 0 => format!("p{}", self.choices.below(self.pointers)),
            8..=10 => {
                let odd = [
                    "(&&small)",
                    "(&&fixed)",
                    "(&&text)",
                    "(&&mark)",
                    "(&&node.name)",
                    "(&&n)",
                    "(void*)null",
                    "(void*)nameof(Node)",
                    "leak_one(n)",
                    "leak_many([int] { 1, 2 })",
                ];
                self.choices.pick(&odd).to_owned()
            }
            11 if self.choices.one_in(3) => self.function(),
            11 => format!("as_pointer({})", self.bits()),
            12 => format!(
                "as_pointer(as_bits({}) {} {})",
                self.pointer(depth - 1),
                self.choices.pick(&["+", "^", "-"]),
                self.bits()
            ),
            _ => {
                let start = self.pointer(depth - 1);
                self.moved(start)
            }
        }
    }

    fn moved(&mut self, pointer: String) -> String {
        let ty = self.choices.pick(&["byte", "byte", "int", "Node", "byte[1000000]"]);
        format!("(void*)(({ty}*){pointer} {} {})", self.choices.pick(&["+", "+", "-"]), self.distance())
    }

    fn function(&mut self) -> String {
        format!("(void*){}", self.choices.pick(&FUNCTIONS[5..]).0)
    }

    fn distance(&mut self) -> String {
        match self.choices.below(6) {
            0..=2 => self.choices.below(4).to_string(),
            3 => self.choices.pick(&["n", "(ulong)n", "(uint)n"]).to_owned(),
            4 => format!("({})", self.choices.integer()),
            _ => self
                .choices
                .pick(&["47", "48", "0x7FFFFFFF", "0x80000000", "0x100000000", "0xFFFFFFFFFFFFFFFF"])
                .to_owned(),
        }
    }

    /// A `ulong` that is often like a pointer or the handle of a string.
    fn bits(&mut self) -> String {
        let offset = self.choices.below(4) as u64;
        let bits = match self.choices.below(6) {
            0 => offset,
            1 | 2 => (self.choices.below(12) as u64) << 32 | offset,
            3 => u64::from(u32::MAX) << 32 | offset,
            4 => self.choices.bits(),
            _ => return "(ulong)n".to_owned(),
        };
        format!("(ulong){bits:#x}")
    }
}
