//! The declaration of each option that says how a recipe is run, in the groups in which the help lists them.
//!
//! None of them has a `get`, so none is ever stored: a project file cannot give consent or name a file.

use std::time::Duration;

use grel_net::{AskAgain, Host, HostHeader, MOST_REQUESTS_AT_ONCE};
use grel_table::internal::{OptionDeclaration, OptionKind, Setter, Word, assign};

use crate::options::{Matched, Options};

pub type RunOption = OptionDeclaration<Options>;

const USUAL: RunOption = RunOption::USUAL;

/// Every group.
pub const ALL: [&[RunOption]; 4] = [REPLAY, RESOURCES, JYTHON, NETWORK];

/// How a recipe from elsewhere is fitted to the table.
pub const REPLAY: &[RunOption] = &[
    RunOption {
        name: "rename",
        help: "The recipe's column OLD is called NEW in this table",
        kind: OptionKind::Text,
        value_name: "OLD=NEW",
        is_repeatable: true,
        set: Setter::Pair { split: split_pair, add: |options, names| options.renames.push(names) },
        ..USUAL
    },
    RunOption {
        name: "skip-unsupported",
        help: "Leave out the steps that cannot be run, or that need a consent which is not given",
        set: Setter::On(|options| options.skip_unsupported = true),
        ..USUAL
    },
    RunOption {
        name: "keep-spaces",
        help: "Keep white space at the ends of cells, which OpenRefine's CSV export drops",
        set: Setter::On(|options| options.keep_spaces = true),
        ..USUAL
    },
    RunOption {
        name: "exact-duplicates",
        help: "Remove only true duplicates; OpenRefine sometimes removes a row that differs",
        details: "See [Two habits of OpenRefine's](recipes.md#two-habits-of-openrefines).",
        set: Setter::On(|options| options.exact_duplicates = true),
        ..USUAL
    },
];

/// How much of the machine a run takes.
pub const RESOURCES: &[RunOption] = &[
    RunOption {
        name: "threads",
        help: "How many threads work",
        default: Some("one a core"),
        details: "The output is the same at any count.",
        kind: OptionKind::Number,
        value_name: "N",
        set: Setter::Text(|options, text| {
            let count = parse_between(text, 1, u16::MAX.into())?;
            assign(&mut options.threads, Some(count))
        }),
        ..USUAL
    },
    RunOption {
        name: "memory",
        help: "Megabytes that a sort, a count or a table for `cross` holds before it turns to a temporary file",
        default: Some("128"),
        details: "That file is in `TMPDIR`, or on Windows in `TMP`.",
        kind: OptionKind::Number,
        value_name: "MB",
        set: Setter::Text(|options, text| {
            let megabytes = parse_between(text, 0, u32::MAX as usize)?;
            assign(&mut options.memory_budget, megabytes.saturating_mul(1 << 20))
        }),
        ..USUAL
    },
];

/// How `jython:` expressions run. The consent, `allow-python`, is each front end's own, since each has its own way to
/// find a Python.
pub const JYTHON: &[RunOption] = &[
    RunOption {
        name: "python",
        keyword: Some("allow_python"),
        help: "The Python to use",
        default: Some("python3, python or py, from the PATH"),
        details: "In Python, this keyword is also the consent to run `jython:` scripts, with all your rights, and \
                  `True` means the Python that is running.",
        kind: OptionKind::Text,
        value_name: "PATH",
        requires: Some("allow-python"),
        set: Setter::Path(|options, program| options.python = Some(program)),
        ..USUAL
    },
    RunOption {
        name: "python-timeout",
        help: "How long a script may take over one cell",
        default: Some("60"),
        kind: OptionKind::Number,
        value_name: "SECONDS",
        requires: Some("allow-python"),
        set: Setter::Text(|options, text| {
            let seconds = parse_between(text, 1, u32::MAX as usize)?;
            assign(&mut options.python_timeout, Duration::from_secs(seconds as u64))
        }),
        ..USUAL
    },
];

/// Where a service has moved to. Checking a recipe takes this option too.
pub const SERVICE: RunOption = RunOption {
    name: "service",
    keyword: Some("services"),
    help: "A service has moved: addresses that start with OLD start with NEW instead",
    details: "Then only the new host needs consent. grel suggests this for the old addresses of Wikidata's service.",
    kind: OptionKind::Text,
    value_name: "OLD=NEW",
    is_repeatable: true,
    set: Setter::Pair {
        split: grel_net::split_move,
        add: |options, addresses| options.services.push(addresses),
    },
    ..USUAL
};

