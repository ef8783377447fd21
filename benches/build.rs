//! Writes each formula of the race as Rust, so that the native code is what a person would write.
//!
//! If `FORMULIFT_SHARED` names a folder with `corpus/feynman.jsonl`, those equations are added.

#[path = "src/tree.rs"]
mod tree;

use std::path::PathBuf;
use std::{env, fs};

use tree::Tree;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=formulas.txt\ncargo::rerun-if-env-changed=FORMULIFT_SHARED");
    let standard = fs::read_to_string("formulas.txt")?;
    let standard = standard.lines().filter_map(|line| line.split_once(": "));
    let standard: String = standard.map(|(name, source)| formula(name, source, |_| (0.1, 3.0))).collect();

    let mut feynman = String::new();
    if let Some(folder) = env::var_os("FORMULIFT_SHARED") {
        for line in fs::read_to_string(PathBuf::from(folder).join("corpus/feynman.jsonl"))?.lines() {
            let json: serde_json::Value = serde_json::from_str(line)?;
            let [name, source] = ["name", "src"].map(|key| json[key].as_str().unwrap_or_default());
            let end = |input: &str, end: usize| json["ranges"][input][end].as_f64().unwrap_or(1.0);
            feynman += &formula(name, source, |input| (end(input, 0), end(input, 1)));
        }
    }
    let code = format!(
        "pub static STANDARD: &[Formula] = &[{standard}];\npub static FEYNMAN: &[Formula] = &[{feynman}];"
    );
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("formulas.rs"), code)?)
}

fn formula(name: &str, source: &str, range: impl Fn(&str) -> (f64, f64)) -> String {
    let (tree, inputs) = tree::parse(source);
    let ranges: Vec<_> = inputs.iter().map(|input| range(input)).collect();
    let params: Vec<_> = (0..inputs.len()).map(|index| format!("v{index} {index}")).collect();
    format!(
        "formula!({name:?}, {source:?}, {inputs:?}, {ranges:?}, [{}] {}),\n",
        params.join(", "),
        rust(&tree)
    )
}

fn rust(tree: &Tree) -> String {
    match tree {
        Tree::Number(number) => format!("{number:?}_f64"),
        Tree::Input(index) => format!("v{index}"),
        Tree::Negate(inner) => format!("(-{})", rust(inner)),
        Tree::Binary(op, sides) => match (op, rust(&sides[0]), &sides[1]) {
            ('^', base, Tree::Number(power)) if power.fract() == 0.0 => format!("{base}.powi({power})"),
            ('^', base, power) => format!("{base}.powf({})", rust(power)),
            (_, left, right) => format!("({left} {op} {})", rust(right)),
        },
        Tree::Call(name, args) => match &args.iter().map(rust).collect::<Vec<_>>()[..] {
            [test, then, otherwise] => format!("(if {test} {{ {then} }} else {{ {otherwise} }})"),
            args => format!("{}.{name}()", args[0]),
        },
    }
}
