//! Guards that hold linear sums where terms stand, as in `X + Y in 0..=3` or `[X + 1] != [Y]`.
//!
//! A sum is no term of the store, so the question is put as comparisons, which the store can entail
//! before the operands are known.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::scope::{Linear, Repr, Scope};
use crate::logic::{Primitive, Relation, Sum, Term, VarId};

impl Scope<'_> {
    pub fn entailed_of_sums(
        &mut self,
        sums: &[(VarId, Sum)],
        primitive: &Primitive,
        skip: &TokenStream,
    ) -> TokenStream {
        for (_, term) in sums.iter().flat_map(|(_, sum)| &sum.0) {
            if self.int(term).is_none() {
                let value = self.value(term);
                self.push(quote!(if !m.store.is_integer(#value) { #skip }));
            }
        }
        let sum_of = |term: &Term| sums.iter().find(|it| Term::Var(it.0) == *term).map(|it| &it.1);
        if let Primitive::In(term, set) | Primitive::NotIn(term, set) = primitive
            && let Some(sum) = sum_of(term)
        {
            let ask = match primitive {
                Primitive::In(..) => quote!(entails_within),
                _ => quote!(entails_outside),
            };
            let ranges = set.ranges().iter().map(|&(low, high)| {
                let (low, high) = (Literal::i64_unsuffixed(low), Literal::i64_unsuffixed(high));
                quote!((#low, #high))
            });
            let sum = self.sum(sum);
            return quote!(m.store.#ask(#sum, &[#(#ranges),*]));
        }
        for (var, sum) in sums {
            let sum = self.sum(sum);
            self.bind(*var, Repr::Value, &quote!(m.store.sum_or_var(#sum)?));
        }
        let (left, relation, right) = match primitive {
            Primitive::Eq(left, right) => (left, Relation::Eq, right),
            Primitive::Ne(left, right) => (left, Relation::Ne, right),
            _ => return self.entailed(primitive),
        };
        let mut parts = Vec::new();
        for (a, b) in corresponding(left, right) {
            let side = |term: &Term| match term {
                Term::Atom(_) | Term::Compound(..) => None,
                _ => Some(sum_of(term).cloned().unwrap_or_else(|| term.clone().into())),
            };
            match (side(a).zip(side(b)), sum_of(a).or(sum_of(b)), relation) {
                (Some((a, b)), Some(_), _) => {
                    parts.push(self.entailed(&Primitive::Compare(a, relation, b)));
                }
                (_, _, Relation::Eq) => {
                    parts.push(self.entailed(&Primitive::Eq(a.clone(), b.clone())));
                }
                (None, Some(_), _) => return quote!(true),
                _ => {}
            }
        }
        match relation {
            Relation::Eq => quote!((#(#parts)&&*)),
            _ => {
                let whole = self.entailed(primitive);
                quote!((#whole #(|| #parts)*))
            }
        }
    }

    /// The terms and the constant of a sum, as the runtime takes them.
    fn sum(&mut self, sum: &Sum) -> TokenStream {
        let Linear { factors, terms, constant, .. } =
            Linear::new(sum, Relation::Eq, &Sum::default());
        let values = self.values(&terms);
        quote!(&[#((#factors, #values)),*], #constant)
    }
}

/// The subterms that face each other once the structure common to two terms is taken away.
fn corresponding<'t>(left: &'t Term, right: &'t Term) -> Vec<(&'t Term, &'t Term)> {
    match (left, right) {
        (Term::Compound(f, a), Term::Compound(g, b)) if f == g && a.len() == b.len() => {
            a.iter().zip(b.iter()).flat_map(|(a, b)| corresponding(a, b)).collect()
        }
        _ => vec![(left, right)],
    }
}
