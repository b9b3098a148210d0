//! Rust names for what a spec names. Any atom gives a valid identifier, and no two give the same.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use super::unicode::canonical;
use crate::logic::{Name, PredId};
use crate::program::{EnumId, Predicate, Program, Provenance};

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// Keywords that not even a raw identifier may spell.
const RESERVED: [&str; 5] = ["_", "crate", "self", "Self", "super"];

/// The items that every module has.
const FIXED: [&str; 3] = ["Solver", "Constraint", "RULES"];

/// What the private module imports from the runtime's internals, and from its public API.
pub(super) const INTERNAL: &str = "Active AlphabetId AnyPool Arg Check Clause Column Compiled Enumeration Fate Flow \
    Halt Handle Implication Join Layout Literal Logic Machine MaskRule Masks Meaning Mode Moment Next Packing Pattern Phase Pool PoolId PredId \
    Predicate Procedure Recursion Relation Resolver RuleId SearchRules Set SetId Shape Signature Slot Strength Symbol \
    Table TableId Terms Transition Value Verdict Wake Walk Word arithmetic has_atoms hash parse_atom terms write_constraint";
pub(super) const PUBLIC: &str = "Error Operand Program Sort Term";

/// Whether the private module has its own meaning for the first segment of a path.
pub(super) fn is_shadowed(segment: &str) -> bool {
    let own = [INTERNAL, PUBLIC, "Constraint M Pools"];
    own.iter().flat_map(|list| list.split(' ')).any(|name| name == segment)
}

/// An identifier, raw if it is a keyword.
pub(crate) fn identifier(name: &str, span: Span) -> Ident {
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        Ident::new_raw(name, span)
    } else {
        Ident::new(name, span)
    }
}

/// Hands out names that differ from each other, even once rustc has normalised them.
pub(super) struct Namespace(BTreeSet<String>);

impl Namespace {
    pub fn without(taken: &[&str]) -> Namespace {
        Namespace(taken.iter().chain(&RESERVED).map(ToString::to_string).collect())
    }

    pub fn claim(&mut self, mut name: String) -> String {
        while !self.0.insert(canonical(&name)) {
            name.push('_');
        }
        name
    }

    pub fn ident(&mut self, name: String) -> Ident {
        identifier(&self.claim(name), Span::call_site())
    }
}

/// The name with each character that an identifier cannot hold spelled out.
pub(super) fn spelled(name: &str) -> String {
    let mut text = String::new();
    for c in name.chars() {
        match c {
            ' ' | '-' if name.chars().any(char::is_alphanumeric) => text.push('_'),
            // Combining marks are left out, since rustc would merge them with the letter before.
            _ if c == '_' || c.is_ascii_digit() || unicode_ident::is_xid_start(c) => text.push(c),
            _ => text += &format!("{}u{:x}", if text.is_empty() { "" } else { "_" }, u32::from(c)),
        }
    }
    if text.is_empty() || text.starts_with(|c: char| c.is_ascii_digit()) {
        format!("_{text}")
    } else {
        text
    }
}

fn camel_case(name: &str) -> String {
    let spelled = spelled(name);
    let capitalised = |word: &str| -> String {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
    };
    self::spelled(&spelled.split('_').map(capitalised).collect::<String>())
}

/// The name of a variant, with words for the common symbols and no other punctuation.
fn readable(atom: &str) -> String {
    const WORDS: [(char, &str); 12] = [
        ('+', "plus"),
        ('#', "sharp"),
        ('&', "and"),
        ('%', "percent"),
        ('<', "less"),
        ('>', "greater"),
        ('=', "equal"),
        ('*', "star"),
        ('@', "at"),
        ('$', "dollar"),
        ('€', "euro"),
        ('°', "degrees"),
    ];
    let (mut name, mut is_apart) = (String::new(), true);
    for letter in atom.chars() {
        let word = WORDS.iter().find(|it| it.0 == letter).map(|it| it.1);
        match letter {
            '0'..='9' if is_apart && name.ends_with(|last: char| last.is_ascii_digit()) => {
                name.extend(['_', letter])
            }
            '0'..='9' => name.push(letter),
            _ if unicode_ident::is_xid_start(letter) && is_apart => {
                name.extend(letter.to_uppercase())
            }
            _ if unicode_ident::is_xid_start(letter) => name.push(letter),
            _ => name.extend(word.map(camel_case)),
        }
        is_apart = !letter.is_ascii_digit() && !unicode_ident::is_xid_start(letter);
    }
    if name.is_empty() { camel_case(atom) } else { spelled(&name) }
}

pub(super) fn snake_case(name: &str) -> String {
    let (mut text, mut is_in_word) = (String::new(), false);
    for letter in name.chars() {
        text.extend(
            (is_in_word && letter.is_uppercase())
                .then_some('_')
                .into_iter()
                .chain(letter.to_lowercase()),
        );
        is_in_word = letter.is_lowercase();
    }
    spelled(&text)
}

