//! `cargo bench` prints the figures. `cargo bench --bench speed -- --plot FILE` also draws how
//! analyses grow.

#[path = "../../machines/src/allocator.rs"]
mod allocator;

use aam_benchmarks::lambda::Tree;
use aam_benchmarks::plot::{self, Series};
use aam_benchmarks::{families, interpreter, zero_cfa};
use aam_machines::{Cek, Scheme};
use aam_runtime::{Analyzer, Context, Engine, Run, Stage};
use std::hint::black_box;
use std::time::{Duration, Instant};

#[global_allocator]
static ALLOCATOR: allocator::BySize = allocator::BySize;

type Family = fn(usize) -> String;

fn plain(context: Context) -> Analyzer {
    Analyzer::new(context).engine(Engine::Fast)
}

/// The least time of at least three tries, in milliseconds.
fn time<T>(mut work: impl FnMut() -> T) -> f64 {
    let (started, mut best, mut tries) = (Instant::now(), Duration::MAX, 0);
    while tries < 3 || started.elapsed() < Duration::from_millis(300) {
        let start = Instant::now();
        black_box(work());
        (best, tries) = (best.min(start.elapsed()), tries + 1);
    }
    best.as_secs_f64() * 1e3
}

fn against_hand_written() {
    println!("{:24}{:>12}{:>14}{:>8}", "cek", "derived ms", "by hand ms", "ratio");
    let row = |name: String, derived: f64, by_hand: f64| {
        println!("{name:24}{derived:12.2}{by_hand:14.2}{:8.2}", derived / by_hand)
    };
    let program = Cek::parse(&families::power(22)).unwrap();
    let tree = Tree::of(&program);
    row("run power 22".to_owned(), time(|| Cek::run(&program)), time(|| interpreter::run(&tree)));
    for (name, family, size) in [
        ("chain", families::chain as Family, 10_000),
        ("crossbar", families::crossbar, 300),
        ("doubling", families::doubling, 3000),
    ] {
        let program = Cek::parse(&family(size)).unwrap();
        let tree = Tree::of(&program);
        row(
            format!("0cfa {name} {size}"),
            time(|| plain(Context::Zero).analyze(&program)),
            time(|| zero_cfa::count_calls(&tree)),
        );
    }
}

fn scheme() {
    println!("\n{:24}{:>12}{:>14}{:>12}", "scheme", "run ms", "ns a step", "0cfa ms");
    macro_rules! programs {
        ($($name:literal),*) => { [$(($name, include_str!(concat!("../programs/", $name, ".scm")))),*] };
    }
    for (name, text) in programs!["fibonacci", "sort", "sieve"] {
        let program = Scheme::parse(text).unwrap();
        let (finished, run) = (Scheme::run(&program), time(|| Scheme::run(&program)));
        assert!(finished.value().is_some(), "{name}: {:?}", finished.outcome);
        println!(
            "{name:24}{run:12.1}{:14.1}{:12.2}",
            run * 1e6 / finished.steps as f64,
            time(|| plain(Context::Zero).analyze(&program))
        );
    }
}

fn many_small_runs() {
    println!("\n{:24}{:>12}{:>14}", "parse and run", "µs each", "heap bytes");
    for batch in 1..=4 {
        let (started, mut bytes) = (Instant::now(), 0);
        for _ in 0..25_000 {
            let mut run =
                Run::new(&Cek::parse(black_box("((lambda (x) (x x)) (lambda (y) y))")).unwrap(), Stage::Written);
            black_box(run.finish());
            bytes = run.memory();
        }
        println!(
            "{:24}{:12.2}{bytes:14}",
            format!("up to run {}", batch * 25_000),
            started.elapsed().as_secs_f64() * 1e6 / 25_000.0
        );
    }
}

fn growth() -> Vec<Series> {
    println!("\n{:24}{:>12}{:>14}", "growth", "expressions", "ms");
    let curves: [(&str, Family, Context, &[usize]); 5] = [
        ("chain", families::chain, Context::Zero, &[10, 100, 1000, 10_000, 100_000]),
        ("crossbar", families::crossbar, Context::Zero, &[10, 30, 100, 300, 1000]),
        ("doubling", families::doubling, Context::Kcfa(1), &[4, 6, 8, 10]),
        ("doubling", families::doubling, Context::Mcfa(1), &[4, 8, 16, 32, 64]),
        ("doubling", families::doubling, Context::Zero, &[4, 40, 400, 4000, 40_000]),
    ];
    let measure = |(family_name, family, context, sizes): (&str, Family, Context, &[usize])| {
        let name = format!("{family_name}, {context}");
        let point = |size: &usize| {
            let program = Cek::parse(&family(*size)).unwrap();
            let (expressions, time) = (Tree::of(&program).nodes.len(), time(|| plain(context).analyze(&program)));
            println!("{name:24}{expressions:12}{time:14.3}");
            (expressions as f64, time)
        };
        Series { points: sizes.iter().map(point).collect(), name }
    };
    curves.map(measure).into()
}

fn main() {
    let measure = || {
        against_hand_written();
        scheme();
        many_small_runs();
        let series = growth();
        if let Some(path) = std::env::args().skip_while(|argument| argument != "--plot").nth(1) {
            std::fs::write(path, plot::svg(&series).unwrap()).unwrap();
        }
    };
    // The hand-written tree is built by plain recursion.
    std::thread::Builder::new().stack_size(1 << 30).spawn(measure).unwrap().join().unwrap();
}
