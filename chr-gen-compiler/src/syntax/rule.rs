//! A term read as a CHR rule.

use super::{Head, Rule, Shape, Tree};
use crate::diagnostic::{Attempt, Diagnostic, fail};
use crate::logic::Name;
use crate::program::Role;
use crate::source::Dialect;

pub fn is_rule(tree: &Tree) -> bool {
    matches!(tree.operation(), Some(("@" | "pragma" | "<=>" | "==>", [_, _])))
}

/// A pragma that is refused goes to `faults`, and the rule is read without it.
pub fn read(
    tree: Tree,
    dialect: Dialect,
    trusted: bool,
    faults: &mut Vec<Diagnostic>,
) -> Attempt<Rule> {
    let span = tree.span;
    let (name, tree) = match tree.split("@") {
        Ok((name, rest)) => (Some(rule_name(&name)), rest),
        Err(tree) => (None, tree),
    };
    let (tree, pragmas) = tree.split("pragma").map_or_else(|t| (t, None), |(t, p)| (t, Some(p)));
    let (left, right, role) = match tree.split("<=>").map_err(|tree| tree.split("==>")) {
        Ok((left, right)) => (left, right, Role::Removed),
        Err(Ok((left, right))) => (left, right, Role::Kept),
        Err(Err(tree)) => {
            return fail(Diagnostic::error(tree.span, "expected a rule, with `<=>` or `==>`"));
        }
    };
    let (guard, body) = right.split("|").map_or_else(|b| (None, b), |(g, b)| (Some(g), b));
    let passive = pragmas.as_ref().map_or(Vec::new(), |it| passive_marks(it, faults));
    let heads = heads(&left, role, dialect)?;
    if let Some(stray) =
        passive.iter().find(|mark| !heads.iter().any(|(head, _)| marked(head, mark)))
    {
        let error = Diagnostic::error(stray.span, "no head has this mark");
        return fail(error.help("mark one as `head(X) # Id`"));
    }
    let head = |(tree, role): (&Tree, Role)| {
        let passive = passive.iter().any(|mark| marked(tree, mark));
        match tree.operation() {
            Some(("#", [call, mark])) => {
                let is_passive = mark.atom() == Some("passive");
                if !is_passive && !matches!(mark.shape, Shape::Variable(_)) {
                    return fail(Diagnostic::error(mark.span, "expected `passive` or a variable"));
                }
                Ok(Head { tree: call.clone(), role, passive: passive || is_passive })
            }
            _ => Ok(Head { tree: tree.clone(), role, passive }),
        }
    };
    let heads = heads.into_iter().map(head).collect::<Attempt<_>>()?;
    Ok(Rule { name, trusted, is_logical: true, heads, guard, body, dialect, span })
}

/// Any term may name a rule.
fn rule_name(tree: &Tree) -> Name {
    match &tree.shape {
        Shape::Atom(name) | Shape::Compound(name, _) | Shape::Variable(name) => name.clone(),
        Shape::Int(number) => number.to_string().into(),
        Shape::Operation(operator, parts) => {
            Vec::from_iter(parts.iter().map(rule_name)).join(operator).into()
        }
        _ => "rule".into(),
    }
}

/// The heads with their roles. In spec syntax `/` binds tighter than the commas around it.
fn heads(tree: &Tree, role: Role, dialect: Dialect) -> Attempt<Vec<(&Tree, Role)>> {
    let mut heads: Vec<(&Tree, Role)> = Vec::new();
    let mut divided = false;
    for member in tree.conjuncts() {
        let (kept, removed) = match member.operation() {
            Some(("\\", [kept, removed])) => (kept, removed),
            Some(("/", [kept, removed])) if dialect == Dialect::Spec => (kept, removed),
            _ => {
                heads.push((member, role));
                continue;
            }
        };
        if divided || role == Role::Kept {
            let error = Diagnostic::error(member.span, "these heads cannot be divided here");
            return fail(error.help("only a `<=>` rule has kept and removed heads, divided once"));
        }
        divided = true;
        heads.extend(kept.conjuncts().into_iter().map(|head| (head, role)));
        heads.iter_mut().for_each(|(_, role)| *role = Role::Kept);
        heads.extend(removed.conjuncts().into_iter().map(|head| (head, role)));
    }
    Ok(heads)
}

/// The `Id` of each `passive(Id)`.
fn passive_marks<'a>(pragmas: &'a Tree, faults: &mut Vec<Diagnostic>) -> Vec<&'a Tree> {
    let mut marks = Vec::new();
    for pragma in pragmas.conjuncts() {
        match pragma.functor() {
            Some(("passive" | "mpassive", [listed])) => marks.extend(listed.elements()),
            // SWI-Prolog ignores these too.
            Some(("already_in_heads", []) | ("already_in_head", [_])) => {}
            other => {
                let name = other.map_or("this".to_owned(), |(name, _)| format!("`{name}`"));
                let error =
                    Diagnostic::error(pragma.span, format!("{name} is not a supported pragma"));
                faults
                    .push(error.help("the one pragma is `passive(Id)`, for a head marked `# Id`"));
            }
        }
    }
    marks
}

fn marked(head: &Tree, mark: &Tree) -> bool {
    let Some(("#", [_, own])) = head.operation() else { return false };
    matches!((&own.shape, &mark.shape), (Shape::Variable(a), Shape::Variable(b)) if a == b)
}
