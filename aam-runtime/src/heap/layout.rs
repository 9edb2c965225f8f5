//! What the engines ask of a tag at every step, packed so that an answer is one load.

use crate::table::{Class, Control, Holds, Role, Table};
use crate::word::{Tag, tag};

#[derive(Clone, Copy)]
pub struct Layout {
    /// A term with this tag is part of the program, and has a label.
    pub is_node: bool,
    /// A frame that has fields, and so is not just a tag.
    pub is_frame: bool,
    pub is_stamped: bool,
    pub fields: u16,
    pub control: Control,
    /// Where the code of a state form or metafunction starts.
    pub entry: u32,
    /// Tells this form from the other forms that carry their label; zero if there are too many.
    pub form_bit: u8,
    /// A bit for each register that the fast engine keeps in a cell, and for each that holds frames.
    /// Registers past the last bit stay in their state, which costs only time.
    pub flowing: u64,
    pub holding_frames: u64,
}

pub fn layouts(table: &Table) -> Box<[Layout]> {
    let mut next_bit = 1_u8;
    let layouts = table.constructors.iter().zip(0..).map(|(constructor, tag): (_, Tag)| {
        let (entry, control) = match constructor.role {
            Role::State { entry, control, .. } => (entry, control),
            Role::Function { entry } => (entry, Control::Carries),
            _ => (0, Control::Carries),
        };
        let (mut flowing, mut holding_frames) = (0, 0);
        for (index, field) in constructor.fields.iter().enumerate().take(u64::BITS as usize) {
            flowing |= u64::from(field.class != Class::Inline && control != Control::Returns(index)) << index;
            holding_frames |= u64::from(field.holds == Holds::Frames) << index;
        }
        let carries = matches!(constructor.role, Role::State { control: Control::Carries, .. });
        let form_bit = if carries { next_bit } else { 0 };
        next_bit <<= u8::from(carries);
        Layout {
            form_bit,
            is_node: tag == tag::VAR || matches!(constructor.role, Role::Syntax { .. } | Role::Literal(_)),
            is_frame: matches!(constructor.role, Role::Frame) && !constructor.fields.is_empty(),
            is_stamped: constructor.stamped,
            fields: if tag == tag::CONS { 2 } else { constructor.fields.len() as u16 },
            control,
            entry,
            flowing,
            holding_frames,
        }
    });
    layouts.collect()
}
