//! Descriptions for programs.

use serde_json::{Map, Value, json};
use xcde_core::{Collection, Dictionary, Document, TimeIndexInfo};

use super::figures;
use crate::report::Result;

pub(super) fn of_document(document: &Document) -> Value {
    let info = document.info();
    let share = |size: u64| size as f64 / info.source_size as f64;
    let size = figures::index_size(&info);
    let mut files = Vec::new();
    for file in &info.files {
        let name = file.path.to_string_lossy();
        files.push(json!({ "name": name, "size": file.size, "share": share(file.size) }));
    }
    let time_index = match document.time_index() {
        Ok(times) => {
            times.map_or(Value::Null, |times| of_times(&times, ("name", json!(times.path.to_string_lossy()))))
        }
        Err(error) => json!({ "error": error.to_string() }),
    };
    let mut dictionaries = Map::new();
    for dictionary in Dictionary::ALL {
        let counts = json!({
            "tokens": document.dictionary_len(dictionary),
            "levels": figures::levels(document, dictionary),
        });
        dictionaries.insert(figures::dictionary_name(dictionary).to_owned(), counts);
    }
    json!({
        "document": document.path().to_string_lossy(),
        "format_version": info.format_version,
        "build_id": format!("{:032x}", info.build_id),
        "source": {
            "name": info.source_name,
            "size": info.source_size,
            "encoding": info.encoding,
            "checksum": format!("{:032x}", info.source_checksum),
        },
        "options": {
            "proximity": document.has_proximity(),
            "tagstruct": document.has_tagstruct(),
            "load_dtd": info.loaded_dtd,
            "xinclude": info.xincluded,
            "lenient": info.lenient,
            "word_rules": document.word_rules().to_string(),
            "built_in_rules": document.word_rules().built_in().map(|set| set.name()),
        },
        "vocabulary": document.vocabulary(),
        "elements": info.elements,
        "words": document.word_count(),
        "size": size,
        "share": share(size),
        "files": files,
        "time_index": time_index,
        "longest_codeword": document.longest_codeword(),
        "dictionaries": dictionaries,
    })
}

pub(super) fn of_collection(collection: &Collection) -> Result<Value> {
    let info = collection.info()?;
    let time_indexes = match collection.time_indexes() {
        Ok(all) => figures::by_profile(all)
            .iter()
            .map(|group| of_times(&group.total, ("segments", json!(group.segments))))
            .collect(),
        Err(error) => vec![json!({ "error": error.to_string() })],
    };
    Ok(json!({
        "collection": collection.path().to_string_lossy(),
        "documents": info.documents,
        "source": { "size": info.source_size },
        "options": {
            "proximity": collection.has_proximity(),
            "tagstruct": collection.has_tagstruct(),
            "word_rules": collection.word_rules().to_string(),
            "built_in_rules": collection.word_rules().built_in().map(|set| set.name()),
        },
        "elements": info.elements,
        "words": info.words,
        "size": info.size,
        "share": figures::collection_share(&info),
        "time_indexes": time_indexes,
        "segments": info.segments,
        "removed": info.removed,
    }))
}

/// With one more field, which says what it is of.
fn of_times(times: &TimeIndexInfo, (name, value): (&str, Value)) -> Value {
    json!({ name: value, "size": times.size, "profile": figures::profile_name(times), "current": times.is_current })
}
