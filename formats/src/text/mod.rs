//! From files to text: opening, decoding, telling formats apart, and places for errors.

mod decode;
mod files;
mod format;
mod source;

pub use decode::tidy;
pub use files::Files;
pub use format::Format;
pub use source::Source;
