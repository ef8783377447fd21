//! Holds `src/` to the layers of `docs/architecture.md`, and its folders to a size that can be read.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// Each part of a folder, with the parts beside it that it may import. It names only earlier ones, so there is no circle.
type Layers = &'static [(&'static str, &'static str)];

const TOP: Layers = &[
    ("support", ""),
    ("diagnostic", ""),
    ("limits", "diagnostic"),
    ("value", "support diagnostic"),
    ("layout", "support diagnostic limits value"),
    ("runtime", "support diagnostic limits value layout"),
    ("tree", "support diagnostic limits value layout runtime"),
    ("optimize", "support diagnostic limits value layout runtime tree"),
    ("vectorize", "support value layout runtime tree optimize"),
    ("backend", "support diagnostic limits value layout runtime tree vectorize"),
    ("dialect", "support diagnostic limits value layout runtime tree"),
    ("compile", "support diagnostic limits value layout runtime tree optimize vectorize backend dialect"),
    ("document", "support diagnostic limits value layout runtime tree dialect compile"),
    ("host", "support diagnostic value layout runtime tree dialect compile"),
    ("batch", "support diagnostic limits value layout runtime tree optimize vectorize backend compile host"),
    (
        "api",
        "support diagnostic limits value layout runtime tree backend dialect compile document host batch",
    ),
    ("arrow59", "support diagnostic limits value layout runtime dialect compile host batch api"),
    ("stored", "support diagnostic value dialect document api"),
];

const BACKENDS: Layers = &[("pages", ""), ("interpret", ""), ("cranelift", "pages"), ("avx", "")];

const DIALECTS: Layers = &[
    ("fractions", ""),
    ("projection", "fractions"),
    ("vocabulary", "fractions"),
    ("session", "vocabulary"),
    ("shared", "vocabulary"),
    ("editor", "vocabulary shared"),
    ("calculator", "vocabulary shared editor"),
    ("solid", "shared editor calculator"),
    ("generator", "shared editor calculator"),
    ("stone", "vocabulary session shared editor"),
    ("zilly", "vocabulary session shared editor"),
    ("food", "vocabulary session shared editor"),
    ("standard", "fractions projection vocabulary session shared editor"),
];

const STANDARD: Layers = &[
    ("habits", ""),
    ("syntax", "habits"),
    ("resolve", "syntax"),
    ("check", "habits syntax resolve"),
    ("library", "habits syntax resolve check"),
    ("projection", "syntax resolve check library"),
    ("null_tests", "syntax resolve check library"),
    ("session", "syntax resolve check library"),
    ("editor", "habits syntax resolve check library"),
];

