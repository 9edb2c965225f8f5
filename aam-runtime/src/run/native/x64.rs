//! The few instructions of x86-64 that the specializer uses, written to pages that can be run.

use super::unwinding::Registration;
use rustix::fs::{MemfdFlags, ftruncate, memfd_create};
use rustix::mm::{MapFlags, ProtFlags, mmap, munmap};
use std::ptr::null_mut;

/// The usual paths come first, and then the jumps that leave them.
const HOT_BYTES: usize = 20 << 20;
const BYTES: usize = 32 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Register {
    Rax = 0,
    Rcx = 1,
    Rdx = 2,
    Rbx = 3,
    Rsi = 6,
    Rdi = 7,
    R8 = 8,
    R9 = 9,
    R12 = 12,
    R13 = 13,
    R14 = 14,
}

/// Where a C function takes its operands.
pub const ARGUMENTS: [Register; 6] =
    [Register::Rdi, Register::Rsi, Register::Rdx, Register::Rcx, Register::R8, Register::R9];

#[derive(Clone, Copy)]
pub enum Operand {
    In(Register),
    /// So many bytes past an address.
    At(Register, i32),
    /// The same, and as many words past that as a second register says.
    Indexed(Register, Register, i32),
}

/// The comparisons are of unsigned numbers.
#[derive(Clone, Copy)]
pub enum Condition {
    Below = 2,
    AtLeast = 3,
    Equal = 4,
    Unequal = 5,
    AtMost = 6,
    Above = 7,
}

#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add = 0,
    Or = 1,
    And = 4,
    Subtract = 5,
    Compare = 7,
}

#[derive(Clone, Copy)]
pub enum Shift {
    Left = 4,
    RightKeepingSign = 7,
}

/// A place in the code.
#[derive(Clone, Copy, PartialEq)]
pub struct Offset(u32);

/// A jump, by where it ends. Its target can be changed.
#[derive(Clone, Copy)]
pub struct Jump(u32);

/// The same memory is mapped twice, so that no page can be both written and run.
pub struct Code {
    written: *mut u8,
    run: *mut u8,
    /// Where the next instruction goes, and where that of the other part would.
    end: usize,
    other_end: usize,
    registration: Option<Registration>,
}

impl Code {
    /// `None` if the system does not allow it.
    pub fn new() -> Option<Code> {
        let file = memfd_create("aam", MemfdFlags::CLOEXEC).ok()?;
        ftruncate(&file, BYTES as u64).ok()?;
        // Near the program's own code, a call of that needs no register.
        let near = null_mut::<u8>().with_addr((Code::new as *const ()).addr().saturating_sub(1 << 30) & !0xfff);
        // SAFETY: without `FIXED`, the system picks memory that is not in use.
        let map = |at: *mut u8, access| unsafe { mmap(at.cast(), BYTES, access, MapFlags::SHARED, &file, 0) }.ok();
        let written = map(null_mut(), ProtFlags::READ | ProtFlags::WRITE)?.cast();
        let mut code = Code { written, run: null_mut(), end: 0, other_end: HOT_BYTES, registration: None };
        code.run = map(near, ProtFlags::READ | ProtFlags::EXEC)?.cast();
        code.registration = Some(Registration::of(code.run, BYTES));
        Some(code)
    }

    /// What is left is for the rest of one step.
    pub fn is_nearly_full(&self) -> bool {
        self.end > HOT_BYTES / 2 || self.other_end > HOT_BYTES.midpoint(BYTES)
    }

    /// Drops the usual paths from a place on, and all others.
    pub fn rewind(&mut self, to: Offset) {
        (self.end, self.other_end) = (to.0 as usize, HOT_BYTES);
    }

    pub fn here(&self) -> Offset {
        Offset(self.end as u32)
    }

    pub fn address(&self, offset: Offset) -> *const u8 {
        self.run.wrapping_add(offset.0 as usize)
    }

    /// Turns from the usual paths to the others, or back, and gives where the next instruction goes.
    pub fn change_part(&mut self) -> Offset {
        std::mem::swap(&mut self.end, &mut self.other_end);
        assert!(self.end.min(self.other_end) < HOT_BYTES, "compiling stops long before the two parts meet");
        self.here()
    }

    fn put_at(&mut self, offset: usize, bytes: &[u8]) {
        // SAFETY: the mapping has so many bytes, and nothing else refers to them.
        let all = unsafe { std::slice::from_raw_parts_mut(self.written, BYTES) };
        all[offset..][..bytes.len()].copy_from_slice(bytes);
    }

    fn put(&mut self, bytes: &[u8]) {
        self.put_at(self.end, bytes);
        self.end += bytes.len();
    }

