//! The flags that say where documents write their times, and which times are asked about.

use std::path::PathBuf;

use xcde_core::{Error, Period, TimeProfile, TimeWindow};

use crate::hit_line::quote;
use crate::report::{self, Result};

#[derive(clap::Args)]
pub(super) struct ProfileArg {
    /// Where the documents write their times: legislative, tei, akn, clml, or the file of a profile
    #[arg(long, default_value = "legislative")]
    profile: PathBuf,
    /// Take an interval that ends before it starts as never in force, with a warning
    #[arg(long)]
    allow_reversed: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Windows (a date, a month, a year, today, or FROM..TO with either end open)")]
pub(super) struct WindowArgs {
    /// When it was in force
    #[arg(long, value_name = "W", allow_hyphen_values = true, value_parser = parse_period)]
    valid: Option<Period>,
    /// When it could be applied
    #[arg(long, value_name = "W", allow_hyphen_values = true, value_parser = parse_period)]
    efficacy: Option<Period>,
    /// When the archive held that belief
    #[arg(long, value_name = "W", allow_hyphen_values = true, value_parser = parse_period)]
    transaction: Option<Period>,
    /// When the document was published
    #[arg(long, value_name = "W", allow_hyphen_values = true, value_parser = parse_period)]
    published: Option<Period>,
}

fn parse_period(text: &str) -> std::result::Result<Period, String> {
    text.parse().map_err(|error| match error {
        // The whole message would call it a bad query, and clap has already named the flag.
        Error::Query(cause) => cause,
        other => other.to_string(),
    })
}

impl ProfileArg {
    pub(super) fn load(&self) -> Result<TimeProfile> {
        let profile = TimeProfile::load(&self.profile)?.with_warnings(report::diagnostic);
        Ok(if self.allow_reversed { profile.allowing_reversed() } else { profile })
    }

    pub(super) fn warn_of_no_times(&self) {
        let name = quote(&self.profile);
        report::warning(format_args!(
            "nothing here is dated under the profile {name}, so everything always holds; see --profile"
        ));
    }
}

impl WindowArgs {
    /// A dimension whose flag is not given is open at both ends.
    pub(super) fn to_window(&self) -> TimeWindow {
        let mut window = TimeWindow::default();
        window.valid = self.valid.unwrap_or_default();
        window.efficacy = self.efficacy.unwrap_or_default();
        window.transaction = self.transaction.unwrap_or_default();
        window.published = self.published.unwrap_or_default();
        window
    }
}
