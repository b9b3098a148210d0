//! Runs generated code that needs `internal::v2`.

on_both!(operands, "tests/compatibility/v2/operands.chrgen", "operands.rs", {
    use chr_gen::prelude::*;
    use operands::*;

    #[test]
    fn prologs_operands_are_evaluated_and_checked() -> Result<(), Error> {
        let mut s = Solver::new();
        let [group, part, size]: [Var<Term>; 3] = std::array::from_fn(|_| s.var());
        let twenty = || Term::compound("*", [4, 5]);
        assert_eq!(s.post(stock(-1)), Err(Error::WrongSort));
        assert_eq!(s.post(level(-1)), Err(Error::WrongSort));
        assert_eq!(s.post(age(size, group)), Err(Error::Unbound));
        s.post(age(twenty(), group))?;
        s.post(half(twenty(), part))?;
        s.post(grown(twenty()))?;
        s.post(shape(Term::compound("box", [size])))?;
        assert_eq!((s.value(group), s.value(part)), (Some(Term::atom("adult")), Some(10.into())));
        assert_eq!(s.store().count(), 0);
        Ok(())
    }

    #[test]
    fn guards_ask_about_sums() -> Result<(), Error> {
        let mut s = Solver::new();
        assert_eq!(s.post(sum(5, 5)), Err(Error::Inconsistent));
        [sum(1, 2), sum(2, 3), sum(3, 3)].into_iter().try_for_each(|it| s.post(it))?;
        assert_eq!(s.store().collect::<Vec<_>>(), [sum(2, 3)]);
        Ok(())
    }
});

on_both!(logic, "tests/compatibility/v2/logic.chrgen", "logic.rs", {
    use chr_gen::prelude::*;
    use logic::*;

    #[test]
    fn search_learns_unless_a_hand_written_rule_could_wake() -> Result<(), Error> {
        let mut s = Solver::new();
        let [a, b] = [s.int(0..=99), s.int(0..=99)];
        s.post(no_overlap(a, 3, b, 5))?;
        let shortest = |s: &mut Solver| {
            s.search(&[a, b]).minimize(a + b).map(|it| it.map(|it| it.objective()))
        };
        assert_eq!(shortest(&mut s), Ok(Some(3)));
        s.post(even(b))?;
        assert_eq!(shortest(&mut s), Ok(Some(4)));
        Ok(())
    }
});

on_both!(lists, "tests/compatibility/v2/lists.chrgen", "lists.rs", {
    use chr_gen::prelude::*;
    use lists::*;

    #[test]
    fn walks_and_native_propagators_prune() -> Result<(), Error> {
        let mut s = Solver::new();
        let [bits, ranks] = [0..=1, 1..=3].map(|values| [(); 3].map(|()| s.int(values.clone())));
        let [ones, top, triple] = [(); 3].map(|()| s.int(0..=99));
        s.post(alternates(bits, Term::atom("odd")))?;
        s.post(count(1, bits, ones))?;
        s.post(spaced(ranks))?;
        s.post(all_different(ranks))?;
        s.post(max_list(ranks, top))?;
        s.post(scaled(3, top, triple))?;
        assert_eq!([ones, ranks[1], triple].map(|it| s.value(it)), [2, 2, 9].map(Some));
        Ok(())
    }
});

on_both!(denials, "tests/compatibility/v2/denials.chrgen", "denials.rs", {
    use chr_gen::prelude::*;
    use denials::*;

    #[test]
    fn negations_and_rules_with_two_heads_prune() -> Result<(), Error> {
        let mut s = Solver::new();
        let [x, y, z] = [(); 3].map(|()| s.int(0..=1));
        s.post(flip(x, y))?;
        s.post(flip(x, z))?;
        assert!(s.entails(eq(y, z)));
        let [a, b, c]: [Var<Term>; 3] = std::array::from_fn(|_| s.var());
        s.post(suffix(a, b))?;
        s.post(suffix(b, c))?;
        assert_eq!(s.post(eq(a, Term::cons(1, c))), Err(Error::Inconsistent));
        s.post(odd_one(Term::atom("word"), [1]))?;
        assert_eq!(s.post(odd_one(Term::atom("word"), [2])), Err(Error::Inconsistent));
        assert_eq!(s.post(odd_one(4, [1])), Err(Error::Inconsistent));
        Ok(())
    }
});

