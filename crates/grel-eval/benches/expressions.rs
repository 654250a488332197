//! Parsing, compiling and running each of the benchmark's expressions.
//!
//! Running needs a table, which `cargo xtask bench` makes and names in `GREL_BENCH_TABLE`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use grel_eval::{Compiler, Program};
use grel_value::internal::{Arena, RowView, Val};

fn main() {
    let list =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../xtask/bench/expressions.tsv"))
            .unwrap();
    let expressions: Vec<Vec<&str>> = list.lines().map(|line| line.split('\t').collect()).collect();
    let second = Duration::from_secs(1);
    let mut criterion =
        Criterion::default().warm_up_time(second / 4).measurement_time(second).configure_from_args();
    for fields in &expressions {
        criterion
            .benchmark_group("parse")
            .bench_function(fields[0], |timer| timer.iter(|| grel_syntax::parse(fields[2])));
        criterion
            .benchmark_group("compile")
            .bench_function(fields[0], |timer| timer.iter(|| grel_eval::compile(fields[2])));
    }

    let Some(path) = std::env::var_os("GREL_BENCH_TABLE") else { return };
    let mut reader = csv::Reader::from_path(path).unwrap();
    let header = reader.headers().unwrap().clone();
    // By column, as the engine holds a batch.
    let mut texts = vec![(String::new(), vec![0]); header.len()];
    for record in reader.records() {
        for ((text, ends), cell) in texts.iter_mut().zip(&record.unwrap()) {
            *text += cell;
            ends.push(text.len());
        }
    }
    let columns: Vec<Vec<Val<'_>>> = texts.iter().map(|(text, ends)| cells(text, ends)).collect();
    let mut group = criterion.benchmark_group("run");
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    for fields in &expressions {
        let program = Compiler::new().columns(&header).current_column(fields[1]).compile(fields[2]).unwrap();
        group.bench_function(fields[0], |timer| timer.iter(|| run(&program, &columns)));
    }
}

fn cells<'t>(text: &'t str, ends: &[usize]) -> Vec<Val<'t>> {
    ends.windows(2).map(|pair| Some(&text[pair[0]..pair[1]]).filter(|cell| !cell.is_empty()).into()).collect()
}

/// Every row, bound and evaluated afresh, with the memory reset about as often as a recipe resets it.
fn run(program: &Program, columns: &[Vec<Val<'_>>]) {
    let (mut arena, needs_row) = (Arena::default(), program.reads().needs_row());
    for (block, first) in columns[program.current().unwrap()].chunks(1_000).zip((0..).step_by(1_000)) {
        arena.reset();
        let mut evaluator = program.evaluator(&arena, None);
        for (&value, row) in block.iter().zip(first..) {
            let cells = || arena.list(program.inputs().iter().map(|&slot| columns[slot][row]));
            black_box(
                evaluator.run(
                    value,
                    needs_row.then(|| arena.alloc(RowView::new(program.columns(), cells(), row))),
                ),
            );
        }
    }
}
