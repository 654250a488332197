//! The relationships by which one part of a workbook names the others, which may be called anything.

use foldhash::HashMap;

use super::each_element;
use crate::guard::Failure;
use crate::workbook::archive::Archive;
use crate::workbook::xml::attribute;

pub(super) struct Links {
    /// Where the part is whose links these are.
    folder: String,
    links: Vec<Link>,
    by_id: HashMap<String, usize>,
}

pub(super) struct Link {
    /// The last step of its type, which is the same in strict and in transitional workbooks.
    pub(super) kind: String,
    target: String,
}

/// A part's name, and its entry in the archive.
type Part = (String, usize);

impl Links {
    /// Reads the links of the part with this name, or of the whole archive for no name.
    pub(super) fn read(archive: &mut Archive, name: &str) -> Result<Links, Failure> {
        let (folder, file) = name.rsplit_once(['/', '\\']).unwrap_or(("", name));
        let mut links = Vec::new();
        let mut by_id = HashMap::default();
        if let Some(part) = archive.find(&format!("{folder}/_rels/{file}.rels")) {
            each_element(archive.xml(part)?, |_, name, tag| {
                let value = |name| attribute(tag, name).map(Option::unwrap_or_default);
                if name == "Relationship" {
                    let kind = value("Type")?.rsplit('/').next().unwrap_or_default().into();
                    by_id.insert(value("Id")?.into(), links.len());
                    links.push(Link { kind, target: value("Target")?.into() });
                }
                Ok(())
            })?;
        }
        Ok(Links { folder: folder.into(), links, by_id })
    }

    pub(super) fn with_id(&self, id: &str) -> Option<&Link> {
        self.by_id.get(id).map(|&index| &self.links[index])
    }

    /// The part of this kind, or else the one with its `usual` name.
    pub(super) fn of_kind(&self, kind: &str, archive: &Archive, usual: &str) -> Option<Part> {
        let usual = Link { kind: kind.into(), target: usual.into() };
        let links = self.links.iter().chain([&usual]);
        links.filter(|link| link.kind.eq_ignore_ascii_case(kind)).find_map(|link| self.follow(link, archive))
    }

    /// Some programs leave the slash off an absolute target, or put one before a relative one.
    pub(super) fn follow(&self, link: &Link, archive: &Archive) -> Option<Part> {
        let mut names = [format!("{}/{}", self.folder, link.target), link.target.clone()];
        if link.target.starts_with('/') {
            names.reverse();
        }
        names.into_iter().find_map(|name| archive.find(&name).map(|part| (name, part)))
    }
}
