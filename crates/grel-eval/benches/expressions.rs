//! Parsing, compiling and running each of the benchmark's expressions.
//!
//! Running needs a table, which `cargo xtask bench` makes and names in `GREL_BENCH_TABLE`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use grel_eval::internal::{Evaluator, Rows};
use grel_eval::{Compiler, Program};
use grel_value::internal::{Arena, Column, RowView, Traps, Val};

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

/// Every row, bound and evaluated afresh as a recipe does it, with the memory reset about as often.
fn run(program: &Program, columns: &[Vec<Val<'_>>]) {
    const ROWS: usize = Evaluator::COLUMN;
    let mut arena = Arena::default();
    let needs_row = program.reads().needs_row();
    for (block, first) in columns[program.current().unwrap()].chunks(8 * ROWS).zip((0..).step_by(8 * ROWS)) {
        arena.reset();
        let mut evaluator = program.evaluator(&arena, None);
        let mut results = block.to_vec();
        for ((values, results), first) in
            block.chunks(ROWS).zip(results.chunks_mut(ROWS)).zip((first..).step_by(ROWS))
        {
            let view = |row: usize| {
                let cells = arena.list(program.inputs().iter().map(|&slot| columns[slot][row]));
                arena.alloc(RowView::new(program.columns(), cells, row))
            };
            let views = if needs_row { arena.list((first..first + values.len()).map(view)) } else { &[] };
            let traps = &mut [Traps::default(); ROWS][..values.len()];
            assert!(evaluator.run_column(Rows { values, views }, Column { values: results, traps }));
        }
        black_box(results);
    }
}
