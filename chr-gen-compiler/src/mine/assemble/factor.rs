//! Rules for heads that coincide.
//!
//! The store holds one copy of a call, and one call never fills two heads. So `lt(X, Y), lt(Y, X)
//! ==> false` does not fire on `lt(A, A)`, and needs its *factor* `lt(X, X) ==> false` beside it.

use super::encode;
use crate::logic::{Constraint, Name, Primitive};
use crate::program::Chr;
use crate::rules::Rule;

/// The most factors of one rule.
const MOST_FACTORS: usize = 16;
/// A rule with more heads gets none: they would cover few of its cases, for a great deal of code.
const MOST_HEADS: usize = 8;

/// The rule with two or more of its heads made the same, in each way that leaves it a body.
pub fn factors(rule: &Rule, names: &[Name]) -> Vec<Rule> {
    let calls: Vec<_> = rule.lhs.iter().filter_map(Constraint::as_call).collect();
    let pairs = (0..calls.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
    let pairs: Vec<_> = pairs.filter(|&(a, b)| calls[a].pred == calls[b].pred).collect();
    if pairs.is_empty() || calls.len() > MOST_HEADS {
        return Vec::new();
    }
    let mut found: Vec<(Rule, Chr)> =
        Vec::from_iter(Some(rule.clone()).zip(encode(rule, names, None)));
    for (a, b) in pairs {
        if found.len() > MOST_FACTORS {
            break;
        }
        let args = calls[a].args.iter().zip(&calls[b].args).filter(|(x, y)| x != y);
        let equations =
            args.map(|(x, y)| Constraint::Primitive(Primitive::Eq(x.clone(), y.clone())));
        for at in 0..found.len().min(MOST_FACTORS / 2) {
            let mut factor = found[at].0.clone();
            factor.lhs.extend(equations.clone());
            let is_new = |chr: &Chr| !chr.body.is_empty() && found.iter().all(|(_, it)| it != chr);
            let chr = encode(&factor, names, None).filter(is_new);
            found.extend(Some(factor).zip(chr));
        }
    }
    found.into_iter().skip(1).take(MOST_FACTORS).map(|(factor, _)| factor).collect()
}
