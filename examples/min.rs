//! The minimum of two integers. Two clauses say what it means, and the rules are mined from them.
//!
//! ```text
//! cargo run --example min
//! ```

use chr_gen::prelude::*;

chr_solver! {
    mod minimum;
    program {
        min(X, Y, Z) :- X <= Y, Z = X.
        min(X, Y, Z) :- Y <= X, Z = Y.
    };
}

fn main() -> Result<(), Error> {
    println!("{}", minimum::RULES);

    let mut s = minimum::Solver::new();
    let [x, y, z] = ["X", "Y", "Z"].map(|name| s.named_var(name));
    s.post(minimum::min(x, y, z))?;
    println!("min(X, Y, Z) gives Z <= X: {}", s.entails(le(z, x)));

    s.post(lt(z, y))?;
    println!("adding Z < Y gives Z = X: {}", s.entails(eq(z, x)));

    s.post(one_of(x, 1..=3))?;
    s.post(one_of(y, 1..=3))?;
    println!("with X and Y from 1 to 3, that leaves:");
    for found in s.solutions(&[x, y, z]) {
        let found = found?;
        println!("  min({}, {}, {})", found.value(x), found.value(y), found.value(z));
    }
    Ok(())
}

#[test]
fn reasons_about_unbound_variables() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [x, y, z] = std::array::from_fn(|_| s.var::<i64>());
    s.post(minimum::min(x, y, z))?;
    assert!(s.entails(le(z, x)) && !s.entails(eq(z, x)));
    s.post(lt(z, y))?;
    assert!(s.entails(eq(z, x)));
    main()
}
