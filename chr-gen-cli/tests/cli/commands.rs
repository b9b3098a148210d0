use serde_json::{Value, json};

use crate::chr_gen;

#[test]
fn mine_prints_rules_and_then_a_summary() {
    let mined = chr_gen("mine min.pl", "");
    assert_eq!(mined.status, 0);
    assert!(
        mined.stdout.lines().any(|line| line.starts_with("min(X, Y, Z) <=> X <= Y |")),
        "{}",
        mined.stdout
    );
    assert!(mined.stderr.starts_with("min(X, Y, Z): "), "{}", mined.stderr);
    assert!(
        ["simplification", "goals", "undecided"].iter().all(|word| mined.stderr.contains(word))
    );
    let quiet = chr_gen("mine --quiet -", include_str!("../specs/min.pl"));
    assert_eq!((quiet.stdout, quiet.stderr), (mined.stdout, String::new()));
}

#[test]
fn json_holds_rules_as_the_paper_writes_them() {
    let spec = "include \"min.pl\"; base { min(A, B, C) }; candidates { lhs: A <= B; rhs: C = A };
        options { simplify = false }";
    let report: Value =
        serde_json::from_str(&chr_gen("mine - --format json", spec).stdout).unwrap();
    let task = &report["tasks"][0];
    assert_eq!(
        (&report["version"], &task["base"], &task["undecided"]),
        (&json!(1), &json!(["min(A, B, C)"]), &json!(0))
    );
    assert_eq!(
        task["rules"],
        json!([{"kind": "propagation", "lhs": ["min(A, B, C)", "A <= B"], "rhs": ["C = A"]}])
    );
}

#[test]
fn json_escapes_any_atom() {
    let report = chr_gen("mine - --format json", r#"p('"a\\b"\n', 1). p(c, 2)."#).stdout;
    let report: Value = serde_json::from_str(&report).unwrap();
    let rules = report["tasks"][0]["rules"].as_array().unwrap();
    let mut constraints = rules
        .iter()
        .flat_map(|rule| ["lhs", "rhs"].map(|side| rule[side].as_array().unwrap()))
        .flatten();
    assert!(constraints.any(|constraint| constraint.as_str().unwrap().contains(r#"'"a\\b"\n'"#)));
}

#[test]
fn check_shows_every_error_in_place_and_without_colour() {
    let checked = chr_gen("check -", "min(X, X, X).\np(X) :- mni(X, X, X), !.\n");
    assert_eq!((checked.status, &*checked.stdout), (1, ""));
    assert_eq!(
        checked.stderr,
        "\
error: no predicate `mni/3` in this program; did you mean `min/3`?
 --> <stdin>:2:9
  |
2 | p(X) :- mni(X, X, X), !.
  |         ^^^

error: the cut (`!`) has no place in a logical definition
 --> <stdin>:2:23
  |
2 | p(X) :- mni(X, X, X), !.
  |                       ^
  |
  = help: remove it, and give each clause its own condition

"
    );
}

#[test]
fn check_is_silent_on_a_good_spec_and_passes_one_with_warnings() {
    let good = chr_gen("check gates.chrgen", "");
    assert_eq!((good.status, &*good.stdout, &*good.stderr), (0, "", ""));
    let warned = chr_gen("check -", "first([H|T], H).");
    assert_eq!(warned.status, 0);
    assert!(warned.stderr.starts_with("warning: `T` occurs only once"), "{}", warned.stderr);
}

#[test]
fn expand_prints_the_same_formatted_module_every_time() {
    let spec = "/// Two values.\npub(crate) mod type; program { neg(0, 1). neg(1, 0). }";
    let expanded = chr_gen("expand -", spec);
    assert!(expanded.stdout.contains("/// Two values.\n///"), "{}", expanded.stdout);
    assert!(
        expanded.stdout.contains("\npub(crate) mod r#type {\n")
            && expanded.stdout.contains("\n    pub fn neg(")
    );
    assert_eq!(expanded.stdout, chr_gen("expand -", spec).stdout);
}

#[test]
fn what_swi_prolog_cannot_express_is_an_error() {
    let export = chr_gen(
        "mine - --format swi",
        "rules { constraint p(+int). p(N) <=> self::odd(N) | true. }",
    );
    assert_eq!((export.status, &*export.stdout), (1, ""));
    assert_eq!(
        export.stderr,
        "error: SWI-Prolog cannot express `p(N) <=> self::odd(N) | true.`: it calls Rust\n"
    );
}

#[test]
fn exit_codes_are_conventional() {
    let missing = chr_gen("check absent.pl", "");
    assert!(missing.status == 1 && missing.stderr.starts_with("error: cannot read `absent.pl`"));
    assert_eq!(
        ["", "mine", "mine min.pl --format xml"].map(|line| chr_gen(line, "").status),
        [2; 3]
    );
    assert_eq!(chr_gen("check --language chrgen min.pl", "").status, 1);
    let help = chr_gen("--help", "");
    assert!(help.status == 0 && help.stdout.contains("Examples:"));
    assert_eq!(chr_gen("--version", "").stdout, format!("chr-gen {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_stored_report_has_todays_keys_and_its_rules_are_still_derived() {
    use serde_json::Value;
    fn has_keys_of(today: &Value, stored: &Value) -> bool {
        match (today, stored) {
            (Value::Object(today), Value::Object(stored)) => stored
                .iter()
                .all(|(key, value)| today.get(key).is_some_and(|it| has_keys_of(it, value))),
            (Value::Array(today), Value::Array(stored)) => {
                today.iter().zip(stored).all(|(a, b)| has_keys_of(a, b))
            }
            _ => std::mem::discriminant(today) == std::mem::discriminant(stored),
        }
    }
    let fixture =
        |name| std::fs::read_to_string(format!("../tests/compatibility/v1/{name}")).unwrap();
    let (spec, stored) = (fixture("spec.chrgen"), fixture("report.json").parse::<Value>().unwrap());
    let today: Value = chr_gen("mine - --format json", &spec).stdout.parse().unwrap();
    assert!(today["version"] == stored["version"] && has_keys_of(&today, &stored));

    let list = |value: &Value| value.as_array().unwrap().clone();
    let side = |side: &Value| {
        Vec::from_iter(list(side).iter().map(|it| it.as_str().unwrap().to_owned())).join(", ")
    };
    let rules = list(&stored["tasks"]).into_iter().flat_map(|task| list(&task["rules"]));
    let rules = rules.filter(|rule| rule["kind"] != "splitting");
    let rules: String =
        rules.map(|rule| format!("{} ==> {}.\n", side(&rule["lhs"]), side(&rule["rhs"]))).collect();
    let checked = chr_gen("check -", &format!("{spec}expect {{ {rules} }};"));
    assert!(rules.lines().count() > 5 && checked.stderr.is_empty(), "{}", checked.stderr);
}

#[test]
fn json_sets_mirrored_rules_apart_and_says_why_a_rule_is_not_run() {
    let spec = "and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1).";
    let report: Value = chr_gen("mine - --format json", spec).stdout.parse().unwrap();
    let task = &report["tasks"][0];
    let count = |key: &str| task[key].as_array().unwrap().len();
    assert_eq!((count("rules"), count("mirrored")), (5, 2));
    let idle = &task["rules"][task["not_run"][0].as_u64().unwrap() as usize];
    assert_eq!(idle["rhs"], json!(["and(Y, X, Z)"]));
    assert_eq!(task["not_run_because"], json!(["it would only add a mirror image"]));
}
