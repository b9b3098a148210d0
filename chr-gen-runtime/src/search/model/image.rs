//! The variables of a model, and how they stand for the solver's.

use alloc::sync::Arc;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::{Goal, Model, Role};
use crate::core::signature::{AlphabetId, Relation};
use crate::core::{Atom, Form, Reason, Side, Value, Values, VarId, bits};
use crate::propagators::{Fact, Store};
use crate::search::Host;
use crate::terms::{Term, Terms};

/// The most values of a variable with more than integers that are given codes.
const MOST_CODES: u128 = 1 << 16;

/// The variable of the model that stands for one of the solver.
#[derive(Clone)]
pub(crate) struct Image {
    pub var: VarId,
    pub coding: Coding,
}

#[derive(Clone)]
pub(crate) enum Coding {
    /// The solver's integer is the model's plus this.
    Offset(i64),
    /// They have masks over one alphabet, with more than integers.
    Letters,
    /// The model's integer is a place in this list, which ascends as words.
    Codes(Arc<[Value]>),
}

impl Coding {
    pub fn offset(&self) -> i64 {
        if let Coding::Offset(offset) = *self { offset } else { 0 }
    }
}

impl Model {
    /// Gives variables that differ by a constant one image between them.
    pub(super) fn share_images(&mut self, store: &Store) {
        let (terms, domains) = (&store.terms, &store.terms.domains);
        for pair in store.pairs.open(domains).filter(|it| it.relation == Relation::Eq) {
            let may_follow = |&(var, ..): &(VarId, VarId, i64)| {
                domains.letters(var).is_none()
                    && domains.size(var).is_some()
                    && self.image_of(var).is_none()
            };
            let ways = [(pair.y, pair.x, -pair.offset), (pair.x, pair.y, pair.offset)];
            if let Some((var, leader, by)) = ways.into_iter().find(may_follow)
                && let Some(Image { var: image, coding: Coding::Offset(offset) }) =
                    self.image(terms, leader)
                && let Some(offset) = offset.checked_add(by).filter(|&it| it != i64::MIN)
                && domains.values(var) == domains.values(leader).shifted(by)
            {
                self.set_image(var, Image { var: image, coding: Coding::Offset(offset) });
            }
        }
    }

    /// Gives flags that say the same of one variable one image between them, so that sums over them
    /// can be added up.
    pub(super) fn share_flags(&mut self, store: &Store) {
        let (terms, mut flags) = (&store.terms, HashMap::new());
        for (_, (flag, fact)) in store.reified.iter() {
            let is_unary =
                !matches!(**fact, Fact::Product(..)) && terms.vars_of(fact.operands()).len() == 1;
            let Some(flag) = terms.resolve(*flag).as_var().filter(|_| is_unary) else { continue };
            if let Some(Goal::Atom(atom)) = self.translate(terms, fact)
                && self.image_of(flag).is_none()
            {
                match flags.get(&self.cut_down(atom)).cloned() {
                    Some(image) if terms.domains.letters(flag).is_none() => {
                        self.set_image(flag, image)
                    }
                    _ => flags
                        .extend(self.image(terms, flag).map(|image| (self.cut_down(atom), image))),
                }
            }
        }
    }

    /// The image that an unbound variable of the solver has been given.
    pub fn image_of(&self, var: VarId) -> Option<&Image> {
        self.images.get(var.0 as usize)?.as_ref()
    }

    /// The same, made now if need be.
    pub(super) fn image(&mut self, terms: &Terms, var: VarId) -> Option<Image> {
        if self.image_of(var).is_none() {
            let image = self.new_image(terms, var)?;
            self.set_image(var, image);
        }
        self.image_of(var).cloned()
    }

    pub(super) fn set_image(&mut self, var: VarId, image: Image) {
        self.images.resize(self.images.len().max(var.0 as usize + 1), None);
        self.images[var.0 as usize] = Some(image);
        self.sources.push(var);
    }

    fn new_image(&mut self, terms: &Terms, source: VarId) -> Option<Image> {
        let domains = &terms.domains;
        let (var, coding) = match domains.form(source) {
            Form::Letters(alphabet) => {
                let coding =
                    if domains.is_integer(source) { Coding::Offset(0) } else { Coding::Letters };
                (self.new_letters(alphabet, domains.mask(source), Role::Discrete), coding)
            }
            Form::Integer { .. } => (self.new_integer(&domains.values(source)), Coding::Offset(0)),
            Form::Set if domains.size(source)? <= MOST_CODES => {
                let values = domains.values(source);
                let ints = values.ints.iter().flat_map(|&(low, high)| low as i64..=high as i64);
                let codes =
                    ints.map(Value::immediate).chain(values.others.iter().copied().map(Some));
                let mut codes: Vec<Value> = codes.collect::<Option<_>>()?;
                codes.sort_unstable();
                let var = self.new_integer(&Values::range(0, codes.len() as i128 - 1));
                self.roles[var.0 as usize] = Role::Discrete;
                (var, Coding::Codes(codes.into()))
            }
            Form::Any | Form::Set | Form::Bound => return None,
        };
        Some(Image { var, coding })
    }

