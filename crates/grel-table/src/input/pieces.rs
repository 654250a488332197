//! The serial part of reading a text format: learning its columns, then handing out pieces as blocks.

use std::collections::VecDeque;

use super::{Cut, Piece, Place, Source, Text};
use crate::block::most_rows;
use crate::reader::Blocks;
use crate::{Block, Error, Note, ReadOptions};

/// How many blocks are read before the columns are named: 4 MiB.
const BLOCKS_AHEAD: usize = 32;

/// A format that keeps its rows in text.
pub(crate) trait TextFormat: Send {
    /// The rows at the start of `bytes`, which begin at `start`. See [`Text::cut`].
    fn find_rows(
        &mut self,
        bytes: &[u8],
        start: Place,
        is_last: bool,
        most_rows: usize,
    ) -> Result<Cut, Error>;

    /// Adds the columns that these rows need.
    fn learn_columns(&mut self, piece: &Piece) -> Result<(), Error>;

    fn width(&self) -> usize;

    /// Whether a column of this name is unknown so far, and a later row could bring it.
    fn may_gain(&self, name: &str) -> bool;

    fn block(&self, piece: Piece) -> Block;

    fn take_notes(&mut self) -> Vec<Note> {
        Vec::new()
    }
}

pub(crate) struct Pieces<F> {
    pub(crate) format: F,
    text: Text,
    rows_left: usize,
    /// The pieces that were cut to learn the columns.
    waiting: VecDeque<Piece>,
}

impl<F: TextFormat> Pieces<F> {
    /// Starts at the first row of `text`, and lets `format` learn its columns.
    pub(crate) fn open(
        format: F,
        text: Text,
        source: &mut Source,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let rows_left = options.limit.unwrap_or(usize::MAX);
        let mut pieces = Pieces { format, text, rows_left, waiting: VecDeque::new() };
        let mut bytes_ahead = 0;
        // Pieces are larger than a block only where a single row is.
        while pieces.waiting.len() < BLOCKS_AHEAD && bytes_ahead < 8 << 20 {
            let Some(piece) = pieces.cut_and_learn()? else { return Ok(pieces) };
            bytes_ahead += piece.bytes.len();
            pieces.waiting.push_back(piece);
        }
        let lacks_column = options.expected_columns.iter().any(|name| pieces.format.may_gain(name));
        if (options.scan_width || lacks_column) && source.can_rewind() {
            let place = pieces.text.place();
            let rows_left = pieces.rows_left;
            while pieces.cut_and_learn()?.is_some() {}
            pieces.text = Text::resume(source, place, options)?;
            pieces.rows_left = rows_left;
        }
        Ok(pieces)
    }

    fn cut(&mut self) -> Result<Option<Piece>, Error> {
        if self.rows_left == 0 {
            return Ok(None);
        }
        let most_rows = self.rows_left.min(most_rows(self.format.width()));
        let piece = self.text.cut(&mut self.format, most_rows)?;
        self.rows_left -= piece.as_ref().map_or(0, |piece| piece.rows);
        Ok(piece)
    }

    fn cut_and_learn(&mut self) -> Result<Option<Piece>, Error> {
        let Some(piece) = self.cut()? else { return Ok(None) };
        self.format.learn_columns(&piece)?;
        Ok(Some(piece))
    }
}

impl<F: TextFormat> Blocks for Pieces<F> {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let next = match self.waiting.pop_front() {
            Some(piece) => Some(piece),
            None => self.cut()?,
        };
        let Some(mut piece) = next else { return Ok(None) };
        // The table may have grown much wider since this piece was cut.
        let most_rows = most_rows(self.format.width()).min(self.text.block_rows);
        if piece.rows > most_rows {
            let cut = self.format.find_rows(&piece.bytes, piece.start(), true, most_rows)?;
            self.waiting.push_front(piece.split_off(cut));
        }
        Ok(Some(self.format.block(piece)))
    }

    fn take_notes(&mut self) -> Vec<Note> {
        self.text.take_notes().into_iter().chain(self.format.take_notes()).collect()
    }
}
