//! The solver against brute force, on seeded random constraints.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::logic::{Primitive, Relation, Set, Shape, Sum, Term, VarId};

const RELATIONS: [Relation; 6] =
    [Relation::Eq, Relation::Ne, Relation::Le, Relation::Lt, Relation::Ge, Relation::Gt];

fn var(index: u32) -> Term {
    Term::Var(VarId(index))
}

fn atom(name: &str) -> Term {
    Term::Atom(name.into())
}

fn pair(left: Term, right: Term) -> Term {
    Term::Compound("f".into(), [left, right].into())
}

fn form(coefficients: &[i128], constant: i128) -> Form {
    let terms = (0..).map(VarId).zip(coefficients.iter().copied());
    Form { terms: terms.filter(|(_, k)| *k != 0).collect(), constant }
}

fn triples<T: Clone>(values: &[T]) -> Vec<[T; 3]> {
    let (count, at) = (values.len(), |number: usize| values[number % values.len()].clone());
    (0..count.pow(3)).map(|it| [at(it), at(it / count), at(it / count / count)]).collect()
}

fn universe() -> Vec<Term> {
    let pairs = [pair(atom("a"), atom("a")), pair(Term::Int(0), atom("a"))];
    (-1..=2).map(Term::Int).chain([atom("a")]).chain(pairs).collect()
}

fn any_primitive() -> impl Strategy<Value = Primitive> {
    let variable = || (0..3u32).prop_map(var);
    let leaf =
        || prop_oneof![4 => variable(), 1 => Just(atom("a")), 1 => (0..2i64).prop_map(Term::Int)];
    let term = || prop_oneof![3 => leaf(), 1 => (leaf(), leaf()).prop_map(|(a, b)| pair(a, b))];
    let set = || prop::sample::subsequence(universe(), 1..5).prop_map(Set::from_iter);
    let sum = prop::collection::vec((-3..=3i64, variable()), 1..=3).prop_map(Sum);
    let comparison = (sum, prop::sample::select(&RELATIONS[..]), -2..=2i64);
    prop_oneof![
        1 => (term(), term()).prop_map(|(a, b)| Primitive::Eq(a, b)),
        2 => (term(), term()).prop_map(|(a, b)| Primitive::Ne(a, b)),
        1 => (term(), set()).prop_map(|(term, set)| Primitive::In(term, set)),
        1 => (term(), set()).prop_map(|(term, set)| Primitive::NotIn(term, set)),
        3 => comparison.prop_map(|(sum, it, c)| Primitive::Compare(sum, it, Term::Int(c).into())),
    ]
}

fn any_conjunction(most: usize) -> impl Strategy<Value = Vec<Primitive>> {
    prop::collection::vec(any_primitive(), 0..=most)
}

fn store(primitives: &[Primitive]) -> Option<Store> {
    let mut store = Store::new(3);
    primitives.iter().all(|primitive| store.post(primitive)).then_some(store)
}

/// The judge. It reads the fields of a primitive, and calls nothing that the solver does.
fn is_true(primitive: &Primitive, values: &[Term]) -> bool {
    let is_member = |term: &Term, set: &Set| match instance(term, values) {
        Term::Int(int) => set.ranges().iter().any(|&(low, high)| low <= int && int <= high),
        other => set.others().contains(&other),
    };
    let total = |sum: &Sum| -> Option<i128> {
        let product = |(factor, term): &(i64, Term)| match instance(term, values) {
            Term::Int(int) => Some(i128::from(*factor) * i128::from(int)),
            _ => None,
        };
        sum.0.iter().map(product).sum()
    };
    match primitive {
        Primitive::Eq(a, b) => instance(a, values) == instance(b, values),
        Primitive::Ne(a, b) => instance(a, values) != instance(b, values),
        Primitive::In(term, set) => is_member(term, set),
        Primitive::NotIn(term, set) => !is_member(term, set),
        Primitive::Integer(term) => matches!(instance(term, values), Term::Int(_)),
        Primitive::Unlike(term, shape) => {
            Shape::of(&instance(term, values)).as_ref() != Some(shape)
        }
        Primitive::Compare(a, relation, b) => {
            total(a).zip(total(b)).is_some_and(|(a, b)| match relation {
                Relation::Eq => a == b,
                Relation::Ne => a != b,
                Relation::Le => a <= b,
                Relation::Lt => a < b,
                Relation::Ge => a >= b,
                Relation::Gt => a > b,
            })
        }
    }
}

fn instance(term: &Term, values: &[Term]) -> Term {
    match term {
        Term::Var(VarId(index)) => values[*index as usize].clone(),
        Term::Compound(name, args) => {
            Term::Compound(name.clone(), args.iter().map(|arg| instance(arg, values)).collect())
        }
        Term::Int(_) | Term::Atom(_) => term.clone(),
    }
}

fn all_hold(primitives: &[Primitive], values: &[Term]) -> bool {
    primitives.iter().all(|primitive| is_true(primitive, values))
}

