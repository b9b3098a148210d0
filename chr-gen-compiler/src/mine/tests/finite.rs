//! Finite relations: the size and the strength of their rule sets, and bases of several calls.

use insta::assert_snapshot;

use super::programs::{ADDER, AND, INTERVALS, KLEENE, NEG, XOR, allen};
use super::{attempt, mine};
use crate::rules::Consistency;

fn each_value(variables: &str, relation: &str, values: &[&str]) -> String {
    let of = |var| values.iter().map(move |value| format!("{var} {relation} {value}"));
    variables.split(", ").flat_map(of).collect::<Vec<_>>().join(", ")
}

/// For each way to fix or alias the adder's arguments, the rule that gives all that follows.
fn adder_expectations() -> String {
    let mut states = vec![Vec::new()];
    for _ in 0..5 {
        let longer = |state: &Vec<usize>| {
            let fresh = state.iter().max().map_or(2, |most| (most + 1).max(2));
            (0..=fresh).map(|next| [state, &[next][..]].concat()).collect::<Vec<_>>()
        };
        states = states.iter().flat_map(longer).collect();
    }
    assert_eq!(states.len(), 674);
    let name = |slot: usize| if slot < 2 { slot.to_string() } else { format!("V{slot}") };
    let rule = |state: &Vec<usize>| {
        // Slots 0 and 1 are those constants, and bit `slot` of an assignment is the slot's value.
        let value = |bits: usize, slot: usize| (bits >> slot) & 1;
        let adds_up = |&bits: &usize| {
            let [a, b, c, s, k] = [0, 1, 2, 3, 4].map(|at| value(bits, state[at]));
            a + b + c == s + 2 * k
        };
        let solutions: Vec<_> = (0..32).map(|bits| bits << 2 | 2).filter(adds_up).collect();
        let mut body = vec![if solutions.is_empty() { "false" } else { "true" }.to_owned()];
        for &slot in state.iter().filter(|_| !solutions.is_empty()) {
            let same = (0..slot)
                .find(|&it| solutions.iter().all(|&bits| value(bits, it) == value(bits, slot)));
            body.extend(same.map(|other| format!("{} = {}", name(slot), name(other))));
        }
        let args: Vec<_> = state.iter().copied().map(name).collect();
        format!("adder({}) ==> {}.\n", args.join(", "), body.join(", "))
    };
    format!("expect {{ {} }}", states.iter().map(rule).collect::<String>())
}

#[test]
fn the_full_adder_needs_at_most_28_rules_and_misses_nothing() {
    let aliases = "A = B, A = C, A = S, A = K, B = C, B = S, B = K, C = S, C = K, S = K";
    let values = each_value("A, B, C, S, K", "=", &["0", "1"]);
    for candidates in [format!("{{ {values}, {aliases} }}"), "auto".into()] {
        for simplify in [false, true] {
            let task = format!("base {{ adder(A, B, C, S, K) }}; candidates {candidates}");
            let sections =
                format!("{task}; options {{ simplify = {simplify} }}; {}", adder_expectations());
            assert!(mine(ADDER, &sections).rules.rules.len() <= 28);
        }
    }
}

#[test]
fn equality_rules_are_no_more_than_the_minimal_ones() {
    let (bits, intervals) = (["0", "1"], INTERVALS.map(|(name, _)| name));
    for (clauses, name, variables, values, most) in [
        (AND, "and", "X, Y, Z", &bits[..], 6),
        (KLEENE, "equiv", "X, Y, Z", &["t", "f", "u"], 20),
        (ADDER, "adder", "A, B, C, S, K", &bits, 52),
        (&allen(), "allen", "X, Y, Z", &intervals, 498),
    ] {
        let [lhs, rhs] = ["=", "!="].map(|relation| each_value(variables, relation, values));
        let task =
            format!("base {{ {name}({variables}) }}; candidates {{ lhs: {lhs}; rhs: {rhs} }}");
        let mined = mine(clauses, &task);
        assert!(mined.rules.rules.len() <= most, "{name}: {}", mined.rules.rules.len());
        // Over two values, such rules are all the membership rules there are.
        assert_eq!(
            mined.analysis(name).consistency == Consistency::Arc,
            values.len() == 2,
            "{name}"
        );
    }
}

