//! Rules as the runtime runs them: heads, tests, goals and arithmetic.

use super::{Printer, atom, join, symbol, type_test};
use crate::logic::{Primitive, Relation, Term};
use crate::program::{Binary, Chr, Cut, Expr, Goal, Head, Program, Role, RustCall, Test, Unary};

/// The rule on one line, with its full stop.
pub fn chr(program: &Program, rule: &Chr) -> String {
    let printer = Printer::new(program, &rule.variables);
    let heads = |role| {
        join(rule.heads.iter().filter(|head| head.role == role), ", ", |head| printer.head(head))
    };
    let heads = match (heads(Role::Kept), heads(Role::Removed)) {
        (kept, removed) if removed.is_empty() => format!("{kept} ==>"),
        (kept, removed) if kept.is_empty() => format!("{removed} <=>"),
        (kept, removed) => format!("{kept} \\ {removed} <=>"),
    };
    let name = rule.name.as_ref().map_or_else(String::new, |name| format!("{} @ ", atom(name)));
    let guard = join(rule.guard.iter().filter_map(|test| printer.test(test)), ", ", |test| test);
    let bar = if guard.is_empty() { "" } else { " | " };
    format!("{name}{heads} {guard}{bar}{}.", printer.goals(&rule.body))
}

impl Printer<'_> {
    fn head(&self, head: &Head) -> String {
        self.call(&head.call) + if head.passive { " # passive" } else { "" }
    }

    /// `None` for a test that has no spelling.
    fn test(&self, test: &Test) -> Option<String> {
        Some(match test {
            Test::Entailed(Primitive::Eq(Term::Int(0), Term::Int(1))) => "false".into(),
            Test::Entailed(Primitive::Eq(left, right)) => {
                format!("{} == {}", self.term(left), self.term(right))
            }
            Test::Entailed(primitive) => self.primitive(primitive),
            Test::EntailedOfSums(sums, primitive) => {
                let mut names = self.variables.to_vec();
                sums.iter().for_each(|(var, sum)| names[var.index()] = self.sum(sum).into());
                Printer::new(self.program, &names).test(&Test::Entailed(primitive.clone()))?
            }
            Test::Compare(left, relation, right) => {
                let symbol = match relation {
                    Relation::Eq => "=:=",
                    Relation::Ne => "=\\=",
                    order => symbol(*order),
                };
                format!("{} {symbol} {}", self.expr(left, 0), self.expr(right, 0))
            }
            Test::Distinct(left, right) => format!("{} \\== {}", self.term(left), self.term(right)),
            Test::Type(kind, term) => format!("{}({})", type_test(*kind), self.term(term)),
            Test::Let(var, expr) => format!("{} is {}", self.variable(*var), self.expr(expr, 0)),
            Test::Rust(call) => self.rust(call),
            Test::Holds(call) | Test::Follows(call) => self.call(call),
            Test::Denied(call) => format!("fails({})", self.call(call)),
            Test::Tail(part, whole) => format!("tail({}, {})", self.term(part), self.term(whole)),
            Test::Given(term) => format!("var({})", self.term(term)),
            Test::Order(left, relation, right) => {
                let symbol = if *relation == Relation::Le { "=<" } else { symbol(*relation) };
                format!("{} @{symbol} {}", self.term(left), self.term(right))
            }
            Test::Match(term, pattern, _) => {
                format!("{} = {}", self.term(term), self.term(pattern))
            }
            Test::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|tests| self.tests(tests));
                format!("({condition} -> {then} ; {otherwise})")
            }
            Test::Decided(tests) => return self.test(&tests[0]),
            Test::Run(goals) => self.goals(goals),
            Test::Descends(..) => return None,
        })
    }

    fn tests(&self, tests: &[Test]) -> String {
        let text = join(tests.iter().filter_map(|test| self.test(test)), ", ", |test| test);
        if text.is_empty() { "true".into() } else { text }
    }

    fn goals(&self, goals: &[Goal]) -> String {
        let text = join(goals.iter().filter_map(|goal| self.goal(goal)), ", ", |goal| goal);
        if text.is_empty() { "true".into() } else { text }
    }

    fn goal(&self, goal: &Goal) -> Option<String> {
        Some(match goal {
            Goal::Post(primitive) => self.primitive(primitive),
            Goal::Call(call) | Goal::Solve(call) => self.call(call),
            Goal::Is(term, expr) => format!("{} is {}", self.term(term), self.expr(expr, 0)),
            Goal::Check(test) => return self.test(test),
            Goal::Rust(None, call) => self.rust(call),
            Goal::Rust(Some(term), call) => format!("{} = {}", self.term(term), self.rust(call)),
            Goal::Or(branches) | Goal::Choice(_, branches) => match goal.conditional() {
                Some((cut, parts)) => {
                    let [condition, then, otherwise] = parts.map(|goals| self.goals(goals));
                    let arrow = if cut == Cut::Soft { "*->" } else { "->" };
                    format!("({condition} {arrow} {then} ; {otherwise})")
                }
                None => format!("({})", join(branches, " ; ", |goals| self.goals(goals))),
            },
            Goal::If(tests, [then, otherwise]) => {
                format!(
                    "({} -> {} ; {})",
                    self.tests(tests),
                    self.goals(then),
                    self.goals(otherwise)
                )
            }
            Goal::Cut(..) => "!".into(),
            Goal::Head(args) => join(args, ", ", |(var, term)| {
                format!("{} = {}", self.variable(*var), self.term(term))
            }),
            Goal::Builtin(builtin, args) => self.application(&atom(builtin.indicator().0), args),
            Goal::Fail => "false".into(),
        })
    }

    /// Brackets the expression if its operator binds less tightly than `context`.
    pub(crate) fn expr(&self, expr: &Expr, context: u8) -> String {
        match expr {
            Expr::Int(value) => value.to_string(),
            Expr::Var(var) => self.variable(*var),
            Expr::Rust(call) => self.rust(call),
            Expr::Unary(Unary::Abs, operand) => format!("abs({})", self.expr(operand, 0)),
            Expr::Unary(Unary::Sign, operand) => format!("sign({})", self.expr(operand, 0)),
            Expr::Unary(Unary::Negate, operand) => match **operand {
                Expr::Var(var) => format!("-{}", self.variable(var)),
                _ => format!("-({})", self.expr(operand, 0)),
            },
            Expr::Binary(operator, left, right) => match binary(*operator) {
                (name, None) => format!("{name}({}, {})", self.expr(left, 0), self.expr(right, 0)),
                (name, Some(level)) => {
                    let (left, right) = (self.expr(left, level), self.expr(right, level + 1));
                    let text = format!("{left} {name} {right}");
                    if level < context { format!("({text})") } else { text }
                }
            },
        }
    }

    fn rust(&self, call: &RustCall) -> String {
        self.application(&call.path.join("::"), &call.args)
    }
}

/// The operator's name and, if it is infix, how tightly it binds.
fn binary(operator: Binary) -> (&'static str, Option<u8>) {
    match operator {
        Binary::Add => ("+", Some(1)),
        Binary::Subtract => ("-", Some(1)),
        Binary::Multiply => ("*", Some(2)),
        Binary::Quotient => ("//", Some(2)),
        Binary::Div => ("div", Some(2)),
        Binary::Mod => ("mod", Some(2)),
        Binary::Rem => ("rem", Some(2)),
        Binary::Min => ("min", None),
        Binary::Max => ("max", None),
    }
}
