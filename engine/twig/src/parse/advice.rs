//! What to write in place of the XPath that coxml does not take.

use std::ops::Range;

use super::{MAX_STEPS, SyntaxError};

pub(super) fn function(name: &str, span: Range<usize>) -> SyntaxError {
    let advice = match name {
        "normalize-space" | "string" | "number" | "data" => {
            "write the path alone: text is always trimmed, and compares as a number against a number"
        }
        "lower-case" | "upper-case" | "translate" => {
            "write the path alone, as case is relaxed; or use about(path, word)"
        }
        "count" => "`--count` counts the answers; `[b[3]]` asks for at least three `b`",
        "position" => "write a position alone in its brackets, as `[2]` or `[last()]`",
        "last" => "write `[last()]` alone in its brackets",
        "name" | "local-name" | "namespace-uri" => "write the name as a step; it matches in any namespace",
        "node" | "element" => "write `*` for any element, `@*` for any attribute, or `text()`",
        "matches" | "ends-with" | "substring" => "use contains(), starts-with() or about()",
        "exists" | "boolean" => "write the path alone",
        "empty" => "write not(path)",
        "not" | "contains" | "starts-with" | "about" => {
            "it belongs in a predicate, as in `//book[contains(title, \"XML\")]`"
        }
        _ => "the functions are not(), contains(), starts-with(), about(), id(), text() and last()",
    };
    SyntaxError::new(span, format!("`{name}()` cannot be used here"), advice)
}

pub(super) fn axis(name: &str, span: Range<usize>) -> SyntaxError {
    let advice = match name {
        "following-sibling" | "preceding-sibling" | "following" | "preceding" => {
            "`../name` gives the siblings, and `[a << b]` asks that a comes before b"
        }
        "self" => "write `.`, or the name in place of the `*` before it",
        "descendant-or-self" => "write `//`",
        "ancestor-or-self" => "write `ancestor::name`",
        _ => "the axes are `/`, `//`, `@`, `..` and `ancestor::`",
    };
    SyntaxError::new(span, format!("the axis `{name}` is not supported"), advice)
}

pub(super) fn too_large(limit: usize, what: &str, span: Range<usize>) -> SyntaxError {
    let message = format!("the query is past the limit of {limit} {what}");
    let list = "to test many values, bind them as a list with `--var name=@FILE`";
    SyntaxError::new(span, message, format!("--max-steps raises it, and goes up to {MAX_STEPS}; {list}"))
}
