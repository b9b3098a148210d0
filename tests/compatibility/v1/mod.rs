//! Runs what release 0.1.0 generated from the specs in this folder, and what today's macro does.

/// Runs some tests on a spec's checked-in expansion, and again on the spec itself.
macro_rules! on_both {
    ($name:ident, $spec:literal, $expanded:literal, { $($tests:item)* }) => {
        mod $name {
            mod expanded {
                include!($expanded);
                $($tests)*
            }

            mod spec {
                chr_gen::chr_solver! { mod $name; include $spec }
                $($tests)*
            }
        }
    };
}

on_both!(rules, "tests/compatibility/v1/rules.chrgen", "rules.rs", {
    use chr_gen::prelude::*;
    use rules::*;

    fn twice(number: i64) -> i64 {
        2 * number
    }

    fn is_square(number: i64) -> bool {
        number.isqrt().pow(2) == number
    }

    fn pair(number: i64) -> Term {
        Term::list([number, number])
    }

    fn ignore(_: Term) {}

    /// The arguments of the stored constraints of one name, sorted.
    fn stored(s: &Solver, name: &str) -> Vec<String> {
        let arguments = |it: Constraint| {
            Some(it.to_string().strip_prefix(name)?.strip_prefix('(')?.strip_suffix(')')?.into())
        };
        let mut found: Vec<String> = s.store().filter_map(arguments).collect();
        found.sort();
        found
    }

    #[test]
    fn arithmetic_rounds_as_in_prolog_and_never_wraps() -> Result<(), Error> {
        let mut s = Solver::new();
        s.post(calculate(-7, 2))?;
        let expected = "abs, 7; add, -5; div, -4; max, 2; min, -7; mod, 1; multiply, -14; \
                        negate, 14; quotient, -3; rem, -1; rust, -13; sign, -1; subtract, -9";
        assert_eq!(stored(&s, "result").join("; "), expected);
        assert_eq!(s.post(calculate(1, 0)), Err(Error::DivisionByZero));
        assert_eq!(s.post(calculate(i64::MAX, 1)), Err(Error::Overflow));
        assert_eq!(s.post(wide(1, 1)), Ok(()));
        assert!(stored(&s, "known").is_empty());
        s.post(wide(i64::MAX, 0))?;
        assert_eq!(stored(&s, "known"), ["wide"]);
        Ok(())
    }

    #[test]
    fn type_tests_fire_once_and_wake() -> Result<(), Error> {
        let kinds = |term: Term| {
            let mut s = Solver::new();
            let x: Var<Term> = s.var();
            s.post(classify(x))?;
            assert_eq!(stored(&s, "is_a"), ["var"]);
            s.post(eq(x, term))?;
            Ok::<_, Error>(stored(&s, "is_a").join(" "))
        };
        assert_eq!(kinds(Term::int(1))?, "atomic ground integer nonvar var");
        assert_eq!(kinds(Term::atom("a"))?, "atom atomic ground nonvar var");
        assert_eq!(kinds(Term::list([1]))?, "compound ground nonvar var");
        Ok(())
    }

    #[test]
    fn guards_wait_for_entailment() -> Result<(), Error> {
        let mut s = Solver::new();
        let [x, y]: [Var<i64>; 2] = [s.var(), s.var()];
        s.post(ask(x, y))?;
        assert!(stored(&s, "known").is_empty());
        let mark = s.checkpoint();
        s.post(eq(x, y))?;
        assert_eq!(stored(&s, "known"), ["identical"]);
        s.rollback(mark);
        s.post(one_of(x, [1, 3]))?;
        assert_eq!(stored(&s, "known"), ["member", "no_member"]);
        s.post(ge(y, 5))?;
        assert_eq!(stored(&s, "known"), ["different", "far_below", "member", "no_member"]);
        s.post(eq(x, 3))?;
        s.post(eq(y, 16))?;
        let all = "different even far_below large_product member no_member square";
        assert_eq!(stored(&s, "known").join(" "), all);
        Ok(())
    }

    #[test]
    fn bodies_post_primitives() -> Result<(), Error> {
        let mut s = Solver::new();
        let (x, y, term, colour) = (s.var(), s.var(), s.var::<Term>(), s.var());
        s.post(tell(x, y, term))?;
        let found = s.solutions(&[x, y]).map(|it| it.map(|it| [it.value(x), it.value(y)]));
        assert_eq!(found.collect::<Result<Vec<_>, _>>()?, [[3, 7], [4, 9]]);
        assert_eq!(s.post(eq(term, Term::atom("a"))), Err(Error::Inconsistent));
        s.post(paint(colour))?;
        assert_eq!(s.values(colour).map(Vec::from_iter), Some(vec![Colour::Red, Colour::Blue]));
        assert_eq!(Colour::Blue.to_string(), "blue");
        assert_eq!(s.post(never(1)), Err(Error::Inconsistent));
        Ok(())
    }

    #[test]
    fn bodies_build_terms_and_call_rust_and_clauses() -> Result<(), Error> {
        let mut s = Solver::new();
        let [list, item, wrapped, length]: [Var<Term>; 4] = std::array::from_fn(|_| s.var());
        assert_eq!(s.post(copy(item)), Err(Error::Unbound));
        s.post(first(list, item))?;
        s.post(describe(5, list))?;
        s.post(wrap(item, wrapped))?;
        s.post(copy(wrapped))?;
        assert_eq!(stored(&s, "known"), ["f(5, [])"]);
        s.post(measure(list, length))?;
        assert_eq!(s.value(length), Some(Term::int(2)));
        assert_eq!(s.post(pad(Term::list([0, 1]))), Ok(()));
        assert_eq!(s.post(pad(list)), Err(Error::Inconsistent));
        assert_eq!(s.post(require_square(9)), Ok(()));
        assert_eq!(s.post(require_square(8)), Err(Error::Inconsistent));
        Ok(())
    }

    #[test]
    fn joins_find_each_match_once() -> Result<(), Error> {
        let mut s = Solver::new();
        s.count_firings();
        let [a, b, c, thing]: [Var<Term>; 4] = std::array::from_fn(|_| s.var());
        for goal in [price(1, 10), order(thing, 3), order(1, 4), price(2, 100), price(1, 20)] {
            s.post(goal)?;
        }
        s.post(eq(thing, 2))?;
        assert_eq!(stored(&s, "bill"), ["300", "40", "80"]);
        [2, 1, 3].into_iter().try_for_each(|number| s.post(item(number)))?;
        assert_eq!(stored(&s, "couple"), ["1, 2", "1, 3", "2, 3"]);
        for goal in [link(a, b), link(b, c), link(c, thing), same(a, thing)] {
            s.post(goal)?;
        }
        assert!(stored(&s, "triangle").is_empty());
        s.post(eq(a, thing))?;
        assert_eq!((stored(&s, "triangle").len(), stored(&s, "known")), (3, vec!["same".into()]));
        assert_eq!(s.firings().map(|(_, count)| count).sum::<u64>(), 10);
        Ok(())
    }

    #[test]
    fn deferred_work_is_finished() -> Result<(), Error> {
        let mut s = Solver::new();
        for goal in [tick(), ticks(0), repeat(3), probe(1), probe(2), dive(5000)] {
            s.post(goal)?;
        }
        assert_eq!(stored(&s, "ticks"), [(1 + 3 * 5000 + 5000 + 5001 + 5002).to_string()]);
        Ok(())
    }
});

