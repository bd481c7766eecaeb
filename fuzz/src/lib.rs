//! What the fuzz targets share. A broken promise is a panic, which libFuzzer reports with the input.

mod reading;
mod scratch;
mod transcript;

pub use reading::{Reading, check_file, options, read};
pub use scratch::write;
pub use transcript::Item;
