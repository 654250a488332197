//! Rows as bytes that a host can move one by one. Only the same release of grel may read them.

use std::sync::Arc;

use grel_value::internal::{Arena, Frozen, Val};

use super::batch::{Batch, Tag};
use super::codec::{Packed, unpack, write_row};
use super::source::Piece;

/// The rows one after another, and where each ends.
pub(crate) fn pack_rows(batch: &mut Batch<'_>, slots: &[usize]) -> (Vec<u8>, Vec<usize>) {
    let tags = batch.tags.clone();
    let mut bytes = Vec::new();
    let columns = batch.columns(slots);
    let mut ends = Vec::with_capacity(tags.len());
    for (row, tag) in tags.into_iter().enumerate() {
        write_row(tag, columns.iter().map(|column| column[row]), &mut bytes);
        ends.push(bytes.len());
    }
    (bytes, ends)
}

/// The columns of rows that have `width` cells each.
pub fn unpack_columns<'a>(rows: &'a [u8], width: usize, arena: &'a Arena) -> Vec<Vec<Val<'a>>> {
    let mut batch = unpack(rows, &Vec::from_iter(0..width), arena);
    (0..width).map(|slot| batch.take(slot)).collect()
}

pub(crate) fn pack_cell(cell: Val<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_row(Tag::default(), [cell].into_iter(), &mut bytes);
    bytes
}

pub(crate) fn unpack_cell(bytes: &[u8]) -> Frozen {
    Frozen::new(unpack_columns(bytes, 1, &Arena::unlimited())[0][0])
}

impl Piece {
    pub fn of_rows(rows: Vec<u8>, slots: Arc<[usize]>) -> Piece {
        Piece::Packed(Packed { slots, bytes: rows })
    }
}
