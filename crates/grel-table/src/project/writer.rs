//! Writing a project that OpenRefine can import. It has rows and settings, and no history.

use std::fmt::Write as _;
use std::fs::File;
use std::hash::BuildHasher;
use std::io::{self, BufWriter, Seek, Write};
use std::time::SystemTime;

use foldhash::HashSet;
use foldhash::quality::FixedState;
use grel_value::Date;
use grel_value::internal::{Arena, Judgment, Val};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{ReconConfig, pool};
use crate::buffer::Buffer;
use crate::guard::{self, Failure};
use crate::json::write_cell;
use crate::output::{Encode, Rows, Target};
use crate::{Encoded, Encoder, Error, Format, Lineage, Note, Sink, SpillStore};

/// The release of OpenRefine whose files these follow.
const VERSION: &str = "3.10.1";

/// `name` is the name of the file, if the output is one.
pub(crate) fn create(
    names: &[String],
    name: Option<String>,
    lineage: &Lineage,
) -> Result<(Encoder, Box<dyn Target>), Error> {
    let project = &lineage.project;
    let mut columns = Vec::new();
    for (place, name) in names.iter().enumerate() {
        let settings = lineage.columns.get(place).cloned().unwrap_or_default();
        let mut json = json!({"cellIndex": place, "originalName": name, "name": name});
        let stored = settings.name_in_project.and_then(|name| project.columns.get(&name));
        for (key, value) in stored.into_iter().flatten().filter(|(_, value)| !value.is_null()) {
            json[key] = value.clone();
        }
        if let Some(ReconConfig(config)) = settings.recon_config {
            json["reconConfig"] = config;
        }
        let is_reconciled = json.get("reconStats").is_some();
        columns.push(Column { json, is_reconciled, stats: ReconStats::default() });
    }

    let mut metadata = project.metadata.clone();
    let name = name.map(Value::from).or_else(|| metadata.get("name").cloned());
    metadata.insert("name".into(), name.unwrap_or_else(|| "Untitled".into()));

    let mut notes = project.losses.clone();
    let groups = project.groups_for(&lineage.columns, &mut notes).iter().map(|group| json!(group)).collect();
    let mut schemas = String::new();
    for (name, schema) in project.schemas_for(names, &lineage.columns, &mut notes) {
        _ = writeln!(schemas, "overlayModel:{name}={schema}");
    }
    let temporary = || guard::writing(Format::Project, || Ok(BufWriter::new(SpillStore::temporary_file()?)));
    let target = Parts {
        metadata,
        columns,
        groups,
        schemas,
        notes,
        rows: temporary()?,
        row_count: 0,
        pool: temporary()?,
        pooled: HashSet::default(),
    };
    Ok((Encoder::new(Lines), Box::new(target)))
}

struct Column {
    json: Value,
    /// Whether it gets its `stats`. OpenRefine's schema editor takes a column for reconciled only if it has them.
    is_reconciled: bool,
    stats: ReconStats,
}

/// How many cells of a column are filled, and how those are judged.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
struct ReconStats {
    non_blanks: u64,
    new_topics: u64,
    matched_topics: u64,
    error_topics: u64,
}

