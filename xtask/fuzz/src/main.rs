//! The fuzz targets. `GREL_FUZZ_TARGET` picks one. An input's parts are separated by zero bytes.

#![no_main]

use std::io::{Cursor, Write, sink};
use std::sync::LazyLock;

use grel_eval::{Compiler, Limits, Program, Value};
use grel_java::regex::Regex;
use grel_recipe::{Format, Input, Options, Output, Recipe};

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("GREL_FUZZ_TARGET").expect("run `cargo xtask fuzz`"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let mut parts = text.splitn(3, '\0');
    let [first, second, third] = [(); 3].map(|()| parts.next().unwrap_or_default());
    match TARGET.as_str() {
        "syntax" => syntax(&text),
        "run" => _ = compiler().compile(first).map(|program| program.run(&[second, third, "7"]).to_string()),
        "regex" => {
            _ = Regex::new(first, third.len() % 2 == 1, &limits())
                .map(|regex| run_all(Value::object(regex), second, third))
        }
        "table" => table(bytes),
        "import" => import(bytes),
        "binary" => binary(bytes),
        "recipe" => _ = Recipe::parse(&text).map(|recipe| apply(&recipe, TABLE.into(), options())),
        _ => run_all(first.into(), second, third),
    }
});

/// Low, so that a slow input is a fault and not a use of the budget.
fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.steps = 20_000;
    limits.memory = 1 << 20;
    limits.regex_backtracking = 20_000;
    limits.regex_size = 100_000;
    limits
}

fn compiler() -> Compiler {
    Compiler::new().limits(limits()).columns(["value", "b", "pattern"]).current_column("value")
}

fn syntax(source: &str) {
    assert_eq!(grel_syntax::parse(source).syntax().to_string(), source);
    for diagnostic in compiler().check(source).0 {
        diagnostic.render(source);
        assert!(
            diagnostic
                .fix
                .iter()
                .flat_map(|fix| &fix.edits)
                .all(|edit| source.get(edit.span.clone()).is_some())
        );
    }
    if let Ok(formatted) = grel_syntax::format(source) {
        assert_eq!(grel_syntax::format(&formatted).ok(), Some(formatted));
    }
}

/// Runs the target's expressions, in which `@P` is the pattern and `@B` a second text.
fn run_all(pattern: Value, value: &str, other: &str) {
    static PROGRAMS: LazyLock<Vec<Program>> = LazyLock::new(|| {
        let sources: &[&str] = match TARGET.as_str() {
            "regex" => &[
                "value.replace(@P, @B)",
                "value.match(@P)",
                "value.find(@P)",
                "value.split(@P)",
                "value.rpartition(@P)",
            ],
            "pattern" => &[
                "value.toDate(@P)",
                "value.toDate(@B, @P)",
                "'2020-02-29T13:05:09.25+01:00'.toDate().toString(@P)",
                "toString(-1234.5, @P)",
                "toString(1234, @P)",
            ],
            "date" => &["@P.toDate().toString()", "@P.toDate(false).inc(1, 'months').datePart('weekday')"],
            "selector" => {
                &["value.parseHtml().select(@P).toString()", "value.parseXml().select(@P)[0].innerXml()"]
            }
            other => panic!("there is no target named {other}"),
        };
        let compile = |source: &&str| {
            compiler().compile(&source.replace("@P", "cells.pattern.value").replace("@B", "cells.b.value"))
        };
        sources.iter().map(compile).collect::<Result<_, _>>().expect("the targets compile")
    });
    let row = [value.into(), other.into(), pattern];
    PROGRAMS.iter().for_each(|program| _ = program.run(&row).to_string());
}

const TABLE: &str = "id,name,tags,qty,when,city\nr0,Ann Lee,a;b,1,2021-11-30,Oslo\n,é, c;;,007,soon,\n,,,,,\nr3,eve,,n/a,3/7/2020,Lima\n";

fn options() -> Options {
    let mut options = Options::default();
    options.threads = Some(1);
    options.limits = limits();
    options.read.limits.columns = 200;
    options
}

fn table(bytes: &[u8]) {
    let mut options = options();
    options.read.block_size = Some(1 + bytes.len() % 90);
    let step = r#"{"op": "core/text-transform", "columnName": "id", "onError": "store-error",
        "expression": "value + cells[row.columnNames[-1]].value"}"#;
    apply(&Recipe::parse(step).expect("it is a recipe"), bytes.into(), options.clone());
    apply(&Recipe::parse("[]").expect("it is a recipe"), bytes.into(), options);
}

/// The same text as XML or a page, as nested JSON, and at fixed widths.
fn import(bytes: &[u8]) {
    let mut all = [(); 4].map(|()| options());
    all[1].read.format = Some(Format::Html);
    all[2].read.record_path = Some(vec!["_".into(), "_".into()]);
    all[3].read.widths = vec![1, 0, 5];
    all.into_iter()
        .for_each(|options| apply(&Recipe::parse("[]").expect("it is a recipe"), bytes.into(), options));
}

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in parts {
        archive.start_file(*name, stored).expect("it is in memory");
        archive.write_all(bytes).expect("it is in memory");
    }
    archive.finish().expect("it is in memory").into_inner()
}

fn project(text: &[u8]) -> Vec<u8> {
    let data = zipped(&[("data.txt", text), ("pool.txt", text)]);
    let mut header = tar::Header::new_gnu();
    header.set_size(data.len() as u64);
    let mut archive = tar::Builder::new(Vec::new());
    archive
        .append_data(&mut header, "data.zip", &*data)
        .and_then(|()| archive.into_inner())
        .expect("it is in memory")
}

fn binary_workbook(records: &[u8]) -> Vec<u8> {
    let link = |kind, target| format!(r#"<a><Relationship Id="1" Type="{kind}" Target="{target}"/></a>"#);
    let root = link("officeDocument", "b.bin");
    let book = link("worksheet", "b.bin");
    let parts = [("_rels/.rels", root.as_bytes()), ("_rels/b.bin.rels", book.as_bytes())];
    zipped(&[&parts[..], &["b.bin", "styles.xml", "sharedStrings.xml"].map(|name| (name, records))].concat())
}

/// Some inputs are taken for the content of an ods file, a project or an xlsb file, since a changed archive would only
/// fail its checksum.
fn binary(bytes: &[u8]) {
    let file = match bytes.first() {
        Some(b'<') => zipped(&[("content.xml", bytes)]),
        Some(b'3') => project(bytes),
        Some(0x9C) => binary_workbook(bytes),
        _ => bytes.to_vec(),
    };
    let mut options = options();
    options.read.limits.workbook = 1 << 20;
    options.read.limits.pages = 1 << 20;
    options.read.limit = Some(1_000);
    options.format = Some(Format::Csv);
    apply(&Recipe::parse("[]").expect("it is a recipe"), file, options);
}

fn apply(recipe: &Recipe, table: Vec<u8>, options: Options) {
    _ = recipe
        .apply(Input::Reader(Box::new(Cursor::new(table))), Output::Writer(Box::new(sink())), &options)
        .map_err(|error| error.to_string());
}
