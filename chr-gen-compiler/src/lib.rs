//! The rule miner and code generator behind `chr-gen`. This crate promises no stable API.
//!
//! Data flows one way, and each stage has its own type: [`syntax`] reads a `Spec`, [`check`] makes
//! it a `Program`, and [`mine`] finds that program's `RuleSet`. A [`Compilation`] takes a spec
//! through them.

pub mod check;
mod compilation;
pub mod diagnostic;
pub mod emit;
pub mod expand;
pub mod export;
mod limits;
pub mod logic;
pub mod mine;
pub mod plan;
pub mod print;
pub mod program;
pub mod rules;
pub mod source;
pub mod syntax;
mod tabling;
mod theory;

pub use compilation::{Compilation, program};
