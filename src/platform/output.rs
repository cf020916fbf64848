//! A desktop's files. It writes each whole or not at all: into a hidden neighbour first, which then takes its name.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::NamedTempFile;

use crate::error::{Error, ErrorKind, Result};

/// A file in the making. Dropped unfinished, it leaves nothing, and an old file stays as it was.
pub struct Output {
    draft: NamedTempFile,
    /// Where a link leads, if the path is one.
    target: PathBuf,
}

impl Output {
    /// Fails at once if the folder is missing or read-only.
    pub fn new(path: &Path) -> Result<Self> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| end_of_links(path));
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let old = fs::metadata(&target).ok();
        let refusal = |why: String| Err(Error::input(format!("cannot write {}: {why}", path.display())));
        if !folder.is_dir() {
            return refusal(format!("there is no folder {}", folder.display()));
        }
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return refusal("it is not an ordinary file".into());
        }
        // Renaming would replace it all the same.
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return refusal("it is read-only".into());
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".dragonfold-").suffix(".part");
        // Made as any new file is, so that it gets the usual permissions.
        let draft = builder.make_in(folder, |path| File::options().read(true).write(true).create_new(true).open(path));
        let draft = draft.map_err(|cause| Error::writing(path, &cause))?;
        if let Some(old) = old {
            // Some file systems have no permissions to copy.
            draft.as_file().set_permissions(old.permissions()).ok();
        }
        Ok(Self { draft, target })
    }

    /// The draft's own path, for another program to write to.
    pub fn draft_path(&self) -> &Path {
        self.draft.path()
    }

    /// Gives the draft its name, once it is safely on the disk.
    pub fn finish(self) -> Result<()> {
        let failure = |cause: &io::Error| Error::writing(&self.target, cause);
        self.draft.as_file().sync_data().map_err(|cause| failure(&cause))?;
        let (mut draft, target) = (self.draft.into_temp_path(), self.target);
        let Err(cause) = with_retries(|| fs::rename(&draft, &target), std::thread::sleep) else {
            draft.disable_cleanup(true);
            return Ok(());
        };
        // The work is done, so it is kept under a name that shows.
        draft.disable_cleanup(true);
        let names = (1..100)
            .map(|n| target.with_extension(format!("{n}.{}", target.extension().unwrap_or_default().display())));
        let spare = names.into_iter().find(|name| !name.exists()).filter(|name| fs::rename(&draft, name).is_ok());
        let kept = spare.unwrap_or_else(|| draft.to_path_buf());
        Err(Error::system(format!(
            "cannot replace {}: {cause}; the finished file is {}",
            target.display(),
            kept.display()
        )))
    }
}

pub fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// The path with its links followed, if it leads anywhere.
pub fn real_path(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok()
}

/// The whole path, if there is such a file.
pub fn existing(path: &Path) -> Option<PathBuf> {
    std::path::absolute(path).ok().filter(|path| path.is_file())
}

/// The names of the ordinary files in a folder, if it can be read. Links are left out.
pub fn files_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
    files.filter_map(|file| file.file_name().into_string().ok()).collect()
}

/// Removes a file, unless it is read-only.
pub fn remove(path: &Path) -> io::Result<()> {
    match fs::metadata(path)?.permissions().readonly() {
        true => Err(io::ErrorKind::PermissionDenied.into()),
        false => fs::remove_file(path),
    }
}

/// Whether a path stands for standard input or output.
pub fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Makes the file at `path` from what `write` writes. Standard output gets it as it comes.
pub fn write_whole<T>(path: &Path, write: impl FnOnce(&mut BufWriter<&mut dyn Write>) -> Result<T>) -> Result<T> {
    let output = (!is_pipe(path)).then(|| Output::new(path)).transpose()?;
    let mut target: Box<dyn Write> =
        output.as_ref().map_or(Box::new(io::stdout()), |output| Box::new(output.draft.as_file()));
    let mut writer = BufWriter::with_capacity(1 << 18, &mut *target as &mut dyn Write);
    let value = write(&mut writer).map_err(|error| match error.kind() {
        ErrorKind::System => error.within(&format!("cannot write {}", path.display())),
        _ => error,
    })?;
    writer.flush().map_err(|cause| Error::writing(path, &cause))?;
    drop(writer);
    drop(target);
    output.map(Output::finish).transpose()?;
    Ok(value)
}

/// Where a link to a file that is not there yet leads.
fn end_of_links(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(40).last().unwrap_or_default()
}

/// Tries for a second. On Windows a player or a virus scanner can hold a file for a moment.
fn with_retries(mut attempt: impl FnMut() -> io::Result<()>, mut pause: impl FnMut(Duration)) -> io::Result<()> {
    for _ in 0..10 {
        match attempt() {
            Ok(()) => return Ok(()),
            Err(_) => pause(Duration::from_millis(100)),
        }
    }
    attempt()
}

#[cfg(test)]
mod tests {

    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.txt");
        write_whole(&path, |file| Ok(file.write_all(b"old")?)).unwrap();
        let failed = write_whole::<()>(&path, |file| {
            file.write_all(&[0; 1 << 20])?;
            Err(io::Error::from(io::ErrorKind::StorageFull).into())
        });
        assert!(failed.unwrap_err().to_string().contains("out.txt"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_read_only_file_is_not_replaced() {
        let file = NamedTempFile::new().unwrap();
        let mut permissions = file.as_file().metadata().unwrap().permissions();
        permissions.set_readonly(true);
        file.as_file().set_permissions(permissions).unwrap();
        let refused = write_whole(file.path(), |file| Ok(file.write_all(b"new")?));
        assert!(refused.unwrap_err().to_string().contains("read-only"));
        assert_eq!(fs::read(file.path()).unwrap(), b"");
    }

    #[test]
    fn a_held_file_is_tried_again_for_a_second() {
        for (failures, succeeds, ms) in [(3, true, 300), (99, false, 1000)] {
            let (mut tries, mut waited) = (0.., Duration::ZERO);
            let attempt =
                || if tries.next() < Some(failures) { Err(io::ErrorKind::PermissionDenied.into()) } else { Ok(()) };
            assert_eq!((with_retries(attempt, |pause| waited += pause).is_ok(), waited.as_millis()), (succeeds, ms));
        }
    }

    #[test]
    fn a_finished_file_that_cannot_take_its_name_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.svg");
        let error = write_whole(&path, |file| {
            fs::create_dir(&path)?;
            Ok(io::Write::write_all(file, b"work")?)
        })
        .unwrap_err();
        assert!(error.message().ends_with("a.1.svg") && fs::read(folder.path().join("a.1.svg")).unwrap() == b"work");
    }

    #[test]
    #[cfg(unix)]
    fn a_dangling_link_is_followed() {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink("real.svg", folder.path().join("link.svg")).unwrap();
        write_whole(&folder.path().join("link.svg"), |_| Ok(())).unwrap();
        assert!(folder.path().join("real.svg").is_file() && folder.path().join("link.svg").is_symlink());
    }
}
