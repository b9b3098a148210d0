//! Each program's algorithm in plain Rust, as the limit of what compiling its rules could reach.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::solvers::ram::Operation;

pub fn gcd(mut a: i64, mut b: i64) -> i64 {
    while b != 0 {
        if a <= b {
            // Or the optimiser may turn the loop into a division.
            b = std::hint::black_box(b - a);
        } else {
            (a, b) = (b, a);
        }
    }
    a
}

/// How many elements are equal to the first, by the transitive closure of a cycle.
pub fn leq(size: usize) -> usize {
    let mut below = vec![vec![false; size]; size];
    (0..size).for_each(|x| below[x][(x + 1) % size] = true);
    for y in 0..size {
        let above = below[y].clone();
        for row in below.iter_mut().filter(|row| row[y]) {
            row.iter_mut().zip(&above).for_each(|(known, new)| *known |= new);
        }
    }
    (0..size).filter(|&x| below[0][x] && below[x][0]).count()
}

pub fn primes(limit: i64) -> Vec<i64> {
    let mut primes = Vec::new();
    for number in (2..=limit).rev() {
        primes.retain(|larger| larger % number != 0);
        primes.push(number);
    }
    primes.reverse();
    primes
}

pub fn tak(x: i64, y: i64, z: i64, memo: &mut FxHashMap<[i64; 3], i64>) -> i64 {
    if let Some(&known) = memo.get(&[x, y, z]) {
        return known;
    }
    let value = if x <= y {
        z
    } else {
        tak(tak(x - 1, y, z, memo), tak(y - 1, z, x, memo), tak(z - 1, x, y, memo), memo)
    };
    memo.insert([x, y, z], value);
    value
}

/// Runs a program whose labels are its positions, and returns the memory.
pub fn ram(program: &[(i64, Operation, i64, i64)], mut memory: Vec<i64>) -> Vec<i64> {
    let mut label = 0;
    loop {
        let (next, operation, b, a) = program[label];
        let (from, to) = (b as usize, a as usize);
        label = next as usize;
        match operation {
            Operation::Add => memory[to] += memory[from],
            Operation::Sub => memory[to] -= memory[from],
            Operation::Mult => memory[to] *= memory[from],
            Operation::Div => memory[to] /= memory[from],
            Operation::Move => memory[to] = memory[from],
            Operation::IMove => memory[to] = memory[memory[from] as usize],
            Operation::MoveI => {
                let to = memory[to] as usize;
                memory[to] = memory[from];
            }
            Operation::Const => memory[to] = b,
            Operation::Cjump if memory[from] != 0 => {}
            Operation::Jump | Operation::Cjump => label = to,
            Operation::Halt => return memory,
        }
    }
}

/// The roots that are left after some unions.
pub fn union_find(size: usize, unions: &[(i64, i64)]) -> Vec<i64> {
    fn find(parents: &mut [usize], node: usize) -> usize {
        if parents[node] != node {
            parents[node] = find(parents, parents[node]);
        }
        parents[node]
    }
    let (mut parents, mut ranks) = (Vec::from_iter(0..size), vec![0; size]);
    for &(a, b) in unions {
        let (a, b) = (find(&mut parents, a as usize), find(&mut parents, b as usize));
        if a != b {
            let (root, child) = if ranks[a] >= ranks[b] { (a, b) } else { (b, a) };
            parents[child] = root;
            ranks[root] = ranks[root].max(ranks[child] + 1);
        }
    }
    (0..size).filter(|&node| parents[node] == node).map(|node| node as i64).collect()
}

/// The shortest paths of one edge or more, by Dijkstra's algorithm from each node.
pub fn paths(size: usize, edges: &[(i64, i64, i64)]) -> Vec<(i64, i64, i64)> {
    let mut leaving = vec![Vec::new(); size];
    for &(from, to, length) in edges {
        leaving[from as usize].push((-length, to as usize));
    }
    let mut paths = Vec::new();
    for from in 0..size {
        let mut distances = vec![None; size];
        let mut queue = BinaryHeap::from(leaving[from].clone());
        while let Some((negated, node)) = queue.pop() {
            if distances[node].is_none() {
                distances[node] = Some(-negated);
                queue.extend(leaving[node].iter().map(|&(step, to)| (negated + step, to)));
            }
        }
        let reached = (0..).zip(distances);
        paths.extend(reached.filter_map(|(to, distance)| Some((from as i64, to, distance?))));
    }
    paths
}

/// Each number but the greatest, with its successor.
pub fn merge_sort(mut numbers: Vec<i64>) -> Vec<(i64, i64)> {
    numbers.sort();
    numbers.windows(2).map(|pair| (pair[0], pair[1])).collect()
}
