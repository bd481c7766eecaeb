//! An outline.

use serde::Serialize;
use utoipa::ToSchema;

use crate::relaxation::outline::{self, SourceOutline};

/// What the sources hold.
#[derive(Serialize, ToSchema)]
pub struct Outline<'a> {
    #[schema(value_type = Vec<SourceOutline>)]
    sources: &'a [SourceOutline],
    /// False if a file was skipped or a source is lost.
    complete: bool,
    /// The sources that did not answer.
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    missing: &'a [String],
    warnings: Vec<&'a str>,
}

impl<'a> From<&'a outline::Outline> for Outline<'a> {
    fn from(outline::Outline { sources, warnings, gaps, missing }: &'a outline::Outline) -> Self {
        Self { sources, complete: gaps.is_empty(), missing, warnings: super::warnings(gaps, warnings) }
    }
}
