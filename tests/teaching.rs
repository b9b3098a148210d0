//! No page, example or doc comment takes an error from `solutions` for a solution.

use std::fs;
use std::path::{Path, PathBuf};

/// Methods after which the items, or the one item, may still be errors.
const PASS_ERRORS_ON: [&str; 14] = [
    "by_ref",
    "enumerate",
    "inspect",
    "last",
    "map",
    "minimize",
    "next",
    "nth",
    "peek",
    "peekable",
    "skip",
    "smallest_domain_first",
    "splitting_rules_first",
    "take",
];

/// Methods that would miss that an item is an error.
const IGNORE_ERRORS: [&str; 5] = ["count", "flat_map", "flatten", "is_none", "is_some"];

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// What follows the brackets that a text begins with.
fn after_arguments(text: &str) -> Option<&str> {
    let mut depth = 0;
    let end = text.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    })?;
    text.starts_with('(').then(|| &text[end + 1..])
}

/// Skips the calls at the start of a text that pass errors on, and gives the next method, if any.
fn consumer(mut text: &str) -> Option<&str> {
    loop {
        let call = text.trim_start().strip_prefix('.')?;
        let (method, rest) = call.split_at(call.find(|c| !is_word(c))?);
        if !PASS_ERRORS_ON.contains(&method) {
            return Some(method);
        }
        text = after_arguments(rest)?;
    }
}

/// The methods in some text that ignore an error of a search, at once or through a variable.
fn misuses(text: &str) -> Vec<&str> {
    let mut consumers = Vec::new();
    for (at, call) in text.match_indices(".solutions") {
        let Some(rest) = after_arguments(&text[at + call.len()..]) else { continue };
        let statement = text[..at].rsplit([';', '{', '}']).next().unwrap_or_default();
        let pattern = statement.rsplit_once("let ").map(|(_, it)| it.trim_start_matches("mut "));
        match (consumer(rest), pattern.and_then(|it| it.split(|c| !is_word(c)).next())) {
            (Some(method), _) => consumers.push(method),
            (None, Some(name)) if !name.is_empty() => {
                let function = rest.split("\n}").next().unwrap_or_default();
                let uses = function.match_indices(name).map(|(at, _)| function.split_at(at));
                let uses = uses.filter(|(before, _)| !before.ends_with(is_word));
                consumers.extend(uses.filter_map(|(_, from)| consumer(&from[name.len()..])));
            }
            _ => {}
        }
    }
    consumers.retain(|method| IGNORE_ERRORS.contains(method));
    consumers
}

fn files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else { return vec![path.into()] };
    entries.flat_map(|entry| files(&entry.expect("an entry").path())).collect()
}

#[test]
fn no_reader_is_taught_to_take_an_error_for_a_solution() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths = ["README.md", "docs", "examples", "src", "chr-gen-runtime/src"];
    let mut searches = 0;
    for path in paths.iter().flat_map(|path| files(&root.join(path))) {
        if path.extension().is_some_and(|it| it == "md" || it == "rs") {
            let text =
                fs::read_to_string(&path).expect("text").replace("///", "").replace("//!", "");
            assert_eq!(misuses(&text), [""; 0], "in {}", path.display());
            searches += text.matches(".solutions(").count();
        }
    }
    assert!(searches >= 5, "only {searches} searches were read");
}

#[test]
fn misuses_are_told_from_sound_uses() {
    assert_eq!(misuses("s.solutions(&[f(x)]).count()"), ["count"]);
    assert_eq!(misuses("s.solutions(&v)\n    .minimize(x)\n    .last().is_some()"), ["is_some"]);
    assert_eq!(misuses("let mut all = s.solutions(&v).take(9); all.next().is_none()"), ["is_none"]);
    assert_eq!(misuses("s.solutions(&v).next().transpose()?.is_some()"), [""; 0]);
    assert_eq!(
        misuses("let all = s.solutions(&v); small.count(); all.last().transpose()?"),
        [""; 0]
    );
}
