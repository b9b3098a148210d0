//! The variables of a task, to which mining adds locals.

use crate::logic::{Name, VarId};

/// Distinct names, indexed by variable.
#[derive(Clone, Debug)]
pub struct Names(pub Vec<Name>);

impl Names {
    /// A variable that is not in `taken` and is then added to it, named after `hint`.
    pub fn local(&mut self, hint: &str, taken: &mut Vec<VarId>) -> VarId {
        let hint = hint.trim_start_matches('_');
        let hint =
            if hint.starts_with(|first: char| first.is_ascii_uppercase()) { hint } else { "V" };
        let stem = hint.trim_end_matches(|last: char| last.is_ascii_digit());
        let numbered = (1..).map(|number| format!("{stem}{number}"));
        let mut vars =
            std::iter::once(hint.to_owned()).chain(numbered).map(|name| self.named(&name));
        let var = vars.find(|var| !taken.contains(var)).expect("the names are endless");
        taken.push(var);
        var
    }

    /// A variable that nothing has used yet.
    pub fn fresh(&mut self, hint: &str) -> VarId {
        self.local(hint, &mut (0..self.0.len() as u32).map(VarId).collect())
    }

    fn named(&mut self, name: &str) -> VarId {
        let at = self.0.iter().position(|other| &**other == name).unwrap_or_else(|| {
            self.0.push(name.into());
            self.0.len() - 1
        });
        VarId(at as u32)
    }
}
