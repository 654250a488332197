//! Fitting text to a width. A group stays on one line if it can, and else takes all of its own breaks.

const WIDTH: usize = 80;
const INDENT: usize = 2;
/// Further in there is no room left to gain, and the output would grow with the square of the depth.
const DEEPEST: usize = 60;

#[derive(Default)]
pub(crate) struct Layout(Vec<Piece>);

enum Piece {
    Text(String),
    /// A line break, or else this text.
    Break(&'static str),
    Open,
    Close,
    Indent,
    Outdent,
}

impl Layout {
    pub(crate) fn text(&mut self, text: &str) {
        self.0.push(Piece::Text(text.to_owned()));
    }

    pub(crate) fn break_or(&mut self, text: &'static str) {
        self.0.push(Piece::Break(text));
    }

    pub(crate) fn group(&mut self, contents: impl FnOnce(&mut Layout)) {
        self.0.push(Piece::Open);
        contents(self);
        self.0.push(Piece::Close);
    }

    pub(crate) fn indented(&mut self, contents: impl FnOnce(&mut Layout)) {
        self.0.push(Piece::Indent);
        contents(self);
        self.0.push(Piece::Outdent);
    }

    pub(crate) fn print(&self) -> String {
        let mut printed = String::new();
        let mut column = 0;
        let mut indent = 0;
        // For each group that is open, whether it is on one line.
        let mut flat = Vec::new();
        for (index, piece) in self.0.iter().enumerate() {
            let is_flat = flat.last() == Some(&true);
            match piece {
                Piece::Text(text) => {
                    printed.push_str(text);
                    column += text.chars().count();
                }
                Piece::Break(text) if is_flat => {
                    printed.push_str(text);
                    column += text.len();
                }
                Piece::Break(_) => {
                    printed.push('\n');
                    printed.extend(std::iter::repeat_n(' ', indent));
                    column = indent;
                }
                Piece::Open => flat.push(is_flat || indent >= DEEPEST || fits(&self.0[index + 1..], column)),
                Piece::Close => _ = flat.pop(),
                Piece::Indent => indent += INDENT,
                Piece::Outdent => indent -= INDENT,
            }
        }
        printed
    }
}

/// Whether the rest of a group fits on the line, with what follows it up to the next break.
fn fits(pieces: &[Piece], mut column: usize) -> bool {
    let mut depth = 0;
    let mut is_inside = true;
    for piece in pieces {
        match piece {
            Piece::Text(text) => column += text.chars().take(WIDTH + 1).count(),
            Piece::Break(text) if is_inside => column += text.len(),
            Piece::Break(_) => break,
            Piece::Open => depth += 1,
            Piece::Close if depth == 0 => is_inside = false,
            Piece::Close => depth -= 1,
            Piece::Indent | Piece::Outdent => {}
        }
        if column > WIDTH {
            return false;
        }
    }
    true
}
