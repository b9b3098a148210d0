//! One rule in SWI-Prolog's syntax.

use crate::logic::{Name, Primitive, Relation, Set, Term, VarId};
use crate::print::{self, Printer};
use crate::program::{Chr, Expr, Goal, Measure, Operands, Program, Role, Sort, Test};

/// Why SWI-Prolog cannot express something.
pub type Unsupported = &'static str;

const RUST: Unsupported = "it calls Rust";
const CLAUSES: Unsupported = "it proves a goal from the program's clauses, which are not exported";
const CONTROL: Unsupported =
    "it has an if-then-else, a pattern in its guard or a goal that inspects terms";
const LARGE_SET: Unsupported = "it has a set with gaps that is too large to list";
const SHAPE: Unsupported = "it denies that a term is an integer, or has some functor";
/// The most members that a set is listed by.
const LISTED: u128 = 4096;

pub struct Writer<'a> {
    program: &'a Program,
    printer: Printer<'a>,
    /// The variables that heads show to be of a sort other than `term`.
    sorted: Vec<(VarId, Sort)>,
    /// Those that modes or `is` show to be ground.
    ground: Vec<VarId>,
    operands: Operands,
}

impl<'a> Writer<'a> {
    pub fn new(program: &'a Program, names: &'a [Name]) -> Self {
        Writer {
            program,
            printer: Printer::new(program, names),
            sorted: Vec::new(),
            ground: Vec::new(),
            operands: Operands::Integers,
        }
    }

    pub fn of_rule(program: &'a Program, rule: &'a Chr) -> Self {
        let mut writer =
            Writer { operands: rule.operands, ..Writer::new(program, &rule.variables) };
        for head in &rule.heads {
            let predicate = program.predicate(head.call.pred);
            for (at, arg) in head.call.args.iter().enumerate() {
                if let (Term::Var(var), sort @ (Sort::Int | Sort::Enum(_))) =
                    (arg, predicate.sorts[at])
                {
                    writer.sorted.push((*var, sort));
                }
                if predicate.is_ground(at) {
                    arg.each_var(&mut |var| writer.ground.push(var));
                }
            }
        }
        for test in &rule.guard {
            if let Test::Let(var, _) = test {
                writer.sorted.push((*var, Sort::Int));
                writer.ground.push(*var);
            }
        }
        writer
    }