on_both!(programs, "tests/compatibility/v2/programs.chrgen", "programs.rs", {
    use chr_gen::prelude::*;
    use programs::*;

    #[test]
    fn compiled_clauses_compute_and_list() -> Result<(), Error> {
        let mut s = Solver::new();
        let [count, steps]: [Var<i64>; 2] = [s.var(), s.var()];
        s.post(halvings(count, steps))?;
        s.post(eq(count, 9))?;
        assert_eq!(s.value(steps), Some(4));
        let list: Var<Term> = s.var();
        s.post(pick([1, 2], list))?;
        assert_eq!(s.solutions(&[list]).count(), 1);
        Ok(())
    }
});

on_both!(types, "tests/compatibility/v2/types.chrgen", "types.rs", {
    use chr_gen::prelude::*;
    use types::{Engine, Solver, fits, order};

    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    enum Size {
        Small,
        Huge,
    }

    chr_gen::sort!(Size { Small => "small", Huge => "extra large" });

    #[derive(Clone, Default)]
    pub struct Stock(Vec<Engine>);

    impl Stock {
        fn has(&self, engine: Engine) -> bool {
            self.0.contains(&engine)
        }

        fn take(&mut self, engine: Engine) {
            self.0.retain(|&it| it != engine);
        }
    }

    #[test]
    fn variants_have_readable_names_their_released_ones_and_their_text() {
        assert_eq!(format!("{:?}", Engine::ALL), "[_1_6L, _2_0L, V8Plus, Electric]");
        assert!(matches!(Engine::default(), Engine::_2U2e0L) && Engine::V8U2b == Engine::V8Plus);
        assert_eq!(("1.6 L".parse(), Engine::V8Plus.as_atom()), (Ok(Engine::_1_6L), "V8+"));
        let unknown = "V8".parse::<Engine>().unwrap_err().to_string();
        assert_eq!(unknown, r#""V8" is not one of "1.6 L", "2.0 L", "V8+", "electric""#);
    }

    #[test]
    fn the_users_own_enum_is_a_sort_and_rules_reach_the_solvers_state() -> Result<(), Error> {
        let mut s = Solver::new();
        *s.state_mut() = Stock(vec![Engine::_1_6L, Engine::Electric]);
        let (size, engines): (Var<Size>, [Var<Engine>; 1]) = (s.var(), [s.var()]);
        engines
            .iter()
            .try_for_each(|engine| s.post(fits(size, engine)).and(s.post(order(engine))))?;
        s.post(one_of(engines[0], ["1.6 L"]))?;
        assert_eq!((s.value(size), &s.state().0[..]), (Some(Size::Small), &[Engine::Electric][..]));
        Ok(())
    }
});

on_both!(helpers, "tests/compatibility/v2/helpers.chrgen", "helpers.rs", {
    use chr_gen::prelude::*;
    use helpers::*;

    #[test]
    fn helpers_cut_choose_and_inspect_terms() -> Result<(), Error> {
        let mut s = Solver::new();
        let [a, b, side]: [Var<Term>; 3] = std::array::from_fn(|_| s.var());
        s.post(parts(Term::atom("x"), a))?;
        s.post(parts(Term::compound("f", [3, 1]), b))?;
        assert_eq!([a, b].map(|it| s.resolve(it).to_string()), ["none", "[2, 3, '>', [1, 3], []]"]);
        s.post(pick(side))?;
        assert_eq!(s.solutions(&[side]).count(), 2);
        Ok(())
    }
});
