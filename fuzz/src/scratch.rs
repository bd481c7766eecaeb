//! The folder in which inputs become files.

use std::path::PathBuf;
use std::{env, fs, process};

/// Writes a file below this process's own temporary folder, and gives its path.
pub fn write(name: &str, bytes: &[u8]) -> PathBuf {
    let path = env::temp_dir().join(format!("coxml-fuzz-{}", process::id())).join(name);
    if fs::write(&path, bytes).is_err() {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
    }
    path
}
