//! The modules that this process has generated.
//!
//! An editor expands the same spec again and again, each time on a new thread. Neither tokens nor
//! rule sets can cross threads, so the code is kept as text.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use proc_macro2::{Group, TokenStream, TokenTree};

use crate::Compilation;
use crate::diagnostic::Diagnostic;

const CAPACITY: usize = 32;

struct Entry {
    /// The macro's input and the files' texts, which are all that the outcome depends on.
    key: String,
    /// `None` if mining gave an error.
    items: Option<String>,
    diagnostics: Vec<Diagnostic>,
}

/// The newest first.
fn entries() -> MutexGuard<'static, VecDeque<Entry>> {
    static ENTRIES: Mutex<VecDeque<Entry>> = Mutex::new(VecDeque::new());
    ENTRIES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Mines the spec and generates its items, or recalls both. `None` if the spec has errors.
pub fn items(
    compilation: &mut Compilation,
    krate: &TokenStream,
    input: &str,
) -> Option<TokenStream> {
    if compilation.has_errors() {
        return None;
    }
    let files =
        compilation.sources.files().iter().map(|it| format!("\0{}\0{}", it.text.len(), it.text));
    let key = format!("{krate}; {input}{}", files.collect::<String>());
    if let Some(entry) = entries().iter().find(|entry| entry.key == key) {
        compilation.report(entry.diagnostics.clone());
        let items = entry.items.as_ref()?.parse().expect("tokens parse back from their text");
        return Some(restore(items, krate));
    }
    let rules = compilation.mine(&mut |_| {});
    let items = rules.map(|rules| super::items(&compilation.program, &rules, krate));
    let diagnostics = compilation.diagnostics().to_vec();
    let mut entries = entries();
    entries.truncate(CAPACITY - 1);
    entries.push_front(Entry { key, items: items.as_ref().map(ToString::to_string), diagnostics });
    items
}

/// Puts `krate` back for `$crate`, which as text has come apart and lost its meaning.
fn restore(tokens: TokenStream, krate: &TokenStream) -> TokenStream {
    let mut restored = Vec::new();
    for tree in tokens {
        let follows_dollar =
            matches!(restored.last(), Some(TokenTree::Punct(p)) if p.as_char() == '$');
        match tree {
            TokenTree::Ident(ident) if follows_dollar && ident == "crate" => {
                restored.pop();
                restored.extend(krate.clone());
            }
            TokenTree::Group(group) => {
                restored.push(Group::new(group.delimiter(), restore(group.stream(), krate)).into());
            }
            other => restored.push(other),
        }
    }
    restored.into_iter().collect()
}
