//! The spec that a command works on.

use std::io;
use std::path::{Path, PathBuf};

use chr_gen_compiler::source::{Dialect, File};
use clap::{Args, ValueEnum};

#[derive(Args)]
pub struct Input {
    /// A .chrgen, .pl or .chr file, or - for standard input
    file: PathBuf,
    /// What FILE is written in [default: by its extension; for standard input, by its text]
    #[arg(long, short, value_enum)]
    language: Option<Language>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    /// The macro's sections
    Chrgen,
    /// Pure Prolog
    Pl,
    /// SWI-Prolog's CHR
    Chr,
}

impl Input {
    pub fn read(&self) -> Result<File, String> {
        let dialect = self.language.map(|language| match language {
            Language::Chrgen => Dialect::Spec,
            Language::Pl => Dialect::Prolog,
            Language::Chr => Dialect::Chr,
        });
        if self.file != Path::new("-") {
            let file = File::open(&self.file, dialect);
            return file.map_err(|error| format!("cannot read `{}`: {error}", self.file.display()));
        }
        let file = File::from_reader(Path::new("<stdin>"), io::stdin().lock(), Dialect::Spec);
        let file = file.map_err(|error| format!("cannot read standard input: {error}"))?;
        Ok(File { dialect: dialect.unwrap_or_else(|| Dialect::guess(&file.text)), ..file })
    }
}
