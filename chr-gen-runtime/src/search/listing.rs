//! All the solutions, one after another, and their number.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::enumerate::{Enumeration, Labelling, Query};
use super::lookahead::Lookahead;
use super::race::Race;
use super::{Control, Host, Problem, optimise, parts};
use crate::chr::{Machine, Mark, Program};
use crate::core::signature::Relation;
use crate::core::{Error, Flow, Halt, Side, Value, VarId, require};
use crate::propagators::{Flat, WideTable};
use crate::resolve::Goal;
use crate::terms::{Term, Terms};

/// A search in order, with the help that it may need.
pub(crate) struct Listing {
    engine: Engine,
    lookahead: Lookahead,
    race: Option<Race>,
}

enum Engine {
    General(Box<Enumeration>),
    Tables(Box<Labelling>),
    /// One variable is asked for, and no constraint is left.
    Domain(Domain),
}

/// The values that a variable has left to take, last first, and the one that it has.
struct Domain {
    ranges: Vec<(i128, i128)>,
    others: Vec<Value>,
    current: [Term; 1],
}

impl Domain {
    fn new(terms: &Terms, query: &Query) -> Option<Domain> {
        let (&[var], true) = (&query.vars[..], query.goals.as_ref()?.is_empty()) else {
            return None;
        };
        let is_plain = query.is_ordered
            && query.order.is_empty()
            && query.objective.is_none()
            && !query.is_open;
        let values = terms.domains.values(terms.resolve(var).as_var().filter(|_| is_plain)?);
        values.len()?;
        let (ranges, others) = (values.ranges().iter().copied(), terms.sorted(values.listed().0));
        Some(Domain {
            ranges: ranges.rev().collect(),
            others: others.into_iter().rev().collect(),
            current: [Term::nil()],
        })
    }

    fn advance<P: Program>(&mut self, m: &Machine<P>) -> bool {
        self.ranges.pop_if(|(low, high)| low > high);
        let int = self.ranges.last_mut().map(|(low, _)| {
            *low += 1;
            Term::int((*low - 1) as i64)
        });
        let next = int.or_else(|| self.others.pop().map(|it| m.export(it)));
        next.map(|next| self.current = [next]).is_some()
    }
}

/// Where the values of a solution are.
pub(crate) enum Listed<'a> {
    /// In the machine, as those of these terms.
    Values(&'a [Value]),
    /// Here, one for each variable of the query.
    Terms(&'a [Term]),
    /// In these words, which are the domains of the network's targets.
    Masks(&'a Flat, &'a [u64]),
}

impl Listing {
    /// `start` is a mark of the machine as it is. The caller rolls back to it in the end.
    pub fn new<P: Program>(m: &mut Machine<P>, start: Mark, mut query: Query) -> Self {
        let mut race = Race::new(m, &query);
        let domain = Domain::new(&m.store.terms, &query).filter(|_| !m.observer.is_on());
        query.prepare(&m.store);
        let lookahead = Lookahead::new(m, start);
        let engine = domain
            .map(Engine::Domain)
            .or_else(|| Some(Engine::Tables(Labelling::new(m, &query)?.into())));
        let engine = engine.unwrap_or_else(|| Engine::General(Enumeration::new(m, query).into()));
        race.take_if(|_| matches!(engine, Engine::Tables(_)));
        Listing { engine, lookahead, race }
    }

    /// Goes to the next solution, and says whether there is one.
    #[inline]
    pub fn advance<P: Program>(&mut self, m: &mut Machine<P>, control: &mut Control) -> Flow<bool> {
        m.meter.reset();
        match (&mut self.engine, &mut self.race) {
            (Engine::General(search), Some(race)) => race
                .advance(m, (search, &mut self.lookahead), control, false)
                .map(|it| it == Some(true)),
            (Engine::General(search), None) => search.advance(m, control, &mut self.lookahead),
            (Engine::Domain(domain), _) => Ok(domain.advance(m)),
            (Engine::Tables(labelling), _) => labelling.advance(m, control, &mut self.lookahead),
        }
    }

    #[inline]
    pub fn current(&self) -> Listed<'_> {
        match &self.engine {
            Engine::General(search) => self
                .race
                .as_ref()
                .map_or(Listed::Values(search.vars()), |it| Listed::Terms(it.current())),
            Engine::Domain(domain) => Listed::Terms(&domain.current),
            Engine::Tables(labelling) => Listed::Masks(&labelling.flat, labelling.solution()),
        }
    }
}

/// Whether the goals have finitely many assignments, and the search that learns has a model of all their recursion.
fn is_modelled<P: Program>(m: &Machine<P>, goals: &[Goal]) -> bool {
    let terms = &m.store.terms;
    let vars = terms.vars_of(goals.iter().flat_map(|it| it.1.iter().copied()));
    vars.iter().all(|&var| terms.domains.size(var).is_some())
        && m.calls().iter().all(|(pred, _, chain)| chain.is_some() || !P::COMPILED.recurs(*pred))
}

