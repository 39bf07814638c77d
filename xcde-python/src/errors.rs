//! The library's errors and warnings as Python's, with advice in terms of keywords.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use xcde_core::{CatalogError, Diagnostic, Error, Notice, Remedy};

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// It can be made on any thread, and becomes an exception on one of Python's.
pub(crate) enum Failure {
    Reported(Box<Report>),
    Python(PyErr),
    /// No more rows are wanted. It only ends a loop.
    Enough,
}

/// The arguments of a class in `xcde.errors`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Report {
    class: &'static str,
    message: String,
    path: Option<PathBuf>,
    line: Option<u64>,
    column: Option<u64>,
    errno: Option<i32>,
}

const WARNING: &str = "XcdeWarning";

impl Report {
    pub(crate) fn new(class: &'static str, message: impl Display) -> Self {
        Self { class, message: message.to_string(), path: None, line: None, column: None, errno: None }
    }

    pub(crate) fn warning(message: impl Display) -> Self {
        Self::new(WARNING, message)
    }

    pub(crate) fn about(self, path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// The same, for an error that stops nothing.
    pub(crate) fn into_warning(self) -> Self {
        Self { class: WARNING, message: format!("left out: {}", self.message), errno: None, ..self }
    }

    fn at(self, place: &Diagnostic) -> Self {
        Self { line: Some(place.line), column: Some(place.column), ..self.about(&place.path) }
    }

    fn of_system(message: String, cause: &io::Error) -> Self {
        let class = if cause.kind() == io::ErrorKind::NotFound { "MissingFileError" } else { "FileError" };
        Self { errno: cause.raw_os_error(), ..Self::new(class, message) }
    }

    pub(crate) fn exception<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let class = py.import("xcde.errors")?.getattr(self.class)?;
        let path = self.path.as_ref().map(|path| path.as_os_str());
        let exception = class.call1((&self.message, path, self.line, self.column))?;
        if let Some(errno) = self.errno {
            exception.setattr("errno", errno)?;
        }
        Ok(exception)
    }

    /// It fails if the user has made warnings errors.
    pub(crate) fn warn(&self, py: Python<'_>) -> PyResult<()> {
        py.import("xcde.errors")?.call_method1("_warn", (self.exception(py)?,))?;
        Ok(())
    }
}

impl From<&Error> for Report {
    fn from(error: &Error) -> Self {
        let message = match error.remedy() {
            None if error.is_excusable() => format!("{error}; lenient=True accepts it"),
            remedy => advised(error, remedy),
        };
        let of = |class: &'static str| Self::new(class, &message);
        match error {
            Error::Io { path, source, .. } => Self::of_system(message, source).about(path),
            Error::Output(source) => Self::of_system(message, source),
            Error::Xml(place) => of("ParseError").at(place),
            Error::Config(place) => of("ConfigError").at(place),
            Error::Time(place) => of("TimeError").at(place),
            Error::UnknownEncoding(_) => of("ConfigError"),
            Error::Query(_) | Error::BadToken(_) | Error::BadPosition { .. } => of("QueryError"),
            Error::Syntax { column, .. } | Error::XPath { column, .. } => {
                Self { column: Some(*column), ..of("QueryError") }
            }
            Error::NoIndex { path, .. }
            | Error::Collection { path, remedy: Some(Remedy::MakeCollection), .. } => {
                of("NoIndexError").about(path)
            }
            Error::NoDocument { collection, .. } => of("NoDocumentError").about(collection),
            Error::Collection { path, .. } => of("CollectionError").about(path),
            Error::Damaged { path, .. } | Error::NewerFormat { path, .. } => {
                of("DamagedIndexError").about(path)
            }
            Error::NoProximity { path, .. } | Error::NoTagstruct { path, .. } => {
                of("MissingFeatureError").about(path)
            }
            Error::Changed { path, .. } => of("SnapshotError").about(path),
            Error::Limit { path, .. } => of("LimitError").about(path),
            _ => of("XcdeError"),
        }
    }
}

impl From<&Diagnostic> for Report {
    fn from(warning: &Diagnostic) -> Self {
        Self::warning(advised(warning, warning.remedy)).at(warning)
    }
}

