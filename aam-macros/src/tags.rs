//! Sets of constructor tags. Every sort check compares two, so they are bit sets.

use std::ops::{BitAnd, BitOr, Sub};

/// Names a constructor. Every term starts with one, so a sort is a set of tags.
pub type Tag = u16;

/// The last word is never zero, so equal sets have equal words.
#[derive(Clone, Default, Debug, PartialEq, Eq)]
pub struct Tags(Vec<u64>);

impl Tags {
    pub fn new() -> Tags {
        Tags::default()
    }

    fn word(&self, index: usize) -> u64 {
        if index < self.0.len() { self.0[index] } else { 0 }
    }

    fn combine(&self, other: &Tags, operation: fn(u64, u64) -> u64) -> Tags {
        let indices = 0..self.0.len().max(other.0.len());
        let mut words: Vec<u64> = indices.map(|index| operation(self.word(index), other.word(index))).collect();
        while words.last() == Some(&0) {
            words.pop();
        }
        Tags(words)
    }

    pub fn contains(&self, tag: &Tag) -> bool {
        self.word(usize::from(tag / 64)) >> (tag % 64) & 1 == 1
    }

    /// Returns whether the tag is new.
    pub fn insert(&mut self, tag: Tag) -> bool {
        let (index, is_new) = (usize::from(tag / 64), !self.contains(&tag));
        self.0.resize(self.0.len().max(index + 1), 0);
        self.0[index] |= 1 << (tag % 64);
        is_new
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_subset(&self, other: &Tags) -> bool {
        (0..self.0.len()).all(|index| self.0[index] & !other.word(index) == 0)
    }

    pub fn is_disjoint(&self, other: &Tags) -> bool {
        (0..self.0.len()).all(|index| self.0[index] & other.word(index) == 0)
    }

    /// The least tag from `from` on that is in the set, or else that is not.
    fn next(&self, from: usize, is_member: bool) -> Option<usize> {
        let mut mask = u64::MAX << (from % 64);
        for index in from / 64..=self.0.len() {
            let word = mask & if is_member { self.word(index) } else { !self.word(index) };
            if word != 0 {
                return Some(64 * index + word.trailing_zeros() as usize);
            }
            mask = u64::MAX;
        }
        None
    }

    pub fn first(&self) -> Option<Tag> {
        self.next(0, true).map(|tag| tag as Tag)
    }

    pub fn iter(&self) -> Iter {
        self.clone().into_iter()
    }

    /// The first and last tag of each run of consecutive tags.
    pub fn runs(&self) -> impl Iterator<Item = (Tag, Tag)> {
        let run = |from: usize| self.next(from, true).and_then(|first| Some((first, self.next(first, false)?)));
        std::iter::successors(run(0), move |(_, end)| run(*end)).map(|(first, end)| (first as Tag, (end - 1) as Tag))
    }
}

#[derive(Clone)]
pub struct Iter {
    tags: Tags,
    from: usize,
}

impl Iterator for Iter {
    type Item = Tag;

    fn next(&mut self) -> Option<Tag> {
        let tag = self.tags.next(self.from, true)?;
        self.from = tag + 1;
        Some(tag as Tag)
    }
}

impl IntoIterator for Tags {
    type Item = Tag;
    type IntoIter = Iter;

    fn into_iter(self) -> Iter {
        Iter { tags: self, from: 0 }
    }
}

impl Extend<Tag> for Tags {
    fn extend<I: IntoIterator<Item = Tag>>(&mut self, tags: I) {
        for tag in tags {
            self.insert(tag);
        }
    }
}

impl FromIterator<Tag> for Tags {
    fn from_iter<I: IntoIterator<Item = Tag>>(tags: I) -> Tags {
        let mut set = Tags::new();
        set.extend(tags);
        set
    }
}

impl<const N: usize> From<[Tag; N]> for Tags {
    fn from(tags: [Tag; N]) -> Tags {
        tags.into_iter().collect()
    }
}

impl BitOr for &Tags {
    type Output = Tags;

    fn bitor(self, other: &Tags) -> Tags {
        self.combine(other, |left, right| left | right)
    }
}

impl BitAnd for &Tags {
    type Output = Tags;

    fn bitand(self, other: &Tags) -> Tags {
        self.combine(other, |left, right| left & right)
    }
}

impl Sub for &Tags {
    type Output = Tags;

    fn sub(self, other: &Tags) -> Tags {
        self.combine(other, |left, right| left & !right)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn they_behave_like_any_set() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..500 {
            let [left, right] = [(); 2].map(|()| {
                let start = rng.u16(..130);
                (start..start + rng.u16(..70))
                    .chain([63, 64, 127].into_iter().filter(|_| rng.bool()))
                    .collect::<BTreeSet<Tag>>()
            });
            let set = |tags: &BTreeSet<Tag>| tags.iter().copied().collect::<Tags>();
            let (own, other) = (set(&left), set(&right));
            assert!(own.iter().eq(left.iter().copied()) && own.len() == left.len());
            assert!(own.runs().flat_map(|(first, last)| first..=last).eq(own.iter()));
            assert_eq!(
                [&own | &other, &own & &other, &own - &other],
                [&left | &right, &left & &right, &left - &right].map(|tags| set(&tags))
            );
            assert_eq!(
                (own.is_subset(&other), own.is_disjoint(&other)),
                (left.is_subset(&right), left.is_disjoint(&right))
            );
        }
    }
}
