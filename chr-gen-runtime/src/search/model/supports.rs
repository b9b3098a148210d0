//! More pruning for a call on two variables with few values.
//!
//! While its selectors are open, a disjunction prunes nothing: `abs(x - y) != 3` would leave `y` all
//! its values when `x` has one. So each value of one variable is tried against the clauses, and what
//! they leave to the other becomes an implication. Calls that are alike share that work.

use alloc::sync::Arc;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::{Goal, Model};
use crate::core::signature::PredId;
use crate::core::{Atom, Few, Flow, Value, Values, VarId, unless_failed};
use crate::propagators::{Fact, Instance, Polarity, Store};

/// The most values of each variable, the most kinds of call, and the most implications in all.
const MOST_VALUES: u128 = 64;
const MOST_KINDS: usize = 256;
const MOST_IMPLICATIONS: usize = 1 << 18;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Argument {
    Constant(Value),
    /// The first variable or the second.
    Open(usize),
}

/// One of the two variables, a value of it, and what that leaves to the other.
type Support = (usize, i64, Arc<Values>);
/// A predicate, its arguments, and the ranges of the two variables.
type Kind = (PredId, Few<Argument>, [(i128, i128); 2]);

#[derive(Default)]
pub(super) struct Supports {
    known: HashMap<Kind, Arc<[Support]>>,
    implications: usize,
}

impl Supports {
    pub fn add(
        &mut self,
        model: &mut Model,
        store: &mut Store,
        pred: PredId,
        args: &[Value],
    ) -> Flow {
        let domains = &store.terms.domains;
        let is_small = |var| {
            domains.is_integer(var) && domains.size(var).is_some() && {
                let (low, high) = domains.bounds(var);
                high - low < MOST_VALUES as i128
            }
        };
        let vars: [VarId; 2] = match store.terms.vars_of(args.iter().copied())[..] {
            [x, y] if is_small(x) && is_small(y) && self.implications < MOST_IMPLICATIONS => [x, y],
            _ => return Ok(()),
        };
        let argument = |&arg: &Value| match store.resolve(arg) {
            arg if arg.is_compound() => None,
            arg => Some(
                vars.iter()
                    .position(|&it| arg == Value::var(it))
                    .map_or(Argument::Constant(arg), Argument::Open),
            ),
        };
        let Some(arguments) = args.iter().map(argument).collect() else { return Ok(()) };
        let kind = (pred, arguments, vars.map(|var| domains.bounds(var)));
        if !self.known.contains_key(&kind) && self.known.len() < MOST_KINDS {
            self.known.insert(kind.clone(), supports(store, &kind)?.into());
        }
        for (which, int, left) in self.known.get(&kind).into_iter().flat_map(|it| it.iter()) {
            let int = store.int(*int);
            let differs = Fact::Equal(Value::var(vars[*which]), Polarity::IsNot, int);
            let is_left = Fact::Member(Value::var(vars[1 - which]), Polarity::Is, left.clone());
            let goal =
                Goal::try_any([differs, is_left].map(|fact| model.translate(&store.terms, &fact)));
            model.impose(Atom::TRUE, &goal.unwrap_or(Goal::TRUE))?;
            self.implications += 1;
        }
        Ok(())
    }
}

/// The values that narrow the other variable, found on new variables that nothing else constrains.
fn supports(store: &mut Store, (pred, arguments, ranges): &Kind) -> Flow<Vec<Support>> {
    let mut found = Vec::new();
    for (which, int) in (0..2)
        .flat_map(|which| (ranges[which].0..=ranges[which].1).map(move |int| (which, int as i64)))
    {
        store.propagate()?;
        let (mark, whole) = (store.mark(), Values::range(ranges[1 - which].0, ranges[1 - which].1));
        let (fixed, other) = (store.int(int), store.terms.domains.new_var());
        let value = |argument: &Argument| match *argument {
            Argument::Constant(constant) => constant,
            Argument::Open(it) => {
                if it == which {
                    fixed
                } else {
                    Value::var(other)
                }
            }
        };
        let call = Instance {
            facts: Vec::new(),
            calls: alloc::vec![(*pred, arguments.iter().map(value).collect())],
        };
        let outcome =
            store.restrict(Value::var(other), &whole).and_then(|()| call.narrow(store, &[other]));
        let left = store.terms.values_of_term(Value::var(other));
        store.rollback(mark);
        store.release(mark);
        let left = unless_failed(outcome)?.and(left).unwrap_or(Values::range(1, 0));
        found.extend((left != whole).then(|| (which, int, left.into())));
    }
    Ok(found)
}