impl ReconStats {
    fn of(cells: &[Val<'_>]) -> ReconStats {
        let mut stats = ReconStats::default();
        for cell in cells {
            if cell.is_blank() {
                continue;
            }
            stats.non_blanks += 1;
            match cell.recon().map(|recon| recon.judgment) {
                Some(Judgment::New) => stats.new_topics += 1,
                Some(Judgment::Matched) => stats.matched_topics += 1,
                Some(Judgment::Error) => stats.error_topics += 1,
                _ => {}
            }
        }
        stats
    }

    fn add(&mut self, other: &ReconStats) {
        self.non_blanks += other.non_blanks;
        self.new_topics += other.new_topics;
        self.matched_topics += other.matched_topics;
        self.error_topics += other.error_topics;
    }
}

/// A block begins with a JSON array of each column's [`ReconStats`]. A row is then a line with a JSON object. Each
/// reconciliation goes before its row, as a line of its column, its id and its JSON.
struct Lines;

impl Encode for Lines {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error> {
        let columns = table.all_cells();
        let mut out = Buffer::new();
        let mut line = String::new();
        let stats = Vec::from_iter(columns.iter().map(|cells| ReconStats::of(cells)));
        _ = writeln!(out, "{}", json!(stats));
        for row in 0..table.rows.len() {
            let marks = (table.marks)(row);
            _ = write!(line, r#"{{"starred":{},"flagged":{},"cells":["#, marks.starred, marks.flagged);
            for (place, cells) in columns.iter().enumerate() {
                let id = cells[row].recon().map(|recon| {
                    // Cells share an entry only if they agree in all of it.
                    let mut json = pool::to_json(recon);
                    // Some builds of OpenRefine cannot read an id of 19 digits.
                    let id = FixedState::with_seed(0).hash_one(json.to_string()) >> 5;
                    json["id"] = id.into();
                    _ = writeln!(out, "{place} {id} {json}");
                    id
                });
                if place > 0 {
                    line.push(',');
                }
                _ = cell(&mut line, cells[row].plain(), id, table.arena);
            }
            _ = writeln!(out, "{line}]}}");
            line.clear();
        }
        Ok(out.into())
    }
}

fn cell(out: &mut String, value: Val<'_>, recon: Option<u64>, arena: &Arena) -> std::fmt::Result {
    out.push_str(match value {
        Val::Null if recon.is_none() => return out.write_str("null"),
        Val::Error(_) => r#"{"e":"#,
        Val::Date(_) => r#"{"t":"date","v":"#,
        _ => r#"{"v":"#,
    });
    write_cell(out, value, arena)?;
    if let Some(id) = recon {
        write!(out, r#","r":"{id}""#)?;
    }
    out.write_str("}")
}

/// Each file begins with a count, so its lines wait for the end.
struct Parts {
    metadata: Map<String, Value>,
    columns: Vec<Column>,
    groups: Vec<Value>,
    /// The schemas, as their lines of `data.txt`.
    schemas: String,
    /// What is not kept as it was.
    notes: Vec<String>,
    rows: BufWriter<File>,
    row_count: u64,
    pool: BufWriter<File>,
    pooled: HashSet<u64>,
}

impl Target for Parts {
    fn write(&mut self, encoded: Encoded, _: &mut Sink) -> Result<(), Error> {
        guard::writing(Format::Project, || {
            for line in str::from_utf8(&encoded.bytes)?.split_inclusive('\n') {
                self.add(line)?;
            }
            Ok(())
        })
    }

    fn finish(mut self: Box<Self>, sink: &mut Sink) -> Result<Vec<Note>, Error> {
        guard::write_through(Format::Project, sink, |out| {
            let seconds = SystemTime::UNIX_EPOCH.elapsed()?.as_secs();
            let now = Date::from_unix(seconds as i64, 0, 0).map(|now| now.to_string());
            self.metadata.entry("created").or_insert(json!(now));
            self.metadata.entry("encoding").or_insert("UTF-8".into());
            self.metadata.insert("modified".into(), json!(now));
            self.metadata.insert("rowCount".into(), self.row_count.into());
            let metadata = serde_json::to_string(&self.metadata)?;
            let mut data = self.data()?;
            let mut archive = tar::Builder::new(out);
            let files: [(_, _, &mut dyn io::Read); 2] = [
                ("metadata.json", metadata.len() as u64, &mut metadata.as_bytes()),
                ("data.zip", data.metadata()?.len(), &mut data),
            ];
            for (name, size, content) in files {
                let mut header = tar::Header::new_gnu();
                header.set_size(size);
                header.set_mode(0o644);
                header.set_mtime(seconds);
                archive.append_data(&mut header, name, content)?;
            }
            archive.finish()?;
            Ok(self.notes.into_iter().map(Note::from).collect())
        })
    }
}

impl Parts {
    fn add(&mut self, line: &str) -> Result<(), Failure> {
        if line.starts_with('{') {
            self.row_count += 1;
            return Ok(self.rows.write_all(line.as_bytes())?);
        }
        if line.starts_with('[') {
            for (column, stats) in self.columns.iter_mut().zip(serde_json::from_str::<Vec<ReconStats>>(line)?)
            {
                column.stats.add(&stats);
            }
            return Ok(());
        }
        let (place, rest) = line.split_once(' ').ok_or("a reconciliation has no column")?;
        let (id, json) = rest.split_once(' ').ok_or("a reconciliation has no id")?;
        if self.pooled.insert(id.parse()?) {
            self.pool.write_all(json.as_bytes())?;
        }
        let column = &mut self.columns[place.parse::<usize>()?];
        column.is_reconciled = true;
        // A step may copy reconciled cells to a column that has no service. OpenRefine could not review them there.
        if column.json.get("reconConfig").is_none() && json.contains(r#""service":"#) {
            let recon: Value = json.parse()?;
            column.json["reconConfig"] = ReconConfig::plain(
                recon["service"].as_str(),
                recon["identifierSpace"].as_str(),
                recon["schemaSpace"].as_str(),
            )
            .0;
        }
        Ok(())
    }

    /// `data.txt` up to its first row.
    fn head(&mut self) -> Result<String, std::fmt::Error> {
        let width = self.columns.len() as i64;
        let mut head = format!("{VERSION}\ncolumnModel=\nmaxCellIndex={}\nkeyColumnIndex=0\n", width - 1);
        writeln!(head, "columnCount={width}")?;
        for column in &mut self.columns {
            if column.is_reconciled {
                column.json["reconStats"] = json!(column.stats);
            }
            writeln!(head, "{}", column.json)?;
        }
        writeln!(head, "columnGroupCount={}", self.groups.len())?;
        for group in &self.groups {
            writeln!(head, "{group}")?;
        }
        writeln!(head, "/e/\nhistory=\npastEntryCount=0\nfutureEntryCount=0\n/e/")?;
        writeln!(head, "{}rowCount={}", self.schemas, self.row_count)?;
        Ok(head)
    }

    fn data(&mut self) -> Result<File, Failure> {
        let data = self.head()?;
        let pool = format!("{VERSION}\nreconCount={}\n", self.pooled.len());
        let mut zip = ZipWriter::new(SpillStore::temporary_file()?);
        for (name, head, lines) in [("data.txt", data, &mut self.rows), ("pool.txt", pool, &mut self.pool)] {
            let size = lines.stream_position()? + head.len() as u64;
            lines.rewind()?;
            // The archive is compressed once more, so the fastest level does.
            zip.start_file(
                name,
                SimpleFileOptions::default().compression_level(Some(1)).large_file(size > 1 << 31),
            )?;
            zip.write_all(head.as_bytes())?;
            io::copy(lines.get_mut(), &mut zip)?;
        }
        let mut file = zip.finish()?;
        file.rewind()?;
        Ok(file)
    }
}
