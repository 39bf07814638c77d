//! The subcommands that are also programs of their own.

/// A program that stands for one subcommand of `xcde`.
#[derive(Clone, Copy, Debug)]
pub enum Classic {
    /// `xcde_build`
    Build,
    /// `xcde_search`
    Search,
    /// `xcde_view`
    View,
    /// `xcde_extract`
    Extract,
    /// `xcde_inf`
    Info,
}

impl Classic {
    pub(crate) fn program(self) -> &'static str {
        match self {
            Self::Build => "xcde_build",
            Self::Search => "xcde_search",
            Self::View => "xcde_view",
            Self::Extract => "xcde_extract",
            Self::Info => "xcde_inf",
        }
    }

    pub(crate) fn subcommand(self) -> &'static str {
        match self {
            Self::Build => "build",
            Self::Search => "search",
            Self::View => "view",
            Self::Extract => "extract",
            Self::Info => "info",
        }
    }
}
