//! Standard output, with nothing in it that a terminal would obey. A file or a pipe gets every byte as it is.

use std::io::{self, IsTerminal, Write};

/// Guards a writer that leads to standard output, if that is a terminal.
pub fn guard_terminal(out: impl Write + Send + 'static) -> Box<dyn Write + Send> {
    if io::stdout().is_terminal() { Box::new(Screen { out, waiting: None }) } else { Box::new(out) }
}

/// Spells out the control characters of UTF-8 text, apart from tabs and line ends, as JSON would.
struct Screen<W> {
    out: W,
    /// A byte whose meaning depends on the next one, which may come in another write.
    waiting: Option<u8>,
}

/// The first byte of the characters from U+0080 to U+00BF. The first half of those are controls.
const LEAD: u8 = 0xC2;

impl<W: Write> Write for Screen<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut shown = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            match (self.waiting.take(), byte) {
                (Some(LEAD), 0x80..=0x9F) => {
                    write!(shown, "\\u{byte:04x}")?;
                    continue;
                }
                (Some(first @ LEAD), _) | (Some(first), b'\n') => shown.push(first),
                (Some(_), _) => shown.extend(b"\\r"),
                (None, _) => {}
            }
            match byte {
                LEAD | b'\r' => self.waiting = Some(byte),
                b'\t' | b'\n' => shown.push(byte),
                _ if byte.is_ascii_control() => write!(shown, "\\u{byte:04x}")?,
                _ => shown.push(byte),
            }
        }
        self.out.write_all(&shown)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_spelled_out_wherever_the_writes_are_cut() {
        let text = "£ě\t\u{1b}[2J\u{9b}\u{7f}\ra\r\n".as_bytes();
        for size in 1..=text.len() {
            let mut screen = Screen { out: Vec::new(), waiting: None };
            for piece in text.chunks(size) {
                screen.write_all(piece).unwrap();
            }
            assert_eq!(String::from_utf8(screen.out).unwrap(), "£ě\t\\u001b[2J\\u009b\\u007f\\ra\r\n");
        }
    }
}
