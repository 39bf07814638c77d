//! Whole-block zlib and gzip. The coders are kept per thread because setting one up costs as much
//! as coding a small block.

use std::cell::RefCell;

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};

/// How hard to look for repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// In prose, more finds next to nothing.
    Quick,
    /// On records it saves a seventh. Still more would save under 1%.
    Thorough,
}

impl Effort {
    fn level(self) -> u32 {
        match self {
            _ if cfg!(fuzzing) => 0,
            Self::Quick => 2,
            Self::Thorough => 5,
        }
    }
}

/// A fuzzer must be able to change the bytes inside a block, so it gets them bare and with no sum.
const BLOCK_WRAPPER: Wrapper = if cfg!(fuzzing) { Wrapper::None } else { Wrapper::Zlib };
/// A gzip member's header with no name, time or platform, so that output is reproducible.
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
/// What stands before the deflate data of a block.
pub(crate) const BLOCK_HEADER_LEN: u64 = if cfg!(fuzzing) { 0 } else { 2 };
/// A CRC-32 and the length.
const GZIP_TRAILER_LEN: usize = 8;
/// Room for headers, so that even a block that does not shrink is usually done in one call.
const DEFLATE_SLACK: usize = 128;
/// Room for more than the longest match, which keeps the inflater on its fast path to the end.
const INFLATE_SLACK: usize = 320;
/// A member's stated length is not trusted with a larger allocation than this.
const MAX_TRUSTED_LEN: usize = 1 << 20;

/// What stands around a deflate stream.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wrapper {
    None,
    Zlib,
}

thread_local! {
    /// One for each [`Wrapper`] and [`Effort`], since a deflater cannot change its own.
    static DEFLATERS: RefCell<[[Option<Compress>; 2]; 2]> = const { RefCell::new([[None, None], [None, None]]) };
    static INFLATER: RefCell<Option<Decompress>> = const { RefCell::new(None) };
}

fn with_deflater(wrapper: Wrapper, effort: Effort, work: impl FnOnce(&mut Compress)) {
    DEFLATERS.with_borrow_mut(|coders| {
        let new_coder = || Compress::new(Compression::new(effort.level()), wrapper == Wrapper::Zlib);
        let coder = coders[wrapper as usize][effort as usize].get_or_insert_with(new_coder);
        coder.reset();
        work(coder);
    });
}

fn deflate(data: &[u8], wrapper: Wrapper, effort: Effort, out: &mut Vec<u8>) {
    with_deflater(wrapper, effort, |coder| deflate_with(coder, data, FlushCompress::Finish, out));
}

fn deflate_with(coder: &mut Compress, data: &[u8], flush: FlushCompress, out: &mut Vec<u8>) {
    let taken_before = coder.total_in();
    loop {
        let rest = &data[(coder.total_in() - taken_before) as usize..];
        out.reserve(rest.len() + DEFLATE_SLACK);
        let status = coder.compress_vec(rest, out, flush).expect("deflate accepts any bytes");
        let is_flushed = flush != FlushCompress::Finish && out.len() < out.capacity();
        if status == Status::StreamEnd || is_flushed {
            return;
        }
    }
}

fn with_inflater<T>(wrapper: Wrapper, work: impl Fn(&mut Decompress) -> T) -> T {
    let is_zlib = wrapper == Wrapper::Zlib;
    let run = |coder: &mut Decompress| {
        coder.reset(is_zlib);
        work(coder)
    };
    INFLATER
        .try_with(|coder| run(coder.borrow_mut().get_or_insert_with(|| Decompress::new(is_zlib))))
        // A C program may read from an exit handler, after this thread's storage is gone.
        .unwrap_or_else(|_| run(&mut Decompress::new(is_zlib)))
}

/// `expected` only sizes the first allocation; more than `limit` bytes is a failure.
fn inflate(data: &[u8], wrapper: Wrapper, expected: usize, limit: usize) -> Option<Vec<u8>> {
    with_inflater(wrapper, |coder| {
        let mut out = Vec::with_capacity(expected + INFLATE_SLACK);
        loop {
            let rest = &data[coder.total_in() as usize..];
            let status = coder.decompress_vec(rest, &mut out, FlushDecompress::Finish).ok()?;
            if out.len() > limit {
                return None;
            }
            if status == Status::StreamEnd {
                return Some(out);
            }
            // It stopped with room to spare, so the data is cut short.
            if out.len() < out.capacity() {
                return None;
            }
            out.reserve(out.len());
        }
    })
}

