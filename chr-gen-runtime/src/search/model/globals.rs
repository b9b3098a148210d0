//! Copying graphs, `all_different` and products.

use alloc::vec::Vec;

use super::{Coding, Goal, Image, Model};
use crate::core::signature::Relation;
use crate::core::{Atom, Flow, GlobalId, Value, Values};
use crate::propagators::{
    AllDifferent, Arrow, Fact, Global, Graph, Item, Linear, Operation, Pair, Polarity, Product,
    Store,
};
use crate::terms::Terms;

impl Model {
    pub(super) fn copy_globals(&mut self, store: &Store) -> Flow {
        let terms = &store.terms;
        for (id, posted) in store.globals.all.iter() {
            let operands: Vec<Value> = posted.global.terms().collect();
            if operands.iter().all(|&term| terms.is_ground(term)) {
                continue;
            }
            let copy = match &posted.global {
                Global::Graph(_) => self.graph(store, id),
                Global::AllDifferent(_) => self.all_different(terms, store.globals.open_items(id)),
                Global::Product(it) => self.product(terms, it.operation, it.terms),
            };
            match (copy, &posted.global) {
                (Some(copy), _) => {
                    self.add_scope(terms, &operands);
                    self.add_global(copy);
                }
                (None, Global::AllDifferent(_)) => {
                    self.copy_pairwise(terms, store.globals.open_items(id))?
                }
                (None, _) => self.leave_out(terms, &operands),
            }
        }
        Ok(())
    }

    pub(super) fn add_global(&mut self, global: Global) {
        if !matches!(global, Global::Product(_)) {
            global.terms().filter_map(Value::as_var).for_each(|var| self.make_discrete(var));
        }
        self.store.globals.add(&mut self.store.terms, global, None);
    }

    fn graph(&mut self, store: &Store, id: GlobalId) -> Option<Global> {
        let (terms, mut layers) = (&store.terms, store.globals.arrows(id));
        for (term, arrows) in &mut layers {
            let Some(var) = terms.resolve(*term).as_var() else {
                terms.is_ground(*term).then_some(())?;
                *term = Value::NIL;
                arrows.iter_mut().for_each(|arrow| arrow.value = Value::NIL);
                continue;
            };
            let Image { var, coding } = self.image(terms, var)?;
            *term = Value::var(var);
            for Arrow { value, .. } in arrows {
                *value = match &coding {
                    Coding::Letters => *value,
                    Coding::Offset(by) => {
                        self.store.int(terms.domains.as_int(*value)?.checked_sub(*by)?)
                    }
                    Coding::Codes(codes) => self.store.int(codes.binary_search(value).ok()? as i64),
                };
            }
        }
        Some(Global::Graph(Graph::new(&self.store.terms, layers)))
    }

    /// `None` unless the items' images give equal values equal codes.
    fn all_different(&mut self, terms: &Terms, items: &[Item]) -> Option<Global> {
        let image = |item: &Item| self.image(terms, terms.resolve(item.term).as_var()?);
        let images: Vec<Image> = items.iter().map(image).collect::<Option<_>>()?;
        let is_plain = |it: &Image| !matches!(it.coding, Coding::Codes(_));
        let is_alike = |it: &Image| matches!((&it.coding, &images[0].coding), (Coding::Codes(a), Coding::Codes(b)) if a == b);
        let item = |it: &Image| Item { term: Value::var(it.var), offset: it.coding.offset() };
        (images.iter().all(is_plain) || images.iter().all(is_alike))
            .then(|| Global::AllDifferent(AllDifferent::new(images.iter().map(item).collect())))
    }

    fn copy_pairwise(&mut self, terms: &Terms, items: &[Item]) -> Flow {
        for (at, item) in items.iter().enumerate() {
            for other in &items[..at] {
                let fact = Fact::Equal(item.term, Polarity::IsNot, other.term);
                self.copy(terms, &fact.operands(), |model| model.translate(terms, &fact))?;
            }
        }
        Ok(())
    }

    fn product(
        &mut self,
        terms: &Terms,
        operation: Operation,
        operands: [Value; 3],
    ) -> Option<Global> {
        let [x, y, z] = operands.map(|it| self.operand(terms, it));
        Some(Global::Product(Product::new(operation, [x?, y?, z?])))
    }

    /// The goal that one integer is the product of two others. A product always exists, so it is
    /// given a variable whatever is selected.
    pub(super) fn is_product(&mut self, terms: &Terms, [x, y, z]: [Value; 3]) -> Option<Goal> {
        let [x, y, z] = [x, y, z].map(|it| self.operand(terms, it));
        let (x, y, z) = (x?, y?, z?);
        // Where it might not fit an `i64`, only a selected one may be an error.
        let magnitude = |term: Value| match term.as_var() {
            Some(var) => {
                let (low, high) = self.domains().bounds(var);
                high.max(-low)
            }
            None => self.store.as_int(term).map_or(0, |int| i128::from(int).abs()),
        };
        let most = magnitude(x).checked_mul(magnitude(y)).filter(|&it| it < i64::MAX.into())?;
        let product = Value::var(self.new_integer(&Values::range(-most, most)));
        self.add_global(Global::Product(Product::new(Operation::Times, [x, y, product])));
        let difference = [(1, product), (-1, z)];
        let linear = Linear::of(self.domains(), difference, 0, Relation::Eq);
        Some(self.linear(linear.ok()?))
    }

    /// A term of the model that equals an integer of the solver.
    fn operand(&mut self, terms: &Terms, term: Value) -> Option<Value> {
        let term = terms.resolve(term);
        let Some(var) = term.as_var() else {
            return Some(self.store.int(terms.domains.as_int(term)?));
        };
        let Image { var: image, coding: Coding::Offset(offset) } = self.image(terms, var)? else {
            return None;
        };
        if offset == 0 {
            return Some(Value::var(image));
        }
        let copy = self.new_integer(&self.domains().values(image).shifted(offset));
        let pair = Pair::new(copy, Relation::Eq, image, offset);
        self.impose(Atom::TRUE, &Goal::Pair(pair)).ok()?;
        Some(Value::var(copy))
    }
}
