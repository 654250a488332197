//! Which of a workbook's sheets to read.

use grel_value::internal::{Advice, Quoted};

use super::book::{Book, Tab};
use super::reader::{Sample, sample_rows};
use crate::{Error, Note, ReadOptions};

/// The tab that is asked for, or else the first visible one with the most of the expected columns.
pub(super) fn choose(book: &mut Book, options: &ReadOptions) -> Result<usize, Error> {
    if let Some(asked) = &options.sheet {
        return find(&book.tabs, asked);
    }
    let sheets = Vec::from_iter((0..book.tabs.len()).filter(|&tab| book.tabs[tab].has_cells));
    if let [only] = sheets[..] {
        return Ok(only);
    }
    let mut best = None;
    for tab in sheets {
        let sample = Sample::new(&book.load(tab, sample_rows(options), options.limits)?, options)?;
        let has_columns = sample.lines.iter().any(|line| line.len() > 1);
        let merit = (sample.top.matches, book.tabs[tab].is_visible, !sample.lines.is_empty(), has_columns);
        if best.is_none_or(|(best, _)| merit > best) {
            best = Some((merit, tab));
        }
    }
    let (_, tab) =
        best.ok_or(Error::Damaged { format: book.common.format, reason: "it has no sheet".into() })?;
    let name = Quoted(&book.tabs[tab].name);
    let note = Note::remark(format!("the sheet {name} was read, of {}", list(&book.tabs)));
    book.notes.push(note.advise(Advice::option("sheet")));
    Ok(tab)
}

/// A number counts the tabs that a spreadsheet shows, so a hidden sheet is found only by its name.
fn find(tabs: &[Tab], asked: &str) -> Result<usize, Error> {
    let loose = |name: &str| name.trim().to_lowercase();
    let mut visible = (0..tabs.len()).filter(|&tab| tabs[tab].is_visible);
    let found = (tabs.iter().position(|tab| tab.name == asked))
        .or_else(|| tabs.iter().position(|tab| loose(&tab.name) == loose(asked)))
        .or_else(|| visible.nth(asked.parse::<usize>().ok()?.checked_sub(1)?));
    let reason = match found {
        Some(tab) if tabs[tab].has_cells => return Ok(tab),
        Some(tab) => format!("the sheet {} is a chart or a macro, and has no cells", Quoted(&tabs[tab].name)),
        None => format!("there is no sheet {}", Quoted(asked)),
    };
    Err(Error::Options(format!("{reason}; the sheets are {}", list(tabs))))
}

fn list(tabs: &[Tab]) -> String {
    let shown = |tab: &Tab| match (tab.is_visible, tab.has_cells) {
        (true, true) => Some(Quoted(&tab.name).to_string()),
        (true, false) => Some(format!("{} (no cells)", Quoted(&tab.name))),
        (false, true) => Some(format!("{} (hidden)", Quoted(&tab.name))),
        (false, false) => None,
    };
    Vec::from_iter(tabs.iter().filter_map(shown)).join(", ")
}
