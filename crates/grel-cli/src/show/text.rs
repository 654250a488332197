//! One value on the screen.

use clap::builder::styling::{AnsiColor, Style};
use grel_edit::visible;
use grel_eval::Value;
use unicode_width::UnicodeWidthChar;

pub(super) const PLAIN: Style = Style::new();
pub(super) const FAINT: Style = PLAIN.dimmed();
const MARK: Style = AnsiColor::Magenta.on_default();
const TYPED: Style = AnsiColor::Green.on_default();

/// Characters, each in its style.
#[derive(Clone, Default)]
pub(super) struct Shown(Vec<(char, Style)>);

pub(crate) fn value(value: &Value) -> String {
    Shown::value(value).to_string()
}

/// A column's name for a prompt, with no styles.
pub(crate) fn label(name: &str) -> String {
    Shown::text(name).styled(PLAIN).cut_to(30).to_string()
}

impl Shown {
    pub(super) fn text(text: &str) -> Shown {
        let mut shown = Shown::default();
        shown.reveal(text, PLAIN);
        shown
    }

    /// Words of our own, whose spaces stay spaces.
    pub(super) fn words(text: impl ToString, style: Style) -> Shown {
        Shown(text.to_string().chars().map(|character| (character, style)).collect())
    }

    /// A value with its text in quotes, so that `"12"` and `12` differ.
    pub(super) fn value(value: &Value) -> Shown {
        let mut shown = Shown::default();
        shown.add(value, 0);
        shown
    }

    /// A value as a table's cell, where only the colour tells the type.
    pub(super) fn cell(value: &Value) -> Shown {
        match value {
            Value::Null => Shown::default(),
            Value::Text(text) => Shown::text(text),
            _ => Shown::value(value),
        }
    }

    fn add(&mut self, value: &Value, depth: usize) {
        match value {
            Value::Text(text) => {
                self.push("\"", FAINT);
                self.reveal(text, PLAIN);
                self.push("\"", FAINT);
            }
            Value::Array(_) if depth > 50 => self.push("[…]", PLAIN),
            Value::Array(items) => {
                self.push("[", PLAIN);
                for (index, item) in items.iter().enumerate() {
                    if index > 0 {
                        self.push(", ", PLAIN);
                    }
                    self.add(item, depth + 1);
                }
                self.push("]", PLAIN);
            }
            Value::Error(error) => {
                self.reveal(&format!("error: {error}"), AnsiColor::BrightRed.on_default().bold())
            }
            Value::Null => self.push("null", FAINT),
            Value::Date(date) => self.push(&date.to_string(), TYPED),
            _ => self.reveal(&value.to_string(), TYPED),
        }
    }

    fn push(&mut self, text: &str, style: Style) {
        self.0.extend(text.chars().map(|character| (character, style)));
    }

    fn reveal(&mut self, text: &str, style: Style) {
        for (run, is_sign) in visible::runs(text) {
            self.push(&run, if is_sign { MARK } else { style });
        }
    }

    pub(super) fn styled(self, style: Style) -> Shown {
        Shown(self.0.into_iter().map(|(character, _)| (character, style)).collect())
    }

    pub(super) fn width(&self) -> usize {
        self.0.iter().map(|(character, _)| character.width().unwrap_or(0)).sum()
    }

    /// The text, cut short with an ellipsis if it is wider than `room`.
    pub(super) fn cut_to(&self, room: usize) -> Shown {
        if self.width() <= room {
            return self.clone();
        }
        let mut kept = Vec::new();
        let mut used = 1;
        for &(character, style) in &self.0 {
            used += character.width().unwrap_or(0);
            if used > room {
                break;
            }
            kept.push((character, style));
        }
        kept.push(('…', PLAIN));
        Shown(kept)
    }
}

/// Writes the characters with the escape codes of their styles.
impl std::fmt::Display for Shown {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for run in self.0.chunk_by(|one, next| one.1 == next.1) {
            let style = run[0].1;
            let text: String = run.iter().map(|(character, _)| character).collect();
            write!(f, "{style}{text}{style:#}")?;
        }
        Ok(())
    }
}