#[test]
fn small_relations_list_their_membership_rules() {
    assert_snapshot!(mine(&[AND, XOR, NEG].concat(), "").listing());
    assert_snapshot!(mine(KLEENE, "").listing());
}

#[test]
fn listed_membership_rules_pass_the_proof_that_they_are_spared() {
    let table = "t(0, 0, 1). t(0, 2, 3). t(1, 1, 1). t(1, 3, 0). t(2, 0, 2). t(2, 2, 2). t(3, 1, 0). t(3, 3, 3). t(3, 0, 0).";
    for clauses in [ADDER, KLEENE, table] {
        let mined = mine(clauses, "");
        let pred = mined.program.pred_ids().next().unwrap();
        assert!(!mined.rules.tasks[0].closed_form);
        crate::mine::consistency::prove_arc(&mined.program, &mined.rules, pred, u64::MAX).unwrap();
    }
}

#[test]
fn large_relations_stay_in_closed_form() {
    let sections = "base { allen(X, Y, Z) }; options { consistency = arc };
        expect { allen(X, Y, Z) ==> X in {b, m}, Y in {b, m} | Z = b. allen(e, Y, Z) <=> Y = Z. }";
    let mined = mine(&allen(), sections);
    assert!(mined.rules.rules.is_empty() && mined.rules.tasks[0].closed_form);
    assert_eq!(mined.analysis("allen").consistency, Consistency::Arc);
}

#[test]
fn a_small_budget_falls_back_on_the_closed_form() {
    assert!(mine(ADDER, "options { budget = 10, consistency = arc }").rules.tasks[0].closed_form);
}

#[test]
fn consistency_that_is_not_reached_names_a_state() {
    let task = "base { and(X, Y, Z) }; candidates { X = 0, Z = 0 }; options { consistency = arc }";
    assert_snapshot!(attempt(AND, task).messages(), @"error: the rules for `and/3` are not arc consistent: in `and(X, Y, Z), X in {0, 1}, Y in {0, 1}, Z = 1` no solution has `X = 0`, but they leave that value");
}

#[test]
fn a_base_of_two_calls_gives_a_simpagation() {
    let mined =
        mine(&[AND, NEG].concat(), "base { and(X, Y, Z), neg(X, Y) }; candidates { Z = 0, Z = 1 }");
    assert_snapshot!(mined.listing(), @r"
    % and(X, Y, Z), neg(X, Y)
    % Given what posting and(X, Y, Z) imposes: X in {0, 1}, Y in {0, 1}, Z in {0, 1}.
    neg(X, Y) \ and(X, Y, Z) <=> Z = 0.
    ");
    assert!(!mined.analysis("and").table.as_ref().unwrap().drops_solved);
}

#[test]
fn a_base_of_two_calls_leaves_out_what_each_gives_alone() {
    let tasks = "base { and(X, Y, Z), neg(X, Y) }; base { and(X, Y, Z) }; base { neg(X, Y) }";
    assert_eq!(mine(&[AND, NEG].concat(), tasks).rules.tasks[0].rules.len(), 1);
}

#[test]
fn heads_that_coincide_get_a_rule_of_their_own() {
    let sections = "base { below(X, Y), below(Y, X) }; candidates { X = Y, X = 2 };
        expect { below(X, Y), below(Y, X) ==> X = 2. below(X, X) ==> X = 2. }";
    mine("below(0, 1). below(0, 2). below(1, 2). below(2, 2).", sections);
}

#[test]
fn a_constraint_stays_if_another_rule_needs_it() {
    let clauses = "p(0, 2). p(1, 0). p(1, 2). q(2, 1). q(0, 1). q(1, 0).";
    let alone = "base { p(X, Y) }; candidates { X = 0, Y = 2 }";
    mine(clauses, alone).assert_lists("p(X, Y), X = 0 <=> Y = 2, X = 0");
    let both = format!("{alone}; base {{ p(X, Y), q(Y, Z) }}; candidates {{ Z = 1 }}");
    mine(clauses, &both).assert_lists("p(X, Y), X = 0 ==> Y = 2");
}
