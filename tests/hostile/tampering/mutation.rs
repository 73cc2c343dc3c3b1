//! Small changes to a document, to its bytes and to its elements.

use std::ops::Range;

#[derive(Clone, Debug)]
pub enum Mutation {
    /// Replaces a range by other bytes.
    Splice(Range<usize>, Vec<u8>),
    /// Moves a range to an offset outside it.
    Move(Range<usize>, usize),
    /// Exchanges two ranges, of which the first comes first.
    Swap(Range<usize>, Range<usize>),
}

impl Mutation {
    pub fn apply(&self, bytes: &[u8]) -> Vec<u8> {
        let part = |range: Range<usize>| &bytes[range];
        match self.clone() {
            Mutation::Splice(range, new) => {
                [&bytes[..range.start], &new, &bytes[range.end..]].concat()
            }
            Mutation::Move(from, to) if to < from.start => {
                Mutation::Swap(to..to, from).apply(bytes)
            }
            Mutation::Move(from, to) => Mutation::Swap(from, to..to).apply(bytes),
            Mutation::Swap(a, b) => [
                part(0..a.start),
                part(b.clone()),
                part(a.end..b.start),
                part(a),
                &bytes[b.end..],
            ]
            .concat(),
        }
    }
}

/// At every offset: each bit flipped, the byte deleted, and bytes of several kinds inserted.
pub fn byte_mutations(bytes: &[u8]) -> impl Iterator<Item = Mutation> {
    (0..bytes.len()).flat_map(move |at| {
        let flips = (0..8).map(move |bit| Mutation::Splice(at..at + 1, vec![bytes[at] ^ 1 << bit]));
        let insertions = [b'A', b'0', b' ', b'<'].map(|byte| Mutation::Splice(at..at, vec![byte]));
        flips
            .chain(insertions)
            .chain([Mutation::Splice(at..at + 1, Vec::new())])
    })
}

/// Every element dropped, copied and moved to every tag boundary, and swapped with every other.
pub fn element_mutations(xml: &[u8]) -> Vec<Mutation> {
    let mut open = Vec::new();
    let mut elements = Vec::new();
    let mut gaps = Vec::new();
    let starts_tag = |&at: &usize| xml[at] == b'<' && !matches!(xml[at + 1], b'?' | b'!');
    for start in (0..xml.len()).filter(starts_tag) {
        let end = start + xml[start..].iter().position(|&byte| byte == b'>').unwrap() + 1;
        gaps.push(start);
        match (xml[start + 1], xml[end - 2]) {
            (b'/', _) => elements.push(open.pop().unwrap()..end),
            (_, b'/') => elements.push(start..end),
            _ => open.push(start),
        }
    }
    let mut mutations = Vec::new();
    for element in &elements {
        mutations.push(Mutation::Splice(element.clone(), Vec::new()));
        let copy_to = |&gap| Mutation::Splice(gap..gap, xml[element.clone()].to_vec());
        mutations.extend(gaps.iter().map(copy_to));
        let outside = gaps.iter().filter(|gap| !element.contains(gap));
        mutations.extend(outside.map(|&gap| Mutation::Move(element.clone(), gap)));
        let following = elements.iter().filter(|other| other.start >= element.end);
        mutations.extend(following.map(|other| Mutation::Swap(element.clone(), other.clone())));
    }
    mutations
}
