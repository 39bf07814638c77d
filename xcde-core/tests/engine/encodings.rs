//! Every encoding gives the same hits and its own bytes back.

use xcde_core::BuildOptions;

use crate::support::{build, extract, found, hits, options, refusal, try_build};

const WORDS: &str = "--tag p --withattr k --value 'a b' --word --xml_prefix ''";

fn document(label: &str, text: &str, line_end: &str) -> String {
    format!("<?xml version='1.0' encoding='{label}'?>\n<p k='a\nb'>{text}\n&#x1F600; end</p>\n")
        .replace('\n', line_end)
}

fn encode(label: &str, text: &str) -> Vec<u8> {
    match label {
        "UTF-16LE" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "UTF-16BE" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        "UTF-32LE" => text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        _ => {
            let (bytes, _, lossy) = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(text);
            assert!(!lossy, "{label}");
            bytes.into()
        }
    }
}

#[test]
fn any_encoding_and_line_end_gives_the_hits_of_the_clean_file() {
    let families: [(&[&str], &str); 12] = [
        (&["UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "GB18030"], "città 𠮷 Ελλάς 東京"),
        (
            &[
                "ISO-8859-1",
                "ISO-8859-3",
                "ISO-8859-9",
                "ISO-8859-14",
                "ISO-8859-15",
                "ISO-8859-16",
                "windows-1252",
                "windows-1254",
                "windows-1258",
            ],
            "città für",
        ),
        (&["ISO-8859-2", "windows-1250"], "Łódź Dvořák"),
        (&["ISO-8859-4", "ISO-8859-10", "ISO-8859-13", "windows-1257"], "Rīga Šiauliai"),
        (&["ISO-8859-5", "windows-1251", "KOI8-R"], "война и мир"),
        (&["ISO-8859-6", "windows-1256"], "كتاب جديد"),
        (&["ISO-8859-7", "windows-1253"], "Ελλάς και"),
        (&["ISO-8859-8", "windows-1255"], "ספר חדש"),
        (&["ISO-8859-11"], "หนังสือ ใหม่"),
        (&["Shift_JIS", "EUC-JP", "ISO-2022-JP"], "東京 to 表ソ、能"),
        (&["Big5", "GBK"], "中文 功"),
        (&["EUC-KR"], "한국 사람"),
    ];
    for (labels, text) in families {
        let clean = build(document("UTF-8", text, "\n"));
        assert!(found(&clean, WORDS).len() >= 3);
        for (label, line_end) in labels.iter().flat_map(|label| ["\n", "\r\n", "\r"].map(|end| (label, end)))
        {
            for mark in ["", "\u{feff}"].into_iter().take(if label.starts_with("UTF") { 2 } else { 1 }) {
                let declared = if mark.is_empty() { label } else { label.trim_end_matches(['L', 'B', 'E']) };
                let source = encode(label, &(mark.to_owned() + &document(declared, text, line_end)));
                let built = build(&source);
                assert_eq!(
                    (found(&built, WORDS), &built.report.warnings),
                    (found(&clean, WORDS), &vec![]),
                    "{label}"
                );
                assert_eq!(extract(&built), source, "{label}");
                assert_eq!(built.line(hits(&built, "--word end")[0].end.position).unwrap(), 4);
            }
        }
    }
}

#[test]
fn bytes_that_an_encoder_would_not_write_come_back() {
    for (label, bytes, text) in [
        // The NEC and IBM codes of one character, in turn.
        ("Shift_JIS", &b"\xed\x40\xfa\x5c\xed\x40"[..], "纊纊纊"),
        // JIS X 0212, which encoders no longer produce.
        ("EUC-JP", b"\x8f\xb0\xa1", "丂"),
        // The 1978 escape, Roman, half-width kana, and a redundant return to ASCII.
        ("ISO-2022-JP", b"\x1b$@El\x1b(Ja\x1b(I1\x1b$B5~\x1b(Bb\x1b(B", "東aｱ京b"),
        ("GB18030", b"\x80\xa2\xe3", "€€"),
        // One code for two characters.
        ("Big5", b"\x88\x62\x88\x66", "Ê\u{304}Ê"),
    ] {
        let tail: &[u8] = if label == "ISO-2022-JP" { b"\x1b(B" } else { b"" };
        // Repeated past the reader's window, so that its edges fall inside characters.
        let body = [b"<b>", bytes, b"</b>"].concat().repeat(30_000);
        let source =
            [format!("<?xml version='1.0' encoding='{label}'?><a>").as_bytes(), &body, b"</a>", tail]
                .concat();
        let built = build(&source);
        assert!(extract(&built) == source, "{label}");
        assert_eq!(built.concordance(*hits(&built, "--tag b").last().unwrap(), 0).unwrap().text, text);
    }
}

#[test]
fn latin_1_is_not_windows_1252() {
    let source = |label: &str| {
        [format!("<?xml version='1.0' encoding='{label}'?>\n<a>c").as_bytes(), b"\x9cur</a>"].concat()
    };
    assert_eq!(found(&build(source("windows-1252")), "--word --xml_prefix ''"), ["cœur"]);
    let built = build(source("ISO-8859-1"));
    assert_eq!(found(&built, "--word --xml_prefix ''"), ["c", "ur"]);
    let warning = built.report.warnings[0].to_string();
    assert!(
        warning.contains("doc.xml:2:5: byte 0x9C") && warning.ends_with("--encoding windows-1252"),
        "{warning}"
    );
}

#[test]
fn a_wrong_or_missing_declaration_is_named_and_can_be_overridden() {
    for (declared, actual, mark, cause) in [
        ("", "ISO-8859-1", "", "1:8: byte 0xE0 is not valid UTF-8"),
        ("UTF-8", "ISO-8859-1", "", "byte 0xE0 is not valid UTF-8"),
        ("US-ASCII", "UTF-8", "", "byte 0xC3 is not valid US-ASCII"),
        ("EUC-JP", "ISO-8859-1", "", "is not valid EUC-JP"),
        ("UTF-16", "UTF-8", "", "declares the encoding UTF-16 but is not written in it"),
        ("UTF-8", "UTF-16LE", "\u{feff}", "declares the encoding UTF-8 but starts as UTF-16LE"),
        ("ISO-8859-1", "UTF-8", "\u{feff}", "declares the encoding ISO-8859-1 but starts as UTF-8"),
        ("x-unheard-of", "UTF-8", "", "`x-unheard-of` is not supported"),
    ] {
        let declaration = if declared.is_empty() {
            String::new()
        } else {
            format!("<?xml version='1.0' encoding='{declared}'?>")
        };
        let source = encode(actual, &format!("{mark}{declaration}<a>città</a>"));
        let message = refusal(&source, &BuildOptions::default());
        assert!(message.contains(cause) && message.contains("--encoding"), "{message}");
        let built = try_build(&source, &options(|options| options.encoding = Some(actual.into()))).unwrap();
        assert_eq!((found(&built, "--word città").len(), extract(&built)), (1, source));
    }
    assert!(refusal(encode("ISO-2022-JP", "<a>東</a>"), &BuildOptions::default()).contains("--encoding"));
    let legal = build("<?xml version='1.0' encoding='ISO-8859-1'?><a>città</a>");
    assert!(legal.report.warnings[0].message.ends_with("--encoding UTF-8"));
}
