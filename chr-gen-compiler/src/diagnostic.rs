//! Errors and warnings, tied to the user's own text.

/// A run of tokens, both ends included. Tokens are numbered across all the sources of a spec, so
/// the later stages need not know whether they came from a macro or from a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub first: TokenId,
    pub last: TokenId,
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

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
