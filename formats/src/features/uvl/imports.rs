//! Opens imported files, within limits.

use std::path::PathBuf;

use fwa_model::{Error, Result};

use crate::text::{Files, Source};

const MAX_DEPTH: usize = 32;
/// A file counts once for each place that imports it, so these two stop a tree that doubles.
const MAX_FILES: usize = 1_000;
const MAX_BYTES: usize = 64 << 20;

#[derive(Default)]
pub struct Imports {
    /// The files that are being read, each imported by the one before.
    pub chain: Vec<PathBuf>,
    files: usize,
    bytes: usize,
}

impl Imports {
    /// An import lies in or below the importer's folder, so a cycle repeats a path as it is
    /// spelt. One through links meets the limit on depth.
    pub fn open(&mut self, path: PathBuf, files: &mut Files) -> Result<Source> {
        if self.chain.contains(&path) {
            return Err(Error::input(format!(
                "imports form a cycle: {} imports itself",
                path.display()
            )));
        }
        let source = files.open(&path)?;
        self.files += 1;
        self.bytes += source.text.len();
        if self.chain.len() > MAX_DEPTH || self.files > MAX_FILES || self.bytes > MAX_BYTES {
            return Err(Error::limit(format!(
                "imports may nest {MAX_DEPTH} deep, and add up to {MAX_FILES} files and {} MiB",
                MAX_BYTES >> 20
            )));
        }
        Ok(source)
    }
}
