//! What the code of the first release calls.

pub use crate::api::write_constraint;
pub use crate::chr::{
    Active, AnyPool, Arg, Fate, Handle, Machine, Mode, Pool, PoolId, Shape, Slot, Terms, Verdict,
    arithmetic, hash, terms,
};
pub use crate::core::signature::{
    AlphabetId, Clause, Column, Layout, Literal, MaskRule, Masks, Meaning, Pattern, PredId,
    Predicate, Recursion, Relation, RuleId, SearchRules, Set, SetId, Signature, Table, TableId,
    Wake,
};
pub use crate::core::{Flow, Halt, Symbol, Value, Values, VarId, View, require};
pub use crate::propagators::{Mark, Store, Strength, Ticket};
pub use crate::terms::Enumeration;
