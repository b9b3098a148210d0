//! The public API, read off the runtime's source. A line may be added to the snapshot, but none may
//! change or go.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use quote::{ToTokens, quote};
use syn::{Attribute, ImplItem, Item, Visibility};

fn items(path: &Path) -> Vec<Item> {
    if path.is_dir() {
        let entries = fs::read_dir(path).expect("a folder");
        return entries.flat_map(|entry| items(&entry.expect("an entry").path())).collect();
    }
    syn::parse_file(&fs::read_to_string(path).expect("a file")).expect("Rust").items
}

fn text(tokens: impl ToTokens) -> String {
    let tidy = [
        (" (", "("),
        (" ,", ","),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        ("& ", "&"),
        (" :", ":"),
        (":: ", "::"),
    ];
    tidy.iter()
        .fold(tokens.into_token_stream().to_string(), |text, (from, to)| text.replace(from, to))
}

fn is_offered(visibility: &Visibility, attributes: &[Attribute]) -> bool {
    matches!(visibility, Visibility::Public(_))
        && !attributes.iter().any(|it| text(it).contains("doc(hidden)"))
}

/// The lines for an item, if it is about one of the `exported` names.
fn describe(item: &Item, exported: &BTreeSet<String>) -> Vec<String> {
    let is_exported =
        |name: &dyn ToTokens| text(name).split('<').next().is_some_and(|it| exported.contains(it));
    let marks = |attributes: &[Attribute]| -> String {
        let kept = attributes
            .iter()
            .filter(|it| it.path().is_ident("derive") || it.path().is_ident("non_exhaustive"));
        kept.map(|it| format!(" {}", text(&it.meta))).collect()
    };
    match item {
        Item::Fn(it) if is_offered(&it.vis, &it.attrs) && is_exported(&it.sig.ident) => {
            vec![text(&it.sig)]
        }
        Item::Trait(it) if is_offered(&it.vis, &it.attrs) && is_exported(&it.ident) => {
            vec![format!("trait {}", it.ident)]
        }
        Item::Struct(it) if is_offered(&it.vis, &it.attrs) && is_exported(&it.ident) => {
            vec![format!("struct {}{}", it.ident, marks(&it.attrs))]
        }
        Item::Enum(it) if is_offered(&it.vis, &it.attrs) && is_exported(&it.ident) => {
            let variants = it
                .variants
                .iter()
                .map(|variant| format!("{}::{}{}", it.ident, variant.ident, text(&variant.fields)));
            variants.chain([format!("enum {}{}", it.ident, marks(&it.attrs))]).collect()
        }
        Item::Impl(it) if is_exported(&it.self_ty) => {
            let owner = text(&it.self_ty);
            let methods = it.items.iter().filter_map(|item| match item {
                ImplItem::Fn(method) if is_offered(&method.vis, &method.attrs) => {
                    Some(format!("{owner}: {}", text(&method.sig).replace("(mut self", "(self")))
                }
                _ => None,
            });
            let implemented =
                it.trait_.iter().map(|(path, _)| format!("{owner}: {}", text(quote!(impl #path))));
            methods.chain(implemented).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn the_public_api_is_as_released() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let uses =
        items(&root.join("src/lib.rs")).into_iter().filter(|item| matches!(item, Item::Use(_)));
    let uses: String = uses.map(text).collect();
    let exported =
        uses.split(|c: char| !c.is_alphanumeric() && c != '_').map(String::from).collect();
    let sources = [
        "api",
        "chr/observe.rs",
        "core/error.rs",
        "search/control.rs",
        "terms/sort.rs",
        "terms/tree.rs",
        "terms/var.rs",
    ]
    .map(|it| root.join("chr-gen-runtime/src").join(it));
    let lines: BTreeSet<String> = sources
        .iter()
        .flat_map(|path| items(path))
        .flat_map(|item| describe(&item, &exported))
        .collect();
    insta::assert_snapshot!(Vec::from_iter(lines).join("\n"));
}
