//! Whole-block zlib and gzip. The coders are kept per thread because setting one up costs as much
//! as coding a small block.

use std::cell::RefCell;

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};

/// Codewords repeat little. Level 9 saves only 2% of the body on prose and 17% on records.
const LEVEL: u32 = if cfg!(fuzzing) { 0 } else { 2 };
/// A fuzzer must be able to change the bytes inside a block, so it gets them bare and with no sum.
const WRAPPED: bool = !cfg!(fuzzing);
/// A gzip member's header with no name, time or platform, so that output is reproducible.
pub(crate) const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
const GZIP_TRAILER_LEN: usize = 8;

thread_local! {
    /// Raw deflate first, then with the zlib wrapper.
    static DEFLATERS: RefCell<[Option<Compress>; 2]> = const { RefCell::new([None, None]) };
    static INFLATER: RefCell<Option<Decompress>> = const { RefCell::new(None) };
}

fn deflate(data: &[u8], zlib: bool, out: &mut Vec<u8>) {
    DEFLATERS.with_borrow_mut(|coders| {
        let coder =
            coders[usize::from(zlib)].get_or_insert_with(|| Compress::new(Compression::new(LEVEL), zlib));
        coder.reset();
        loop {
            let rest = &data[coder.total_in() as usize..];
            out.reserve(rest.len() + 128);
            let status = coder.compress_vec(rest, out, FlushCompress::Finish);
            if status.expect("deflate accepts any bytes") == Status::StreamEnd {
                return;
            }
        }
    });
}

/// `expected` only sizes the first allocation; more than `limit` bytes is a failure.
fn inflate(data: &[u8], zlib: bool, expected: usize, limit: usize) -> Option<Vec<u8>> {
    let run = |coder: &mut Decompress| {
        coder.reset(zlib);
        // The spare room keeps the inflater on its fast path to the end.
        let mut out = Vec::with_capacity(expected + 320);
        loop {
            let rest = &data[coder.total_in() as usize..];
            let status = coder.decompress_vec(rest, &mut out, FlushDecompress::Finish);
            match status.ok()? {
                _ if out.len() > limit => return None,
                Status::StreamEnd => return Some(out),
                _ if out.len() < out.capacity() => return None,
                _ => out.reserve(out.len()),
            }
        }
    };
    INFLATER
        .try_with(|coder| run(coder.borrow_mut().get_or_insert_with(|| Decompress::new(zlib))))
        // A C program may read from an exit handler, after this thread's storage is gone.
        .unwrap_or_else(|_| run(&mut Decompress::new(zlib)))
}

pub(crate) fn compress(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    deflate(data, WRAPPED, &mut out);
    out
}

pub(crate) fn decompress(data: &[u8], expected: usize, limit: usize) -> Option<Vec<u8>> {
    inflate(data, WRAPPED, expected, limit)
}

pub(crate) fn gzip(data: &[u8]) -> Vec<u8> {
    let mut out = GZIP_HEADER.to_vec();
    deflate(data, false, &mut out);
    out.extend(crc32fast::hash(data).to_le_bytes());
    out.extend((data.len() as u32).to_le_bytes());
    out
}

/// Reads a member written by [`gzip`]. Its CRC is for other readers: ours has checked the page.
pub(crate) fn gunzip(member: &[u8], limit: usize) -> Option<Vec<u8>> {
    let (data, trailer) = member.strip_prefix(&GZIP_HEADER)?.split_last_chunk::<GZIP_TRAILER_LEN>()?;
    let len = u32::from_le_bytes(*trailer.last_chunk()?) as usize;
    inflate(data, false, len.min(1 << 20), len.min(limit)).filter(|out| out.len() == len)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;

    #[test]
    fn blocks_come_back_whatever_size_was_expected() {
        let data: Vec<u8> = (0..100_000u32).map(|i| (i.wrapping_mul(i) >> 7) as u8).collect();
        let packed = compress(&data);
        assert_eq!(decompress(&packed, 0, data.len()).unwrap(), data);
        assert_eq!(decompress(&packed, 0, data.len() - 1), None);
        assert_eq!(decompress(&packed[..packed.len() / 2], 0, data.len()), None);
    }

    #[test]
    fn members_are_ordinary_gzip() {
        let file = [gzip(b"one\0"), gzip(b"two\0")].concat();
        let mut text = String::new();
        flate2::read::MultiGzDecoder::new(&file[..]).read_to_string(&mut text).unwrap();
        assert_eq!(text, "one\0two\0");
        assert_eq!(gunzip(&gzip(b"one\0"), 4).unwrap(), b"one\0");
    }
}
