//! What the command line may say.

use clap::{Parser, Subcommand, ValueEnum};

use crate::input::Input;

const EXAMPLES: &str = "\
Examples:
  chr-gen mine min.pl                     print the rules mined from a Prolog program
  chr-gen mine gates.chrgen --format swi  print them as a program for SWI-Prolog
  chr-gen check gates.chrgen              print what `chr_solver!` would report
  chr-gen expand gates.chrgen > gates.rs  write the solver's Rust module
  echo 'neg(0,1). neg(1,0).' | chr-gen mine -

Exit status: 0 on success, 1 if the spec is faulty or unreadable, 2 for a wrong command line.";

/// Mines constraint solvers from logic programs.
#[derive(Parser)]
#[command(name = "chr-gen", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the mined rules, and a summary on standard error
    #[command(after_help = "Example:\n  chr-gen mine min.pl --format json > min.json")]
    Mine {
        #[command(flatten)]
        input: Input,
        /// How to print the rules
        #[arg(long, short, value_enum, default_value_t = Format::Text)]
        format: Format,
        /// Leave out the summary
        #[arg(long, short)]
        quiet: bool,
    },
    /// Print the errors and warnings that the macro would give
    #[command(after_help = "Example:\n  chr-gen check gates.chrgen")]
    Check {
        #[command(flatten)]
        input: Input,
    },
    /// Print the solver as a formatted Rust module
    #[command(after_help = "Example:\n  chr-gen expand gates.chrgen > src/gates.rs")]
    Expand {
        #[command(flatten)]
        input: Input,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    /// CHR, as in the module's `RULES`
    Text,
    /// Each task's rules as the paper writes them
    Json,
    /// A program that SWI-Prolog loads and runs
    Swi,
}
