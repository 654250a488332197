//! Reading a new file as an earlier one was read.

use super::{OptionDeclaration, READ_OPTIONS, Settings};
use crate::{Error, Format, ReadOptions};

/// How the table of a project was read.
#[derive(Clone, Debug, Default)]
pub struct SavedReading {
    /// Its read options.
    pub settings: Settings,
    /// The format that the name of its file said.
    pub named_format: Option<Format>,
}

impl SavedReading {
    /// Whether a file whose name says `named_format` may be laid out as the project's own was.
    pub fn fits(&self, named_format: Option<Format>) -> bool {
        let Some(new) = named_format else { return true };
        let saved_format = ReadOptions::from_settings(&self.settings).ok().and_then(|options| options.format);
        let is_alike = |old: Format| old == new || old.is_workbook() && new.is_workbook();
        self.named_format.is_some_and(is_alike)
            || saved_format.is_some_and(is_alike)
            || new.is_workbook() && self.settings.contains_key("sheet")
    }
}

impl ReadOptions {
    /// Internal: takes the saved options wherever those that are set leave room. `named_format` is what the name of
    /// the new file says. If that is another format than the project's, the options about the layout are left out,
    /// and the result is a note that says so.
    #[doc(hidden)]
    pub fn fall_back_on(
        &mut self,
        saved: &SavedReading,
        named_format: Option<Format>,
    ) -> Result<Option<String>, Error> {
        let given = self.settings();
        // A pipe has no name, so only the user can tell that its format is another.
        let new_format =
            if saved.named_format.is_some() { named_format.or(self.format) } else { named_format };
        let fits = saved.fits(new_format);

        let mut taken = Settings::new();
        let mut left_out = Vec::new();
        for option in READ_OPTIONS {
            let Some(setting) = saved.settings.get(option.name) else { continue };
            if !setting.is_set() || is_overruled(option, &given) {
                continue;
            }
            if fits || option.topic.holds_for_any_format() {
                taken.insert(option.name.to_owned(), setting.clone());
            } else {
                left_out.push(option.name);
            }
        }

        self.is_limit_saved |= ReadOptions::from_settings(&taken)?.limit.is_some();
        for option in READ_OPTIONS {
            if let Some(setting) = taken.get(option.name) {
                option.apply(self, setting).map_err(Error::Options)?;
            }
        }
        if left_out.is_empty() {
            return Ok(None);
        }
        let names = left_out.join(", ");
        Ok(Some(format!(
            "the project's file had another format, so these read options of it are not used: {names}"
        )))
    }
}

/// Whether the user gave this option, or one that settles the same matter.
fn is_overruled(option: &OptionDeclaration<ReadOptions>, given: &Settings) -> bool {
    let mut given_options = READ_OPTIONS.iter().filter(|other| given.contains_key(other.name));
    given_options.any(|other| {
        other.name == option.name || other.excludes(option) || option.gives_way_to.contains(&other.name)
    })
}
