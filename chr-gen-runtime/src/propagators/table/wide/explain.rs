//! Why a table without masks removed some values: each row that has one of them had lost another.

use alloc::vec;
use alloc::vec::Vec;

use super::Wide;
use crate::core::{Atom, Domains, Few, Position, WideTableId};
use crate::propagators::Status;
use crate::propagators::table::network::members;

impl Wide {
    /// The atoms that made an instance of a model infer `atom`, or fail, at a position.
    pub fn explain(
        &self,
        domains: &Domains,
        id: WideTableId,
        atom: Atom,
        at: Position,
        out: &mut Vec<Atom>,
    ) {
        let instance = &self.instances[id];
        let (relation, view) = (&instance.relation, self.network.view(instance.constraint));
        let label = |column: usize, letter: u32| {
            let (var, value) = (
                instance.args[column].as_var()?,
                relation.columns[column].letters[letter as usize],
            );
            Some((var, (value, domains.letters(var).map_or(0, |it| it.0.mask_of(value)))))
        };
        // What was lost at the root needs no mention, nor does a letter that the model has no constant for.
        let judge = |column: usize, letter: u32| match label(column, letter) {
            _ if relation.columns[column].letters[letter as usize].is_var() => Status::Cut,
            Some((var, label))
                if Status::of(domains, var, label, atom, Position(0)) != Status::Left =>
            {
                Status::Cut
            }
            Some((var, label)) => Status::of(domains, var, label, atom, at),
            None => Status::Left,
        };
        let mut statuses =
            Few::from_iter(relation.columns.iter().map(|it| vec![None; it.letters.len()]));
        let mut status = |column: usize, letter: u32| {
            *statuses[column][letter as usize].get_or_insert_with(|| judge(column, letter))
        };
        // The rows whose value satisfies the atom are most, and its own column shows that.
        let own =
            instance.args.iter().position(|arg| arg.as_var().is_some_and(|var| atom.concerns(var)));
        let mut rows = view.possible.to_vec();
        if let Some(own) = own.filter(|&own| !relation.rows.supports(own).is_empty()) {
            let sets = relation.rows.supports(own).chunks(rows.len()).zip(0..);
            rows.fill(0);
            for (set, _) in sets.filter(|it| status(own, it.1) != Status::Cut) {
                rows.iter_mut().zip(set).for_each(|(rows, set)| *rows |= set);
            }
            rows.iter_mut().zip(&view.possible).for_each(|(rows, possible)| *rows &= possible);
        }
        let mut open = Vec::from_iter(members(&rows).map(|row| relation.rows.row(row)));
        open.retain(|row| {
            own.is_none_or(|own| status(own, row[own]) != Status::Cut)
                && (0..row.len()).all(|column| status(column, row[column]) != Status::Cut)
        });
        let mut masks = Few::from_elem(0, instance.args.len());
        for row in open {
            let find =
                |wanted| (0..row.len()).find(|&it| statuses[it][row[it] as usize] == Some(wanted));
            if find(Status::Cut).is_none() {
                let column = find(Status::Lost).expect("the row was gone");
                let (var, (value, bit)) =
                    label(column, row[column]).expect("a constant loses nothing");
                statuses[column][row[column] as usize] = Some(Status::Cut);
                masks[column] |= bit;
                out.extend(
                    domains.as_int(value).filter(|_| bit == 0).map(|int| Atom::differs(var, int)),
                );
            }
        }
        let masked = instance.args.iter().zip(masks).filter(|it| it.1 != 0);
        out.extend(masked.filter_map(|(arg, mask)| Some(Atom::within(arg.as_var()?, !mask))));
    }
}
