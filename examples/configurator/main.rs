//! A product configurator, for a catalogue in a CSV file. After each choice it lists the options that are
//! still open. It explains a choice that it refuses, and `part=` takes back the choice for a part.
//!
//! ```text
//! cargo run --example configurator
//! cargo run --example configurator -- examples/configurator/bicycle.csv drive=belt brakes=rim drive=
//! ```

mod catalogue;
#[allow(dead_code, reason = "a CSV file has no comments")]
#[path = "../shared/text.rs"]
mod text;

use std::error::Error;
use std::process::ExitCode;

use catalogue::Rule;
use chr_gen::{Choice, PlainSolver, Term, Var, eq};

const BICYCLE: &str = include_str!("bicycle.csv");
const DEMONSTRATION: [&str; 6] =
    ["drive=belt", "gears=hub", "tyres=knobbly", "brakes=rim", "tyres=", "brakes=rim"];

struct Part {
    name: String,
    var: Var<Term>,
    chosen: Option<(Choice, String)>,
}

struct Configurator {
    solver: PlainSolver,
    parts: Vec<Part>,
}

impl Configurator {
    fn new(rules: Vec<Rule>) -> Result<Configurator, Box<dyn Error>> {
        let (mut solver, mut parts) = (PlainSolver::new(), Vec::<Part>::new());
        solver.record();
        for rule in rules {
            let var = |name: String| {
                parts.iter().find(|part| part.name == name).map(|part| part.var).unwrap_or_else(
                    || {
                        let var = solver.named_var(&name);
                        parts.push(Part { name, var, chosen: None });
                        var
                    },
                )
            };
            let vars = Vec::from_iter(rule.parts.into_iter().map(var));
            if let Err(error) = solver.post(rule.table.on(&vars)) {
                return Err(solver
                    .why_failed()
                    .map_or(error.to_string(), |why| why.to_string())
                    .into());
            }
        }
        Ok(Configurator { solver, parts })
    }

    /// Makes, changes or takes back a choice such as `frame=road`, or says why not and changes nothing.
    fn choose(&mut self, choice: &str) -> Result<(), Box<dyn Error>> {
        let (name, option) = choice.split_once('=').ok_or("write a choice as part=option")?;
        let names = Vec::from_iter(self.parts.iter().map(|part| &*part.name)).join(", ");
        let part = self
            .parts
            .iter_mut()
            .find(|part| part.name == name)
            .ok_or(format!("the parts are {names}"))?;
        let earlier = part.chosen.take();
        if let Some((choice, _)) = earlier {
            self.solver.retract(choice)?;
        }
        let refusal =
            (!option.is_empty()).then(|| self.solver.why_not(eq(part.var, option))).flatten();
        let kept = if refusal.is_some() { earlier.map(|it| it.1) } else { Some(option.to_owned()) };
        if let Some(option) = kept.filter(|it| !it.is_empty()) {
            part.chosen = Some((self.solver.choose(eq(part.var, &option))?, option));
        }
        refusal.map_or(Ok(()), |why| Err(why.to_string().into()))
    }

    /// How many products are left, and a line for each part with the options that some of them has.
    fn summary(&mut self) -> Result<String, Box<dyn Error>> {
        let vars = Vec::from_iter(self.parts.iter().map(|part| part.var));
        let possible =
            self.solver.search(&vars).possible()?.ok_or("the catalogue allows no product")?;
        let mut lines = vec![match self.solver.search(&vars).count() {
            Err(chr_gen::Error::Overflow) => "  more products than can be counted".to_owned(),
            count => format!("  products: {}", count?),
        }];
        for Part { name, var, .. } in &self.parts {
            let options = possible.values(*var);
            lines.push(format!(
                "  {name}: {}",
                Vec::from_iter(options.iter().filter_map(Term::as_atom)).join(", ")
            ));
        }
        Ok(lines.join("\n"))
    }
}

/// Says whether every choice was made.
fn run(rules: Vec<Rule>, choices: &[impl AsRef<str>]) -> Result<bool, Box<dyn Error>> {
    let (mut configurator, mut are_made) = (Configurator::new(rules)?, true);
    println!("At the start:\n{}", configurator.summary()?);
    for choice in choices.iter().map(AsRef::as_ref) {
        match configurator.choose(choice) {
            Ok(()) => println!("\n{choice}\n{}", configurator.summary()?),
            Err(reason) => {
                println!("\n{choice}\nRefused: {reason}");
                are_made = false;
            }
        }
    }
    Ok(are_made)
}

fn main() -> ExitCode {
    let outcome = match &Vec::from_iter(std::env::args().skip(1))[..] {
        [] => run(catalogue::parse(BICYCLE).expect("a catalogue"), &DEMONSTRATION).map(|_| true),
        [path, choices @ ..] => text::read(path, catalogue::parse)
            .map_err(Into::into)
            .and_then(|rules| run(rules, choices)),
    };
    let is_done = outcome.inspect_err(|error| eprintln!("error: {error}")).unwrap_or(false);
    if is_done { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

#[test]
fn narrows_the_options_explains_a_conflict_and_takes_back_a_choice() -> Result<(), Box<dyn Error>> {
    let mut configurator = Configurator::new(catalogue::parse(BICYCLE).expect("a catalogue"))?;
    assert!(
        configurator.summary()?.contains("products: 52\n  frame: city, gravel, mountain, road\n")
    );
    ["tyres=knobbly", "gears=hub"].into_iter().try_for_each(|it| configurator.choose(it))?;
    assert!(configurator.summary()?.contains("frame: gravel, mountain\n"));

    let reason = configurator.choose("brakes=rim").unwrap_err().to_string();
    assert!(reason.contains("tyres = knobbly") && !reason.contains("gears = hub"), "{reason}");
    ["tyres=", "brakes=rim"].into_iter().try_for_each(|it| configurator.choose(it))?;
    assert!(configurator.choose("gears=none").is_err());
    assert!(
        configurator
            .summary()?
            .contains("frame: city, road\n  tyres: slick, touring\n  brakes: rim\n  gears: hub\n")
    );
    Ok(())
}
