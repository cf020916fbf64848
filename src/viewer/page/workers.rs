//! Errands in web workers, each of which runs this same program with a memory of its own.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::sync::mpsc::Sender;

use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use crate::error::{Error, Result};
use crate::geom::Size;
use crate::job::Job;
use crate::platform::output;
use crate::render::Picture;
use crate::viewer::errand::{Answer, Errand};

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    #[wasm_bindgen(js_name = startErrand)]
    fn start_errand(id: u32, errand: &str);
    #[wasm_bindgen(js_name = stopErrand)]
    fn stop_errand(id: u32);
    /// These three are a worker's.
    fn progress(share: f64);
    fn answer(reply: &str, pixels: &[u8]);
    fn download(name: &str, bytes: &[u8]);
}

/// An answer without its pixels.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Reply {
    error: Option<String>,
    text: String,
    size: Option<Size>,
    notices: Vec<String>,
}

thread_local! {
    static WAITING: RefCell<BTreeMap<u32, (Job, Sender<Result<Answer>>)>> = RefCell::default();
    static LAST_ID: Cell<u32> = const { Cell::new(0) };
}

pub fn send(errand: &Errand, job: Job, result: Sender<Result<Answer>>) {
    let id = LAST_ID.get() + 1;
    LAST_ID.set(id);
    WAITING.with_borrow_mut(|waiting| waiting.insert(id, (job, result)));
    start_errand(id, &serde_json::to_string(errand).unwrap_or_default());
}

/// A busy worker reads no messages, so it is ended.
pub fn stop_cancelled() {
    WAITING.with_borrow_mut(|waiting| {
        for (id, (_, result)) in waiting.extract_if(.., |_, (job, _)| job.check().is_err()) {
            stop_errand(id);
            result.send(Err(Error::cancelled())).ok();
            super::wake();
        }
    });
}

/// Takes a worker's word of how far it has come.
#[wasm_bindgen]
pub fn progressed(id: u32, share: f64) {
    WAITING.with_borrow(|waiting| waiting.get(&id).map(|(job, _)| job.advance(share)));
}

/// Takes a worker's answer.
#[wasm_bindgen]
pub fn answered(id: u32, reply: &str, rgba: Vec<u8>) {
    let Some((job, result)) = WAITING.with_borrow_mut(|waiting| waiting.remove(&id)) else { return };
    let Reply { error, text, size, notices } = serde_json::from_str(reply).unwrap_or_default();
    notices.into_iter().for_each(|notice| job.notice(notice));
    result
        .send(error.map_or(Ok(Answer { picture: size.map(|size| Picture { size, rgba }), text }), |message| {
            Err(Error::input(message))
        }))
        .ok();
    super::wake();
}

/// Does an errand, in a worker.
#[wasm_bindgen]
pub fn work(errand: &str) {
    let job = Job::reporting_to(progress);
    let errand: Result<Errand> = serde_json::from_str(errand).map_err(|cause| Error::system(cause.to_string()));
    let (outcome, files) = (errand.and_then(|errand| errand.run(None, &job)), output::take_written());
    let (reply, pixels) = match outcome.and_then(|done| offer(files).map(|()| done)) {
        Ok(Answer { picture, text }) => {
            let (size, pixels) = picture.map(|picture| (picture.size, picture.rgba)).unzip();
            (Reply { error: None, text, size, notices: job.take_notices() }, pixels.unwrap_or_default())
        }
        Err(error) => (Reply { error: Some(error.to_string()), ..Reply::default() }, Vec::new()),
    };
    answer(&serde_json::to_string(&reply).unwrap_or_default(), &pixels);
}

/// A folder of files is downloaded as one archive.
fn offer(files: Vec<(PathBuf, Vec<u8>)>) -> Result<()> {
    let Some(folder) = files.first().and_then(|file| file.0.parent()).filter(|folder| !folder.as_os_str().is_empty())
    else {
        files.iter().for_each(|(path, bytes)| download(&path.to_string_lossy(), bytes));
        return Ok(());
    };
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in &files {
        let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(path.to_string_lossy(), stored).map_err(std::io::Error::from)?;
        archive.write_all(bytes)?;
    }
    download(&format!("{}.zip", folder.display()), archive.finish().map_err(std::io::Error::from)?.get_ref());
    Ok(())
}
