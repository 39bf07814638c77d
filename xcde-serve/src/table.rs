//! Hits as rows of CSV.

use std::io;

/// What is told of each hit, as the first columns of a table or as the keys of a JSON object.
pub const FIELDS: [&str; 8] = ["document", "start", "end", "line", "path", "left", "match", "right"];

/// A writer is made for each row, so its buffer is sized for a usual row and not for a file.
const ROW_BYTES: usize = 512;

/// One row, with its line end. No cell of it is a formula to a spreadsheet.
pub fn csv_row(cells: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(ROW_BYTES).from_writer(Vec::new());
    for cell in cells {
        let text = cell.as_ref();
        if looks_like_formula(text) {
            // The apostrophe stops a spreadsheet from running it.
            writer.write_field(format!("'{text}"))?;
        } else {
            writer.write_field(text)?;
        }
    }
    // A record of no more fields ends the row.
    writer.write_record(None::<&[u8]>)?;
    writer.into_inner().map_err(|error| error.into_error())
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r'])
}
