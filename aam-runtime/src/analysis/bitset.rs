//! Sets of numbers, as sorted blocks of 64 bits. Small sets need no allocation, and large ones
//! unite a word at a time.

use smallvec::SmallVec;

#[derive(Clone, Default)]
pub struct BitSet(SmallVec<[(u32, u64); 1]>);

impl BitSet {
    #[inline]
    pub fn single(member: u32) -> BitSet {
        BitSet(SmallVec::from_buf([(member / 64, 1 << (member % 64))]))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        self.0.iter().flat_map(|(block, bits)| members(*block, *bits))
    }

    /// The members that `other` lacks.
    pub fn difference<'a>(&'a self, other: &'a BitSet) -> impl Iterator<Item = u32> + 'a {
        self.0.iter().flat_map(|(block, bits)| {
            let theirs = other.0.binary_search_by_key(block, |(block, _)| *block).map_or(0, |index| other.0[index].1);
            members(*block, bits & !theirs)
        })
    }

    /// Adds `other`, and adds what was new to `news` as well. Returns the number of new blocks.
    #[inline]
    pub fn absorb(&mut self, other: &BitSet, news: &mut BitSet) -> usize {
        let (before, mut from, mut news_from) = (self.0.len(), 0, 0);
        for (block, bits) in &other.0 {
            let added = self.add_block(*block, *bits, &mut from);
            if added != 0 {
                news.add_block(*block, added, &mut news_from);
            }
        }
        self.0.len() - before
    }

    /// Looks for the block at `from` or after, and leaves `from` just past it.
    #[inline]
    fn add_block(&mut self, block: u32, bits: u64, from: &mut usize) -> u64 {
        let blocks = self.0.as_mut_slice();
        let mut index = *from;
        if blocks.get(index).is_some_and(|(own, _)| *own < block) {
            index += blocks[index..].partition_point(|(own, _)| *own < block);
        }
        *from = index + 1;
        match blocks.get_mut(index) {
            Some((own, own_bits)) if *own == block => bits & !std::mem::replace(own_bits, *own_bits | bits),
            _ => {
                self.0.insert(index, (block, bits));
                bits
            }
        }
    }
}

fn members(block: u32, mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(block * 64 + lowest)
    })
}
