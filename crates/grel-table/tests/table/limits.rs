//! Input that is too large, or no table at all.

use std::io::{self, Read};

use grel_table::{Input, ReadOptions, TableLimits};

use crate::support::{block_sizes, failure, options, read, read_input};

fn limited(change: impl FnOnce(&mut TableLimits)) -> ReadOptions {
    options(|options| change(&mut options.limits))
}

#[test]
fn each_limit_admits_its_own_size_and_no_more() {
    let text = "a,b\n1,2\n12345,7,9\n";
    let error = |options| read(text, &options).err().map(|error| error.to_string());
    assert_eq!(error(limited(|limits| (limits.cell, limits.row, limits.columns) = (5, 9, 3))), None);
    assert_eq!(
        error(limited(|limits| limits.cell = 4)).unwrap(),
        "line 3 is past the limit of 4 bytes in a cell"
    );
    assert_eq!(
        error(limited(|limits| limits.row = 8)).unwrap(),
        "line 3 is past the limit of 8 bytes in a row"
    );
    assert_eq!(error(limited(|limits| limits.columns = 2)).unwrap(), "line 3 is past the limit of 2 columns");
}

#[test]
fn a_row_without_end_is_not_read_to_its_end() {
    for (start, byte, message) in [
        ("a\n", b'x', "line 2 is past the limit of 1000000 bytes in a row"),
        ("a\n1\n\"", b'\n', "the quote that opens on line 3 never closes"),
        ("[{\"a\":\"", b'x', "line 1 is past the limit of 1000000 bytes in a row"),
    ] {
        let endless = Input::Reader(Box::new(start.as_bytes().chain(io::repeat(byte))));
        let error = read_input(endless, &limited(|limits| limits.row = 1_000_000)).unwrap_err();
        assert!(error.to_string().starts_with(message), "{error}");
    }
}

#[test]
fn short_rows_of_a_wide_table_come_in_small_blocks() {
    let text = format!("a\n{}{}\n", "1\n".repeat(5000), ",".repeat(19_999));
    let sizes = block_sizes(text, &options(|options| options.skip = Some(0)));
    assert_eq!((sizes.iter().sum::<usize>(), sizes.iter().max()), (5001, Some(&26)));
}

#[test]
fn compression_hides_nothing_from_the_limits() {
    let text = format!("a\n{}", "x".repeat(3_000_000));
    let mut gzip = Vec::new();
    flate2::read::GzEncoder::new(text.as_bytes(), Default::default()).read_to_end(&mut gzip).unwrap();
    for bytes in [gzip, zstd::encode_all(text.as_bytes(), 1).unwrap()] {
        let error = failure(bytes, &limited(|limits| limits.row = 1_000_000));
        assert_eq!(error, "line 2 is past the limit of 1000000 bytes in a row");
    }
}

#[test]
fn json_keys_count_as_a_header_row() {
    let text = "{\"abcdefgh\":1}\n{\"ijklmnop\":1}\n{\"qrstuvwx\":1}\n";
    assert_eq!(
        failure(text, &limited(|limits| limits.row = 16)),
        "line 3 is past the limit of 16 bytes in a row"
    );
    let narrow = limited(|limits| limits.columns = 2);
    assert_eq!(failure(r#"{"a":1,"b":2,"c":3,"d":4}"#, &narrow), "line 1 is past the limit of 2 columns");
    assert!(failure(r#"{"a":1,"b":2,"a":3,"d":4}"#, &narrow).ends_with(r#"it has the key "a" twice"#));
}

#[test]
fn no_bytes_cause_a_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces: [&[u8]; 22] = [
        b",",
        b";",
        b"\"",
        b"\"",
        b"\n",
        b"\n",
        b"\r",
        b"a",
        b"a b",
        b"1",
        b" ",
        b"{",
        b"}",
        b"[",
        b"]",
        b"{\"a\":",
        b"\\",
        b"\0",
        b"\xC3\xA9",
        b"\xFE",
        b"\xFF\xFE",
        b"sep=",
    ];
    let mut tables = 0;
    for _ in 0..6000 {
        let bytes =
            Vec::from_iter((0..random.usize(..14)).map(|_| pieces[random.usize(..pieces.len())])).concat();
        let options = options(|options| {
            options.block_size = Some(random.usize(1..20));
            options.format = ["json", "csv", "", ""][random.usize(..4)].parse().ok();
            options.no_quotes = random.u8(..5) == 0;
            options.no_header = random.u8(..5) == 0;
            options.skip = if random.bool() { Some(random.usize(..3)) } else { None };
            options.expected_columns = vec!["a".into(); random.usize(..2)];
        });
        tables += usize::from(read(bytes, &options).is_ok());
    }
    assert!((1000..5900).contains(&tables), "{tables} inputs were tables");
}
