//! Constraint solvers mined from logic programs at compile time.
