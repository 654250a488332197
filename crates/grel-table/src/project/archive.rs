//! Finding the files of a project in a tar archive, a folder or a zip archive.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use grel_value::internal::Quoted;

use super::{Project, damaged};
use crate::input::Source;
use crate::zipped::{self, Zip};
use crate::{Error, Format, NoteKind, TableLimits, counted, guard};

const MOST_METADATA: u64 = 16 << 20;
const SEVERAL: &str = "it holds several projects; unpack it, and name one";

/// Whether a folder is one of the projects in OpenRefine's workspace.
pub(crate) fn is_folder(path: &Path) -> bool {
    path.join("data.zip").is_file()
}

impl Project {
    /// Opens a folder or a tar archive.
    pub(crate) fn open(bytes: impl Read, source: &Source, limits: TableLimits) -> Result<Project, Error> {
        let mut data = None;
        let mut metadata = Vec::new();
        if let Some(folder) = &source.folder {
            data = Some(File::open(folder.join("data.zip")).map_err(Error::Read)?);
            _ = File::open(folder.join("metadata.json"))
                .and_then(|file| file.take(MOST_METADATA).read_to_end(&mut metadata));
        } else {
            let mut archive = tar::Archive::new(bytes.take(limits.workbook.saturating_add(1)));
            let read = guard::reading(Format::Project, || {
                for entry in archive.entries()? {
                    let entry = entry?;
                    let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
                    match split_path(&path).1 {
                        "data.zip" if data.is_some() => return Err(SEVERAL.into()),
                        "data.zip" => data = Some(zipped::copy(entry, limits)?),
                        "metadata.json" => _ = entry.take(MOST_METADATA).read_to_end(&mut metadata)?,
                        _ => {}
                    }
                }
                Ok(())
            });
            limits.check_archive(limits.workbook.saturating_add(1) - archive.into_inner().limit())?;
            read?;
        }
        let data = data.ok_or_else(|| damaged("it is a tar archive with no data.zip; unpack it"))?;
        let data = open_data(data, limits)?;
        Ok(Project { data, folder: String::new(), metadata, notes: Vec::new(), limits })
    }

    /// The project in a zip archive, if it holds one, and the name of the entry that has its rows. It may be a folder,
    /// an exported archive, or the `data.txt` that a `data.zip` has.
    pub(crate) fn in_zip(file: &File, limits: TableLimits) -> Result<Option<(Project, String)>, Error> {
        let open = || file.try_clone().and_then(|file| Zip::open(file, limits));
        let Ok(mut zip) = open() else { return Ok(None) };
        let files = zip.files();
        if let [(index, name)] = &files[..]
            && (Format::of_path(name.as_ref()) == Some(Format::Project)
                || crate::format::is_tar(name.as_ref()))
        {
            let mut source = Source::of_entry(zip.unpack(*index)?, None).map_err(Error::Read)?;
            let project = Project::open(source.bytes().map_err(Error::Read)?, &source, limits)?;
            return Ok(Some((project, name.clone())));
        }

        let mut found = None;
        for (index, path) in &files {
            let (folder, name) = split_path(path);
            let (data, data_folder) = match name {
                "data.txt" if is_data(&mut zip, *index) => (open().map_err(Error::Read)?, folder),
                "data.zip" => match project_data(&mut zip, *index, folder, limits)? {
                    Some(data) => (data, ""),
                    None => continue,
                },
                _ => continue,
            };
            if found.replace((path, data, data_folder)).is_some() {
                return Err(damaged(SEVERAL));
            }
        }
        let Some((path, data, data_folder)) = found else { return Ok(None) };
        let folder = split_path(path).0;

        // A `data.zip` that was unpacked became a folder beside the metadata.
        let metadata = [folder, folder.strip_suffix("data/").unwrap_or(folder)]
            .into_iter()
            .find_map(|folder| zip.find(&format!("{folder}metadata.json")));
        let metadata = metadata.map(|index| zip.start_of(index, MOST_METADATA)).unwrap_or_default();
        let notes = Vec::from_iter(tables_beside(&files).map(|text| NoteKind::LeftOut.note(text)));
        let project = Project { data, folder: data_folder.to_owned(), metadata, notes, limits };
        Ok(Some((project, path.replace(char::is_control, " "))))
    }
}

/// The folder with its last slash, and the file's own name.
fn split_path(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

fn open_data(file: File, limits: TableLimits) -> Result<Zip, Error> {
    Zip::open(file, limits).map_err(|cause| damaged(format!("its data.zip is damaged ({cause})")))
}

/// Whether an entry begins as a project's `data.txt` does. Many other files have that name.
fn is_data(zip: &mut Zip, index: usize) -> bool {
    String::from_utf8_lossy(&zip.start_of(index, 200)).lines().nth(1) == Some("columnModel=")
}

/// An entry named `data.zip`, if it is a project's. One that is damaged is an error if a `metadata.json` stands beside
/// it, since that file would otherwise be taken for the table.
fn project_data(
    zip: &mut Zip,
    index: usize,
    folder: &str,
    limits: TableLimits,
) -> Result<Option<Zip>, Error> {
    let mut data = match zip.unpack(index).and_then(|file| open_data(file, limits)) {
        Ok(data) => data,
        Err(error) if zip.find(&format!("{folder}metadata.json")).is_some() => return Err(error),
        Err(_) => return Ok(None),
    };
    let is_project = data.find("pool.txt").is_some()
        || data.find("data.txt").is_some_and(|index| is_data(&mut data, index));
    Ok(if is_project { Some(data) } else { None })
}

/// Says which tables are passed over for the project, if any are.
fn tables_beside(files: &[(usize, String)]) -> Option<String> {
    let own =
        ["metadata.json", "metadata.old.json", "metadata.temp.json", "workspace.json", "workspace.old.json"];
    let is_table =
        |path: &&String| Format::of_path(path.as_ref()).is_some() && !own.contains(&split_path(path).1);
    let tables = Vec::from_iter(files.iter().map(|(_, path)| path).filter(is_table));
    let first = Quoted(tables.first()?);
    Some(format!(
        "only the project in the archive was read, which leaves out {}, such as {first}; unpack it to read those",
        counted(tables.len(), "other table")
    ))
}
