//! The text of `RULES` is true as it is read, and leaves out no rule that runs.
//!
//! The reader here knows only the text. It assumes no sort or domain that the text does not state.

use std::rc::Rc;

use chr_gen_compiler::program::Origin;
use chr_gen_compiler::source::Dialect;
use chr_gen_compiler::{plan, print};

use crate::claims::{Claim, Mined};
use crate::model::{Evaluator, Goal, Relation, Set, Spec, Sum, Term};
use crate::validity::{Tally, try_to_refute};
use crate::{for_each_seed, seeds};

/// Reads one line.
struct Reader<'a> {
    rest: &'a str,
    variables: Vec<&'a str>,
}

impl<'a> Reader<'a> {
    fn new(line: &'a str) -> Self {
        Reader { rest: line, variables: Vec::new() }
    }

    fn takes(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).inspect(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, text: &str) {
        assert!(self.takes(text), "expected `{text}` at `{}`", self.rest);
    }

    fn separated<T>(&mut self, between: &str, item: fn(&mut Self) -> T) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.takes(between) {
            items.push(item(self));
        }
        items
    }

    fn term(&mut self) -> Term {
        if self.takes("[]") {
            return Term::atom("[]");
        } else if self.takes("[") {
            let items = self.separated(", ", Self::term);
            let tail = if self.takes("|") { self.term() } else { Term::atom("[]") };
            self.expect("]");
            return items.into_iter().rfold(tail, |tail, head| Term::cons(head, tail));
        }
        let end = self.rest.find(|c: char| !c.is_alphanumeric() && !"_-".contains(c));
        let word;
        (word, self.rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        if let Ok(int) = word.parse() {
            Term::Int(int)
        } else if word.starts_with(|c: char| c.is_uppercase() || c == '_') {
            let known = self.variables.iter().position(|&it| it == word && it != "_");
            self.variables.extend(known.is_none().then_some(word));
            Term::Var(known.unwrap_or(self.variables.len() - 1))
        } else if self.takes("(") {
            let args = self.separated(", ", Self::term);
            self.expect(")");
            Term::node(word, args)
        } else {
            assert!(word.starts_with(char::is_lowercase), "expected a term at `{}`", self.rest);
            Term::atom(word)
        }
    }

    fn sum(&mut self) -> Sum {
        let is_number = self.rest.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
        let (mut sum, mut sign) = (Vec::new(), if !is_number && self.takes("-") { -1 } else { 1 });
        loop {
            sum.push(match self.term() {
                Term::Int(factor) if self.takes(" * ") => (sign * factor as i64, self.term()),
                term => (sign, term),
            });
            sign = match () {
                () if self.takes(" + ") => 1,
                () if self.takes(" - ") => -1,
                () => return sum,
            };
        }
    }

    fn set(&mut self) -> Rc<Set> {
        let member =
            |reader: &mut Self| (reader.term(), reader.takes("..=").then(|| reader.term()));
        let has_braces = self.takes("{");
        let members = if has_braces { self.separated(", ", member) } else { vec![member(self)] };
        self.expect(if has_braces { "}" } else { "" });
        let mut set = Set::default();
        for member in members {
            match member {
                (Term::Int(low), Some(Term::Int(high))) => set.ranges.push((low, high)),
                (Term::Int(int), _) => set.ranges.push((int, int)),
                (other, _) => set.others.push(other),
            }
        }
        Rc::new(set)
    }

    fn goal(&mut self) -> Goal {
        if self.takes("(") {
            let branches = self.separated(" ; ", Self::goals);
            self.expect(")");
            return Goal::Or(branches);
        }
        if self.takes("fails(") {
            let goal = self.goal();
            self.expect(")");
            return Goal::Not(goal.into());
        }
        if self.takes("not ") {
            return Goal::Not(Rc::new(match self.goal() {
                Goal::Eq(term, Term::Node(name, args)) => Goal::Functor(term, name, args.len()),
                goal => goal,
            }));
        }
        let left = self.sum();
        let relations = [
            (" = ", Relation::Eq),
            (" == ", Relation::Eq),
            (" != ", Relation::Ne),
            (" <= ", Relation::Le),
            (" < ", Relation::Lt),
            (" >= ", Relation::Ge),
            (" > ", Relation::Gt),
        ];
        if let Some((_, relation)) = relations.into_iter().find(|(text, _)| self.takes(text)) {
            let right = self.sum();
            return match (&left[..], relation, &right[..]) {
                ([(1, a)], Relation::Eq, [(1, b)]) => Goal::Eq(a.clone(), b.clone()),
                ([(1, a)], Relation::Ne, [(1, b)]) => Goal::Ne(a.clone(), b.clone()),
                _ => Goal::Compare(left, relation, right),
            };
        }
        match left[0].1.clone() {
            term if self.takes(" in ") => Goal::In(term, self.set()),
            term if self.takes(" not in ") => Goal::NotIn(term, self.set()),
            Term::Node(name, args) => match &*name {
                // Every value that the evaluator tries is ground.
                "true" | "ground" | "var" => Goal::Or(vec![Vec::new()]),
                "false" => Goal::FALSE,
                "tail" => Goal::Tail(args[0].clone(), args[1].clone()),
                "integer" => Goal::Integer(args[0].clone()),
                _ => Goal::Call(name[1..].parse().expect("a predicate"), args.to_vec()),
            },
            other => panic!("`{other}` is no goal"),
        }
    }

    fn goals(&mut self) -> Vec<Goal> {
        self.separated(", ", Self::goal)
    }
}

/// A call on the first variables, and what a listing says that posting it imposes.
struct Given(Goal, Vec<Goal>);

