//! What every source scores `about()` by. It is decided here, once for all of them.

use coxml_relax::{Feedback, Inquiry, Keywords, Ranking, Wanted, path_labels};
use coxml_twig::Term;

use super::panel::{Member, Panel};
use super::ranking::{Winner, winners};
use crate::Error;

/// The pooled statistics of the query's terms.
pub(super) fn pooled(panel: &Panel, ranking: &Ranking) -> Keywords {
    Keywords::new(panel.members.iter().filter_map(|member| member.description.as_deref()), ranking)
}

/// A weight that weighs nothing is most likely misspelt.
pub(super) fn idle_weights(keywords: &Keywords) -> impl Iterator<Item = String> {
    let is_idle = |label: &&String| {
        !keywords.labels.is_empty() && (label.starts_with('@') || !keywords.labels.contains_key(*label))
    };
    keywords.weights.keys().filter(is_idle).map(|label| format!("{label} has a weight, but no element has that name"))
}

/// As [`pooled`], with the words that the passages of the best answers so far share.
pub(super) async fn with_feedback(panel: &mut Panel, ranking: &Ranking, terms: &[Term]) -> Result<Keywords, Error> {
    let feedback = read_best(panel, ranking).await?;
    let inquiry = &Inquiry { terms: feedback.candidates(), ..Inquiry::default() };
    if inquiry.is_empty() {
        return Ok(pooled(panel, ranking));
    }
    let described = panel.ask(|member| member.source.wrapper.describe(inquiry.clone(), member.call.clone())).await?;
    let mut keywords = pooled(panel, ranking);
    feedback.add_to(&mut keywords, terms, &Keywords::new(&described, ranking));
    Ok(keywords)
}

async fn read_best(panel: &mut Panel, ranking: &Ranking) -> Result<Feedback, Error> {
    // Several answers may have one passage, which must not agree with itself.
    let mut best = Vec::new();
    for Winner { source, hit, score, .. } in winners(&panel.members, ranking, Feedback::ANSWERS) {
        let place = hit.passage.map(|passage| (source, passage.address));
        let new = place.filter(|place| best.iter().all(|(known, _)| known != place));
        best.extend(new.map(|place| (place, score)));
    }
    let fetched = panel.ask(|Member { source, call, .. }| {
        let own = best.iter().filter(|((name, _), _)| *name == source.name);
        let addresses: Vec<_> = own.map(|((_, address), _)| address.clone()).collect();
        if addresses.is_empty() {
            return Box::pin(async { Ok(Vec::new()) });
        }
        source.wrapper.fetch(addresses, Wanted { readable: true, xml: false }, call.clone())
    });
    let mut fetched: Vec<_> = fetched.await?.into_iter().map(Vec::into_iter).collect();
    let mut feedback = Feedback::default();
    for ((source, _), score) in best {
        let member = panel.members.iter().position(|member| member.source.name == source);
        if let Some(content) = member.and_then(|at| fetched[at].next()) {
            feedback.read(
                path_labels(&content.path).last().unwrap_or_default(),
                content.readable.as_deref().unwrap_or(&content.text),
                score,
            );
        }
    }
    Ok(feedback)
}
