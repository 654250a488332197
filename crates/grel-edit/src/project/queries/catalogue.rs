//! What there is to choose from. It is the same for every project, and is needed before there is one.

use grel_ide::operations::summary;
use grel_pipeline::steps::OPERATIONS;
use grel_table::internal::{OptionDeclaration, OptionKind, READ_OPTIONS};
use grel_table::{Format, ReadOptions};
use serde::Serialize;
use ts_rs::TS;

use crate::clusters::METHODS;
use crate::project::form::title_of;

#[derive(Debug, Serialize, TS)]
pub struct Catalogue {
    pub operations: Vec<OperationEntry>,
    pub read_fields: Vec<ReadField>,
    /// The extensions that a table can be exported with.
    pub export_formats: Vec<String>,
    /// The methods of clustering. The first is the default.
    pub cluster_methods: Vec<String>,
    /// The expression that a new editor starts with.
    pub first_expression: String,
    /// The expression that clustering by an expression starts with.
    pub first_cluster_key: String,
}

#[derive(Debug, Serialize, TS)]
pub struct OperationEntry {
    pub name: String,
    pub title: String,
    pub about: String,
}

/// A field of the form that says how a file is read.
#[derive(Debug, Serialize, TS)]
pub struct ReadField {
    pub name: String,
    pub title: String,
    pub help: String,
    /// What holds if the field is left empty, in words.
    pub default: Option<String>,
    pub kind: ReadFieldKind,
}

#[derive(Debug, Serialize, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ReadFieldKind {
    Switch,
    Text,
    Word { words: Vec<String> },
}

impl Catalogue {
    pub fn list() -> Catalogue {
        let mut operations = Vec::new();
        for declaration in OPERATIONS {
            operations.push(OperationEntry {
                name: declaration.name.into(),
                title: title_of(declaration.name),
                about: summary(declaration.record).replace('`', ""),
            });
        }
        let mut export_formats = Vec::new();
        for format in Format::ALL {
            if format.can_be_written() && format != Format::Table {
                export_formats.push(format.extension().into());
            }
        }
        Catalogue {
            operations,
            read_fields: READ_OPTIONS.iter().map(ReadField::of).collect(),
            export_formats,
            cluster_methods: METHODS.map(str::to_owned).into(),
            first_expression: "value".into(),
            first_cluster_key: "value.toLowercase()".into(),
        }
    }
}

impl ReadField {
    fn of(option: &OptionDeclaration<ReadOptions>) -> ReadField {
        let kind = match option.kind {
            OptionKind::Switch => ReadFieldKind::Switch,
            OptionKind::Word(words) => {
                ReadFieldKind::Word { words: words().iter().map(|word| word.name.to_owned()).collect() }
            }
            _ => ReadFieldKind::Text,
        };
        ReadField {
            name: option.name.into(),
            title: option.title.into(),
            help: option.help.replace('`', ""),
            default: option.default.map(str::to_owned),
            kind,
        }
    }
}
