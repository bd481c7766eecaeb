//! What lies outside the root: declarations, DOCTYPEs, and the seams between documents.

use std::sync::Arc;

use super::Parser;
use crate::dtd::Dtd;
use crate::syntax::{declaration, is_forbidden, is_space};
use crate::{Defect, Error, Event, Fault, Sink};

/// How far the current document has come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Prolog,
    AfterDoctype,
    AfterRoot,
}

impl<S: Sink> Parser<'_, '_, S> {
    pub(super) fn documents(&mut self) -> Result<(), Error> {
        let mut stage = Stage::Prolog;
        while !self.source.rest().is_empty() || self.source.fill_at_top_level()? {
            if !self.source.rest().starts_with('<') {
                self.filler()?;
            } else if self.source.has(0, "<!--")? {
                self.comment()?;
            } else if self.source.has(0, "<?")? {
                stage = self.declaration_or_instruction(stage)?;
            } else if self.source.has(0, "<!DOCTYPE")? {
                self.document_type(stage)?;
                stage = Stage::AfterDoctype;
            } else if self.source.has(0, "</")? {
                return Err(self.malformed(0, "this end tag closes no element"));
            } else if self.source.has(0, "<!")? {
                return Err(self.malformed(0, "expected an element, a comment or <!DOCTYPE"));
            } else {
                self.root(stage)?;
                stage = Stage::AfterRoot;
            }
        }
        if stage == Stage::AfterRoot { Ok(()) } else { Err(self.source.refuse(0, Fault::NoElement)) }
    }

    /// Reads white space, or control characters such as the NUL bytes that pad a file. The source warns of those.
    fn filler(&mut self) -> Result<(), Error> {
        let rest = self.source.rest();
        let space = rest.len() - rest.trim_start_matches(is_space).len();
        let padding = rest.len() - rest.trim_start_matches(is_forbidden).len();
        if space > 0 {
            self.out.send(Event::Space(&rest[..space]))?;
        } else if padding == 0 {
            return Err(self.malformed(0, "there is text outside the root element, or the file is not XML"));
        }
        self.source.advance(space + padding);
        Ok(())
    }

    fn declaration_or_instruction(&mut self, mut stage: Stage) -> Result<Stage, Error> {
        let len = self.instruction_len()?;
        let Some((text, _)) = declaration::split(&self.source.rest()[..len]) else {
            return self.instruction(len).map(|()| stage);
        };
        let is_well_formed = declaration::is_well_formed(text);
        self.out.send(Event::Declaration(text))?;
        if stage == Stage::AfterRoot {
            self.tolerate(0, Defect::SeveralRoots)?;
            stage = Stage::Prolog;
        } else if self.source.consumed() > 0 {
            self.tolerate(0, Defect::LateDeclaration)?;
        }
        if !is_well_formed {
            self.tolerate(0, Defect::MalformedDeclaration)?;
        }
        self.source.advance(len);
        Ok(stage)
    }

    fn document_type(&mut self, stage: Stage) -> Result<(), Error> {
        match stage {
            Stage::Prolog => {}
            Stage::AfterDoctype => return Err(self.malformed(0, "a document has only one DOCTYPE")),
            Stage::AfterRoot => self.tolerate(0, Defect::SeveralRoots)?,
        }
        let doctype = self.find_doctype()?;
        if let Some((offset, cause)) = &doctype.flaw {
            self.tolerate(*offset, Defect::MalformedDtd(cause.clone()))?;
        }
        // Each DTD is parsed on a budget of its own, which a file of many documents must not multiply.
        self.spend(doctype.dtd.expansion())?;
        self.use_dtd(Arc::clone(&doctype.dtd));
        self.source.advance(doctype.text().len());
        self.out.send(Event::Doctype(&doctype))
    }

    fn root(&mut self, stage: Stage) -> Result<(), Error> {
        match stage {
            Stage::Prolog => {
                let dtd = self.dtds.implied(self.files)?.map_err(|fault| self.source.refuse(0, fault))?;
                if let Some(flaw) = dtd.flaw() {
                    self.tolerate(0, Defect::MalformedDtd(flaw.cause.clone()))?;
                }
                self.use_dtd(dtd);
            }
            Stage::AfterDoctype => {}
            // A root with no prolog of its own goes on under the DTD and the encoding of the one before.
            Stage::AfterRoot => self.tolerate(0, Defect::SeveralRoots)?,
        }
        self.element()?;
        self.source.end_document();
        Ok(())
    }

    fn use_dtd(&mut self, dtd: Arc<Dtd>) {
        if !Arc::ptr_eq(&self.dtd, &dtd) {
            self.external_entities.clear();
            self.dtd = dtd;
        }
    }
}
