//! A table on a web page, as a browser shows it. Many programs save one under a workbook's name.

mod choice;
mod grid;
mod header;

use std::io::Read;

use grel_markup::{Element, Node, Styles};
use grel_value::internal::{Advice, Arena, Val};

use self::grid::{Grid, Page};
use self::header::Header;
use crate::header::column_names;
use crate::input::{Source, Text};
use crate::reader::Opened;
use crate::spool::Spool;
use crate::{Error, Format, Note, NoteKind, ReadOptions, counted};

pub(crate) fn open(mut text: Text, source: &Source, options: &ReadOptions) -> Result<Opened, Error> {
    let limit = options.limits.row;
    let mut bytes = Vec::new();
    text.by_ref().take(limit.saturating_add(1) as u64).read_to_end(&mut bytes).map_err(Error::Read)?;
    if bytes.len() > limit {
        return Err(damaged(format!("it is past the limit of {limit} bytes in a page")));
    }
    let arena = Arena::unlimited();
    let document = Element::parse_page(text.checked(&bytes, 1)?, &arena);
    let document = document.map_err(|_| damaged("its elements are nested too deeply".into()))?;
    let styles = Styles::of(document.node());
    let page = Page { styles: &styles, arena: &arena, limits: options.limits };
    let mut notes: Vec<Note> = text.take_notes();

    let grid = Grid::new(chosen_table(document.node(), page, options, &mut notes)?, page)?;
    let mut header = Header::find(&grid, page, options);
    notes.append(&mut header.notes);

    let mut spool = Spool::new(options);
    let mut width = options.columns.unwrap_or(0);
    let mut cells_with_hidden_text = grid.hidden_cells;
    for (row, number) in grid.rows.iter().zip(1..).skip(header.end).take(options.limit.unwrap_or(usize::MAX))
    {
        if !row.cells.is_empty() {
            // A row of blank cells is a row too.
            spool.put(0, 0, Val::Null, number)?;
            width = width.max(1);
        }
        for cell in &row.cells {
            let shown = styles.shown_text(cell.node);
            cells_with_hidden_text += usize::from(shown.has_hidden);
            if !shown.text.is_empty() {
                spool.put(0, cell.column, Val::Text(&shown.text), number)?;
                width = width.max(cell.column + 1);
            }
        }
        spool.end_record()?;
    }
    if cells_with_hidden_text > 0 {
        notes.push(
            format!("the hidden text of {} was left out", counted(cells_with_hidden_text, "cell")).into(),
        );
    }
    if grid.hidden_rows > 0 {
        let rows = counted(grid.hidden_rows, "row");
        notes.push(NoteKind::LeftOut.note(format!("the table leaves out {rows} that the page hides")));
    }
    let columns = column_names(&header.names, width);
    let blocks = spool.finish((0..columns.len()).collect(), &source.progress)?;
    Ok(Opened { format: Format::Html, dialect: None, columns, notes, blocks })
}

fn chosen_table<'d>(
    root: Node<'d>,
    page: Page<'d>,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<Node<'d>, Error> {
    let tables = choice::tables(root, page);
    let count = tables.len();
    let chosen = match &options.sheet {
        Some(sheet) => (0..count).find(|&number| {
            (number + 1).to_string() == *sheet
                || tables[number].node.attribute("id", page.arena) == Some(sheet)
        }),
        None => choice::best(&tables, page, options),
    };
    let number = chosen.ok_or_else(|| match count {
        0 => damaged("the page has no table".into()),
        _ => Error::in_option(
            "sheet",
            format!("the sheet must be a table's id, or a number from 1 to {count}"),
        ),
    })?;
    if options.sheet.is_none() && count > 1 {
        let note = Note::remark(format!("table {} of the {count} on the page was read", number + 1));
        notes.push(note.advise(Advice::option("sheet")));
    }
    Ok(tables[number].node)
}

fn damaged(reason: String) -> Error {
    Error::Damaged { format: Format::Html, reason }
}
