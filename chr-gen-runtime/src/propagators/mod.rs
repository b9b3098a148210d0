//! The primitive constraints on several variables, and the [`Store`] that runs them together.
//!
//! Each propagator owns its constraints and its lists of watches, and shares only the domains. None
//! knows of another: the store hears each event once and passes it to all of them.
//!
//! | propagator | constraint | how it explains an inference |
//! | --- | --- | --- |
//! | `table` | a finite relation | by a smallest rule, or by a loss for each row |
//! | `linear` | a sum compared with zero | by the other terms' bounds, as weak as will do |
//! | `difference` | `x <= y + c` | by the edge and one bound |
//! | `pair` | `x = y + c` and `x != y + c`, value by value | by the other variable's values |
//! | `clause` | a disjunction of atoms | by its other atoms |
//! | `global` | a path through a graph; `all_different`; a product | by a cut; by a Hall set; by the bounds |
//!
//! `chain` stands on top of them. It propagates a call on lists by trying clauses on the store.
//!
//! A sum, a difference or a pair may have a *condition*: an atom that switches it on, and that it
//! makes false when it cannot hold.
//!
//! To add a propagator:
//!
//! 1. Give it an id and a [`Task`](crate::core::Task), and keep its constraints in
//!    [`Constraints`](crate::core::Constraints), which rolls them back.
//! 2. Call it from `Store::hear`, to queue the constraints that an event concerns, and from
//!    `Store::revise`.
//! 3. Narrow with a reason: `Trail::because` lists atoms at once, and a variant of
//!    [`Reason`](crate::core::Reason) puts that off until `Store::explain` asks.
//! 4. Say in `store/residue.rs` what decision it needs, and in `search/model` how it is copied for
//!    a search that learns.

mod chain;
mod clause;
mod difference;
mod global;
mod linear;
mod pair;
mod status;
mod store;
mod table;

pub use chain::Moment;
pub(crate) use chain::{Alternative, ChainId, Register};
pub(crate) use clause::Quality;
pub(crate) use difference::Edge;
pub(crate) use global::{AllDifferent, Arrow, Global, Graph, Item, Operation, Product};
pub(crate) use linear::Linear;
pub(crate) use pair::Pair;
use status::Status;
pub(crate) use store::{Fact, Instance, Obstacle, Polarity, Sign};
pub use store::{Mark, Store};
pub(crate) use table::{
    Flat, Joined, Network, NetworkMark, Node, Origin, Relation as TableRelation, Removal, Rows,
    Universe as Letters, WideTable, contains, members,
};
pub use table::{Strength, Ticket};
