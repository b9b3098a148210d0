//! Decides networks of Allen's interval algebra or of RCC-8, printing 1 for each that is
//! consistent and 0 for each that is not.
//!
//! ```text
//! cargo run --release --example intervals -- networks.csp
//! ```
//!
//! A file holds networks as the GQR reasoner reads them. The relations' names tell the calculus.
//!
//! ```text
//! 2 # the highest node
//! 0 1 ( < m )
//! 1 2 ( < m )
//! 0 2 ( d o )
//! .
//! ```
//!
//! `allen.chrgen` defines the relations by the order of endpoints, and mining finds their table.

mod calculus;
mod decide;
mod network;
#[cfg(test)]
mod tests;
#[path = "../shared/text.rs"]
mod text;

use std::process::ExitCode;

use calculus::{Allen, Calculus, Rcc8};
use chr_gen::Error;
use text::LineError;

fn main() -> ExitCode {
    let paths: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &paths[..] {
        [] => Err("usage: intervals FILE...".into()),
        _ => paths.iter().try_for_each(|path| report(path)),
    };
    outcome
        .inspect_err(|message| eprintln!("{message}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn report(path: &str) -> Result<(), String> {
    for verdict in text::read(path, verdicts)? {
        println!("{}", u8::from(verdict.map_err(|error| format!("{path}: {error}"))?));
    }
    Ok(())
}

/// Each network is decided as its verdict is taken.
type Verdicts = Box<dyn Iterator<Item = Result<bool, Error>>>;

fn verdicts(text: &str) -> Result<Verdicts, LineError> {
    fn of<R: Calculus>(text: &str) -> Result<Verdicts, LineError> {
        let networks = network::parse::<R>(text)?.into_iter();
        Ok(Box::new(networks.map(|network| decide::is_consistent(&network))))
    }
    match network::first_relation(text).and_then(Rcc8::named) {
        Some(_) => of::<Rcc8>(text),
        None => of::<Allen>(text),
    }
}
