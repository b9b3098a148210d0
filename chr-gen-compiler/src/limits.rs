//! How large a spec may be. Later stages recurse over terms and rely on these bounds.

/// The most bytes in one file.
pub const FILE_BYTES: usize = 32 << 20;
/// The most tokens in a spec, included files and all.
pub const TOKENS: usize = 8_000_000;
/// What to do about a spec that passes one of those two.
pub const FEWER_FACTS: &str = "load the largest relations at run time, each as a `chr_gen::Table`";
/// How deep a term may nest. Each element of a list and each operator is a level.
pub const NESTING: usize = 256;
/// The most arguments of a predicate or a compound term.
pub const ARITY: usize = 64;
/// The most predicates, and the most enumerations.
pub const DEFINITIONS: usize = 4096;
/// The most goals in one clause, rule or base.
pub const GOALS: usize = 1024;
/// The most constraints in the head of a rule. Its code grows with their square.
pub const HEADS: usize = 32;
/// The most candidates listed for one side of a task.
pub const CANDIDATES: usize = 4096;
/// The greatest value of the option `depth`.
pub const DEPTH: u64 = 10_000;
/// The greatest value of the option `budget`.
pub const BUDGET: u64 = 10_000_000_000;
/// How deep files may include one another.
pub const INCLUDE_DEPTH: usize = 32;
/// The most diagnostics reported in one run.
pub const DIAGNOSTICS: usize = 100;
