//! The encodings that can be read, and the names that they go by.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    /// The byte order is `None` until the file shows it, and is taken as big-endian if it never does.
    Utf16(Option<ByteOrder>),
    Utf32(Option<ByteOrder>),
    Ascii,
    /// An ISO set that the web's standard, and so encoding_rs, replaces by a Windows code page.
    Iso {
        name: &'static str,
        superset: &'static encoding_rs::Encoding,
    },
    Other(&'static encoding_rs::Encoding),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

/// Whose word a file's encoding rests on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::xml) enum ChosenBy {
    /// It is the file's own claim, or the default, and may be doubted.
    File,
    Caller,
}

impl Encoding {
    /// Knows the labels of the web's standard and some others, in any case and with or without hyphens.
    pub(crate) fn for_label(label: &str) -> Option<Self> {
        let label = label.trim().to_ascii_lowercase();
        let bare = label.replace(['-', '_'], "");
        if let Some(encoding) = Self::decoded_here(&bare) {
            return Some(encoding);
        }
        let standard = by_other_label(&bare).or_else(|| by_web_label(&label, &bare))?;
        // A label that led to a Windows code page without giving its number was that of an ISO set.
        let iso = |name| Self::Iso { name, superset: standard };
        Some(match standard.name() {
            "UTF-8" => Self::Utf8,
            "UTF-16LE" | "UTF-16BE" => Self::Utf16(None),
            "windows-1252" if !bare.ends_with("1252") => iso("ISO-8859-1"),
            "windows-1254" if !bare.ends_with("1254") => iso("ISO-8859-9"),
            "windows-874" if !bare.ends_with("874") => iso("ISO-8859-11"),
            _ => Self::Other(standard),
        })
    }

    /// ASCII and the wide encodings, which do not go through encoding_rs, by a label without hyphens.
    fn decoded_here(bare: &str) -> Option<Self> {
        match bare {
            "utf16" | "ucs2" | "iso10646ucs2" | "unicode" => Some(Self::Utf16(None)),
            "utf32" | "ucs4" | "iso10646ucs4" => Some(Self::Utf32(None)),
            "utf16le" => Some(Self::Utf16(Some(ByteOrder::Little))),
            "utf16be" => Some(Self::Utf16(Some(ByteOrder::Big))),
            "utf32le" => Some(Self::Utf32(Some(ByteOrder::Little))),
            "utf32be" => Some(Self::Utf32(Some(ByteOrder::Big))),
            "ascii" | "usascii" | "ansix3.41968" => Some(Self::Ascii),
            _ => None,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16(Some(ByteOrder::Little)) => "UTF-16LE",
            Self::Utf16(_) => "UTF-16BE",
            Self::Utf32(Some(ByteOrder::Little)) => "UTF-32LE",
            Self::Utf32(_) => "UTF-32BE",
            Self::Ascii => "US-ASCII",
            Self::Iso { name, .. } => name,
            Self::Other(encoding) => encoding.name(),
        }
    }

    /// Whether even ASCII characters take several bytes.
    pub(super) fn is_wide(self) -> bool {
        matches!(self, Self::Utf16(_) | Self::Utf32(_))
    }

    /// Whether a file that looks like `seen` can be in this encoding.
    pub(super) fn admits(self, seen: Self) -> bool {
        match self {
            Self::Utf16(None) => matches!(seen, Self::Utf16(_)),
            Self::Utf32(None) => matches!(seen, Self::Utf32(_)),
            _ => self == seen,
        }
    }
}

/// Common labels that the web's standard lacks, at least without their hyphens.
fn by_other_label(bare: &str) -> Option<&'static encoding_rs::Encoding> {
    match bare {
        "cp932" | "shiftjis" => Some(encoding_rs::SHIFT_JIS),
        "cp936" => Some(encoding_rs::GBK),
        "cp949" | "euckr" => Some(encoding_rs::EUC_KR),
        "cp950" => Some(encoding_rs::BIG5),
        "cp874" => Some(encoding_rs::WINDOWS_874),
        "eucjp" => Some(encoding_rs::EUC_JP),
        "iso2022jp" => Some(encoding_rs::ISO_2022_JP),
        "macroman" => Some(encoding_rs::MACINTOSH),
        "latin9" => Some(encoding_rs::ISO_8859_15),
        _ => None,
    }
}

fn by_web_label(label: &str, bare: &str) -> Option<&'static encoding_rs::Encoding> {
    let hyphenated = label.replace('_', "-");
    let look_up = |spelling: &str| encoding_rs::Encoding::for_label_no_replacement(spelling.as_bytes());
    [&hyphenated, label, bare].into_iter().find_map(look_up)
}
