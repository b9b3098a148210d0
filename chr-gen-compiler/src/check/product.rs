//! The product of two variables, as a predicate.
//!
//! The runtime has a propagator for it. The miner has only these clauses, which say exactly what it
//! means, so it proves little of a product and nothing false.

use super::Checker;
use crate::diagnostic::Span;
use crate::logic::{Call, PredId, Primitive, Relation, Sum, Term};
use crate::program::{Clause, Definition, Native, Predicate, Provenance, Sort};

impl Checker<'_> {
    /// `X * Y = Z` holds if `X` and `Z` are zero, or else by one step of `X` towards zero.
    pub(super) fn define_product(&mut self) {
        let (pred, span) = (PredId(self.program.predicates.len() as u32), Span::default());
        let variables = Term::variables(5);
        let [x, y, z, nearer, rest] = [0, 1, 2, 3, 4].map(|at| variables[at].clone());
        let clause = |head, primitives, calls| {
            let variables = ["X", "Y", "Z", "X1", "Z1"].map(Into::into).into();
            Clause { variables, head, primitives, calls, span }
        };
        let step = |relation, sign| {
            let plus = |a: &Term, b: Term| Sum(vec![(1, a.clone()), (sign, b)]);
            let primitives = vec![
                Primitive::Compare(x.clone().into(), relation, Term::Int(0).into()),
                Primitive::Compare(x.clone().into(), Relation::Eq, plus(&nearer, Term::Int(1))),
                Primitive::Compare(z.clone().into(), Relation::Eq, plus(&rest, y.clone())),
            ];
            clause(
                variables[..3].into(),
                primitives,
                vec![Call { pred, args: vec![nearer.clone(), y.clone(), rest.clone()] }],
            )
        };
        let zero = clause(
            vec![Term::Int(0), y.clone(), Term::Int(0)],
            vec![Primitive::Integer(y.clone())],
            Vec::new(),
        );
        let definition =
            Definition::Clauses(vec![zero, step(Relation::Gt, 1), step(Relation::Lt, -1)]);
        let predicate = Predicate::new("*".into(), vec![Sort::Int; 3], definition, span);
        let (provenance, native) = (Provenance::Hidden, Some(Native::Product));
        self.program.predicates.push(Predicate { provenance, native, ..predicate });
        self.notes.push(super::Notes {
            stated: Some(vec![Sort::Int; 3]),
            is_mined: Some(false),
            ..Default::default()
        });
        self.product = Some(pred);
    }
}
