//! Linear forms and constraints. An operation whose numbers grow too large gives `None`.

use crate::logic::{Primitive, Relation, Sum, Term, VarId};

/// No coefficient or constant is larger, so negating one or adding a few cannot overflow.
const LARGEST: i128 = 1 << 100;

/// `a + k * b`.
fn add_multiple(a: i128, k: i128, b: i128) -> Option<i128> {
    let sum = a.checked_add(k.checked_mul(b)?)?;
    if sum.unsigned_abs() <= LARGEST as u128 { Some(sum) } else { None }
}

fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}

/// A sum of multiples of variables, and a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    /// Ascending by variable, with no zero coefficient.
    pub terms: Vec<(VarId, i128)>,
    pub constant: i128,
}

impl Form {
    pub fn constant(constant: i128) -> Form {
        Form { terms: Vec::new(), constant }
    }

    pub fn var(var: VarId) -> Form {
        Form { terms: vec![(var, 1)], constant: 0 }
    }

    /// `None` unless the term is a variable or an integer.
    pub fn of(term: &Term) -> Option<Form> {
        match term {
            Term::Var(var) => Some(Form::var(*var)),
            Term::Int(value) => Some(Form::constant(i128::from(*value))),
            _ => None,
        }
    }

    pub fn coefficient(&self, var: VarId) -> i128 {
        for &(other, coefficient) in &self.terms {
            if other.0 == var.0 {
                return coefficient;
            }
        }
        0
    }

    pub fn add_term(&mut self, var: VarId, coefficient: i128) -> Option<()> {
        let mut at = self.terms.len();
        while at > 0 && self.terms[at - 1].0.0 >= var.0 {
            at -= 1;
        }
        if at < self.terms.len() && self.terms[at].0.0 == var.0 {
            self.terms[at].1 = add_multiple(self.terms[at].1, 1, coefficient)?;
            if self.terms[at].1 == 0 {
                self.terms.remove(at);
            }
        } else if coefficient != 0 {
            self.terms.insert(at, (var, add_multiple(0, 1, coefficient)?));
        }
        Some(())
    }

    /// Adds a multiple of a term. `None` also if the term is neither a variable nor an integer.
    pub fn add(&mut self, factor: i128, term: &Term) -> Option<()> {
        match term {
            Term::Var(var) => self.add_term(*var, factor)?,
            Term::Int(value) => {
                self.constant = add_multiple(self.constant, factor, *value as i128)?
            }
            _ => return None,
        }
        Some(())
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: i128, other: &Form) -> Option<Form> {
        for &(var, coefficient) in &other.terms {
            self.add_term(var, factor.checked_mul(coefficient)?)?;
        }
        self.constant = add_multiple(self.constant, factor, other.constant)?;
        Some(self)
    }

    pub fn times(&self, factor: i128) -> Option<Form> {
        Form::default().plus(factor, self)
    }

    #[must_use]
    pub fn negated(&self) -> Form {
        let terms = self.terms.iter().map(|&(var, coefficient)| (var, -coefficient)).collect();
        Form { terms, constant: -self.constant }
    }

    #[must_use]
    pub fn shifted(mut self, by: i128) -> Form {
        self.constant += by;
        self
    }

    /// The form with each variable `i` replaced by `forms[i]`.
    pub fn compose(&self, forms: &[Form]) -> Option<Form> {
        let start = Form::constant(self.constant);
        self.terms.iter().try_fold(start, |sum, &(var, k)| sum.plus(k, &forms[var.index()]))
    }

    /// The value where each variable `i` is `point[i]`.
    pub fn at(&self, point: &[i128]) -> Option<i128> {
        let mut sum = self.constant;
        for &(var, coefficient) in &self.terms {
            sum = add_multiple(sum, coefficient, point[var.index()])?;
        }
        Some(sum)
    }

    /// The form without any factor common to its coefficients and its constant.
    #[must_use]
    pub fn reduced(mut self) -> Form {
        let divisor = gcd(self.common_factor(), self.constant).max(1);
        self.divide_terms(divisor);
        self.constant /= divisor;
        self
    }

    fn common_factor(&self) -> i128 {
        let mut factor = 0;
        for &(_, coefficient) in &self.terms {
            if coefficient == 1 || coefficient == -1 {
                return 1;
            }
            factor = gcd(factor, coefficient);
        }
        factor
    }

    fn divide_terms(&mut self, divisor: i128) {
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= divisor);
    }

    pub fn is(self, sign: Sign) -> Linear {
        Linear { form: self, sign }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Zero,
    NonZero,
    NonPositive,
}

/// A form over integers has a sign.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Linear {
    pub form: Form,
    pub sign: Sign,
}

