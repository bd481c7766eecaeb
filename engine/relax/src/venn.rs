//! Parts a survey's answers into regions as embeddings come, without keeping each embedding's answers.

use hashbrown::HashMap;

use crate::Survey;

/// The nodes that are answers of the same embeddings.
struct Region {
    /// The region that it was split off.
    outer: Option<u32>,
    /// The embedding that split it off.
    embedding: usize,
    nodes: u64,
}

/// A Venn diagram of embeddings. The caller keeps each node's region, which starts as `None`.
#[derive(Default)]
pub struct Venn {
    embeddings: usize,
    regions: Vec<Region>,
    /// What the open embedding has split off each region.
    splits: HashMap<Option<u32>, u32>,
}

impl Venn {
    /// Moves a node into the open embedding. It must not be there yet.
    pub fn include(&mut self, region: &mut Option<u32>) {
        let outer = *region;
        let inner = *self.splits.entry(outer).or_insert_with(|| {
            self.regions.push(Region { outer, embedding: self.embeddings, nodes: 0 });
            self.regions.len() as u32 - 1
        });
        *region = Some(inner);
        self.regions[inner as usize].nodes += 1;
        outer.into_iter().for_each(|outer| self.regions[outer as usize].nodes -= 1);
    }

    /// Closes the open embedding, and opens the next.
    pub fn close(&mut self) {
        self.splits.clear();
        self.embeddings += 1;
    }

    /// Gives each embedding the regions that it covers.
    pub fn label(&self, survey: &mut Survey) {
        for (number, region) in (0..).zip(&self.regions).filter(|(_, region)| region.nodes > 0) {
            let outward =
                std::iter::successors(Some(region), |region| region.outer.map(|outer| &self.regions[outer as usize]));
            outward.for_each(|region| survey.embeddings[region.embedding].regions.push(number));
        }
    }
}
