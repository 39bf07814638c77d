//! BaseX, with its full-text index, on the XML itself.

use crate::Result;
use crate::measure::output;

pub const JAVA_ARGUMENTS: &str = "-Dorg.basex.path=basex/ -Xmx4g";
pub const FOLDER: &str = "basex/data/novels";

pub fn build_command() -> Result<String> {
    std::fs::write(
        "create.bxs",
        "SET FTINDEX true\nSET DIACRITICS true\nSET CHOP false\nCREATE DB novels novels/\n",
    )?;
    Ok("basex create.bxs".into())
}

pub fn query_command(errors: u8, query: &str) -> Result<String> {
    Ok(format!("basex -c 'SET LSERROR {errors}' -i novels {}", shlex::try_quote(query)?))
}

/// Seconds of evaluation, by BaseX's own clock, averaged over many runs in one process.
pub fn warm(errors: u8, query: &str) -> Result<f64> {
    let report = output(&query_command(errors, query)?.replacen("basex", "basex -V -r40", 1))?;
    let line =
        report.lines().find_map(|line| line.strip_prefix("Evaluating: ")).ok_or("BaseX printed no time")?;
    Ok(line.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e3)
}
