//! The compiled clauses, run beside a search in order.
//!
//! The resolver is far faster, but may lose itself in an endless branch, or in a subtree that
//! propagation or tabling would have cut. So when it has long given nothing new, the search gets a
//! share of the time, and when its answers come from an ever longer branch it drops out. An answer
//! counts whichever finds it, and all ends when either has ended.

use alloc::vec::Vec;

use hashbrown::HashSet;

use super::Control;
use super::enumerate::{Enumeration, Query};
use super::lookahead::Lookahead;
use crate::chr::{Machine, Program};
use crate::core::{Error, Few, Fingerprint, Flow, Halt, Value, VarId};
use crate::resolve::{Goal, Progress, Resolver, fingerprint};
use crate::terms::{Pending, Term, Terms};

/// The resolver's steps without a new answer before the search gets any, and how many of those then
/// buy it one. A step of the search takes as long as a few hundred.
const SHARES: Shares = Shares { patience: 1 << 17, price: 1 << 11 };
/// The same for several calls, whose order says little of how best to solve them.
const SHARES_OF_SEVERAL: Shares = Shares { patience: 1 << 14, price: 1 << 8 };
/// The most steps of the resolver for one answer, if the user has set no limit.
const MOST_STEPS: u64 = 1 << 28;
/// The steps for listing answers that must come in order, besides this many for each cell of the goals.
const SORTING: (u64, u64) = (1 << 14, 16);
/// The most assignments of finite variables that the resolver goes through.
const MOST_LABELLED: u128 = 1 << 12;

#[derive(Clone, Copy)]
struct Shares {
    patience: u64,
    price: u64,
}

/// How the answers have moved away from the oldest choice, which waits for all of them.
#[derive(Default)]
struct Descent {
    farthest: u64,
    /// How many have gone farther than all before, and how many of those came last in a row.
    records: u64,
    streak: u64,
}

impl Descent {
    /// Takes an answer's lead, and says whether they have kept going farther than goals of this size explain.
    fn is_endless(&mut self, lead: Option<u64>, size: u64) -> bool {
        let record = lead.filter(|&lead| lead > self.farthest);
        self.farthest = record.unwrap_or(self.farthest);
        self.records += u64::from(record.is_some());
        self.streak = record.map_or(0, |_| self.streak + 1);
        self.streak.max(self.records / 8) > size + 8
    }
}

pub(super) struct Race {
    /// `None` once it has dropped out.
    resolver: Option<Resolver>,
    shares: Shares,
    /// The steps that the search is owed.
    credit: i64,
    /// Why the search has dropped out.
    setback: Option<Halt>,
    given: HashSet<Fingerprint>,
    descent: Descent,
    /// All the answers that are left, last first, if they had to be sorted.
    sorted: Option<Vec<Few<Term>>>,
    current: Few<Term>,
}

/// The integers that are arguments of the goals and have few values between them: as many as may be of
/// the `targets`, in order, and after all of those any others.
fn labelled(terms: &Terms, goals: &[Goal], targets: &[Value]) -> Few<VarId> {
    let args = goals.iter().flat_map(|it| &it.1).filter_map(|&it| terms.resolve(it).as_var());
    let (args, mut room, mut chosen) = (Few::from_iter(args), MOST_LABELLED, Few::new());
    let mut take = |var: VarId| {
        let is_fit = terms.domains.is_integer(var) && args.contains(&var) && !chosen.contains(&var);
        let size = terms.domains.size(var).filter(|&size| is_fit && size <= room);
        size.inspect(|size| room /= size).inspect(|_| chosen.push(var)).is_some()
    };
    if targets.iter().all(|it| it.as_var().is_some_and(&mut take)) {
        args.iter().for_each(|&var| _ = take(var));
    }
    chosen
}

impl Race {
    /// `None` unless the query's goals say all that the store does, and the resolver can take them.
    pub fn new<P: Program>(m: &Machine<P>, query: &Query) -> Option<Race> {
        let (terms, goals) = (&m.store.terms, query.goals.as_ref()?);
        let is_plain = query.objective.is_none()
            && query.preferred.is_empty()
            && !query.splitting_first
            && !query.is_open;
        let has_choices = || {
            terms.pending.iter().any(|it| matches!(it.1, Pending::Member(..) | Pending::Tie(..)))
        };
        let recurs = goals.iter().any(|it| P::COMPILED.recurs(it.0));
        (recurs && is_plain && !m.observer.is_on() && !has_choices()).then_some(())?;
        let mut race = Race {
            resolver: Some(Resolver::new(P::COMPILED, terms, goals, &query.vars)?),
            shares: if goals.len() > 1 { SHARES_OF_SEVERAL } else { SHARES },
            credit: 0,
            setback: None,
            given: HashSet::new(),
            descent: Descent::default(),
            sorted: None,
            current: Few::new(),
        };
        let mut finite = m.store.terms.vars_in_order(&query.vars);
        finite.retain(|it| it.as_var().is_some_and(|var| terms.domains.size(var).is_some()));
        let is_ordered = query.is_ordered && !finite.is_empty();
        (!is_ordered || query.order.is_empty() && !query.smallest_domain_first).then_some(())?;
        let labelled = labelled(terms, goals, &finite);
        race.resolver.as_mut()?.label_first(terms, &labelled)?;
        if is_ordered && labelled.len() < finite.len() {
            race.sorted = Some(race.sort(m, &finite)?);
        }
        Some(race)
    }

