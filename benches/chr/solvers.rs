//! The programs, from the very files that SWI-Prolog loads.

use chr_gen::chr_solver;

chr_solver! { pub mod gcd; include "chr/programs/gcd.chr" }
chr_solver! { pub mod leq; include "chr/programs/leq.chr" }
chr_solver! { pub mod primes; include "chr/programs/primes.chr" }
chr_solver! { pub mod tak; include "chr/programs/tak.chr" }
chr_solver! { pub mod ram; include "chr/programs/ram.chr" }
chr_solver! { pub mod union_find; include "chr/programs/union_find.chr" }
chr_solver! { pub mod paths; include "chr/programs/paths.chr" }
chr_solver! { pub mod merge_sort; include "chr/programs/merge_sort.chr" }
