//! Spelling an argument for a shell. People paste the flags that we suggest, and a recipe or a table has chosen
//! what is in them, so it must arrive whole and stay text.

use crate::print::is_invisible;

/// PowerShell takes each of these for a double quote.
const CURLY_QUOTES: &str = "“”„";

#[derive(Clone, Copy)]
pub enum Shell {
    Sh,
    Cmd,
    Pwsh,
}

impl Shell {
    pub const OWN: Shell = if cfg!(windows) { Shell::Pwsh } else { Shell::Sh };

    /// One argument, with quotes only if it needs them. What is invisible is spelled out.
    pub fn word(self, text: &str) -> String {
        let is_plain = |character: char| {
            character.is_alphanumeric()
                || "-_./:=".contains(character)
                || character == if matches!(self, Shell::Sh) { ',' } else { '\\' }
        };
        match self {
            // zsh would look for a command after a first `=`.
            _ if !text.is_empty() && !text.starts_with('=') && text.chars().all(is_plain) => text.into(),
            Shell::Sh if text.contains(is_invisible) => format!("$'{}'", spelled(text, for_dollar_quotes)),
            Shell::Sh => format!("'{}'", text.replace('\'', r"'\''")),
            Shell::Cmd => format!("\"{}\"", text.replace('"', "\"\"")),
            Shell::Pwsh => format!("\"{}\"", spelled(text, for_powershell)),
        }
    }

    /// One argument in double quotes, which all the shells know, unless one of them would look inside those.
    pub fn quoted(self, text: &str) -> String {
        let is_special =
            |one: char| "\"\\$`!".contains(one) || CURLY_QUOTES.contains(one) || is_invisible(one);
        if text.contains(is_special) { self.word(text) } else { format!("\"{text}\"") }
    }
}

fn spelled(text: &str, spell: fn(char) -> String) -> String {
    text.chars().map(spell).collect()
}

/// A quote is given in digits too, so that it does not end the text in a shell that lacks `$'…'`.
fn for_dollar_quotes(character: char) -> String {
    match character {
        '\n' | '\r' | '\t' | '\\' => character.escape_default().collect(),
        _ if character == '\'' || is_invisible(character) => {
            character.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect()
        }
        _ => character.into(),
    }
}

fn for_powershell(character: char) -> String {
    match character {
        // Doubled and not escaped, so that it does not end the text in cmd.exe either.
        '"' => "\"\"".into(),
        _ if "`$".contains(character) || CURLY_QUOTES.contains(character) => format!("`{character}"),
        _ if is_invisible(character) => {
            character.to_string().encode_utf16().map(|unit| format!("$([char]{unit:#X})")).collect()
        }
        _ => character.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powershell_gets_no_variable_no_command_and_nothing_invisible() {
        assert_eq!(Shell::Pwsh.quoted("first name=NEW"), r#""first name=NEW""#);
        assert_eq!(Shell::Pwsh.quoted("$(a) `b \"c” \u{a0}"), r#""`$(a) ``b ""c`” $([char]0xA0)""#);
        assert_eq!(Shell::Pwsh.word(r"C:\a=b"), r"C:\a=b");
    }
}