    /// `field` is a register, or more bits of the opcode.
    fn instruction(&mut self, is_wide: bool, opcode: &[u8], field: u8, operand: Operand) {
        let (base, index, distance) = match operand {
            Operand::In(register) => (register as u8, None, None),
            Operand::At(base, distance) => (base as u8, None, Some(distance)),
            Operand::Indexed(base, index, distance) => (base as u8, Some(index as u8), Some(distance)),
        };
        let prefix = u8::from(is_wide) << 3 | field >> 3 << 2 | index.unwrap_or(0) >> 3 << 1 | base >> 3;
        if prefix != 0 {
            self.put(&[0x40 | prefix]);
        }
        self.put(opcode);
        let Some(distance) = distance else { return self.put(&[0xc0 | (field & 7) << 3 | base & 7]) };
        let is_short = i8::try_from(distance).is_ok();
        let mode = if is_short { 0x40 } else { 0x80 } | (field & 7) << 3;
        match index {
            Some(index) => self.put(&[mode | 4, 0xc0 | (index & 7) << 3 | base & 7]),
            None if base & 7 == 4 => self.put(&[mode | 4, 0x24]),
            None => self.put(&[mode | base & 7]),
        }
        self.put(&distance.to_le_bytes()[..if is_short { 1 } else { 4 }]);
    }

    pub fn load(&mut self, to: Register, from: Operand) {
        self.instruction(true, &[0x8b], to as u8, from);
    }

    pub fn load_32(&mut self, to: Register, from: Operand) {
        self.instruction(false, &[0x8b], to as u8, from);
    }

    pub fn load_16(&mut self, to: Register, from: Operand) {
        self.instruction(false, &[0x0f, 0xb7], to as u8, from);
    }

    pub fn load_address(&mut self, to: Register, of: Operand) {
        self.instruction(true, &[0x8d], to as u8, of);
    }

    /// It leaves the flags as they are.
    pub fn load_number(&mut self, to: Register, number: u64) {
        let (is_wide, to) = (u32::try_from(number).is_err(), to as u8);
        if is_wide || to >= 8 {
            self.put(&[0x40 | u8::from(is_wide) << 3 | to >> 3]);
        }
        self.put(&[0xb8 | to & 7]);
        self.put(&number.to_le_bytes()[..if is_wide { 8 } else { 4 }]);
    }

    pub fn store(&mut self, to: Operand, from: Register) {
        self.instruction(true, &[0x89], from as u8, to);
    }

    pub fn store_number(&mut self, to: Operand, number: i32) {
        self.instruction(true, &[0xc7], 0, to);
        self.put(&number.to_le_bytes());
    }

    pub fn apply(&mut self, operation: Arithmetic, to: Register, operand: Operand) {
        self.instruction(true, &[(operation as u8) << 3 | 3], to as u8, operand);
    }

    pub fn apply_number(&mut self, operation: Arithmetic, to: Operand, number: i32) {
        let is_short = i8::try_from(number).is_ok();
        self.instruction(true, &[if is_short { 0x83 } else { 0x81 }], operation as u8, to);
        self.put(&number.to_le_bytes()[..if is_short { 1 } else { 4 }]);
    }

    pub fn shift(&mut self, direction: Shift, register: Register, bits: u8) {
        self.instruction(true, &[0xc1], direction as u8, Operand::In(register));
        self.put(&[bits]);
    }

    /// It goes to the next instruction, until it is [aimed](Self::aim).
    pub fn jump(&mut self, condition: Option<Condition>) -> Jump {
        match condition {
            Some(condition) => self.put(&[0x0f, 0x80 | condition as u8, 0, 0, 0, 0]),
            None => self.put(&[0xe9, 0, 0, 0, 0]),
        }
        Jump(self.end as u32)
    }

    pub fn aim(&mut self, jump: Jump, target: Offset) {
        self.put_at(jump.0 as usize - 4, &target.0.wrapping_sub(jump.0).to_le_bytes());
    }

    pub fn land(&mut self, jump: Jump) {
        self.aim(jump, self.here());
    }

    pub fn jump_to(&mut self, condition: Option<Condition>, target: Offset) -> Jump {
        let jump = self.jump(condition);
        self.aim(jump, target);
        jump
    }

    /// Takes back a jump without a condition, if it is the last instruction, and says whether it was.
    pub fn take_back(&mut self, jump: Jump) -> bool {
        let is_last = jump.0 as usize == self.end;
        self.end -= if is_last { 5 } else { 0 };
        is_last
    }

    pub fn call(&mut self, function: *const ()) {
        match i32::try_from(function.addr().wrapping_sub(self.run.addr() + self.end + 5) as isize) {
            Ok(distance) => {
                self.put(&[0xe8]);
                self.put(&distance.to_le_bytes());
            }
            Err(_) => {
                self.load_number(Register::Rax, function.addr() as u64);
                self.instruction(false, &[0xff], 2, Operand::In(Register::Rax));
            }
        }
    }

    pub fn jump_through(&mut self, register: Register) {
        self.instruction(false, &[0xff], 4, Operand::In(register));
    }

    /// Saves the registers that the code keeps for itself. A fifth aligns the stack for calls.
    pub fn begin_function(&mut self) {
        self.put(&[0x53, 0x41, 0x54, 0x41, 0x55, 0x41, 0x56, 0x41, 0x57]);
    }

    pub fn end_function(&mut self) {
        self.put(&[0x41, 0x5f, 0x41, 0x5e, 0x41, 0x5d, 0x41, 0x5c, 0x5b, 0xc3]);
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        self.registration = None;
        for pages in [self.written, self.run].into_iter().filter(|pages| !pages.is_null()) {
            // SAFETY: no code in them is running, since that would borrow this.
            let _ = unsafe { munmap(pages.cast(), BYTES) };
        }
    }
}
