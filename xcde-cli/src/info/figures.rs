//! What both forms of a description work out.

use xcde_core::{CollectionInfo, Dictionary, Document, Info, TimeIndexInfo};

pub(super) fn dictionary_name(dictionary: Dictionary) -> &'static str {
    match dictionary {
        Dictionary::Tags => "tags",
        Dictionary::Attributes => "attributes",
        Dictionary::Words => "words",
    }
}

/// The number of a dictionary's tokens that have codewords of each length, from 1.
pub(super) fn levels(document: &Document, dictionary: Dictionary) -> Vec<u32> {
    (1..=document.longest_codeword()).map(|level| document.level_len(dictionary, level)).collect()
}

/// The bytes of all the files of an index.
pub(super) fn index_size(info: &Info) -> u64 {
    info.files.iter().map(|file| file.size).sum()
}

/// A collection's size as a share of its sources', of which there may be none.
pub(super) fn collection_share(info: &CollectionInfo) -> f64 {
    info.size as f64 / info.source_size.max(1) as f64
}

pub(super) fn profile_name(times: &TimeIndexInfo) -> &'static str {
    times.profile.name().unwrap_or("custom")
}

/// The time indexes of a collection that have one profile.
pub(super) struct TimeIndexes {
    pub segments: u64,
    /// The first of them, with the size of all.
    pub total: TimeIndexInfo,
}

pub(super) fn by_profile(all: Vec<TimeIndexInfo>) -> Vec<TimeIndexes> {
    let mut groups: Vec<TimeIndexes> = Vec::new();
    for times in all {
        match groups
            .iter_mut()
            .find(|group| group.total.profile == times.profile && group.total.is_current == times.is_current)
        {
            Some(group) => {
                group.segments += 1;
                group.total.size += times.size;
            }
            None => groups.push(TimeIndexes { segments: 1, total: times }),
        }
    }
    groups
}
