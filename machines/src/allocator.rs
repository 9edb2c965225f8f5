//! The allocator of the `aam` command.
//!
//! `mimalloc` is quick with small blocks, and its huge pages halve the time of a short analysis. But it
//! copies a large block to grow it, and is slow to give one back; and in a virtual machine, many fresh
//! huge pages can cost more than the analysis itself. So large blocks come from the system. So do those
//! of a middling size, since `mimalloc` takes half a megabyte for the first of each such size.

use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::RangeInclusive;

const MIDDLING: RangeInclusive<usize> = (8 << 10) + 1..=128 << 10;
const LARGE: usize = 8 << 20;

#[inline]
fn is_for_mimalloc(size: usize) -> bool {
    size < LARGE && !MIDDLING.contains(&size)
}

pub struct BySize;

// SAFETY: the size of a block says which allocator has it, and a caller always gives the present size.
#[expect(unsafe_code)]
unsafe impl GlobalAlloc for BySize {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { if is_for_mimalloc(layout.size()) { MiMalloc.alloc(layout) } else { System.alloc(layout) } }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe {
            if is_for_mimalloc(layout.size()) { MiMalloc.alloc_zeroed(layout) } else { System.alloc_zeroed(layout) }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe {
            if is_for_mimalloc(layout.size()) { MiMalloc.dealloc(block, layout) } else { System.dealloc(block, layout) }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            match (is_for_mimalloc(layout.size()), is_for_mimalloc(size)) {
                (true, true) => MiMalloc.realloc(block, layout, size),
                (false, false) => System.realloc(block, layout, size),
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, layout.size().min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

#[test]
fn a_block_keeps_its_bytes_as_it_changes_hands() {
    let mut bytes = vec![0; LARGE - 1];
    for (size, mark) in [(LARGE, 1), (3 * LARGE, 2), (LARGE, 3), (LARGE - 1, 4), (20_000, 5), (8, 6)] {
        bytes[mark] = mark as u8;
        bytes.reserve_exact(size.saturating_sub(bytes.len()));
        bytes.resize(size, 0);
        bytes.shrink_to_fit();
    }
    assert_eq!(bytes, [0, 1, 2, 3, 4, 5, 6, 0]);
}
