//! Resolving a call with a clause.

use alloc::vec::Vec;

use super::frozen::Goal;
use crate::core::signature::{Clause, Literal, Pattern};
use crate::core::{Few, Flow, Value, View};
use crate::propagators::Store;

impl Clause {
    /// Unifies the head with some arguments and tells the body's primitives. Gives the whole body.
    pub(crate) fn resolve(&self, store: &mut Store, args: &[Value]) -> Flow<Vec<Goal>> {
        let mut bindings = Few::from_elem(None, self.variables as usize);
        for (pattern, &arg) in self.head.iter().zip(args) {
            match_head(store, pattern, arg, &mut bindings)?;
        }
        let build = |&(literal, args): &(Literal, &[Pattern])| -> Flow<Goal> {
            let args: Few<_> =
                args.iter().map(|arg| store.terms.build(arg, &mut bindings)).collect();
            if !matches!(literal, Literal::Call(_)) {
                store.tell_goal(literal, &args)?;
            }
            Ok((literal, args))
        };
        self.body.iter().map(build).collect()
    }
}

/// Takes the argument apart where it can, so that the tail of a long list needs no occurs check.
fn match_head(
    store: &mut Store,
    pattern: &Pattern,
    arg: Value,
    bindings: &mut [Option<Value>],
) -> Flow {
    match (pattern, store.view(arg)) {
        (&Pattern::Var(index), _) if bindings[index as usize].is_none() => {
            bindings[index as usize] = Some(arg);
            Ok(())
        }
        (&Pattern::Compound(f, patterns), View::Compound(g, args))
            if f == g && patterns.len() == args.len() =>
        {
            let mut pairs = patterns.iter().zip(Few::from_slice(args));
            pairs.try_for_each(|(pattern, arg)| match_head(store, pattern, arg, bindings))
        }
        _ => {
            let term = store.terms.build(pattern, bindings);
            store.unify(arg, term)
        }
    }
}
