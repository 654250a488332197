//! Choosing one record path for all the files of a run. A page with one item does not show by itself what repeats.

use super::outline::Outline;
use super::{SAMPLE, expects_nested_columns, skip_to_first_tag, walk};
use crate::input::Text;
use crate::{Error, Format, ReadOptions};

/// The record paths that were chosen for several files. Files with another format or root have another path.
#[derive(Clone, Debug, Default)]
pub struct RecordPaths(Option<Vec<(Format, Vec<String>)>>);

impl RecordPaths {
    /// Whether files in this format have a record path to agree on, and it is still to be chosen.
    pub(crate) fn are_wanted(format: Format, options: &ReadOptions) -> bool {
        let is_json = matches!(format, Format::Json | Format::JsonLines);
        let is_nested = format == Format::Xml || is_json && expects_nested_columns(options);
        is_nested && options.record_path.is_none() && options.record_paths.0.is_none()
    }

    pub(super) fn suiting(&self, format: Format, outline: &Outline) -> Option<Vec<String>> {
        let mut paths = self.0.iter().flatten().filter(|(own, _)| *own == format).map(|(_, path)| path);
        paths.find(|path| outline.suits(path, format == Format::Json)).cloned()
    }
}

/// The outlines of several files, laid over each other.
#[derive(Default)]
pub(crate) struct Survey {
    xml: Outline,
    json: Outline,
}

impl Survey {
    pub(crate) fn add(&mut self, format: Format, mut text: Text, options: &ReadOptions) -> Result<(), Error> {
        let outline = if format == Format::Xml { &mut self.xml } else { &mut self.json };
        if format == Format::Xml {
            skip_to_first_tag(&mut text)?;
        }
        outline.next_document();
        walk(format, text.peek(SAMPLE)?, 1, options.limits, outline)
    }

    pub(crate) fn record_paths(&self, options: &ReadOptions) -> RecordPaths {
        let expected = &options.expected_columns;
        let xml = match self.xml.yielding(expected, false) {
            Some(path) => vec![path],
            None => self.xml.records_of_each_root(),
        };
        let mut paths: Vec<_> = xml.into_iter().map(|path| (Format::Xml, path)).collect();
        paths.extend(self.json.yielding(expected, true).map(|path| (Format::Json, path)));
        RecordPaths(Some(paths))
    }
}
