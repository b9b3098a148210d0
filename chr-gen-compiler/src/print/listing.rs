//! The text of `RULES`: every rule that the solver runs, with all that it takes to be true as read.

use std::collections::BTreeSet;

use super::{Printer, chr, join, walk};
use crate::logic::{Call, Name, PredId, Primitive, Relation, Set, Term, VarId};
use crate::program::{Chr, Clause, Goal, Measure, Native, Origin, Program, Role, Sort, Test};
use crate::rules::{Consistency, Idle, Listed, RuleSet, TaskReport};

pub fn listing(program: &Program, rules: &RuleSet) -> String {
    main_listing(program, rules) + &appendix(program, rules)
}

/// The minor rules, which a reader can pass over.
fn appendix(program: &Program, rules: &RuleSet) -> String {
    let minor = rules.tasks.iter().flat_map(|task| &task.rules).filter(|it| it.is_minor);
    let lines = join(minor, "", |listed| format!("%   {}\n", line(program, listed)));
    let heading =
        "\n% Minor rules, which only tell trees apart or compare terms of different kinds:\n";
    if lines.is_empty() { lines } else { heading.to_owned() + &lines }
}

/// The hand-written rules, then each task's rules with notes on what was proved and left out.
pub fn main_listing(program: &Program, rules: &RuleSet) -> String {
    let is_written = |rule: &&Chr| matches!(rule.origin, Origin::Checked | Origin::Unchecked);
    let written: Vec<_> = rules.rules.iter().filter(is_written).collect();
    let checked: Vec<_> =
        written.iter().copied().filter(|it| it.origin == Origin::Checked).collect();
    let mut lines = givens(program, rules, &checked);
    lines.extend(written.iter().map(|rule| chr(program, rule)));
    let mut blocks = vec![lines];
    let is_shown =
        |&(at, task): &(usize, &TaskReport)| at < program.tasks.len() || !task.rules.is_empty();
    let tasks = rules.tasks.iter().enumerate().filter(is_shown);
    blocks.extend(tasks.map(|(_, task)| task_lines(program, rules, task)));
    let natives =
        program.pred_ids().filter(|&it| program.predicate(it).native == Some(Native::AllDifferent));
    blocks.extend(natives.map(|pred| {
        vec![format!(
            "% {} is propagated by matching and Hall intervals.",
            super::indicator(program, pred)
        )]
    }));
    let is_negation = |rule: &&Chr| {
        let pred = rule.heads[0].call.pred;
        let has_task = || {
            program
                .tasks
                .iter()
                .any(|it| it.base.iter().any(|it| it.0.as_call().is_some_and(|it| it.pred == pred)))
        };
        let waits = matches!(rule.guard[..], [Test::Denied(_)]);
        rule.origin == Origin::Mined
            && program.predicate(pred).negates.is_some()
            && (waits || !has_task())
    };
    blocks.push(rules.rules.iter().filter(is_negation).map(|rule| chr(program, rule)).collect());
    blocks.push(program.pred_ids().flat_map(|pred| denied_goal(program, pred)).collect());
    blocks.retain(|lines| !lines.is_empty());
    join(blocks, "\n", |lines| lines.join("\n") + "\n")
}

/// Why a rule is not run.
pub fn reason(idle: Idle) -> &'static str {
    match idle {
        Idle::MayLoop => "it might loop",
        Idle::Symmetry => "it would only add a mirror image",
        Idle::Unmatched => "no rule would use the call",
        Idle::Quadratic => "it would square the number of calls",
    }
}

