//! A store that several users share. What is made in it opens to the same users as its folder, whatever their umask.

use std::path::Path;
use std::{fs, io};

#[derive(Clone, Copy, Default)]
#[cfg_attr(not(unix), allow(dead_code))]
pub struct Sharing {
    /// The permissions that the folder gives to its group and to others, if either may write.
    mode: u32,
    group: u32,
}

impl Sharing {
    /// Makes a folder, and those above it.
    pub fn make_folder(self, folder: &Path) -> io::Result<()> {
        let missing: Vec<&Path> = folder.ancestors().take_while(|above| !above.exists()).collect();
        fs::create_dir_all(folder)?;
        missing.into_iter().rev().for_each(|made| self.share(made));
        Ok(())
    }
}

#[cfg(unix)]
impl Sharing {
    /// A store that does not exist yet follows the folder above it, unless that is one like `/tmp`, where anyone may write.
    pub fn of(root: &Path) -> Self {
        use std::os::unix::fs::MetadataExt;
        const STICKY: u32 = 0o1000;
        const OTHERS_WRITE: u32 = 0o022;
        let above =
            || root.ancestors().find_map(|above| above.metadata().ok()).filter(|found| found.mode() & STICKY == 0);
        let shared = root.metadata().ok().or_else(above).filter(|found| found.mode() & OTHERS_WRITE != 0);
        shared.map_or(Self::default(), |found| Self { mode: found.mode() & 0o2077, group: found.gid() })
    }

    /// A failure is not told: a file system may have no permissions, and what another user made is shared already.
    pub fn share(self, path: &Path) {
        use std::os::unix::fs::{PermissionsExt, chown};
        if self.mode != 0 {
            let mode = if path.is_dir() { 0o700 | self.mode } else { 0o600 | self.mode & 0o066 };
            let _ = chown(path, None, Some(self.group));
            let _ = fs::set_permissions(path, fs::Permissions::from_mode(mode));
        }
    }
}

/// There, a new file inherits its folder's permissions.
#[cfg(not(unix))]
impl Sharing {
    pub fn of(_root: &Path) -> Self {
        Self::default()
    }

    pub fn share(self, _path: &Path) {}
}
