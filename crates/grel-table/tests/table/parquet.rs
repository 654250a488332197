//! Parquet in and out, and the rule that gives a column its Arrow type.

use std::sync::Arc;

use arrow_array::types::{Int8Type, Int32Type};
use arrow_array::{
    ArrayRef, Date32Array, Decimal128Array, DictionaryArray, Float32Array, Float64Array, Int8Array,
    ListArray, RecordBatch, StringArray, Time64MicrosecondArray, UInt64Array,
};
use arrow_schema::{DataType, TimeUnit};
use grel_table::internal::WriteOptions;
use grel_table::internal::arrow::Kinds;
use grel_table::{Format, ReadOptions};
use grel_value::internal::Val;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ArrowWriter, encode_arrow_schema};
use parquet::basic::{ColumnOrder, Compression};
use parquet::file::metadata::{
    FileMetaData, KeyValue, ParquetMetaData, ParquetMetaDataReader, ParquetMetaDataWriter, RowGroupMetaData,
};
use parquet::file::properties::WriterProperties;
use parquet::file::statistics::Statistics;

use crate::support::{block_sizes, convert, date, failure, options, read, read_typed, write_cells};

fn file_of(batch: &RecordBatch) -> Vec<u8> {
    file_with(batch, WriterProperties::default())
}

fn file_with(batch: &RecordBatch, properties: WriterProperties) -> Vec<u8> {
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

fn batch_in(bytes: &[u8]) -> RecordBatch {
    let mut file = tempfile::tempfile().unwrap();
    std::io::Write::write_all(&mut file, bytes).unwrap();
    let builder = ParquetRecordBatchReaderBuilder::try_new(file).unwrap();
    builder.with_batch_size(100_000).build().unwrap().next().unwrap().unwrap()
}

fn many_types() -> RecordBatch {
    let prices = Decimal128Array::from(vec![1250, 1_234_567_890_123_456_789]).with_precision_and_scale(20, 2);
    let columns: [(&str, ArrayRef); 8] = [
        ("small", Arc::new(Int8Array::from(vec![Some(-3), None]))),
        ("large", Arc::new(UInt64Array::from(vec![1, u64::MAX]))),
        ("float", Arc::new(Float32Array::from(vec![0.1, 2.0]))),
        ("price", Arc::new(prices.unwrap())),
        ("day", Arc::new(Date32Array::from(vec![Some(-1), None]))),
        ("time", Arc::new(Time64MicrosecondArray::from(vec![61_500_000, 0]))),
        ("list", Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>([Some([Some(1), None]), None]))),
        ("tag", Arc::new(DictionaryArray::<Int8Type>::from_iter([Some("x"), None]))),
    ];
    RecordBatch::try_from_iter(columns).unwrap()
}

