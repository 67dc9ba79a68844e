//! The readers of automata, a file each.

pub mod fwa;

use fwa_model::{Error, Result};

use crate::draft::Draft;
use crate::features;
use crate::text::{Files, Format, Source};

pub fn read(source: &Source, files: &mut Files) -> Result<Draft> {
    match Format::of(source) {
        Format::Fwa => fwa::read(source, &mut |path| {
            features::read(&files.open(&source.relative(path))?, files)
        }),
        _ => Err(source.whole(Error::input("this format cannot be read"))),
    }
}