/// A solution of the store in which its first variables have these values.
fn extension(store: &Store, values: &[Term]) -> Outcome<Vec<Term>> {
    let mut store = store.clone();
    let variables = Term::variables(3);
    if store.equate(&variables, values) { store.model(&variables) } else { Outcome::Refuted }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn integer_systems_are_decided(
        rows in prop::collection::vec(([-7..=7i128, -7..=7, -7..=7], -9..=9i128, 0..5), 1..=4),
    ) {
        let row = |(ks, c, kind): &([i128; 3], i128, i32)| {
            form(ks, *c).is(if *kind == 0 { Sign::Zero } else { Sign::NonPositive })
        };
        let system = System(rows.iter().map(row).collect());
        let fits = |point: &[i128]| rows.iter().all(|(ks, c, kind)| {
            let value = c + ks.iter().zip(point).map(|(k, x)| k * x).sum::<i128>();
            if *kind == 0 { value == 0 } else { value <= 0 }
        });
        let mut solutions = triples(&Vec::from_iter(-4..=4));
        solutions.retain(|point| fits(point));
        match system.solve(3) {
            Outcome::Found(point) => prop_assert!(fits(&point)),
            outcome => prop_assert!(solutions.is_empty(), "{outcome:?}"),
        }
        let bounds = system.bounds(&form(&[1, -2], 0));
        for [x, y, _] in solutions {
            let (low, high) = bounds.unwrap();
            prop_assert!(low.is_none_or(|it| it <= x - 2 * y) && high.is_none_or(|it| x - 2 * y <= it));
        }
    }

    #[test]
    fn ground_primitives_are_evaluated(primitive in any_primitive()) {
        for values in triples(&universe()) {
            prop_assert_eq!(holds(&primitive, &values), Some(is_true(&primitive, &values)));
        }
    }

    #[test]
    fn models_are_solutions_and_contradictions_are_real(primitives in any_conjunction(5)) {
        match store(&primitives).map_or(Outcome::Refuted, |it| it.model(&Term::variables(3))) {
            Outcome::Found(values) => prop_assert!(all_hold(&primitives, &values)),
            _ => prop_assert!(!triples(&universe()).iter().any(|it| all_hold(&primitives, it))),
        }
    }

    #[test]
    fn a_projection_has_just_the_tuples_that_extend(primitives in any_conjunction(4)) {
        let Some(whole) = store(&primitives).filter(Store::may_hold) else { return Ok(()) };
        let mut projected = Store::new(3);
        prop_assert!(projected.assume(&[var(0), var(1)], &whole.project(&[var(0), var(1)])).is_some());
        for [x, y, _] in &triples(&universe())[..universe().len().pow(2)] {
            let [a, b] = [&whole, &projected].map(|it| extension(it, &[x.clone(), y.clone()]));
            prop_assert_eq!(a == Outcome::Refuted, b == Outcome::Refuted);
            if let Outcome::Found(values) = a {
                prop_assert!(all_hold(&primitives, &values));
            }
            let extends = |z| all_hold(&primitives, &[x.clone(), y.clone(), z]);
            prop_assert!(b != Outcome::Refuted || !universe().into_iter().any(extends));
        }
    }

    #[test]
    fn subtraction_leaves_what_the_projection_lacks(
        given in any_conjunction(2),
        taken in any_conjunction(3),
    ) {
        let (Some(from), Some(other)) = (store(&given), store(&taken)) else { return Ok(()) };
        let terms = [var(0), var(1)];
        let parts = from.subtract(&terms, &other.project(&terms));
        let is_entailed = from.entails(&terms, &other.project(&terms));
        for values in triples(&universe()).iter().filter(|it| all_hold(&given, *it)) {
            let mut outcomes = parts.iter().map(|part| extension(part, values));
            match extension(&other, &values[..2]) {
                Outcome::Refuted => prop_assert!(!is_entailed && outcomes.any(|it| it != Outcome::Refuted)),
                _ => prop_assert!(!outcomes.any(|it| matches!(it, Outcome::Found(_)))),
            }
        }
    }
}

#[test]
fn a_disequation_is_reduced_before_it_is_projected() {
    let store = store(&[Primitive::Ne(pair(var(2), var(0)), pair(var(2), var(1)))]).unwrap();
    assert_eq!(store.project(&[var(0), var(1)]).literals, [Literal::Ne(var(1), var(0))]);
}

#[test]
fn trees_are_finite() {
    assert!(store(&[Primitive::Eq(var(0), pair(var(1), var(0)))]).is_none());
}

#[test]
fn an_even_number_is_negated_by_its_remainder() {
    let twice = Primitive::Compare(var(0).into(), Relation::Eq, Sum(vec![(2, var(1))]));
    let even = store(&[twice]).unwrap().project(&[var(0)]);
    let rest = store(&[Primitive::Integer(var(0))]).unwrap().subtract(&[var(0)], &even);
    let is_left = |value| {
        rest.iter().any(|it| matches!(extension(it, &[Term::Int(value)]), Outcome::Found(_)))
    };
    assert_eq!([-3, -2, 0, 5].map(is_left), [true, false, false, true]);
}

#[test]
fn overflow_is_neither_a_contradiction_nor_a_model() {
    let huge = Sum(vec![(i64::MAX, var(0)), (1, var(1))]);
    let primitives = [
        Primitive::Compare(huge, Relation::Le, var(2).into()),
        Primitive::Eq(var(0), Term::Int(i64::MAX)),
    ];
    assert_eq!(store(&primitives).unwrap().model(&[var(2)]), Outcome::Unknown);
}

#[test]
fn a_tree_too_large_to_walk_makes_the_projection_inexact() {
    let mut store = Store::new(64);
    assert!((1..64).all(|at| store.post(&Primitive::Eq(var(at - 1), pair(var(at), var(at))))));
    assert!(!store.project(&[var(0)]).exact);
}

#[test]
fn the_convex_hull_has_faces_of_neither_part() {
    let point = |x, y| System(vec![form(&[1], x).is(Sign::Zero), form(&[0, 1], y).is(Sign::Zero)]);
    let edge = convex_hull(&point(-2, 0), &point(0, -3), 2).unwrap();
    let triangle = convex_hull(&edge, &point(0, 0), 2).unwrap();
    assert!(triangle.0.contains(&form(&[3, 2], -6).is(Sign::NonPositive)), "{triangle:?}");
}
