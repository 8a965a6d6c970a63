//! Drives kiddo for the benchmark. bench/internal/index/doc.go has the protocol.

use std::collections::HashMap;
use std::error::Error;
use std::hint::black_box;
use std::num::NonZero;
use std::time::Instant;

use kiddo::{Eytzinger, KdTree, SquaredEuclidean, VecOfArenas, VecOfArrays};

type Outcome<T> = Result<T, Box<dyn Error>>;
type Metric = SquaredEuclidean<f32>;
type Immutable<const D: usize, const B: usize> = KdTree<f32, u32, Eytzinger, VecOfArenas<f32, u32, D, B>, D, B>;
type Mutable<const D: usize, const B: usize> = KdTree<f32, u32, Eytzinger, VecOfArrays<f32, u32, D, B>, D, B>;

/// A built tree, as a function of the verb, k or the radius, a capped search's radius, and the queries.
type Searcher = Box<dyn Fn(&str, f32, f32, &[f32], &mut Answers)>;

struct Answers {
    keep: bool,
    words: Vec<u32>,
}

impl Answers {
    fn add(&mut self, ids: impl ExactSizeIterator<Item = u32>) {
        if self.keep {
            self.words.push(ids.len() as u32);
            self.words.extend(ids);
        }
    }
}

fn read_file<T>(name: &str, decode: fn([u8; 4]) -> T) -> Outcome<Vec<T>> {
    Ok(std::fs::read(name)?.as_chunks().0.iter().copied().map(decode).collect())
}

fn print_nanoseconds<T>(work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    print!("{} ", start.elapsed().as_nanos());
    result
}

// Dimension and leaf size are part of kiddo's types, and the bounds on its
// queries are too many to write generic functions, hence the macros.
macro_rules! searcher {
    ($tree:ident) => {
        Box::new(move |verb: &str, size: f32, bound: f32, queries: &[f32], answers: &mut Answers| {
            let mut scratch = $tree.create_scratch::<Metric>();
            let mut hits = Vec::new();
            // On one thread kiddo's batch call is this same loop, plus a list of the results.
            for at in queries.as_chunks().0 {
                let query = $tree.query(at);
                if verb == "radius" {
                    hits.clear();
                    let search = query.within::<Metric>(size * size).unsorted();
                    search.with_scratch(&mut scratch).visit(|hit| hits.push(hit));
                    answers.add(black_box(&hits).iter().map(|hit| hit.item));
                } else if verb == "sorted" {
                    let found = query.within::<Metric>(size * size).with_scratch(&mut scratch).execute();
                    answers.add(black_box(&found).iter().map(|hit| hit.item));
                } else if verb == "capped" {
                    let k = NonZero::new(size as usize).expect("k is at least 1");
                    let search = query.nearest_n::<Metric>(k).within::<Metric>(bound * bound);
                    let found = search.with_scratch(&mut scratch).execute();
                    answers.add(black_box(&found).iter().map(|hit| hit.item));
                } else if size == 1.0 {
                    let hit = query.nearest_one::<Metric>().with_scratch(&mut scratch).execute();
                    answers.add([black_box(hit).item].into_iter());
                } else {
                    let k = NonZero::new(size as usize).expect("k is at least 1");
                    let found = query.nearest_n::<Metric>(k).with_scratch(&mut scratch).execute();
                    answers.add(black_box(&found).iter().map(|hit| hit.item));
                }
            }
        }) as Searcher
    };
}

macro_rules! build {
    ($dynamic:expr, $coords:expr, $dims:literal, $leaf:literal) => {{
        let points = $coords.as_chunks::<$dims>().0;
        if $dynamic {
            let mut tree = Mutable::<$dims, $leaf>::default();
            let mut next = 0;
            for size in read_file("scans", u32::from_le_bytes)? {
                print_nanoseconds(|| (next..next + size).try_for_each(|id| tree.add(&points[id as usize], id)))?;
                next += size;
            }
            searcher!(tree)
        } else {
            let tree = print_nanoseconds(|| Immutable::<$dims, $leaf>::new_from_slice(points))?;
            searcher!(tree)
        }
    }};
}

fn build(dynamic: bool, coords: &[f32], dims: usize, leaf: usize) -> Outcome<Searcher> {
    Ok(match (dims, leaf) {
        (2, 16) => build!(dynamic, coords, 2, 16),
        (2, 32) => build!(dynamic, coords, 2, 32),
        (2, 64) => build!(dynamic, coords, 2, 64),
        (3, 16) => build!(dynamic, coords, 3, 16),
        (3, 32) => build!(dynamic, coords, 3, 32),
        (3, 64) => build!(dynamic, coords, 3, 64),
        _ => return Err(format!("no tree was compiled for {dims} dimensions and leaves of {leaf}").into()),
    })
}

fn main() -> Outcome<()> {
    let args: Vec<String> = std::env::args().collect();
    let [_, mode, dims] = &args[..] else {
        return Err("usage: kiddo-driver static|dynamic 2|3".into());
    };
    let coords = read_file("points", f32::from_le_bytes)?;
    let mut by_leaf: HashMap<usize, Searcher> = HashMap::new();
    for line in std::io::stdin().lines() {
        let line = line?;
        let [verb, leaf, size, keep, ref extra @ ..] = line.split(' ').collect::<Vec<_>>()[..] else {
            return Err(format!("not a command: {line}").into());
        };
        let (leaf, size) = (leaf.parse()?, size.parse()?);
        let bound = extra.first().map_or(Ok(f32::INFINITY), |radius| radius.parse())?;
        if verb == "build" {
            by_leaf.remove(&leaf);
            match build(mode == "dynamic", &coords, dims.parse()?, leaf) {
                Ok(searcher) => _ = by_leaf.insert(leaf, searcher),
                Err(reason) => print!("refused: {reason}"),
            }
        } else {
            let searcher = by_leaf.get(&leaf).ok_or("that tree is not built")?;
            let queries = read_file("queries", f32::from_le_bytes)?;
            let mut answers = Answers { keep: keep == "1", words: Vec::new() };
            print_nanoseconds(|| searcher(verb, size, bound, &queries, &mut answers));
            std::fs::write("answers", answers.words.iter().flat_map(|w| w.to_le_bytes()).collect::<Vec<_>>())?;
        }
        println!();
    }
    Ok(())
}
