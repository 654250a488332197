//! Several tables as one. Columns are joined by name, and each table has its own format and encoding.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::vec;

use foldhash::HashMap;
use grel_value::internal::{Advice, Arena, Marks, Quoted, Remedy, Val};

use crate::block::Cells;
use crate::input::Source;
use crate::nested::Survey;
use crate::reader::{Blocks, Opened};
use crate::{
    Block, Chunk, Error, Input, Lineage, Note, ProjectSettings, ReadOptions, Reader, RecordPaths, counted,
};

/// One of the tables.
pub(crate) struct Part {
    pub(crate) name: String,
    /// Opens it once to learn the columns, and again for the rows, so that only one table is open at a time.
    pub(crate) open: Box<dyn FnMut() -> Result<Source, Error> + Send>,
}

impl Part {
    pub(crate) fn of_path(path: PathBuf) -> Result<Part, Error> {
        // A pipe must be kept, to be read twice.
        let is_pipe = path.exists() && !path.is_file() && !path.is_dir();
        let replay = if is_pipe { Some(crate::Replay::new(Input::Path(path.clone()))?) } else { None };
        let name = path.display().to_string();
        let input = move || match &replay {
            Some(replay) => replay.input(),
            None => Input::Path(path.clone()),
        };
        Ok(Part { name, open: Box::new(move || Source::open(input(), true)) })
    }

    fn reader(&mut self, options: &ReadOptions) -> Result<Reader, Error> {
        (self.open)()
            .and_then(|source| Reader::of_source(source, options))
            .map_err(|cause| cause.within(&self.name))
    }
}

/// A file that cannot be read adds what it can. Its fault is reported when its rows are read.
pub(crate) fn add_to_survey(parts: &mut [Part], options: &ReadOptions, survey: &mut Survey) {
    for part in parts {
        _ = (part.open)().and_then(|source| crate::open::add_to_survey(source, options, survey));
    }
}

fn record_paths(parts: &mut [Part], options: &ReadOptions) -> RecordPaths {
    let mut survey = Survey::default();
    add_to_survey(parts, options, &mut survey);
    survey.record_paths(options)
}

/// The record paths for files that are run one by one, so that their results have the same columns.
pub fn shared_record_paths(files: &[PathBuf], options: &ReadOptions) -> RecordPaths {
    // A pipe can be read only once.
    let regular = files.iter().filter(|file| file.is_file());
    let mut parts: Vec<Part> = regular.filter_map(|file| Part::of_path(file.clone()).ok()).collect();
    record_paths(&mut parts, options)
}

pub(crate) fn open(mut parts: Vec<Part>, options: &ReadOptions) -> Result<Opened, Error> {
    let mut own = ReadOptions { file_column: None, scan_width: true, ..options.clone() };
    let mut columns = Vec::from_iter(options.file_column.clone());
    let mut counts = HashMap::<String, usize>::default();
    let mut first = None;
    let mut is_reconciled = false;
    let mut project = ProjectSettings::default();
    for number in 0..parts.len() {
        let mut reader = parts[number].reader(&own)?;
        if parts.len() > 1 && RecordPaths::are_wanted(reader.format(), &own) {
            own.record_paths = record_paths(&mut parts, &own);
            reader = parts[number].reader(&own)?;
        }
        let part = &parts[number];
        first.get_or_insert((reader.format(), reader.dialect()));
        is_reconciled |= reader.is_reconciled();
        project.join(&reader.lineage().project);
        for name in reader.columns() {
            if options.file_column.as_ref() == Some(name) {
                let taken = format!("it has a column named {} already", Quoted(name));
                let advice = Advice::new("; give ", Remedy::option("file-column"), " another name");
                return Err(Error::Options(taken).advise(advice).within(&part.name));
            }
            let count = counts.entry(name.clone()).or_default();
            if *count == 0 {
                columns.push(name.clone());
            }
            *count += 1;
        }
        options.limits.check_columns(columns.len(), || 1).map_err(|cause| cause.within(&part.name))?;
    }
    let (format, dialect) = first.ok_or_else(|| Error::Options("there is no table to read".into()))?;
    let mut rare = columns.iter().filter(|name| counts.get(*name).is_some_and(|&count| count < parts.len()));
    let note = rare.next().map(|name| {
        let rare = counted(rare.count() + 1, "column");
        let tables = parts.len();
        format!(
            "{rare} of the {tables} tables, such as {}, will be blank where a table has none",
            Quoted(name)
        )
        .into()
    });
    let blocks = Joined {
        parts: parts.into_iter(),
        open: None,
        columns: columns.clone(),
        has_file_column: options.file_column.is_some(),
        options: own,
        notes: Vec::new(),
        is_reconciled,
        project: project.into(),
    };
    Ok(Opened { format, dialect, columns, notes: note.into_iter().collect(), blocks: Box::new(blocks) })
}

