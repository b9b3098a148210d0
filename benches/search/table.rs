//! A table of our times beside a peer's, and beside those without mined rules.

use crate::harness::{figure, header, millis, row};

/// In seconds. A solver that was left out or stopped has none.
pub struct Times {
    pub ours: f64,
    pub peer: Option<f64>,
    pub unmined: Option<f64>,
}

pub struct Table {
    /// The titles of the answer's column and of the peer's.
    titles: [&'static str; 2],
    rows: Vec<Times>,
    /// How many rows come before the last mean.
    summed: usize,
}

impl Table {
    /// Nothing is printed until there is a row, since a filter may leave none.
    pub fn new(answer: &'static str, peer: &'static str) -> Table {
        Table { titles: [answer, peer], rows: Vec::new(), summed: 0 }
    }

    pub fn row(&mut self, name: &str, answer: &str, times: Times) {
        if self.rows.is_empty() {
            let [answer, peer] = self.titles;
            header(&["problem", answer, "chr-gen ms", peer, "speed-up", "no rules ms"]);
        }
        print(name, answer, &times);
        self.rows.push(times);
    }

    /// Prints the geometric means since the last ones. A column with a dash has none.
    pub fn mean(&mut self) {
        let rows = &self.rows[self.summed..];
        let mean = |column: fn(&Times) -> Option<f64>| {
            let logs: Option<f64> = rows.iter().map(|times| column(times).map(f64::ln)).sum();
            logs.map(|logs| (logs / rows.len() as f64).exp())
        };
        if let (2.., Some(ours)) = (rows.len(), mean(|it| Some(it.ours))) {
            let times = Times { ours, peer: mean(|it| it.peer), unmined: mean(|it| it.unmined) };
            print(&format!("geometric mean of these {}", rows.len()), "", &times);
        }
        self.summed = self.rows.len();
    }
}

fn print(name: &str, answer: &str, &Times { ours, peer, unmined }: &Times) {
    let speed_up = figure(peer.map(|peer| peer / ours));
    row(&[&name, &answer, &millis(ours), &millis(peer), &speed_up, &millis(unmined)]);
}
