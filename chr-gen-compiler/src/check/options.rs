//! The `options` section.

use super::Checker;
use crate::diagnostic::{Attempt, Diagnostic, Lint, fail};
use crate::limits;
use crate::program::Options;
use crate::syntax::{Shape, Tree};

const OPTIONS: [&str; 9] = [
    "simplify",
    "splitting",
    "pairs",
    "max_lhs",
    "depth",
    "budget",
    "consistency",
    "masks",
    "allow",
];

impl Checker<'_> {
    pub(super) fn options(&mut self) {
        let mut settled = Vec::new();
        for setting in &self.spec.options {
            let done = set(&mut self.program.options, setting, &mut settled);
            self.recover(done);
        }
    }
}

fn set<'a>(
    options: &mut Options,
    setting: &'a Tree,
    settled: &mut Vec<(&'a str, &'a Tree)>,
) -> Attempt<()> {
    let pair = match setting.operation() {
        Some(("=", [name, value])) => name.atom().map(|text| (text, name.span, value)),
        _ => None,
    };
    let Some((name, span, value)) = pair else {
        return fail(Diagnostic::error(setting.span, "expected `name = value`"));
    };
    match name {
        "simplify" => options.simplify = flag(value)?,
        "splitting" => options.splitting = flag(value)?,
        "pairs" => options.pairs = flag(value)?,
        "masks" => options.masks = flag(value)?,
        "max_lhs" => options.max_lhs = Some(number(value, 0, limits::CANDIDATES as u64)? as usize),
        "depth" => options.depth = Some(number(value, 1, limits::DEPTH)? as usize),
        "budget" => options.budget = Some(number(value, 1, limits::BUDGET)?),
        "consistency" if value.atom() == Some("arc") => {
            options.arc_consistency = Some(setting.span)
        }
        "consistency" => return fail(Diagnostic::error(value.span, "expected `arc`")),
        "allow" => return lints(value).map(|lints| options.allowed.extend(lints)),
        _ => {
            let error = Diagnostic::error(span, format!("unknown option `{name}`"));
            let help = format!("the options are `{}`", OPTIONS.join("`, `"));
            return fail(error.help(help).suggest(name, OPTIONS));
        }
    }
    let differs = |earlier: &Tree| match (&earlier.shape, &value.shape) {
        (Shape::Int(a), Shape::Int(b)) => a != b,
        _ => earlier.atom() != value.atom(),
    };
    match settled.iter().find(|(earlier, _)| *earlier == name) {
        Some((_, earlier)) if differs(earlier) => {
            let error =
                Diagnostic::error(setting.span, format!("`{name}` has another value already"));
            return fail(error.help("an option holds for the whole spec, included files and all"));
        }
        Some(_) => {}
        None => settled.push((name, value)),
    }
    Ok(())
}

fn flag(value: &Tree) -> Attempt<bool> {
    let parsed = value.atom().and_then(|atom| atom.parse().ok());
    parsed.ok_or_else(|| Diagnostic::error(value.span, "expected `true` or `false`").into())
}

fn number(value: &Tree, least: u64, most: u64) -> Attempt<u64> {
    let number = if let Shape::Int(number) = value.shape { number.try_into().ok() } else { None };
    number.filter(|number| (least..=most).contains(number)).ok_or_else(|| {
        Diagnostic::error(value.span, format!("expected an integer from {least} to {most}")).into()
    })
}

/// One name, or a list of them.
fn lints(value: &Tree) -> Attempt<Vec<Lint>> {
    let lint = |tree: &Tree| {
        let name = tree.atom().unwrap_or_default();
        Lint::ALL.into_iter().find(|lint| lint.name() == name).ok_or_else(|| {
            let names = Lint::ALL.map(Lint::name);
            let error = Diagnostic::error(tree.span, "there is no such warning");
            error
                .help(format!("the warnings are `{}`", names.join("`, `")))
                .suggest(name, names)
                .into()
        })
    };
    value.elements().iter().map(lint).collect()
}
