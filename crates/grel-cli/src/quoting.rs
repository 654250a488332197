//! Spelling flags or an expression for a shell, and knowing one that a shell has mangled.

use grel_eval::Compiler;
use grel_syntax::ErrorKind;
use grel_value::internal::Shell;

/// Each `--name` or `--name=value` after a space, for this system's shell.
pub(crate) fn flags(flags: &[String]) -> String {
    let spelled = |flag: &String| match flag.split_once('=') {
        None => format!(" {flag}"),
        Some(("--delimiter", "\t")) => " --delimiter=tab".into(),
        Some((name, value)) => format!(" {name}={}", Shell::OWN.word(value)),
    };
    flags.iter().map(spelled).collect()
}

/// An expression whose texts are in double quotes. Windows's shells lose those, and GREL takes single ones too.
pub(crate) fn expression(shell: Shell, text: &str) -> String {
    match shell {
        Shell::Cmd | Shell::Pwsh if !text.contains('\'') => shell.word(&text.replace('"', "'")),
        _ => shell.word(text),
    }
}

/// `\n`, `\r` and `\t` as what they stand for, unless they start a word such as `\text`.
pub(crate) fn unescaped(text: &str) -> Result<String, std::convert::Infallible> {
    let mut plain = String::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('\\') {
        let (meant, length) = match after.as_bytes() {
            [b'\\', ..] => ("\\\\", 1),
            [_, next, ..] if next.is_ascii_lowercase() => ("\\", 0),
            [b'n', ..] => ("\n", 1),
            [b'r', ..] => ("\r", 1),
            [b't', ..] => ("\t", 1),
            _ => ("\\", 0),
        };
        plain.extend([before, meant]);
        rest = &after[length..];
    }
    Ok(plain + rest)
}

/// How to write an expression among these arguments whose quotes a shell seems to have taken, or left.
pub(crate) fn advice(arguments: &[String]) -> Option<String> {
    let Some((meant, cause)) =
        (0..arguments.len()).find_map(|first| intended_expression(&arguments[first..]))
    else {
        return if cfg!(windows) { advice_on_single_quotes(arguments) } else { None };
    };
    let shells = [("sh, bash or zsh", Shell::Sh), ("cmd.exe", Shell::Cmd), ("PowerShell", Shell::Pwsh)];
    let spellings = shells.map(|(name, shell)| format!("\n  {name:<16} {}", expression(shell, &meant)));
    Some(format!("{cause}; if you meant {meant}, write it as{}", spellings.concat()))
}

/// cmd.exe hands single quotes on, so `--separator ';'` would look for three characters.
fn advice_on_single_quotes(arguments: &[String]) -> Option<String> {
    const TEXT_FLAGS: [&str; 9] = [
        "-c",
        "--column",
        "--into",
        "--separator",
        "--prefix",
        "--suffix",
        "--delimiter",
        "--escape",
        "--quote",
    ];
    for [flag, value] in arguments.array_windows() {
        if TEXT_FLAGS.contains(&flag.as_str())
            && let Some(inside) = inside_single_quotes(value)
        {
            let meant = Shell::Cmd.word(inside);
            return Some(format!(
                "cmd.exe does not know single quotes, so they are part of {value}; you may mean {flag} {meant}"
            ));
        }
    }
    None
}

fn inside_single_quotes(argument: &str) -> Option<&str> {
    argument.strip_prefix('\'')?.strip_suffix('\'')
}

/// Whether an argument is a text that holds an expression, as cmd.exe hands one over that is in single quotes.
pub(crate) fn is_still_quoted(argument: &str) -> bool {
    let Some(inside) = inside_single_quotes(argument) else { return false };
    !inside.contains('\'') && ["value.", "cells.", "(value"].iter().any(|sign| inside.contains(sign))
}

/// The expression that the first arguments seem to have been before a shell mangled them, and what the shell did.
fn intended_expression(arguments: &[String]) -> Option<(String, &'static str)> {
    let first = match arguments[0].split_once('=') {
        Some((flag, value)) if flag.starts_with("--") => value,
        _ => arguments[0].as_str(),
    };
    let mut text = first.to_owned();
    let mut cause = "the shell seems to have taken the quotes inside the expression";
    if is_still_quoted(first) {
        text = first[1..first.len() - 1].into();
        cause = "cmd.exe does not know single quotes";
        if is_valid(&text) {
            return Some((text, cause));
        }
    }
    let is_expression = ["value", "cells", "row."].iter().any(|word| text.contains(word))
        && text.contains(['(', '[', '=', '+']);
    if !is_expression
        || text.contains(['"', '\'', '“', '”', '‘', '’'])
        || is_valid(&text)
        || std::path::Path::new(&text).exists()
    {
        return None;
    }
    // A space that lost its quotes ends the argument, and a bar or a semicolon the whole command.
    let mut rest =
        arguments[1..].iter().take_while(|argument| !argument.starts_with("--") && *argument != "-c");
    while has_open_bracket(&text) {
        match rest.next() {
            Some(more) => text = format!("{text} {more}"),
            None if arguments.len() == 1 && text.ends_with(['(', ',', ' ']) => text += "|)",
            None => return None,
        }
    }
    let meant = requoted(&text);
    if is_valid(&meant) { Some((meant, cause)) } else { None }
}

fn has_open_bracket(text: &str) -> bool {
    text.matches(['(', '[']).count() > text.matches([')', ']']).count()
}

/// Whether a text is a whole expression, with no error and no unknown variable.
fn is_valid(text: &str) -> bool {
    let parse = grel_syntax::parse(text);
    let is_unclosed = parse.errors().iter().any(|error| matches!(error.kind, ErrorKind::UnclosedBracket(_)));
    if is_unclosed || parse.root().ignored().is_some() {
        return false;
    }
    let (diagnostics, _) = Compiler::new().check(text);
    !diagnostics.iter().any(|diagnostic| diagnostic.is_error() || diagnostic.name == "unknown-variable")
}

/// Puts quotes round each argument of an innermost call, each index and each operand that makes no sense without.
fn requoted(text: &str) -> String {
    let quoted = |part: &str| match part.trim() {
        bare if !bare.is_empty() && is_valid(bare) => part.to_owned(),
        _ => format!("\"{part}\""),
    };
    let argument = |(place, part): (usize, &str)| match part.strip_prefix(' ') {
        Some(rest) if place > 0 => format!(" {}", quoted(rest)),
        _ => quoted(part),
    };
    let mut result = String::new();
    let mut rest = text;
    while let Some(close) = rest.find([')', ']']) {
        let open = rest[..close].rfind(['(', '[']).map_or(close, |open| open + 1);
        let inside = match &rest[open..close] {
            "" => String::new(),
            comma @ ("," | ", ") => format!("\"{comma}\""),
            inside => match inside.strip_prefix(",,") {
                Some(second) => format!("\",\",{}", argument((1, second))),
                None => Vec::from_iter(inside.split(',').enumerate().map(argument)).join(","),
            },
        };
        result.extend([&rest[..open], &inside, &rest[close..=close]]);
        rest = &rest[close + 1..];
    }
    let operand = rest.rfind(['=', '+']).map_or(rest.len(), |sign| sign + 1);
    let last = if operand < rest.len() { argument((1, &rest[operand..])) } else { String::new() };
    format!("{result}{}{last}", &rest[..operand])
}
