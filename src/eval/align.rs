//! Lines up two analyses of one text.

/// Where two texts differ, how many words of both together are passed over in search of one that they share.
const MOST_SKIPPED: usize = 32;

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

    fn bytes(&self) -> impl Iterator<Item = u8> {
        self.word.split_whitespace().flat_map(str::bytes)
    }

    fn is_spelled_like(&self, other: &Self) -> bool {
        self.word == other.word || self.bytes().eq(other.bytes())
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
            ([gold], [predicted]) if !gold.is_spelled_like(predicted) => Verdict::WrongCut,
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
    let is_same_text = gold.iter().flat_map(Scored::bytes).eq(predicted.iter().flat_map(Scored::bytes));
    let next_lengths = if is_same_text { to_shared_cut } else { to_shared_word };
    std::iter::from_fn(move || {
        let (gold_words, predicted_words) = next_lengths(gold, predicted)?;
        Some(Segment { gold: gold.split_off(..gold_words)?, predicted: predicted.split_off(..predicted_words)? })
    })
}

/// How many words of each side the next segment has.
fn to_shared_cut(gold: &[Scored], predicted: &[Scored]) -> Option<(usize, usize)> {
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
    Some((gold_words, predicted_words))
}

/// The same for texts that differ, where places cannot be compared. Words are matched by their spelling, as the SIGHAN
/// bakeoffs' scorer does.
fn to_shared_word(gold: &[Scored], predicted: &[Scored]) -> Option<(usize, usize)> {
    let is_shared = |&(in_gold, in_predicted): &(usize, usize)| {
        gold.get(in_gold).zip(predicted.get(in_predicted)).is_some_and(|(ours, theirs)| ours.is_spelled_like(theirs))
    };
    let mut nearest_first = (0..=MOST_SKIPPED).flat_map(|sum| (0..=sum).map(move |in_gold| (in_gold, sum - in_gold)));
    match nearest_first.find(is_shared) {
        Some((0, 0)) | None => Some((gold.len().min(1), predicted.len().min(1))).filter(|&lengths| lengths != (0, 0)),
        skipped => skipped,
    }
}
