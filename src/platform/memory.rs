//! A browser's files, which are held in memory: those that were picked or dropped, and those to be downloaded.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};

use crate::error::Result;

pub type File = Cursor<Vec<u8>>;

thread_local! {
    static FILES: RefCell<BTreeMap<PathBuf, Vec<u8>>> = RefCell::default();
    /// The names of those that came last, together.
 static FOLDER: RefCell<Vec<PathBuf>> = RefCell::default();
 static WRITTEN: RefCell<Vec<(PathBuf, Vec<u8>)>> = RefCell::default();
}

pub fn add(path: &Path, bytes: Vec<u8>) {
    FILES.with_borrow_mut(|files| files.insert(path.to_owned(), bytes));
}

/// Makes these files, and no earlier ones, what a design may import.
pub fn set_folder(names: Vec<PathBuf>) {
    FOLDER.set(names);
}

pub fn open(path: &Path) -> io::Result<File> {
    FILES.with_borrow(|files| files.get(path).cloned().map(Cursor::new).ok_or(io::ErrorKind::NotFound.into()))
}

/// A page is given files without their folders, so only the last part of a path counts.
pub fn real_path(path: &Path) -> Option<PathBuf> {
    existing(path.file_name()?.as_ref()).filter(|name| FOLDER.with_borrow(|folder| folder.contains(name)))
}

/// The path as it is known, if there is such a file.
pub fn existing(path: &Path) -> Option<PathBuf> {
    FILES.with_borrow(|files| files.contains_key(path).then(|| path.to_owned()))
}

/// A page has no folders.
pub fn files_in(_: &Path) -> Vec<String> {
    Vec::new()
}

pub fn remove(path: &Path) -> io::Result<()> {
    FILES.with_borrow_mut(|files| files.remove(path).map(drop).ok_or(io::ErrorKind::NotFound.into()))
}

/// A page has no standard input or output.
pub fn is_pipe(_: &Path) -> bool {
    false
}

/// Makes the file at `path` from what `write` writes.
pub fn write_whole<T>(path: &Path, write: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let mut file = File::default();
    let value = write(&mut file)?;
    WRITTEN.with_borrow_mut(|written| written.push((path.to_owned(), file.into_inner())));
    Ok(value)
}

/// What has been written since the last call.
pub fn take_written() -> Vec<(PathBuf, Vec<u8>)> {
    WRITTEN.take()
}
