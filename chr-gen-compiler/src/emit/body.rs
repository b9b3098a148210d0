//! The body of a rule, as a function of the variables that its heads and guard bind.
//!
//! A hand-written rule follows the refined semantics: each goal, with all that it wakes, is finished
//! before the next. The order cannot change what a valid rule means, so there the woken constraints
//! wait for the end. A constraint that watches a growing list then wakes once, not once an item.

use std::collections::{BTreeSet, VecDeque};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::guard::Unbound;
use super::names::spelled;
use super::scope::{Repr, Scope};
use super::{Emitter, number};
use crate::logic::{Call, PredId, Primitive, Term, VarId};
use crate::plan::Mode;
use crate::program::{Chr, Cut, Goal, Origin, Test};

impl Emitter<'_> {
    fn body_name(&self, rule: usize) -> Ident {
        match &self.plan.rules[rule].chr.name {
            Some(name) => format_ident!("rule{rule}_{}", spelled(name)),
            None => format_ident!("rule{rule}"),
        }
    }

    /// The variables that the heads and the tests of the guard bind, each in the most specific type that
    /// every occurrence can give it.
    pub(super) fn matched(&self, chr: &Chr) -> Vec<Option<Repr>> {
        let mut reprs = vec![None; chr.variables.len()];
        for head in &chr.heads {
            head.call.each_var(&mut |var| _ = reprs[var.index()].get_or_insert(Repr::Value));
            for (arg, mode) in head.call.args.iter().zip(&self.plan.predicate(head.call.pred).modes)
            {
                if let (Term::Var(var), Mode::Int) = (arg, mode) {
                    reprs[var.index()] = Some(Repr::Int);
                }
            }
        }
        for test in &chr.guard {
            let repr = if let Test::Let(..) = test { Repr::Int } else { Repr::Value };
            test.bound().into_iter().for_each(|var| reprs[var.index()] = Some(repr));
        }
        reprs
    }

    /// The variables that the heads and the guard bind and that the body may need.
    fn parameters(&self, chr: &Chr) -> Vec<(VarId, Repr)> {
        let mut reprs = self.matched(chr);
        chr.run().iter().for_each(|goal| {
            goal.each_var(&mut |var| _ = reprs[var.index()].get_or_insert(Repr::Value))
        });
        inputs(&chr.body, &reprs)
    }

    /// Whether the constraints that a goal wakes must run before the next goal.
    fn settles_after(&self, chr: &Chr, call: &Call) -> bool {
        chr.origin == Origin::Unchecked && self.plan.program.predicate(call.pred).is_defined()
    }

    /// The last goal, if it is a call that a removed head on the same predicate can loop on.
    fn last_call<'c>(&self, chr: &'c Chr) -> Option<&'c Call> {
        let Some(Goal::Call(call)) = chr.body.last() else { return None };
        let loops = chr.heads.iter().any(|head| head.call.pred == call.pred);
        (loops && !self.settles_after(chr, call)).then_some(call)
    }

    /// A call of a rule's body function, and the predicate whose arguments it gives back, if any.
    pub(super) fn body_call(
        &self,
        rule: usize,
        scope: &mut Scope,
    ) -> (TokenStream, Option<PredId>) {
        let chr = &self.plan.rules[rule].chr;
        let args = scope.arguments(&self.parameters(chr));
        let name = self.body_name(rule);
        (quote!(#name(m, (#(#args,)*))), self.last_call(chr).map(|call| call.pred))
    }

    pub(super) fn body_functions(&self, rule: usize) -> TokenStream {
        let (planned, chr) = (&self.plan.rules[rule], &self.plan.rules[rule].chr);
        let guard = self.guard_functions(rule);
        if chr.body.is_empty() {
            return guard;
        }
        let whole = Part {
            last_call: self.last_call(chr),
            ..Part::new(self.body_name(rule), self.parameters(chr), &chr.body)
        };
        let (text, functions) = (self.rule_doc(planned), self.functions(chr, whole));
        quote!(#guard #text #functions)
    }

    /// The function for some goals, and those for their parts.
    pub(super) fn functions<'a>(&'a self, chr: &'a Chr, whole: Part<'a>) -> TokenStream {
        let (scope, name) = (Scope::new(self, chr), whole.name.clone());
        let mut body = Body { emitter: self, chr, scope, parts: [whole].into(), name, named: 0 };
        std::iter::from_fn(|| body.parts.pop_front().map(|part| body.function(&part))).collect()
    }
}

/// The variables of some goals that have a local, with its type.
pub(super) fn inputs(goals: &[Goal], reprs: &[Option<Repr>]) -> Vec<(VarId, Repr)> {
    let mut needed = BTreeSet::new();
    goals.iter().for_each(|goal| goal.each_var(&mut |var| _ = needed.insert(var)));
    needed.into_iter().filter_map(|var| Some((var, reprs[var.index()]?))).collect()
}

/// The goals from some point of a body on. Each such point, where the body may be deferred or
/// where a branch begins, has a function.
pub(super) struct Part<'a> {
    name: Ident,
    inputs: Vec<(VarId, Repr)>,
    /// The barrier of its choice, if it is a branch that has no cut.
    pub waives: Option<VarId>,
    /// Whether woken constraints must run before the first goal.
    settles: bool,
    goals: &'a [Goal],
    /// The last goal, if the function is to give its arguments back instead of calling it.
    last_call: Option<&'a Call>,
}