fn task_lines(program: &Program, rules: &RuleSet, task: &TaskReport) -> Vec<String> {
    let base = Printer::new(program, &task.variables).conjunction(&task.base);
    let mut lines = vec![format!("% {base}")];
    lines.extend(givens(program, rules, &Vec::from_iter(task.rules.iter().map(|it| &it.chr))));
    let is_image = |it: &Listed| it.is_mirrored && it.chr.origin == Origin::Paired;
    let shown = task.rules.iter().filter(|it| !it.is_minor && !is_image(it));
    lines.extend(shown.map(|listed| line(program, listed)));
    if task.rules.iter().any(is_image) {
        lines.push("% Their mirror images run too.".into());
    }
    if task.closed_form {
        lines.push("% The membership and equality rules are kept in closed form.".into());
    }
    if task.consistency == Consistency::Arc {
        lines.push("% Proved: arc consistency.".into());
    }
    if let Some(analysis) = task.walker.map(|pred| rules.analysis(pred)) {
        lines.extend(analysis.walk.iter().flat_map(|it| walk::lines(program, it)));
        lines.extend(analysis.reach.map(|it| format!("% On a closed list: {}.", it.phrase())));
    }
    lines.extend(task.left_out.iter().map(|phrase| format!("% Left out: {phrase}.")));
    lines
}

/// The clauses of the predicate that stands for a negated goal, if a rule can name its negation.
fn denied_goal(program: &Program, negation: PredId) -> Vec<String> {
    let negation = program.predicate(negation);
    let Some(pred) =
        negation.negates.filter(|&it| !negation.auxiliary && program.predicate(it).auxiliary)
    else {
        return Vec::new();
    };
    let text = |clause: &Clause| {
        let printer = Printer::new(program, &clause.variables);
        let calls = clause.calls.iter().map(|call| printer.call(call));
        let body = join(
            clause.primitives.iter().map(|it| printer.primitive(it)).chain(calls),
            ", ",
            |goal| goal,
        );
        format!("% {} stands for {body}.", printer.call(&Call { pred, args: clause.head.clone() }))
    };
    program.predicate(pred).clauses().unwrap_or_default().iter().map(text).collect()
}

fn line(program: &Program, Listed { chr: rule, idle, .. }: &Listed) -> String {
    let printer = Printer::new(program, &rule.variables);
    let descent = rule.guard.iter().find_map(|test| match test {
        Test::Descends(term, Measure::Spine) => Some(format!("along {}", printer.term(term))),
        Test::Descends(term, Measure::Size) => Some(format!("within {}", printer.term(term))),
        _ => None,
    });
    match idle.map(|idle| format!("not run: {}", reason(idle))).or(descent) {
        Some(note) => format!("{} % {note}", chr(program, rule)),
        None => chr(program, rule),
    }
}

/// What posting imposes on each predicate that the rules remove. A removed head follows from the
/// rest of its rule only within those domains and sorts; a kept head implies them.
fn givens(program: &Program, rules: &RuleSet, block: &[&Chr]) -> Vec<String> {
    let removed: BTreeSet<PredId> =
        block.iter().flat_map(|rule| rule.removed()).map(|call| call.pred).collect();
    let unsaid: BTreeSet<_> = block.iter().flat_map(|it| unsaid_integers(program, it)).collect();
    let given = |pred: PredId| {
        let sorts = &program.predicate(pred).sorts;
        let condition = |(at, sort): (usize, &Sort)| {
            let var = Term::Var(VarId(at as u32));
            match (rules.analysis(pred).domains.get(at).and_then(Option::as_ref), sort) {
                (Some(set), _) if set.len() == 1 => Some(Primitive::Eq(var, set.iter().next()?)),
                (Some(set), _) => Some(Primitive::In(var, set.clone())),
                (None, Sort::Enum(id)) => {
                    let values = program.enumeration(*id).values.iter().cloned();
                    Some(Primitive::In(var, values.map(Term::Atom).collect::<Set>()))
                }
                (None, _) => unsaid.contains(&(pred, at)).then_some(Primitive::Integer(var)),
            }
        };
        let conditions: Vec<_> = sorts.iter().enumerate().filter_map(condition).collect();
        let names = argument_names(block, pred, sorts.len());
        let printer = Printer::new(program, &names);
        let call = printer.call(&Call { pred, args: Term::variables(sorts.len()) });
        let text = join(&conditions, ", ", |it| printer.primitive(it));
        (!conditions.is_empty()).then(|| format!("% Given what posting {call} imposes: {text}."))
    };
    removed.into_iter().filter_map(given).collect()
}

