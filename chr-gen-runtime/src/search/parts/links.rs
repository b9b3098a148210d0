//! The constraints of a model, as what ties its variables together.

use alloc::vec::Vec;

use crate::core::{Atom, Domains, Few, Fingerprint, Side, SumId, Value, VarId, WideTableId};
use crate::propagators::{Edge, Store};

pub(super) struct Link {
    /// Each once, with that of its condition.
    pub vars: Few<VarId>,
    condition: Atom,
    kind: Kind,
}

enum Kind {
    Clause(Few<Atom>),
    Edge(Edge),
    Sum(SumId),
    Wide(WideTableId),
    /// Propagation leaves its last open variable only values that satisfy it.
    Exact,
    Other,
}

pub(super) fn links(store: &Store) -> Vec<Link> {
    let mut all = Vec::new();
    let mut add = |vars: &mut dyn Iterator<Item = VarId>, condition: Atom, kind| {
        let mut vars =
            Few::from_iter(vars.chain((condition != Atom::TRUE).then(|| condition.var())));
        vars.sort_unstable();
        vars.dedup();
        all.push(Link { vars, condition, kind });
    };
    for clause in store.clauses.iter() {
        add(&mut clause.iter().map(|it| it.var()), Atom::TRUE, Kind::Clause(clause.into()));
    }
    for &edge in store.differences.edges.iter() {
        add(&mut [edge.low, edge.high].into_iter(), edge.condition, Kind::Edge(edge));
    }
    for pair in store.pairs.iter() {
        add(&mut [pair.x, pair.y].into_iter(), pair.condition, Kind::Other);
    }
    for (id, sum) in store.sums.all.iter() {
        add(&mut sum.linear.terms.iter().map(|it| it.1), sum.condition, Kind::Sum(id));
    }
    for (_, _, vars) in store.tables.instances() {
        add(&mut vars.iter().copied(), Atom::TRUE, Kind::Exact);
    }
    for (id, instance) in store.tables.wide.iter() {
        add(&mut instance.args.iter().filter_map(|it| it.as_var()), Atom::TRUE, Kind::Wide(id));
    }
    for (_, posted) in store.globals.all.iter() {
        add(&mut posted.global.terms().filter_map(Value::as_var), Atom::TRUE, Kind::Other);
    }
    all
}

impl Link {
    /// All that its fixed variables mean to the open ones, unless those cannot break it.
    pub fn residue(&self, store: &Store) -> Option<Fingerprint> {
        let domains: &Domains = &store.terms.domains;
        let value = |var: VarId| Some(domains.resolve(Value::var(var))).filter(|it| !it.is_var());
        let open = || self.vars.iter().filter(|&&var| domains.is_unbound(var)).count();
        let end = |var, side| domains.end(var, side).map(i128::from);
        let is_met = match self.kind {
            _ if domains.refutes(self.condition) => true,
            Kind::Clause(ref literals) => {
                return literals.iter().all(|&it| !domains.holds(it)).then(Fingerprint::default);
            }
            Kind::Sum(id) => {
                let linear = &store.sums.all[id].linear;
                let known = linear
                    .terms
                    .iter()
                    .filter_map(|&(factor, var)| Some((factor, domains.fixed(var)?)));
                let total = known.fold(0i128, |sum, (factor, int)| {
                    sum.wrapping_add(factor.wrapping_mul(int.into()))
                });
                let is_met = linear.least(domains, -1).is_some_and(|least| least >= 0);
                return (!is_met).then_some(Fingerprint(total as u64, (total >> 64) as u64));
            }
            Kind::Edge(Edge { low, high, weight, .. }) => end(low, Side::Upper)
                .zip(end(high, Side::Lower))
                .is_some_and(|(a, b)| a <= b + i128::from(weight)),
            Kind::Wide(id) => open() <= 1 || store.tables.wide.is_entailed(id),
            Kind::Exact => open() <= 1,
            Kind::Other => false,
        };
        let word =
            |&var: &VarId| value(var).map_or(Fingerprint(0, 1), |it| Fingerprint(it.0 as u64, 0));
        (!is_met).then(|| self.vars.iter().map(word).fold(Fingerprint::default(), Fingerprint::and))
    }
}
