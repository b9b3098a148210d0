//! Deciding networks of Allen's algebra and of RCC-8, against GQR's recorded verdicts.

use std::fmt::Write;

use crate::calculus::{Allen, Calculus, Rcc8};
use crate::harness::{Options, best, header, millis, row, time};
use crate::text::{self, LineError};
use crate::unmined::calculi::{allen, is_consistent, rcc8};
use crate::{data, decide, network, unmined};

/// The networks of one file.
struct Batch {
    name: String,
    text: String,
    /// Seeded networks have none, and are checked only by the solver with no rules, if that ends.
    verdicts: Option<Vec<bool>>,
}

pub fn run(options: &Options) {
    let public = data::files(options, "networks", "csp").into_iter().map(|(name, path)| Batch {
        name: format!("networks {name}"),
        text: data::read(&path, |text| Ok(text.into())),
        verdicts: Some(data::read(&path.with_extension("verdicts"), verdicts)),
    });
    let seeded = [random::<Allen>("allen", 20, 9), random::<Rcc8>("rcc8", 20, 8)];
    let batches: Vec<_> = public.chain(seeded).filter(|it| options.wants(&it.name)).collect();
    if !batches.is_empty() {
        header(&["problem", "networks", "consistent", "checked by", "chr-gen ms", "no rules ms"]);
    }
    for batch in batches {
        match network::first_relation(&batch.text).and_then(Rcc8::named) {
            Some(_) => compare::<Rcc8, rcc8::Rcc8>(&batch),
            None => compare::<Allen, allen::Allen>(&batch),
        }
    }
}

fn compare<Mined: Calculus, Unmined: Calculus>(Batch { name, text, verdicts }: &Batch) {
    let networks = network::parse::<Mined>(text).unwrap_or_else(|error| panic!("{name}, {error}"));
    let decide = |network| decide::is_consistent(network).expect("no limit");
    let ours = best(|| time(|| Vec::from_iter(networks.iter().map(decide))));
    if let Some(verdicts) = verdicts {
        assert_eq!(&ours.result, verdicts, "GQR disagrees on {name}");
    }

    let twins = network::parse::<Unmined>(text).expect("the same words");
    let unmined = unmined::attempt(ours.seconds, |mut deadline| {
        twins.iter().map(|network| is_consistent(network, &mut deadline)).collect()
    });
    let unmined = ours.check(unmined, name);
    let judge = verdicts.as_ref().map(|_| "GQR").or(unmined.map(|_| "no rules")).unwrap_or("-");
    let consistent = ours.result.iter().filter(|&&verdict| verdict).count();
    row(&[name, &networks.len(), &consistent, &judge, &millis(ours.seconds), &millis(unmined)]);
}

fn verdicts(text: &str) -> Result<Vec<bool>, LineError> {
    let verdict = |(line, code)| match code {
        "0" | "1" => Ok(code == "1"),
        _ => Err(LineError { line, message: "expected 0 or 1".into() }),
    };
    text::lines(text).map(|line| verdict(line?)).collect()
}

/// Ten networks in which a node has `degree` edges on average, and each allows about half of the
/// relations. They are text, which reads as the sorts of either solver.
fn random<R: Calculus>(calculus: &str, nodes: usize, degree: usize) -> Batch {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), String::new());
    for _ in 0..10 {
        writeln!(text, "{}", nodes - 1).expect("room in a string");
        for (i, j) in (0..nodes).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let allowed: Vec<_> = R::WORDS.iter().copied().filter(|_| rng.bool()).collect();
            if rng.usize(..nodes - 1) < degree && !allowed.is_empty() {
                writeln!(text, "{i} {j} ( {} )", allowed.join(" ")).expect("room in a string");
            }
        }
        text += ".\n";
    }
    Batch { name: format!("networks random {calculus}, {nodes} nodes"), text, verdicts: None }
}
