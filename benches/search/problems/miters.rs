//! Proving a circuit equivalent to a copy, rewritten or identical, beside CaDiCaL.

use chr_gen::Error;

use crate::harness::{Options, best, time};
use crate::models::circuits::{adder, copy, de_morgan, multiplier};
use crate::netlist::Netlist;
use crate::peers::cadical;
use crate::table::{Table, Times};
use crate::{bench, data, solve, unmined};

/// Of the rest of ISCAS-85, c17 is trivial and the multiplier c6288 takes too long.
const PUBLIC: [&str; 4] = ["c432", "c499", "c880", "c1908"];
const SEEDS: [u64; 3] = [0, 1, 2];

pub fn run(options: &Options) {
    let files = data::files(options, "iscas85", "bench");
    let public = files.into_iter().filter(|(name, _)| PUBLIC.contains(&name.as_str()));
    let public: Vec<_> =
        public.map(|(name, path)| (name, data::read(&path, bench::parse))).collect();
    let generated =
        vec![("64-bit adder".into(), adder(64)), ("6-bit multiplier".into(), multiplier(6))];
    let mut table = Table::new("gates", "CaDiCaL ms");
    for group in [&public, &generated] {
        for ((name, circuit), seed) in group.iter().flat_map(|it| SEEDS.map(|seed| (it, seed))) {
            let name = format!("miter {name}, seed {seed}");
            if options.wants(&name) {
                compare(
                    options,
                    &mut table,
                    &name,
                    &copy(circuit).miter(&de_morgan(circuit, seed)),
                );
            }
        }
        table.mean();
    }
    for (name, circuit) in public.iter().chain(&generated) {
        let name = format!("identical miter {name}");
        if options.wants(&name) {
            compare(options, &mut table, &name, &copy(circuit).miter(circuit));
        }
    }
    table.mean();
}

fn compare(options: &Options, table: &mut Table, name: &str, miter: &Netlist) {
    let differs = miter.outputs[0];
    let can_differ = || match solve::inputs(miter, &[(differs, true)], u64::MAX) {
        Err(Error::Inconsistent) => false,
        outcome => outcome.map(|_| true).expect("no limit"),
    };
    let ours = best(|| time(can_differ));
    assert!(!ours.result, "the copy differs on {name}");
    let peer = (!options.alone).then(|| cadical::can_set(miter, differs));
    let unmined = unmined::attempt(ours.seconds, |deadline| {
        unmined::circuit::can_set(miter, differs, deadline)
    });
    let [peer, unmined] = [peer, unmined].map(|other| ours.check(other, name));
    table.row(name, &miter.gates.len().to_string(), Times { ours: ours.seconds, peer, unmined });
}
