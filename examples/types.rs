//! Type inference for a small language. The typing rules are clauses, and the type classes are
//! hand-written rules. Run backwards, the same clauses list the terms of a type.
//!
//! ```text
//! cargo run --example types
//! ```

use chr_gen::prelude::*;

chr_solver! {
    mod typing;
    program {
        /// In a context, a term has a type if the types in the list `Needs` are of their classes.
        /// `Rest` is the end of that list.
        of(Context, var(Index), Type, Rest, Rest) :- lookup(Context, Index, Type).
        of(Context, lam(Body), arrow(A, B), Needs, Rest) :- of([A|Context], Body, B, Needs, Rest).
        of(Context, app(F, X), B, Needs, Rest) :-
            of(Context, F, arrow(A, B), Needs, Later), of(Context, X, A, Later, Rest).
        of(_, builtin(Name), Type, Needs, Rest) :- builtin(Name, Type, Needs, Rest).

        builtin(zero, int, Rest, Rest).
        builtin(single, arrow(A, list(A)), Rest, Rest).
        builtin(equal, arrow(A, arrow(A, bool)), [eq(A)|Rest], Rest).
        builtin(less, arrow(A, arrow(A, bool)), [ord(A)|Rest], Rest).

        /// A variable is the number of `lam`s between it and its own.
        lookup([Type|_], 0, Type).
        lookup([_|Context], Index, Type) :- Index > 0, lookup(Context, Index - 1, Type).

        /// A term with no builtin has so many nodes.
        size(var(_), 1).
        size(lam(Body), N) :- N > 1, size(Body, N - 1).
        size(app(F, X), N) :- A > 0, B > 0, N = A + B + 1, size(F, A), size(X, B).
    };
    rules {
        constraint needs(?), has_eq(?), has_ord(?).
        needs([]) <=> true.
        needs([eq(T)|Rest]) <=> has_eq(T), needs(Rest).
        needs([ord(T)|Rest]) <=> has_ord(T), needs(Rest).

        // A class is needed once, and `Ord` has `Eq` as its superclass.
        has_eq(T) / has_eq(T) <=> true.
        has_ord(T) / has_ord(T) <=> true.
        has_ord(T) / has_eq(T) <=> true.

        // The instances.
        has_eq(list(T)) <=> has_eq(T).
        has_ord(list(T)) <=> has_ord(T).
        has_eq(T) <=> atom(T) | true.
        has_ord(int) <=> true.
        has_eq(T) <=> nonvar(T) | false.
        has_ord(T) <=> nonvar(T) | false.
    };
}

fn var(index: i64) -> Term {
    Term::compound("var", [index])
}

fn lam(body: Term) -> Term {
    Term::compound("lam", [body])
}

fn app<const N: usize>(function: Term, args: [Term; N]) -> Term {
    args.into_iter().fold(function, |function, arg| Term::compound("app", [function, arg]))
}

fn builtin(name: &str) -> Term {
    Term::compound("builtin", [Term::atom(name)])
}

fn arrow(from: &Term, to: &Term) -> Term {
    Term::compound("arrow", [from, to])
}

/// The most general type of a closed term, with the classes that it needs.
fn infer(term: &Term) -> Result<String, Error> {
    let mut s = typing::Solver::new();
    let (its_type, needs) = (s.named_var::<Term>("Type"), s.var::<Term>());
    s.post(typing::of(Term::nil(), term, its_type, needs, Term::nil()))?;
    s.post(typing::needs(needs))?;
    s.answers(&[its_type]).next().ok_or(Error::Inconsistent)?.map(|answer| answer.to_string())
}

/// The closed terms of a type that have so many nodes and no builtin.
fn inhabitants(its_type: &Term, size: i64) -> Result<Vec<String>, Error> {
    let mut s = typing::Solver::new();
    let term: Var<Term> = s.var();
    s.post(typing::size(term, size))?;
    s.post(typing::of(Term::nil(), term, its_type, Term::nil(), Term::nil()))?;
    s.solutions(&[term]).map(|found| found.map(|it| it.value(term).to_string())).collect()
}

fn main() -> Result<(), Error> {
    let wrapped = |index| app(builtin("single"), [var(index)]);
    let terms = [
        lam(var(0)),
        lam(lam(lam(app(var(2), [var(0), app(var(1), [var(0)])])))),
        lam(lam(app(builtin("equal"), [wrapped(1), wrapped(0)]))),
        lam(app(var(0), [var(0)])),
        app(builtin("less"), [lam(var(0))]),
    ];
    for term in &terms {
        match infer(term) {
            Ok(answer) => println!("{term}\n    {answer}"),
            Err(Error::Inconsistent) => println!("{term}\n    has no type"),
            Err(error) => return Err(error),
        }
    }
    let same = arrow(&Term::atom("a"), &Term::atom("a"));
    println!("The terms of type (a -> a) -> a -> a with 5 nodes:");
    inhabitants(&arrow(&same, &same), 5)?.iter().for_each(|term| println!("    {term}"));
    Ok(())
}

#[test]
fn infers_types_and_their_classes() -> Result<(), Error> {
    assert_eq!(infer(&lam(var(0)))?, "Type = arrow(_A, _A)");
    let lists = [0, 0].map(|index| app(builtin("single"), [var(index)]));
    assert_eq!(infer(&lam(app(builtin("less"), lists)))?, "Type = arrow(_A, bool), has_ord(_A)");
    assert_eq!(infer(&lam(app(var(0), [var(0)]))), Err(Error::Inconsistent));
    assert_eq!(infer(&app(builtin("equal"), [lam(var(0))])), Err(Error::Inconsistent));
    main()
}

#[test]
fn lists_the_terms_of_a_type() -> Result<(), Error> {
    let a = Term::atom("a");
    let mut either = inhabitants(&arrow(&a, &arrow(&a, &a)), 3)?;
    either.sort();
    assert_eq!(either, ["lam(lam(var(0)))", "lam(lam(var(1)))"]);
    Ok(())
}
