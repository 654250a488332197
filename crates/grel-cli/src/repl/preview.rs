//! Values on the screen: before and after, with errors in red and no character left invisible.

use std::time::{Duration, Instant};

use clap::builder::styling::{AnsiColor, Style};
use grel_eval::{Program, Value};
use unicode_general_category::{GeneralCategory, get_general_category};
use unicode_width::UnicodeWidthChar;

use super::Session;
use grel_table::counted;

/// How long the count of changes may keep someone waiting.
const PATIENCE: Duration = Duration::from_secs(1);
const PLAIN: Style = Style::new();
const MARK: Style = AnsiColor::Magenta.on_default();

/// Characters, each in its style.
#[derive(Default)]
struct Shown(Vec<(char, Style)>);

pub(super) fn value(value: &Value) -> String {
    Shown::value(value).fit(usize::MAX).0
}

/// A column's name for the prompt, with no styles.
pub(super) fn label(name: &str) -> String {
    let mut shown = Shown::default();
    shown.reveal(name, PLAIN);
    shown.0.iter_mut().for_each(|(_, style)| *style = PLAIN);
    shown.fit(30).0
}

/// The first rows of the current column.
pub(super) fn column(session: &Session, rows: usize, width: usize) -> anyhow::Result<String> {
    let current = session.compiler().compile("value")?;
    let cells = session.table().rows().take(rows).map(|row| vec![Shown::value(&current.run(&row))]);
    Ok(grid(&[session.column()], (1..).zip(cells), width))
}

/// The first rows before and after, the first error wherever it is, and a count over the whole table.
pub(super) fn changes(
    session: &Session,
    program: &Program,
    rows: usize,
    width: usize,
) -> anyhow::Result<String> {
    let (current, start) = (session.compiler().compile("value")?, Instant::now());
    let (mut shown, mut seen, mut changed, mut failed, mut first_error) = (Vec::new(), 0, 0, 0, None);
    for row in session.table().rows() {
        let (before, after) = (current.run(&row), program.run(&row));
        // A cell is stored as its value.
        let after =
            if let Value::Object(cell) = &after { cell.field("value").unwrap_or(after) } else { after };
        let (is_error, is_same) = (matches!(after, Value::Error(_)), before == after);
        seen += 1;
        failed += usize::from(is_error);
        changed += usize::from(!is_error && !is_same);
        if seen <= rows || is_error && failed == 1 {
            let result = if is_same { Shown::value(&after).dimmed() } else { Shown::value(&after) };
            shown.push((seen, vec![Shown::value(&before), result]));
        }
        if is_error && failed == 1 {
            first_error = Some(format!("\nrow {seen}: {}", value(&after)));
        }
        if start.elapsed() > PATIENCE {
            break;
        }
    }
    let all = counted(session.table().rows().len(), "row");
    let scope = if seen < session.table().rows().len() { format!("first {seen} of {all}") } else { all };
    let grid = grid(&[session.column(), "result"], shown.into_iter(), width);
    Ok(format!("{grid}\n{scope}: {changed} changed, {failed} failed{}", first_error.unwrap_or_default()))
}

fn grid(titles: &[&str], rows: impl Iterator<Item = (usize, Vec<Shown>)>, width: usize) -> String {
    let title =
        |title: &&str| Shown(label(title).chars().map(|character| (character, PLAIN.bold())).collect());
    let mut lines = vec![("row".to_owned(), titles.iter().map(title).collect::<Vec<_>>())];
    lines.extend(rows.map(|(number, cells)| (number.to_string(), cells)));
    let margin = lines.iter().map(|(number, _)| number.len()).max().unwrap_or(0);
    let room = width.saturating_sub(margin + 2 * titles.len()).max(20);
    // The last column has whatever the first does not need.
    let first = lines.iter().map(|(_, cells)| cells[0].fit(room / titles.len()).1).max().unwrap_or(0);
    let line = |(number, cells): &(String, Vec<Shown>)| {
        let (faint, (text, used)) = (PLAIN.dimmed(), cells[0].fit(first));
        let last =
            cells.get(1).map(|last| format!("{}{}", " ".repeat(first - used + 2), last.fit(room - first).0));
        format!("{faint}{number:>margin$}{faint:#}  {text}{}", last.unwrap_or_default())
    };
    lines.iter().map(line).collect::<Vec<_>>().join("\n")
}

impl Shown {
    fn value(value: &Value) -> Shown {
        let mut shown = Shown::default();
        shown.add(value, 0);
        shown
    }

    fn add(&mut self, value: &Value, depth: usize) {
        match value {
            Value::Text(text) => {
                self.push("\"", PLAIN.dimmed());
                self.reveal(text, PLAIN);
                self.push("\"", PLAIN.dimmed());
            }
            Value::Array(_) if depth > 50 => self.push("[…]", PLAIN),
            Value::Array(items) => {
                self.push("[", PLAIN);
                for (index, item) in items.iter().enumerate() {
                    self.push(if index == 0 { "" } else { ", " }, PLAIN);
                    self.add(item, depth + 1);
                }
                self.push("]", PLAIN);
            }
            Value::Error(error) => {
                self.reveal(&format!("error: {error}"), AnsiColor::BrightRed.on_default().bold())
            }
            Value::Null => self.push("null", PLAIN.dimmed()),
            Value::Date(date) => self.push(&date.to_string(), AnsiColor::Green.on_default()),
            _ => self.reveal(&value.to_string(), AnsiColor::Green.on_default()),
        }
    }

    fn push(&mut self, text: &str, style: Style) {
        self.0.extend(text.chars().map(|character| (character, style)));
    }

    /// Only a lone space between words stays as it is.
    fn reveal(&mut self, text: &str, style: Style) {
        use GeneralCategory::{Control, Format};
        let is_word = |neighbour: Option<char>| neighbour.is_some_and(|neighbour| !neighbour.is_whitespace());
        for (index, character) in text.char_indices() {
            match character {
                ' ' if is_word(text[..index].chars().next_back())
                    && is_word(text[index + 1..].chars().next()) =>
                {
                    self.push(" ", style);
                }
                ' ' => self.push("·", MARK),
                '\t' => self.push("→", MARK),
                '\n' => self.push("↵", MARK),
                _ if character.is_whitespace()
                    || matches!(get_general_category(character), Control | Format) =>
                {
                    self.push(&format!("<U+{:04X}>", u32::from(character)), MARK);
                }
                _ => self.0.push((character, style)),
            }
        }
    }

    fn dimmed(self) -> Shown {
        Shown(self.0.into_iter().map(|(character, style)| (character, style.dimmed())).collect())
    }

    /// The text with its styles, cut short if it is wider than `room`, and its width.
    fn fit(&self, room: usize) -> (String, usize) {
        let width =
            |part: &[(char, Style)]| part.iter().map(|(it, _)| it.width().unwrap_or(0)).sum::<usize>();
        let mut kept = self.0.clone();
        if width(&kept) > room {
            let mut used = 1;
            kept.retain(|&one| {
                used += width(&[one]);
                used <= room
            });
            kept.push(('…', PLAIN));
        }
        let run = |run: &[(char, Style)]| {
            let (style, text) = (run[0].1, run.iter().map(|(character, _)| character).collect::<String>());
            format!("{style}{text}{style:#}")
        };
        (kept.chunk_by(|one, next| one.1 == next.1).map(run).collect(), width(&kept))
    }
}
