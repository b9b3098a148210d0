//! What is proved of predicates that walk along lists.

use insta::assert_snapshot;

use super::{attempt, mine};
use crate::rules::Reach;

const TOTAL: &str = "p([], 0). p([X|T], X + S) :- p(T, S).";

#[test]
fn each_kind_of_walk_gets_its_claim() {
    let cases = [
        ("p([X|_], X). p([_|T], X) :- p(T, X).", Some(Reach::Arc)),
        (
            "p([], 0). p([0|T], S) :- p(T, S). p([1|T], 0) :- p(T, 1). p([2|T], 1) :- p(T, 0).",
            Some(Reach::Arc),
        ),
        ("p([_, _], _). p([A, B, C|T], D) :- A + D != C, p([B, C|T], D).", Some(Reach::ArcWhenFew)),
        (TOTAL, Some(Reach::SumBounds)),
        ("p([X|T], T). p([Y|T], [Y|U]) :- p(T, U), Y != X, X = 1.", Some(Reach::Steps)),
        ("p(leaf, 0). p(node(L, R), A + B + 1) :- p(L, A), p(R, B).", None),
    ];
    for (clauses, reach) in cases {
        assert_eq!(attempt(clauses, "").analysis("p").reach, reach, "{clauses}");
    }
}

#[test]
fn arc_consistency_can_be_demanded() {
    mine("p([X|_], X). p([_|T], X) :- p(T, X).", "options { consistency = arc }");
    assert_snapshot!(attempt(TOTAL, "options { consistency = arc }").messages(), @"error: arc consistency cannot be proved of `p/2`: on a closed list it becomes one linear constraint, which narrows bounds");
}

#[test]
fn an_expectation_may_rest_on_the_steps() {
    mine(
        "",
        "use { member, max_list }; expect {
        member(X, [7]) ==> X = 7.
        max_list([A, B|T], M) ==> A <= M, B <= M.
    }",
    );
}
