//! Many short lists in one allocation. A list only grows, at its front.

#[derive(Clone, Copy, Default)]
pub struct List(u32);

impl List {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

pub struct Lists<T>(Vec<(T, List)>);

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists(Vec::new())
    }
}

impl<T: Copy> Lists<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Lists(Vec::with_capacity(capacity))
    }

    #[inline]
    pub fn push(&mut self, list: &mut List, item: T) {
        self.0.push((item, *list));
        *list = List(self.0.len() as u32);
    }

    /// Moves a copy of a list past its first item.
    #[inline]
    pub fn pop(&self, list: &mut List) -> Option<T> {
        let (item, rest) = *self.0.get((list.0 as usize).wrapping_sub(1))?;
        *list = rest;
        Some(item)
    }

    #[inline]
    pub fn iter(&self, mut list: List) -> impl Iterator<Item = T> + '_ {
        std::iter::from_fn(move || self.pop(&mut list))
    }

    /// Lays all the lists out again, each in one piece, in order and without repeats.
    pub fn tidy<'a>(&mut self, lists: impl Iterator<Item = &'a mut List>)
    where
        T: Ord,
    {
        let (old, mut items) = (std::mem::replace(self, Lists::with_capacity(self.0.capacity())), Vec::new());
        for list in lists {
            items.extend(old.iter(std::mem::take(list)));
            items.sort_unstable();
            items.dedup();
            items.drain(..).rev().for_each(|item| self.push(list, item));
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }
}
