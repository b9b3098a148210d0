//! Queens and graph colouring, which need nothing but `ne`.

use chr_gen::prelude::*;
use chr_gen::{Program, Solver};

pub struct Disequalities {
    pub vars: usize,
    /// Each variable is from 1 to this.
    pub values: i32,
    /// `(x, y, c)` says that `x != y + c`.
    pub pairs: Vec<(usize, usize, i32)>,
}

impl Disequalities {
    pub fn queens(size: usize) -> Disequalities {
        let attacks = |x: usize, y: usize| [0, 1, -1].map(|slope| (x, y, slope * (x - y) as i32));
        let pairs = (0..size).flat_map(|x| (0..x).flat_map(move |y| attacks(x, y))).collect();
        Disequalities { vars: size, values: size as i32, pairs }
    }

    /// Colouring the Mycielski graph that needs `needed` colours, though it has no triangle.
    pub fn mycielski(needed: i32, colours: i32) -> Disequalities {
        let (mut nodes, mut pairs) = (2, vec![(0, 1, 0)]);
        for _ in 2..needed {
            for (x, y, _) in pairs.clone() {
                pairs.extend([(x, y + nodes, 0), (x + nodes, y, 0)]);
            }
            pairs.extend((nodes..2 * nodes).map(|shadow| (shadow, 2 * nodes, 0)));
            nodes = 2 * nodes + 1;
        }
        Disequalities { vars: nodes, values: colours, pairs }
    }

    pub fn post<C: Program>(&self, s: &mut Solver<C>) -> Result<Vec<Var<i64>>, Error> {
        let vars: Vec<_> = (0..self.vars).map(|_| s.int(1..=i64::from(self.values))).collect();
        for &(x, y, offset) in &self.pairs {
            match offset {
                0 => s.post(ne(vars[x], vars[y]))?,
                _ => s.post(ne(vars[x], vars[y] + i64::from(offset)))?,
            }
        }
        Ok(vars)
    }

    pub fn is_solved_by(&self, values: &[i32]) -> bool {
        values.len() == self.vars
            && values.iter().all(|value| (1..=self.values).contains(value))
            && self.pairs.iter().all(|&(x, y, offset)| values[x] != values[y] + offset)
    }
}
