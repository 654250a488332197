//! gzip, zstd and zip input.

use std::io::Read;

use grel_table::ReadOptions;

use crate::support::{failure, read, zipped};

fn gzip(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    flate2::read::GzEncoder::new(text.as_bytes(), Default::default()).read_to_end(&mut bytes).unwrap();
    bytes
}

/// A frame of RFC 8878 that holds `a`, `1` as one raw block.
fn zstd_frame(window_log: u8, dictionary: u8) -> Vec<u8> {
    [&[0x28, 0xB5, 0x2F, 0xFD, 1, (window_log - 10) << 3, dictionary, 4 << 3 | 1, 0, 0], &b"a\n1\n"[..]]
        .concat()
}

#[test]
fn gzip_may_be_padded_with_zeros_and_nothing_else() {
    let first = gzip("a\n1\n");
    let second = gzip("2\n");
    let options = ReadOptions::default();
    for zeros in [0, 1, 512, 100_000].map(|count| vec![0; count]) {
        let padded = [&first[..], &zeros, &gzip(""), &second, &zeros].concat();
        assert_eq!(read(&padded, &options).unwrap().shown(), "a / 1 / 2");
        for rubbish in [&b"3\n"[..], b"\x1F", &second[..12]] {
            assert!(
                failure([&padded, rubbish].concat(), &options).contains("gzip data is cut short or damaged")
            );
        }
    }
    assert!(failure([&first[..], b"3"].concat(), &options).ends_with("(something else follows its end)"));
}

#[test]
fn zstd_may_have_a_long_window() {
    let options = ReadOptions::default();
    for window_log in [27, 28, 30] {
        assert_eq!(read(zstd_frame(window_log, 0), &options).unwrap().shown(), "a / 1");
    }
    assert!(failure(zstd_frame(32, 0), &options).contains("its zstd data has a window past the limit of"));
    assert!(failure(zstd_frame(20, 7), &options).contains("needs the dictionary"));
    assert!(failure([&zstd_frame(20, 0)[..], b"rubbish"].concat(), &options).contains("damaged"));
}

#[test]
fn a_zip_is_no_workbook_for_a_name_that_only_ends_as_a_part_of_one() {
    for name in ["site-content.xml", "my_mimetype"] {
        let archive = zipped(&[(name, "<list><book><n>1</n></book><book><n>2</n></book></list>")]);
        assert!(read(archive, &ReadOptions::default()).unwrap().shown().ends_with(" / 1 / 2"), "{name}");
    }
}
