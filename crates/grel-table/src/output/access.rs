//! Giving a new file the owner, group, permissions and extended attributes of the one that it replaces.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// Fails if `new` could not be made the same in all of them. At no moment is it open to more people than the old.
#[cfg(unix)]
pub(super) fn copy(old_path: &Path, old: &Metadata, new: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    // Only what differs is set, since some file systems refuse even a change to the same.
    let now = new.metadata()?;
    if (now.uid(), now.gid()) != (old.uid(), old.gid()) {
        fchown(new, Some(old.uid()), Some(old.gid()))?;
    }
    copy_attributes(old_path, new)?;
    // Last: where there is an ACL, the group's bits are the most that it gives to anyone.
    if new.metadata()?.mode() != old.mode() {
        new.set_permissions(old.permissions())?;
    }
    Ok(())
}

#[cfg(not(unix))]
pub(super) fn copy(_: &Path, old: &Metadata, new: &File) -> io::Result<()> {
    new.set_permissions(old.permissions())
}

/// Copies the extended attributes. On Linux the ACL is one of them.
#[cfg(unix)]
fn copy_attributes(old: &Path, new: &File) -> io::Result<()> {
    use xattr::FileExt;

    const ACL: &str = "system.posix_acl_access";
    /// These vouch for the old content, and would not outlast a write to the old file either.
    const OF_THE_CONTENT: [&str; 3] = ["security.capability", "security.evm", "security.ima"];

    // The folder's default may have given the new file an ACL.
    if matches!(new.get_xattr(ACL), Ok(Some(_))) {
        new.remove_xattr(ACL)?;
    }
    // A file system that has no attributes may refuse to list them.
    let mut names: Vec<_> = xattr::list(old).into_iter().flatten().collect();
    names.retain(|name| !OF_THE_CONTENT.iter().any(|other| name == other));
    // The ACL may take away the right to set the others.
    names.sort_by_key(|name| name == ACL);
    for name in names {
        if let Some(value) = xattr::get(old, &name)?
            && new.get_xattr(&name)?.as_ref() != Some(&value)
        {
            new.set_xattr(&name, &value)?;
        }
    }
    Ok(())
}