/// The values of some variables in a solution, if the compiled clauses take the goals and find one. It
/// fails if they find that there is none.
pub(crate) fn first<P: Program>(
    m: &mut Machine<P>,
    (vars, goals): (&[Value], Option<&[Goal]>),
    control: &mut Control,
) -> Flow<Option<Vec<Term>>> {
    let goals = goals.filter(|goals| !is_modelled(m, goals));
    let query =
        Query { vars: vars.into(), goals: goals.map(Vec::from), picks: true, ..Query::default() };
    let Some(mut race) = Race::new(m, &query) else { return Ok(None) };
    let start = m.mark();
    let (mut lookahead, mut search) = (Lookahead::new(m, start), Enumeration::new(m, query));
    let outcome = race.advance(m, (&mut search, &mut lookahead), control, true);
    m.end_search(start);
    m.meter.reset();
    outcome?.map(|is_found| require(is_found).map(|()| race.current().into())).transpose()
}

/// Gives each integer among some variables the bounds that its solutions have, where propagation
/// has found none. The caller rolls back.
pub(crate) fn enclose(m: &mut dyn Host, vars: &[Value], control: &mut Control) -> Flow {
    for (&var, side) in vars.iter().flat_map(|var| Side::BOTH.map(|side| (var, side))) {
        let store = m.store_mut();
        let is_endless = |var| {
            store.terms.domains.size(var).is_none() && store.terms.domains.end(var, side).is_none()
        };
        if !store.is_integer(var) || !store.resolve(var).as_var().is_some_and(is_endless) {
            continue;
        }
        let (sign, cost) =
            (if side == Side::Lower { 1 } else { -1 }, Value::var(store.terms.domains.new_var()));
        m.tell(&mut |store| store.linear(&[(sign, var), (-1, cost)], 0, Relation::Eq))?;
        let (problem, mut least) = (Problem { objective: Some(cost), ..Problem::default() }, None);
        optimise::solve(m, &problem, control, &mut |found| least = Some(optimise::cost(&found)))?;
        let least = least.ok_or(Halt::Failed)?;
        m.tell(&mut |store| store.linear(&[(-1, cost)], least, Relation::Le))?;
    }
    Ok(())
}

/// The number of solutions of tables with many values, if they are soon listed. A model takes far longer
/// over each decision on such a variable than the network does.
fn count_few<P: Program>(
    m: &mut Machine<P>,
    vars: &[Value],
    control: &mut Control,
) -> Flow<Option<u128>> {
    const MOST_DECISIONS: u64 = 1 << 15;
    let is_wide =
        |it: &WideTable| it.relation.columns.iter().any(|column| column.letters.len() > 512);
    let query = Query { vars: vars.into(), smallest_domain_first: true, ..Query::default() };
    let is_fit = m.store.tables.wide.iter().any(|it| is_wide(it.1));
    let Some(mut labelling) = is_fit.then(|| Labelling::new(m, &query)).flatten() else {
        return Ok(None);
    };
    let mut count = 0;
    while control.statistics.decisions < MOST_DECISIONS {
        m.meter.reset();
        if !labelling.advance(m, control, &mut ())? {
            return Ok(Some(count));
        }
        count += 1;
    }
    Ok(None)
}

/// The number of assignments of some variables that extend to a solution. Those that no constraint
/// concerns are not gone through, and most need not be: see [`parts`]. The caller rolls back to `start`.
pub(crate) fn count<P: Program>(
    m: &mut Machine<P>,
    start: Mark,
    (vars, goals): (&[Value], Option<&[Goal]>),
    control: &mut Control,
) -> Flow<u128> {
    if let Some(count) = count_few(m, vars, control)? {
        return Ok(count);
    }
    if let Some(count) = parts::count(m, vars, control)? {
        return Ok(count);
    }
    let store = &m.store;
    let is_free = |&var: &VarId| {
        let has_edges =
            |side| store.differences.open_links(&store.terms.domains, var, side).next().is_some();
        let is_stored =
            m.is_watched(var) || m.disjunction(0).is_some() || store.terms.domains.vars[var].nested;
        let is_differing = store.terms.pending.on(var).next().is_some();
        !(is_stored
            || is_differing
            || store.obstacle(var).is_some()
            || Side::BOTH.into_iter().any(has_edges))
    };
    let stored = m.stored(0, |_| true);
    let arguments = stored.iter().flat_map(|(shape, args)| shape.values(args));
    let in_store = store.terms.vars_of(arguments);
    let (free, bound): (Vec<_>, Vec<_>) = store
        .terms
        .vars_of(vars.iter().copied())
        .into_iter()
        .partition(|var| is_free(var) && in_store.binary_search(var).is_err());
    let sizes = free.into_iter().map(|var| store.terms.domains.size(var).ok_or(Error::Unbounded));
    let factor = sizes
        .into_iter()
        .try_fold(1u128, |all, size| all.checked_mul(size?).ok_or(Error::Overflow));
    let query = Query {
        vars: bound.into_iter().map(Value::var).collect(),
        smallest_domain_first: true,
        goals: goals.map(Vec::from),
        ..Query::default()
    };
    let (mut listing, mut total) = (Listing::new(m, start, query), 0u128);
    while listing.advance(m, control)? {
        total = total.checked_add(factor?).ok_or(Error::Overflow)?;
    }
    Ok(total)
}
