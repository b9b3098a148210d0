//! The locals that stand for a rule's variables, and the code that builds terms from them.

use proc_macro2::{Ident, Literal, Punct, Spacing, TokenStream};
use quote::{format_ident, quote};

use super::guard::Unbound;
use super::{Emitter, names};
use crate::logic::{Relation, Sum, Term, VarId};
use crate::plan::Mode;
use crate::program::{Chr, Expr, Operands, Test};

/// The Rust type of a local.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repr {
    Int,
    Value,
}

/// A block of statements in the making.
pub(super) struct Scope<'a> {
    pub emitter: &'a Emitter<'a>,
    pub operands: Operands,
    locals: Vec<Ident>,
    /// For each variable, its local's type once it has one.
    pub reprs: Vec<Option<Repr>>,
    /// For each variable, how often the rule has it.
    counts: Vec<u32>,
    /// The compound patterns matched so far, each with the local for the term that it matched.
    matched: Vec<(Term, TokenStream)>,
    code: TokenStream,
    temporaries: usize,
}

impl<'a> Scope<'a> {
    pub fn new(emitter: &'a Emitter<'a>, chr: &Chr) -> Self {
        let (locals, reprs) = (names::locals(&chr.variables), vec![None; chr.variables.len()]);
        Scope {
            emitter,
            operands: chr.operands,
            locals,
            reprs,
            counts: chr.counts(|_| true),
            matched: Vec::new(),
            code: TokenStream::new(),
            temporaries: 0,
        }
    }

    pub fn push(&mut self, statements: TokenStream) {
        self.code.extend(statements);
    }

    /// The statements pushed since the last time.
    pub fn take(&mut self) -> TokenStream {
        std::mem::take(&mut self.code)
    }

    /// The statements that `write` pushes, for a block of their own.
    pub fn block(&mut self, write: impl FnOnce(&mut Self)) -> TokenStream {
        let (before, reprs) = (self.take(), self.reprs.clone());
        write(self);
        self.reprs = reprs;
        std::mem::replace(&mut self.code, before)
    }

    /// Whether the rule reads a variable anywhere but in a test.
    pub fn is_used_outside(&self, var: VarId, test: &Test) -> bool {
        let mut inside = 0;
        test.each_var(&mut |other| inside += u32::from(other == var));
        self.counts[var.index()] > inside
    }

    pub fn local(&self, var: VarId) -> &Ident {
        &self.locals[var.index()]
    }

    pub fn repr(&self, var: VarId) -> Option<Repr> {
        self.reprs[var.index()]
    }

