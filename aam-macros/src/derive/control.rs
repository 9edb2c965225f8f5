//! Which expression a state works on. Its label is where errors lie, and names what the state allocates.

use super::Derived;
use super::tree::Builder;
use crate::model::*;
use crate::shared::Control;

/// A register `[s ...]` whose statements a state runs in turn.
///
/// Such a state carries its label until a rule takes up the first statement, or pops a frame.
#[derive(Clone, Copy)]
pub struct Statements {
    pub register: usize,
    /// Another form of state evaluates this sort, and gives each statement its label there. So here only a
    /// rule that spells out the statement works on it.
    pub are_evaluated_elsewhere: bool,
}

impl Derived {
    pub fn control(&self, form: Tag) -> Control {
        match (self.evaluated_register(form), self.statements(form)) {
            (Some(register), _) => Control::Evaluates(register),
            (None, Some(_)) => Control::Carries,
            (None, None) => self.popped_register(form).map_or(Control::Carries, Control::Returns),
        }
    }

    fn registers(&self, form: Tag) -> &[Field] {
        let constructor = self.machine.constructor(form);
        if matches!(constructor.role, Role::State) { &constructor.fields } else { &[] }
    }

    fn syntax_register(&self, form: Tag, many: bool) -> Option<usize> {
        let is_syntax = |field: &Field| matches!(self.machine.sorts[field.sort].kind, SortKind::Syntax);
        self.registers(form).iter().position(|field| field.many == many && is_syntax(field))
    }

    fn evaluated_register(&self, form: Tag) -> Option<usize> {
        self.syntax_register(form, false)
    }

    fn popped_register(&self, form: Tag) -> Option<usize> {
        let registers = self.registers(form);
        let holds_frames = |register: &usize| self.layout.holds_frames(&self.machine.field_ty(&registers[*register]));
        let mut stacks = (0..registers.len()).filter(holds_frames).peekable();
        stacks.peek()?;
        Builder::new(&self.machine, form, false).most_inspected(stacks)
    }

    pub fn statements(&self, form: Tag) -> Option<Statements> {
        let machine = &self.machine;
        let register = self.syntax_register(form, true).filter(|_| self.evaluated_register(form).is_none())?;
        let sort = &machine.sorts[self.registers(form)[register].sort];
        let evaluated = machine.written_registers.iter().flat_map(|(_, registers)| registers);
        let evaluated = evaluated.filter(|field| !field.many).map(|field| &machine.sorts[field.sort]);
        let evaluated: Vec<&Sort> = evaluated.filter(|own| matches!(own.kind, SortKind::Syntax)).collect();
        let rules = || machine.rules.iter().filter(|rule| rule.form == form);

        // Values that are syntax are operands of the form that the state came from.
        let are_values = evaluated.iter().any(|wide| wide.ty != sort.ty && sort.ty.is_within(&wide.ty));
        // So are clauses that the state searches: if none fits, that form is at fault.
        let fails_at_the_end = rules().any(|rule| {
            matches!(rule.conclusion, Conclusion::Error(..)) && rule.patterns[register].constructor() == Some(tag::NIL)
        });
        let are_clauses = sort.ty.tags().len() <= 1 + usize::from(fails_at_the_end);
        let statements =
            Statements { register, are_evaluated_elsewhere: evaluated.iter().any(|own| own.ty == sort.ty) };
        // A state that only hands each element on, as for the operands of a call, works at its caller's label.
        let takes_one_up = rules().any(|rule| statements.is_spelled_out(rule));
        (!are_values && !are_clauses && (takes_one_up || self.popped_register(form).is_some())).then_some(statements)
    }
}

impl Statements {
    /// Whether a rule spells out the form of the first statement.
    pub fn is_spelled_out(&self, rule: &Rule) -> bool {
        rule.patterns[self.register].head().and_then(Pattern::constructor).is_some()
    }
}
