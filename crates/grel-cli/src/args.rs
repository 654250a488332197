//! Kinds of argument that several commands take.

/// Splits `NAME=TEXT` at the first `=`.
pub(crate) fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, text)| (name.to_owned(), text.to_owned())).ok_or("there is no `=` in it")
}

/// Splits `NAME=FILE`.
pub(crate) fn named_file(text: &str) -> Result<(String, std::path::PathBuf), &'static str> {
    pair(text).map(|(name, file)| (name, file.into()))
}
