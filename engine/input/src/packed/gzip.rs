//! Every member of a gzip stream, as one run of bytes.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::blame;

pub(super) const MAGIC: [u8; 2] = [0x1F, 0x8B];
const BUFFER_LEN: usize = 32 << 10;

/// flate2's `MultiGzDecoder` would refuse the zeros that tape and block devices add, which `gzip` itself passes over.
pub(super) struct Gzip<R> {
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Gzip<R> {
    pub(super) fn new(bytes: R) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::with_capacity(BUFFER_LEN, bytes))) }
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !buffer.is_empty()) {
            match member.read(buffer).map_err(|error| blame("gzip", error))? {
                0 if skip_zeros(member.get_mut())? => {
                    self.member = self.member.take().map(|ended| GzDecoder::new(ended.into_inner()));
                }
                0 => self.member = None,
                count => return Ok(count),
            }
        }
        Ok(0)
    }
}

/// Says whether anything follows them.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let held = bytes.fill_buf()?;
        match held.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!held.is_empty()),
            zeros => bytes.consume(zeros),
        }
    }
}
