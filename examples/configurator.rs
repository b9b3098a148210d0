//! A bicycle configurator. After each choice it lists the options that are still open, and it
//! explains a choice that conflicts with earlier ones.
//!
//! ```text
//! cargo run --example configurator
//! cargo run --example configurator -- drive=belt brakes=rim frame=road
//! ```

use std::process::ExitCode;

use chr_gen::prelude::*;

chr_solver! {
    mod bike;
    program {
        type frame = road | gravel | mountain | city.
        type tyres = slick | touring | knobbly.
        type brakes = rim | disc | coaster.
        type gears = single | hub | derailleur.
        type drive = chain | belt.

        clears(road, slick).
        clears(Frame, Tyres) :- Frame in {gravel, city}, Tyres in {slick, touring}.
        clears(Frame, knobbly) :- Frame in {gravel, mountain}.

        mounts(Frame, disc) :- Frame in {road, gravel, mountain, city}.
        mounts(Frame, rim) :- Frame in {road, city}.
        mounts(city, coaster).

        // A derailleur needs a chain and a freewheel, and a belt needs a frame that opens.
        transmits(derailleur, chain, Brakes) :- Brakes in {rim, disc}.
        transmits(Gears, _, _) :- Gears in {single, hub}.
        opens_for(_, chain).
        opens_for(Frame, belt) :- Frame in {gravel, city}.
    };
}

const PARTS: [&str; 5] = ["frame", "tyres", "brakes", "gears", "drive"];

struct Configurator {
    solver: bike::Solver,
    /// A variable for each of [`PARTS`].
    parts: [Var<Term>; 5],
}

impl Configurator {
    fn new() -> Result<Configurator, Error> {
        let mut s = bike::Solver::new();
        s.record();
        let (frame, tyres) = (s.named_var("frame"), s.named_var("tyres"));
        let (brakes, gears) = (s.named_var("brakes"), s.named_var("gears"));
        let drive = s.named_var("drive");
        s.post(bike::clears(frame, tyres))?;
        s.post(bike::mounts(frame, brakes))?;
        s.post(bike::transmits(gears, drive, brakes))?;
        s.post(bike::opens_for(frame, drive))?;
        let parts =
            [frame.as_term(), tyres.as_term(), brakes.as_term(), gears.as_term(), drive.as_term()];
        Ok(Configurator { solver: s, parts })
    }

    /// Makes a choice such as `frame=road`, or says why not and changes nothing.
    fn choose(&mut self, choice: &str) -> Result<(), String> {
        let (name, option) = choice.split_once('=').ok_or("write a choice as part=option")?;
        let at = PARTS.iter().position(|&part| part == name);
        let at = at.ok_or_else(|| format!("the parts are {}", PARTS.join(", ")))?;
        self.solver.post(eq(self.parts[at], Term::atom(option))).map_err(|error| {
            self.solver.why_failed().map_or(error.to_string(), |why| why.to_string())
        })
    }

    /// The options for a part that some whole bicycle has. Propagation alone could leave more.
    fn open(&mut self, at: usize) -> Result<Vec<String>, Error> {
        let part = self.parts[at];
        self.solver.solutions(&[part]).map(|found| Ok(found?.value(part).to_string())).collect()
    }

    fn show(&mut self) -> Result<(), Error> {
        for (at, name) in PARTS.iter().enumerate() {
            println!("  {name:7} {}", self.open(at)?.join(", "));
        }
        Ok(())
    }
}

fn main() -> Result<ExitCode, Error> {
    let given: Vec<String> = std::env::args().skip(1).collect();
    let demonstration = ["drive=belt", "gears=hub", "tyres=knobbly", "brakes=rim", "brakes=disc"];
    let choices = if given.is_empty() { &demonstration.map(String::from)[..] } else { &given };
    let (mut configurator, mut status) = (Configurator::new()?, ExitCode::SUCCESS);
    println!("At the start:");
    configurator.show()?;
    for choice in choices {
        println!("\n{choice}");
        match configurator.choose(choice) {
            Ok(()) => configurator.show()?,
            Err(reason) => {
                println!("Refused: {reason}");
                status = if given.is_empty() { status } else { ExitCode::FAILURE };
            }
        }
    }
    Ok(status)
}

#[test]
fn narrows_the_options_and_explains_a_conflict() -> Result<(), Error> {
    let mut configurator = Configurator::new()?;
    assert_eq!(configurator.open(0)?, ["road", "gravel", "mountain", "city"]);
    for choice in ["gears=hub", "tyres=knobbly"] {
        assert_eq!(configurator.choose(choice), Ok(()));
    }
    assert_eq!(configurator.open(0)?, ["gravel", "mountain"]);

    let reason = configurator.choose("brakes=rim").unwrap_err();
    assert!(reason.contains("tyres = knobbly") && !reason.contains("gears = hub"), "{reason}");
    assert_eq!(configurator.open(2)?, ["disc"]);
    assert!(configurator.choose("bell=loud").unwrap_err().starts_with("the parts are"));
    Ok(())
}
