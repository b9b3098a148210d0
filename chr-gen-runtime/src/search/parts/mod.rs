//! Counting solutions without listing them, as Bacchus, Dalmao and Pitassi (2003) and sharpSAT count models.
//!
//! After each decision the open variables fall into *parts* that no constraint joins, and their counts
//! multiply. A part that has been counted before, with the same domains and the same residue of each
//! constraint, is looked up by its fingerprint. A part with no variable that is asked for counts 1 or 0.

mod links;

use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::model::Model;
use super::{Control, Host};
use crate::core::{Error, Fingerprint, Flow, Id, Value, VarId, unless_failed};
use crate::propagators::{Mark, Store};
use links::{Link, links};

/// A variable with more values is not gone through one by one, unless it is asked for.
const MOST_VALUES: (u128, u128) = (1 << 10, 1 << 16);
/// The cache is emptied when it has this many parts.
const MOST_CACHED: usize = 1 << 21;

/// `None` if it does not fit.
type Count = Option<u128>;

fn times(a: Count, b: Count) -> Count {
    if a == Some(0) || b == Some(0) { Some(0) } else { a?.checked_mul(b?) }
}

struct Part {
    vars: Vec<VarId>,
    print: Fingerprint,
    /// The variable to decide.
    pivot: VarId,
}

/// The parts that are left of one state, and the product of the counts of the others.
struct Product {
    parts: Vec<Part>,
    count: Count,
}

/// A part whose pivot's values are being gone through.
struct Frame {
    part: Part,
    values: Vec<Value>,
    total: Count,
    mark: Mark,
    outer: Product,
}

struct Counter {
    store: Store,
    links: Vec<Link>,
    /// By variable.
    links_of: Vec<Vec<usize>>,
    is_asked: Vec<bool>,
    /// The last split that came by each variable, and by each link with whether that still binds.
    var_stamps: Vec<u64>,
    link_stamps: Vec<(u64, bool)>,
    stamp: u64,
    cache: HashMap<Fingerprint, Count>,
}

/// The number of assignments of some terms that extend to a solution. `None` unless a model says all that
/// the solver does, and its variables have few values.
pub(super) fn count(
    m: &mut dyn Host,
    wanted: &[Value],
    control: &mut Control,
) -> Flow<Option<u128>> {
    let terms = &m.store().terms;
    let vars = terms.vars_of(wanted.iter().copied());
    if m.needs_order()
        || vars.iter().any(|&var| terms.domains.size(var).is_none_or(|it| it > MOST_VALUES.1))
    {
        return Ok(None);
    }
    let (start, wanted) = (m.mark(), Vec::from_iter(vars.iter().copied().map(Value::var)));
    let model = Model::new(m, &wanted);
    m.undo(start);
    let model = model?;
    let (all, mut is_asked) =
        (Vec::from_iter((0..model.roles.len()).map(VarId::new)), vec![false; model.roles.len()]);
    vars.iter()
        .filter_map(|&var| model.image_of(var))
        .for_each(|it| is_asked[it.var.index()] = true);
    let is_small = |&var: &VarId| {
        is_asked[var.index()] || model.domains().size(var).is_some_and(|it| it <= MOST_VALUES.0)
    };
    if model.shared.is_some() || !all.iter().all(is_small) {
        return Ok(None);
    }
    let (links, mut links_of) = (links(&model.store), vec![Vec::new(); all.len()]);
    links
        .iter()
        .enumerate()
        .for_each(|(at, link)| link.vars.iter().for_each(|var| links_of[var.index()].push(at)));
    let (var_stamps, link_stamps) = (vec![0; all.len()], vec![(0, false); links.len()]);
    let cache = HashMap::new();
    let mut counter = Counter {
        store: model.store,
        links,
        links_of,
        is_asked,
        var_stamps,
        link_stamps,
        stamp: 0,
        cache,
    };
    Ok(Some(counter.count(&all, m, control)?.ok_or(Error::Overflow)?))
}

