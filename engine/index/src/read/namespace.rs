//! The namespaces that answers are written in. Files may bind prefixes in ways that other parsers refuse.

use std::borrow::Cow;

const XML: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

/// What a prefix is bound to in an answer, given what its file bound it to.
pub(super) fn allowed<'a>(prefix: &str, namespace: &'a str) -> Cow<'a, str> {
    match (prefix, namespace) {
        ("xml", _) => XML.into(),
        ("", "" | XML | XMLNS) => "".into(),
        // XML 1.0 cannot leave a prefix unbound.
        (_, "" | XML | XMLNS) => format!("urn:undeclared:{}", encoded(prefix, is_unreserved)).into(),
        _ => uri(namespace),
    }
}

/// The text as a URI reference (RFC 3986), with as little percent-encoding as makes it one.
fn uri(text: &str) -> Cow<'_, str> {
    let gently = encoded(text, |byte| is_unreserved(byte) || b":/?#[]@!$&'()*+,;=%".contains(&byte));
    if has_sound_parts(&gently) { gently } else { encoded(text, is_unreserved) }
}

fn has_sound_parts(uri: &str) -> bool {
    let all = |text: &str, fits: fn(u8) -> bool| !text.is_empty() && text.bytes().all(fits);
    let rest = match uri.split_once(':').filter(|(scheme, _)| !scheme.contains(['/', '?', '#'])) {
        Some((scheme, rest)) => {
            let is_scheme = all(scheme, |byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
            if !is_scheme || !scheme.starts_with(|c: char| c.is_ascii_alphabetic()) {
                return false;
            }
            rest
        }
        None => uri,
    };
    let (authority, path) = rest
        .strip_prefix("//")
        .map_or(("", rest), |rest| rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len())));
    let (user, place) = authority.split_once('@').unwrap_or(("", authority));
    // Brackets may only enclose an IPv6 address.
    let address = place.strip_prefix('[').and_then(|place| place.split_once(']'));
    let place =
        address.filter(|(_, after)| after.is_empty() || after.starts_with(':')).map_or(place, |(_, after)| after);
    let port = place.split_once(':').map_or("0", |(_, port)| port);
    let is_escape = |after: &str| after.get(..2).is_some_and(|digits| all(digits, |byte| byte.is_ascii_hexdigit()));
    all(port, |byte| byte.is_ascii_digit())
        && port.len() <= 5
        && !place.contains('@')
        && ![user, place, path].iter().any(|part| part.contains(['[', ']']))
        && path.matches('#').count() < 2
        && uri.split('%').skip(1).all(is_escape)
}

fn is_unreserved(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-._~".contains(&byte)
}

fn encoded(text: &str, stays: impl Fn(u8) -> bool) -> Cow<'_, str> {
    if text.bytes().all(&stays) {
        return text.into();
    }
    text.bytes().map(|byte| if stays(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }).collect()
}
