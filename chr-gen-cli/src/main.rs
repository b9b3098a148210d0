//! The `chr-gen` command: mine, check and expand solver specs.

mod arguments;
mod input;
mod json;
mod terminal;

use std::io::{self, Write};
use std::process::ExitCode;

use chr_gen_compiler::{Compilation, expand, export, print};
use clap::Parser;

use arguments::{Arguments, Command, Format};

/// The command has failed, and has said why.
struct Failed;

fn main() -> ExitCode {
    match run(&Arguments::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failed) => ExitCode::FAILURE,
    }
}

fn run(command: &Command) -> Result<(), Failed> {
    let (Command::Mine { input, .. } | Command::Check { input } | Command::Expand { input }) =
        command;
    let mut compilation = Compilation::of_file(input.read().map_err(|error| fail([error]))?);
    let rules = terminal::with_progress(|progress| compilation.mine(progress));
    terminal::diagnostics(&compilation);
    let (program, rules) = (&compilation.program, rules.ok_or(Failed)?);
    match command {
        Command::Check { .. } => Ok(()),
        Command::Expand { .. } => write(&expand::source(&compilation, &rules)),
        Command::Mine { format, quiet, .. } => {
            write(&match format {
                Format::Text => print::listing(program, &rules),
                Format::Json => json::report(program, &rules),
                Format::Swi => {
                    let export = export::swi(program, &rules).map_err(fail)?;
                    export.notes.iter().for_each(|note| terminal::note(note));
                    export.text
                }
            })?;
            if !quiet {
                terminal::summary(program, &rules);
            }
            Ok(())
        }
    }
}

fn fail(errors: impl IntoIterator<Item = String>) -> Failed {
    errors.into_iter().for_each(|error| terminal::error(&error));
    Failed
}

fn write(text: &str) -> Result<(), Failed> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        // A reader such as `head` has all that it wants.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(fail([format!("cannot write the output: {error}")]))
        }
        _ => Ok(()),
    }
}
