//! The files under `--data`.

use std::path::{Path, PathBuf};
use std::process::exit;

use crate::harness::Options;
use crate::text::{self, LineError};

/// The name and the path of each such file in a folder, by name. There are none without `--data`.
pub fn files(options: &Options, folder: &str, extension: &str) -> Vec<(String, PathBuf)> {
    let Some(folder) = options.data.as_ref().map(|data| data.join(folder)) else {
        return Vec::new();
    };
    let entries =
        folder.read_dir().unwrap_or_else(|error| fail(&format!("{}: {error}", folder.display())));
    let mut files: Vec<_> = entries
        .map(|entry| entry.expect("a readable folder").path())
        .filter(|path| path.extension().is_some_and(|it| it == extension))
        .filter_map(|path| Some((path.file_stem()?.display().to_string(), path)))
        .collect();
    files.sort();
    files
}

pub fn read<T>(path: &Path, parse: impl Fn(&str) -> Result<T, LineError>) -> T {
    text::read(&path.to_string_lossy(), parse).unwrap_or_else(|message| fail(&message))
}

fn fail(message: &str) -> ! {
    eprintln!("error: {message}");
    exit(1)
}
