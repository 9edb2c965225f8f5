//! Lets a panic in a table's Rust pass through native code, by telling the system's unwinder how to leave that.

unsafe extern "C" {
    fn __register_frame(entries: *const u8);
    fn __deregister_frame(entries: *const u8);
}

/// In DWARF's form for `.eh_frame`. All the code runs in the one frame that `Code::begin_function` makes.
#[rustfmt::skip]
const FRAME: [u8; 32] = [
    28, 0, 0, 0, 0, 0, 0, 0, // The length of the rest, and the mark of a common entry.
    1, 0, 1, 0x78, 16,       // Version 1, with plain addresses; a slot is -8 bytes; the return address is register 16.
    0x0c, 7, 48,             // The frame starts six words above `rsp`.
    0x90, 1, 0x83, 2, 0x8c, 3, 0x8d, 4, 0x8e, 5, 0x8f, 6, // It has the return address, `rbx`, and `r12` to `r15`.
    0, 0, 0, 0,
];

#[repr(C)]
struct Entries {
    frame: [u8; FRAME.len()],
    length: u32,
    distance_to_frame: u32,
    start: *const u8,
    bytes: usize,
    end_mark: u32,
}

/// The unwinder keeps a pointer to the entries while this lives.
pub struct Registration(*mut Entries);

impl Registration {
    pub fn of(start: *const u8, bytes: usize) -> Registration {
        let entries = Box::into_raw(Box::new(Entries {
            frame: FRAME,
            length: (std::mem::offset_of!(Entries, end_mark) - std::mem::offset_of!(Entries, distance_to_frame)) as u32,
            distance_to_frame: std::mem::offset_of!(Entries, distance_to_frame) as u32,
            start,
            bytes,
            end_mark: 0,
        }));
        // SAFETY: the entries are well formed, and stay in place until they are withdrawn.
        unsafe { __register_frame(entries.cast()) };
        Registration(entries)
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        // SAFETY: `of` registered this box, and nothing else refers to it afterwards.
        unsafe {
            __deregister_frame(self.0.cast());
            drop(Box::from_raw(self.0));
        }
    }
}
