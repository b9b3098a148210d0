//! The programs, from the very files that SWI-Prolog loads.

use chr_gen::chr_solver;

chr_solver! { pub mod gcd; include "benches/chr/programs/gcd.chr" }
chr_solver! { pub mod leq; include "benches/chr/programs/leq.chr" }
chr_solver! { pub mod primes; include "benches/chr/programs/primes.chr" }
chr_solver! { pub mod tak; include "benches/chr/programs/tak.chr" }
chr_solver! { pub mod ram; include "benches/chr/programs/ram.chr" }
chr_solver! { pub mod union_find; include "benches/chr/programs/union_find.chr" }
chr_solver! { pub mod paths; include "benches/chr/programs/paths.chr" }
chr_solver! { pub mod merge_sort; include "benches/chr/programs/merge_sort.chr" }
