//! Choices, cuts and conditions: in the helpers and rules of CHR files, and in the macro's own rules.

use chr_gen::prelude::*;

use crate::{solve, store, vars};

chr_solver! { mod file; include "tests/solver/prolog/control.pl" }

chr_solver! {
    mod own;
    include "tests/solver/prolog/control.pl";
    rules {
        constraint size_of/2, sign_of(?int, ?int), open/1, edge(?int), nested/2, deep/1, class/2, class_of_sum/2.
        size_of(T, N) <=> nonvar(T) |
            ( T = box(W, H) -> M = W * H ; T = line(W) -> M = W ; M = 0 ), N = M + 1.
        sign_of(X, S) <=> ( X < 0 -> S = -1 ; not X == 0 -> S = 1 ; S = 0 ).
        open(T) <=> nonvar(T), not T = closed(_), not integer(T) | true.
        edge(X) <=> ( X <= 0 ; X >= 9 ) | true.
        nested(T, R) <=> T = [A, f(A) | Rest], ( Rest = [B] -> true ; B = none ) | R = B.
        class(T, R) <=> ( T < 10 -> R = small ; R = other ).
        class_of_sum(T, R) <=> ( T + 1 in 0..=10 -> S = small ; S = other ) | R = S.
        deep(R) <=> depth(3, D), D > 2 | R = D.
    }
}

chr_solver! {
    mod checked;
    program { head([X | _], X). };
    rules { head(L, X) <=> L = [Y | _] | X = Y. }
}

fn atom(name: &str) -> Term {
    Term::atom(name)
}

#[test]
fn a_choice_runs_in_its_place_when_search_takes_it() -> Result<(), Error> {
    let mut s = file::Solver::new();
    let [n, r, size, price]: [Var<Term>; 4] = vars(&mut s);
    s.post(file::play(n, r))?;
    assert_eq!(s.value(r), None);
    assert_eq!(solve(&mut s, &[n, r])?, [[0.into(), atom("heads")], [1.into(), atom("tails")]]);
    s.post(file::price(size, price))?;
    s.post(eq(n, 1))?;
    assert_eq!(solve(&mut s, &[size, price])?, [[2, 10], [1, 5]].map(|it| it.map(Term::from)));
    assert_eq!(s.search(&[r, price]).count()?, 2);
    Ok(())
}

#[test]
fn every_kind_of_search_resumes_a_helper() -> Result<(), Error> {
    let mut s = file::Solver::new();
    let [x, y]: [Var<i64>; 2] = vars(&mut s);
    let start = s.checkpoint();
    s.post(file::pick(x))?;
    s.post(file::pick(y))?;
    s.post(lt(x, y))?;
    assert_eq!(solve(&mut s.clone(), &[x, y])?, [[1, 3], [1, 2], [2, 3]]);
    assert_eq!(s.search(&[x, y]).maximize(x + y)?.map(|it| it.objective()), Some(5));
    assert_eq!(s.search(&[x]).possible()?.map(|it| it.values(x)), Some(vec![1, 2]));
    s.rollback(start);
    s.post(one_of(x, 7..=7))?;
    assert_eq!(s.post(file::pick(x)), Err(Error::Inconsistent));
    Ok(())
}

#[test]
fn what_search_looks_for_gets_nothing_past_a_cut() -> Result<(), Error> {
    let mut s = file::Solver::new();
    let [item, price]: [Var<i64>; 2] = vars(&mut s);
    s.post(file::buy(item, price))?;
    assert_eq!(solve(&mut s, &[item, price])?, [[1, 10], [2, 8], [3, 9]]);
    let best = s.search(&[item]).minimize(price)?.map(|it| (it.value(item), it.objective()));
    assert_eq!(best, Some((2, 8)));
    let falling = s.solutions(&[item]).minimize(price).map(|it| Ok(it?.value(item)));
    assert_eq!(falling.collect::<Result<Vec<_>, Error>>()?, [1, 2]);
    let search = s.search(&[item]).prefer(price, 3).prefer(price, 9).prefer(item, 2);
    assert_eq!(search.first()?.map(|it| it.value(item)), Some(3));
    Ok(())
}

#[test]
fn a_post_that_fails_after_its_choices_changes_nothing() -> Result<(), Error> {
    let mut s = file::Solver::new();
    let [x, item, price]: [Var<i64>; 3] = vars(&mut s);
    s.post(file::pick(x))?;
    s.post(lt(price, 0))?;
    let before = s.to_string();
    assert_eq!(s.post(file::buy(item, price)), Err(Error::Inconsistent));
    assert_eq!(s.to_string(), before);
    assert_eq!(solve(&mut s, &[x])?, [[3], [1], [2]]);
    Ok(())
}