    pub fn bind(&mut self, var: VarId, repr: Repr, value: &TokenStream) {
        let local = self.local(var);
        self.push(quote!(let #local = #value;));
        self.reprs[var.index()] = Some(repr);
    }

    pub fn fresh_name(&mut self) -> Ident {
        self.temporaries += 1;
        format_ident!("t{}", self.temporaries)
    }

    /// Evaluates an expression now, so that later ones may borrow the machine.
    pub fn temporary(&mut self, value: &TokenStream) -> TokenStream {
        let name = self.fresh_name();
        self.push(quote!(let #name = #value;));
        quote!(#name)
    }

    /// An `i64` expression, if the term is known to be an integer.
    pub fn int(&self, term: &Term) -> Option<TokenStream> {
        match term {
            Term::Int(int) => Some(self::int(*int)),
            Term::Var(var) if self.repr(*var) == Some(Repr::Int) => {
                let local = self.local(*var);
                Some(quote!(#local))
            }
            _ => None,
        }
    }

    /// A `Value` expression that does not borrow the machine. It makes the variables that are new.
    pub fn value(&mut self, term: &Term) -> TokenStream {
        if let Some((_, value)) = self.matched.iter().find(|(pattern, _)| pattern == term) {
            return value.clone();
        }
        match term {
            Term::Int(int) if i32::try_from(*int).is_ok() => {
                let int = Literal::i64_unsuffixed(*int);
                quote!(Value::small(#int))
            }
            Term::Atom(name) => {
                let symbol = self.emitter.constants.symbol(name);
                quote!(Value::atom(#symbol))
            }
            Term::Compound(functor, args) => {
                let (functor, args) = (self.emitter.constants.symbol(functor), self.values(args));
                self.temporary(&quote!(m.store.compound(#functor, &[#(#args),*])))
            }
            Term::Var(var) if self.repr(*var) != Some(Repr::Int) => {
                if self.repr(*var).is_none() {
                    self.bind(*var, Repr::Value, &quote!(m.store.var()));
                }
                let local = self.local(*var);
                quote!(#local)
            }
            Term::Int(_) | Term::Var(_) => {
                let int = self.int(term);
                self.temporary(&quote!(m.store.int(#int)))
            }
        }
    }

    pub fn values(&mut self, terms: &[Term]) -> Vec<TokenStream> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    /// Some variables as the arguments of a function that takes them in these types.
    pub fn arguments(&mut self, parameters: &[(VarId, Repr)]) -> Vec<TokenStream> {
        let argument = |&(var, repr): &(VarId, Repr)| match repr {
            Repr::Value => self.value(&Term::Var(var)),
            Repr::Int => self.expr(&Expr::Var(var), Unbound::Error),
        };
        parameters.iter().map(argument).collect()
    }

    /// The arguments of `Store::linear` or `Store::entails_linear`.
    pub fn linear(&mut self, a: &Sum, relation: Relation, b: &Sum) -> TokenStream {
        let Linear { factors, terms, constant, relation } = Linear::new(a, relation, b);
        let values: Vec<_> = terms.iter().map(|term| self.operand(term)).collect();
        quote!(&[#((#factors, #values)),*], #constant, #relation)
    }

    /// The same as [`Self::value`], for a term of a linear sum.
    fn operand(&mut self, term: &Term) -> TokenStream {
        let value = self.value(term);
        if self.operands == Operands::Integers || self.int(term).is_some() {
            return value;
        }
        self.temporary(&quote!(m.store.evaluated(#value)?))
    }

    /// Matches an argument of a stored constraint against a pattern, and runs `skip` if it fails.
    pub fn match_argument(
        &mut self,
        pattern: &Term,
        mode: Mode,
        arg: &TokenStream,
        skip: &TokenStream,
    ) {
        match (mode, pattern, self.int(pattern)) {
            (Mode::Int, _, Some(int)) => self.push(quote!(if #arg.int() != #int { #skip })),
            (Mode::Int, Term::Var(var), _) if self.repr(*var).is_none() => {
                self.bind(*var, Repr::Int, &quote!(#arg.int()));
            }
            (Mode::Int, ..) => {
                let value = self.temporary(&quote!(m.store.int(#arg.int())));
                self.match_value(pattern, &value, skip);
            }
            (Mode::Ground, ..) => self.match_value(pattern, &quote!(#arg.value()), skip),
            (Mode::Any, ..) => {
                self.match_value(pattern, &quote!(m.store.resolve(#arg.value())), skip)
            }
        }
    }

    fn match_value(&mut self, pattern: &Term, value: &TokenStream, skip: &TokenStream) {
        match pattern {
            Term::Var(var) if self.counts[var.index()] == 1 => {}
            Term::Var(var) if self.repr(*var).is_none() => self.bind(*var, Repr::Value, value),
            Term::Var(var) if self.repr(*var) == Some(Repr::Value) => {
                let local = self.local(*var);
                self.push(quote!(if !m.store.same(#value, #local) { #skip }));
            }
            Term::Compound(functor, args) => {
                let functor = self.emitter.constants.symbol(functor);
                let names: Vec<_> = args.iter().map(|_| self.fresh_name()).collect();
                let value = self.temporary(value);
                self.matched.push((pattern.clone(), value.clone()));
                self.push(quote!(let Some([#(#names),*]) = m.store.args(#value, #functor) else { #skip };));
                args.iter()
                    .zip(names)
                    .for_each(|(arg, name)| self.match_value(arg, &quote!(#name), skip));
            }
            Term::Var(_) | Term::Int(_) | Term::Atom(_) => {
                let constant = self.value(pattern);
                self.push(quote!(if #value != #constant { #skip }));
            }
        }
    }
}

/// The label of a block or a loop.
pub(super) fn label(name: &Ident) -> TokenStream {
    let quote = Punct::new('\'', Spacing::Joint);
    quote!(#quote #name)
}

pub(super) fn int(int: i64) -> TokenStream {
    let literal = Literal::i64_suffixed(int);
    if int < 0 { quote!((#literal)) } else { quote!(#literal) }
}

/// A comparison as the runtime takes it: a sum and a constant in a relation to zero.
pub(super) struct Linear {
    pub factors: Vec<Literal>,
    pub terms: Vec<Term>,
    pub constant: Literal,
    pub relation: TokenStream,
}

impl Linear {
    pub fn new(a: &Sum, relation: Relation, b: &Sum) -> Linear {
        let (sign, mut constant, relation) = match relation {
            Relation::Eq => (1, 0i128, quote!(Relation::Eq)),
            Relation::Ne => (1, 0, quote!(Relation::Ne)),
            Relation::Le => (1, 0, quote!(Relation::Le)),
            Relation::Lt => (1, 1, quote!(Relation::Le)),
            Relation::Ge => (-1, 0, quote!(Relation::Le)),
            Relation::Gt => (-1, 1, quote!(Relation::Le)),
        };
        let (mut factors, mut terms) = (Vec::new(), Vec::new());
        for (sum, sign) in [(a, sign), (b, -sign)] {
            for (factor, term) in &sum.0 {
                let factor = sign * i128::from(*factor);
                if let Term::Int(int) = term
                    && let Some(total) = constant.checked_add(factor * i128::from(*int))
                {
                    constant = total;
                } else {
                    factors.push(Literal::i128_unsuffixed(factor));
                    terms.push(term.clone());
                }
            }
        }
        Linear { factors, terms, constant: Literal::i128_unsuffixed(constant), relation }
    }
}
