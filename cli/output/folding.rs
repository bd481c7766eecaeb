//! The rows of a table of answers. An answer that lies in a better one is folded into that.

use std::collections::HashMap;

use coxml_mediators::relaxation::Answer;

pub(super) struct Row<'a> {
    /// Counts from 1.
    pub(super) rank: usize,
    pub(super) answer: &'a Answer,
    /// How many answers are folded into it.
    pub(super) folded: usize,
}

/// Better means a higher score. Answers that merely nest, as those of `//section` may, each keep their row.
pub(super) fn rows(answers: &[Answer]) -> Vec<Row<'_>> {
    let places: HashMap<_, usize> =
        answers.iter().enumerate().map(|(at, answer)| (place(answer, answer.content.path.len()), at)).collect();
    let mut folded = vec![Some(0); answers.len()];
    for (at, answer) in answers.iter().enumerate() {
        let mut around = answer.content.path.match_indices('/').filter_map(|(end, _)| places.get(&place(answer, end)));
        // The outermost that is better has none around it that is better still, so it keeps its row.
        if let Some(&outer) = around.find(|&&outer| answers[outer].score > answer.score) {
            folded[at] = None;
            folded[outer] = folded[outer].map(|count| count + 1);
        }
    }
    let kept = answers.iter().zip(folded).filter_map(|(answer, folded)| Some((answer, folded?)));
    (1..).zip(kept).map(|(rank, (answer, folded))| Row { rank, answer, folded }).collect()
}

/// An answer's place, with its path cut after so many bytes.
fn place(Answer { source, content, .. }: &Answer, end: usize) -> [&str; 3] {
    [source, &content.document, &content.path[..end]]
}
