//! The runtime of generated solvers.

#![no_std]
