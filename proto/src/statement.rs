//! Twigs in the language of a database.

use coxml_relax::Statement;

use crate::parts::joined;
use crate::v1::statement::Parameter;
use crate::v1::translate_response::Translation;
use crate::v1::{self, TranslateResponse};
use crate::{Malformed, Parts, Read};

/// Writes the statements of one twig.
pub fn write(statements: Vec<Statement>) -> Vec<v1::Statement> {
    let write = |Statement { language, text, parameters }| {
        let parameters = parameters.into_iter().map(|(name, value)| Parameter { name, value }).collect();
        v1::Statement { language, text, parameters }
    };
    statements.into_iter().map(write).collect()
}

/// Reads the statements of one twig.
pub fn read(statements: Vec<v1::Statement>) -> Vec<Statement> {
    let read = |v1::Statement { language, text, parameters }| {
        let parameters = parameters.into_iter().map(|Parameter { name, value }| (name, value)).collect();
        Statement { language, text, parameters }
    };
    statements.into_iter().map(read).collect()
}

/// Writes the statements of each twig.
pub fn write_translations(translations: Vec<Vec<Statement>>) -> Parts<TranslateResponse> {
    let mut parts = Parts::<TranslateResponse>::default();
    parts
        .add(|part| &mut part.translations, translations.into_iter().map(|one| Translation { statements: write(one) }));
    parts
}

/// Reads the statements of so many twigs.
pub fn read_translations(mut parts: Vec<TranslateResponse>, asked: usize) -> Read<Vec<Vec<Statement>>> {
    let all: Vec<_> = joined(&mut parts, |part| &mut part.translations).map(|one| read(one.statements)).collect();
    if all.len() == asked { Ok(all) } else { Err(Malformed("other translations than one for each twig")) }
}
