//! What earlier releases promised. The fixtures in `v1/` are never regenerated.

mod items;
mod surface;
#[macro_use]
mod v1;
mod v2;

use chr_gen::prelude::*;

/// Runs the module `stored`.
macro_rules! exercise {
    () => {
        #[test]
        fn tables_and_mined_rules_work() -> Result<(), Error> {
            let mut s = stored::Solver::new();
            let [a, b, c, d, e, f]: [Var<i64>; 6] = std::array::from_fn(|_| s.var());
            s.post(stored::and(a, b, c))?;
            s.post(stored::neg(a, b))?;
            s.post(stored::offset(c, d))?;
            s.post(stored::digits(d, 2, e))?;
            s.post(stored::min(e, 7, f))?;
            let found: Vec<_> =
                s.solutions(&[a, b]).splitting_rules_first().collect::<Result<_, _>>()?;
            assert_eq!((s.value(f), found.len()), (Some(3), 2));
            let (list, light) = (s.var::<Term>(), s.var());
            s.post(stored::append(Term::list([f]), Term::list([4]), list))?;
            s.post(stored::next(stored::Light::Red, light))?;
            assert_eq!(
                (s.value(list), s.value(light)),
                (Some(Term::list([3, 4])), Some(stored::Light::Green))
            );
            Ok(())
        }

        #[test]
        fn hand_written_rules_work() -> Result<(), Error> {
            let mut s = stored::Solver::new();
            let pick = s.var();
            s.post(stored::shown(stored::Light::Amber, Term::compound("f", [1])))?;
            s.post(stored::edge(1, 2))?;
            s.post(stored::edge(2, 1))?;
            s.post(stored::edge(2, 3))?;
            s.post(stored::pick(pick))?;
            let store: Vec<_> = s.store().map(|constraint| constraint.to_string()).collect();
            assert_eq!(store, ["gcd(3)", "edge(1, 2)", "edge(2, 1)", "edge(2, 3)", "edge(1, 3)"]);
            assert_eq!(s.solutions(&[pick]).collect::<Result<Vec<_>, _>>()?.len(), 2);
            Ok(())
        }
    };
}

mod spec {
    use super::*;

    chr_solver! { mod stored; include "tests/compatibility/v1/spec.chrgen" }
    exercise!();
}

mod expanded {
    use super::*;

    include!("v1/expanded.rs");
    exercise!();
}
