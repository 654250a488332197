//! What the page may ask, and what it gets. Each request names its project, since each tab may have another open, and
//! the revision that the tab shows, since another tab may have moved on.

use grel_edit::project::Command;
use grel_edit::project::queries::{Answer, Catalogue, Diagnostic, Outline, Query};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::ProjectId;

/// A `lane` is a name for some work, by which it can be watched and cancelled. New work cancels the earlier work in
/// its lane. The lane of the work that opens or changes a project is the project's id.
#[derive(Debug, Deserialize, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Request {
    Start,
    /// Reads a project's table and runs its steps, unless that is done, and waits for any work that changes it.
    Open {
        project: ProjectId,
    },
    /// What there is to show of a project already, such as its first rows. It waits for nothing.
    Peek {
        project: ProjectId,
    },
    /// Frees the memory of a project. Any later request opens it again.
    Close {
        project: ProjectId,
    },
    /// Removes all that is stored of a project.
    Forget {
        project: ProjectId,
    },
    Command {
        project: ProjectId,
        revision: u64,
        command: Command,
    },
    /// Gives a project the work of the project `from`, as one edit.
    CarryOver {
        project: ProjectId,
        revision: u64,
        from: ProjectId,
    },
    Query {
        project: ProjectId,
        revision: u64,
        lane: String,
        query: Query,
    },
    Export(Export),
    /// How to repeat a project's work in a terminal.
    Repetition {
        project: ProjectId,
        project_file: String,
        extension: String,
    },
    Progress {
        lane: String,
    },
    Cancel {
        lane: String,
    },
}

/// The reply to the [`Request`] of the same name. A request that fails gets a `Failure` instead.
#[derive(Debug, Serialize, TS)]
#[serde(tag = "type", content = "value", rename_all = "snake_case")]
pub enum Reply {
    Start(Start),
    Open(Status),
    Peek(Option<Status>),
    Close(()),
    Forget(()),
    Command(Status),
    CarryOver(Status),
    Query(Answer),
    Export(Exported),
    Repetition(String),
    /// The share of the work that is done, from 0 to 1, if it is running.
    Progress(Option<f64>),
    Cancel(()),
}

#[derive(Debug, Serialize, TS)]
pub struct Start {
    pub catalogue: Catalogue,
    /// The project of the table that the workbench was started on.
    pub named: Option<ProjectId>,
    /// The latest is first.
    pub projects: Vec<Listed>,
}

/// A project that is stored.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Listed {
    pub id: ProjectId,
    /// The name of its table.
    pub name: String,
    /// The path of its table, or `None` if that is the workbench's own copy.
    pub path: Option<String>,
    pub steps: usize,
}

#[derive(Debug, Serialize, TS)]
pub struct Status {
    pub outline: Box<Outline>,
    /// Whether only the first rows are read so far.
    pub is_partial: bool,
    /// While a project has no steps, the latest other one that has some, for a table of the same name.
    pub earlier: Option<Listed>,
    /// Why something that was given with the table was not taken over.
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug, Deserialize, TS)]
pub struct Export {
    pub project: ProjectId,
    pub revision: u64,
    pub lane: String,
    pub extension: String,
    /// Whether the user wants the table though steps wait, or though a limit cuts it.
    pub allows_unfinished: bool,
}

#[derive(Debug, Serialize, TS)]
pub struct Exported {
    pub name: String,
    /// Where the file can be downloaded, once and soon.
    pub address: String,
    pub rows: u64,
    pub diagnostics: Vec<Diagnostic>,
}
