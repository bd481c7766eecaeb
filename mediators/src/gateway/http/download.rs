//! A result as a file for a spreadsheet.

use axum::http::HeaderName;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use coxml_sheets::{BYTE_ORDER_MARK, Workbook};
use serde::Deserialize;
use tonic::Status;
use utoipa::ToSchema;

use super::reply::Reply;
use crate::relaxation::Response;
use crate::rows;

pub(super) const CSV: &str = "text/csv; charset=utf-8";
pub(super) const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/// A file has no place for warnings, so the header `coxml-complete` says whether it lacks something.
#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Format {
    #[default]
    Json,
    Csv,
    Xlsx,
}

pub(super) fn csv(response: &Response) -> Reply {
    let mut bytes = BYTE_ORDER_MARK.as_bytes().to_vec();
    rows::write_csv(&mut bytes, response, false).map_err(|cause| Status::internal(cause.to_string()))?;
    Ok(file(response, CSV, "csv", bytes))
}

pub(super) fn workbook(response: &Response) -> Reply {
    let write = || {
        let (mut workbook, mut bytes) = (Workbook::default(), Vec::new());
        workbook.sheet(rows::name(response), rows::header(response).into_iter().map(str::to_owned).collect())?;
        rows::rows(response).try_for_each(|row| workbook.row(0, row))?;
        workbook.save(&mut bytes).map(|_| bytes)
    };
    Ok(file(response, XLSX, "xlsx", write().map_err(|cause| Status::internal(cause.to_string()))?))
}

fn file(response: &Response, kind: &str, extension: &str, bytes: Vec<u8>) -> axum::response::Response {
    let headers = [
        (CONTENT_TYPE, kind.to_owned()),
        (CONTENT_DISPOSITION, format!("attachment; filename=\"{}.{extension}\"", rows::name(response))),
        (HeaderName::from_static("coxml-complete"), response.gaps.is_empty().to_string()),
    ];
    (headers, bytes).into_response()
}
