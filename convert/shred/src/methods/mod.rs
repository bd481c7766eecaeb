//! The papers' algorithms, from a survey to a mapping.

mod constraints;
mod draft;
mod inlining;

use std::fmt;
use std::str::FromStr;

use coxml_sql::store::Engine;

use self::inlining::{Inlining, Sharing};
use crate::mapping::Mapping;
use crate::survey::Survey;
use crate::{Corpus, Error};

/// How a mapping is made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// `Cpi` on the DTD that the documents show.
    #[default]
    Auto,
    /// Hybrid inlining that preserves the DTD's constraints: papers 000 §6.3-6.5 and 004.
    Cpi,
    /// One wide table for each root, split by its dependencies: paper 002 §3.1.
    Global,
    /// A parent refers to its shared or repeated child: paper 002 §3.2.
    TopDown,
    /// A shared or repeated child refers to its parent.
    BottomUp,
    /// Top-down for shared elements, and bottom-up for repeated ones.
    Hybrid,
}

/// What a database takes.
#[derive(Clone, Copy)]
struct Bounds {
    /// The values in one row. Room is left for the columns that refer to parents.
    columns: usize,
    tables: usize,
}

impl Method {
    /// Every method.
    pub const ALL: [Self; 6] = [Self::Auto, Self::Cpi, Self::Global, Self::TopDown, Self::BottomUp, Self::Hybrid];

    /// As `--method` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Cpi => "cpi",
            Self::Global => "global",
            Self::TopDown => "top-down",
            Self::BottomUp => "bottom-up",
            Self::Hybrid => "hybrid",
        }
    }

    /// The mapping, and notes on how it came about.
    pub(crate) fn map(self, corpus: &mut Corpus<'_>, engine: Engine) -> Result<(Mapping, Vec<String>), Error> {
        let (paths, dtd) = Survey::of(corpus)?;
        let columns = match engine {
            Engine::Sqlite => 980,
            Engine::Postgres => 380,
            Engine::Mysql => 160,
        };
        let inlined = |survey: &Survey, method: Self, sharing| {
            Inlining::new(survey, sharing, Bounds { columns, tables: 490 }).draft().name(method.name())
        };
        let declared = || {
            let mut survey = paths.by_name();
            dtd.widen(&mut survey);
            survey
        };
        let mut notes = Vec::new();
        let mapping = match self {
            Self::Auto => {
                notes.push("Chose cpi, on the structure that the documents show.".to_owned());
                constraints::add(inlined(&paths.by_name(), Self::Cpi, Sharing::Inlined), &dtd)
            }
            Self::Cpi => constraints::add(inlined(&declared(), self, Sharing::Inlined), &dtd),
            // The wide table is never made, since it would multiply sibling lists. In it, a repeated element determines
            // its single children, and sibling lists are independent given their parent. So its split starts with a
            // table for each repeated path.
            Self::Global => inlined(&paths, self, Sharing::Inlined),
            Self::TopDown => inlined(&declared(), self, Sharing::TopDown),
            Self::BottomUp => inlined(&declared(), self, Sharing::BottomUp),
            Self::Hybrid => inlined(&declared(), self, Sharing::Hybrid),
        };
        Ok((mapping, notes))
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Method {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|method| method.name() == text);
        known.ok_or_else(|| format!("the methods are {}", Self::ALL.map(Self::name).join(", ")))
    }
}