impl Linear {
    /// `form` stands in `relation` to zero.
    pub fn new(form: Form, relation: Relation) -> Linear {
        match relation {
            Relation::Eq => form.is(Sign::Zero),
            Relation::Ne => form.is(Sign::NonZero),
            Relation::Le => form.is(Sign::NonPositive),
            Relation::Lt => form.shifted(1).is(Sign::NonPositive),
            Relation::Ge => form.negated().is(Sign::NonPositive),
            Relation::Gt => form.negated().shifted(1).is(Sign::NonPositive),
        }
    }

    /// `var` stands in `relation` to `value`.
    pub fn bound(var: VarId, relation: Relation, value: i128) -> Linear {
        Linear::new(Form::var(var).shifted(-value), relation)
    }

    /// What a comparison says if its terms are integers; `None` also if one cannot be.
    pub fn of(left: &Sum, relation: Relation, right: &Sum) -> Option<Linear> {
        let mut form = Form::default();
        for (side, sum) in [(1, left), (-1, right)] {
            for (factor, term) in &sum.0 {
                form.add(side * i128::from(*factor), term)?;
            }
        }
        Some(Linear::new(form, relation))
    }

    /// What holds of integers exactly when this does not.
    #[must_use]
    pub fn negated(&self) -> Linear {
        let relation = match self.sign {
            Sign::Zero => Relation::Ne,
            Sign::NonZero => Relation::Eq,
            Sign::NonPositive => Relation::Gt,
        };
        Linear::new(self.form.clone(), relation)
    }

    /// The variables added and subtracted, if the form is a bound or a difference.
    pub fn edge(&self) -> Option<(Option<VarId>, Option<VarId>)> {
        match self.form.terms[..] {
            [] => Some((None, None)),
            [(x, 1)] => Some((Some(x), None)),
            [(y, -1)] => Some((None, Some(y))),
            [(x, 1), (y, -1)] | [(y, -1), (x, 1)] => Some((Some(x), Some(y))),
            _ => None,
        }
    }

    /// The truth of a constraint that has no variable.
    pub fn truth(&self) -> Option<bool> {
        if self.form.terms.is_empty() { Some(self.accepts(self.form.constant)) } else { None }
    }

    pub fn accepts(&self, value: i128) -> bool {
        match self.sign {
            Sign::Zero => value == 0,
            Sign::NonZero => value != 0,
            Sign::NonPositive => value <= 0,
        }
    }

    /// The one spelling of this constraint over the integers: coprime coefficients, a rounded
    /// constant and, where the sign is free, a positive first coefficient.
    #[must_use]
    pub fn tightened(mut self) -> Linear {
        let Some(&(_, first)) = self.form.terms.first() else { return self };
        let mut divisor = self.form.common_factor();
        if matches!(self.sign, Sign::NonPositive) {
            self.form.constant = -(-self.form.constant).div_euclid(divisor);
        } else if self.form.constant % divisor == 0 {
            divisor *= first.signum();
            self.form.constant /= divisor;
        } else {
            return Form::constant(1).is(self.sign);
        }
        if divisor != 1 {
            self.form.divide_terms(divisor);
        }
        self
    }

    /// The constraint as a person would write it, if its numbers fit.
    pub fn to_primitive(&self) -> Option<Primitive> {
        let side = |sign: i128| -> Option<Vec<(i64, Term)>> {
            let terms = self.form.terms.iter().filter(|(_, k)| k.signum() == sign);
            terms.map(|&(var, k)| Some((i64::try_from(k.abs()).ok()?, Term::Var(var)))).collect()
        };
        let (mut left, mut right, mut constant) = (side(1)?, side(-1)?, -self.form.constant);
        let mut relation = match self.sign {
            Sign::Zero => Relation::Eq,
            Sign::NonZero => Relation::Ne,
            Sign::NonPositive if constant == -1 => {
                constant = 0;
                Relation::Lt
            }
            Sign::NonPositive => Relation::Le,
        };
        // An equation starts with a lone variable, and an inequality with its longer side.
        let swaps = match self.sign {
            Sign::NonPositive => right.len() > left.len(),
            _ => left.is_empty() || (right.len() == 1 && left.len() > 1),
        };
        if swaps {
            (left, right, constant) = (right, left, -constant);
            relation = relation.mirrored();
        }
        if right.is_empty() && constant == 0 && matches!(left[..], [_, (1, _)]) {
            let (factor, term) = left.remove(0);
            right.push((-factor, term));
        }
        if constant != 0 || right.is_empty() {
            right.push((1, Term::Int(i64::try_from(constant).ok()?)));
        }
        Some(match (&left[..], relation, &right[..]) {
            ([(1, a)], Relation::Eq, [(1, b)]) => Primitive::Eq(a.clone(), b.clone()),
            ([(1, a)], Relation::Ne, [(1, b)]) => Primitive::Ne(a.clone(), b.clone()),
            _ => Primitive::Compare(Sum(left), relation, Sum(right)),
        })
    }
}
