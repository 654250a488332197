//! Writing a project that OpenRefine can import. It has rows, and no history.

use std::fmt::Write as _;
use std::fs::File;
use std::hash::BuildHasher;
use std::io::{self, BufWriter, Seek, Write};
use std::time::SystemTime;

use foldhash::HashSet;
use foldhash::quality::FixedState;
use grel_value::Date;
use grel_value::internal::{Arena, Val};
use serde_json::{Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::pool;
use crate::buffer::Buffer;
use crate::guard::{self, Failure};
use crate::json::write_cell;
use crate::output::{Encode, Rows, Target};
use crate::{Encoded, Encoder, Error, Format, Sink};

/// The release of OpenRefine whose files these follow.
const VERSION: &str = "3.10.1";

pub(crate) fn create(columns: &[String], name: String) -> Result<(Encoder, Box<dyn Target>), Error> {
    let [rows, pool] =
        [(); 2].map(|()| guard::writing(Format::Project, || Ok(BufWriter::new(tempfile::tempfile()?))));
    let column =
        |(name, place): (&String, usize)| json!({"cellIndex": place, "originalName": name, "name": name});
    let columns = columns.iter().zip(0..).map(column).collect();
    let target = Parts { name, columns, rows: rows?, row_count: 0, pool: pool?, pooled: HashSet::default() };
    Ok((Encoder::new(Lines), Box::new(target)))
}

/// A row is a line of JSON. Each reconciliation goes before its row, as a line of its column, its id and its JSON.
struct Lines;

impl Encode for Lines {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error> {
        let (columns, mut out, mut line) = (table.all_cells(), Buffer::new(), String::new());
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
                line.push_str(if place == 0 { "" } else { "," });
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
    recon.map_or(Ok(()), |id| write!(out, r#","r":"{id}""#))?;
    out.write_str("}")
}

/// Each file begins with a count, so its lines wait for the end.
struct Parts {
    name: String,
    columns: Vec<Value>,
    rows: BufWriter<File>,
    row_count: u64,
    pool: BufWriter<File>,
    pooled: HashSet<u64>,
}

impl Target for Parts {
    fn write(&mut self, encoded: Encoded, _: &mut Sink) -> Result<(), Error> {
        guard::writing(Format::Project, || {
            str::from_utf8(&encoded.bytes)?.split_inclusive('\n').try_for_each(|line| self.add(line))
        })
    }

    fn finish(mut self: Box<Self>, sink: &mut Sink) -> Result<Vec<String>, Error> {
        guard::write_through(Format::Project, sink, |out| {
            let seconds = SystemTime::UNIX_EPOCH.elapsed()?.as_secs();
            let now = Date::from_unix(seconds as i64, 0, 0).map(|now| now.to_string());
            let metadata = json!({"name": self.name, "created": now, "modified": now, "encoding": "UTF-8", "rowCount": self.row_count}).to_string();
            let (mut data, mut archive) = (self.data()?, tar::Builder::new(out));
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
            Ok(archive.finish().map(|()| Vec::new())?)
        })
    }
}

impl Parts {
    fn add(&mut self, line: &str) -> Result<(), Failure> {
        let Some((place, (id, json))) = line
            .split_once(' ')
            .filter(|_| !line.starts_with('{'))
            .and_then(|(place, rest)| Some((place, rest.split_once(' ')?)))
        else {
            self.row_count += 1;
            return Ok(self.rows.write_all(line.as_bytes())?);
        };
        if self.pooled.insert(id.parse()?) {
            self.pool.write_all(json.as_bytes())?;
        }
        // Without this, OpenRefine offers no way to review the column's matches.
        let column = &mut self.columns[place.parse::<usize>()?];
        if column.get("reconConfig").is_none() && json.contains(r#""service":"#) {
            let recon: Value = json.parse()?;
            column["reconConfig"] = json!({
                "mode": "standard-service", "service": recon["service"], "identifierSpace": recon["identifierSpace"],
                "schemaSpace": recon["schemaSpace"], "autoMatch": true, "columnDetails": [], "limit": 0,
            });
        }
        Ok(())
    }

    fn data(&mut self) -> Result<File, Failure> {
        let (width, columns) =
            (self.columns.len(), self.columns.iter().map(|column| format!("{column}\n")).collect::<String>());
        let data = format!(
            "{VERSION}\ncolumnModel=\nmaxCellIndex={}\nkeyColumnIndex=0\ncolumnCount={width}\n{columns}columnGroupCount=0\n/e/\n\
             history=\npastEntryCount=0\nfutureEntryCount=0\n/e/\nrowCount={}\n",
            width as i64 - 1,
            self.row_count
        );
        let pool = format!("{VERSION}\nreconCount={}\n", self.pooled.len());
        let mut zip = ZipWriter::new(tempfile::tempfile()?);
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
