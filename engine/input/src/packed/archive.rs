//! A zip file as a folder.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zip::read::ZipArchiveMetadata;
use zip::result::ZipError;
use zip::{ZipArchive, ZipReadOptions};

use super::{Allowance, Watched, blame, unpacked};
use crate::Limits;

/// The table of contents of a zip file. It holds no open file, as a folder may have thousands of archives.
#[derive(Debug)]
pub(crate) struct Archive {
    path: PathBuf,
    contents: Arc<ZipArchiveMetadata>,
    /// Its files by their paths, with `/` between the parts.
    members: BTreeMap<String, Member>,
    /// The bytes of the archive, and those that its members claim to have.
    packed: u64,
    claimed: u64,
}

#[derive(Debug)]
struct Member {
    index: usize,
    size: u64,
}

impl Archive {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let packed = file.metadata()?.len();
        let contents = ZipArchive::new(BufReader::new(file)).map_err(explain)?.metadata();
        let (mut members, mut claimed, mut is_ambiguous) = (BTreeMap::new(), 0_u64, contents.has_duplicate_names());
        for index in 0..contents.len() {
            let entry = contents.entry(index).map_err(explain)?;
            // macOS writes UTF-8 without saying so.
            let written =
                str::from_utf8(entry.name_raw()).map(Into::into).or_else(|_| entry.name()).map_err(explain)?;
            if entry.is_file() {
                claimed = claimed.saturating_add(entry.size());
                is_ambiguous |= members.insert(resolve(&written).0, Member { index, size: entry.size() }).is_some();
            }
        }
        if is_ambiguous {
            return Err(io::Error::other("the archive holds two files of one name; unpack it, and keep one or both"));
        }
        Ok(Self { path: path.to_owned(), contents, members, packed, claimed })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Each file's path and size.
    pub(crate) fn members(&self) -> impl Iterator<Item = (&str, u64)> {
        self.members.iter().map(|(name, member)| (name.as_str(), member.size))
    }

    /// The member that a path leads to, if it takes the archive for a folder and stays inside.
    pub(crate) fn member_at(&self, path: &Path) -> Option<&str> {
        let (name, has_left) = resolve(path.strip_prefix(&self.path).ok()?.to_str()?);
        self.members.get_key_value(&name).filter(|_| !has_left).map(|(name, _)| name.as_str())
    }

    /// Gives `read` the bytes of a member. `progress` is told of them before any gzip is unpacked.
    pub(crate) fn read<T>(
        &self,
        name: &str,
        limits: &Limits,
        progress: &dyn Fn(u64),
        read: impl FnOnce(&mut dyn Read) -> T,
    ) -> io::Result<T> {
        let member = self.members.get(name).ok_or(io::ErrorKind::NotFound)?;
        let whole = Allowance::new(limits);
        whole.check(self.packed, self.claimed)?;
        // The members share what is free, or many small ones would add up to any size.
        let share = whole.after(self.packed) / self.members.len() as u64;
        let allowance = Allowance { free: share.max(member.size).min(whole.free), ..whole };

        let (entry, mut file) = (self.contents.entry(member.index).map_err(explain)?, File::open(&self.path)?);
        let packed = Cell::new(entry.compressed_size().min(self.packed));
        allowance.check(packed.get(), member.size)?;
        let mut left = member.size;
        let bytes = Blamed(entry.with_reader(&mut file, ZipReadOptions::new()).map_err(explain)?);
        let bytes = Watched::new(bytes, |count| {
            progress(count);
            left = left.checked_sub(count).ok_or_else(|| io::Error::other("it is longer than the archive says"))?;
            Ok(())
        });
        unpacked(bytes, &packed, allowance, read)
    }
}

/// A path without `.`, `..` and empty parts, and whether it tried to go above its start. Windows programs write `\`.
fn resolve(path: &str) -> (String, bool) {
    let (mut parts, mut has_left) = (Vec::new(), false);
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => has_left |= parts.pop().is_none(),
            _ => parts.push(part),
        }
    }
    (parts.join("/"), has_left)
}

fn explain(error: ZipError) -> io::Error {
    io::Error::other(match error {
        ZipError::Io(error) => return blame("zip", error),
        ZipError::InvalidArchive(_) => "the zip archive is cut short or damaged".to_owned(),
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => "it is encrypted; unpack it first".to_owned(),
        ZipError::CompressionMethodNotSupported(method) => {
            format!("the zip method {method} is not supported, only deflate; unpack it first")
        }
        other => format!("{other}; unpack it first"),
    })
}

struct Blamed<R>(R);

impl<R: Read> Read for Blamed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| blame("zip", error))
    }
}
