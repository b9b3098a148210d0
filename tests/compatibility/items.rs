//! Every item of the runtime that `emit` can name is named by a fixture too, so that no change to
//! the runtime can break checked-in code unnoticed.
//!
//! Both sides are read as tokens: the `quote!` templates of `emit`, and the expanded modules in the
//! folders `v1`, `v2` and so on.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// What stands for a `#variable` of a template.
const HOLE: &str = "#";

type Names = BTreeSet<String>;

fn rust_files(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return Vec::from_iter(path.extension().is_some_and(|it| it == "rs").then(|| path.into()));
    }
    let entries = fs::read_dir(path).expect("a folder");
    entries.flat_map(|entry| rust_files(&entry.expect("an entry").path())).collect()
}

fn root(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).expect("a file")
}

/// Some code as a flat list, with `::`, `..` and each hole as one word, and no attributes.
fn words(code: &str) -> Vec<String> {
    fn flatten(tokens: TokenStream, words: &mut Vec<String>) {
        for token in tokens {
            let last = words.last().map_or("", String::as_str);
            match token {
                TokenTree::Group(it) if it.delimiter() == Delimiter::Bracket && last == HOLE => {
                    words.pop();
                }
                TokenTree::Group(group) => {
                    words.push("(".into());
                    flatten(group.stream(), words);
                    words.push(")".into());
                }
                TokenTree::Ident(_) if last == HOLE => {}
                TokenTree::Punct(it) if [":", "."].contains(&last) && last == it.to_string() => {
                    words.last_mut().expect("a last word").push(it.as_char());
                }
                token => words.push(token.to_string()),
            }
        }
    }
    let mut words = Vec::new();
    flatten(code.parse().expect("Rust"), &mut words);
    words
}

/// The words inside the bracket that a list begins with.
fn inside(words: &[String]) -> &[String] {
    let mut depth = 0;
    let closes = |word: &String| {
        depth += i32::from(word == "(") - i32::from(word == ")");
        depth == 0
    };
    &words[1..words.iter().position(closes).expect("balanced brackets").max(1)]
}

/// The words that stand in no bracket.
fn outermost(words: &[String]) -> impl Iterator<Item = &String> {
    let mut depth = 0;
    words.iter().filter(move |word| {
        depth += i32::from(*word == "(") - i32::from(*word == ")");
        depth == 0
    })
}

fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic)
}

/// What the runtime declares in public.
#[derive(Default)]
struct Runtime {
    /// Functions, types, constants, fields, variants and the members of traits.
    names: Names,
    /// The variants of each enumeration.
    variants: BTreeMap<String, Names>,
}

impl Runtime {
    fn read() -> Runtime {
        let mut runtime = Runtime::default();
        let facade = words(&read(&root("src/lib.rs")));
        let is_version =
            |word: &String| word.strip_prefix('v').is_some_and(|it| it.parse::<u8>().is_ok());
        runtime.names.extend(facade.into_iter().filter(is_version));
        for path in rust_files(&root("chr-gen-runtime/src")) {
            let words = words(&read(&path));
            for at in (0..words.len()).filter(|&at| words[at] == "pub") {
                runtime.declare(&words[at + 1..]);
            }
        }
        runtime
    }

    fn declare(&mut self, item: &[String]) {
        const KINDS: [&str; 8] =
            ["const", "enum", "fn", "mod", "static", "struct", "trait", "type"];
        let kinds = item.iter().take_while(|word| KINDS.contains(&word.as_str())).count();
        let name = &item[kinds];
        if !is_name(name) || name == "use" {
            return;
        }
        self.names.insert(name.clone());
        let body = || inside(&item[item.iter().position(|word| word == "(").expect("a body")..]);
        if item[0] == "enum" {
            let variants = Names::from_iter(outermost(body()).filter(|it| is_name(it)).cloned());
            self.names.extend(variants.clone());
            self.variants.entry(name.clone()).or_default().extend(variants);
        } else if item[0] == "trait" {
            let members = body().windows(2).filter(|pair| KINDS.contains(&pair[0].as_str()));
            self.names.extend(members.map(|pair| pair[1].clone()));
        }
    }

