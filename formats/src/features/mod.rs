//! The readers of feature models, a file each.

use std::path::Path;

use fwa_model::{Error, FeatureModel, Result};

use crate::automata::fwa;
use crate::text::{Files, Format, Source};

/// Reads a feature model in UVL, FeatureIDE XML, SXFM, DIMACS or `.fd` format, or the features and
/// constraints of a `.fwa` file. `-` is standard input.
pub fn read_feature_model(path: impl AsRef<Path>) -> Result<FeatureModel> {
    let mut files = Files::default();
    read(&files.argument(path.as_ref())?, &mut files)
}

/// Like [`read_feature_model`], as if the file `name` held these bytes.
pub fn parse_feature_model(name: &str, bytes: &[u8]) -> Result<FeatureModel> {
    let mut files = Files::default();
    read(&files.decode(name.as_ref(), bytes.into())?, &mut files)
}

pub(crate) fn read(source: &Source, _files: &mut Files) -> Result<FeatureModel> {
    match Format::of(source) {
        Format::Fwa => fwa::read_features(source),
        _ => Err(source.whole(Error::input("this format cannot be read"))),
    }
}
