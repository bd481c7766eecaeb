//! The document and its two schemas, all from one layout.

mod document;
mod dtd;
mod tags;
mod xsd;

pub use self::document::Written;
pub(crate) use self::document::document;
pub(crate) use self::dtd::dtd;
pub(crate) use self::xsd::xsd;

/// The name by which the document refers to its DTD.
pub const DTD: &str = "schema.dtd";
