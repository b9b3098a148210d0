//! The clauses of a predicate as one function, for the runtime's resolver.

use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::{Emitter, number};
use crate::logic::{Call, PredId, Primitive, Relation, Term, VarId};
use crate::plan::{Body, Check, Procedure, Scheduled};
use crate::theory::{Form, Linear};

/// The most parts of a head that are looked at to choose its clause.
const MOST_LOOKS: usize = 8;

/// The text of each check, which its place numbers.
#[derive(Default)]
struct Checks(Vec<TokenStream>);

struct Clause<'a> {
    emitter: &'a Emitter<'a>,
    checks: &'a mut Checks,
    /// An expression for each variable that has been met.
    words: BTreeMap<VarId, TokenStream>,
    code: TokenStream,
    temporaries: usize,
}

impl Emitter<'_> {
    /// `COMPILED`, and the functions that it lists.
    pub(super) fn procedures(&self) -> TokenStream {
        let (mut checks, mut functions) = (Checks::default(), TokenStream::new());
        let entry = |pred: PredId| {
            let Some(procedure @ Procedure { recurs, is_test, walks, .. }) =
                &self.plan.predicate(pred).procedure
            else {
                return quote!(Procedure::NONE);
            };
            functions.extend(self.procedure(pred, procedure, &mut checks));
            let name = self.names.item("resolve", pred);
            quote!(Procedure::new(#name, #recurs, #is_test, #walks))
        };
        let mut entries = Vec::from_iter(self.plan.program.pred_ids().map(entry));
        entries.retain(|_| !functions.is_empty());
        let checks = checks.0;
        quote! {
            const CHECKS: &[Check] = &[#(#checks),*];
            const COMPILED: Compiled = Compiled::new(&[#(#entries),*], CHECKS);
            #functions
        }
    }

    fn procedure(&self, pred: PredId, procedure: &Procedure, checks: &mut Checks) -> TokenStream {
        let (name, id) = (self.names.item("resolve", pred), number(pred.index()));
        let arity = self.plan.program.predicate(pred).arity();
        let args = Vec::from_iter((0..arity).map(|at| format_ident!("a{at}")));
        let (mut fits, mut arms) = (Vec::new(), Vec::new());
        for (body, at) in procedure.bodies.iter().zip((0..).map(number)) {
            let args = Vec::from_iter(args.iter().map(|arg| quote!(#arg)));
            let tests = Clause::new(self, checks).selection(body, &args);
            fits.push(quote!(((true #(&& #tests)*) as u64) << #at));
            let code = Clause::new(self, checks).body(body, pred, &args);
            arms.push(quote!(#at => { #code }));
        }
        quote! {
            fn #name(r: &mut Resolver, mut left: u64) -> Option<Next> {
                let mut args = r.args();
                loop {
                    let [#(#args),*] = r.resolve(args);
                    let clauses = if left != 0 { left } else { 0 #(| #fits)* };
                    args = match r.choose(clauses, #id, [#(#args),*])? {
                        #(#arms)*
                        _ => return None,
                    };
                    if r.pauses() {
                        return r.call(#id, args);
                    }
                    left = 0;
                }
            }
        }
    }
}

impl Checks {
    fn number(&mut self, check: TokenStream) -> usize {
        let text = check.to_string();
        self.0.iter().position(|it| it.to_string() == text).unwrap_or_else(|| {
            self.0.push(check);
            self.0.len() - 1
        })
    }
}

impl<'a> Clause<'a> {
    fn new(emitter: &'a Emitter<'a>, checks: &'a mut Checks) -> Self {
        Clause { emitter, checks, words: BTreeMap::new(), code: TokenStream::new(), temporaries: 0 }
    }

    fn fresh_name(&mut self) -> TokenStream {
        self.temporaries += 1;
        let name = format_ident!("t{}", self.temporaries);
        quote!(#name)
    }

    fn temporary(&mut self, value: &TokenStream) -> TokenStream {
        let name = self.fresh_name();
        self.code.extend(quote!(let #name = #value;));
        name
    }

    /// The word of a constant, or of a variable that has been met.
    fn known(&self, term: &Term) -> Option<TokenStream> {
        match term {
            Term::Var(var) => self.words.get(var).cloned(),
            Term::Int(int) => {
                let int = Literal::i64_unsuffixed(*int);
                Some(quote!(Word::int(#int)))
            }
            Term::Atom(name) => {
                let symbol = self.emitter.constants.symbol(name);
                Some(quote!(Word::atom(#symbol)))
            }
            Term::Compound(..) => None,
        }
    }

    /// The word of any term. It builds what is needed.
    fn word(&mut self, term: &Term) -> TokenStream {
        match (self.known(term), term) {
            (Some(word), _) => word,
            (_, Term::Compound(name, args)) => {
                let (symbol, args) = (self.emitter.constants.symbol(name), self.words(args));
                self.temporary(&quote!(r.build(#symbol, #args)))
            }
            (_, var) => {
                let word = self.temporary(&quote!(r.var()));
                var.each_var(&mut |var| _ = self.words.insert(var, word.clone()));
                word
            }
        }
    }

    fn words(&mut self, terms: &[Term]) -> TokenStream {
        let words = Vec::from_iter(terms.iter().map(|term| self.word(term)));
        quote!([#(#words),*])
    }

    /// A check's number, and its arguments.
    fn check(&mut self, check: &Check) -> (usize, Vec<Term>) {
        let (text, args) = match check {
            Check::Primitive(primitive) => {
                let (literal, args) = self.emitter.literal(primitive);
                (quote!(Check::Literal(Literal::#literal)), args)
            }
            Check::Product(args) => (quote!(Check::Literal(Literal::Product)), args.clone()),
            Check::Remainder { dividend, divisor, rest, sign } => {
                let ((factors, constant, mut args), sign) =
                    (parts(dividend), Literal::i8_unsuffixed(*sign));
                args.extend([divisor.clone(), Term::Var(*rest)]);
                (quote!(Check::Remainder(&#factors, #constant, #sign)), args)
            }
        };
        (self.checks.number(text), args)
    }

    /// Tests that bind nothing, and fail only if the clause must.
    fn selection(mut self, body: &Body, args: &[TokenStream]) -> Vec<TokenStream> {
        let mut parts = Vec::from_iter(body.head.iter().zip(args.iter().cloned()));
        let (mut tests, mut next) = (Vec::new(), 0);
        while let Some((pattern, word)) =
            parts.get(next).cloned().filter(|_| tests.len() < MOST_LOOKS)
        {
            next += 1;
            match (self.known(pattern), pattern) {
                (Some(known), _) => tests.push(quote!(r.may_be(#word, #known))),
                (_, Term::Compound(name, inner)) => {
                    let (symbol, arity) =
                        (self.emitter.constants.symbol(name), number(inner.len()));
                    tests.push(quote!(r.may_open(#word, #symbol, #arity)));
                    parts.extend(
                        inner
                            .iter()
                            .zip((0..).map(number))
                            .map(|(it, at)| (it, quote!(r.part(#word, #at)))),
                    );
                }
                (_, var) => var.each_var(&mut |var| _ = self.words.insert(var, word.clone())),
            }
        }
        let own = body
            .checks
            .iter()
            .filter_map(|it| if let Check::Primitive(it) = &it.check { Some(it) } else { None });
        for primitive in own
            .chain(&body.invariants)
            .filter(|it| matches!(it, Primitive::Compare(..) | Primitive::Ne(..)))
        {
            if primitive.terms().iter().all(|term| self.known(term).is_some()) {
                let (at, args) = self.check(&Check::Primitive(primitive.clone()));
                let (at, args) = (number(at), self.words(&args));
                tests.push(quote!(r.may_hold(CHECKS[#at], #args)));
            }
        }
        tests
    }

    fn unify(&mut self, pattern: &Term, word: &TokenStream) {
        match (self.known(pattern), pattern) {
            (Some(known), _) => self.code.extend(quote!(r.unify(#word, #known)?;)),
            (_, Term::Compound(name, args)) => {
                let given = Vec::from_iter(args.iter().map(|arg| self.known(arg)));
                let names = Vec::from_iter(args.iter().map(|_| self.fresh_name()));
                let symbol = self.emitter.constants.symbol(name);
                let options =
                    given.iter().map(|it| it.as_ref().map_or(quote!(None), |it| quote!(Some(#it))));
                self.code
                    .extend(quote!(let [#(#names),*] = r.fit(#word, #symbol, [#(#options),*])?;));
                let open = args.iter().zip(&names).zip(&given).filter(|it| it.1.is_none());
                open.for_each(|((arg, name), _)| self.unify(arg, name));
            }
            (_, var) => var.each_var(&mut |var| _ = self.words.insert(var, word.clone())),
        }
    }

    /// Tries a check, and gives an expression for whether that has decided it.
    fn decide(&mut self, check: &Check) -> TokenStream {
        if let Check::Primitive(primitive @ Primitive::Compare(left, Relation::Eq, right)) = check
            && let Some(Linear { mut form, .. }) = Linear::of(left, Relation::Eq, right)
            && form.terms.len() == primitive.terms().iter().filter(|it| !it.is_ground()).count()
            && let [(var, unit @ (1 | -1))] =
                Vec::from_iter(form.terms.extract_if(.., |it| !self.words.contains_key(&it.0)))[..]
            && let Some(value) = form.times(-unit)
        {
            let (factors, constant, args) = parts(&value);
            let args = self.words(&args);
            let word = self.temporary(&quote!(r.sum(#factors, #constant, #args)));
            self.words.insert(var, word.clone());
            return quote!(#word.is_int());
        }
        let (at, args) = self.check(check);
        let (at, args) = (number(at), self.words(&args));
        self.temporary(&quote!(r.decide(CHECKS[#at], #args)?))
    }

    /// An expression for the arguments of a call of `own` to loop with, unless it returns.
    fn body(mut self, body: &Body, own: PredId, args: &[TokenStream]) -> TokenStream {
        let is_plain = |it: &(&Term, &TokenStream)| matches!(it.0, Term::Var(_));
        let (plain, others): (Vec<_>, Vec<_>) = body.head.iter().zip(args).partition(is_plain);
        plain.into_iter().chain(others).for_each(|(pattern, arg)| self.unify(pattern, arg));
        let tried = |it: &Scheduled| (it.first == 0).then(|| self.decide(&it.check));
        let decided = Vec::from_iter(body.checks.iter().map(tried));
        for place in (0..=body.calls.len()).rev() {
            if let Some(Call { pred, args }) = body.calls.get(place).filter(|_| place > 0) {
                let (pred, args) = (number(pred.index()), self.words(args));
                let ahead = body.tests.contains(&place).then(|| quote!(r.look_ahead();));
                self.code.extend(quote!(r.then(#pred, #args); #ahead));
            }
            let due = body.checks.iter().zip(&decided).rev();
            for (Scheduled { check, last, .. }, decided) in
                due.filter(|(it, _)| it.last == place || it.first == place && place > 0)
            {
                let (at, args) = self.check(check);
                let may_stay_open = *last != place || matches!(check, Check::Remainder { .. });
                let goal = number(
                    self.emitter.plan.predicates.len() + 2 * at + usize::from(may_stay_open),
                );
                let args = self.words(&args);
                let push = quote!(r.then(#goal, #args););
                self.code
                    .extend(decided.as_ref().map_or(push.clone(), |it| quote!(if !#it { #push })));
            }
        }
        let last = match body.calls.first().map(|call| (call.pred, self.words(&call.args))) {
            None => quote!(return Some(Next::Proceed)),
            Some((pred, args)) if pred == own => args,
            Some((pred, args)) => {
                let pred = number(pred.index());
                quote!(return r.call(#pred, #args))
            }
        };
        let code = self.code;
        quote!(#code #last)
    }
}

/// The factors of a sum as an array, its constant, and its variables.
fn parts(form: &Form) -> (TokenStream, Literal, Vec<Term>) {
    let factors = form.terms.iter().map(|it| Literal::i128_unsuffixed(it.1));
    let vars = form.terms.iter().map(|it| Term::Var(it.0)).collect();
    (quote!([#(#factors),*]), Literal::i128_unsuffixed(form.constant), vars)
}
