//! Systems of linear equations and inequalities over the integers.
//!
//! Differences are decided by longest paths, and the rest by Pugh's Omega test: Fourier-Motzkin
//! elimination with a correction where it is not exact for integers.

use super::{Form, Linear, Outcome, Sign};
use crate::logic::{Relation, VarId};

/// The most constraints that one elimination may make.
const MOST_ROWS: usize = 256;
/// The most constraints that one decision may handle, summed over its eliminations.
const FUEL: usize = 2048;
/// The most variables that are eliminated to bound one form.
const MOST_LINKED: usize = 48;

/// The least and the greatest value; `None` where no limit is known.
pub type Bounds = (Option<i128>, Option<i128>);

/// A conjunction. A variable's value is at its index in a point.
#[derive(Clone, Debug, Default)]
pub struct System(pub Vec<Linear>);

impl System {
    /// A solution of the equations and inequalities. Disequations are ignored.
    pub fn solve(&self, variables: usize) -> Outcome<Vec<i128>> {
        let rows = self.0.iter();
        longest_paths(rows, variables).unwrap_or_else(|| {
            omega(self.convex().tightened(), variables, &mut { FUEL }).unwrap_or(Outcome::Unknown)
        })
    }

    /// A solution at which `form` is not zero.
    pub fn solve_off(&self, form: &Form, variables: usize) -> Outcome<Vec<i128>> {
        Outcome::any([Relation::Gt, Relation::Lt].into_iter().map(|relation| {
            System([&self.0[..], &[Linear::new(form.clone(), relation)]].concat()).solve(variables)
        }))
    }

    /// Whether the system is seen to have no solution, taking its disequations one at a time.
    pub fn is_refuted(&self, variables: usize) -> bool {
        match self.solve(variables) {
            Outcome::Found(point) => self.0.iter().any(|row| {
                row.sign == Sign::NonZero
                    && row.form.at(&point) == Some(0)
                    && self.solve_off(&row.form, variables) == Outcome::Refuted
            }),
            outcome => outcome == Outcome::Refuted,
        }
    }

    /// Limits on the values of `form`; `None` if the rows that bear on it are seen to have no solution.
    pub fn bounds(&self, form: &Form) -> Option<Bounds> {
        let value = VarId(u32::MAX);
        let Some(mut system) = self.linked_to(form) else { return Some((None, None)) };
        let mut definition = form.clone();
        definition.terms.push((value, -1));
        system.0.push(definition.is(Sign::Zero));
        while let Some(var) = system.cheapest(|var| var != value) {
            let Some(shadow) = system.eliminate(var).filter(System::is_small) else {
                return Some((None, None));
            };
            system = shadow.tightened();
        }
        system.tightened().limits(value)
    }

    /// Whether eliminating its variables one by one is quick.
    pub fn is_small(&self) -> bool {
        self.0.len() <= MOST_ROWS
    }

    /// The equations and inequalities that shared variables link to `form`; `None` if those
    /// variables are too many.
    fn linked_to(&self, form: &Form) -> Option<System> {
        let convex = self.0.iter().filter(|row| row.sign != Sign::NonZero);
        let mut linked: Vec<VarId> = form.terms.iter().map(|(var, _)| *var).collect();
        let mut visited = 0;
        while let Some(&var) = linked.get(visited) {
            for row in convex.clone().filter(|row| row.form.coefficient(var) != 0) {
                row.form.terms.iter().for_each(|(other, _)| other.add_to(&mut linked));
                (linked.len() <= MOST_LINKED).then_some(())?;
            }
            visited += 1;
        }
        let is_linked =
            |row: &&Linear| row.form.terms.first().is_none_or(|it| linked.contains(&it.0));
        Some(System(convex.filter(is_linked).cloned().collect()))
    }

    fn convex(&self) -> System {
        System(self.0.iter().filter(|row| row.sign != Sign::NonZero).cloned().collect())
    }

    /// The same integer solutions, without trivial rows or the weaker of two parallel ones.
    #[must_use]
    pub fn tightened(self) -> System {
        let mut rows: Vec<Linear> = Vec::with_capacity(self.0.len());
        for row in self.0 {
            let row = row.tightened();
            match row.truth() {
                Some(true) => continue,
                Some(false) => return System(vec![row]),
                None => {}
            }
            let is_bound = matches!(row.sign, Sign::NonPositive);
            let twin = rows.iter_mut().find(|old| {
                (is_bound || old.form.constant == row.form.constant)
                    && old.form.terms[0].0.0 == row.form.terms[0].0.0
                    && old.sign == row.sign
                    && old.form.terms == row.form.terms
            });
            match twin {
                Some(old) => old.form.constant = old.form.constant.max(row.form.constant),
                None => rows.push(row),
            }
        }
        System(rows)
    }

