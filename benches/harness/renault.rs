//! Renault's car ranges, as networks of tables.

use std::fs;
use std::path::Path;

use super::network::{Network, Rows};

/// The network of `renault/NAME.tables` and each row of each table, or nothing if there is no such file.
pub fn read(data: Option<&Path>, name: &str) -> (Network, Rows) {
    let (mut network, mut rows) = (Network::default(), Rows::new());
    let Some(Ok(text)) =
        data.map(|it| fs::read_to_string(it.join(format!("renault/{name}.tables"))))
    else {
        return (network, rows);
    };
    let mut numbers = text.split_whitespace().map(|it| it.parse::<usize>().expect("a number"));
    let mut take = |count: usize| Vec::from_iter(numbers.by_ref().take(count));
    let counts = take(2);
    take(counts[0]).into_iter().for_each(|size| _ = network.var(0..size));
    for table in 0..counts[1] {
        let (name, shape) = (&*format!("t{table}").leak(), take(2));
        network.constraints.push((name, take(shape[0])));
        rows.extend((0..shape[1]).map(|_| (name, take(shape[0]))));
    }
    (network, rows)
}