/// For each argument, a name that some head has for it and no earlier argument has.
fn argument_names(block: &[&Chr], pred: PredId, arity: usize) -> Vec<Name> {
    let mut names: Vec<Name> = Vec::new();
    for at in 0..arity {
        let heads = block.iter().flat_map(|rule| rule.heads.iter().map(move |it| (rule, &it.call)));
        let used = heads.filter(|(_, call)| call.pred == pred).filter_map(|(rule, call)| {
            let Term::Var(var) = call.args[at] else { return None };
            Some(rule.variables[var.index()].clone())
        });
        let spare = (at + 1..).map(|number| format!("X{number}").into());
        names.extend(used.chain(spare).find(|it| !it.starts_with('_') && !names.contains(it)));
    }
    names
}

/// The `int` arguments of a rule's removed heads that the rest of its text does not make integers.
fn unsaid_integers(program: &Program, rule: &Chr) -> Vec<(PredId, usize)> {
    let integers = |call: &Call| -> Vec<(usize, VarId)> {
        let sorts = &program.predicate(call.pred).sorts;
        let args = call.args.iter().enumerate().filter(|&(at, _)| sorts[at] == Sort::Int);
        args.filter_map(|(at, arg)| if let Term::Var(var) = arg { Some((at, *var)) } else { None })
            .collect()
    };
    let kept = rule.heads.iter().filter(|head| head.role == Role::Kept).map(|head| &head.call);
    let added =
        rule.body.iter().filter_map(|it| if let Goal::Call(call) = it { Some(call) } else { None });
    let mut said: BTreeSet<VarId> = kept.chain(added).flat_map(integers).map(|it| it.1).collect();
    let told = rule.body.iter().filter_map(|goal| match goal {
        Goal::Post(primitive) => Some(primitive.clone()),
        _ => None,
    });
    let primitives: Vec<_> = rule.guard.iter().flat_map(Test::primitives).chain(told).collect();
    loop {
        let before = said.len();
        for primitive in &primitives {
            if makes_integers(primitive, &said) {
                primitive.each_var(&mut |var| _ = said.insert(var));
            }
        }
        if said.len() == before {
            break;
        }
    }
    let unsaid = |call: &Call| {
        let (pred, unsaid) =
            (call.pred, integers(call).into_iter().filter(|it| !said.contains(&it.1)));
        unsaid.map(move |(at, _)| (pred, at))
    };
    rule.removed().flat_map(unsaid).collect()
}

/// Whether the text of a primitive makes all its variables integers, once the `known` ones are.
fn makes_integers(primitive: &Primitive, known: &BTreeSet<VarId>) -> bool {
    let is_integer = |term: &Term| match term {
        Term::Var(var) => known.contains(var),
        _ => matches!(term, Term::Int(_)),
    };
    match primitive {
        Primitive::Eq(a, b) => is_integer(a) || is_integer(b),
        // Between two lone terms, `=` and `!=` read as they do on trees.
        Primitive::Compare(a, relation @ (Relation::Eq | Relation::Ne), b) => {
            match (&a.0[..], &b.0[..]) {
                ([(1, a)], [(1, b)]) => {
                    *relation == Relation::Eq && (is_integer(a) || is_integer(b))
                }
                _ => true,
            }
        }
        Primitive::Compare(..) | Primitive::Integer(_) => true,
        Primitive::In(_, set) => set.others().is_empty(),
        Primitive::Ne(..) | Primitive::NotIn(..) | Primitive::Unlike(..) => false,
    }
}
