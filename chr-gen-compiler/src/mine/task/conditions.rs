//! What a clause or an answer says of some variables, as primitives that a rule can hold.

use crate::logic::{Name, Primitive, Term, VarId};
use crate::theory::Store;

#[derive(Debug, Default)]
pub struct Conditions {
    /// Each follows from the store and mentions no other variable.
    pub primitives: Vec<Primitive>,
    /// The variables that are compounds with other variables in them, with their name and arity.
    pub shapes: Vec<(VarId, Name, usize)>,
}

impl Conditions {
    pub fn new(store: &Store, variables: &[VarId]) -> Conditions {
        let terms: Vec<_> = variables.iter().copied().map(Term::Var).collect();
        let projection = store.project(&terms);
        let position = |var: VarId| projection.terms.iter().position(|it| *it == Term::Var(var));
        let mut restore = |var| position(var).map_or(Term::Var(var), |at| terms[at].clone());
        let mut conditions = Conditions::default();
        for (&var, value) in variables.iter().zip(&projection.terms) {
            if let Term::Compound(name, args) = value
                && VarId::all_in(args).into_iter().any(|inner| position(inner).is_none())
            {
                conditions.shapes.push((var, name.clone(), args.len()));
                continue;
            }
            let value = value.substitute(&mut restore);
            if value != Term::Var(var) {
                conditions.primitives.push(Primitive::Eq(Term::Var(var), value));
            }
        }
        let plain =
            projection.literals.iter().filter(|it| !it.any_var(|var| position(var).is_none()));
        conditions
            .primitives
            .extend(plain.filter_map(|it| it.substitute(&mut restore)?.to_primitive()));
        conditions
    }
}