#[test]
fn no_value_loses_a_digit_when_it_is_read() {
    let rows = read_typed(file_of(&many_types()), &ReadOptions::default()).unwrap().rows;
    assert_eq!(rows[0].join(" "), r#"-3 1 0.1 12.5 date 1969-12-31T00:00:00Z "00:01:01.5" "[1,null]" "x""#);
    assert_eq!(
        rows[1].join(" "),
        r#"null "18446744073709551615" 2.0 "12345678901234567.89" null "00:00:00" null null"#
    );
}

#[test]
fn untouched_columns_keep_their_types() {
    let writing = WriteOptions::new(Format::Parquet);
    let (bytes, notes) =
        convert(file_of(&many_types()), &ReadOptions::default(), &writing, |_, _| false).unwrap();
    assert_eq!((batch_in(&bytes).columns(), notes), (many_types().columns(), vec![]));
}

#[test]
fn floats_have_the_order_that_old_readers_know_and_bounds_that_follow_it() {
    let columns = [("zero", [0.0, 2.5]), ("below", [-1.0, -0.0]), ("nan", [1.0, f64::NAN])];
    let columns =
        columns.map(|(name, cells)| (name, Arc::new(Float64Array::from(cells.to_vec())) as ArrayRef));
    let input = file_of(&RecordBatch::try_from_iter(columns).unwrap());
    for is_touched in [false, true] {
        let writing = WriteOptions::new(Format::Parquet);
        let (bytes, _) = convert(&input, &ReadOptions::default(), &writing, |_, _| is_touched).unwrap();
        let footer = ParquetMetaDataReader::new().parse_and_finish(&bytes::Bytes::from(bytes)).unwrap();
        let orders = footer.file_metadata().column_orders().unwrap();
        assert!(matches!(
            orders[..],
            [ColumnOrder::TYPE_DEFINED_ORDER(_), _, ColumnOrder::TYPE_DEFINED_ORDER(_)]
        ));
        let mut bounds = Vec::new();
        for column in footer.row_group(0).columns() {
            let Some(Statistics::Double(statistics)) = column.statistics() else { panic!("no statistics") };
            bounds.push(format!("{:?} {:?}", statistics.min_opt(), statistics.max_opt()));
        }
        assert_eq!(bounds, ["Some(-0.0) Some(2.5)", "Some(-1.0) Some(0.0)", "None None"]);
    }
}

#[test]
fn a_column_that_is_touched_in_one_block_is_retyped_in_all() {
    let numbers = Int8Array::from_iter_values((0..10_000).map(|number| number as i8));
    let input = file_of(&RecordBatch::try_from_iter([("a", Arc::new(numbers) as ArrayRef)]).unwrap());
    let reading = ReadOptions::default();
    let (bytes, _) =
        convert(&input, &reading, &WriteOptions::new(Format::Parquet), |block, _| block == 1).unwrap();
    assert_eq!(batch_in(&bytes).column(0).data_type(), &DataType::Int64);
    assert!(read(bytes, &reading).unwrap() == read(input, &reading).unwrap());
}

#[test]
fn the_last_cell_may_turn_a_column_into_text() {
    let cells = [Val::from(1_i64), Val::Float(2.5), Val::Null, date("2020-02-29T00:00Z"), Val::Text("n/a")];
    let (bytes, notes) = write_cells(&cells, Format::Parquet).unwrap();
    let table = read_typed(bytes, &ReadOptions::default()).unwrap();
    assert_eq!(table.shown(), r#"a / "1" / "2.5" / null / "2020-02-29T00:00:00Z" / "n/a""#);
    assert_eq!(notes, ["\"a\" was written as text, since it mixes types"]);
}

#[test]
fn a_column_gets_the_type_that_holds_every_cell_exactly() {
    let timestamp = |unit| DataType::Timestamp(unit, Some("UTC".into()));
    let fine = date("2020-01-01T00:00:00.000000001Z");
    let far = date("1500-01-01T00:00Z");
    for (cells, data_type) in [
        ([Val::Null, Val::Null], DataType::Utf8),
        ([Val::Null, Val::Bool(false)], DataType::Boolean),
        ([Val::from(i64::MIN), Val::from(1_i64)], DataType::Int64),
        ([Val::Float(0.5), Val::Null], DataType::Float64),
        ([far, Val::Null], timestamp(TimeUnit::Microsecond)),
        ([fine, date("1969-12-31T23:59:59.5Z")], timestamp(TimeUnit::Nanosecond)),
    ] {
        let (bytes, _) = write_cells(&cells, Format::Parquet).unwrap();
        assert_eq!(batch_in(&bytes).column(0).data_type(), &data_type);
        assert_eq!(
            read_typed(bytes, &ReadOptions::default()).unwrap().rows.concat(),
            cells.map(|cell| format!("{cell:?}"))
        );
    }
    assert_eq!(Kinds::of(&[Val::Float(0.5), Val::from(1_i64)]).data_type(), DataType::Float64);
    assert!(
        Kinds::of(&[Val::Float(0.5), Val::from(i64::MAX)]).is_mixed() && Kinds::of(&[fine, far]).is_mixed()
    );
}

#[test]
fn a_damaged_file_never_causes_a_panic() {
    let whole = file_of(&many_types());
    let mut random = fastrand::Rng::with_seed(1);
    let mut failures = 0;
    for _ in 0..1500 {
        let mut bytes = whole.clone();
        bytes[random.usize(5..whole.len())] = random.u8(..);
        failures += usize::from(read(bytes, &ReadOptions::default()).is_err());
    }
    assert!(failures > 300, "{failures} files were refused");
}

fn table_of(array: impl arrow_array::Array + 'static) -> RecordBatch {
    RecordBatch::try_from_iter([("a", Arc::new(array) as ArrayRef)]).unwrap()
}

#[test]
fn rows_go_on_from_one_group_to_the_next() {
    let properties = WriterProperties::builder().set_max_row_group_row_count(Some(2)).build();
    let bytes = file_with(&table_of(Int8Array::from_iter_values(1..=5)), properties);
    assert_eq!(read(&bytes, &ReadOptions::default()).unwrap().shown(), "a / 1 / 2 / 3 / 4 / 5");
    assert_eq!(read(&bytes, &options(|options| options.limit = Some(3))).unwrap().shown(), "a / 1 / 2 / 3");
}

/// The file with its footer made anew.
fn with_footer(
    bytes: &[u8],
    edit: impl FnOnce(FileMetaData, Vec<RowGroupMetaData>) -> ParquetMetaData,
) -> Vec<u8> {
    let old = ParquetMetaDataReader::new().parse_and_finish(&bytes::Bytes::copy_from_slice(bytes)).unwrap();
    let mut bytes = bytes.to_vec();
    let new = edit(old.file_metadata().clone(), old.row_groups().to_vec());
    ParquetMetaDataWriter::new(&mut bytes, &new).finish().unwrap();
    bytes
}

#[test]
fn the_row_groups_are_trusted_over_the_footers_count() {
    let whole = file_of(&table_of(Int8Array::from_iter_values(1..=3)));
    // The count is a 64-bit field just before the list of row groups.
    let at = whole.windows(4).position(|bytes| bytes == b"\x16\x06\x19\x1C").unwrap() + 1;
    for count in [0, 2, 9] {
        let mut bytes = whole.clone();
        bytes[at] = count * 2;
        assert_eq!(read(bytes, &ReadOptions::default()).unwrap().shown(), "a / 1 / 2 / 3");
    }
}

#[test]
fn a_dictionary_at_the_start_of_the_file_is_none() {
    let properties = WriterProperties::builder().set_dictionary_enabled(false).build();
    let bytes =
        with_footer(&file_with(&table_of(Int8Array::from(vec![7])), properties), |file, mut groups| {
            let chunk = &mut groups[0].columns_mut()[0];
            *chunk = chunk.clone().into_builder().set_dictionary_page_offset(Some(0)).build().unwrap();
            ParquetMetaData::new(file, groups)
        });
    assert_eq!(read(bytes, &ReadOptions::default()).unwrap().shown(), "a / 7");
}

#[test]
fn an_arrow_schema_that_does_not_fit_is_ignored() {
    for hint in ["not base 64".into(), encode_arrow_schema(&many_types().schema())] {
        let bytes = with_footer(&file_of(&table_of(Int8Array::from(vec![7]))), |file, groups| {
            let entries = vec![KeyValue::new(ARROW_SCHEMA_META_KEY.into(), hint)];
            ParquetMetaData::new(file, groups).into_builder().set_key_value_metadata(Some(entries)).build()
        });
        assert_eq!(read(bytes, &ReadOptions::default()).unwrap().shown(), "a / 7");
    }
}

#[test]
fn pages_past_the_limit_are_not_decoded() {
    let text = table_of(StringArray::from(vec!["x".repeat(200_000)]));
    let nulls = table_of(ListArray::from_iter_primitive::<Int32Type, _, _>([Some(vec![None; 200_000])]));
    for (table, has_dictionary) in [(&text, false), (&text, true), (&nulls, false)] {
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_dictionary_enabled(has_dictionary);
        let bytes = file_with(table, properties.build());
        assert_eq!(block_sizes(&bytes, &ReadOptions::default()), [1]);
        assert_eq!(
            failure(bytes, &options(|options| options.limits.pages = 100_000)),
            "line 1 is past the limit of 100000 bytes in decompressed Parquet pages"
        );
    }
}

#[test]
fn a_long_entry_in_a_dictionary_makes_blocks_short() {
    let long = "x".repeat(1 << 19);
    let texts = StringArray::from_iter_values((0..300).map(|row| if row == 0 { long.as_str() } else { "y" }));
    assert_eq!(block_sizes(file_of(&table_of(texts)), &ReadOptions::default()), [128, 128, 44]);
}

#[test]
fn a_footer_is_checked_before_it_is_believed() {
    let error = |footer: &[&[u8]]| {
        let footer = footer.concat();
        let bytes = [b"PAR1", &footer[..], &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat();
        failure(bytes, &ReadOptions::default()).replace("cannot read the input as parquet: ", "")
    };
    let group = b"\x35\x00\x18\x01a\x15\x02\x00";
    let leaf = b"\x15\x02\x25\x00\x18\x01a\x00";
    let start = b"\x15\x02\x19";
    let end = b"\x16\x00\x19\x0C\x00";
    // A list of 16,384 parts, each inside the one before.
    let deep = error(&[start, b"\xFC\x80\x80\x01", &group.repeat(16_383), leaf, end]);
    assert_eq!(deep, "its schema is past the limit of 100 levels");
    // A group that claims a billion children.
    let wide = error(&[start, b"\x2C\x48\x01a\x15\x80\x80\x80\x80\x08\x00", leaf, end]);
    assert_eq!(wide, "its footer is damaged");
}
