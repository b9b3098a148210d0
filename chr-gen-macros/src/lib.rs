//! The procedural macro behind `chr_gen::chr_solver!`.
