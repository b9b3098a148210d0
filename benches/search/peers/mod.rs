//! The solvers that ours runs beside.

#[cfg(not(feature = "peers"))]
pub mod absent;
#[cfg(feature = "peers")]
pub mod aries;
pub mod cadical;
pub mod ortools;
#[cfg(feature = "peers")]
pub mod pumpkin;

#[cfg(not(feature = "peers"))]
pub use {absent as aries, absent as pumpkin};
