//! One generation of a database, and what is remembered of it.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, OnceLock, TryLockError};

use coxml_relax::{Budget, PathId, Paths};
use coxml_twig::{Condition, Name};
use xxhash_rust::xxh3::xxh3_64;

use super::keys::{Keys, Pre};
use super::memo::Memo;
use super::pool::{Pool, STALE};
use super::protocol::{Items, parse};
use super::scan::Scanned;
use super::socket::POLL;
use super::xquery::Variables;
use crate::{Error, Generation, Remarks};

/// The stamp, the local names that have the prefix `xml`, whether white space seems lost, and the documents by name.
///
/// A database does not record that it was chopped. But where running text has markup, some of it starts or ends with a
/// space, unless the import took that away.
const OPENING: &str = "
local:stamp(),
string-join((index:element-names($database), index:attribute-names($database))
  [starts-with(., 'xml:')] ! substring(., 5), ' '),
let $texts := subsequence($documents/descendant::text(), 1, 10000)
return empty($texts[matches(., '^\\s|\\s$')])
  and exists($texts[contains(., ' ')][following-sibling::node()[1]/self::*/text()][3]),
for $document in $documents order by db:path($document) return db:node-pre($document)";

const CHOPPED: &str = "it seems to have been imported without the white space around tags, which joins the words \
    there; create it again after SET CHOP false, or from BaseX 10 on, SET STRIPWS false";

/// Some elements and documents, with their paths.
pub(super) type Holders = BTreeMap<Pre, PathId>;

pub(super) struct Snapshot {
    pool: Arc<Pool>,
    stamp: String,
    pub(super) generation: Generation,
    pub(super) keys: Keys,
    /// The local names that occur with the prefix `xml`.
    pub(super) reserved: Vec<String>,
    scanned: OnceLock<Scanned>,
    /// Held while the database is scanned, so that other calls wait for that.
    scanning: Mutex<()>,
    /// For a term of `about()`, the nodes that hold it.
    pub(super) holders: Memo<String, Holders>,
    /// For a condition on the nodes with a name, whether it holds of each text that XQuery cannot judge.
    pub(super) verdicts: Memo<(Name, Condition), Vec<(String, bool)>>,
}

impl Snapshot {
    /// The database as it is now, unless that is the known generation.
    pub(super) fn open(pool: &Arc<Pool>, known: Option<u64>, budget: &Budget) -> Result<Option<Self>, Error> {
        let (none, id_of) = (Variables::default(), |stamp: &str| xxh3_64(stamp.as_bytes()));
        let stamp_alone = |items: &mut Items<'_>| items.text().and_then(|stamp| items.advance().map(|_| id_of(&stamp)));
        if known.is_some() && known == Some(pool.run(&none, "local:stamp()", budget, stamp_alone)?) {
            return Ok(None);
        }
        pool.run(&none, OPENING, budget, |items| {
            let (stamp, reserved) = (items.text()?, items.text()?.split_whitespace().map(str::to_owned).collect());
            let (is_chopped, mut documents) = (parse::<bool>(&items.text()?)?, Vec::new());
            while let Some(document) = items.next()? {
                documents.push(parse(&document)?);
            }
            let warnings = Vec::from_iter(is_chopped.then(|| format!("{}: {CHOPPED}", pool.address)));
            Ok(Some(Self {
                pool: Arc::clone(pool),
                generation: Generation {
                    id: id_of(&stamp),
                    remarks: Remarks { warnings, ..Remarks::default() },
                    shards: Vec::new(),
                },
                stamp,
                keys: Keys::new(documents),
                reserved,
                scanned: OnceLock::new(),
                scanning: Mutex::default(),
                holders: Memo::new(),
                verdicts: Memo::new(),
            }))
        })
    }

    /// Evaluates an expression on this generation. A query holds a read lock, so no update comes after the check.
    pub(super) fn run<T>(
        &self,
        mut variables: Variables,
        body: &str,
        budget: &Budget,
        read: impl FnOnce(&mut Items<'_>) -> io::Result<T>,
    ) -> Result<T, Error> {
        let (stamp, body) = (variables.text("stamp", &self.stamp), variables.around(body));
        let checked = format!("if (local:stamp() ne {stamp}) then error(xs:QName('{STALE}')) else\n{body}");
        self.pool.run(&variables, &checked, budget, read)
    }

    /// Scans the database, unless that is done.
    pub(super) fn scanned(&self, budget: &Budget) -> Result<&Scanned, Error> {
        let _turn = loop {
            if let Some(scanned) = self.scanned.get() {
                return Ok(scanned);
            }
            match self.scanning.try_lock() {
                Err(TryLockError::WouldBlock) if budget.is_overdue() => return Err(Error::Deadline),
                Err(TryLockError::WouldBlock) => std::thread::sleep(POLL),
                turn => break turn,
            }
        };
        if let Some(scanned) = self.scanned.get() {
            return Ok(scanned);
        }
        let scanned = self.run(Variables::default(), "$documents", budget, Scanned::read)?;
        Ok(self.scanned.get_or_init(|| scanned))
    }

    /// Whether the nodes with a name are known to have just the text that coxml compares. It is not worth a scan.
    pub(super) fn is_tidy(&self, name: &Name) -> bool {
        let label = name.local.as_ref().map(|local| format!("{}{local}", if name.attribute { "@" } else { "" }));
        self.scanned.get().zip(label).is_some_and(|(scanned, label)| scanned.is_tidy(&label))
    }
}

/// A path as `local:path()` spells it.
pub(super) fn spell(paths: &Paths, path: PathId) -> String {
    let labels: Vec<&str> = paths.between(PathId::TOP, path).into_iter().map(|path| paths.label(path)).collect();
    format!("/{}", labels.join("/"))
}

/// The paths along such a spelling, from the top down.
pub(super) fn trace(paths: &Paths, spelt: &str) -> Option<Vec<PathId>> {
    let mut trail = vec![PathId::TOP];
    for label in spelt.split('/').filter(|label| !label.is_empty()) {
        trail.push(paths.child(*trail.last()?, label)?);
    }
    Some(trail)
}
