//! Which candidates a task gets.

use super::auto::Proposed;
use super::candidates::{Proposal, Sides};
use super::{Names, Plan};
use crate::limits;
use crate::logic::{Set, Term, VarId};
use crate::mine::prove::Prover;
use crate::program::{Program, Task};
use crate::tabling::Goal;

/// The listed candidates, and then the automatic ones.
pub(super) fn propose(
    task: &Task,
    plan: Plan,
    program: &Program,
    prover: &mut Prover,
    base: &Goal,
    names: &mut Names,
) -> Proposed {
    let mut auto = Proposed::default();
    let args: Vec<_> = base.calls.iter().flat_map(|call| call.args.clone()).collect();
    let mut variables = VarId::all_in(&args);
    variables.retain(|&var| *base.store.walk(&Term::Var(var)) == Term::Var(var));
    variables.sort_unstable();
    if variables.len() > limits::ARITY && (task.lhs.auto || task.rhs.auto) {
        variables.truncate(limits::ARITY);
        auto.left_out.push(format!("candidates on variables after the first {}", limits::ARITY));
    }
    match plan {
        Plan::General if task.lhs.auto || task.rhs.auto => {
            auto.add_primitives(prover, base, &variables, names)
        }
        Plan::Memberships => {
            let domains = prover.definitions()[base.calls[0].pred].domains.iter().flatten();
            auto.add_memberships(&domains.map(|set| Set::clone(set)).collect::<Vec<_>>());
        }
        _ => {}
    }
    if task.rhs.auto && plan != Plan::Domains {
        auto.add_calls(program, prover, base, &variables);
    }
    auto.proposals.retain_mut(|proposal| match (task.lhs.auto, task.rhs.auto) {
        (true, true) => true,
        (true, false) => std::mem::replace(&mut proposal.sides, Sides::Left) != Sides::Right,
        (false, _) => std::mem::replace(&mut proposal.sides, Sides::Right) != Sides::Left,
    });
    let listed = [(&task.lhs, Sides::Left), (&task.rhs, Sides::Right)].into_iter().flat_map(
        |(side, sides)| {
            side.listed.iter().map(move |it| Proposal {
                constraint: it.clone(),
                sides,
                listed: true,
            })
        },
    );
    Proposed { proposals: listed.chain(auto.proposals).collect(), ..auto }
}
