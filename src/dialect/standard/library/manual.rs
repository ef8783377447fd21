//! Holds the manual's tables against the rows. `UPDATE_EXPECT=1 cargo test --lib manual` rewrites them.

use super::LIBRARY;
use crate::dialect::standard::check::{Builtin, Section};

const HEADING: &str = "| Function | Gives |\n|---|---|\n";

fn table(section: Section) -> String {
    let line = |Builtin { signature, .. }: &Builtin| {
        let aliases: String = signature.aliases.iter().map(|alias| format!(", `{alias}`")).collect();
        format!(
            "| `{}`{aliases} | {} |",
            signature.written(signature.name),
            signature.summary.replace('|', "\\|")
        )
    };
    section.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_manual_lists_every_row_and_no_other() {
    let file = expect_test::expect_file![concat!(env!("CARGO_MANIFEST_DIR"), "/docs/standard.md")];
    let mut pieces: Vec<_> = file.data().replace("\r\n", "\n").split(HEADING).map(str::to_owned).collect();
    assert_eq!(
        pieces.len() - 1,
        LIBRARY.sections.len(),
        "each section needs a table that starts with\n{HEADING}"
    );
    for (piece, section) in pieces[1..].iter_mut().zip(LIBRARY.sections) {
        let end = piece.find("\n\n").expect("a blank line follows each table");
        piece.replace_range(..end, &table(section));
    }
    file.assert_eq(&pieces.join(HEADING));
}

#[test]
fn each_name_means_one_row() {
    for (name, signature) in LIBRARY.names() {
        assert!(
            LIBRARY.find(name).is_some_and(|(_, found)| std::ptr::eq(found, signature)),
            "two are named {name}"
        );
        assert!(!signature.summary.is_empty() && !signature.summary.contains('\n'), "{name} needs a summary");
    }
}
