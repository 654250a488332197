//! Refusing an output whose name promises what it would not hold.

use std::ffi::OsStr;
use std::io;
use std::path::Path;

use grel_value::internal::{Advice, Remedy};

use crate::compression::Compression;
use crate::format::is_tar;
use crate::{Error, Format};

/// Compressions and archives that we do not write.
const PACKED: &str = "7z bgz br bz bz2 bzip2 cab gzip lz lz4 lzma lzo rar snappy sz tar taz tbz tbz2 tgz txz tzst xz z zip \
    zlib zz";
/// Formats that we do not write, and that a template can.
const TEXT: &str = "arff atom bib dif fods geojson gpx htm html ics jsonld kml latex markdown marcxml md mrk n3 nq nt owl \
    rdf ris rss rtf slk sql svg tex toml trig ttl vcf xhtml xml yaml yml";
/// Formats that we do not write, and that are not text.
const BINARY: &str = "accdb arrow arrows avro bson cbor db db3 dbf doc docx dta duckdb feather fst gpkg h5 hdf hdf5 ipc kmz \
    marc mat mdb mrc msgpack nc npy npz numbers odb odt orc ots pdf pickle pkl por pptx rda rdata rds sas7bdat sav shp \
    sqlite sqlite3 xlam xlsb xlsm xlt xltm xltx xpt zsav";

/// Checks the name of a table's output, where the name decides the format.
pub fn check_table_name(path: &Path) -> Result<(), Error> {
    check_packing(path)?;
    let Some(extension) = extension_among(path, &[TEXT, BINARY]) else { return Ok(()) };
    let ours: Vec<_> = Format::ALL.iter().filter(|format| format.can_be_written()).collect();
    let ours: Vec<_> = ours.iter().map(|format| format!(".{}", format.extension())).collect();
    let reason =
        format!("grel does not write .{extension} files; end the name in one of {}", ours.join(", "));
    Err(failure(path, reason).advise(Advice::new(", or say what to write with ", Remedy::option("to"), "")))
}

/// Checks the name of an output of free text, such as a template's.
pub fn check_text_name(path: &Path) -> Result<(), Error> {
    check_packing(path)?;
    let ours = Format::of_path(path).filter(|format| !format.is_text()).map(Format::extension);
    let Some(extension) = ours.or_else(|| extension_among(path, &[BINARY])) else { return Ok(()) };
    let reason = format!("the output is text, which a .{extension} file is not; choose another name");
    Err(failure(path, reason))
}

/// Refuses a compression that grel does not write. It is for any output but a project that is named as a tar archive.
pub(super) fn check_packing(path: &Path) -> Result<(), Error> {
    if Format::of_path(path) == Some(Format::Project) {
        return Ok(());
    }
    let Some(extension) = extension_among(path, &[PACKED]) else { return Ok(()) };
    let error =
        failure(path, format!("grel does not write .{extension} files; it compresses only to .gz and .zst"));
    if is_tar(path) {
        return Err(error.advise(Advice::new(
            ". For an OpenRefine project, say ",
            Remedy::set("to", "project"),
            "",
        )));
    }
    Err(error)
}

fn extension_among(path: &Path, lists: &[&'static str]) -> Option<&'static str> {
    let extension: &OsStr = Compression::extension_under(path)?;
    lists.iter().flat_map(|list| list.split(' ')).find(|known| extension.eq_ignore_ascii_case(known))
}

fn failure(path: &Path, reason: String) -> Error {
    Error::Write { target: path.display().to_string(), cause: io::Error::other(reason) }
}
