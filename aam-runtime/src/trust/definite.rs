//! A form with a definite finding must not return in the run, unless that is a warning and the run has given it.
//!
//! The analysis tells that from what its rules push; this watches the run's own continuations.

use crate::run::Execution;
use crate::run::refined::Deed;
use crate::store::word::tag;
use crate::syntax::Span;
use crate::table::{Control, Holds};
use crate::{Analysis, Certainty};
use rustc_hash::FxHashSet;

pub struct DefiniteForms {
    spans: FxHashSet<Span>,
    /// Those of them that have a definite error.
    failing: FxHashSet<Span>,
    /// Each such form that was entered, with the addresses of its continuations.
    entered: FxHashSet<(Span, Vec<u64>)>,
}

impl DefiniteForms {
    pub fn new(analysis: &Analysis) -> DefiniteForms {
        let mut findings = analysis.findings();
        findings.retain(|finding| finding.certainty == Certainty::Definite);
        let spans = findings.iter().map(|finding| finding.span).collect();
        let failing = findings.iter().filter(|finding| !finding.is_warning).map(|finding| finding.span).collect();
        DefiniteForms { spans, failing, entered: FxHashSet::default() }
    }

    /// Checks the step that the timed run has just taken.
    pub fn follow(&mut self, deeds: &[Deed], timed: &Execution) -> Result<(), String> {
        let (runner, heap) = (&timed.runner, &timed.runner.heap);
        if self.spans.is_empty() || runner.stop.is_some() {
            return Ok(());
        }
        for deed in deeds {
            if let Deed::Warned(_, at) = deed {
                let warned = heap.tree.node(*at).span;
                self.entered.retain(|(form, _)| *form != warned || self.failing.contains(form));
            }
        }
        let span = |word| heap.tree.label(word).map(|label| heap.tree.node(label).span);
        let from = span(runner.label).filter(|_| timed.steps > 0);
        let to = match heap.table.control(runner.form) {
            Control::Evaluates(register) if runner.registers[register].is_library() => from,
            Control::Evaluates(register) => span(runner.registers[register]),
            Control::Returns(_) => None,
            Control::Carries => return Ok(()),
        };
        if from == to {
            return Ok(());
        }
        let continuations = || {
            let registers = heap.table.constructor(runner.form).fields.iter().zip(&runner.registers);
            let frames = registers.filter(|(field, word)| field.holds == Holds::Frames && word.tag() == tag::CELL);
            frames.map(|(_, cell)| heap.field(*cell, 2).wide_value()).collect::<Vec<u64>>()
        };
        if let Some(form) = from.filter(|from| self.spans.contains(from))
            && self.entered.contains(&(form, continuations()))
        {
            return Err(format!("the form at {} has a definite finding, but returns", heap.tree.source.position(form)));
        }
        self.entered.extend(to.filter(|to| self.spans.contains(to)).map(|form| (form, continuations())));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stage;
    use crate::trust::random::planted::Lambda;

    /// Follows a run as if the form with this text had a definite finding.
    fn follow(program: &str, form: &str) -> Result<(), String> {
        let start = program.find(form).unwrap();
        let spans = [Span::new(start, start + form.len())].into_iter().collect();
        let mut forms = DefiniteForms { spans, failing: FxHashSet::default(), entered: FxHashSet::default() };
        let mut timed = Execution::new(&Lambda::parse(program).unwrap().tree, Stage::Timed);
        (0..20).try_for_each(|_| forms.follow(&[], &timed).map(|()| _ = timed.step()))
    }

    #[test]
    fn a_form_that_returns_is_caught_and_one_that_waits_is_not() {
        let form = "((lambda (x) x) (lambda (y) y))";
        let reason = follow(&format!("((lambda (z) z) {form})"), form).unwrap_err();
        assert_eq!(reason, "the form at 1:17 has a definite finding, but returns");
        let waits = "((lambda (z) z) ((lambda (f) (f f)) (lambda (g) (g g))))";
        assert_eq!(follow(waits, waits), Ok(()));
    }
}
