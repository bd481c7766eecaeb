//! Predicates and their conditions.

use coxml_text::{Date, Number, normalize, words};

use super::path::Path;
use super::{Parsed, Parser, SyntaxError, advice};
use crate::{Check, Comparison, Condition, Expr, Literal, Sign, StepId, Term};

impl Parser<'_> {
    /// `[…]`
    pub(super) fn predicate(&mut self, owner: StepId) -> Parsed<Expr> {
        self.cursor.eat("[");
        let expr = match self.position()? {
            Some(position) => self.count_part().map(|()| position)?,
            None => self.any_of(owner)?,
        };
        let advice = match self.cursor.rest().chars().next() {
            Some('|') => "write `or` in a predicate",
            Some('&' | ',') => "join tests with `and`",
            Some('+' | '-' | '*') => "arithmetic is not supported; write the result",
            _ => "close the predicate, or go on with `and` or `or`",
        };
        self.cursor.expect("]", advice)?;
        Ok(expr)
    }

    fn position(&mut self) -> Parsed<Option<Expr>> {
        let (mut ahead, start) = (self.cursor, self.cursor.start());
        let position = match ahead.number() {
            Some(number) => number.parse().ok().filter(|&n| n > 0).map(Expr::Nth),
            None if ahead.eat_call("last") && ahead.eat(")") => Some(Expr::Last),
            None => return Ok(None),
        };
        if !ahead.sees("]") {
            return Ok(None);
        }
        self.cursor = ahead;
        let fault = || SyntaxError::new(ahead.since(start), "this is no position", "positions count from 1");
        position.map(Some).ok_or_else(fault)
    }

    fn any_of(&mut self, owner: StepId) -> Parsed<Expr> {
        if self.nesting == self.most_steps {
            return Err(advice::too_large(self.most_steps, "levels of nesting", self.cursor.next_span()));
        }
        self.nesting += 1;
        let mut branches = Vec::new();
        while branches.is_empty() || self.cursor.eat_word("or") {
            let mut parts = vec![self.test(owner)?];
            while self.cursor.eat_word("and") {
                parts.push(self.test(owner)?);
            }
            branches.push(if parts.len() == 1 { parts.remove(0) } else { Expr::And(parts) });
        }
        self.nesting -= 1;
        Ok(if branches.len() == 1 { branches.remove(0) } else { Expr::Or(branches) })
    }

    fn test(&mut self, owner: StepId) -> Parsed<Expr> {
        self.count_part()?;
        let negated = self.cursor.eat_call("not");
        if negated || self.cursor.eat("(") {
            let inner = self.any_of(owner)?;
            self.cursor.expect(")", "close the parenthesis")?;
            return Ok(if negated { Expr::Not(Box::new(inner)) } else { inner });
        }
        for function in ["contains", "starts-with", "about"] {
            if self.cursor.eat_call(function) {
                return self.call(function, owner);
            }
        }
        self.comparison(owner)
    }

    /// What follows `function(`.
    fn call(&mut self, function: &str, owner: StepId) -> Parsed<Expr> {
        let usage = format!("write `{function}(path, \"text\")`");
        let path = self.relative_path(owner)?;
        self.cursor.expect(",", &usage)?;
        let check = match function {
            "about" => Check::About(self.terms()?),
            "contains" => Check::Contains(self.required_literal()?),
            _ => Check::StartsWith(self.required_literal()?),
        };
        self.cursor.expect(")", &usage)?;
        Ok(self.attach(&path, check))
    }

    fn comparison(&mut self, owner: StepId) -> Parsed<Expr> {
        let start = self.cursor.start();
        if let Some(literal) = self.literal()? {
            let span = self.cursor.since(start);
            let Some(comparison) = self.operator() else {
                let advice = "compare it with a path, as in `[title = \"text\"]`; a position stands alone, as in `[2]`";
                return Err(SyntaxError::new(span, "a literal alone is no test", advice));
            };
            let path = self.relative_path(owner)?;
            return Ok(self.attach(&path, compare(comparison.mirrored(), literal, span)?));
        }
        let path = self.relative_path(owner)?;
        if self.cursor.eat("<<") {
            return match (path, self.relative_path(owner)?) {
                (
                    Path { ends: Some((first, _)), own_text: false },
                    Path { ends: Some((second, _)), own_text: false },
                ) => Ok(Expr::Before(first, second)),
                _ => {
                    Err(SyntaxError::new(self.cursor.since(start), "`<<` needs a step on each side", "write `a << b`"))
                }
            };
        }
        if let Some(comparison) = self.operator() {
            let start = self.cursor.start();
            let literal = self.required_literal()?;
            return Ok(self.attach(&path, compare(comparison, literal, self.cursor.since(start))?));
        }
        match path {
            Path { own_text: true, .. } => Ok(self.attach_expr(&path, Expr::HasText)),
            Path { ends: Some((first, _)), .. } => Ok(Expr::Path(first)),
            Path { ends: None, .. } => {
                Err(self.cursor.expected("a comparison", "`.` alone always holds; write `. = \"text\"`"))
            }
        }
    }

    fn operator(&mut self) -> Option<Comparison> {
        Comparison::ALL.into_iter().find(|comparison| self.cursor.eat(comparison.symbol()))
    }

    fn attach(&mut self, path: &Path, check: Check) -> Expr {
        self.attach_expr(path, Expr::Condition(Condition { check, own_text: path.own_text }))
    }

    /// Makes `test` a predicate of the path's last step.
    fn attach_expr(&mut self, path: &Path, test: Expr) -> Expr {
        let Some((first, last)) = path.ends else { return test };
        self.twig.step_mut(last).predicates.push(test);
        Expr::Path(first)
    }

    fn required_literal(&mut self) -> Parsed<Literal> {
        let advice = match self.cursor.rest().chars().next() {
            Some('=') => "write a single `=`",
            Some('>') => "write `!=`",
            _ => "put text in quotes, as in `\"Knuth\"`; a path can only be compared with a literal",
        };
        self.literal()?.ok_or_else(|| self.cursor.expected("a string, a number or a $variable", advice))
    }

    pub(super) fn literal(&mut self) -> Parsed<Option<Literal>> {
        let start = self.cursor.start();
        if self.cursor.eat("$") {
            let name = self.cursor.name().ok_or_else(|| self.cursor.expected("a variable's name", "write `$name`"))?;
            return match self.bindings.variables.get(name).map(Vec::as_slice) {
                Some([one]) => Ok(Some(Literal::Text(one.clone()))),
                Some(members) => Ok(Some(Literal::List { name: name.to_owned(), members: members.into() })),
                None => {
                    let advice = format!("bind it with `--var {name}=VALUE`");
                    Err(SyntaxError::new(self.cursor.since(start), format!("`${name}` is not bound"), advice))
                }
            };
        }
        let text = self.cursor.string()?.map(Literal::Text);
        Ok(text.or_else(|| self.cursor.number().map(|number| Literal::Number(number.to_owned()))))
    }

    /// The terms of `about()`, up to its closing parenthesis.
    fn terms(&mut self) -> Parsed<Vec<Term>> {
        let (mut terms, start) = (Vec::new(), self.cursor.start());
        while !self.cursor.rest().is_empty() && !self.cursor.sees(")") && !self.cursor.sees("]") {
            let signs = [("+", Sign::Required), ("-", Sign::Forbidden)];
            let sign =
                signs.into_iter().find(|(mark, _)| self.cursor.eat(mark)).map_or(Sign::Optional, |(_, sign)| sign);
            let rest = self.cursor.rest();
            let texts = if rest.starts_with(['"', '\'', '$']) {
                self.required_literal()?.members().to_vec()
            } else {
                let length =
                    rest.find(|c: char| c.is_whitespace() || matches!(c, ')' | ']' | '"')).unwrap_or(rest.len());
                vec![self.cursor.take(length).trim_end_matches(',').to_owned()]
            };
            let wordy = texts.into_iter().filter(|text| words(text).next().is_some());
            terms.extend(wordy.map(|text| Term { sign, text: normalize(&text).into_owned() }));
        }
        if terms.iter().all(|term| term.sign == Sign::Forbidden) {
            let advice = "give a word without `-`; to exclude a word, write `not(about(., word))`";
            return Err(SyntaxError::new(self.cursor.since(start), "about() has no word to look for", advice));
        }
        Ok(terms)
    }
}

/// XPath would compare other strings as NaN, and so find nothing without saying why.
fn compare(comparison: Comparison, literal: Literal, span: std::ops::Range<usize>) -> Parsed<Check> {
    let has_order = |member: &String| Number::parse(member.trim()).is_some() || Date::parse(member.trim()).is_some();
    if comparison.is_ordering() && !literal.members().iter().all(has_order) {
        let message = format!("`{}` compares only numbers and dates", comparison.symbol());
        return Err(SyntaxError::new(span, message, "write a number, or a date as \"2024-01-31\""));
    }
    Ok(Check::Compare(comparison, literal))
}
