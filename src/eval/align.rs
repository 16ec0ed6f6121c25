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
pub struct Stretch<'s, 'a> {
    pub gold: &'s [Scored<'a>],
    pub predicted: &'s [Scored<'a>],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Verdict<'a> {
    Right,
    WrongTag { gold: &'a str, predicted: &'a str },
    WrongCut,
}

impl<'a> Stretch<'_, 'a> {
    pub fn verdict(&self) -> Verdict<'a> {
        match (self.gold, self.predicted) {
            ([gold], [predicted]) if gold.tag == predicted.tag => Verdict::Right,
            ([gold], [predicted]) => Verdict::WrongTag { gold: gold.tag, predicted: predicted.tag },
            _ => Verdict::WrongCut,
        }
    }
}

pub fn stretches<'s, 'a>(
    mut gold: &'s [Scored<'a>],
    mut predicted: &'s [Scored<'a>],
) -> impl Iterator<Item = Stretch<'s, 'a>> {
    std::iter::from_fn(move || {
        let (mut words, mut ends) = ([1, 0], [gold.first()?.size(), 0]);
        while ends[0] != ends[1] {
            let behind = usize::from(ends[1] < ends[0]);
            let Some(word) = [gold, predicted][behind].get(words[behind]) else { break };
            ends[behind] += word.size();
            words[behind] += 1;
        }
        Some(Stretch { gold: gold.split_off(..words[0])?, predicted: predicted.split_off(..words[1])? })
    })
}