impl<'a> Part<'a> {
    pub fn new(name: Ident, inputs: Vec<(VarId, Repr)>, goals: &'a [Goal]) -> Self {
        Part { name, inputs, waives: None, settles: false, goals, last_call: None }
    }
}

pub(super) struct Body<'a> {
    pub emitter: &'a Emitter<'a>,
    pub chr: &'a Chr,
    pub scope: Scope<'a>,
    name: Ident,
    /// The parts that are still to be written, and how many have been given a name.
    pub parts: VecDeque<Part<'a>>,
    named: usize,
}

/// What is left to do after a goal's statements.
pub(super) enum Then {
    Nothing,
    /// Its consequences have to be drawn.
    Propagate,
    /// This expression runs rules, and may be deferred.
    Run(TokenStream),
    /// The same, and constraints may be woken and waiting afterwards.
    RunAndSettle(TokenStream),
    /// This expression is the body's result.
    Return(TokenStream),
}

impl<'a> Body<'a> {
    fn function(&mut self, part: &Part<'a>) -> TokenStream {
        self.scope = Scope::new(self.emitter, self.chr);
        part.inputs.iter().for_each(|&(var, repr)| self.scope.reprs[var.index()] = Some(repr));
        let types = part
            .inputs
            .iter()
            .map(|(_, repr)| if *repr == Repr::Int { quote!(i64) } else { quote!(Value) });
        let result = part.last_call.map_or(quote!(Flow), |call| {
            let arity = number(call.args.len());
            quote!(Flow<[Arg; #arity]>)
        });
        if let Some(barrier) = part.waives.map(|var| self.scope.local(var).clone()) {
            self.scope.push(quote!(m.waive_cut(#barrier);));
        }
        let (name, locals, value) = (&part.name, self.locals(&part.inputs), self.run(part));
        let statements = self.scope.take();
        quote! {
            #[inline]
            fn #name(m: &mut M, #locals: (#(#types,)*)) -> #result {
                #statements
                #value
            }
        }
    }

    pub fn locals(&self, inputs: &[(VarId, Repr)]) -> TokenStream {
        let locals = inputs.iter().map(|&(var, _)| self.scope.local(var));
        quote!((#(#locals,)*))
    }

    pub fn new_name(&mut self) -> Ident {
        self.named += 1;
        format_ident!("part{}_{}", self.named, self.name)
    }

    /// Pushes the statements of the goals up to the first that may be deferred, and gives the
    /// function's result.
    pub fn run(&mut self, part: &Part<'a>) -> TokenStream {
        let settle = quote!(m.settle());
        if part.settles {
            return self.then(&settle, false, part.goals, part.last_call);
        }
        let mut told = false;
        for (at, goal) in part.goals.iter().enumerate() {
            let rest = &part.goals[at + 1..];
            let then = match goal {
                Goal::Call(call) if part.last_call.is_some() && rest.is_empty() => {
                    let args = self.arguments(call);
                    Then::Return(quote!(Ok(#args)))
                }
                _ => self.goal(goal, rest),
            };
            if told && !matches!(then, Then::Nothing | Then::Propagate) {
                self.scope.push(quote!(m.absorb()?;));
            }
            match then {
                Then::Nothing => {}
                Then::Propagate if self.chr.origin != Origin::Unchecked => told = true,
                Then::Propagate => return self.then(&settle, false, rest, part.last_call),
                Then::Run(call) => return self.then(&call, false, rest, part.last_call),
                Then::RunAndSettle(call) => return self.then(&call, true, rest, part.last_call),
                Then::Return(value) => return value,
            }
        }
        if told { quote!(m.absorb()) } else { quote!(Ok(())) }
    }

    /// Makes a call that may be deferred, and goes on to a new part for the goals after it.
    fn then(
        &mut self,
        call: &TokenStream,
        settles: bool,
        goals: &'a [Goal],
        last_call: Option<&'a Call>,
    ) -> TokenStream {
        if goals.is_empty() && !settles {
            return call.clone();
        }
        let (name, inputs) = (self.new_name(), inputs(goals, &self.scope.reprs));
        let locals = self.locals(&inputs);
        let defer = match last_call.map(|call| self.emitter.names.item("post", call.pred)) {
            Some(post) => quote!(m.defer_call(halt, #name, #locals, #post)),
            None => quote!(m.defer(halt, #name, #locals)),
        };
        let result = quote!(match #call { Ok(()) => #name(m, #locals), Err(halt) => #defer });
        self.parts.push_back(Part { settles, last_call, ..Part::new(name, inputs, goals) });
        result
    }

    fn goal(&mut self, goal: &'a Goal, rest: &[Goal]) -> Then {
        let fail = quote!(return Err(Halt::Failed););
        match goal {
            Goal::Fail => Then::Return(quote!(Err(Halt::Failed))),
            Goal::Post(primitive) => self.post(primitive),
            Goal::Check(test) => {
                self.check(std::slice::from_ref(test), &fail);
                Then::Nothing
            }
            Goal::If(..) | Goal::Choice(..) if !rest.is_empty() => {
                Then::Run(self.apart(goal, rest))
            }
            Goal::If(tests, branches) => Then::Return(self.conditional(tests, branches)),
            Goal::Choice(barrier, branches) => Then::Return(self.choice(*barrier, branches)),
            Goal::Cut(barrier, cut) => {
                let cut = if *cut == Cut::Soft { quote!(soft_cut) } else { quote!(cut) };
                let barrier = self.scope.local(*barrier).clone();
                self.scope.push(quote!(m.#cut(#barrier);));
                Then::Nothing
            }
            Goal::Head(args) => {
                let mut unify = |(var, pattern): &(VarId, Term)| {
                    let value = self.scope.value(&Term::Var(*var));
                    self.unify(pattern, &value)
                };
                let told = args.iter().map(&mut unify).filter(|it| matches!(it, Then::Propagate));
                told.last().unwrap_or(Then::Nothing)
            }
            Goal::Builtin(builtin, args) => self.builtin(*builtin, args),
            Goal::Call(call) => {
                let (post, args) =
                    (self.emitter.names.item("post", call.pred), self.arguments(call));
                let call_it = quote!(#post(m, #args));
                if self.emitter.settles_after(self.chr, call) {
                    Then::RunAndSettle(call_it)
                } else {
                    Then::Run(call_it)
                }
            }
            Goal::Solve(call) => {
                let args = self.scope.helper_arguments(call, Unbound::Error);
                let in_order = self.emitter.plan.program.predicate(call.pred).in_order;
                let post = in_order.map(|pred| self.emitter.names.item("post", pred));
                let post = post.map_or(quote!(None), |post| quote!(Some(#post)));
                Then::RunAndSettle(quote!(m.solve_in_place(#args, #post)))
            }
            Goal::Is(term, expr) => {
                let int = self.scope.expr(expr, Unbound::Error);
                if let Term::Var(var) = term
                    && self.scope.repr(*var).is_none()
                {
                    self.scope.bind(*var, Repr::Int, &int);
                    return Then::Nothing;
                }
                let value = self.scope.temporary(&quote!(m.store.int(#int)));
                self.unify(term, &value)
            }
            Goal::Rust(result, call) => {
                let call = self.scope.rust(call, Unbound::Error);
                let outcome = self.scope.temporary(&call);
                let Some(term) = result else {
                    self.scope.push(quote!(if !Verdict::holds(#outcome) { #fail }));
                    return Then::Nothing;
                };
                let value = self.scope.temporary(&quote!(m.result(#outcome)?));
                self.unify(term, &value)
            }
            Goal::Or(branches) => {
                let inputs = inputs(std::slice::from_ref(goal), &self.scope.reprs);
                let names: Vec<_> = branches.iter().map(|_| self.new_name()).collect();
                let locals = self.locals(&inputs);
                self.scope.push(quote!(m.choose(&[#(#names),*], #locals);));
                for (name, goals) in names.into_iter().zip(branches) {
                    self.parts.push_back(Part::new(name, inputs.clone(), goals));
                }
                Then::Nothing
            }
        }
    }

    fn arguments(&mut self, call: &Call) -> TokenStream {
        let modes = &self.emitter.plan.predicate(call.pred).modes;
        let argument = |(arg, mode): (&Term, &Mode)| match (mode, self.scope.int(arg)) {
            (Mode::Int, Some(int)) => int,
            (_, int) => {
                let value = self.scope.value(arg);
                match mode {
                    Mode::Int => self.scope.temporary(&quote!(m.store.operand(#value)?)),
                    Mode::Ground if int.is_none() && !arg.is_ground() => {
                        self.scope.temporary(&quote!(m.ground(#value)?))
                    }
                    Mode::Ground | Mode::Any => value,
                }
            }
        };
        let args: Vec<_> = call.args.iter().zip(modes).map(argument).collect();
        quote!([#(Arg::from(#args)),*])
    }

    fn post(&mut self, primitive: &Primitive) -> Then {
        let scope = &mut self.scope;
        let statement = match primitive {
            Primitive::Eq(a, b) => {
                let is_new = |term: &Term| self.has_new_variable(term);
                // Build the side that exists, and take the other apart against it.
                let (built, other) = match (a, is_new(a), is_new(b)) {
                    (_, true, false) | (Term::Var(_), true, true) => (b, a),
                    _ => (a, b),
                };
                let value = self.scope.value(built);
                return self.unify(other, &value);
            }
            Primitive::Ne(a, b) => {
                let (a, b) = (scope.value(a), scope.value(b));
                quote!(differ(#a, #b))
            }
            Primitive::Compare(a, relation, b) => {
                if let Some(holds) = scope.comparison(a, *relation, b) {
                    scope.push(quote!(if !#holds { return Err(Halt::Failed); }));
                    return Then::Nothing;
                }
                let linear = scope.linear(a, *relation, b);
                quote!(linear(#linear))
            }
            Primitive::Unlike(term, _) => {
                let (value, (literal, _)) = (scope.value(term), self.emitter.literal(primitive));
                quote!(tell_goal(Literal::#literal, &[#value]))
            }
            Primitive::Integer(term) => {
                let value = scope.value(term);
                quote!(integer(#value))
            }
            Primitive::In(term, set) | Primitive::NotIn(term, set) => {
                let (value, set) = (scope.value(term), self.emitter.constants.set(set));
                let tell = if let Primitive::In(..) = primitive {
                    quote!(restrict)
                } else {
                    quote!(exclude)
                };
                quote!(#tell(#value, &m.store.set(#set)))
            }
        };
        scope.push(quote!(m.store.#statement?;));
        Then::Propagate
    }

    fn has_new_variable(&self, term: &Term) -> bool {
        let mut new = false;
        term.each_var(&mut |var| new |= self.scope.repr(var).is_none());
        new
    }

    fn unify(&mut self, term: &Term, value: &TokenStream) -> Then {
        match term {
            Term::Var(var) if self.scope.repr(*var).is_none() => {
                self.scope.bind(*var, Repr::Value, value);
                return Then::Nothing;
            }
            Term::Compound(functor, args) if self.has_new_variable(term) => {
                let functor = self.emitter.constants.symbol(functor);
                let names: Vec<_> = args.iter().map(|_| self.scope.fresh_name()).collect();
                self.scope.push(quote!(let [#(#names),*] = m.store.open(#value, #functor)?;));
                args.iter().zip(names).for_each(|(arg, name)| _ = self.unify(arg, &quote!(#name)));
            }
            _ => {
                let other = self.scope.value(term);
                self.scope.push(quote!(m.store.unify(#value, #other)?;));
            }
        }
        Then::Propagate
    }
}
