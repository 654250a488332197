//! Remedies as flags, fit to be pasted into this system's shell.

use grel_value::internal::{Remedy, Shell, Terms};

pub(crate) const FLAGS: Terms = Terms { spell: flag, separator: " " };

fn flag(remedy: &Remedy) -> Option<String> {
    Some(match remedy {
        Remedy::AllowHost(host) => {
            format!("--allow-host {}", Shell::OWN.word(host.as_deref().unwrap_or("HOST")))
        }
        Remedy::AllowPython => "--allow-python".into(),
        Remedy::MapColumn { from, .. } => format!("--rename {}", Shell::OWN.quoted(&format!("{from}=NEW"))),
        Remedy::SupplyTable(name) => format!("--table {}", Shell::OWN.quoted(&format!("{name}=FILE"))),
        Remedy::MoveService(Some((old, new))) => {
            format!("--service {}", Shell::OWN.word(&format!("{old}={new}")))
        }
        Remedy::MoveService(None) => "--service OLD=NEW".into(),
        Remedy::SetOption { name, value: Some(value) } => format!("--{name} {}", argument(value)),
        Remedy::SetOption { name, value: None } | Remedy::UnsetOption(name) => format!("--{name}"),
        Remedy::NameOutput => "-o".into(),
        Remedy::FillIn(_) => return None,
    })
}

/// A lone sign is quoted even where a shell needs no quotes, so that it is not read as the sentence's punctuation.
fn argument(value: &str) -> String {
    match value.as_bytes() {
        b"'" => "\"'\"".into(),
        [sign] if sign.is_ascii_punctuation() || *sign == b' ' => format!("'{value}'"),
        _ => Shell::OWN.word(value),
    }
}

/// An error and its causes, each with its flags.
pub(crate) fn describe(failure: &anyhow::Error) -> String {
    let mut causes = Vec::new();
    for cause in failure.chain() {
        causes.push(if let Some(error) = cause.downcast_ref::<grel_table::Error>() {
            error.describe(FLAGS)
        } else if let Some(error) = cause.downcast_ref::<grel_pipeline::Error>() {
            error.describe(FLAGS)
        } else if let Some(error) = cause.downcast_ref::<grel_edit::Error>() {
            error.describe(FLAGS)
        } else {
            cause.to_string()
        });
    }
    causes.join(": ")
}