    /// The variable that is best eliminated next, among those `eligible`.
    pub fn cheapest(&self, eligible: impl Fn(VarId) -> bool) -> Option<VarId> {
        let equations = self.0.iter().filter(|row| matches!(row.sign, Sign::Zero));
        let defined = equations.flat_map(|row| &row.form.terms).filter(|(var, _)| eligible(*var));
        if let Some(&(var, _)) = defined.min_by_key(|(_, coefficient)| coefficient.abs()) {
            return Some(var);
        }
        let mut counts: Vec<(VarId, usize, usize)> = Vec::new();
        for row in &self.0 {
            for &(var, coefficient) in &row.form.terms {
                let at = counts.iter().position(|count| count.0.0 == var.0).unwrap_or_else(|| {
                    counts.push((var, 0, 0));
                    counts.len() - 1
                });
                // Large coefficients make the elimination inexact, so they count for more.
                let weight = if coefficient.abs() == 1 { 1 } else { 4 };
                *(if coefficient < 0 { &mut counts[at].1 } else { &mut counts[at].2 }) += weight;
            }
        }
        counts.sort_by_key(|(_, below, above)| below * above);
        counts.into_iter().map(|count| count.0).find(|&var| eligible(var))
    }

    /// Whether eliminating `var` leaves just the points that extend to an integer solution.
    pub fn eliminates_exactly(&self, var: VarId) -> bool {
        if let Some(equation) = self.definition(var) {
            return equation.form.coefficient(var).abs() == 1;
        }
        let any = |sign: Sign, test: fn(i128) -> bool| {
            self.0.iter().any(|row| row.sign == sign && test(row.form.coefficient(var)))
        };
        if any(Sign::NonZero, |k| k != 0) {
            return !any(Sign::NonPositive, |k| k < 0) || !any(Sign::NonPositive, |k| k > 0);
        }
        !any(Sign::NonPositive, |k| k < -1) || !any(Sign::NonPositive, |k| k > 1)
    }

    /// What the system says of the other variables, over the rationals.
    pub fn eliminate(&self, var: VarId) -> Option<System> {
        let Some(equation) = self.definition(var) else { return self.shadow(var, |_, _| Some(0)) };
        let a = equation.form.coefficient(var);
        let others = self.0.iter().filter(|row| !std::ptr::eq(*row, equation));
        let rows = others.map(|row| match row.form.coefficient(var) {
            0 => Some(row.clone()),
            b => Some(row.form.times(a.abs())?.plus(-b * a.signum(), &equation.form)?.is(row.sign)),
        });
        rows.collect::<Option<_>>().map(System)
    }

    /// The equation with the smallest coefficient of `var`.
    fn definition(&self, var: VarId) -> Option<&Linear> {
        let size = |row: &&Linear| row.form.coefficient(var).abs();
        self.0
            .iter()
            .filter(|row| matches!(row.sign, Sign::Zero) && size(row) != 0)
            .min_by_key(size)
    }

    /// Pairs each lower bound of `var` with each upper bound, asking for `slack` between them.
    fn shadow(&self, var: VarId, slack: fn(i128, i128) -> Option<i128>) -> Option<System> {
        let (mut rows, mut lower, mut upper) = (Vec::new(), Vec::new(), Vec::new());
        for row in &self.0 {
            match (row.form.coefficient(var), row.sign) {
                (0, _) => rows.push(row.clone()),
                (k, Sign::NonPositive) if k < 0 => lower.push((-k, &row.form)),
                (k, Sign::NonPositive) => upper.push((k, &row.form)),
                _ => {}
            }
        }
        if lower.len() * upper.len() > MOST_ROWS {
            return None;
        }
        for &(a, low) in &lower {
            for &(b, high) in &upper {
                let sum = low.times(b)?.plus(a, high)?.plus(slack(a, b)?, &Form::constant(1))?;
                rows.push(sum.is(Sign::NonPositive));
            }
        }
        Some(System(rows))
    }

    /// The bounds that a tightened system over `var` alone gives it; `None` if they are empty.
    fn limits(&self, var: VarId) -> Option<Bounds> {
        let (mut low, mut high): Bounds = (None, None);
        for row in &self.0 {
            let k = row.form.coefficient(var);
            if k == 0 {
                return None;
            }
            let value = -k * row.form.constant;
            if k < 0 || row.sign == Sign::Zero {
                low = low.max(Some(value));
            }
            if k > 0 || row.sign == Sign::Zero {
                high = Some(high.map_or(value, |high| high.min(value)));
            }
        }
        low.zip(high).is_none_or(|(low, high)| low <= high).then_some((low, high))
    }

