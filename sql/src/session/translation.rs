//! A twig's SQL, to be shown.

use coxml_relax::Statement;
use coxml_twig::Twig;

use super::Session;
use crate::Error;
use crate::compile::Answers;
use crate::statement::{Dialect, Parameter, Value};

impl Session<'_> {
    /// The queries that select a twig's answers: one for each table or column that they may lie in.
    pub fn translate(&mut self, twig: &Twig) -> Result<Vec<Statement>, Error> {
        let dialect = self.catalogue.dialect;
        let sign = if matches!(dialect, Dialect::Postgres { .. }) { '$' } else { '?' };
        let spell = |(parameter, number): (Parameter, usize)| {
            let value = match parameter {
                Parameter::Value(Value::Null) => "NULL".to_owned(),
                Parameter::Value(value) => value.string(),
                Parameter::Condition(condition) => condition.about("."),
            };
            (format!("{sign}{number}"), value)
        };
        let show = |Answers { query, .. }| {
            let statement = query.statement(dialect);
            let parameters = statement.parameters.into_iter().zip(1..).map(spell).collect();
            Statement { language: "sql".to_owned(), text: statement.text, parameters }
        };
        Ok(self.compile(|mut compiler| compiler.answers(twig, &[]))?.into_iter().map(show).collect())
    }
}