#[test]
fn an_answer_leaves_the_variables_of_its_store_open() -> Result<(), Error> {
    let mut s = file::Solver::new();
    let result: Var<Term> = s.named_var("R");
    s.post(file::unpainted(result))?;
    let answers = s.answers(&[result]).map(|it| Ok(it?.to_string()));
    assert_eq!(
        answers.collect::<Result<Vec<_>, Error>>()?,
        ["R = done, _A in {green, red}, paint(_A)"]
    );
    Ok(())
}

#[test]
fn a_logical_helper_ends_on_cyclic_data() -> Result<(), Error> {
    let mut s = file::Solver::new();
    let place: Var<Term> = s.var();
    s.post(file::road(atom("a"), atom("b")))?;
    s.post(file::roam(place))?;
    assert_eq!(s.search(&[place]).count()?, 2);
    Ok(())
}

#[test]
fn a_comparison_is_refuted_by_an_operand_that_is_no_integer() -> Result<(), Error> {
    for (term, verdict) in [
        (3.into(), "small"),
        (30.into(), "other"),
        (atom("a"), "other"),
        (Term::list([1]), "other"),
    ] {
        let mut s = own::Solver::new();
        let [result, sum]: [Var<Term>; 2] = vars(&mut s);
        s.post(own::class(term.clone(), result))?;
        s.post(own::class_of_sum(term, sum))?;
        assert_eq!([s.value(result), s.value(sum)], [Some(atom(verdict)), Some(atom(verdict))]);
    }
    Ok(())
}

#[test]
fn a_clause_that_sets_up_a_query_can_be_posted() -> Result<(), Error> {
    let mut s = file::Solver::new();
    s.post(file::demo())?;
    assert!(
        matches!(&store(&s)[..], [coin, measure] if coin == "coin(1)" && measure.starts_with("measure(_"))
    );
    Ok(())
}

#[test]
fn post_keeps_the_only_answer_and_leaves_a_doubtful_one_to_search() -> Result<(), Error> {
    let mut s = file::Solver::new();
    let [z, r]: [Var<Term>; 2] = vars(&mut s);
    s.post(file::larger(4, 2, z))?;
    assert_eq!((s.value(z), store(&s)), (Some(4.into()), vec!["coin(4)".to_owned()]));
    s.post(file::sloppy(3, r))?;
    assert_eq!(s.value(r), None);
    assert_eq!(s.search(&[r]).first()?.map(|it| it.value(r)), Some(atom("done")));
    Ok(())
}

#[test]
fn helpers_take_little_stack_and_heed_the_step_limit() {
    let run = || {
        let mut s = file::Solver::new();
        let d: Var<i64> = s.var();
        s.post(file::depth(100_000, d)).unwrap();
        s.post(file::count(100_000)).unwrap();
        assert_eq!(s.value(d), Some(100_000));
        s.set_step_limit(10_000);
        assert_eq!(s.post(file::spin(0)), Err(Error::StepLimit));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_condition_in_the_macro_must_be_decided() -> Result<(), Error> {
    let mut s = own::Solver::new();
    let mut size = |term: Term| {
        let n: Var<i64> = s.var();
        s.post(own::size_of(term, n)).map(|()| s.value(n))
    };
    let shapes = [Term::compound("box", [2, 3]), Term::compound("line", [4]), atom("dot")];
    assert_eq!(shapes.map(&mut size), [7, 5, 1].map(|it| Ok(Some(it))));
    let [x, y, a, b, c]: [Var<i64>; 5] = vars(&mut s);
    assert_eq!(s.post(own::sign_of(x, a)), Err(Error::Unbound));
    s.post(lt(x, 0))?;
    s.post(gt(y, 0))?;
    [own::sign_of(x, a), own::sign_of(y, b), own::sign_of(0, c)]
        .into_iter()
        .try_for_each(|it| s.post(it))?;
    assert_eq!([a, b, c].map(|it| s.value(it)), [-1, 1, 0].map(Some));
    Ok(())
}

#[test]
fn a_guard_in_the_macro_may_match_deny_and_choose() -> Result<(), Error> {
    let mut s = own::Solver::new();
    let ([tail, r, d], x): ([Var<Term>; 3], Var<i64>) = (vars(&mut s), s.var());
    for term in [atom("door"), Term::compound("closed", [1]), 3.into()] {
        s.post(own::open(term))?;
    }
    assert_eq!(store(&s), ["open(3)", "open(closed(1))"]);
    s.post(own::edge(x))?;
    s.post(own::nested(Term::cons(1, Term::cons(Term::compound("f", [1]), tail)), r))?;
    assert_eq!((s.store().count(), s.value(r)), (4, None));
    s.post(gt(x, 20))?;
    s.post(eq(tail, Term::list([7])))?;
    s.post(own::deep(d))?;
    assert_eq!((s.store().count(), s.value(r), s.value(d)), (2, Some(7.into()), Some(3.into())));
    assert!(checked::RULES.contains("head([Y|A], X) <=> X = Y."), "{}", checked::RULES);
    Ok(())
}
