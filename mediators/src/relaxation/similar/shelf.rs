//! Keeps hierarchies from one search to the next.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use coxml_similar::Measure;
use coxml_twig::Twig;
use tokio::sync::OnceCell;

use super::super::panel::Member;
use super::records::Records;
use crate::gather::Reply;

/// How many hierarchies are kept, and how many bytes besides the latest one's.
const MOST_KEPT: usize = 64;
const MOST_BYTES: usize = 256 << 20;

/// All that a hierarchy depends on.
#[derive(PartialEq)]
struct Key {
    source: String,
    generation: u64,
    twigs: Vec<Twig>,
    measure: Measure,
}

/// Searches that want the same hierarchy wait for one of them to build it.
type Slot = Arc<OnceCell<Arc<Records>>>;

/// The latest first.
#[derive(Default)]
pub(in crate::relaxation) struct Shelf(Mutex<VecDeque<(Key, Slot)>>);

impl Shelf {
    pub(super) async fn records(&self, member: &Member, twigs: Vec<Twig>, measure: Measure) -> Reply<Arc<Records>> {
        let read = async || Records::read(member, &twigs, measure).await.map(Arc::new);
        // Its rows may change within a generation.
        if member.source.wrapper.is_live() {
            return read().await;
        }
        let (source, generation) = (member.source.name.clone(), member.call.generation);
        let slot = self.slot(Key { source, generation, twigs: twigs.clone(), measure });
        let records = Arc::clone(slot.get_or_try_init(read).await?);
        let (mut kept, mut bytes) = (self.lock(), 0);
        let fits = |(_, slot): &&(Key, Slot)| {
            bytes += slot.get().map_or(0, |records| records.bytes());
            bytes <= MOST_BYTES
        };
        let fitting = 1 + kept.iter().skip(1).take_while(fits).count();
        kept.truncate(fitting);
        Ok(records)
    }

    fn slot(&self, key: Key) -> Slot {
        let mut kept = self.lock();
        let place = kept.iter().position(|(known, _)| *known == key);
        let slot = place.and_then(|place| kept.remove(place)).map(|(_, slot)| slot).unwrap_or_default();
        kept.push_front((key, Arc::clone(&slot)));
        kept.truncate(MOST_KEPT);
        slot
    }

    fn lock(&self) -> MutexGuard<'_, VecDeque<(Key, Slot)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
