//! The body of a rule, as a function of the variables that its heads and guard bind.
//!
//! A hand-written rule follows the refined semantics: each goal, with all that it wakes, is finished
//! before the next. The order cannot change what a valid rule means, so there the woken constraints
//! wait for the end. A constraint that watches a growing list then wakes once, not once an item.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::guard::Unbound;
use super::names::spelled;
use super::scope::{Repr, Scope};
use super::{Emitter, number};
use crate::logic::{Call, PredId, Primitive, Term, VarId};
use crate::plan::Mode;
use crate::program::{Chr, Goal, Origin, Test};

impl Emitter<'_> {
    fn body_name(&self, rule: usize) -> Ident {
        match &self.plan.rules[rule].chr.name {
            Some(name) => format_ident!("rule{rule}_{}", spelled(name)),
            None => format_ident!("rule{rule}"),
        }
    }

    /// The variables that heads and guard bind and that the body may need, each in the most
    /// specific type that every occurrence can give it.
    fn parameters(&self, chr: &Chr) -> Vec<(VarId, Repr)> {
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
            if let Test::Let(var, _) = test {
                reprs[var.index()] = Some(Repr::Int);
            }
        }
        let mut needed = std::collections::BTreeSet::new();
        chr.body.iter().for_each(|goal| goal.each_var(&mut |var| _ = needed.insert(var)));
        needed.into_iter().filter_map(|var| Some((var, reprs[var.index()]?))).collect()
    }

    /// Whether the constraints that a goal wakes must run before the next goal.
    fn settles_after(&self, chr: &Chr, call: &Call) -> bool {
        chr.origin == Origin::Unchecked
            && self.plan.program.predicate(call.pred).clauses().is_some()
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
        if chr.body.is_empty() {
            return (quote!(Flow::Ok(())), None);
        }
        let argument = |(var, repr)| match repr {
            Repr::Value => scope.value(&Term::Var(var)),
            Repr::Int => scope.expr(&crate::program::Expr::Var(var), Unbound::Error),
        };
        let args: Vec<_> = self.parameters(chr).into_iter().map(argument).collect();
        let name = self.body_name(rule);
        (quote!(#name(m #(, #args)*)), self.last_call(chr).map(|call| call.pred))
    }

    pub(super) fn body_function(&self, rule: usize) -> TokenStream {
        let planned = &self.plan.rules[rule];
        let (Some(id), false) = (planned.id, planned.chr.body.is_empty()) else {
            return TokenStream::new();
        };
        let chr = &planned.chr;
        let mut scope = Scope::new(self, chr);
        let parameters = self.parameters(chr).into_iter().map(|(var, repr)| {
            scope.reprs[var.index()] = Some(repr);
            let local = scope.local(var);
            if repr == Repr::Int { quote!(#local: i64) } else { quote!(#local: Value) }
        });
        let parameters: Vec<_> = parameters.collect();
        let last_call = self.last_call(chr);
        let result = last_call.map_or(quote!(Flow), |call| {
            let arity = number(call.args.len());
            quote!(Flow<[Arg; #arity]>)
        });
        let code =
            Body { emitter: self, chr, scope }.goals(&chr.body, last_call.map(|call| call.pred));
        let (name, text) =
            (self.body_name(rule), format!(" ```text\n {}\n ```", self.plan.texts[id.0 as usize]));
        let text = text.lines();
        quote! {
            #(#[doc = #text])*
            #[inline]
            fn #name(m: &mut M #(, #parameters)*) -> #result {
                #code
            }
        }
    }
}

#[derive(Clone)]
struct Body<'a> {
    emitter: &'a Emitter<'a>,
    chr: &'a Chr,
    scope: Scope<'a>,
}

/// What is left to do after a goal's statements.
enum Then {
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

impl Body<'_> {
    /// A block's worth of code. If `last_call` is given, it ends with that call's arguments.
    fn goals(mut self, goals: &[Goal], last_call: Option<PredId>) -> TokenStream {
        let eager = self.chr.origin == Origin::Unchecked;
        // The statements before each point where the body may be deferred, and the call there.
        let mut stages: Vec<(TokenStream, TokenStream)> = Vec::new();
        let (mut told, mut result) = (false, None);
        for (at, goal) in goals.iter().enumerate() {
            let then = match goal {
                Goal::Call(call) if last_call.is_some() && at + 1 == goals.len() => {
                    let args = self.arguments(call);
                    Then::Return(quote!(Ok(#args)))
                }
                _ => self.goal(goal),
            };
            if matches!(then, Then::Run(_) | Then::RunAndSettle(_) | Then::Return(_))
                && std::mem::take(&mut told)
            {
                self.scope.push(quote!(m.absorb()?;));
            }
            match then {
                Then::Nothing => {}
                Then::Propagate if eager => stages.push((self.scope.take(), quote!(m.settle()))),
                Then::Propagate => told = true,
                Then::Run(call) => stages.push((self.scope.take(), call)),
                Then::RunAndSettle(call) => {
                    stages.extend([(self.scope.take(), call), (quote!(), quote!(m.settle()))])
                }
                Then::Return(value) => {
                    result = Some(value);
                    break;
                }
            }
        }
        let rest = self.scope.take();
        let mut code = match result {
            Some(result) => quote!(#rest #result),
            None if told => quote!(#rest m.absorb()),
            None => match stages.pop_if(|_| rest.is_empty()) {
                Some((statements, call)) => quote!(#statements #call),
                None => quote!(#rest Ok(())),
            },
        };
        for (statements, call) in stages.into_iter().rev() {
            code = match last_call.map(|pred| self.emitter.names.item("post", pred)) {
                Some(post) => {
                    quote!(#statements let flow = #call; m.then_call(flow, move |m| { #code }, #post))
                }
                None => quote!(#statements let flow = #call; m.then(flow, move |m| { #code })),
            };
        }
        code
    }

    fn goal(&mut self, goal: &Goal) -> Then {
        let fail = quote!(return Err(Halt::Failed););
        match goal {
            Goal::Fail => Then::Return(quote!(Err(Halt::Failed))),
            Goal::Post(primitive) => self.post(primitive),
            Goal::Check(test) => {
                self.scope.test(test, &fail, Unbound::Error);
                Then::Nothing
            }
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
                let (pred, args) = (number(call.pred.index()), self.scope.values(&call.args));
                Then::RunAndSettle(quote!(m.solve(PredId(#pred), &[#(#args),*])))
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
                let (before, count) = (self.scope.take(), number(branches.len()));
                let numbers = (0..branches.len()).map(number);
                let branches: Vec<_> =
                    branches.iter().map(|branch| self.clone().goals(branch, None)).collect();
                let alternatives =
                    quote!(match which { #(#numbers => { #branches })* _ => Err(Halt::Failed) });
                self.scope.push(quote!(#before m.choose(#count, move |m, which| #alternatives);));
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
