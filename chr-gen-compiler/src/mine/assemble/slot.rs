//! A mined rule in its two forms, and which of them runs.

use super::encode::encode;
use crate::logic::{Constraint, Name, PredId, Term};
use crate::mine::task::{Derivation, Mined};
use crate::program::{Chr, Origin, Test};
use crate::rules::{Kind, Rule};

/// The order in which mined rules are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Failure,
    /// A listed call that leads to no cycle. Nothing else would add it once the head is gone.
    ListedCall,
    Simplification,
    /// An inference that unfolding would lose.
    BeforeUnfolding,
    Unfolding,
    Propagation,
    /// A rule that is only for the calls which stay in the store.
    Waiting,
    Splitting,
}

#[derive(Clone, Debug)]
pub struct Form {
    pub rule: Rule,
    pub chr: Chr,
}

/// A mined rule, and what has been decided of it.
#[derive(Debug)]
pub struct Slot {
    pub task: usize,
    pub derivation: Derivation,
    pub is_mirrored: bool,
    pub is_minor: bool,
    pub keeping: Option<Form>,
    pub removing: Option<Form>,
    pub state: State,
    /// Whether it is tried earlier than its kind is.
    pub is_early: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Dropped,
    /// Listed, but not run.
    Idle,
    Keeping,
    Removing,
}

impl Slot {
    /// `names` are those of the rule's variables. The user knows the first `given` of them.
    pub fn new(task: usize, mined: &Mined, names: &[Name], given: usize) -> Slot {
        let &Mined { derivation, is_mirrored, is_minor, .. } = mined;
        let form = |rule: &Option<Rule>| {
            let rule = rule.clone()?;
            let mut chr = chr(&rule, names, derivation)?;
            tidy_names(&mut chr, &names[..given]);
            Some(Form { chr, rule })
        };
        let keeping = form(&mined.propagation);
        let removing =
            form(&mined.simplification).filter(|form| form.chr.removed().next().is_some());
        let is_early = derivation == Derivation::Pattern;
        Slot {
            task,
            derivation,
            is_mirrored,
            is_minor,
            keeping,
            removing,
            state: State::Idle,
            is_early,
        }
    }

    /// Whether it is for calls that stay. Such a rule is a bonus: no other gives way to it, or counts on it.
    pub fn is_waiting(&self) -> bool {
        matches!(
            self.derivation,
            Derivation::Tail(_) | Derivation::Pair | Derivation::Transitivity { .. }
        )
    }

    pub fn form(&self) -> Option<&Form> {
        match self.state {
            State::Dropped => None,
            State::Idle | State::Keeping => self.keeping.as_ref(),
            State::Removing => self.removing.as_ref(),
        }
    }

    pub fn running(&self) -> Option<&Chr> {
        self.form().filter(|_| self.state != State::Idle).map(|form| &form.chr)
    }

    /// The predicates of its heads, which are the same in both forms.
    pub fn heads(&self) -> impl Iterator<Item = PredId> {
        let form = self.keeping.as_ref().or(self.removing.as_ref());
        form.into_iter().flat_map(|form| &form.chr.heads).map(|head| head.call.pred)
    }

    pub fn is_unfolding(&self) -> bool {
        matches!(self.derivation, Derivation::Unfolding(_))
    }

    pub fn priority(&self) -> Priority {
        match self.form().map(|form| form.rule.kind) {
            _ if self.is_waiting() => Priority::Waiting,
            Some(Kind::Failure) => Priority::Failure,
            Some(Kind::Splitting) => Priority::Splitting,
            _ if self.is_unfolding() => Priority::Unfolding,
            Some(Kind::Simplification) => Priority::Simplification,
            _ if self.is_early && self.derivation == Derivation::Listed => Priority::ListedCall,
            _ if self.is_early => Priority::BeforeUnfolding,
            _ => Priority::Propagation,
        }
    }
}

fn chr(rule: &Rule, names: &[Name], derivation: Derivation) -> Option<Chr> {
    let arg = |chr: &Chr, head: usize, at: usize| chr.heads[head].call.args[at].clone();
    Some(match derivation {
        Derivation::Unfolding(descent) => encode(rule, names, descent)?,
        Derivation::Tail([part, whole]) => {
            let call =
                rule.lhs.iter().filter(|it| matches!(it, Constraint::Call(_))).cloned().collect();
            let chr = encode(&Rule { lhs: call, ..rule.clone() }, names, None)?;
            Chr { guard: vec![Test::Tail(arg(&chr, 0, part), arg(&chr, 0, whole))], ..chr }
        }
        Derivation::Pair => Chr { origin: Origin::Paired, ..encode(rule, names, None)? },
        Derivation::Transitivity { is_guarded } => {
            let chr = encode(rule, names, None)?;
            let is_end = |var: &Term| {
                chr.heads.iter().any(|head| !head.call.args.contains(var))
                    || !chr.calls()[0].args.contains(var)
            };
            let ends = Term::variables(chr.variables.len())
                .into_iter()
                .filter(|it| is_guarded && is_end(it));
            Chr { origin: Origin::Paired, guard: ends.map(Test::Given).collect(), ..chr }
        }
        _ => encode(rule, names, None)?,
    })
}

/// Of the variables that mining has brought in, one that occurs once is `_`. One that was numbered to
/// tell it from an argument's gets that name back if the argument has become a pattern.
fn tidy_names(chr: &mut Chr, given: &[Name]) {
    let counts = chr.counts(|test| !matches!(test, Test::Descends(..)));
    for (at, count) in counts.into_iter().enumerate() {
        let stem: Name =
            chr.variables[at].trim_end_matches(|last: char| last.is_ascii_digit()).into();
        match count {
            _ if given.contains(&chr.variables[at]) => {}
            1 => chr.variables[at] = "_".into(),
            _ if !chr.variables.contains(&stem) => chr.variables[at] = stem,
            _ => {}
        }
    }
}