/// What a recipe may ask of the network, and how.
pub const NETWORK: &[RunOption] = &[
    RunOption {
        name: "allow-host",
        keyword: Some("allow_hosts"),
        help: "Let the recipe send requests, and so cells, to this host; may be repeated",
        details: "Any port is allowed unless you give one. `www.example.org` is another host than `example.org`, and \
                  a redirect needs consent too.",
        kind: OptionKind::Text,
        value_name: "HOST[:PORT]",
        is_repeatable: true,
        set: Setter::Text(allow_host),
        ..USUAL
    },
    SERVICE,
    RunOption {
        name: "cache",
        help: "Keep each answer in this file, so that the run can be resumed or repeated",
        details: "Run the same command again, and only what is missing is asked for. It may not be another file of \
                  the run, or a file that is no [cache](cli.md#the-cache).",
        kind: OptionKind::Text,
        value_name: "FILE",
        set: Setter::Path(|options, file| options.cache = Some(file)),
        ..USUAL
    },
    RunOption {
        name: "offline",
        help: "Use only the cache, and report the cells that it has no answer for",
        details: "It needs no consent.",
        set: Setter::On(|options| options.offline = true),
        ..USUAL
    },
    RunOption {
        name: "remember-failures",
        help: "Keep failed requests in the cache too, so that a repeated run sends nothing and gives the same cells",
        requires: Some("cache"),
        set: Setter::On(|options| options.remember_failures = true),
        ..USUAL
    },
    RunOption {
        name: "ask-again",
        help: "Ask again for these outcomes in the cache; give both with a comma",
        details: "See [The cache](cli.md#the-cache).",
        kind: OptionKind::Word(outcome_words),
        value_name: "WHICH",
        is_repeatable: true,
        requires: Some("cache"),
        conflicts_with: &["offline"],
        set: Setter::Text(ask_again),
        ..USUAL
    },
    RunOption {
        name: "contact",
        help: "Add your email or web address to the User-Agent, so that a server's operator can reach you",
        details: "The operator then need not block you. Wikimedia asks for this. Every host that the run reaches \
                  sees it.",
        kind: OptionKind::Text,
        value_name: "ADDRESS",
        set: Setter::Text(|options, text| assign(&mut options.contact, Some(text.into()))),
        ..USUAL
    },
    RunOption {
        name: "request-header",
        keyword: Some("request_headers"),
        help: "Send a header, such as an API key, to this one host; may be repeated",
        details: "Write it as `\"example.org=X-Api-Key: $KEY\"`, or in Python as \
                  `{\"example.org\": {\"X-Api-Key\": key}}`. It replaces a step's header of that name. Give \
                  `HOST:443` to keep it from `http://` addresses on the usual port.",
        kind: OptionKind::Text,
        value_name: "HOST=NAME:VALUE",
        is_repeatable: true,
        is_secret: true,
        set: Setter::Text(add_header),
        ..USUAL
    },
    RunOption {
        name: "requests-at-once",
        help: "How many requests a host may have in flight",
        default: Some("3"),
        details: "It may be 1, 2 or 3.",
        kind: OptionKind::Number,
        value_name: "N",
        set: Setter::Text(|options, text| {
            let count = parse_between(text, 1, MOST_REQUESTS_AT_ONCE)?;
            assign(&mut options.requests_at_once, count)
        }),
        ..USUAL
    },
    RunOption {
        name: "matched",
        help: "What a cell that is matched to an entity is written as",
        default: Some("name"),
        details: "See [Reconciliation](reconciliation.md).",
        kind: OptionKind::Word(matched_words),
        value_name: "WHAT",
        set: Setter::Text(set_matched),
        ..USUAL
    },
];

/// Splits `NAME=TEXT` at the first `=`.
pub fn split_pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("there is no `=` in it")?;
    Ok((name.to_owned(), value.to_owned()))
}

/// Splits `HOST=NAME:VALUE`.
pub fn split_header(text: &str) -> Option<(&str, &str, &str)> {
    let (host, header) = text.split_once('=')?;
    let (name, value) = header.split_once(':')?;
    host.parse::<Host>().ok()?;
    Some((host, name, value))
}

fn parse_between(text: &str, least: usize, most: usize) -> Result<usize, String> {
    match text.parse() {
        Ok(number) if (least..=most).contains(&number) => Ok(number),
        _ => Err(format!("it must be a number from {least} to {most}")),
    }
}

fn allow_host(options: &mut Options, text: &str) -> Result<(), String> {
    text.parse::<Host>()?;
    options.allowed_hosts.push(text.into());
    Ok(())
}

fn add_header(options: &mut Options, text: &str) -> Result<(), String> {
    let (host, name, value) = split_header(text)
        .ok_or("it needs a host, a name and a value, as in \"example.org=X-Api-Key: 123abc\"")?;
    options.request_headers.push(HostHeader::new(host, name, value));
    Ok(())
}

fn word(name: &'static str, help: &'static str) -> Word {
    Word { name, aliases: &[], help: Some(help) }
}

fn outcome_words() -> Vec<Word> {
    vec![
        word("failed", "Failures that were remembered, and pages with an error status such as 404"),
        word("empty", "Queries with no candidate, entities with no values, and pages with no content"),
    ]
}

fn ask_again(options: &mut Options, text: &str) -> Result<(), String> {
    let outcome = match text.to_ascii_lowercase().as_str() {
        "failed" => AskAgain::Failed,
        "empty" => AskAgain::Empty,
        _ => return Err(r#"it takes "failed" and "empty""#.into()),
    };
    options.ask_again.push(outcome);
    Ok(())
}

fn matched_words() -> Vec<Word> {
    vec![
        word("name", "The entity's name, as in OpenRefine"),
        word("id", "The entity's identifier"),
        word("text", "The cell's own text"),
    ]
}

fn set_matched(options: &mut Options, text: &str) -> Result<(), String> {
    options.matched = match text.to_ascii_lowercase().as_str() {
        "name" => Matched::Name,
        "id" => Matched::Id,
        "text" => Matched::Text,
        _ => return Err(r#"it must be "name", "id" or "text""#.into()),
    };
    Ok(())
}
