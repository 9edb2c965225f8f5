//! The large data of a page, made small. `unpack.js` reads it back.

use crate::{Limit, Limits};
use base64::Engine as _;
use miniz_oxide::deflate::core::{CompressorOxide, TDEFLFlush, compress_to_output, create_comp_flags_from_zip_params};

/// How many bytes are compressed between looks at the limits.
const CHUNK: usize = 1 << 18;

/// Rows of numbers, any of which may be absent.
pub struct Rows {
    /// A row is any number of records of this many numbers.
    width: usize,
    lengths: Vec<u32>,
    numbers: Vec<Option<u32>>,
}

impl Rows {
    pub fn new(width: usize) -> Rows {
        Rows { width, lengths: Vec::new(), numbers: Vec::new() }
    }

    pub fn of<Row: IntoIterator<Item: Into<Option<usize>>>>(width: usize, rows: impl IntoIterator<Item = Row>) -> Rows {
        let mut all = Rows::new(width);
        rows.into_iter().for_each(|row| all.push(row));
        all
    }

    pub fn push(&mut self, row: impl IntoIterator<Item: Into<Option<usize>>>) {
        let start = self.numbers.len();
        self.numbers.extend(row.into_iter().map(|number| number.into().map(|number| number as u32)));
        self.lengths.push((self.numbers.len() - start) as u32);
    }

    /// About how much memory it takes, with its encoding.
    pub fn bytes(&self) -> usize {
        (self.lengths.len() + self.numbers.len()) * 16
    }

    /// The width, the count of rows, their lengths, and then each column. A number is told as its
    /// difference from the one above it, since those repeat where the numbers do not.
    pub fn encoded(&self) -> Result<Vec<u8>, Limit> {
        let mut bytes = Vec::new();
        let mut add = |mut number: u64| {
            while number >= 0x80 {
                bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            bytes.push(number as u8);
        };
        [self.width, self.lengths.len()].into_iter().for_each(|count| add(count as u64));
        self.lengths.iter().for_each(|length| add(u64::from(*length)));
        for column in 0..self.width {
            Limits::poll()?;
            let mut above = 0;
            for number in self.numbers.iter().skip(column).step_by(self.width) {
                let difference = number.map(|own| i64::from(own) - std::mem::replace(&mut above, i64::from(own)));
                // 0 is no number, and 1, 2, 3, 4, … are 0, -1, 1, -2, ….
                add(difference.map_or(0, |own| 2 * own.unsigned_abs() + u64::from(own >= 0)));
            }
        }
        Ok(bytes)
    }
}

pub fn compressed(bytes: &[u8]) -> Result<String, Limit> {
    const LEVEL: i32 = 5;
    let (mut compressor, mut packed) =
        (CompressorOxide::new(create_comp_flags_from_zip_params(LEVEL, 0, 0)), Vec::new());
    for (chunk, flush) in
        bytes.chunks(CHUNK).map(|chunk| (chunk, TDEFLFlush::None)).chain([(&[][..], TDEFLFlush::Finish)])
    {
        Limits::room_for(bytes.len() + packed.len())?;
        compress_to_output(&mut compressor, chunk, flush, |output| {
            packed.extend_from_slice(output);
            true
        });
    }
    Ok(base64::engine::general_purpose::STANDARD.encode(packed))
}
