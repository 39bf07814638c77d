//! BaseX, with its full-text index, on the XML itself.

use crate::Result;
use crate::measure::output;

pub const JAVA_ARGUMENTS: &str = "-Dorg.basex.path=basex/ -Xmx4g";
pub const FOLDER: &str = "basex/data/novels";

/// The database has the name of the folder.
pub fn build_command(folder: &str) -> Result<String> {
    std::fs::write(
        "create.bxs",
        format!("SET FTINDEX true\nSET DIACRITICS true\nSET CHOP false\nCREATE DB {folder} {folder}/\n"),
    )?;
    Ok("basex create.bxs".into())
}

pub fn query_command(database: &str, errors: u8, query: &str) -> Result<String> {
    Ok(format!("basex -c 'SET LSERROR {errors}' -i {database} {}", shlex::try_quote(query)?))
}

/// Seconds of evaluation, by BaseX's own clock, averaged over many runs in one process.
pub fn warm(database: &str, errors: u8, query: &str, runs: u32) -> Result<f64> {
    let report =
        output(&query_command(database, errors, query)?.replacen("basex", &format!("basex -V -r{runs}"), 1))?;
    let line =
        report.lines().find_map(|line| line.strip_prefix("Evaluating: ")).ok_or("BaseX printed no time")?;
    Ok(line.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e3)
}
