//! The text of a spec, and where each of its tokens came from.

mod decode;

use std::fs;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::diagnostic::{Span, TokenId};
use crate::limits;

/// The language that a text is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// The macro's input, or a `.chrgen` file.
    Spec,
    /// A `.pl` file.
    Prolog,
    /// A `.chr` file: Prolog whose clauses are only helpers of its rules.
    Chr,
}

impl Dialect {
    /// The dialect that a file's extension stands for.
    pub fn of(path: &Path) -> Option<Dialect> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "chrgen" => Some(Dialect::Spec),
            "pl" | "pro" | "prolog" => Some(Dialect::Prolog),
            "chr" => Some(Dialect::Chr),
            _ => None,
        }
    }

    /// The dialect of a text that has no name. No Prolog term begins as a section does.
    pub fn guess(text: &str) -> Dialect {
        let has_section = |keyword: &str, opening: &[char]| {
            text.match_indices(keyword).any(|(at, _)| {
                let before = text[..at].trim_end_matches([' ', '\t']);
                (before.is_empty() || before.ends_with(['\n', ';']))
                    && text[at + keyword.len()..].trim_start().starts_with(opening)
            })
        };
        if has_section("program", &['{'])
            || has_section("rules", &['{'])
            || has_section("use", &['{'])
            || has_section("include", &['"', '\''])
        {
            Dialect::Spec
        } else if text.contains("chr_constraint") || text.contains("library(chr)") {
            Dialect::Chr
        } else {
            Dialect::Prolog
        }
    }
}

/// A decoded file, with `\n` for every line ending.
#[derive(Clone, Debug)]
pub struct File {
    /// How messages name it.
    pub name: PathBuf,
    /// Where it was read from, unless it came from memory.
    pub path: Option<PathBuf>,
    pub text: String,
    pub dialect: Dialect,
    /// The `include` that brought it in.
    pub included_at: Option<Span>,
}

impl File {
    /// Text that is not on disk. Its includes are relative to the working directory.
    pub fn from_text(name: impl Into<PathBuf>, text: &str, dialect: Dialect) -> File {
        let text = decode::normalise(text);
        File { name: name.into(), path: None, text, dialect, included_at: None }
    }

    /// Reads and decodes a stream.
    pub fn from_reader(name: &Path, reader: impl Read, dialect: Dialect) -> io::Result<File> {
        let mut bytes = Vec::new();
        reader.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > limits::FILE_BYTES {
            let limit = limits::FILE_BYTES >> 20;
            let mend = limits::FEWER_FACTS;
            return Err(io::Error::other(format!(
                "it is larger than the limit of {limit} MiB; {mend}"
            )));
        }
        Ok(File::from_text(name, &decode::decode(&bytes).map_err(io::Error::other)?, dialect))
    }

    /// Reads the file at `path`, in the dialect of its extension unless one is given. One that declares
    /// CHR constraints may have any name.
    pub fn open(path: &Path, dialect: Option<Dialect>) -> io::Result<File> {
        if fs::metadata(path)?.is_dir() {
            return Err(io::Error::other("it is a directory"));
        }
        let named = dialect.or_else(|| Dialect::of(path));
        let file = File::from_reader(path, fs::File::open(path)?, named.unwrap_or(Dialect::Chr))?;
        if named.is_none() && Dialect::guess(&file.text) != Dialect::Chr {
            return Err(io::Error::other("its name does not end in `.chrgen`, `.pl` or `.chr`"));
        }
        Ok(File { path: Some(path.to_owned()), ..file })
    }

    /// The line and column of a byte, both counted from one.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..offset];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }

    /// The place of `range` and its first line, underlined as rustc would.
    pub fn excerpt(&self, range: Range<usize>) -> String {
        /// The most characters shown before the start of the range, and after it.
        const REACH: usize = 80;
        let (line, column) = self.position(range.start);
        let (before, after) = self.text.split_at(range.start);
        let shown = |letter: char| if letter.is_control() { ' ' } else { letter };
        let before = before.rsplit('\n').next().unwrap_or_default().chars();
        let before: String = before.skip(column.saturating_sub(REACH)).map(shown).collect();
        let after: String = after.chars().take_while(|&next| next != '\n').take(REACH).collect();
        let width = after.char_indices().take_while(|&(at, _)| at < range.len()).count();
        let after: String = after.chars().map(shown).collect();
        let margin = " ".repeat(line.to_string().len());
        let underline = " ".repeat(before.chars().count()) + &"^".repeat(width.max(1));
        let name = self.name.display();
        format!(
            "{margin}--> {name}:{line}:{column}\n{line} | {before}{after}\n{margin} | {underline}"
        )
    }
}

/// An index into [`Sources::files`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId(usize);

#[derive(Clone, Debug)]
pub(crate) enum Location {
    Macro(proc_macro2::Span),
    File(FileId, Range<usize>),
}

/// Where a [`Span`] lies.
#[derive(Clone, Debug)]
pub enum Place<'a> {
    /// From the first of these tokens to the second.
    Macro(proc_macro2::Span, proc_macro2::Span),
    File(&'a File, Range<usize>),
}

/// Everything read for one spec.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<File>,
    /// Indexed by [`TokenId`].
    locations: Vec<Location>,
}

impl Sources {
    pub fn files(&self) -> &[File] {
        &self.files
    }

    pub(crate) fn file(&self, id: FileId) -> &File {
        &self.files[id.0]
    }

    pub(crate) fn add_file(&mut self, file: File) -> FileId {
        self.files.push(file);
        FileId(self.files.len() - 1)
    }

    pub(crate) fn add_token(&mut self, location: Location) -> Span {
        let id = TokenId(self.locations.len() as u32);
        self.locations.push(location);
        Span { first: id, last: id }
    }

    pub(crate) fn token_count(&self) -> usize {
        self.locations.len()
    }

    pub fn place(&self, span: Span) -> Place<'_> {
        let at = |id: TokenId| &self.locations[id.0 as usize];
        match (at(span.first), at(span.last)) {
            (Location::Macro(first), Location::Macro(last)) => Place::Macro(*first, *last),
            (Location::Macro(first), Location::File(..)) => Place::Macro(*first, *first),
            (Location::File(file, first), Location::File(other, last)) if file == other => {
                Place::File(self.file(*file), first.start..last.end.max(first.end))
            }
            (Location::File(file, first), _) => Place::File(self.file(*file), first.clone()),
        }
    }
}
