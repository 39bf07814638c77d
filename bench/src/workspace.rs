//! The inputs, and the folder where every tool's files go. It is the current folder throughout.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::measure::output;

pub struct Workspace {
    /// The novels' files, in order.
    pub novels: Vec<PathBuf>,
}

impl Workspace {
    pub fn new() -> Result<Self> {
        let suites = fs::canonicalize(std::env::var("XCDE_SUITES")?)?;
        std::env::set_current_dir(std::env::var("XCDE_WORK")?)?;
        for (name, link) in [("eltec-ita", "novels"), ("kanjidic2.xml", "kanjidic2.xml"), ("cldr", "cldr")] {
            _ = fs::remove_file(link);
            std::os::unix::fs::symlink(suites.join(name), link)?;
        }
        let mut novels =
            fs::read_dir("novels")?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        novels.sort();
        let texts = novels.iter().map(fs::read_to_string).collect::<std::io::Result<Vec<_>>>()?;
        let roots: String = texts.iter().map(|text| &text[text.find("<TEI").unwrap_or(0)..]).collect();
        fs::write("joined.xml", format!("<corpus>{roots}</corpus>"))?;
        Ok(Self { novels })
    }

    /// The text of each paragraph, which is one row or document for the peers that know no XML.
    pub fn paragraphs(&self) -> Result<Vec<String>> {
        let mut paragraphs = Vec::new();
        for path in &self.novels {
            let text = fs::read_to_string(path)?;
            let tree = roxmltree::Document::parse(&text)?;
            for paragraph in tree.descendants().filter(|node| node.tag_name().name() == "p") {
                let pieces: Vec<&str> = paragraph
                    .descendants()
                    .filter(|node| node.is_text())
                    .filter_map(|node| node.text())
                    .collect();
                paragraphs.push(pieces.join(" "));
            }
        }
        Ok(paragraphs)
    }

    /// Builds XCDE's indexes of the novels afresh, and the peers' if they are missing.
    pub fn prepare(&self) -> Result<()> {
        remove("collection");
        output("xcde build -o separate novels/")?;
        output("xcde collection add collection novels/")?;
        if !Path::new("peers-ready").exists() {
            let paragraphs = self.paragraphs()?;
            crate::fts5::build(&paragraphs)?;
            crate::tantivy_peer::build(&paragraphs)?;
            output(&crate::basex::build_command("novels")?)?;
            fs::write("peers-ready", "")?;
        }
        Ok(())
    }
}

pub fn remove(path: &str) {
    _ = fs::remove_dir_all(path).or_else(|_| fs::remove_file(path));
}

/// The bytes of a file, or of all below a folder.
pub fn size(path: &str) -> u64 {
    let files =
        walkdir::WalkDir::new(path).into_iter().flatten().filter_map(|entry| entry.path().metadata().ok());
    files.filter(|file| file.is_file()).map(|file| file.len()).sum()
}
