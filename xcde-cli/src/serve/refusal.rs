//! Why a request gets no answer.

use hyper::StatusCode;
use xcde_core::Error;

pub(super) type Answer<T> = Result<T, Refusal>;

#[derive(Debug)]
pub(super) struct Refusal {
    pub status: StatusCode,
    /// For programs. The manual lists them.
    pub code: &'static str,
    pub message: String,
}

pub(super) const OUT_OF_TIME: &str = "out_of_time";

impl Refusal {
    pub(super) fn new(status: StatusCode, code: &'static str, message: impl Into<String>) -> Self {
        Self { status, code, message: message.into() }
    }

    pub(super) fn bad_request(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "bad_request", message)
    }

    pub(super) fn not_found(message: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, "not_found", message)
    }

    pub(super) fn busy() -> Self {
        Self::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "busy",
            "the server is busy with other work; try again in a moment",
        )
    }

    pub(super) fn failed(message: impl Into<String>) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "failed", message)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let too_costly = |code: &'static str| {
            let message = format!("{error}; make it narrower, or choose fewer documents");
            Self::new(StatusCode::UNPROCESSABLE_ENTITY, code, message)
        };
        match error {
            Error::OutOfTime { .. } => too_costly(OUT_OF_TIME),
            Error::OutOfMemory { .. } => too_costly("out_of_memory"),
            Error::Query(_) | Error::XPath { .. } => {
                Self::new(StatusCode::BAD_REQUEST, "bad_query", error.to_string())
            }
            Error::BadPosition { .. } => Self::bad_request(error.to_string()),
            Error::NoProximity { .. } | Error::NoTagstruct { .. } => Self::new(
                StatusCode::UNPROCESSABLE_ENTITY,
                "not_indexed",
                crate::advice::advised(&error, error.remedy()),
            ),
            _ => Self::failed(error.to_string()),
        }
    }
}

impl From<std::io::Error> for Refusal {
    fn from(error: std::io::Error) -> Self {
        Error::Output(error).into()
    }
}
