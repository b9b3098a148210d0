//! The models that no example has, and the checks of their answers.

pub mod circuits;
pub mod disequalities;
pub mod rota;

#[derive(Debug)]
pub enum Answer {
    Values(Vec<i32>),
    Infeasible,
}
