//! The static data of a solver: its constants, tables and clauses.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::scope::Linear;
use super::{Emitter, number};
use crate::logic::{Call, PredId, Primitive, Set, Shape, Term};
use crate::plan::{
    Clause, Implication, Layout, Logic, MaskRule, Masks, Recursion, SearchRules, Table, TablePair,
};
use crate::program::Native;

pub(super) fn wake(sees_any_change: bool) -> TokenStream {
    if sees_any_change { quote!(Wake::OnAnyChange) } else { quote!(Wake::WhenBound) }
}

impl Emitter<'_> {
    pub(super) fn signature(&self) -> TokenStream {
        let plan = self.plan;
        let predicates: Vec<_> = plan.program.pred_ids().map(|pred| self.predicate(pred)).collect();
        let logic: Vec<_> = plan.predicates.iter().map(|it| self.logic(&it.logic)).collect();
        let alphabets: Vec<_> =
            plan.alphabets.iter().map(|it| self.constants.patterns(it)).collect();
        let sets: Vec<_> = self.constants.sets.in_order().iter().map(|set| self.set(set)).collect();
        let symbols = self.constants.symbols.in_order();
        let symbols = symbols.iter().map(|symbol| &**symbol);
        let (tables, rules) = (plan.tables.iter().map(table), &plan.texts);
        let (asks_order, has_passive_heads) = (plan.asks_order(), plan.has_passive_heads());
        let search = match plan.search {
            SearchRules::Restate => quote!(Restate),
            SearchRules::Prune => quote!(Prune),
            SearchRules::Define => quote!(Define),
        };
        quote! {
            static SIGNATURE: Signature = Signature {
                symbols: &[#(#symbols),*],
                sets: &[#(#sets),*],
                alphabets: &[#(#alphabets),*],
                tables: &[#(#tables),*],
                predicates: &[#(#predicates),*],
                rules: &[#(#rules),*],
                asks_order: #asks_order,
                has_passive_heads: #has_passive_heads,
                search: SearchRules::#search,
            };

            static LOGIC: &[Logic] = &[#(#logic),*];
        }
    }

    fn set(&self, set: &Set) -> TokenStream {
        let ranges = set.ranges().iter().map(|&(low, high)| {
            let (low, high) = (Literal::i64_unsuffixed(low), Literal::i64_unsuffixed(high));
            quote!((#low, #high))
        });
        let others = self.constants.patterns(set.others());
        quote!(Set(&[#(#ranges),*], #others))
    }

    fn predicate(&self, pred: PredId) -> TokenStream {
        let (name, predicate) =
            (&*self.plan.program.predicate(pred).name, self.plan.predicate(pred));
        let meaning = match (predicate.table, &predicate.clauses) {
            (Some(table), _) => {
                let table = number(table.0 as usize);
                quote!(Table(TableId(#table)))
            }
            _ if self.plan.program.predicate(pred).native == Some(Native::Product) => {
                let args = self.constants.patterns(&Term::variables(3));
                let clause = quote!(Clause { variables: 3, head: #args, body: &[(Literal::Product, #args)] });
                quote!(Clauses(Recursion::None, &[#clause]))
            }
            (None, Some((recursion, clauses))) => {
                let recursion = match recursion {
                    Recursion::None => quote!(None),
                    Recursion::Structural => quote!(Structural),
                    Recursion::General => quote!(General),
                };
                let clause = |it: &Clause| {
                    self.clause(it.variables as usize, &it.head, &it.primitives, &it.calls)
                };
                let clauses = clauses.iter().map(clause);
                quote!(Clauses(Recursion::#recursion, &[#(#clauses),*]))
            }
            (None, None) => match self.plan.program.predicate(pred).negates {
                Some(positive) => {
                    let positive = number(positive.index());
                    quote!(Negation(PredId(#positive)))
                }
                None => quote!(Rules),
            },
        };
        quote!(Predicate { name: #name, meaning: Meaning::#meaning })
    }

    pub(super) fn clause(
        &self,
        variables: usize,
        head: &[Term],
        primitives: &[Primitive],
        calls: &[Call],
    ) -> TokenStream {
        let (variables, head) = (number(variables), self.constants.patterns(head));
        let calls = calls.iter().map(|call| {
            let pred = number(call.pred.index());
            (quote!(Call(PredId(#pred))), call.args.clone())
        });
        let body = self.goals(primitives.iter().map(|it| self.literal(it)).chain(calls));
        quote!(Clause { variables: #variables, head: #head, body: #body })
    }

    fn logic(&self, logic: &Logic) -> TokenStream {
        if logic.is_procedural {
            return quote!(Logic::PROCEDURAL);
        }
        let rules =
            logic.implications.iter().map(|Implication { variables, head, guard, body }| {
                let (variables, head) = (number(*variables), self.constants.patterns(head));
                let goals =
                    |all: &Vec<Primitive>| self.goals(all.iter().map(|it| self.literal(it)));
                let (guard, body) = (
                    goals(guard),
                    body.as_ref().map(goals).map_or(quote!(None), |it| quote!(Some(#it))),
                );
                quote!(Implication::new(#variables, #head, #guard, #body))
            });
        let pairs =
            logic.accumulators.iter().map(|pair| pair.map(number)).map(|[a, b]| quote!([#a, #b]));
        let accumulators = (pairs.len() > 0).then(|| quote!(.with_accumulators(&[#(#pairs),*])));
        quote!(Logic::new(&[#(#rules),*]) #accumulators)
    }

    fn goals(&self, goals: impl Iterator<Item = (TokenStream, Vec<Term>)>) -> TokenStream {
        let goals = goals.map(|(literal, args)| {
            let args = self.constants.patterns(&args);
            quote!((Literal::#literal, #args))
        });
        quote!(&[#(#goals),*])
    }

    pub(super) fn literal(&self, primitive: &Primitive) -> (TokenStream, Vec<Term>) {
        match primitive.clone() {
            Primitive::Eq(a, b) => (quote!(Eq), vec![a, b]),
            Primitive::Ne(a, b) => (quote!(Ne), vec![a, b]),
            Primitive::Integer(term) => (quote!(Integer), vec![term]),
            Primitive::Unlike(term, Shape::Integer) => (quote!(NotInteger), vec![term]),
            Primitive::Unlike(term, Shape::Functor(name, arity)) => {
                let (name, arity) = (self.constants.symbol(&name), number(arity));
                (quote!(NotFunctor(#name, #arity)), vec![term])
            }
            Primitive::In(term, set) => {
                let set = self.constants.set(&set);
                (quote!(In(#set)), vec![term])
            }
            Primitive::NotIn(term, set) => {
                let set = self.constants.set(&set);
                (quote!(NotIn(#set)), vec![term])
            }
            Primitive::Compare(a, relation, b) => {
                let Linear { factors, terms, constant, relation } = Linear::new(&a, relation, &b);
                (quote!(Linear(&[#(#factors),*], #constant, #relation)), terms)
            }
        }
    }
}

fn table(table: &Table) -> TokenStream {
    let Table { predicate, columns, rows, layout, closed_form, drops_solved } = table;
    let (predicate, rows) = (number(predicate.index()), Literal::byte_string(rows));
    let columns = columns.iter().map(|column| {
        let (alphabet, domain) =
            (number(column.alphabet.0 as usize), Literal::u64_unsuffixed(column.domain));
        let wake = wake(column.sees_any_change);
        quote!(Column { alphabet: AlphabetId(#alphabet), domain: #domain, wake: #wake })
    });
    let layout = match layout {
        Layout::Wide => quote!(Wide),
        Layout::Masks(rules) => {
            let rules = rules.iter().map(mask_rule);
            quote!(Masks(&[#(#rules),*]))
        }
    };
    let closed_form = closed_form.map_or(quote!(None), |rule| {
        let rule = number(rule.0 as usize);
        quote!(Some(RuleId(#rule)))
    });
    quote! {
        Table {
            predicate: PredId(#predicate),
            columns: &[#(#columns),*],
            rows: #rows,
            layout: Layout::#layout,
            closed_form: #closed_form,
            drops_solved: #drops_solved,
        }
    }
}

fn pairs(all: &[(u8, u8)]) -> TokenStream {
    let (firsts, seconds): (Vec<_>, Vec<_>) =
        all.iter().map(|&(a, b)| (Literal::u8_unsuffixed(a), Literal::u8_unsuffixed(b))).unzip();
    quote!(&[#((#firsts, #seconds)),*])
}

fn masks(Masks { within, equal }: &Masks) -> TokenStream {
    let (within, equal) = (within.iter().copied().map(Literal::u64_unsuffixed), pairs(equal));
    quote!(Masks(&[#(#within),*], #equal))
}

fn mask_rule(MaskRule { id, when, then, removes }: &MaskRule) -> TokenStream {
    let (id, when, then) = (number(id.0 as usize), masks(when), masks(then));
    quote!(MaskRule { id: RuleId(#id), when: #when, then: #then, removes: #removes })
}

pub(super) fn table_pair(
    TablePair { id, heads, shared, then, removes_second }: &TablePair,
) -> TokenStream {
    let [id, first, second] = [id.0, heads[0].0, heads[1].0].map(Literal::u32_unsuffixed);
    let (shared, then) = (pairs(shared), masks(then));
    quote!(Join::new(#id, [#first, #second], #shared, #then, #removes_second))
}
