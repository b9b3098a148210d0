//! Reading files into the spec.

use std::path::Path;

use super::{Folder, Parser, lex_text};
use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::source::File;

impl Parser {
    pub(super) fn file(&mut self, file: File) {
        let parent = |path: &Path| path.parent().unwrap_or(path).to_owned();
        let path = file.path.as_deref().map(parent).unwrap_or_default();
        let folder = Folder { path, name: parent(&file.name) };
        let identity = file.path.as_ref().and_then(|path| path.canonicalize().ok());
        let dialect = file.dialect;
        let id = self.out.sources.add_file(file);
        let tokens = lex_text::lex(id, self.sink());
        self.reading.push(identity.unwrap_or_default());
        self.source(tokens, dialect, &folder);
        self.finished.extend(self.reading.pop());
    }

    /// Reads the file that `folder` calls `name`, unless it has been read.
    pub(super) fn include(&mut self, name: &str, span: Span, folder: &Folder) {
        if let Err(error) = self.try_include(name, span, folder) {
            self.out.spec.damage.unbounded = true;
            self.report(error);
        }
    }

    fn try_include(&mut self, name: &str, span: Span, folder: &Folder) -> Result<(), Diagnostic> {
        let (path, name) = (folder.path.join(name), folder.name.join(name));
        let shown = name.display();
        let unreadable =
            |cause: &str| Diagnostic::error(span, format!("cannot read `{shown}`: {cause}"));
        let Ok(identity) = path.canonicalize() else {
            let origin = if self.reading.is_empty() { "the crate's manifest" } else { "this file" };
            return Err(unreadable("there is no such file")
                .help(format!("the path is relative to {origin}")));
        };
        if self.reading.contains(&identity) {
            let error = Diagnostic::error(span, format!("including `{shown}` here makes a cycle"));
            return Err(error.help("that file is being read already; remove this `include`"));
        }
        if self.finished.contains(&identity) {
            return Ok(());
        }
        if self.reading.len() >= limits::INCLUDE_DEPTH {
            let limit = limits::INCLUDE_DEPTH;
            return Err(unreadable(&format!("includes nest deeper than the limit of {limit}")));
        }
        // Opening a pipe could wait for ever.
        if !identity.is_file() {
            return Err(unreadable("it is not a file"));
        }
        let file = File::open(&path, None).map_err(|error| unreadable(&error.to_string()))?;
        self.file(File { name, included_at: Some(span), ..file });
        Ok(())
    }
}
