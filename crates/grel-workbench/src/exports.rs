//! Exported tables, until they are downloaded. Each is an open file that has no name, so none outlasts the process.

use std::collections::HashMap;
use std::fs::File;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use grel_edit::Error;
use grel_edit::project::Project;
use grel_edit::project::queries::{Catalogue, Diagnostic};
use grel_pipeline::executors::Observer;
use grel_table::Output;
use grel_table::internal::counted;

use crate::{Export, Exported, lock};

/// The page starts the download at once, so an export that has waited so long never will be downloaded.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

#[derive(Default)]
pub(crate) struct Exports {
    /// Each file with its name, by the address that it is downloaded from.
    waiting: Arc<Mutex<HashMap<String, (File, String)>>>,
    count: AtomicU64,
}

impl Exports {
    pub(crate) fn write(
        &self,
        project: &Project,
        request: &Export,
        observer: &dyn Observer,
    ) -> Result<Exported, Error> {
        if !request.allows_unfinished
            && let Some(limit) = project.row_limit()
        {
            let rows = counted(limit, "row");
            return Err(Error::Refused(format!(
                "the row limit cuts the table after {rows}, so it is not whole"
            )));
        }
        let name = export_name(project, &request.extension)?;
        let folder =
            tempfile::tempdir().map_err(|cause| Error::file("write in", std::env::temp_dir(), cause))?;
        let path = folder.path().join(&name);
        let output = Output::Path(path.clone());
        let report = if request.allows_unfinished {
            project.export_at(project.steps_run(), output, observer)?
        } else {
            project.export(output, observer)?
        };
        let file = File::open(&path).map_err(|cause| Error::file("read", &path, cause))?;
        drop(folder);

        let address = format!("download/{}", self.count.fetch_add(1, Ordering::Relaxed));
        lock(&self.waiting).insert(address.clone(), (file, name.clone()));
        self.drop_later(address.clone());
        // The steps show their own warnings and troubles.
        let mut about_output = grel_pipeline::Report::default();
        about_output.notes = report.notes;
        about_output.warnings = report.warnings;
        about_output.warnings.retain(|warning| warning.step.is_none());
        Ok(Exported {
            name,
            address,
            rows: report.rows_out,
            diagnostics: Diagnostic::of_report(&about_output),
        })
    }

    /// The file at an address, with its name.
    pub(crate) fn take(&self, address: &str) -> Option<(File, String)> {
        lock(&self.waiting).remove(address)
    }

    fn drop_later(&self, address: String) {
        let waiting = Arc::clone(&self.waiting);
        std::thread::spawn(move || {
            std::thread::sleep(LONGEST_WAIT);
            lock(&waiting).remove(&address);
        });
    }
}

pub(crate) fn export_name(project: &Project, extension: &str) -> Result<String, Error> {
    if !Catalogue::list().export_formats.iter().any(|format| format == extension) {
        return Err(Error::Refused("there is no such format".into()));
    }
    Ok(format!("{}-clean.{extension}", project.source_stem()))
}