/// The folders that alone may import a dependency.
const DEPENDENCIES: &[(&str, &str)] = &[
    ("ariadne", "diagnostic"),
    ("chumsky", "dialect"),
    ("cranelift_", "backend/cranelift"),
    ("iced_x86", "backend/avx"),
    ("arrow_", "arrow59"),
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// `folder`, and all that lies within it.
fn walk(folder: PathBuf) -> Vec<PathBuf> {
    let entries = fs::read_dir(&folder).into_iter().flatten();
    entries.flat_map(|entry| walk(entry.unwrap().path())).chain([folder]).collect()
}

/// The path of each module, and its code without comments.
fn modules() -> Vec<(Vec<String>, String)> {
    let (source, comment) = (root().join("src"), Regex::new("//.*").unwrap());
    let module = |file: PathBuf| {
        let relative = file.strip_prefix(&source).unwrap().with_extension("");
        let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
        let code = comment.replace_all(&fs::read_to_string(&file).unwrap(), "").into_owned();
        (names.filter(|name| name != "mod" && name != "lib").collect(), code)
    };
    walk(source.clone()).into_iter().filter(|path| path.is_file()).map(module).collect()
}

/// Each path that `tree`, such as `a::{b, c::d}`, stands for.
fn expand(tree: &str) -> Vec<String> {
    let Some(innermost) = Regex::new(r"([\w:]*)\{([^{}]*)\}").unwrap().captures(tree) else {
        return tree.split(',').map(|path| path.trim().to_owned()).collect();
    };
    let paths: Vec<_> =
        innermost[2].split(',').map(|rest| format!("{}{}", &innermost[1], rest.trim())).collect();
    expand(&tree.replacen(&innermost[0], &paths.join(","), 1))
}

/// The paths within the crate that the `code` of `module` names, from the crate's root. A macro's `$crate` is left out.
fn imports(module: &[String], code: &str) -> Vec<Vec<String>> {
    let path = Regex::new(r"[^$\w:]((?:crate|super)::[\w:]*(?:\{[^;]*\})?)").unwrap();
    let absolute = |path: String| {
        let mut names = module.to_vec();
        for name in path.split("::") {
            match name {
                "crate" => names.clear(),
                "super" => _ = names.pop(),
                _ => names.push(name.to_owned()),
            }
        }
        names
    };
    path.captures_iter(code).flat_map(|found| expand(&found[1])).map(absolute).collect()
}

/// Each import, by a module within `folder`, that its `layers` do not allow.
fn breaches(folder: &[&str], layers: Layers, modules: &[(Vec<String>, String)]) -> BTreeSet<String> {
    let part = |path: &[String]| path.get(folder.len()).filter(|_| path[..folder.len()] == *folder).cloned();
    let allowed = |part: &str| layers.iter().find(|(own, _)| *own == part).map(|(_, allowed)| allowed);
    let mut found = BTreeSet::new();
    for (module, code) in modules {
        let Some(own) = part(module) else { continue };
        let may_import = allowed(&own).unwrap_or_else(|| panic!("{} is in no layer", module.join("::")));
        for other in imports(module, code).iter().filter_map(|path| part(path)) {
            // A folder's own items are for its parts to use, but the crate's root would hide where an item lies.
            let is_part = allowed(&other).is_some() || folder.is_empty();
            if is_part && other != own && !may_import.split(' ').any(|allowed| allowed == other) {
                found.insert(format!("{} imports {other}", module.join("::")));
            }
        }
    }
    found
}

#[test]
fn no_folder_imports_one_that_it_must_not_know() {
    let modules = modules();
    let folders: [(&[&str], _); 4] = [
        (&[], TOP),
        (&["backend"], BACKENDS),
        (&["dialect"], DIALECTS),
        (&["dialect", "standard"], STANDARD),
    ];
    for (folder, layers) in folders {
        for (index, (part, allowed)) in layers.iter().enumerate() {
            let is_earlier = |other| layers[..index].iter().any(|&(own, _)| own == other);
            assert!(allowed.split_whitespace().all(is_earlier), "{part} may import a later layer");
        }
        assert_eq!(breaches(folder, layers, &modules), BTreeSet::new());
    }
}

#[test]
fn a_breach_is_found_however_it_is_written() {
    let module = ["value", "print"].map(str::to_owned).to_vec();
    for code in [" use crate::tree::Op;", " use crate::{value::{a, b}, tree};", " super::super::tree::f()"] {
        let found = breaches(&[], TOP, &[(module.clone(), code.to_owned())]);
        assert_eq!(found, BTreeSet::from(["value::print imports tree".to_owned()]), "{code}");
    }
}

#[test]
fn each_large_dependency_stays_in_its_folder() {
    let modules = modules();
    for (dependency, folder) in DEPENDENCIES {
        let mention = Regex::new(&format!(r"[^:\w]{dependency}\w*::")).unwrap();
        let users =
            modules.iter().filter(|(_, code)| mention.is_match(code)).map(|(module, _)| module.join("/"));
        let (within, outside): (Vec<_>, Vec<_>) = users.partition(|module| module.starts_with(folder));
        assert!(!within.is_empty() && outside.is_empty(), "{dependency} is used in {outside:?}");
    }
}

#[test]
fn no_folder_holds_more_than_twenty_files() {
    for folder in ["src", "tests/suite"].into_iter().flat_map(|folder| walk(root().join(folder))) {
        let files =
            fs::read_dir(&folder).into_iter().flatten().flatten().filter(|entry| entry.path().is_file());
        assert!(files.count() <= 20, "{} is to be split", folder.display());
    }
}
