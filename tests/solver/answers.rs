//! Answers that keep variables.

use chr_gen::Answer;
use chr_gen::prelude::*;

chr_solver! {
    mod open;
    program {
        has(X, [X|_]).
        has(X, [_|T]) :- has(X, T).
        len([], 0).
        len([_|T], N + 1) :- len(T, N).
        apart(pair(A, B)) :- A != B.
        rising(pair(A, B)) :- A < B, A >= 0.
        below(X, N) :- X >= 0, X < N.
        three(t(A, B, C), N) :- below(A, N), below(B, N), below(C, N), A != B, B != C, A != C.
        colour(red). colour(green).
    };
}

chr_solver! {
    mod branches;
    rules {
        constraint choose(?), left(?), right(?, ?).
        choose(X) <=> (left(X) ; X = f(Y), right(Y, _) ; left(X)).
    };
}

use open::*;

fn texts<C>(answers: impl Iterator<Item = Result<Answer<C>, Error>>) -> Result<Vec<String>, Error> {
    answers.map(|it| it.map(|it| it.to_string())).collect()
}

#[test]
fn each_most_general_answer_comes_once_under_the_variables_names() -> Result<(), Error> {
    let mut s = Solver::new();
    let [x, y]: [Var<Term>; 2] = ["X", "Y"].map(|name| s.named_var(name));
    s.post(has(Term::atom("a"), [x, y, x]))?;
    assert_eq!(texts(s.answers(&[x, y]))?, ["X = a", "Y = a"]);
    assert_eq!(s.solutions(&[x, y]).next().map(|it| it.err()), Some(Some(Error::Unbounded)));
    Ok(())
}

#[test]
fn endlessly_many_answers_come_one_by_one() -> Result<(), Error> {
    let mut s = Solver::new();
    let (list, length) = (s.named_var::<Term>("L"), s.named_var::<i64>("N"));
    s.post(len(list, length))?;
    let first = texts(s.answers(&[list, length.as_term()]).take(3))?;
    assert_eq!(first, ["L = [], N = 0", "L = [_A], N = 1", "L = [_A, _B], N = 2"]);
    Ok(())
}

#[test]
fn an_answer_has_the_constraints_on_its_own_variables_alone() -> Result<(), Error> {
    let mut s = Solver::new();
    let [p, q, c]: [Var<Term>; 3] = ["P", "Q", "C"].map(|name| s.named_var(name));
    s.post(apart(p))?;
    s.post(rising(q))?;
    s.post(colour(c))?;
    assert_eq!(texts(s.answers(&[q]))?, ["Q = pair(_A, _B), _A in 0.., _B in 1.., _A < _B"]);
    let answer = s.answers(&[p]).next().expect("an answer")?;
    assert_eq!(
        (answer.resolve(p).to_string(), answer.constraints().len()),
        ("pair(_A, _B)".into(), 1)
    );
    assert_eq!(texts(s.answers(&[c]))?, ["C = green", "C = red"]);
    Ok(())
}

#[test]
fn a_branch_whose_constraints_cannot_be_met_is_no_answer() -> Result<(), Error> {
    let mut s = Solver::new();
    let [free, triple]: [Var<Term>; 2] = ["X", "T"].map(|name| s.named_var(name));
    assert_eq!(texts(s.answers(&[free]))?, ["true"]);
    s.post(three(triple, 2))?;
    assert_eq!(texts(s.answers(&[free]))?, [""; 0]);
    Ok(())
}

#[test]
fn each_branch_of_a_rule_gives_its_store() -> Result<(), Error> {
    let mut s = branches::Solver::new();
    let x: Var<Term> = s.named_var("X");
    s.post(branches::choose(x))?;
    assert_eq!(texts(s.answers(&[x]))?, ["left(X)", "X = f(_A), right(_A, _B)"]);
    let last = s.answers(&[x]).last().expect("an answer")?;
    let [branches::Constraint::Right(made, _)] = last.store() else { panic!("{last}") };
    assert_eq!(made.to_string(), "_A");
    _ = [(); 4].map(|()| s.var::<Term>());
    assert_eq!(s.post(eq(made, 1)), Err(Error::ForeignVariable));
    Ok(())
}
