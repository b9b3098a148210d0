//! The rule miner and code generator behind `chr-gen`. This crate promises no stable API.

pub mod diagnostic;
pub mod logic;
pub mod mine;
pub mod print;
pub mod program;
pub mod rules;
