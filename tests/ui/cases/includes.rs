use chr_gen::chr_solver;

chr_solver! {
    mod missing;
    include "absent.pl";
    base { p(X) };
}

fn main() {}
