//! The steps of a walk as text: each as the clause that it is of the phase before.

use super::{Printer, join};
use crate::check::name_all;
use crate::logic::{CONS, Call, Constraint, Name, Term, VarId};
use crate::program::{Clause, Program};
use crate::rules::{Phase, Walk};

/// The most transitions that are shown.
const MOST_SHOWN: usize = 16;

/// The goals of a phase for some registers and lists. Its own variables are added to `names`.
fn goals(phase: &Phase, args: &[Term], names: &mut Vec<Option<Name>>) -> Vec<Constraint> {
    let first = names.len();
    names.resize(first + phase.rest.variables.len(), None);
    let with = &mut |var: VarId| {
        let given = phase.rest.head.iter().zip(args).find(|it| *it.0 == Term::Var(var));
        given.map_or(Term::Var(VarId((first + var.index()) as u32)), |it| it.1.clone())
    };
    let lists = &phase.rest.head[phase.registers..];
    let on_lists = phase.rest.primitives.iter().cloned().map(Constraint::Primitive);
    let on_lists = on_lists.filter(|it| {
        Constraint::variables([it]).iter().any(|&var| lists.contains(&Term::Var(var)))
    });
    let calls = phase.rest.calls.iter().cloned().map(Constraint::Call);
    calls.chain(on_lists).map(|goal| goal.substitute(with)).collect()
}

/// The goals before a step and after it, and what it says, with the names of their variables.
fn sides(
    walk: &Walk,
    from: &Phase,
    to: Option<usize>,
    clause: &Clause,
) -> ([Vec<Constraint>; 3], Vec<Name>) {
    let mut names: Vec<Option<Name>> = clause.variables.iter().cloned().map(Some).collect();
    let tails = Term::variables(names.len() + walk.lists.len()).split_off(names.len());
    names.resize(names.len() + tails.len(), None);
    let (registers, rest) = clause.head.split_at(from.registers);
    let (items, after) = rest.split_at(tails.len());
    let cells = items
        .iter()
        .zip(&tails)
        .map(|(item, tail)| Term::Compound(CONS.into(), [item.clone(), tail.clone()].into()));
    let before = goals(from, &Vec::from_iter(registers.iter().cloned().chain(cells)), &mut names);
    let after =
        to.map_or(Vec::new(), |to| goals(&walk.phases[to], &[after, &tails].concat(), &mut names));
    let calls = clause.calls.iter().map(|call: &Call| Constraint::Call(call.clone()));
    let body = clause.primitives.iter().cloned().map(Constraint::Primitive).chain(calls).collect();
    ([before, body, after], name_all(&names, "TUVW"))
}

pub fn lines(program: &Program, walk: &Walk) -> Vec<String> {
    let lists = join(&walk.lists, " and ", |at| (at + 1).to_string());
    let mut lines =
        vec![format!("% Walks along argument {lists}. Each item takes one of these steps:")];
    let phases = walk.phases.iter().filter(|phase| !phase.rest.calls.is_empty());
    let transitions =
        phases.clone().flat_map(|phase| phase.transitions.iter().map(move |it| (phase, it)));
    for (phase, transition) in transitions.clone().take(MOST_SHOWN) {
        let ([before, body, after], names) =
            sides(walk, phase, Some(transition.to), &transition.clause);
        let (printer, body) = (Printer::new(program, &names), [body, after].concat());
        let body = if body.is_empty() { "true".into() } else { printer.conjunction(&body) };
        lines.push(format!("%   {} if {body}", printer.conjunction(&before)));
    }
    lines.extend(
        transitions
            .count()
            .checked_sub(MOST_SHOWN + 1)
            .map(|more| format!("%   and {} more", more + 1)),
    );
    for (phase, (to, rule)) in
        phases.flat_map(|phase| phase.rules.iter().map(move |it| (phase, it)))
    {
        let ([before, body, after], names) = sides(walk, phase, *to, rule);
        let printer = Printer::new(program, &names);
        let [before, body, after] = [before, body, after].map(|it| printer.conjunction(&it));
        let target = if after.is_empty() { after } else { format!(" to {after}") };
        lines.push(format!("% Every step from {before}{target} has {body}."));
    }
    lines
}