/// A path that is written where the macro stands, as seen from so many modules below.
pub(super) fn outside(path: &[Name], depth: usize) -> TokenStream {
    let (depth, path) = match &*path[0] {
        "crate" | "std" | "core" | "alloc" => (0, path),
        "self" => (depth, &path[1..]),
        _ => (depth, path),
    };
    let names = std::iter::repeat_n("super", depth).chain(path.iter().map(|it| &**it));
    let names = names.map(|name| identifier(name, Span::call_site()));
    quote!(#(#names)::*)
}

pub(super) struct Enumeration {
    pub name: Ident,
    pub variants: Vec<Ident>,
    /// What the first release called them, which still works.
    pub released: Vec<Ident>,
}

pub(super) struct Names {
    /// For each predicate: what its private items' names are made from, its constructor, and its
    /// variant of `Constraint`.
    predicates: Vec<(String, Ident, Ident)>,
    enumerations: Vec<Enumeration>,
}

impl Names {
    pub fn new(program: &Program) -> Names {
        let (mut functions, mut variants) =
            (Namespace::without(&["RULES"]), Namespace::without(&[]));
        let is_hidden = |it: &Predicate| it.provenance == Provenance::Hidden;
        let mut order: Vec<PredId> = program.pred_ids().collect();
        // A name that needs no change has the first claim.
        order.sort_by_key(|&pred| {
            let predicate = program.predicate(pred);
            (is_hidden(predicate), spelled(&predicate.name) != *predicate.name)
        });
        let mut predicates: Vec<_> = order
            .into_iter()
            .map(|pred| {
                let predicate = program.predicate(pred);
                let namesakes = program
                    .predicates
                    .iter()
                    .filter(|it| it.name == predicate.name && !is_hidden(it));
                let name = match namesakes.count() {
                    0 | 1 => spelled(&predicate.name),
                    _ => format!("{}_{}", spelled(&predicate.name), predicate.arity()),
                };
                let stem = functions.claim(name);
                let function = identifier(&stem, Span::call_site());
                let variant = variants.ident(camel_case(&stem));
                (pred, (stem, function, variant))
            })
            .collect();
        predicates.sort_by_key(|(pred, _)| *pred);
        let mut types = Namespace::without(&FIXED);
        let enumerations = program.enumerations.iter().map(|enumeration| {
            let mut variants = Namespace::without(&["ALL"]);
            let released =
                Vec::from_iter(enumeration.values.iter().map(|it| variants.ident(camel_case(it))));
            // Only a name that had a character's code in it changes.
            let rename = |(value, old): (&Name, &Ident)| match spelled(value)
                .trim_start_matches('_')
                .chars()
                .count()
            {
                length
                    if length <= value.chars().count() || readable(value) == camel_case(value) =>
                {
                    old.clone()
                }
                _ => variants.ident(readable(value)),
            };
            let variants = enumeration.values.iter().zip(&released).map(rename).collect();
            Enumeration { name: types.ident(camel_case(&enumeration.name)), variants, released }
        });
        Names {
            predicates: predicates.into_iter().map(|(_, names)| names).collect(),
            enumerations: enumerations.collect(),
        }
    }

    pub fn constructor(&self, pred: PredId) -> &Ident {
        &self.predicates[pred.index()].1
    }

    pub fn variant(&self, pred: PredId) -> &Ident {
        &self.predicates[pred.index()].2
    }

    /// A private item of a predicate, such as `post_min`.
    pub fn item(&self, kind: &str, pred: PredId) -> Ident {
        format_ident!("{kind}_{}", self.predicates[pred.index()].0)
    }

    pub fn enumeration(&self, id: EnumId) -> &Enumeration {
        &self.enumerations[id.0 as usize]
    }
}

/// The module's public items, with a constructor for each of the `others` too.
pub(crate) fn exported<'a>(
    program: &Program,
    others: impl Iterator<Item = &'a Name>,
) -> Vec<Ident> {
    let Names { predicates, enumerations } = Names::new(program);
    let named = predicates
        .into_iter()
        .map(|(stem, ..)| stem)
        .chain(enumerations.into_iter().map(|it| it.name.to_string()));
    let names = named.chain(others.map(|name| spelled(name))).chain(FIXED.map(String::from));
    let names: BTreeSet<String> = names.map(|name| canonical(&name)).collect();
    names
        .iter()
        .filter(|name| !RESERVED.contains(&name.as_str()))
        .map(|name| identifier(name, Span::call_site()))
        .collect()
}

/// The locals for a rule's variables. The prefix keeps them apart from all that the code names.
pub(super) fn locals(variables: &[Name]) -> Vec<Ident> {
    let mut locals = Namespace::without(&[]);
    let local = |(at, name): (usize, &Name)| match &**name {
        "_" => format!("v_{at}"),
        name => format!("v_{}", spelled(&name.to_lowercase())),
    };
    variables.iter().enumerate().map(|variable| locals.ident(local(variable))).collect()
}
