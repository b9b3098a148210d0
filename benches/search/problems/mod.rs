//! Each problem's instances, and its table.

pub mod feasibility;
pub mod job_shops;
pub mod miters;
pub mod networks;
pub mod rosters;
