//! What the engines ask of a tag at every step, packed so that an answer is one load.

use crate::store::word::{Tag, tag};
use crate::table::{Class, Control, Holds, Role, Table};

#[derive(Clone, Copy)]
pub struct Layout {
    /// A term with this tag is part of the program, and has a label.
    pub is_node: bool,
    /// A frame that has fields, and so is not just a tag.
    pub is_frame: bool,
    /// A value with fields.
    pub is_compound_value: bool,
    pub is_stamped: bool,
    pub fields: u16,
    pub control: Control,
    /// Where the code of a state form or metafunction starts.
    pub entry: u32,
    /// The bit with which the fast engine notes that a state of this form has run at an expression. Two
    /// forms may share one; the second is then recorded although it is new, which costs only time.
    pub form_bit: u8,
    /// A bit for each register that the fast engine keeps in a cell. Registers past the last bit stay in
    /// the key of their state, which costs only time.
    pub flowing: u64,
    /// A bit for each register that holds frames.
    pub holding_frames: u64,
}

impl Layout {
    pub const fn of(table: &Table, tag: Tag) -> Layout {
        let constructor = &table.constructors[tag as usize];
        let (entry, control) = match constructor.role {
            Role::State { entry, control, .. } => (entry, control),
            Role::Function { entry } => (entry, Control::Carries),
            _ => (0, Control::Carries),
        };
        let (mut flowing, mut holding_frames, mut index) = (0, 0, 0);
        while index < constructor.fields.len() && index < u64::BITS as usize {
            let field = &constructor.fields[index];
            let is_key =
                matches!(field.class, Class::Inline) || matches!(control, Control::Returns(key) if key == index);
            flowing |= (!is_key as u64) << index;
            holding_frames |= (matches!(field.holds, Holds::Frames) as u64) << index;
            index += 1;
        }
        Layout {
            is_node: tag == tag::VAR || matches!(constructor.role, Role::Syntax { .. } | Role::Literal(_)),
            is_frame: matches!(constructor.role, Role::Frame) && !constructor.fields.is_empty(),
            is_compound_value: matches!(constructor.role, Role::Data | Role::Tuple) && !constructor.fields.is_empty(),
            is_stamped: constructor.stamped,
            fields: if tag == tag::CONS { 2 } else { constructor.fields.len() as u16 },
            control,
            entry,
            form_bit: 1 << (tag % 8),
            flowing,
            holding_frames,
        }
    }
}
