//! Remedies as the fields of the options that a program sets.

use grel_table::internal::READ_OPTIONS;
use grel_value::internal::{Remedy, Terms};

pub(crate) const FIELDS: Terms = Terms { spell, separator: " and " };

fn spell(remedy: &Remedy) -> Option<String> {
    Some(match remedy {
        Remedy::AllowHost(Some(host)) => format!("{host:?} in Options::allowed_hosts"),
        Remedy::AllowHost(None) => "a host in Options::allowed_hosts".into(),
        Remedy::AllowPython => "Options::python".into(),
        Remedy::MapColumn { .. } => "Options::renames".into(),
        Remedy::SupplyTable(_) => "Options::tables".into(),
        Remedy::MoveService(Some(addresses)) => format!("{addresses:?} in Options::services"),
        Remedy::MoveService(None) => "a new address in Options::services".into(),
        Remedy::SetOption { name, value: Some(value) } => format!("{} set to {value:?}", field(name)),
        Remedy::SetOption { name, value: None } | Remedy::UnsetOption(name) => field(name),
        Remedy::NameOutput => "Output::Path".into(),
        Remedy::FillIn(_) => return None,
    })
}

fn field(option: &str) -> String {
    let is_read_option = READ_OPTIONS.iter().any(|declared| declared.name == option);
    let owner = if is_read_option { "ReadOptions" } else { "Options" };
    match option {
        "from" | "to" => format!("{owner}::format"),
        "rename" => format!("{owner}::renames"),
        _ => format!("{owner}::{}", option.replace('-', "_")),
    }
}
