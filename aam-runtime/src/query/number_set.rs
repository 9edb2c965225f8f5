//! Sets of small numbers, 64 to a block.

/// The blocks are in order, and none is empty.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct NumberSet(Vec<Block>);

/// The numbers from `64 * index`, as `(index, bits)`.
pub type Block = (u32, u64);

pub fn block_of(number: usize) -> Block {
    ((number / 64) as u32, 1 << (number % 64))
}

impl NumberSet {
    /// The union of some blocks.
    pub fn of(mut blocks: Vec<Block>) -> NumberSet {
        blocks.retain(|(_, bits)| *bits != 0);
        blocks.sort_unstable_by_key(|(index, _)| *index);
        blocks.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            earlier.1 |= if is_same { later.1 } else { 0 };
            is_same
        });
        NumberSet(blocks)
    }

    pub fn blocks(&self) -> &[Block] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|(_, bits)| bits.count_ones() as usize).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.runs().into_iter().flatten()
    }

    /// Its stretches of consecutive numbers.
    pub fn runs(&self) -> Vec<std::ops::Range<usize>> {
        let mut runs: Vec<std::ops::Range<usize>> = Vec::new();
        for (index, mut bits) in self.0.iter().copied() {
            while bits != 0 {
                let offset = bits.trailing_zeros();
                let length = (bits >> offset).trailing_ones();
                bits &= u64::MAX.checked_shl(offset + length).unwrap_or(0);
                let start = index as usize * 64 + offset as usize;
                match runs.last_mut() {
                    Some(last) if last.end == start => last.end += length as usize,
                    _ => runs.push(start..start + length as usize),
                }
            }
        }
        runs
    }

    /// Takes time in proportion to the smaller set.
    pub fn intersection(&self, other: &NumberSet) -> NumberSet {
        let (mut small, mut large) =
            if self.0.len() <= other.0.len() { (self.clone(), &other.0[..]) } else { (other.clone(), &self.0[..]) };
        small.keep(|(index, _)| {
            // Large sets mostly have the same blocks, so the next one is tried first.
            if large.first().is_some_and(|(own, _)| *own != index) {
                large = &large[large.partition_point(|(own, _)| *own < index)..];
            }
            let Some(((_, bits), rest)) = large.split_first().filter(|((own, _), _)| *own == index) else { return 0 };
            large = rest;
            *bits
        });
        small
    }

    /// Keeps of each block, in order, only the bits that `mask` gives for it.
    pub fn keep(&mut self, mut mask: impl FnMut(Block) -> u64) {
        self.0.retain_mut(|block| {
            block.1 &= mask(*block);
            block.1 != 0
        });
    }
}

impl FromIterator<usize> for NumberSet {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> NumberSet {
        NumberSet::of(numbers.into_iter().map(block_of).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn it_agrees_with_a_plain_set() {
        let shapes: [fn(usize) -> bool; 6] =
            [|_| false, |_| true, |n| n % 3 == 0, |n| (63..=128).contains(&n), |n| n / 64 % 2 == 1, |n| n == 319];
        let plain = |shape: fn(usize) -> bool| (0..320).filter(|n| shape(*n)).collect::<BTreeSet<usize>>();
        for (left, right) in shapes.iter().flat_map(|left| shapes.map(|right| (plain(*left), plain(right)))) {
            let [own, other] = [&left, &right].map(|set| set.iter().rev().copied().collect::<NumberSet>());
            let both = own.intersection(&other);
            assert_eq!(both.iter().collect::<BTreeSet<_>>(), &left & &right);
            assert_eq!((both.len(), both.is_empty()), ((&left & &right).len(), left.is_disjoint(&right)));
            assert!(both.runs().windows(2).all(|pair| pair[0].end < pair[1].start));
        }
    }
}
