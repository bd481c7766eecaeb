//! Reads the XML that the server sends. It is well-formed, in UTF-8, and has no DTD.

use std::io::{self, BufRead};

use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::Event as Token;

use super::protocol::unexpected;

/// Names are local.
pub(super) enum Event<'a> {
    Start(&'a str),
    Attribute(&'a str, &'a str),
    /// All the text between two pieces of markup.
    Text(&'a str),
    /// A comment or a processing instruction.
    Aside,
    End,
}

/// If the input is cut short, so are the events. The query's status, which follows, then tells why.
pub(super) fn read(input: impl BufRead, mut see: impl FnMut(Event<'_>)) -> io::Result<()> {
    let (mut reader, mut buffer, mut run) = (quick_xml::Reader::from_reader(input), Vec::new(), String::new());
    reader.config_mut().expand_empty_elements = true;
    loop {
        buffer.clear();
        let token = reader.read_event_into(&mut buffer).map_err(|error| match error {
            quick_xml::Error::Io(cause) => io::Error::new(cause.kind(), cause),
            _ => unexpected(),
        })?;
        if !matches!(token, Token::Text(_) | Token::CData(_) | Token::GeneralRef(_)) && !run.is_empty() {
            see(Event::Text(&run));
            run.clear();
        }
        match token {
            Token::Text(text) => run.push_str(&text),
            Token::CData(text) => run.push_str(&text),
            Token::GeneralRef(name) => match name.resolve_char_ref().map_err(|_| unexpected())? {
                Some(c) => run.push(c),
                None => run.push_str(resolve_xml_entity(&name).ok_or_else(unexpected)?),
            },
            Token::Start(tag) => {
                see(Event::Start(tag.local_name().as_ref()));
                for attribute in tag.attributes().with_checks(false) {
                    let attribute = attribute.map_err(|_| unexpected())?;
                    if attribute.key.as_namespace_binding().is_none() {
                        let value = unescape(&attribute.value).map_err(|_| unexpected())?;
                        see(Event::Attribute(attribute.key.local_name().as_ref(), &value));
                    }
                }
            }
            Token::End(_) => see(Event::End),
            Token::Comment(_) | Token::PI(_) => see(Event::Aside),
            Token::Empty(_) | Token::Decl(_) | Token::DocType(_) => {}
            Token::Eof => return Ok(()),
        }
    }
}
