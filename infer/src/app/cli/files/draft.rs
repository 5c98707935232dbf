//! A file that gets its name only once it is whole.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use tempfile::{Builder, TempPath};

/// Dropping it leaves nothing behind. Where it can go without a name, nor does being killed.
pub(super) struct Draft {
    file: File,
    name: Option<TempPath>,
}

/// Who may read a draft.
#[derive(Clone, Copy)]
enum Access {
    Owner = 0o600,
    /// Whoever may read any new file.
    Usual = 0o666,
}

impl Draft {
    /// A draft of a new file at `path`.
    pub(super) fn beside(path: &Path, bytes: &[u8]) -> io::Result<Self> {
        Self::new(path, bytes, Access::Usual)
    }

    /// A draft that differs from `original` only in its contents, if there can be one.
    pub(super) fn in_place_of(
        path: &Path,
        original: &File,
        bytes: &[u8],
    ) -> io::Result<Option<Self>> {
        let draft = Self::new(path, bytes, Access::Owner)?;
        if !imitate(original, &draft.file).unwrap_or(false) {
            return Ok(None);
        }
        draft.file.sync_all()?;
        Ok(Some(draft))
    }

    /// A copy of `bytes` beside `path`, which is removed when dropped.
    pub(super) fn backup(path: &Path, bytes: &[u8]) -> io::Result<TempPath> {
        let draft = Self::new(path, bytes, Access::Owner)?;
        draft.file.sync_all()?;
        draft.named(path)
    }

    /// Puts it at `path`, in place of anything there.
    pub(super) fn replace(self, path: &Path) -> io::Result<()> {
        Ok(self.named(path)?.persist(path)?)
    }

    /// Puts it at `path`, unless something is there.
    pub(super) fn create(self, path: &Path) -> io::Result<()> {
        match self.name {
            Some(name) => Ok(name.persist_noclobber(path)?),
            None => unnamed::link(&self.file, path),
        }
    }

    fn new(path: &Path, bytes: &[u8], access: Access) -> io::Result<Self> {
        let mut draft = match unnamed::open(directory(path), access) {
            Some(file) => Self { file, name: None },
            None => {
                let mut options = File::options();
                #[cfg(unix)]
                std::os::unix::fs::OpenOptionsExt::mode(&mut options, access as u32);
                let open = |name: &Path| options.write(true).create_new(true).open(name);
                let (file, name) = names().make_in(directory(path), open)?.into_parts();
                Self { file, name: Some(name) }
            }
        };
        draft.file.write_all(bytes)?;
        Ok(draft)
    }

    fn named(self, path: &Path) -> io::Result<TempPath> {
        let Self { file, name } = self;
        let link = || names().make_in(directory(path), |name| unnamed::link(&file, name));
        name.map_or_else(|| Ok(link()?.into_temp_path()), Ok)
    }
}

fn names() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".infer-");
    builder
}

fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Gives `draft` all that `original` has besides its contents. Tells whether that could be done.
#[cfg(unix)]
fn imitate(original: &File, draft: &File) -> io::Result<bool> {
    use std::collections::BTreeMap;
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let attributes = |file: &File| -> io::Result<BTreeMap<_, _>> {
        // A file system may have none at all.
        let names = file.list_xattr().into_iter().flatten();
        names.map(|name| Ok((name.clone(), file.get_xattr(name)?.unwrap_or_default()))).collect()
    };
    let metadata = original.metadata()?;
    if metadata.nlink() > 1 {
        return Ok(false);
    }
    fchown(draft, Some(metadata.uid()), Some(metadata.gid()))?;
    let (wanted, inherited) = (attributes(original)?, attributes(draft)?);
    for name in inherited.keys().filter(|&name| !wanted.contains_key(name)) {
        draft.remove_xattr(name)?;
    }
    for (name, value) in wanted.iter().filter(|&(name, value)| inherited.get(name) != Some(value)) {
        draft.set_xattr(name, value)?;
    }
    draft.set_permissions(metadata.permissions())?;
    Ok(true)
}

/// Links and access lists cannot be seen here, so no draft is known to be as good as the original.
#[cfg(not(unix))]
fn imitate(_original: &File, _draft: &File) -> io::Result<bool> {
    Ok(false)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat};

    use super::{Access, File, Path, io};

    const DESCRIPTORS: &str = "/proc/self/fd";

    pub(super) fn open(directory: &Path, access: Access) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(directory, flags, Mode::from_raw_mode(access as u32)).ok()?;
        Path::new(DESCRIPTORS).exists().then(|| file.into())
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        let descriptor = format!("{DESCRIPTORS}/{}", file.as_raw_fd());
        Ok(linkat(CWD, descriptor, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{Access, File, Path, io};

    pub(super) fn open(_directory: &Path, _access: Access) -> Option<File> {
        None
    }

    pub(super) fn link(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
