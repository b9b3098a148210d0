//! The primitive goals of clauses. Each is decided once its arguments are known, and never propagates.

use super::{Resolver, Word};
use crate::core::Few;
use crate::core::signature::{Literal, Relation};

/// A primitive goal, without its arguments.
#[derive(Clone, Copy, Debug)]
pub enum Check {
    /// Any but a call.
    Literal(Literal),
    /// The last argument is a remainder, with the sign given, of a sum of the first ones and a
    /// constant by the one before the last.
    Remainder(&'static [i128], i128, i128),
}

/// `None` if a goal fails, and otherwise whether it is decided.
type Verdict = Option<bool>;

/// The most goals that may wait at once.
const MOST_WAITING: usize = 64;

fn verdict(holds: bool) -> Verdict {
    holds.then_some(true)
}

impl Resolver {
    /// Decides a goal if its arguments are known. An equation gives its one unknown a value.
    #[inline(always)]
    pub fn decide<const N: usize>(&mut self, check: Check, args: [Word; N]) -> Verdict {
        self.decide_any(check, &args.map(|arg| self.heap.deref(arg)))
    }

    /// The arguments are resolved.
    #[inline(always)]
    fn decide_any(&mut self, check: Check, args: &[Word]) -> Verdict {
        match check {
            Check::Literal(Literal::Linear(factors, constant, relation)) => {
                match total(factors, constant, args) {
                    Some(sum) => verdict(relation.holds(sum)),
                    None => self.solve_linear((factors, constant, relation), args),
                }
            }
            Check::Literal(Literal::Ne) if !args[0].is_address() && !args[1].is_address() => {
                verdict(args[0] != args[1])
            }
            Check::Literal(Literal::Integer) if args[0].is_int() => Some(true),
            _ => self.decide_rare(check, args),
        }
    }

    #[inline(never)]
    fn decide_rare(&mut self, check: Check, args: &[Word]) -> Verdict {
        let literal = match check {
            Check::Literal(literal) => literal,
            Check::Remainder(factors, constant, sign) => {
                let [dividend @ .., divisor, rest] = args else { unreachable!("it has both") };
                let divisor = divisor.as_int().filter(|&it| it != 0).map(i128::from);
                let Some((sum, divisor)) = total(factors, constant, dividend).zip(divisor) else {
                    return Some(false);
                };
                return self.give(*rest, sign * sum.checked_mul(sign)?.rem_euclid(divisor));
            }
        };
        match literal {
            Literal::Eq => self.heap.unify(args[0], args[1]).map(|()| true),
            Literal::Ne => {
                self.heap.are_identical(args[0], args[1]).map_or(Some(false), |it| verdict(!it))
            }
            Literal::Product => self.multiply(args),
            _ if args[0].is_var() => Some(false),
            Literal::Integer => self.integers(args).map(|()| true),
            Literal::NotInteger => verdict(!args[0].is_int()),
            Literal::NotFunctor(name, arity) => {
                verdict(!self.may_open(args[0], name, arity as usize))
            }
            Literal::In(set) | Literal::NotIn(set) => {
                let is_member = self.is_member(args[0], &self.sets[set.0 as usize].clone())?;
                verdict(is_member == matches!(literal, Literal::In(_)))
            }
            Literal::Linear(..) | Literal::Call(_) => unreachable!("neither is a rare check"),
        }
    }

    /// Fails if a term can be no integer.
    fn integers(&mut self, terms: &[Word]) -> Option<()> {
        let may_be = terms.iter().all(|it| it.is_int() || it.is_var());
        self.has_met_non_integer |= !may_be;
        may_be.then_some(())
    }

    fn give(&mut self, term: Word, int: i128) -> Verdict {
        let int = Word::checked_int(int).or_else(|| self.heap.stick())?;
        self.heap.unify(term, int).map(|()| true)
    }

