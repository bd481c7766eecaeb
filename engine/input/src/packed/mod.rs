//! Reads `.gz` and `.zip` in place, within [`Limits::unpack`].

mod archive;
mod gzip;

use std::cell::Cell;
use std::io::{self, Read};

pub(crate) use self::archive::Archive;
use self::gzip::Gzip;
use crate::{Fault, Limits};

/// Unpacked bytes are not held against packed ones until there are this many.
const FREE: u64 = 16_000_000;

/// How much a file may unpack to.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    ratio: u64,
    free: u64,
}

impl Allowance {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self { ratio: limits.unpack, free: FREE }
    }

    pub(crate) fn after(self, packed: u64) -> u64 {
        self.free.max(packed.saturating_mul(self.ratio))
    }

    fn check(self, packed: u64, unpacked: u64) -> io::Result<()> {
        if unpacked > self.after(packed) { Err(io::Error::other(Fault::UnpackLimit(self.ratio))) } else { Ok(()) }
    }
}

/// Gives `read` the bytes, unpacked if they start as gzip does, whatever they are called. `packed` counts what they
/// took on disk so far.
pub(crate) fn unpacked<T>(
    mut bytes: impl Read,
    packed: &Cell<u64>,
    allowance: Allowance,
    read: impl FnOnce(&mut dyn Read) -> T,
) -> io::Result<T> {
    let mut magic = Vec::new();
    bytes.by_ref().take(gzip::MAGIC.len() as u64).read_to_end(&mut magic)?;
    let mut whole = magic.as_slice().chain(bytes);
    let bytes: &mut dyn Read = if magic == gzip::MAGIC { &mut Gzip::new(whole) } else { &mut whole };
    let mut total = 0;
    Ok(read(&mut Watched::new(bytes, |count| {
        total += count;
        allowance.check(packed.get(), total)
    })))
}

/// Reports the number of bytes that pass through it, to one who may refuse them.
pub(crate) struct Watched<R, W> {
    bytes: R,
    watch: W,
}

impl<R, W: FnMut(u64) -> io::Result<()>> Watched<R, W> {
    pub(crate) fn new(bytes: R, watch: W) -> Self {
        Self { bytes, watch }
    }
}

impl<R: Read, W: FnMut(u64) -> io::Result<()>> Read for Watched<R, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        if count > 0 {
            (self.watch)(count as u64)?;
        }
        Ok(count)
    }
}

/// Says of a decoder's error that the packed data is at fault, unless it came from the system or a limit.
fn blame(format: &str, error: io::Error) -> io::Error {
    match error.kind() {
        _ if error.raw_os_error().is_some() || error.get_ref().is_some_and(|cause| cause.is::<Fault>()) => error,
        io::ErrorKind::UnexpectedEof => io::Error::other(format!("the {format} data is cut short")),
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
            io::Error::other(format!("the {format} data is damaged: {error}"))
        }
        _ => error,
    }
}
