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
    let (arena, mut record, mut cells) = (Arena::unlimited(), csv::StringRecord::new(), Vec::new());
    while reader.read_record(&mut record).unwrap() {
        cells.extend(
            record.iter().map(|text| if text.is_empty() { Val::Null } else { Val::Text(arena.copy(text)) }),
        );
    }
    let mut group = criterion.benchmark_group("run");
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    for fields in &expressions {
        let program = Compiler::new().columns(&header).current_column(fields[1]).compile(fields[2]).unwrap();
        group.bench_function(fields[0], |timer| timer.iter(|| run(&program, &cells, header.len())));
    }
}

/// Every row, bound and evaluated afresh, with the memory reset as often as a recipe resets it.
fn run(program: &Program, cells: &[Val<'_>], width: usize) {
    let (mut arena, current) = (Arena::default(), program.current().unwrap());
    for block in cells.chunks(width * 1_000) {
        arena.reset();
        let mut evaluator = program.evaluator(&arena, None);
        for (index, row) in block.chunks(width).enumerate() {
            let bind = || {
                arena.alloc(RowView::new(
                    program.columns(),
                    arena.list(program.inputs().iter().map(|&slot| row[slot])),
                    index,
                ))
            };
            black_box(evaluator.run(row[current], program.reads().needs_row().then(bind)));
        }
    }
}
