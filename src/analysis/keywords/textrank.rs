//! TextRank (Mihalcea and Tarau, 2004): PageRank over a text's words, of which those that occur together are linked.

/// Words are linked if they are fewer tokens apart.
const WINDOW: u32 = 5;
const DAMPING: f32 = 0.85;
const ITERATIONS: usize = 10;

#[derive(Default)]
pub struct Graph {
    /// The words so far, each with its place among the tokens.
    occurrences: Vec<(u32, u32)>,
    /// One for each time that two words occur together.
    links: Vec<[u32; 2]>,
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    links: f32,
    /// What it gives to each link, and what it has got from them.
    share: f32,
    received: f32,
}

impl Node {
    fn rank(self) -> f32 {
        1.0 - DAMPING + DAMPING * self.received
    }
}

impl Graph {
    pub fn add(&mut self, word: u32, place: u32) {
        let near = self.occurrences.iter().rev().take_while(|(_, earlier)| place - earlier < WINDOW);
        self.links.extend(near.filter(|(other, _)| *other != word).map(|&(other, _)| [other, word]));
        self.occurrences.push((word, place));
    }

    /// The rank of each of so many words.
    pub fn ranks(&mut self, words: usize) -> impl Iterator<Item = f32> {
        let nodes = &mut self.nodes;
        nodes.clear();
        nodes.resize(words, Node { received: 1.0, ..Node::default() });
        for &word in self.links.as_flattened() {
            nodes[word as usize].links += 1.0;
        }
        for _ in 0..ITERATIONS {
            for node in nodes.iter_mut() {
                *node = Node { share: node.rank() / node.links.max(1.0), received: 0.0, ..*node };
            }
            for link in &self.links {
                let [one, other] = link.map(|word| word as usize);
                nodes[one].received += nodes[other].share;
                nodes[other].received += nodes[one].share;
            }
        }
        nodes.iter().map(|node| node.rank())
    }

    pub fn clear(&mut self) {
        self.occurrences.clear();
        self.links.clear();
    }
}
