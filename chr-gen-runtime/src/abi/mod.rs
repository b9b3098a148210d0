//! All that generated code may name. Users check such code in, so each version only ever grows.

pub mod v1;
pub mod v2;