    pub fn rule(&self, rule: &Chr, notes: &mut Vec<String>) -> Result<String, Unsupported> {
        let heads = |role| {
            let heads = rule.heads.iter().filter(|head| head.role == role);
            let mark = |passive| if passive { " # passive" } else { "" };
            heads
                .map(|head| operand(self.printer.call(&head.call)) + mark(head.passive))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let heads = match (heads(Role::Kept), heads(Role::Removed)) {
            (kept, removed) if removed.is_empty() => format!("{kept} ==>"),
            (kept, removed) if kept.is_empty() => format!("{removed} <=>"),
            (kept, removed) => format!("{kept} \\ {removed} <=>"),
        };
        if rule.guard.iter().any(|test| matches!(test, Test::Descends(..))) {
            let rule = print::chr(self.program, rule);
            notes.push(format!(
                "`{rule}` waits here until the term that it recurses on is complete"
            ));
        }
        if rule.guard.iter().any(|test| matches!(test, Test::EntailedOfSums(..))) {
            let rule = print::chr(self.program, rule);
            notes.push(format!("`{rule}` waits here until the operands of its guard are known"));
        }
        let name =
            rule.name.as_ref().map_or_else(String::new, |name| operand(print::atom(name)) + " @ ");
        let guard = rule.guard.iter().map(|test| self.test(test)).collect::<Result<Vec<_>, _>>()?;
        let bar = if guard.is_empty() { "" } else { " | " };
        Ok(format!("{name}{heads} {}{bar}{}.", guard.join(", "), self.goals(&rule.body)?))
    }

    fn term(&self, term: &Term) -> String {
        operand(self.printer.term(term))
    }

    fn infix(&self, left: &Term, operator: &str, right: &Term) -> String {
        format!("{} {operator} {}", self.term(left), self.term(right))
    }

    /// A primitive as `store.pl` takes it.
    pub fn primitive(&self, primitive: &Primitive) -> Result<String, Unsupported> {
        let list =
            |set: &Set| set.iter().map(|member| self.term(&member)).collect::<Vec<_>>().join(", ");
        Ok(match primitive {
            Primitive::Eq(left, right) => self.infix(left, "=", right),
            Primitive::Ne(left, right) => self.infix(left, "\\=", right),
            Primitive::Integer(term) => format!("integer({})", self.term(term)),
            Primitive::Compare(left, relation, right) => {
                // Prolog would evaluate an operand that is bound to an atom or a compound term.
                let doubtful = left.0.iter().chain(&right.0).filter(|(_, term)| !self.is_int(term));
                let mut parts: Vec<_> =
                    doubtful.map(|(_, term)| format!("integer({})", self.term(term))).collect();
                parts.push(format!(
                    "{} {} {}",
                    self.printer.sum(left),
                    symbol(*relation),
                    self.printer.sum(right)
                ));
                parts.join(", ")
            }
            Primitive::In(term, set) if set.len() <= LISTED => {
                format!("in({}, [{}])", self.term(term), list(set))
            }
            Primitive::NotIn(term, set) if set.len() <= LISTED => {
                format!("not_in({}, [{}])", self.term(term), list(set))
            }
            Primitive::In(term, set) => match (set.ranges(), set.others(), self.term(term)) {
                ([(low, high)], [], term) => {
                    format!("integer({term}), {term} >= {low}, {term} =< {high}")
                }
                _ => return Err(LARGE_SET),
            },
            Primitive::NotIn(..) => return Err(LARGE_SET),
            Primitive::Unlike(..) => return Err(SHAPE),
        })
    }

    fn is_int(&self, term: &Term) -> bool {
        matches!(term, Term::Int(_))
            || matches!(term, Term::Var(var) if self.sorted.contains(&(*var, Sort::Int)))
    }

    /// Whether Prolog's own test or unification does for the primitive.
    fn is_plain(&self, primitive: &Primitive) -> bool {
        let mut is_ground = true;
        primitive.each_var(&mut |var| is_ground &= self.ground.contains(&var));
        let is_flat = |term: &Term| match term {
            Term::Var(var) => {
                self.ground.contains(var) || self.sorted.iter().any(|(known, _)| known == var)
            }
            other => other.is_ground(),
        };
        match primitive {
            Primitive::Eq(left, right) => is_flat(left) || is_flat(right),
            Primitive::In(..) | Primitive::NotIn(..) => false,
            _ => is_ground,
        }
    }

    fn store(&self, verb: &str, primitive: &Primitive) -> Result<String, Unsupported> {
        let text = self.primitive(primitive)?;
        Ok(match primitive {
            _ if self.is_plain(primitive) => text,
            Primitive::Eq(left, right) => {
                format!("unify_with_occurs_check({}, {})", self.term(left), self.term(right))
            }
            _ => stored(verb, &[text]),
        })
    }

    fn test(&self, test: &Test) -> Result<String, Unsupported> {
        Ok(match test {
            Test::Entailed(Primitive::Eq(left, right)) => self.infix(left, "==", right),
            Test::Entailed(primitive @ Primitive::Compare(left, relation, right))
                if self.operands != Operands::Integers =>
            {
                let (left, right) = (self.printer.sum(left), self.printer.sum(right));
                let plain = format!("{left} {} {right}", symbol(*relation));
                let asked = stored("ask", &[self.primitive(primitive)?]);
                match self.operands {
                    _ if self.is_plain(primitive) => plain,
                    Operands::EvaluatedAtOnce => {
                        let negation = format!("{left} {} {right}", symbol(relation.negated()));
                        let refuted = stored("ask", &[negation]);
                        let open = format!("{asked} -> true ; \\+ {refuted}, {plain}");
                        format!("(ground({plain}) -> {plain} ; {open})")
                    }
                    _ => format!("(ground({plain}) -> {plain} ; {asked})"),
                }
            }
            Test::Entailed(primitive) => self.store("ask", primitive)?,
            Test::EntailedOfSums(sums, primitive) => {
                let mut parts = Vec::new();
                for (var, sum) in sums {
                    let operands = sum.0.iter().filter(|(_, term)| !term.is_ground());
                    parts.extend(operands.map(|(_, term)| format!("integer({})", self.term(term))));
                    parts.push(format!(
                        "{} is {}",
                        self.term(&Term::Var(*var)),
                        self.printer.sum(sum)
                    ));
                }
                parts.push(self.test(&Test::Entailed(primitive.clone()))?);
                parts.join(", ")
            }
            Test::Compare(left, relation, right) => {
                let known = self.operands_known(left)? + &self.operands_known(right)?;
                format!(
                    "{known}{} {} {}",
                    self.printer.expr(left, 0),
                    symbol(*relation),
                    self.printer.expr(right, 0)
                )
            }
            Test::Let(var, expr) => self.operands_known(expr)? + &self.is(&Term::Var(*var), expr),
            Test::Distinct(left, right) => self.infix(left, "\\==", right),
            Test::Type(kind, term) => format!("{}({})", print::type_test(*kind), self.term(term)),
            Test::Descends(term, Measure::Spine) => format!("chr_gen_spine({})", self.term(term)),
            Test::Descends(term, Measure::Size) => format!("ground({})", self.term(term)),
            Test::Rust(_) => return Err(RUST),
            Test::Given(term) => format!("var({})", self.term(term)),
            Test::Tail(part, whole) => {
                format!("chr_gen_tail({}, {})", self.term(part), self.term(whole))
            }
            Test::Holds(_) | Test::Follows(_) | Test::Denied(_) => return Err(CLAUSES),
            Test::Order(..) | Test::Match(..) | Test::If(_) | Test::Decided(_) | Test::Run(_) => {
                return Err(CONTROL);
            }
        })
    }

    /// The tests that make a guard wait for the operands of `expr`, each followed by a comma.
    fn operands_known(&self, expr: &Expr) -> Result<String, Unsupported> {
        Ok(match expr {
            Expr::Var(var) if !self.ground.contains(var) => {
                let var = self.term(&Term::Var(*var));
                match self.operands {
                    Operands::Integers => format!("integer({var}), "),
                    Operands::Evaluated => format!("ground({var}), "),
                    Operands::EvaluatedAtOnce => String::new(),
                }
            }
            Expr::Var(_) | Expr::Int(_) => String::new(),
            Expr::Unary(_, operand) => self.operands_known(operand)?,
            Expr::Binary(_, left, right) => {
                self.operands_known(left)? + &self.operands_known(right)?
            }
            Expr::Rust(_) => return Err(RUST),
        })
    }

    fn is(&self, term: &Term, expr: &Expr) -> String {
        format!("{} is {}", self.term(term), self.printer.expr(expr, 0))
    }

    fn goals(&self, goals: &[Goal]) -> Result<String, Unsupported> {
        let goals = goals.iter().map(|goal| self.goal(goal)).collect::<Result<Vec<_>, _>>()?;
        Ok(if goals.is_empty() { "true".into() } else { goals.join(", ") })
    }

    fn goal(&self, goal: &Goal) -> Result<String, Unsupported> {
        Ok(match goal {
            Goal::Post(primitive) => self.store("post", primitive)?,
            Goal::Call(call) if self.program.predicate(call.pred).is_helper() => {
                return Err(CLAUSES);
            }
            Goal::Call(call) => operand(self.printer.call(call)),
            Goal::Is(term, expr) => self.operands_known(expr).map(|_| self.is(term, expr))?,
            Goal::Check(test) => self.test(test)?,
            Goal::Or(branches) | Goal::Choice(None, branches) => {
                let branches = branches
                    .iter()
                    .map(|goals| self.goals(goals))
                    .collect::<Result<Vec<_>, _>>()?;
                format!("({})", branches.join(" ; "))
            }
            Goal::Fail => "false".into(),
            Goal::Rust(..) => return Err(RUST),
            Goal::Solve(_) => return Err(CLAUSES),
            Goal::Choice(..) | Goal::Cut(..) | Goal::If(..) | Goal::Head(_) | Goal::Builtin(..) => {
                return Err(CONTROL);
            }
        })
    }
}

/// A call of `store.pl` on a conjunction.
pub fn stored(verb: &str, parts: &[String]) -> String {
    let text = parts.join(", ");
    let mut depth = 0;
    // A stray bracket in a quoted atom can only make a comma look outermost, which is harmless.
    let has_comma = text.contains('\'')
        || text.chars().any(|letter| {
            depth += i32::from("([".contains(letter)) - i32::from(")]".contains(letter));
            letter == ',' && depth == 0
        });
    if has_comma { format!("chr_gen_{verb}(({text}))") } else { format!("chr_gen_{verb}({text})") }
}

/// Brackets an atom that SWI-Prolog might take for an operator.
pub fn operand(text: String) -> String {
    const OPERATORS: &str = "as chr_constraint chr_declaration chr_preprocessor chr_type \
        constraints discontiguous div divmod dynamic handler initialization is meta_predicate mod \
        module_transparent multifile pragma public rdiv rem rules table tdiv \
        thread_initialization thread_local tnot volatile xor";
    let is_symbolic =
        text.starts_with('\'') && text.ends_with('\'') && !text.contains(char::is_alphanumeric);
    if is_symbolic || OPERATORS.split(' ').any(|operator| operator == text) {
        format!("({text})")
    } else {
        text
    }
}

fn symbol(relation: Relation) -> &'static str {
    match relation {
        Relation::Eq => "=:=",
        Relation::Ne => "=\\=",
        Relation::Le => "=<",
        Relation::Lt => "<",
        Relation::Ge => ">=",
        Relation::Gt => ">",
    }
}