/// One zlib stream, and the offsets in it at which inflation can start.
pub(crate) struct Restartable {
    pub bytes: Vec<u8>,
    pub starts: Vec<usize>,
}

/// Each piece can be inflated by itself. Its two parts get Huffman codes of their own.
pub(crate) fn compress_pieces(pieces: &[[Vec<u8>; 2]], effort: Effort) -> Restartable {
    let mut bytes = Vec::new();
    let mut starts = Vec::new();
    with_deflater(BLOCK_WRAPPER, effort, |coder| {
        for (index, [first, second]) in pieces.iter().enumerate() {
            starts.push(bytes.len().max(BLOCK_HEADER_LEN as usize));
            if !second.is_empty() {
                deflate_with(coder, first, FlushCompress::Partial, &mut bytes);
            }
            let last = if second.is_empty() { first } else { second };
            let flush = if index + 1 == pieces.len() { FlushCompress::Finish } else { FlushCompress::Full };
            deflate_with(coder, last, flush, &mut bytes);
        }
    });
    Restartable { bytes, starts }
}

/// Inflates from a start in a stream to the end of `data` or of the stream. The result may exceed `usual` by a little.
pub(crate) fn decompress_piece(data: &[u8], usual: usize) -> Option<Vec<u8>> {
    with_inflater(Wrapper::None, |coder| {
        let mut out = Vec::with_capacity(usual + INFLATE_SLACK);
        coder.decompress_vec(data, &mut out, FlushDecompress::Finish).ok()?;
        Some(out)
    })
}

pub(crate) fn compress(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    deflate(data, BLOCK_WRAPPER, Effort::Thorough, &mut out);
    out
}

/// As [`compress`], for a small text that is packed once and stored many times.
pub(crate) fn compress_tightly(data: &[u8]) -> Vec<u8> {
    let level = if cfg!(fuzzing) { Compression::none() } else { Compression::best() };
    let mut out = Vec::new();
    deflate_with(
        &mut Compress::new(level, BLOCK_WRAPPER == Wrapper::Zlib),
        data,
        FlushCompress::Finish,
        &mut out,
    );
    out
}

pub(crate) fn decompress(data: &[u8], expected: usize, limit: usize) -> Option<Vec<u8>> {
    inflate(data, BLOCK_WRAPPER, expected, limit)
}

pub(crate) fn gzip(data: &[u8], effort: Effort) -> Vec<u8> {
    let mut out = GZIP_HEADER.to_vec();
    deflate(data, Wrapper::None, effort, &mut out);
    out.extend(crc32fast::hash(data).to_le_bytes());
    out.extend((data.len() as u32).to_le_bytes());
    out
}

/// Reads a member written by [`gzip`]. Its CRC is for other readers: ours has checked the page.
pub(crate) fn gunzip(member: &[u8], limit: usize) -> Option<Vec<u8>> {
    let (data, trailer) = member.strip_prefix(&GZIP_HEADER)?.split_last_chunk::<GZIP_TRAILER_LEN>()?;
    let len = u32::from_le_bytes(*trailer.last_chunk()?) as usize;
    let out = inflate(data, Wrapper::None, len.min(MAX_TRUSTED_LEN), len.min(limit))?;
    (out.len() == len).then_some(out)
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
    fn pieces_inflate_alone_and_as_one_stream() {
        let pieces = [
            [b"abab".to_vec(), b"c".to_vec()],
            [b"abab".to_vec(), Vec::new()],
            [b"ab".to_vec(), b"ab".to_vec()],
        ];
        let Restartable { bytes, mut starts } = compress_pieces(&pieces, Effort::Quick);
        assert_eq!(decompress(&bytes, 0, 100).unwrap(), b"ababcabababab");
        starts.push(bytes.len());
        for (piece, bounds) in pieces.iter().zip(starts.windows(2)) {
            assert_eq!(decompress_piece(&bytes[bounds[0]..bounds[1]], 10).unwrap(), piece.concat());
        }
    }

    #[test]
    fn members_are_ordinary_gzip() {
        let file = [gzip(b"one\0", Effort::Thorough), gzip(b"two\0", Effort::Quick)].concat();
        let mut text = String::new();
        flate2::read::MultiGzDecoder::new(&file[..]).read_to_string(&mut text).unwrap();
        assert_eq!(text, "one\0two\0");
        assert_eq!(gunzip(&gzip(b"one\0", Effort::Quick), 4).unwrap(), b"one\0");
    }
}
