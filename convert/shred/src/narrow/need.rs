//! What a query demands of every record that has one of its answers.

use coxml_text::normalize;
use coxml_twig::{Check, Comparison, Condition, Expr, Literal, Step, StepId, Twig};

/// Every answer is, or lies in, an element of one name that holds a node with some value.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Need<'a> {
    /// The local name of that element.
    pub(super) record: &'a str,
    /// That of the node, and whether it is an attribute.
    pub(super) label: &'a str,
    pub(super) is_attribute: bool,
    pub(super) value: Value,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// Its text has all of these in it, however that is spaced and composed.
    Holds(Vec<String>),
    Integer(i64),
}

/// The needs of the outermost step that has a test. There are none if an answer may depend on what lies outside it.
pub(super) fn needs(twig: &Twig) -> Vec<Need<'_>> {
    let is_inward = |id: StepId| twig[id].axis.is_downward();
    let &[first] = twig.firsts() else { return Vec::new() };
    // A name in not() is warned of if the source lacks it, which takes all of the source to tell.
    let has_not = |id: StepId| twig[id].predicates.iter().flat_map(Expr::paths).any(|(_, is_negated)| is_negated);
    if twig.has_keywords() || !twig.steps().into_iter().all(|id| is_inward(id) && !has_not(id)) {
        return Vec::new();
    }
    // What is left out keeps its place and its local name, so a position among those still holds.
    let is_plain = |step: &Step| {
        step.predicates.is_empty() || step.name.prefix.is_none() && step.predicates.iter().all(Expr::is_position)
    };
    let mut main = std::iter::successors(Some(&twig[first]), |step| step.next.map(|next| &twig[next]));
    let Some(step) = main.find(|step| !is_plain(step)) else { return Vec::new() };
    let is_counted_by_prefix = step.name.prefix.is_some() && step.predicates[0].is_position();
    let Some(record) = step.name.local.as_deref().filter(|_| !step.name.attribute && !is_counted_by_prefix) else {
        return Vec::new();
    };
    // A position counts those that pass the tests before it, so only these tests may leave a record out.
    let tests = step.predicates.iter().skip_while(|it| it.is_position()).take_while(|it| !it.is_position());
    let mut needs = Vec::new();
    let mut waiting: Vec<(&Step, &Expr)> = tests.map(|test| (step, test)).collect();
    while let Some((step, test)) = waiting.pop() {
        match test {
            Expr::And(parts) => waiting.extend(parts.iter().map(|part| (step, part))),
            Expr::Path(first) => {
                let path = std::iter::successors(Some(&twig[*first]), |step| step.next.map(|next| &twig[next]));
                waiting.extend(path.flat_map(|step| step.predicates.iter().map(move |test| (step, test))));
            }
            Expr::Condition(condition) => {
                let both = step.name.local.as_deref().zip(value(condition));
                needs.extend(both.map(|(label, value)| Need {
                    record,
                    label,
                    is_attribute: step.name.attribute,
                    value,
                }));
            }
            _ => {}
        }
    }
    // Words narrow more than a number does.
    needs.sort_by_key(|need| matches!(need.value, Value::Integer(_)));
    needs
}

fn value(condition: &Condition) -> Option<Value> {
    let text = match &condition.check {
        Check::Compare(Comparison::Equal, Literal::Number(number)) => return number.parse().ok().map(Value::Integer),
        Check::Compare(Comparison::Equal, literal) | Check::Contains(literal) | Check::StartsWith(literal) => {
            normalize(literal.single()?)
        }
        _ => return None,
    };
    // Only these are spelled one way: the Kelvin sign is a K too.
    let runs = text.split(|c: char| !c.is_ascii_alphanumeric() || c == 'K').filter(|run| !run.is_empty());
    Some(runs.map(str::to_owned).collect::<Vec<_>>()).filter(|runs| !runs.is_empty()).map(Value::Holds)
}