on_both!(clauses, "tests/compatibility/v1/clauses.chrgen", "clauses.rs", {
    use chr_gen::prelude::*;
    use clauses::*;

    /// The values of a variable that satisfy a constraint on it, among some candidates.
    fn satisfying(constraint: impl Fn(Var<Term>) -> Constraint) -> Result<String, Error> {
        let mut s = Solver::new();
        let x = s.var();
        let atoms = ["a", "b", "c", "d"].map(Term::atom);
        s.post(one_of(x, Vec::from_iter((1..=3).map(Term::int).chain(atoms))))?;
        s.post(constraint(x))?;
        let values = s.solutions(&[x]).map(|found| Ok(found?.value(x).to_string()));
        Ok(values.collect::<Result<Vec<_>, Error>>()?.join(" "))
    }

    #[test]
    fn search_proves_with_each_kind_of_literal() -> Result<(), Error> {
        assert_eq!(satisfying(odd_one)?, "1 a");
        assert_eq!(satisfying(outside)?, "2 3 b c d");
        assert_eq!(satisfying(number)?, "1 2 3");
        assert_eq!(satisfying(|x| tagged(x, 0))?, "1 a");
        assert_eq!(satisfying(|x| apart(x, 2))?, "1 3 a b c d");
        assert_eq!(satisfying(|x| apart(x, Term::atom("a")))?, "1 2 3 b c d");
        assert_eq!(satisfying(|x| alike(x, 2))?, "2");
        assert_eq!(satisfying(|x| reach(Term::atom("b"), x))?, "a b c");
        let mut s = Solver::new();
        let [x, y] = [s.var(), s.var()];
        s.post(gap(x, y))?;
        s.post(ge(x, 4))?;
        let found = s.solutions(&[x, y]).map(|it| it.map(|it| [it.value(x), it.value(y)]));
        assert_eq!(found.collect::<Result<Vec<_>, _>>()?, [[4, 6], [6, 4]]);
        Ok(())
    }

    #[test]
    fn checked_rules_ask_and_tell_that_a_term_is_an_integer() -> Result<(), Error> {
        let mut s = Solver::new();
        let x: Var<Term> = s.var();
        s.post(apart(x, Term::atom("a")))?;
        assert_eq!(s.store().collect::<Vec<_>>(), [apart(x, Term::atom("a"))]);
        s.post(number(x))?;
        assert_eq!(s.store().collect::<Vec<_>>(), []);
        assert_eq!(s.post(eq(x, Term::atom("b"))), Err(Error::NotAnInteger));
        Ok(())
    }

    #[test]
    fn mined_rules_unfold_a_tree() -> Result<(), Error> {
        let (leaf, node) = (|| Term::atom("leaf"), |a, b| Term::compound("node", [a, b]));
        let mut s = Solver::new();
        let image: Var<Term> = s.var();
        s.post(mirror(node(node(leaf(), leaf()), leaf()), image))?;
        assert_eq!(s.value(image), Some(node(leaf(), node(leaf(), leaf()))));
        Ok(())
    }
});

