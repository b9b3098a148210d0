//! The linear constraints that several points or polyhedra have in common.

use super::{Form, Linear, Outcome, Sign, System};
use crate::logic::VarId;

/// The most constraints kept while a convex hull is computed.
const MOST_FACES: usize = 48;

/// The equations that hold of all points added so far.
#[derive(Clone, Debug)]
pub struct AffineHull {
    /// Each is zero at every point.
    pub forms: Vec<Form>,
}

impl AffineHull {
    /// The hull of no point, of which even `1 = 0` holds.
    pub fn empty(dimensions: usize) -> AffineHull {
        let axes = (0..dimensions as u32).map(|index| Form::var(VarId(index)));
        AffineHull { forms: std::iter::once(Form::constant(1)).chain(axes).collect() }
    }

    /// Keeps those combinations of the equations that also hold at `point`. Any that overflow go.
    pub fn add(&mut self, point: &[i128]) {
        let values = self.forms.drain(..).filter_map(|form| Some((form.at(point)?, form)));
        let (broken, kept): (Vec<_>, Vec<_>) = values.partition(|(value, _)| *value != 0);
        self.forms.extend(kept.into_iter().map(|(_, form)| form));
        if let Some(((pivot_value, pivot), rest)) = broken.split_first() {
            let mend = |(value, form): &(i128, Form)| form.times(*pivot_value)?.plus(-value, pivot);
            self.forms.extend(rest.iter().filter_map(mend).map(Form::reduced));
        }
    }
}

/// The faces of the closed convex hull of two polyhedra over the variables `0..dimensions`; `None`
/// if they are too many.
///
/// A point `x` of the hull is `y + (x - y)`, with `y` in `first` scaled by some `s` between 0 and 1
/// and `x - y` in `second` scaled by `1 - s`. Eliminating `y` and `s` leaves the faces.
pub fn convex_hull(first: &System, second: &System, dimensions: usize) -> Option<System> {
    let scale = VarId(2 * dimensions as u32);
    let share = |row: &Linear| {
        let terms = row.form.terms.iter().map(|&(var, k)| (VarId(var.0 + dimensions as u32), k));
        let mut form = Form { terms: terms.collect(), constant: 0 };
        form.add_term(scale, row.form.constant).map(|()| form)
    };
    let is_convex = |row: &&Linear| row.sign != Sign::NonZero;
    let mut rows = vec![
        Form::var(scale).negated().is(Sign::NonPositive),
        Form::var(scale).shifted(-1).is(Sign::NonPositive),
    ];
    for row in first.0.iter().filter(is_convex) {
        rows.push(share(row)?.is(row.sign));
    }
    for row in second.0.iter().filter(is_convex) {
        rows.push(row.form.clone().plus(-1, &share(row)?)?.is(row.sign));
    }
    let mut system = System(rows);
    while let Some(var) = system.cheapest(|var| var.index() >= dimensions) {
        // `y` and `s` are rational, so nothing may be rounded yet.
        let rows = system.eliminate(var)?.0.into_iter().filter(|row| row.truth() != Some(true));
        system = System(rows.map(|row| row.form.reduced().is(row.sign)).collect());
        system.0.sort();
        system.0.dedup();
        if system.0.len() > MOST_FACES {
            return None;
        }
    }
    Some(without_redundancy(system.tightened(), dimensions))
}

fn without_redundancy(mut system: System, dimensions: usize) -> System {
    for at in (0..system.0.len()).rev() {
        if system.0[at].sign == Sign::NonPositive {
            let mut opposite = system.clone();
            opposite.0[at] = system.0[at].negated();
            if opposite.solve(dimensions) == Outcome::Refuted {
                system.0.remove(at);
            }
        }
    }
    system
}