struct Joined {
    parts: vec::IntoIter<Part>,
    open: Option<(Reader, Arc<Places>)>,
    columns: Vec<String>,
    has_file_column: bool,
    /// Its limit is the rows that are still wanted.
    options: ReadOptions,
    notes: Vec<Note>,
    is_reconciled: bool,
    project: Arc<ProjectSettings>,
}

/// Where one table has the columns of all.
struct Places {
    name: String,
    has_file_column: bool,
    columns: Vec<Option<usize>>,
}

impl Blocks for Joined {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        while self.options.limit != Some(0) {
            let Some((reader, places)) = &mut self.open else {
                let Some(mut part) = self.parts.next() else { break };
                let reader = part.reader(&self.options)?;
                let own: HashMap<&String, usize> = reader.columns().iter().zip(0..).collect();
                let columns = self.columns.iter().map(|name| own.get(name).copied()).collect();
                self.open = Some((
                    reader,
                    Arc::new(Places { name: part.name, has_file_column: self.has_file_column, columns }),
                ));
                continue;
            };
            let block = reader.next_block().map_err(|cause| cause.within(&places.name))?;
            let places = places.clone();
            let notes = reader.take_notes().into_iter();
            self.notes.extend(notes.map(|note| note.within(&places.name)));
            let Some(block) = block else {
                self.open = None;
                continue;
            };
            self.options.limit = self.options.limit.map(|limit| limit - block.rows());
            let file = match reader.file_name() {
                Some(entry) => format!("{}/{entry}", places.name),
                None => places.name.clone(),
            };
            return Ok(Some(Block::new(block.rows(), move || {
                Ok(Placed { chunk: block.parse().map_err(|cause| cause.within(&places.name))?, places, file })
            })));
        }
        Ok(None)
    }

    fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.notes)
    }

    fn lineage(&self) -> Lineage {
        Lineage { project: self.project.clone(), ..Lineage::default() }
    }

    fn is_reconciled(&self) -> bool {
        self.is_reconciled
    }

    fn file_name(&self) -> Option<&str> {
        self.open.as_ref().map(|(_, places)| places.name.as_str())
    }

    fn is_cleaned(&self) -> bool {
        true
    }

    fn is_excerpt(&self) -> bool {
        true
    }
}

struct Placed {
    chunk: Chunk,
    places: Arc<Places>,
    /// The cell of the file column. A file in a zip archive is named after the archive, as in `2024.zip/sales.csv`.
    file: String,
}

impl Cells for Placed {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        match self.places.columns.get(column) {
            Some(&Some(own)) => self.chunk.read_column(own, rows, arena, out),
            _ if column == 0 && self.places.has_file_column => {
                out.extend(rows.iter().map(|_| Val::Text(&self.file)))
            }
            _ => out.extend(rows.iter().map(|_| Val::Null)),
        }
    }

    fn size_in_bytes(&self) -> usize {
        self.chunk.size_in_bytes()
    }

    fn marks(&self) -> &[Marks] {
        self.chunk.marks()
    }

    fn rounded_integers(&self) -> BTreeMap<usize, String> {
        let mut placed = BTreeMap::new();
        for (own, text) in self.chunk.rounded_integers() {
            if let Some(column) = self.places.columns.iter().position(|&place| place == Some(own)) {
                placed.insert(column, text);
            }
        }
        placed
    }

    fn read_json<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena) -> Option<Vec<&'a str>> {
        self.chunk.untouched()?.read_json((*self.places.columns.get(column)?)?, rows, arena)
    }
}
