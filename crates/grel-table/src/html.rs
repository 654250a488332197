//! A table on a web page. Many programs save one under a workbook's name.

use std::cmp::Reverse;
use std::io::Read;

use grel_markup::{Element, Node, Syntax};
use grel_value::internal::{Arena, Val};

use crate::header::{Line, SAMPLE_LINES, Top, add_header_line, column_names};
use crate::input::{Source, Text};
use crate::reader::Opened;
use crate::spool::Spool;
use crate::{Error, Format, Note, ReadOptions};

pub(crate) fn open(mut text: Text, source: &Source, options: &ReadOptions) -> Result<Opened, Error> {
    let damaged = |reason: String| Error::Damaged { format: Format::Html, reason };
    let (mut bytes, limit, arena) = (Vec::new(), options.limits.row, Arena::unlimited());
    text.by_ref().take(limit.saturating_add(1) as u64).read_to_end(&mut bytes).map_err(Error::Read)?;
    if bytes.len() > limit {
        return Err(damaged(format!("it is past the limit of {limit} bytes in a page")));
    }
    let page = Element::parse(text.checked(&bytes, 1)?, Syntax::Html, &arena);
    let page = page.map_err(|_| damaged("its elements are nested too deeply".into()))?;
    let tables: Vec<Node<'_>> = page.node().subtree().filter(|node| node.is_named("table")).collect();
    let mut notes: Vec<Note> = text.take_notes().into_iter().map(Note::from).collect();

    let sample = |table| {
        lines(table, &arena, options)
            .skip(options.skip.unwrap_or(0))
            .take(SAMPLE_LINES)
            .collect::<Result<Vec<_>, _>>()
    };
    // A table that holds tables only lays out the page.
    let fitness = |&(place, table): &(usize, Node<'_>)| {
        let is_frame = table.subtree().skip(1).any(|node| node.is_named("table"));
        let matches =
            (!is_frame).then(|| sample(tables[place]).map_or(0, |lines| Top::find(&lines, options).matches));
        (matches, rows(table).count(), Reverse(place))
    };
    let numbered = || tables.iter().copied().enumerate();
    let chosen = match &options.sheet {
        Some(sheet) => numbered().find(|(place, table)| {
            (place + 1).to_string() == *sheet || table.attribute("id", &arena) == Some(sheet)
        }),
        None => numbered().max_by_key(fitness),
    };
    let (place, table) = chosen.ok_or_else(|| match tables.len() {
        0 => damaged("the page has no table".into()),
        count => Error::Options(format!("--sheet must be a table's id, or a number from 1 to {count}")),
    })?;
    if options.sheet.is_none() && tables.len() > 1 {
        notes.push(format!("read table {} of the {} on the page (--sheet)", place + 1, tables.len()).into());
    }

    let (sample, skip) = (sample(table)?, options.skip.unwrap_or(0));
    let top = Top::find(&sample, options);
    notes.extend(top.note(&sample, (skip + top.line) as u64 + 1, options));
    let (mut lines, mut header) =
        (lines(table, &arena, options).zip(1..).skip(skip.saturating_add(top.line)), Vec::new());
    for (line, _) in lines.by_ref().take(if top.has_header { options.header_lines.unwrap_or(1) } else { 0 }) {
        add_header_line(&mut header, line?);
    }
    let (mut spool, mut width) = (Spool::new(options), options.columns.unwrap_or(0));
    for (line, number) in lines.take(options.limit.unwrap_or(usize::MAX)) {
        for (column, cell) in
            line?.iter().enumerate().filter(|(column, cell)| *column == 0 || !cell.is_empty())
        {
            spool.put(0, column, Val::Text(cell), number)?;
            width = width.max(column + 1);
        }
        spool.end_record()?;
    }
    let columns = column_names(&header, width);
    let blocks = spool.finish((0..columns.len()).collect(), &source.progress)?;
    Ok(Opened { format: Format::Html, dialect: None, columns, notes, blocks })
}

/// Its own rows, and not those of a table inside it.
fn rows(table: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    table
        .children()
        .flat_map(|section| section.children().chain([section]))
        .filter(|node| node.is_named("tr"))
}

/// A cell that spans several places stands in the first, as a merged cell does in a workbook.
fn lines<'d>(
    table: Node<'d>,
    arena: &'d Arena,
    options: &ReadOptions,
) -> impl Iterator<Item = Result<Line, Error>> + use<'d> {
    // For each column, the first row that no cell from above reaches.
    let (mut free_from, limits) = (Vec::new(), options.limits);
    rows(table).enumerate().map(move |(number, row)| {
        let mut line = Line::new();
        for cell in row.children().filter(|node| node.is_named("td") || node.is_named("th")) {
            let span = |name| cell.attribute(name, arena).and_then(|span| span.trim().parse::<usize>().ok());
            let start = (line.len()..)
                .find(|&column| free_from.get(column).is_none_or(|&free| free <= number))
                .unwrap_or(0);
            // These are the bounds of the HTML standard.
            let end = start + span("colspan").unwrap_or(1).clamp(1, 1000);
            let height = span("rowspan").map_or(1, |span| if span == 0 { 65534 } else { span.min(65534) });
            limits.check_columns(end, || number as u64 + 1)?;
            free_from.resize(free_from.len().max(end), 0);
            free_from[start..end].fill(number + height);
            line.resize(end, String::new());
            line[start] = cell.text();
        }
        Ok(line)
    })
}
