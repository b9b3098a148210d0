//! Goals copied out of the store, so that they outlive a rollback and can be compared.

use alloc::vec::Vec;

use hashbrown::HashMap;

use crate::core::signature::Literal;
use crate::core::{Few, Flow, Symbol, Value, View};
use crate::propagators::Store;

/// A literal with its arguments.
pub(crate) type Goal = (Literal, Few<Value>);

impl Store {
    pub(crate) fn unify_all(&mut self, left: &[Value], right: &[Value]) -> Flow {
        left.iter().zip(right).try_for_each(|(&a, &b)| self.unify(a, b))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Token {
    /// Numbered in order of appearance.
    Var(u32),
    Int(i64),
    /// An atom, or a ground term that no rollback of the evaluation reaches.
    Lasting(Value),
    /// Followed by this many arguments.
    Compound(Symbol, u32),
    /// Followed by this many arguments.
    Literal(Literal, u32),
}

/// Goals in prefix notation. Two lists of goals that differ only in their variables' names freeze
/// to equal values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Frozen(Vec<Token>);

/// The most tokens in frozen goals. Terms that share subterms can be far longer written out.
const LONGEST: usize = 1 << 14;

impl Frozen {
    /// `None` if the goals are too long. `lasting` must pick only terms older than the evaluation.
    pub fn new<'a>(
        store: &Store,
        goals: impl IntoIterator<Item = &'a Goal>,
        lasting: impl Fn(Value) -> bool,
    ) -> Option<Frozen> {
        let (mut tokens, mut numbers, mut stack) = (Vec::new(), HashMap::new(), Few::new());
        for (literal, args) in goals {
            tokens.push(Token::Literal(*literal, args.len() as u32));
            stack.extend(args.iter().rev().copied());
            while let Some(value) = stack.pop().map(|value| store.resolve(value)) {
                let next = numbers.len() as u32;
                tokens.push(match store.view(value) {
                    View::Var(var) => Token::Var(*numbers.entry(var).or_insert(next)),
                    View::Int(int) => Token::Int(int),
                    View::Compound(functor, args) if !lasting(value) => {
                        stack.extend(args.iter().rev().copied());
                        Token::Compound(functor, args.len() as u32)
                    }
                    View::Atom(_) | View::Compound(..) => Token::Lasting(value),
                });
                if tokens.len() > LONGEST {
                    return None;
                }
            }
        }
        Some(Frozen(tokens))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_ground(&self) -> bool {
        !self.0.iter().any(|token| matches!(token, Token::Var(_)))
    }

    /// Whether an answer has goals besides its call.
    pub fn has_conditions(&self) -> bool {
        self.0[1..].iter().any(|token| matches!(token, Token::Literal(..)))
    }

    /// Builds the goals again, with new variables.
    pub fn thaw(&self, store: &mut Store) -> Vec<Goal> {
        let (mut goals, mut vars, mut stack) = (Vec::new(), Vec::new(), Vec::new());
        let take = |stack: &mut Vec<Value>, count: u32| -> Few<Value> {
            stack.drain(stack.len() - count as usize..).rev().collect()
        };
        for &token in self.0.iter().rev() {
            match token {
                Token::Var(number) => {
                    vars.resize_with(vars.len().max(number as usize + 1), || store.var());
                    stack.push(vars[number as usize]);
                }
                Token::Int(int) => stack.push(store.int(int)),
                Token::Lasting(value) => stack.push(value),
                Token::Compound(functor, arity) => {
                    let args = take(&mut stack, arity);
                    stack.push(store.compound(functor, &args));
                }
                Token::Literal(literal, arity) => goals.push((literal, take(&mut stack, arity))),
            }
        }
        goals.reverse();
        goals
    }

    /// Takes frozen goals as an answer, a call and its conditions, and tells that `args` are that
    /// call's. Gives the conditions, told too.
    pub fn apply(&self, store: &mut Store, args: &[Value]) -> Flow<Vec<Goal>> {
        let mut goals = self.thaw(store);
        store.unify_all(args, &goals.remove(0).1)?;
        goals.iter().try_for_each(|(literal, args)| store.tell_goal(*literal, args))?;
        Ok(goals)
    }
}