    /// Each use of the runtime in some code: a name alone, and as `.name`, `m.name`, `store.name`
    /// or `Owner::name` where it stands so.
    fn used_by(&self, words: &[String]) -> Names {
        let mut used = Names::new();
        for (at, name) in words.iter().enumerate().filter(|(_, word)| self.names.contains(*word)) {
            let before = |far: usize| at.checked_sub(far).map_or("", |at| words[at].as_str());
            match (before(2), before(1)) {
                (owner @ ("m" | "store"), ".") => {
                    used.extend([format!("{owner}.{name}"), format!(".{name}")]);
                }
                (_, ".") => _ = used.insert(format!(".{name}")),
                (owner, "::") if self.names.contains(owner) => {
                    used.insert(format!("{owner}::{name}"));
                }
                // A path from `core`, or from the user's own code.
                (owner, "::") if is_name(owner) && owner != "chr_gen" => continue,
                _ => {}
            }
            used.insert(name.clone());
        }
        used
    }

    /// What a source file of `emit` can name.
    fn emitted_by(&self, source: &str) -> Names {
        let words = words(source);
        let is_macro = |&at: &usize| words[at].starts_with("quote") && words[at + 1] == "!";
        let templates: Vec<_> =
            (0..words.len() - 1).filter(is_macro).map(|at| inside(&words[at + 2..])).collect();
        let mut used: Names = templates.iter().flat_map(|it| self.used_by(it)).collect();
        // In `Literal::#kind`, the hole takes any variant that a template of the file begins with.
        let fragments: Names = templates.iter().filter_map(|it| it.first()).cloned().collect();
        for path in templates.iter().flat_map(|template| template.windows(3)) {
            if let (Some(variants), "::", HOLE) =
                (self.variants.get(&path[0]), &*path[1], &*path[2])
            {
                let filled = variants.intersection(&fragments);
                used.extend(filled.map(|variant| format!("{}::{variant}", path[0])));
            }
        }
        used
    }
}

/// The expanded modules, without the imports that list items whether they are used or not.
fn fixtures() -> Vec<Vec<String>> {
    let files = rust_files(&root("tests/compatibility"));
    let texts = files.iter().map(|path| read(path)).filter(|it| it.starts_with("// @generated"));
    let without_lists = |words: Vec<String>| {
        let (mut kept, mut at) = (Vec::new(), 0);
        while let Some(word) = words.get(at) {
            let is_list = word == "(" && at > 0 && words[at - 1] == "::";
            at += if is_list { inside(&words[at..]).len() + 2 } else { 1 };
            kept.push(word.clone());
        }
        kept
    };
    texts.map(|text| without_lists(words(&text))).collect()
}

fn pinned(runtime: &Runtime) -> Names {
    fixtures().iter().flat_map(|words| runtime.used_by(words)).collect()
}

#[test]
fn a_fixture_has_every_item_that_emit_can_name() {
    let runtime = Runtime::read();
    let sources = rust_files(&root("chr-gen-compiler/src/emit"));
    let emitted: Names = sources.iter().flat_map(|it| runtime.emitted_by(&read(it))).collect();
    for name in ["store.unify", "m.defer_call", "modulo", "Literal::NotIn", "Symbol::NIL"] {
        assert!(emitted.contains(name), "the templates are misread: `{name}` is not among them");
    }
    let pinned = pinned(&runtime);
    let missing: Vec<_> = emitted.difference(&pinned).collect();
    assert!(missing.is_empty(), "add a fixture that compiles and runs these: {missing:?}");
}

#[test]
fn an_item_that_no_fixture_has_is_noticed() {
    let runtime = Runtime::read();
    let source = "quote!(m.store.rollback(#mark)); quote!(Halt::#why); quote!(NonInteger); \
                  quote!(m.store.unify(#a, #b)); quote!(Failed)";
    let missing: Names = &runtime.emitted_by(source) - &pinned(&runtime);
    let expected = [".rollback", "Halt::NonInteger", "NonInteger", "rollback", "store.rollback"];
    assert_eq!(Vec::from_iter(missing), expected);
}