    /// Lists all the answers as labelling some variables would, if that is soon done.
    fn sort<P: Program>(&mut self, m: &Machine<P>, finite: &[Value]) -> Option<Vec<Few<Term>>> {
        let (mut resolver, terms) = (self.resolver.take()?, &m.store.terms);
        let place = |var: &Value| resolver.vars().0.position(|it| Value::var(it) == *var);
        let places: Few<usize> =
            finite.iter().map(place).collect::<Option<_>>().filter(|_| finite.len() <= 64)?;
        let (budget, mut all) = (SORTING.0 + SORTING.1 * resolver.size().0, Vec::new());
        while resolver.steps() <= budget {
            match resolver.run(terms) {
                Progress::Answer => {
                    let key: Few<Value> =
                        places.iter().map(|&at| resolver.constant(at)).collect::<Option<_>>()?;
                    if self.given.insert(resolver.read()?) {
                        all.push((key, Few::from_iter(resolver.export(terms))));
                    }
                }
                Progress::Exhausted => {
                    all.sort_by(|(a, _), (b, _)| {
                        let first = a.iter().zip(b).find(|(a, b)| a != b);
                        first.map_or(core::cmp::Ordering::Equal, |(&a, &b)| terms.compare(a, b))
                    });
                    return Some(all.into_iter().rev().map(|it| it.1).collect());
                }
                Progress::Paused => {}
                Progress::Stuck => break,
            }
        }
        None
    }

    /// The values of the last answer.
    pub fn current(&self) -> &[Term] {
        &self.current
    }

    /// Goes to the next answer, and says whether there is one. With `yields`, it gives `None` once the
    /// resolver has dropped out.
    pub fn advance<P: Program>(
        &mut self,
        m: &mut Machine<P>,
        (search, lookahead): (&mut Enumeration, &mut Lookahead),
        control: &mut Control,
        yields: bool,
    ) -> Flow<Option<bool>> {
        if let Some(sorted) = &mut self.sorted {
            return Ok(Some(sorted.pop().map(|next| self.current = next).is_some()));
        }
        let start = self.resolver.as_ref().map_or(0, Resolver::steps);
        loop {
            let is_alone = self.resolver.is_none();
            match self.setback {
                _ if is_alone && yields => return Ok(None),
                Some(halt) if is_alone => return Err(halt),
                None if is_alone || self.credit > 0 => {
                    let before = m.meter.used();
                    let until = if is_alone { u64::MAX } else { before + self.credit as u64 };
                    let outcome = search.advance_until(m, control, lookahead, until);
                    self.credit -= 1 + m.meter.used().saturating_sub(before) as i64;
                    match outcome {
                        Ok(Some(true)) if self.take(m, search.vars()) => return Ok(Some(true)),
                        Ok(Some(false)) => return Ok(Some(false)),
                        Ok(_) => {}
                        Err(halt @ Halt::Error(Error::Interrupted)) => return Err(halt),
                        Err(halt) => self.setback = Some(halt),
                    }
                }
                _ => {
                    if let Some(is_answer) = self.resolve(m, control, start)? {
                        return Ok(Some(is_answer));
                    }
                }
            }
        }
    }

    /// Takes the search's answer, and says whether it is new.
    fn take<P: Program>(&mut self, m: &Machine<P>, vars: &[Value]) -> bool {
        let is_needed = self.resolver.is_some() || !self.given.is_empty();
        let print = is_needed.then(|| fingerprint(&m.store.terms, vars));
        // The resolver might find this answer too, with shared parts, and could not be told so.
        self.resolver.take_if(|_| print == Some(None));
        let is_new = print.flatten().is_none_or(|print| self.given.insert(print));
        if is_new {
            self.current = vars.iter().map(|&var| m.export(var)).collect();
        }
        is_new
    }

    /// Gives the resolver a turn, and says so if it has found a new answer or that none is left.
    fn resolve<P: Program>(
        &mut self,
        m: &mut Machine<P>,
        control: &mut Control,
        start: u64,
    ) -> Flow<Option<bool>> {
        let Some(resolver) = &mut self.resolver else { return Ok(None) };
        let (before, terms) = (resolver.steps(), &m.store.terms);
        let mut is_out = false;
        match resolver.run(terms) {
            Progress::Exhausted => return Ok(Some(false)),
            Progress::Stuck => is_out = true,
            Progress::Paused => {
                control.poll()?;
                m.meter.heed_interrupt()?;
            }
            Progress::Answer => {
                let (size, magnitude) = resolver.size();
                is_out = self.descent.is_endless(resolver.lead(), size + magnitude);
                match resolver.read().filter(|_| !is_out) {
                    Some(print) if self.given.insert(print) => {
                        self.current.clear();
                        self.current.extend(resolver.export(terms));
                        return Ok(Some(true));
                    }
                    exported => is_out = exported.is_none(),
                }
            }
        }
        let (now, Shares { patience, price }) = (resolver.steps(), self.shares);
        if now - start > patience {
            self.credit += (now / price - before / price) as i64;
        }
        self.resolver.take_if(|_| is_out || now - start > m.meter.limit.unwrap_or(MOST_STEPS));
        Ok(None)
    }
}
