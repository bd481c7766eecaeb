//! Where the log goes.

use std::io::{self, Write};

use coxml_text::printable;

/// Standard error, for entries that may quote files, their names, and other servers. Each write is one entry.
pub(crate) struct Log;

impl Write for Log {
    fn write(&mut self, entry: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(entry);
        // Further lines are indented, so that none can pass for an entry of its own.
        let lines: Vec<_> = text.lines().map(printable).collect();
        io::stderr().write_all((lines.join("\n    ") + "\n").as_bytes()).map(|()| entry.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}
