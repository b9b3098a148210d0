//! Network files, as the GQR reasoner reads them.

use crate::calculus::Calculus;
use crate::text::{self, LineError};

/// A network has a constraint for each three nodes, so the memory it takes is cubic in this.
const MOST_NODES: usize = 256;

#[derive(Debug)]
pub struct Network<R> {
    pub nodes: usize,
    /// Two nodes, and the relations in which the first may stand to the second.
    pub edges: Vec<(usize, usize, Vec<R>)>,
}

pub fn parse<R: Calculus>(text: &str) -> Result<Vec<Network<R>>, LineError> {
    let (mut networks, mut open, mut last) = (Vec::new(), None::<Network<R>>, 1);
    for line in text::lines(text) {
        let (line, code) = line?;
        let here = |message| LineError { line, message };
        match &mut open {
            None => open = Some(header(code).map_err(here)?),
            Some(_) if code == "." => networks.extend(open.take()),
            Some(network) => network.edges.push(edge(code, network.nodes).map_err(here)?),
        }
        last = line;
    }
    let message = match open {
        Some(_) => "the network does not end with a line `.`",
        None if networks.is_empty() => "the file holds no network",
        None => return Ok(networks),
    };
    Err(LineError { line: last, message: message.into() })
}

/// The first word that stands for a relation.
pub fn first_relation(text: &str) -> Option<&str> {
    text::lines(text).flatten().find_map(|(_, code)| parts(code)?.1.split_whitespace().next())
}

fn header<R>(code: &str) -> Result<Network<R>, String> {
    match code.parse::<usize>() {
        Ok(highest @ ..MOST_NODES) => Ok(Network { nodes: highest + 1, edges: Vec::new() }),
        Ok(_) => Err(format!("a network may have at most {MOST_NODES} nodes")),
        Err(_) => Err(format!("expected a network's highest node number, found `{code}`")),
    }
}

/// What stands before an edge's brackets, and in them.
fn parts(code: &str) -> Option<(&str, &str)> {
    code.strip_suffix(')')?.split_once('(')
}

fn edge<R: Calculus>(code: &str, nodes: usize) -> Result<(usize, usize, Vec<R>), String> {
    let expected = "expected `i j ( relations )`, or `.` to end the network";
    let (ends, words) = parts(code).ok_or(expected)?;
    let [from, to] = Vec::from_iter(ends.split_whitespace())[..] else {
        return Err(expected.into());
    };
    let node = |word: &str| {
        let node = word.parse().ok().filter(|&node| node < nodes);
        node.ok_or_else(|| format!("`{word}` is not a node from 0 to {}", nodes - 1))
    };
    let relation = |word| {
        let unknown = || format!("`{word}` is not in {}: {}", R::NAME, R::WORDS.join(" "));
        R::named(word).ok_or_else(unknown)
    };
    Ok((node(from)?, node(to)?, words.split_whitespace().map(relation).collect::<Result<_, _>>()?))
}
