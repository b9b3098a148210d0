//! If-then-else, choices and cuts, the helpers that are made of them, and guards that run goals.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::body::{Body, Part, Then, inputs};
use super::guard::Unbound;
use super::scope::{Repr, Scope};
use super::{Emitter, interface, number};
use crate::logic::{Primitive, Term, VarId};
use crate::print;
use crate::program::{Builtin, Chr, Goal, Operands, Test, TypeTest};

fn variables(goals: &[Goal]) -> Vec<VarId> {
    let mut all = Vec::new();
    goals.iter().for_each(|goal| goal.each_var(&mut |var| var.add_to(&mut all)));
    all
}

impl Emitter<'_> {
    /// For each helper, a function that is called as a constraint's is.
    pub(super) fn helpers(&self) -> TokenStream {
        let helper = |chr: &Chr| {
            let call = &chr.heads[0].call;
            let [post, clauses] = ["post", "clauses"].map(|kind| self.names.item(kind, call.pred));
            let (arity, inputs) = (number(call.args.len()), inputs(&chr.body, &self.matched(chr)));
            let places = inputs.iter().map(|(var, _)| number(var.index()));
            let text =
                interface::doc(&interface::code(&print::indicator(self.plan.program, call.pred)));
            let functions =
                self.functions(chr, Part::new(clauses.clone(), inputs.clone(), &chr.body));
            quote! {
                #text
                fn #post(m: &mut M, args: [Arg; #arity]) -> Flow {
                    if m.is_deep() {
                        return m.defer(Halt::Deferred, #post, args);
                    }
                    m.step()?;
                    #clauses(m, (#(args[#places].value(),)*))
                }

                #functions
            }
        };
        self.plan.program.helpers.iter().map(helper).collect()
    }

    /// The name of the function for the goals of a guard, the variables that it is given, and those that
    /// it finds for the body.
    fn guard_signature(&self, rule: usize) -> (Ident, Vec<(VarId, Repr)>, Vec<VarId>) {
        let chr = &self.plan.rules[rule].chr;
        let (reprs, needed) = (self.matched(chr), variables(&chr.body));
        let mut found = variables(chr.run());
        found.retain(|var| reprs[var.index()].is_none() && needed.contains(var));
        (format_ident!("guard{rule}"), inputs(chr.run(), &reprs), found)
    }

    pub(super) fn guard_functions(&self, rule: usize) -> TokenStream {
        let chr = &self.plan.rules[rule].chr;
        let Some(Test::Run(goals)) = chr.guard.last() else { return TokenStream::new() };
        let (name, mut inputs, found) = self.guard_signature(rule);
        inputs.extend(found.into_iter().map(|var| (var, Repr::Value)));
        self.functions(chr, Part::new(name, inputs, goals))
    }

    pub(super) fn guard_call(&self, rule: usize, scope: &mut Scope, skip: &TokenStream) {
        let (name, inputs, found) = self.guard_signature(rule);
        let (args, may_wait) =
            (scope.arguments(&inputs), scope.operands != Operands::EvaluatedAtOnce);
        let locals = Vec::from_iter(found.iter().map(|&var| scope.local(var).clone()));
        let goals = quote!(|m, [#(#locals),*]| #name(m, (#(#args,)* #(#locals,)*)));
        scope.push(quote!(let Some([#(#locals),*]) = m.ask(#may_wait, #goals)? else { #skip };));
        found.iter().for_each(|var| scope.reprs[var.index()] = Some(Repr::Value));
    }
}

impl<'a> Body<'a> {
    /// A call of a new part.
    fn call_of(&mut self, goals: &'a [Goal]) -> TokenStream {
        let (name, inputs) = (self.new_name(), inputs(goals, &self.scope.reprs));
        let locals = self.locals(&inputs);
        self.parts.push_back(Part::new(name.clone(), inputs, goals));
        quote!(#name(m, #locals))
    }

    /// Runs a goal that has branches as a call, so that they share what follows it.
    pub fn apart(&mut self, goal: &'a Goal, rest: &[Goal]) -> TokenStream {
        let (own, later) = (std::slice::from_ref(goal), variables(rest));
        for var in variables(own).into_iter().filter(|var| later.contains(var)) {
            if self.scope.repr(var).is_none() {
                self.scope.value(&Term::Var(var));
            }
        }
        self.call_of(own)
    }

    /// Asks some tests. A variable that they bind may have been made already, for the goals after a branch.
    pub fn check(&mut self, tests: &[Test], skip: &TokenStream) {
        let mut made = Vec::new();
        for var in tests.iter().flat_map(Test::bound) {
            if self.scope.repr(var).is_some() {
                let value = self.scope.value(&Term::Var(var));
                made.push((var, self.scope.temporary(&value)));
                self.scope.reprs[var.index()] = None;
            }
        }
        tests.iter().for_each(|test| self.scope.test(test, skip, Unbound::Error));
        for (var, older) in made {
            let value = self.scope.value(&Term::Var(var));
            self.scope.push(quote!(m.store.unify(#older, #value)?;));
        }
    }

    pub fn conditional(
        &mut self,
        tests: &[Test],
        [then, otherwise]: &'a [Vec<Goal>; 2],
    ) -> TokenStream {
        let call = self.call_of(otherwise);
        // The tests may shadow the locals that it takes.
        let name = self.scope.fresh_name();
        self.scope.push(quote!(let #name = |m: &mut M| #call;));
        self.check(tests, &quote!(return #name(m);));
        self.run(&Part::new(name, Vec::new(), then))
    }

    pub fn choice(&mut self, barrier: Option<VarId>, branches: &'a [Vec<Goal>]) -> TokenStream {
        barrier.into_iter().for_each(|var| self.scope.bind(var, Repr::Int, &quote!(m.barrier())));
        let inputs = inputs(&branches.concat(), &self.scope.reprs);
        let (locals, mut entries) = (self.locals(&inputs), Vec::new());
        for goals in branches {
            let (name, fits) = (self.new_name(), self.scope.block(|scope| scope.fit(goals)));
            entries.push(quote!((|m, #locals| { #fits Ok(true) }, #name)));
            let mut part = Part::new(name, inputs.clone(), goals);
            part.waives = barrier.filter(|it| !variables(goals).contains(it));
            self.parts.push_back(part);
        }
        let is_helper =
            self.emitter.plan.program.predicate(self.chr.heads[0].call.pred).is_helper();
        let is_offered = barrier.is_none() && !is_helper;
        quote!(m.branch(#locals, &[#(#entries),*], #is_offered))
    }

    pub fn builtin(&mut self, builtin: Builtin, args: &[Term]) -> Then {
        let args = self.scope.values(args);
        let method = match builtin {
            Builtin::Variant => {
                self.scope.push(
                    quote!(if !m.store.are_variants(#(#args),*) { return Err(Halt::Failed); }),
                );
                return Then::Nothing;
            }
            Builtin::Compare => quote!(unify_order),
            Builtin::Functor => quote!(functor),
            Builtin::Arg => quote!(arg),
            Builtin::Univ => quote!(univ),
            Builtin::CopyTerm => quote!(copy_term),
            Builtin::TermVariables => quote!(term_variables),
            Builtin::Sort => quote!(sort),
        };
        self.scope.push(quote!(m.store.#method(#(#args),*)?;));
        Then::Propagate
    }
}

impl Scope<'_> {
    /// Returns `false` if the first goals of a branch are sure to fail, and binds nothing of the store.
    fn fit(&mut self, goals: &[Goal]) {
        let skip = quote!(return Ok(false););
        for goal in goals {
            match goal {
                Goal::Head(args) => {
                    args.iter().for_each(|(var, it)| self.fit_variable(*var, it, &skip))
                }
                Goal::Post(
                    Primitive::Eq(Term::Var(var), pattern) | Primitive::Eq(pattern, Term::Var(var)),
                ) => {
                    self.fit_variable(*var, pattern, &skip);
                }
                Goal::Check(
                    test @ (Test::Compare(..)
                    | Test::Entailed(_)
                    | Test::Distinct(..)
                    | Test::Type(..)
                    | Test::Order(..)),
                ) => {
                    self.fit_test(test, &skip);
                }
                _ => return,
            }
        }
    }

    /// Asks a test if no binding can make it true later. One that calls Rust waits for its turn.
    fn fit_test(&mut self, test: &Test, skip: &TokenStream) {
        let vars = variables(&[Goal::Check(test.clone())]);
        let calls_rust = matches!(test, Test::Compare(a, _, b) if a.calls_rust() || b.calls_rust());
        if calls_rust || vars.iter().any(|&var| self.repr(var).is_none()) {
            return;
        }
        let only_fails_later = matches!(test, Test::Type(TypeTest::Var, _));
        let open =
            vars.iter().filter(|&&var| self.repr(var) == Some(Repr::Value) && !only_fails_later);
        let open = Vec::from_iter(open.map(|&var| self.local(var).clone()));
        let code = self.block(|scope| scope.test(test, skip, Unbound::Error));
        self.push(quote!(if true #(&& m.store.is_plainly_ground(#open))* { #code }));
    }

    fn fit_variable(&mut self, var: VarId, pattern: &Term, skip: &TokenStream) {
        if self.repr(var).is_some() {
            let value = self.value(&Term::Var(var));
            self.fit_term(pattern, &value, skip);
        }
    }

    fn fit_term(&mut self, pattern: &Term, value: &TokenStream, skip: &TokenStream) {
        match pattern {
            Term::Var(var) if self.repr(*var).is_none() => self.bind(*var, Repr::Value, value),
            Term::Compound(functor, args) => {
                let functor = self.emitter.constants.symbol(functor);
                let names = Vec::from_iter(args.iter().map(|_| self.fresh_name()));
                self.push(quote!(let Some([#(#names),*]) = m.store.may_open(#value, #functor) else { #skip };));
                args.iter()
                    .zip(names)
                    .for_each(|(arg, name)| self.fit_term(arg, &quote!(#name), skip));
            }
            _ => {
                let known = self.value(pattern);
                self.push(quote!(if !m.store.may_be(#value, #known) { #skip }));
            }
        }
    }
}
