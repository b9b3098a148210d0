//! The `chr-gen` command.

fn main() {}