    #[inline(never)]
    fn solve_linear(
        &mut self,
        (factors, constant, relation): (&[i128], i128, Relation),
        args: &[Word],
    ) -> Verdict {
        self.integers(args)?;
        let (mut sum, mut unknown) = (Some(constant), None);
        for (&factor, &arg) in factors.iter().zip(args) {
            match arg.as_int() {
                Some(int) => {
                    sum = sum.and_then(|it| it.checked_add(factor.checked_mul(int.into())?))
                }
                None if relation != Relation::Eq || unknown.is_some() => return Some(false),
                None => unknown = Some((factor, arg)),
            }
        }
        match sum.and_then(i128::checked_neg).zip(unknown) {
            Some((wanted, (1, var))) => self.give(var, wanted),
            Some((wanted, (-1, var))) => self.give(var, -wanted),
            Some((_, (0, _))) | None => self.heap.stick(),
            Some((wanted, (factor, var))) => {
                (wanted % factor == 0).then(|| self.give(var, wanted / factor))?
            }
        }
    }

    fn multiply(&mut self, args: &[Word]) -> Verdict {
        self.integers(args)?;
        let int = |at: usize| args[at].as_int();
        match (int(0), int(1), int(2)) {
            (Some(x), Some(y), _) => self.give(args[2], i128::from(x) * i128::from(y)),
            (Some(known), None, Some(z)) | (None, Some(known), Some(z)) if known != 0 => {
                let unknown = args[usize::from(int(0).is_some())];
                (z % known == 0).then(|| self.give(unknown, (z / known).into()))?
            }
            _ => Some(false),
        }
    }

    /// False only if a goal is seen to fail. It binds nothing.
    #[inline(always)]
    pub fn may_hold<const N: usize>(&self, check: Check, args: [Word; N]) -> bool {
        match check {
            Check::Literal(Literal::Linear(factors, constant, relation)) => {
                total(factors, constant, &args).is_none_or(|sum| relation.holds(sum))
            }
            Check::Literal(Literal::Ne) => args[0] != args[1] || args[0].is_var(),
            _ => true,
        }
    }

    /// The value of a sum, or a new variable if that is not known.
    #[inline(always)]
    pub fn sum<const N: usize>(
        &mut self,
        factors: [i128; N],
        constant: i128,
        args: [Word; N],
    ) -> Word {
        let sum = total(&factors, constant, &args.map(|arg| self.heap.deref(arg)));
        sum.and_then(Word::checked_int).unwrap_or_else(|| self.heap.var())
    }

    /// Decides the goal of a frame, if it can.
    #[inline]
    pub(super) fn decide_frame(&mut self, check: Check, frame: usize) -> Verdict {
        let args = self.heap.args(frame).split_last().map_or(&[][..], |it| it.1);
        let args: Few<Word> = args.iter().map(|&arg| self.heap.deref(arg)).collect();
        self.decide_any(check, &args)
    }

    /// Lets the goal of a frame wait.
    pub(super) fn suspend(&mut self, frame: usize) {
        self.waiting = self.heap.node(0, &[Word::node(frame), self.waiting]);
    }

    /// Tries the goals that wait, until none of them can be decided.
    #[inline(never)]
    pub(super) fn resume(&mut self) -> Option<()> {
        let cells =
            core::iter::successors(self.waiting.as_node(), |&it| self.heap.args(it)[1].as_node());
        let mut frames = Few::from_iter(cells.filter_map(|it| self.heap.args(it)[0].as_node()));
        let count = frames.len();
        (count <= MOST_WAITING).then_some(()).or_else(|| self.heap.stick())?;
        let mut at = 0;
        while let Some(&frame) = frames.get(at) {
            self.heap.fuel -= 1;
            let (check, _) = self.check_of(frame)?;
            at = if self.decide_frame(check, frame)? { (frames.remove(at), 0).1 } else { at + 1 };
        }
        if frames.len() < count {
            self.waiting = Word::NIL;
            frames.into_iter().rev().for_each(|frame| self.suspend(frame));
        }
        Some(())
    }
}

/// A sum of resolved terms, if they are integers and it does not overflow.
#[inline(always)]
fn total(factors: &[i128], constant: i128, args: &[Word]) -> Option<i128> {
    let mut sum = constant;
    for (&factor, arg) in factors.iter().zip(args) {
        sum = sum.checked_add(factor.checked_mul(arg.as_int()?.into())?)?;
    }
    Some(sum)
}