impl Counter {
    fn count(&mut self, vars: &[VarId], m: &mut dyn Host, control: &mut Control) -> Flow<Count> {
        let (mut frames, mut product) = (Vec::<Frame>::new(), self.split(vars));
        loop {
            if let Some(part) = product.parts.pop().filter(|_| product.count != Some(0)) {
                let (values, mark) =
                    (self.store.terms.domains.members(part.pivot), self.store.mark());
                frames.push(Frame { part, values, total: Some(0), mark, outer: product });
            } else {
                let Some(frame) = frames.last_mut() else { return Ok(product.count) };
                frame.total = frame.total.zip(product.count).and_then(|(a, b)| a.checked_add(b));
                self.store.rollback(frame.mark);
                if product.count != Some(0) {
                    m.meter().reset();
                }
            }
            let frame = frames.last_mut().expect("one is open");
            let is_settled = frame.total.is_none()
                || frame.total == Some(1) && !self.is_asked[frame.part.pivot.index()];
            product = match frame.values.pop().filter(|_| !is_settled) {
                Some(value) => self.decide(&frame.part, value, m, control)?,
                None => {
                    let Frame { part, total, mark, outer, .. } = frames.pop().expect("one is open");
                    self.store.release(mark);
                    if self.cache.len() == MOST_CACHED {
                        self.cache.clear();
                    }
                    self.cache.insert(part.print, total);
                    Product { count: times(outer.count, total), ..outer }
                }
            };
        }
    }

    fn decide(
        &mut self,
        part: &Part,
        value: Value,
        m: &mut dyn Host,
        control: &mut Control,
    ) -> Flow<Product> {
        control.step(m.meter())?;
        control.statistics.decisions += 1;
        self.store.begin_run();
        let outcome =
            self.store.unify(Value::var(part.pivot), value).and_then(|()| self.store.propagate());
        Ok(unless_failed(outcome)?.map_or_else(
            || {
                control.statistics.conflicts += 1;
                Product { parts: Vec::new(), count: Some(0) }
            },
            |()| self.split(&part.vars),
        ))
    }

    /// The parts of the open ones among some variables, the smallest last, less those whose counts are known.
    fn split(&mut self, vars: &[VarId]) -> Product {
        let mut product = Product { parts: Vec::new(), count: Some(1) };
        self.stamp += 1;
        for &var in vars {
            if self.var_stamps[var.index()] == self.stamp
                || !self.store.terms.domains.is_unbound(var)
            {
                continue;
            }
            let known = match self.part_of(var) {
                None if self.is_asked[var.index()] => self.store.terms.domains.size(var),
                None => Some(1),
                Some(part) => self.cache.get(&part.print).copied().unwrap_or_else(|| {
                    product.parts.push(part);
                    Some(1)
                }),
            };
            product.count = times(product.count, known);
        }
        product.parts.sort_by_key(|part| core::cmp::Reverse(part.vars.len()));
        product
    }

    /// `None` if nothing constrains the variable.
    fn part_of(&mut self, first: VarId) -> Option<Part> {
        let Counter { store, links, links_of, var_stamps, link_stamps, stamp, .. } = self;
        let (domains, stamp) = (&store.terms.domains, *stamp);
        let (mut vars, mut degrees, mut print) = (vec![first], Vec::new(), Fingerprint::default());
        var_stamps[first.index()] = stamp;
        while let Some(&var) = vars.get(degrees.len()) {
            let mut degree = 0;
            for &at in &links_of[var.index()] {
                if link_stamps[at].0 != stamp {
                    let residue = links[at].residue(store);
                    link_stamps[at] = (stamp, residue.is_some());
                    if let Some(residue) = residue {
                        print = print.plus(
                            Fingerprint(at as u64, 2).and(Fingerprint::default()).and(residue),
                        );
                        let open = links[at].vars.iter().filter(|&&it| domains.is_unbound(it));
                        vars.extend(open.filter(|it| {
                            core::mem::replace(&mut var_stamps[it.index()], stamp) != stamp
                        }));
                    }
                }
                degree += if link_stamps[at].1 { links[at].vars.len() } else { 0 };
            }
            degrees.push(degree);
            let own = Fingerprint(var.0.into(), 3).and(Fingerprint::default());
            print = print.plus(match domains.letters(var) {
                Some((_, mask)) => own.and(Fingerprint(mask, 0)),
                None => {
                    let (low, high) = domains.bounds(var);
                    let ranges = [(low as i64, high as i64)].into_iter().chain(domains.gaps(var));
                    ranges.fold(own, |print, (a, b)| print.and(Fingerprint(a as u64, b as u64)))
                }
            });
        }
        // Of those that tie most together, the one in the middle is likeliest to split a chain in halves.
        let rank =
            |&at: &usize| (self.is_asked[vars[at].index()], degrees[at], at.min(vars.len() - at));
        let pivot = vars[(0..vars.len()).max_by_key(rank).filter(|_| degrees[0] > 0)?];
        Some(Part { vars, print, pivot })
    }
}