impl Given {
    fn read(line: &str) -> Option<Given> {
        let mut reader = Reader::new(line.strip_prefix("% Given what posting ")?);
        let call = reader.goal();
        reader.expect(" imposes: ");
        Some(Given(call, reader.goals()))
    }

    fn of(&self, head: &Goal) -> Vec<Goal> {
        let is_alike = std::mem::discriminant(&self.0) == std::mem::discriminant(head);
        match (self.0.positive(), head.positive()) {
            (Goal::Call(own, _), Goal::Call(pred, args)) if own == pred && is_alike => {
                self.1.iter().map(|goal| goal.map(&|at| args[at].clone())).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// What a rule says from left to right and, if it removes heads, from right to left.
fn read_rule(line: &str, givens: &[Given]) -> Vec<Claim> {
    let mut reader = Reader::new(line);
    let (mut kept, mut removed) = (reader.goals(), Vec::new());
    if reader.takes(" <=> ") {
        std::mem::swap(&mut kept, &mut removed);
    } else if reader.takes(" \\ ") {
        removed = reader.goals();
        reader.expect(" <=> ");
    } else {
        reader.expect(" ==> ");
    }
    let mut body = reader.goals();
    if reader.takes(" | ") {
        kept.extend(std::mem::replace(&mut body, reader.goals()));
    }
    reader.expect(".");
    let mut claims = vec![Claim::new(line.into(), [&removed[..], &kept].concat(), body.clone())];
    if !removed.is_empty() {
        let imposed = removed.iter().flat_map(|head| givens.iter().flat_map(|it| it.of(head)));
        let given: Vec<_> = kept.into_iter().chain(body).chain(imposed).collect();
        let shared = Goal::variables(&[&removed[..], &given].concat());
        let source = format!("{line} from right to left");
        claims.push(Claim { source, shared, given, then: removed });
    }
    claims
}

/// The listing's main part, and the minor rules after it.
fn parts(listing: &str) -> (&str, String) {
    let (main, minor) = listing.split_once("% Minor rules").unwrap_or((listing, ""));
    (main, minor.lines().skip(1).map(|line| line[4..].to_owned() + "\n").collect())
}

fn read(listing: &str) -> Vec<Claim> {
    // The oracle has no meaning for a name that the compiler made for a disjunction or a complement.
    let is_known = |line: &&str| !line.contains('\'') && !line.contains("non_");
    let givens = |text: &str| Vec::from_iter(text.lines().filter(is_known).filter_map(Given::read));
    let (main, minor) = parts(listing);
    let imposed = |Given(call, then)| Claim::new(format!("posting {call}"), vec![call], then);
    let mut claims = Vec::from_iter(givens(main).into_iter().map(imposed));
    let blocks = main.split("\n\n").map(|block| (block, givens(block)));
    for (block, givens) in blocks.chain([(&*minor, givens(main))]) {
        let rules = block.lines().filter(is_known).filter(|line| !line.starts_with('%'));
        claims.extend(rules.flat_map(|line| read_rule(line, &givens)));
    }
    claims
}

/// The lines that are rules and are not marked as idle are just those that the generated code has,
/// but for the mirror images that a note stands for.
fn assert_lists_what_runs(listing: &str, mined: &Mined) {
    assert!(!listing.contains("% not run\n"), "a reason is missing in\n{listing}");
    let (main, minor) = parts(listing);
    let lines = main.lines().chain(minor.lines()).filter(|line| !line.contains("% not run: "));
    let lines = lines.filter_map(|line| line.split('%').next()).map(str::trim);
    let mut listed: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
    let mut run = plan::plan(&mined.program, &mined.rules).texts;
    run.retain(|text| !text.starts_with("the table of "));
    let images = mined.rules.tasks.iter().flat_map(|task| &task.rules);
    let images = images.filter(|it| it.is_mirrored && it.chr.origin == Origin::Paired);
    let images = Vec::from_iter(images.map(|it| print::chr(&mined.program, &it.chr)));
    assert_eq!(images.is_empty(), !listing.contains("mirror images run too"));
    listed.extend(images.iter().map(String::as_str));
    listed.sort_unstable();
    run.sort_unstable();
    assert_eq!(listed, run);
}

/// A random spec and its listing, unless the spec is refused.
fn listed(seed: u64) -> Option<(Spec, Mined, String)> {
    let mut spec = Spec::random(seed);
    // A rule that leans on an unstated sort or domain is false only of values outside them.
    spec.universe.extend([Term::Int(77), Term::atom("stranger")]);
    let mined = Mined::new(&spec.to_string(), Dialect::Spec)?;
    let listing = print::listing(&mined.program, &mined.rules);
    Some((spec, mined, listing))
}

fn judge(listing: &str, spec: &Spec, tally: &mut Tally) {
    let evaluator = Evaluator::new(spec);
    read(listing).iter().for_each(|claim| try_to_refute(claim, spec, &evaluator, tally));
}

#[test]
fn listings_are_true_as_read_and_hold_just_the_rules_that_run() {
    let mut tally = Tally::default();
    for_each_seed(
        seeds(60),
        |seed| Spec::random(seed).to_string(),
        |seed| {
            let Some((spec, mined, listing)) = listed(seed) else { return };
            assert_lists_what_runs(&listing, &mined);
            judge(&listing, &spec, &mut tally);
        },
    );
    assert!(tally.unknown * 20 <= tally.confirmed, "the evaluator decides too little: {tally:?}");
}

#[test]
#[should_panic(expected = "from right to left")]
fn a_listing_without_its_domains_is_refuted() {
    for (spec, _, listing) in (0..100).filter_map(listed) {
        judge(&listing.replace("% Given", "% Hidden"), &spec, &mut Tally::default());
    }
}
