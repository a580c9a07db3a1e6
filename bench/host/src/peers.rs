//! The workloads in plain Rust: the same algorithms, as a Rust programmer would write them. Arithmetic is unchecked.

use std::rc::Rc;

pub fn mix(sum: u64, x: u64) -> u64 {
    (sum * 31 + x) % 1_000_000_007
}

pub fn numbers(count: u64, seed: u64) -> Vec<u64> {
    let next = |seed: &u64| Some((seed * 1_103_515_245 + 12345) % 2_147_483_648);
    std::iter::successors(Some(seed), next).take(count as usize).collect()
}

pub fn quicksort(count: u64) -> u64 {
    fn sort(xs: &[u64]) -> Vec<u64> {
        let Some((&pivot, rest)) = xs.split_first() else { return Vec::new() };
        let mut sorted = sort(&Vec::from_iter(rest.iter().copied().filter(|x| *x < pivot)));
        sorted.push(pivot);
        sorted.extend(sort(&Vec::from_iter(rest.iter().copied().filter(|x| *x >= pivot))));
        sorted
    }
    (1..=4).rev().fold(0, |sum, seed| sort(&numbers(count, seed)).into_iter().fold(sum, mix))
}

pub fn matmul(n: u64) -> u64 {
    let matrix = |step| Vec::from_iter((0..n).rev().map(|r| Vec::from_iter((0..n).rev().map(|c| (r * step + c) % 7))));
    let (a, b) = (matrix(3), matrix(5));
    let dot = |x: &[u64], y: &[u64]| x.iter().zip(y).map(|(x, y)| x * y).sum();
    let product = Vec::from_iter(a.iter().map(|x| Vec::from_iter(b.iter().map(|y| dot(x, y)))));
    product.into_iter().flatten().fold(0, mix)
}

enum Expr {
    Lit(u64),
    Add(Rc<Expr>, Rc<Expr>),
    Even(Rc<Expr>),
    If(Rc<Expr>, Rc<Expr>, Rc<Expr>),
}

pub fn interpreter(depth: u64) -> u64 {
    use Expr::{Add, Even, If, Lit};
    fn eval(e: &Expr) -> u64 {
        match e {
            Lit(n) => *n,
            Add(a, b) => (eval(a) + eval(b)) % 1009,
            Even(a) => u64::from(eval(a).is_multiple_of(2)),
            If(c, a, b) => eval(if eval(c) == 1 { a } else { b }),
        }
    }
    let tree = (0..depth).fold(Rc::new(Lit(1)), |e, k| {
        let odd = Add(e.clone(), Rc::new(Add(e.clone(), Rc::new(Lit(k)))));
        Rc::new(If(Rc::new(Even(Rc::new(Lit(k)))), Rc::new(Add(e.clone(), e)), Rc::new(odd)))
    });
    eval(&tree)
}

pub fn fib(n: u64) -> u64 {
    if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
}

pub fn flat_product(n: usize, a: &[f64], b: &[f64]) -> Vec<f64> {
    let cell = |row, column| (0..n).fold(0.0, |sum, k| sum + a[row * n + k] * b[k * n + column]);
    (0..n * n).map(|at| cell(at / n, at % n)).collect()
}

pub fn heapsort(xs: &[u64]) -> Vec<u64> {
    fn sift(xs: &mut [u64], mut root: usize) {
        while 2 * root + 1 < xs.len() {
            let left = 2 * root + 1;
            let child = if left + 1 < xs.len() && xs[left] < xs[left + 1] { left + 1 } else { left };
            if xs[root] >= xs[child] {
                break;
            }
            xs.swap(root, child);
            root = child;
        }
    }
    let mut xs = xs.to_vec();
    (0..xs.len() / 2).rev().for_each(|root| sift(&mut xs, root));
    for end in (1..xs.len()).rev() {
        xs.swap(0, end);
        sift(&mut xs[..end], 0);
    }
    xs
}

pub fn shortest_path(is_open: &[bool], width: usize) -> Vec<u64> {
    let (mut distances, mut queue, mut next) = (vec![0; is_open.len()], vec![0], 0);
    distances[0] = 1;
    while let Some(&cell) = queue.get(next) {
        let (column, distance) = (cell % width, distances[cell] + 1);
        let mut reach = |cell: usize| {
            if cell < is_open.len() && is_open[cell] && distances[cell] == 0 {
                distances[cell] = distance;
                queue.push(cell);
            }
        };
        (column > 0).then(|| reach(cell - 1));
        (column + 1 < width).then(|| reach(cell + 1));
        (cell >= width).then(|| reach(cell - width));
        reach(cell + width);
        next += 1;
    }
    distances
}

pub fn edit_distance(a: &[u64], b: &[u64]) -> u64 {
    let mut row = Vec::from_iter(0..=b.len() as u64);
    for (i, x) in a.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i as u64 + 1);
        for (j, y) in b.iter().enumerate() {
            let above = row[j + 1];
            row[j + 1] = (diagonal + u64::from(x != y)).min(above.min(row[j]) + 1);
            diagonal = above;
        }
    }
    row[b.len()]
}

pub fn knapsack(weights: &[u64], values: &[u64], limit: usize) -> u64 {
    let mut table = vec![vec![0; limit + 1]; weights.len() + 1];
    for i in 0..weights.len() {
        for w in 0..=limit {
            let (without, weight) = (table[i][w], weights[i] as usize);
            table[i + 1][w] = if weight <= w { u64::max(without, table[i][w - weight] + values[i]) } else { without };
        }
    }
    table[weights.len()][limit]
}

/// Each as its kind, its length and its checksum.
pub fn packets(mut bytes: &[u8]) -> Option<Vec<[u64; 3]>> {
    let mut packets = Vec::new();
    while !bytes.is_empty() {
        let (&[kind, high, low], rest) = bytes.split_first_chunk()?;
        let body;
        (body, bytes) = rest.split_at_checked(u16::from_be_bytes([high, low]).into())?;
        packets.push([
            kind.into(),
            body.len() as u64,
            body.iter().fold(1, |sum, byte| (sum * 31 + u64::from(*byte)) & 0xffff),
        ]);
    }
    Some(packets)
}

/// Each as its position, its velocity and its mass.
pub fn bodies(bodies: &[[f64; 7]], steps: u64) -> Vec<[f64; 7]> {
    const DT: f64 = 0.01;
    let step = |bodies: &[[f64; 7]], &[x, y, z, vx, vy, vz, mass]: &[f64; 7]| {
        let (ax, ay, az) = bodies.iter().fold((0.0, 0.0, 0.0), |(ax, ay, az), other| {
            let (dx, dy, dz) = (other[0] - x, other[1] - y, other[2] - z);
            let square = dx * dx + dy * dy + dz * dz + 0.01;
            let pull = other[6] / (square * square.sqrt());
            (ax + dx * pull, ay + dy * pull, az + dz * pull)
        });
        let (vx, vy, vz) = (vx + ax * DT, vy + ay * DT, vz + az * DT);
        [x + vx * DT, y + vy * DT, z + vz * DT, vx, vy, vz, mass]
    };
    (0..steps).fold(bodies.to_vec(), |bodies, _| bodies.iter().map(|body| step(&bodies, body)).collect())
}
