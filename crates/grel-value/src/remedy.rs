//! What the user could do about a diagnostic, as data. Each front end words it in its own way: the command line as a
//! flag, Python as a keyword, and the workbench as a button.

/// A fix that lies outside the text that a diagnostic is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Give the step a value under this key.
    FillIn(String),
    /// Let steps send requests to this host, or to one that the user must name.
    AllowHost(Option<String>),
    /// Let steps run Python.
    AllowPython,
    /// Say which column is meant by the name `from`. `to` is the likeliest.
    MapColumn { from: String, to: Option<String> },
    /// Supply the other table of this name.
    SupplyTable(String),
}
