//! Rows that need a column after the header is known.

use grel_table::internal::Replay;
use grel_table::{Input, ReadOptions};

use crate::support::{options, read, read_input, stream};

fn small_blocks(scan_width: bool) -> ReadOptions {
    options(|options| (options.block_size, options.scan_width) = (Some(16), scan_width))
}

fn tables() -> [String; 3] {
    let objects = "{\"a\":1,\"b\":2},\n".repeat(500);
    [
        format!("a,b\r\n{}1,2,3\r\n", "1,2\r\n".repeat(500)),
        format!("\n{}{{\"c\":3}}\n", objects.replace("},", "}")),
        format!("[\n{objects}{{\"c\":3}}]"),
    ]
}

#[test]
fn a_late_column_is_an_error_with_its_line() {
    for text in tables() {
        let error = read(text, &small_blocks(true)).unwrap_err();
        assert!(error.is_long_row() && error.to_string().starts_with("line 502 has"), "{error}");
    }
}

#[test]
fn a_file_is_scanned_for_it_on_request_or_when_it_is_expected() {
    for text in tables() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, zstd::encode_all(text.as_bytes(), 1).unwrap()).unwrap();
        let mut expecting = small_blocks(false);
        expecting.expected_columns = vec!["Column 3".into(), "c".into()];
        for options in [small_blocks(true), expecting] {
            let table = read_input(Input::Path(file.path().into()), &options).unwrap();
            assert_eq!(
                (table.rows.len(), table.rows[499].join("|"), &*table.rows[500][2]),
                (501, "1|2|".into(), "3")
            );
        }
    }
}

#[test]
fn a_pipe_is_replayed_for_it() {
    for text in tables() {
        let replay = Replay::new(stream(text)).unwrap();
        assert!(read_input(replay.input(), &small_blocks(false)).unwrap_err().is_long_row());
        let table = read_input(replay.input(), &small_blocks(true)).unwrap();
        assert_eq!((table.rows.len(), &*table.rows[500][2]), (501, "3"));
    }
}

#[test]
fn empty_cells_do_not_fail_a_pipe() {
    let table = read(format!("a,b\n{}1,2,,\n", "1,2\n".repeat(500)), &small_blocks(false)).unwrap();
    assert_eq!(table.rows, vec![vec!["1", "2"]; 501]);
}