    fn new_letters(&mut self, alphabet: AlphabetId, mask: u64, role: Role) -> VarId {
        let domains = &mut self.store.terms.domains;
        let var = domains.new_var();
        domains.make_letters(var, alphabet, mask).expect("the mask is not empty");
        self.roles.push(role);
        var
    }

    /// A variable with a mask if it has a few values that lie close together, and else with bounds.
    pub fn new_integer(&mut self, values: &Values) -> VarId {
        let (low, high) = values.bounds().expect("no domain is empty");
        if high.checked_sub(low).is_some_and(|span| (2..64).contains(&span)) {
            let first = if low >= 0 && high < 64 { 0 } else { low };
            let ints = values.ints.iter().flat_map(|&(low, high)| low..=high);
            let (mask, alphabet) =
                (ints.map(|int| 1 << (int - first)).sum(), self.run(first as i64));
            return self.new_letters(alphabet, mask, Role::Discrete);
        }
        let domains = &mut self.store.terms.domains;
        let var = domains.new_var();
        domains.make_integer(var);
        domains
            .narrow_integer(var, &values.ints, Reason::Given)
            .expect("the solver has these values");
        self.roles.push(if values.len().is_some_and(|it| it <= 2) {
            Role::Discrete
        } else {
            Role::Quantity
        });
        var
    }

    fn run(&mut self, first: i64) -> AlphabetId {
        let domains = &mut self.store.terms.domains;
        *self.runs.entry(first).or_insert_with(|| {
            let letters = (first..=first.saturating_add(63)).map(|int| domains.int(int)).collect();
            domains.add_alphabet(letters)
        })
    }

    /// A new variable of two values, and the atom that it has the second.
    pub fn new_flag(&mut self, role: Role) -> Atom {
        let var = self.new_integer(&Values::range(0, 1));
        self.roles[var.0 as usize] = role;
        Atom::bound(var, Side::Lower, !1)
    }

    /// The constant of the model that stands for one of the solver, if an image may have that value.
    pub fn constant(&mut self, terms: &Terms, image: &Image, constant: Value) -> Option<Value> {
        let code = match &image.coding {
            Coding::Letters => constant,
            Coding::Offset(by) => self.store.int(terms.domains.as_int(constant)?.checked_sub(*by)?),
            Coding::Codes(codes) => self.store.int(codes.binary_search(&constant).ok()? as i64),
        };
        self.domains().letters(image.var).is_none_or(|it| it.0.mask_of(code) != 0).then_some(code)
    }

    /// The values that the model has left to a variable of the solver.
    pub fn values(&self, terms: &Terms, Image { var, coding }: &Image) -> Values {
        let domains = self.domains();
        match coding {
            &Coding::Offset(offset) => domains.values(*var).shifted(offset),
            Coding::Letters => {
                let Form::Letters(alphabet) = domains.form(*var) else {
                    unreachable!("it has a mask")
                };
                let letters = &terms.domains.alphabets[alphabet].letters;
                terms
                    .domains
                    .values_of(&[], bits(domains.mask(*var)).map(|bit| letters[bit as usize]))
            }
            Coding::Codes(codes) => {
                let places =
                    domains.values(*var).ints.into_iter().flat_map(|(low, high)| low..=high);
                terms.domains.values_of(&[], places.map(|place| codes[place as usize]))
            }
        }
    }

    /// The value of a term that is ground or is a variable whose image is fixed.
    pub fn term(&self, m: &dyn Host, value: Value) -> Term {
        let terms = &m.store().terms;
        let Some(image) = terms.resolve(value).as_var().and_then(|var| self.image_of(var)) else {
            return m.export(value);
        };
        match image.coding {
            Coding::Offset(offset) => {
                Term::int(self.domains().bound(image.var, Side::Upper) + offset)
            }
            _ => {
                let values = self.values(terms, image);
                values
                    .bounds()
                    .map_or_else(|| m.export(values.others[0]), |(int, _)| Term::int(int as i64))
            }
        }
    }

    /// Some atoms that together say what is left to a variable of the model.
    pub fn describe(&self, var: VarId, atoms: &mut Vec<Atom>) {
        let domains = self.domains();
        if let Some((_, mask)) = domains.letters(var) {
            return atoms.push(Atom::within(var, mask));
        }
        atoms.extend(Side::BOTH.map(|side| Atom::bound(var, side, domains.bound(var, side))));
        atoms.extend(domains.gaps(var).map(|(first, _)| Atom::differs(var, first)));
    }
}
