//! Remedies as the keywords of the package's functions.

use grel_pipeline::run_options;
use grel_table::internal::{OptionDeclaration, OptionKind, READ_OPTIONS};
use grel_value::internal::{Remedy, Terms, drives_terminal};

/// The terms for a frame, which is read already and so takes no read option.
pub(crate) const FOR_FRAME: Terms = Terms { spell: spell_for_frame, separator: ", " };

/// The terms for `apply_file`.
pub(crate) const FOR_FILE: Terms = Terms { spell: spell_for_file, separator: ", " };

fn spell_for_frame(remedy: &Remedy) -> Option<String> {
    match remedy {
        Remedy::SetOption { name: "guess-types", .. } => Some("a column of numbers".into()),
        _ => spell_for_any_run(remedy),
    }
}

fn spell_for_file(remedy: &Remedy) -> Option<String> {
    spell_for_any_run(remedy).or_else(|| keyword(READ_OPTIONS, remedy))
}

fn spell_for_any_run(remedy: &Remedy) -> Option<String> {
    Some(match remedy {
        Remedy::AllowHost(host) => format!("allow_hosts=[{}]", literal(host.as_deref().unwrap_or("HOST"))),
        Remedy::AllowPython => "allow_python=True".into(),
        Remedy::MapColumn { from, .. } => format!("rename={{{}: \"NEW\"}}", literal(from)),
        Remedy::SupplyTable(name) => format!("tables={{{}: frame}}", literal(name)),
        Remedy::MoveService(Some((old, new))) => format!("services={{{}: {}}}", literal(old), literal(new)),
        Remedy::MoveService(None) => r#"services={"OLD": "NEW"}"#.into(),
        Remedy::SetOption { .. } | Remedy::UnsetOption(_) => {
            return run_options::ALL.into_iter().find_map(|group| keyword(group, remedy));
        }
        Remedy::NameOutput | Remedy::FillIn(_) => return None,
    })
}

/// The keyword argument for a remedy, if it is about one of the `declared` options.
fn keyword<Options>(declared: &[OptionDeclaration<Options>], remedy: &Remedy) -> Option<String> {
    let (name, value) = match remedy {
        Remedy::SetOption { name, value } => (name, value.as_deref()),
        Remedy::UnsetOption(name) => (name, None),
        _ => return None,
    };
    let option = declared.iter().find(|option| option.name == *name)?;
    let value = match value {
        None if option.is_switch() => "True".into(),
        None => String::new(),
        Some(number) if matches!(option.kind, OptionKind::Number) => number.into(),
        Some(text) => literal(text),
    };
    Some(format!("{}={value}", option.python_keyword()))
}

/// Python's spelling of a text that a recipe has chosen, and that people will paste.
fn literal(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        if character == '"' || character == '\\' {
            literal.extend(['\\', character]);
        } else if character.is_control() || drives_terminal(character) {
            literal += &format!("\\u{:04x}", u32::from(character));
        } else {
            literal.push(character);
        }
    }
    literal + "\""
}
