//! Sets of terminals. The automaton joins very many, in a macro that is built without optimization.

/// Of the numbers of terminals, below [`Tokens::MOST`].
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Tokens([u128; 3]);

impl Tokens {
    pub const MOST: usize = 3 * 128;

    pub fn of(terminal: usize) -> Tokens {
        let mut words = [0; 3];
        words[terminal / 128] = 1 << (terminal % 128);
        Tokens(words)
    }

    pub fn has(self, terminal: usize) -> bool {
        self.0[terminal / 128] >> (terminal % 128) & 1 == 1
    }

    /// Says whether that changed it.
    pub fn add(&mut self, Tokens([a, b, c]): Tokens) -> bool {
        let [x, y, z] = self.0;
        self.0 = [x | a, y | b, z | c];
        a & !x | b & !y | c & !z != 0
    }

    pub fn meets(self, Tokens([a, b, c]): Tokens) -> bool {
        let [x, y, z] = self.0;
        x & a | y & b | z & c != 0
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        let end = self
            .0
            .iter()
            .rposition(|word| *word != 0)
            .map_or(0, |last| 128 * (last + 1) - self.0[last].leading_zeros() as usize);
        (0..end).filter(move |terminal| self.has(*terminal))
    }
}