on_both!(tables, "tests/compatibility/v1/tables.chrgen", "tables.rs", {
    use chr_gen::prelude::*;
    use tables::*;

    #[test]
    fn tables_are_rewritten_and_dropped() -> Result<(), Error> {
        let mut s = Solver::new();
        let [a, b, c, d]: [Var<i64>; 4] = std::array::from_fn(|_| s.var());
        s.post(xor(a, b, c))?;
        s.post(and(c, d, 1))?;
        assert_eq!(s.store().collect::<Vec<_>>(), [neg(a, b)]);
        s.post(eq(a, 0))?;
        assert_eq!((s.value(b), s.store().next()), (Some(1), None));
        assert_eq!(s.post(neg(c, d)), Err(Error::Inconsistent));
        Ok(())
    }

    #[test]
    fn search_finds_the_same_with_and_without_splitting_rules() -> Result<(), Error> {
        let mut s = Solver::new();
        let vars @ [a, b, sum, carry]: [Var<i64>; 4] = std::array::from_fn(|_| s.var());
        s.post(xor(a, b, sum))?;
        s.post(and(a, b, carry))?;
        let expected = [[0, 0, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1]];
        let row = |found: Result<chr_gen::Solution, _>| found.map(|it| vars.map(|x| it.value(x)));
        assert_eq!(s.solutions(&vars).map(row).collect::<Result<Vec<_>, Error>>()?, expected);
        let split = s.solutions(&vars).splitting_rules_first().map(row);
        let mut split = split.collect::<Result<Vec<_>, Error>>()?;
        split.sort();
        assert_eq!(split, expected);
        Ok(())
    }
});