impl From<&Notice> for Report {
    fn from(notice: &Notice) -> Self {
        Self::warning(advised(notice, notice.remedy)).about(&notice.path)
    }
}

impl Failure {
    pub(crate) fn bad_value(message: impl Display) -> Self {
        Self::Python(PyValueError::new_err(message.to_string()))
    }

    /// Names the file, if the system's error did not.
    pub(crate) fn about(self, path: &Path) -> Self {
        match self {
            Self::Reported(report) if report.path.is_none() => {
                let message = format!("{}: {}", path.display(), report.message);
                Report { message, ..report.about(path) }.into()
            }
            other => other,
        }
    }

    /// For a reader of an Arrow stream, which takes only text.
    pub(crate) fn message(&self) -> String {
        match self {
            Self::Reported(report) => report.message.clone(),
            Self::Python(_) | Self::Enough => "the reading of an XCDE table was interrupted".into(),
        }
    }
}

impl From<Report> for Failure {
    fn from(report: Report) -> Self {
        Self::Reported(Box::new(report))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Report::from(&error).into()
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Report::of_system(error.to_string(), &error).into()
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<CatalogError> for Failure {
    fn from(error: CatalogError) -> Self {
        match error {
            CatalogError::Read(error) => error.into(),
            CatalogError::NoFacet(_) => Report::new("QueryError", error).into(),
            error => Report::new("ConfigError", error).into(),
        }
    }
}

impl From<xcde_schema::Error> for Failure {
    fn from(error: xcde_schema::Error) -> Self {
        let report = Report::new("SchemaError", advised(&error, error.remedy()));
        match error {
            xcde_schema::Error::Read(error) => error.into(),
            xcde_schema::Error::Schema(place) | xcde_schema::Error::Unsupported(place) => {
                report.at(&place).into()
            }
            _ => report.into(),
        }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        let report = match failure {
            Failure::Python(error) => return error,
            Failure::Reported(report) => *report,
            Failure::Enough => Report::new("XcdeError", failure.message()),
        };
        Python::attach(|py| report.exception(py).map_or_else(|error| error, Self::from_value))
    }
}

pub(crate) fn advised(message: impl Display, remedy: Option<Remedy>) -> String {
    let advice = match remedy {
        Some(Remedy::BuildIndex) => "; xcde.index() makes one, and xcde.read() needs none",
        Some(Remedy::MakeCollection) => "; make one with xcde.index()",
        Some(Remedy::RebuildWithProximity) => "; build it with proximity=True",
        Some(Remedy::RebuildWithTagstruct) => "; build it with tagstruct=True",
        Some(Remedy::MatchWordRules) => " (rules=); `xcde reindex` can change those",
        Some(Remedy::MatchProximity) => " (proximity=); `xcde reindex` can change that",
        Some(Remedy::MatchTagstruct) => " (tagstruct=); `xcde reindex` can change that",
        Some(Remedy::NameEncoding) => "; if the file is in another encoding, name it with encoding=",
        Some(Remedy::UseEncoding(name)) => &format!("; if it is, use encoding=\"{name}\""),
        Some(Remedy::LoadDtd) => "; load_dtd=True reads local files",
        Some(Remedy::Xinclude) => "; xinclude=True reads local files",
        Some(Remedy::IncludeFiles) => "; include= takes files of any name",
        Some(Remedy::UsePrefix) => "; prefix= keeps names apart",
        Some(Remedy::NameInput) => "; give it one in a dictionary of sources",
        Some(Remedy::BindPrefix) => "; bind it with namespaces=",
        Some(Remedy::BindVariable) => "; give it one with variables=",
        Some(Remedy::GiveSchema) => "; a schema can be given with xcde.Schema()",
        Some(Remedy::AllowReversed) => "; allow_reversed=True takes it as never in force",
        Some(Remedy::UseCatalog) => "; catalogs= can lead to a local copy",
        // The enum is open, so a later library may have remedies that have no keyword.
        Some(_) | None => "",
    };
    format!("{message}{advice}")
}
