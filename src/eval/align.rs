//! Lines up two analyses of one text.

/// A word as it is compared.
pub struct Scored<'a> {
    pub word: &'a str,
    pub tag: &'a str,
}

impl Scored<'_> {
    /// Without whitespace, which two analyses need not share.
    fn size(&self) -> usize {
        self.word.split_whitespace().map(str::len).sum()
    }
}

/// The words between two neighbouring cuts that both analyses make.
pub struct Segment<'s, 'a> {
    pub gold: &'s [Scored<'a>],
    pub predicted: &'s [Scored<'a>],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Verdict<'a> {
    Right,
    WrongTag { gold: &'a str, predicted: &'a str },
    WrongCut,
}

impl<'a> Segment<'_, 'a> {
    pub fn verdict(&self) -> Verdict<'a> {
        match (self.gold, self.predicted) {
            ([gold], [predicted]) if gold.tag == predicted.tag => Verdict::Right,
            ([gold], [predicted]) => Verdict::WrongTag { gold: gold.tag, predicted: predicted.tag },
            _ => Verdict::WrongCut,
        }
    }
}

/// Splits two analyses of one sentence at every cut that they share.
pub fn segments<'s, 'a>(
    mut gold: &'s [Scored<'a>],
    mut predicted: &'s [Scored<'a>],
) -> impl Iterator<Item = Segment<'s, 'a>> {
    std::iter::from_fn(move || {
        let mut gold_words = 1;
        let mut gold_end = gold.first()?.size();
        let mut predicted_words = 0;
        let mut predicted_end = 0;
        // Whichever side is behind takes another word.
        while gold_end != predicted_end {
            if gold_end < predicted_end {
                let Some(word) = gold.get(gold_words) else { break };
                gold_end += word.size();
                gold_words += 1;
            } else {
                let Some(word) = predicted.get(predicted_words) else { break };
                predicted_end += word.size();
                predicted_words += 1;
            }
        }
        Some(Segment { gold: gold.split_off(..gold_words)?, predicted: predicted.split_off(..predicted_words)? })
    })
}
