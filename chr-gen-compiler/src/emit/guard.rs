//! Tests and arithmetic.

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;

use super::names::is_shadowed;
use super::scope::{Repr, Scope, int, label};
use super::{identifier, number};
use crate::logic::{Call, Primitive, Relation, Sum, Term};
use crate::program::{Binary, Demand, Expr, Measure, Operands, RustCall, Test, TypeTest, Unary};

/// What to do about an operand that has no value yet.
#[derive(Clone, Copy)]
pub(super) enum Unbound<'a> {
    /// In a guard: run this, and let the rule wait.
    Skip(&'a TokenStream),
    Error,
}

fn operator(relation: Relation) -> TokenStream {
    match relation {
        Relation::Eq => quote!(==),
        Relation::Ne => quote!(!=),
        Relation::Le => quote!(<=),
        Relation::Lt => quote!(<),
        Relation::Ge => quote!(>=),
        Relation::Gt => quote!(>),
    }
}

impl Scope<'_> {
    /// Asks a test, and runs `skip` if it does not hold.
    pub fn test(&mut self, test: &Test, skip: &TokenStream, unbound: Unbound) {
        let condition = match test {
            Test::Entailed(Primitive::Compare(a, relation, b))
                if self.operands == Operands::EvaluatedAtOnce =>
            {
                self.decided(a, *relation, b)
            }
            Test::Entailed(primitive) => self.entailed(primitive),
            Test::EntailedOfSums(sums, primitive) => self.entailed_of_sums(sums, primitive, skip),
            Test::Distinct(a, b) => {
                let identical = self.identical(a, b);
                quote!(!#identical)
            }
            Test::Compare(a, relation, b) => {
                let (a, b, operator) =
                    (self.expr(a, unbound), self.expr(b, unbound), operator(*relation));
                quote!((#a #operator #b))
            }
            Test::Let(var, expr) => {
                let value = self.expr(expr, unbound);
                return self.bind(*var, Repr::Int, &value);
            }
            Test::Rust(call) => self.rust(call, unbound),
            Test::Order(a, relation, b) => {
                let (a, b, operator) = (self.value(a), self.value(b), operator(*relation));
                quote!(((m.store.standard_order(#a, #b) as i8) #operator 0))
            }
            Test::Match(term, pattern, _) => {
                let value = self.value(term);
                return self.match_term(pattern, &value, skip);
            }
            Test::If(parts) => return self.conditional(test, parts, skip, unbound),
            Test::Decided(tests) => {
                let wait = match unbound {
                    Unbound::Skip(wait) => wait,
                    Unbound::Error => &quote!(return Err(Halt::Error(Error::Unbound));),
                };
                let opposite = self.block(|scope| scope.test(&tests[1], wait, unbound));
                return self.test(&tests[0], &quote!(#opposite #skip), unbound);
            }
            Test::Run(_) => unreachable!("its occurrence runs it"),
            Test::Holds(call) => {
                let (pred, args) = (number(call.pred.index()), self.values(&call.args));
                quote!(m.holds(PredId(#pred), &[#(#args),*])?)
            }
            Test::Follows(call) => {
                let args = self.helper_arguments(call, unbound);
                quote!(m.entails_call(#args)?)
            }
            Test::Type(test, term) => {
                let value = self.value(term);
                let top = quote!(m.store.resolve(#value));
                match test {
                    TypeTest::Var => quote!(#top.is_var()),
                    TypeTest::Nonvar => quote!(!#top.is_var()),
                    TypeTest::Ground => quote!(m.store.is_ground(#value)),
                    TypeTest::Integer => quote!(#top.is_int()),
                    TypeTest::Atom => quote!(#top.is_atom()),
                    TypeTest::Name => quote!((#top.is_atom() && #top != Value::atom(Symbol::NIL))),
                    TypeTest::List => quote!(m.store.is_list(#value)),
                    TypeTest::Atomic => quote!(!(#top.is_var() || #top.is_compound())),
                    TypeTest::Compound => quote!(#top.is_compound()),
                }
            }
            Test::Denied(call) => {
                let (pred, args) = (number(call.pred.index()), self.values(&call.args));
                quote!(m.denies(PredId(#pred), &[#(#args),*])?)
            }
            Test::Given(term) => {
                let value = self.value(term);
                quote!(m.store.is_given_var(#value))
            }
            Test::Tail(part, whole) => {
                let (part, whole) = (self.value(part), self.value(whole));
                quote!(m.store.is_tail(#part, #whole))
            }
            Test::Descends(term, measure) => {
                let value = self.value(term);
                match measure {
                    Measure::Spine => quote!(m.store.descends_spine(#value)),
                    Measure::Size => quote!(m.store.descends_tree(#value)),
                }
            }
        };
        self.push(quote!(if !#condition { #skip }));
    }

    /// Matches a term that may be unresolved against a pattern.
    fn match_term(&mut self, pattern: &Term, value: &TokenStream, skip: &TokenStream) {
        match pattern {
            Term::Var(var) if self.repr(*var).is_none() => {
                self.bind(*var, Repr::Value, &quote!(m.store.resolve(#value)))
            }
            Term::Compound(functor, args) => {
                let functor = self.emitter.constants.symbol(functor);
                let names = Vec::from_iter(args.iter().map(|_| self.fresh_name()));
                self.push(quote!(let Some([#(#names),*]) = m.store.args(m.store.resolve(#value), #functor) else { #skip };));
                args.iter()
                    .zip(names)
                    .for_each(|(arg, name)| self.match_term(arg, &quote!(#name), skip));
            }
            _ => {
                let known = self.value(pattern);
                self.push(quote!(if !m.store.identical(#value, #known) { #skip }));
            }
        }
    }

    /// An if-then-else of tests. What its branches bind and the rest of the rule needs, it passes on.
    fn conditional(
        &mut self,
        whole: &Test,
        parts: &[Vec<Test>; 3],
        skip: &TokenStream,
        unbound: Unbound,
    ) {
        let shared = Vec::from_iter(
            whole.bound().into_iter().filter(|&var| self.is_used_outside(var, whole)),
        );
        let [done, otherwise] = [(); 2].map(|()| label(&self.fresh_name()));
        let mut branch = |condition: &[Test], tests: &[Test]| {
            self.block(|scope| {
                condition
                    .iter()
                    .for_each(|test| scope.test(test, &quote!(break #otherwise;), unbound));
                tests.iter().for_each(|test| scope.test(test, skip, unbound));
                let values = Vec::from_iter(shared.iter().map(|&var| scope.value(&Term::Var(var))));
                scope.push(quote!(break #done (#(#values,)*);));
            })
        };
        let (first, second) = (branch(&parts[0], &parts[1]), branch(&[], &parts[2]));
        let locals = shared.iter().map(|&var| self.local(var));
        self.push(quote!(let (#(#locals,)*) = #done: { #otherwise: { #first } #second };));
        shared.iter().for_each(|var| self.reprs[var.index()] = Some(Repr::Value));
    }

    /// The arguments of `Machine::entails_call` or `Machine::solve_in_place`.
    pub fn helper_arguments(&mut self, call: &Call, unbound: Unbound) -> TokenStream {
        let (pred, args) = (number(call.pred.index()), self.values(&call.args));
        let demands = &self.emitter.plan.program.predicate(call.pred).demands;
        let [operands, integers] = [Demand::Value, Demand::Integer].map(|demand| {
            let is_doubtful =
                |&at: &usize| demands[at] == demand && self.int(&call.args[at]).is_none();
            (0..args.len()).filter(is_doubtful).map(number).collect::<Vec<_>>()
        });
        if let Unbound::Error = unbound {
            // A sum with a variable in it has no value yet, and the helper would take it for false.
            let evaluated = args.iter().zip(demands).filter(|(_, it)| **it == Demand::Value);
            let values = evaluated.map(|(value, _)| value);
            self.push(
                quote!(#(if m.store.resolve(#values).is_compound() { m.ground(#values)?; })*),
            );
        }
        let mut args = quote!([#(#args),*]);
        if !operands.is_empty() || !integers.is_empty() {
            let positions = quote!(&[#(#operands),*], &[#(#integers),*]);
            args = self.temporary(&quote!(m.helper_args(PredId(#pred), #args, #positions)?));
        }
        quote!(PredId(#pred), &#args)
    }

    /// A comparison that cannot wait, so that the store must entail it or its negation.
    fn decided(&mut self, a: &Sum, relation: Relation, b: &Sum) -> TokenStream {
        self.comparison(a, relation, b).unwrap_or_else(|| {
            let holds = self.entailed(&Primitive::Compare(a.clone(), relation, b.clone()));
            let (holds, before) = (self.temporary(&holds), self.take());
            let fails =
                self.entailed(&Primitive::Compare(a.clone(), relation.negated(), b.clone()));
            let operands = self.take();
            self.push(quote! {
                #before
                if !#holds {
                    #operands
                    if !#fails { return Err(Halt::Error(Error::Unbound)); }
                }
            });
            holds
        })
    }

    fn identical(&mut self, a: &Term, b: &Term) -> TokenStream {
        if let (Some(a), Some(b)) = (self.int(a), self.int(b)) {
            return quote!((#a == #b));
        }
        let (a, b) = (self.value(a), self.value(b));
        quote!(m.store.identical(#a, #b))
    }

    pub fn entailed(&mut self, primitive: &Primitive) -> TokenStream {
        match primitive {
            Primitive::Eq(a, b) => self.identical(a, b),
            Primitive::Ne(a, b) => match (self.int(a), self.int(b)) {
                (Some(a), Some(b)) => quote!((#a != #b)),
                _ => {
                    let (a, b) = (self.value(a), self.value(b));
                    quote!(m.store.entails_differ(#a, #b))
                }
            },
            Primitive::Compare(a, relation, b) => {
                self.comparison(a, *relation, b).unwrap_or_else(|| {
                    let linear = self.linear(a, *relation, b);
                    quote!(m.store.entails_linear(#linear))
                })
            }
            Primitive::Unlike(term, _) => {
                let (value, (literal, _)) = (self.value(term), self.emitter.literal(primitive));
                quote!(m.store.entails_goal(Literal::#literal, &[#value]))
            }
            Primitive::Integer(term) => {
                let value = self.value(term);
                quote!(m.store.is_integer(#value))
            }
            Primitive::In(term, set) | Primitive::NotIn(term, set) => {
                let (value, set) = (self.value(term), self.emitter.constants.set(set));
                let ask = if let Primitive::In(..) = primitive {
                    quote!(entails_in)
                } else {
                    quote!(entails_not_in)
                };
                quote!(m.store.#ask(#value, &m.store.set(#set)))
            }
        }
    }

    /// A comparison in plain Rust, if all its terms are known integers and `i128` is sure to hold
    /// each side.
    pub fn comparison(&self, a: &Sum, relation: Relation, b: &Sum) -> Option<TokenStream> {
        let operator = operator(relation);
        if let ([(1, a)], [(1, b)]) = (&a.0[..], &b.0[..]) {
            let (a, b) = (self.int(a)?, self.int(b)?);
            return Some(quote!((#a #operator #b)));
        }
        let side = |sum: &Sum| {
            sum.0
                .iter()
                .try_fold(0i64, |total, (factor, _)| total.checked_add(factor.checked_abs()?))?;
            let terms: Vec<_> =
                sum.0.iter().map(|(_, term)| self.int(term)).collect::<Option<_>>()?;
            let factors = sum.0.iter().map(|(factor, _)| Literal::i64_unsuffixed(*factor));
            Some(quote!((0i128 #(+ i128::from(#terms) * #factors)*)))
        };
        let (a, b) = (side(a)?, side(b)?);
        Some(quote!((#a #operator #b)))
    }

    /// An `i64` expression that does not borrow the machine.
    pub fn expr(&mut self, expr: &Expr, unbound: Unbound) -> TokenStream {
        match expr {
            Expr::Int(value) => int(*value),
            Expr::Var(var) => self.int(&Term::Var(*var)).unwrap_or_else(|| {
                let value = self.value(&Term::Var(*var));
                let (now, if_known) = match self.operands {
                    Operands::Integers => (quote!(operand), quote!(known_operand)),
                    _ => (quote!(evaluate_now), quote!(evaluate)),
                };
                let may_wait = self.operands != Operands::EvaluatedAtOnce;
                let (Unbound::Skip(skip), true) = (unbound, may_wait) else {
                    return self.temporary(&quote!(m.store.#now(#value)?));
                };
                let name = self.fresh_name();
                self.push(quote!(let Some(#name) = m.store.#if_known(#value)? else { #skip };));
                quote!(#name)
            }),
            Expr::Rust(call) => {
                let call = self.rust(call, unbound);
                self.temporary(&quote!(::core::convert::identity::<i64>(#call)))
            }
            Expr::Unary(operation, a) => {
                let a = self.expr(a, unbound);
                match operation {
                    Unary::Negate => quote!(arithmetic::negate(#a)?),
                    Unary::Abs => quote!(arithmetic::absolute(#a)?),
                    Unary::Sign => quote!(i64::signum(#a)),
                }
            }
            Expr::Binary(operation, a, b) => {
                let (a, b) = (self.expr(a, unbound), self.expr(b, unbound));
                let function = match operation {
                    Binary::Min => return quote!(i64::min(#a, #b)),
                    Binary::Max => return quote!(i64::max(#a, #b)),
                    Binary::Add => quote!(add),
                    Binary::Subtract => quote!(subtract),
                    Binary::Multiply => quote!(multiply),
                    Binary::Quotient => quote!(quotient),
                    Binary::Div => quote!(divide),
                    Binary::Mod => quote!(modulo),
                    Binary::Rem => quote!(remainder),
                };
                quote!(arithmetic::#function(#a, #b)?)
            }
        }
    }

    /// A call of the user's function, whose signature says what its arguments become.
    pub fn rust(&mut self, call: &RustCall, unbound: Unbound) -> TokenStream {
        let values = self.values(&call.args);
        if let Unbound::Skip(skip) = unbound {
            self.push(quote!(#(if !m.store.is_ground(#values) { #skip })*));
        }
        if let ([receiver, method], Some(_)) = (&call.path[..], &self.emitter.plan.program.state)
            && &**receiver == "state"
        {
            let method = identifier(method, Span::call_site());
            return quote!(m.pools.state.#method(#(m.argument(#values)?),*));
        }
        // The code stands two modules below the macro.
        let (prefix, path) = match &*call.path[0] {
            "self" => (quote!(super::super::), &call.path[1..]),
            first if first == "super" || is_shadowed(first) => {
                (quote!(super::super::), &call.path[..])
            }
            first => {
                let outside = &self.emitter.constants.names_outside;
                outside.set(outside.get() || first != "crate");
                (quote!(), &call.path[..])
            }
        };
        let path = path.iter().map(|segment| identifier(segment, Span::call_site()));
        quote!(#prefix #(#path)::*(#(m.argument(#values)?),*))
    }
}
