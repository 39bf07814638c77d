//! BaseX, with its full-text index, on the XML itself.

use crate::command::output;
use crate::error::Result;

pub const FOLDER: &str = "basex/data/novels";

/// Writes the script that the command runs. The database has the name of the folder.
pub fn build_command(folder: &str) -> Result<String> {
    let settings = "SET FTINDEX true\nSET DIACRITICS true\nSET CHOP false\n";
    std::fs::write("create.bxs", format!("{settings}CREATE DB {folder} {folder}/\n"))?;
    Ok("basex create.bxs".into())
}

/// An XQuery, with the settings that it is run under.
pub struct XQuery {
    pub database: String,
    /// How many `using fuzzy` allows.
    pub errors: u8,
    pub text: String,
}

impl XQuery {
    pub fn command(&self) -> Result<String> {
        Ok(format!("basex {}", self.arguments()?))
    }

    /// Seconds of evaluation, by BaseX's own clock, averaged over many runs in one process.
    pub fn warm_seconds(&self, runs: u32) -> Result<f64> {
        let report = output(&format!("basex -V -r{runs} {}", self.arguments()?))?;
        let timing = report.lines().find_map(|line| line.strip_prefix("Evaluating: "));
        let timing = timing.ok_or("BaseX printed no time")?;
        let milliseconds: f64 = timing.split(' ').next().unwrap_or_default().parse()?;
        Ok(milliseconds / 1e3)
    }

    fn arguments(&self) -> Result<String> {
        let Self { database, errors, text } = self;
        Ok(format!("-c 'SET LSERROR {errors}' -i {database} {}", shlex::try_quote(text)?))
    }
}