    /// The value of `var` nearest to zero that fits, given the other variables' values.
    fn extend(&self, var: VarId, point: &mut [i128]) -> Option<bool> {
        point[var.index()] = 0;
        let mut rows = Vec::new();
        for row in &self.0 {
            let k = row.form.coefficient(var);
            if k != 0 {
                let form = Form { terms: vec![(var, k)], constant: row.form.at(point)? };
                rows.push(form.is(row.sign).tightened());
            }
        }
        let Some((low, high)) = System(rows).limits(var) else { return Some(false) };
        point[var.index()] = low.unwrap_or(i128::MIN).max(0).min(high.unwrap_or(i128::MAX));
        Some(true)
    }
}

/// Decides a system of bounds and differences; `None` if it holds anything else.
fn longest_paths<'a>(
    rows: impl Iterator<Item = &'a Linear>,
    variables: usize,
) -> Option<Outcome<Vec<i128>>> {
    // An edge says that `to >= from + length`. The last node stands for zero.
    let zero = variables;
    let mut edges = Vec::new();
    for row in rows {
        if matches!(row.sign, Sign::NonZero) {
            continue;
        }
        let (from, to) = row.edge()?;
        let (from, to) = (from.map_or(zero, VarId::index), to.map_or(zero, VarId::index));
        edges.push((from, to, row.form.constant));
        if matches!(row.sign, Sign::Zero) {
            edges.push((to, from, -row.form.constant));
        }
    }
    let mut point = vec![0i128; variables + 1];
    for _ in 0..=edges.len().min(variables + 1) {
        let mut settled = true;
        for &(from, to, length) in &edges {
            let least = point[from].checked_add(length)?;
            if point[to] < least {
                point[to] = least;
                settled = false;
            }
        }
        if settled {
            let origin = point.pop()?;
            if origin != 0 {
                point.iter_mut().for_each(|value| *value -= origin);
            }
            return Some(Outcome::Found(point));
        }
    }
    Some(Outcome::Refuted)
}

/// Decides a tightened system without disequations; `None` if it is too large.
fn omega(system: System, variables: usize, fuel: &mut usize) -> Option<Outcome<Vec<i128>>> {
    *fuel = fuel.checked_sub(system.0.len() + 1)?;
    let Some(var) = system.cheapest(|_| true) else {
        let is_true = system.0.is_empty();
        return Some(if is_true { Outcome::Found(vec![0; variables]) } else { Outcome::Refuted });
    };
    let equation = system.definition(var);
    if let Some(equation) = equation.filter(|row| row.form.coefficient(var).abs() != 1) {
        return shrink_coefficients(&system, equation, var, variables, fuel);
    }
    let mut point = match omega(system.eliminate(var)?.tightened(), variables, fuel)? {
        Outcome::Found(point) => point,
        other => return Some(other),
    };
    if system.extend(var, &mut point)? {
        return Some(Outcome::Found(point));
    }
    // The dark shadow: points with room enough between the bounds to hold an integer.
    let dark = system.shadow(var, |a, b| (a - 1).checked_mul(b - 1))?;
    if let Outcome::Found(mut point) = omega(dark.tightened(), variables, fuel)? {
        return system.extend(var, &mut point)?.then_some(Outcome::Found(point));
    }
    // Any other solution lies close above a lower bound.
    let widest = system.0.iter().map(|row| row.form.coefficient(var)).max()?;
    for row in &system.0 {
        let a = -row.form.coefficient(var);
        for distance in 0..a - a.div_euclid(widest).max(0) {
            let mut splinter = system.clone();
            splinter.0.push(Linear::new(row.form.clone().shifted(distance), Relation::Eq));
            if let found @ Outcome::Found(_) = omega(splinter.tightened(), variables, fuel)? {
                return Some(found);
            }
        }
    }
    Some(Outcome::Refuted)
}

/// One step of Euclid's algorithm on an equation, by a change of variable that keeps all integers.
fn shrink_coefficients(
    system: &System,
    equation: &Linear,
    var: VarId,
    variables: usize,
    fuel: &mut usize,
) -> Option<Outcome<Vec<i128>>> {
    let a = equation.form.coefficient(var);
    let mut shift = Form::default();
    for &(other, coefficient) in equation.form.terms.iter().filter(|(other, _)| *other != var) {
        shift.add_term(other, -coefficient.div_euclid(a))?;
    }
    let change =
        |row: &Linear| Some(row.form.clone().plus(row.form.coefficient(var), &shift)?.is(row.sign));
    let changed = System(system.0.iter().map(change).collect::<Option<_>>()?);
    let mut outcome = omega(changed.tightened(), variables, fuel)?;
    if let Outcome::Found(point) = &mut outcome {
        point[var.index()] = shift.plus(1, &Form::var(var))?.at(point)?;
    }
    Some(outcome)
}
