//! Errors and warnings, tied to the user's own text.

/// A run of tokens, both ends included. Tokens are numbered across all the sources of a spec, so
/// the later stages need not know whether they came from a macro or from a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub first: TokenId,
    pub last: TokenId,
}

impl Span {
    /// From the start of this span to the end of `end`.
    #[must_use]
    pub fn to(self, end: Span) -> Span {
        Span { first: self.first, last: end.last }
    }
}

/// A token's number among all those read for a spec.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TokenId(pub u32);

/// A kind of warning, which a spec can allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Lint {
    /// A named variable that occurs once.
    Singleton,
    /// A clause that can never hold.
    DeadClause,
    /// A task that gave no rule.
    NoRules,
    /// A hand-written rule over defined constraints that is not proved to end.
    MayLoop,
    /// `abs`, `sign`, `min` or `max` is read as a term where arithmetic may be meant.
    AmbiguousFunction,
    /// A term that Prolog would evaluate reaches the arithmetic of a clause.
    Unevaluated,
    /// A CHR file has clauses or directives that no rule needs and that cannot be run.
    Skipped,
    /// A hand-written rule can never fire.
    NeverFires,
}

impl Lint {
    pub const ALL: [Lint; 8] = [
        Lint::Singleton,
        Lint::DeadClause,
        Lint::NoRules,
        Lint::MayLoop,
        Lint::AmbiguousFunction,
        Lint::Unevaluated,
        Lint::Skipped,
        Lint::NeverFires,
    ];

    /// Its name after `allow =`.
    pub fn name(self) -> &'static str {
        match self {
            Lint::Singleton => "singleton",
            Lint::DeadClause => "dead_clause",
            Lint::NoRules => "no_rules",
            Lint::MayLoop => "may_loop",
            Lint::AmbiguousFunction => "ambiguous_function",
            Lint::Unevaluated => "unevaluated",
            Lint::Skipped => "skipped",
            Lint::NeverFires => "never_fires",
        }
    }

    pub fn how_to_allow(self) -> String {
        format!("`options {{ allow = {} }}` turns this warning off", self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning(Lint),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub span: Span,
    /// The cause.
    pub message: String,
    /// The mend.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, span, message: message.into(), help: None }
    }

    pub fn warning(lint: Lint, span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning(lint), ..Self::error(span, message) }
    }

    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Offers the nearest of `names` to what is `written`, or else the help that it has.
    #[must_use]
    pub(crate) fn suggest<'a>(
        self,
        written: &str,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        match nearest(written, names) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The result of reading one piece of a spec.
pub(crate) type Attempt<T> = Result<T, Failure>;

/// Why a piece of a spec was given up. The box keeps the frames of recursive readers small.
#[derive(Debug)]
pub(crate) struct Failure(Option<Box<Diagnostic>>);

impl Failure {
    /// A consequence of an error that has been reported.
    pub const REPORTED: Failure = Failure(None);

    pub fn diagnostic(self) -> Option<Diagnostic> {
        self.0.map(|boxed| *boxed)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure(Some(Box::new(diagnostic)))
    }
}

pub(crate) fn fail<T>(diagnostic: Diagnostic) -> Attempt<T> {
    Err(diagnostic.into())
}

/// The one of `names` that `written` is most likely a slip for, if any is close.
pub(crate) fn nearest<'a>(
    written: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let letters =
        |text: &str| text.chars().take(64).flat_map(char::to_lowercase).collect::<Vec<_>>();
    let written = letters(written);
    let distances = names.into_iter().map(|name| (edit_distance(&written, &letters(name)), name));
    let (distance, name) = distances.min_by_key(|&(distance, _)| distance)?;
    (distance <= written.len().div_ceil(3) && distance < written.len()).then_some(name)
}

/// How many insertions, deletions, changes and swaps of neighbours turn `a` into `b`.
fn edit_distance(a: &[char], b: &[char]) -> usize {
    let mut table = vec![(0..=b.len()).collect::<Vec<_>>()];
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let mut best =
                (table[i][j] + usize::from(a[i] != b[j])).min(table[i][j + 1].min(row[j]) + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                best = best.min(table[i - 1][j - 1] + 1);
            }
            row.push(best);
        }
        table.push(row);
    }
    table[a.len()][b.len()]
}
