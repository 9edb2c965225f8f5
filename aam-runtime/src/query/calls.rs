//! Who calls what.

use super::{Analysis, QueryError, Site};
use crate::solve::space::Subject;
use crate::syntax::Span;
use crate::table::CALLS;
use crate::{Limits, Value};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// The calls of a program, by their text.
#[derive(Default)]
pub(crate) struct Calls {
    /// For each application, its own calls.
    written: FxHashMap<Span, Vec<Subject>>,
    /// For each piece of text, the code of what it calls. Calls that the text only implies count too,
    /// such as those that a library procedure makes.
    pub procedures: BTreeMap<Span, BTreeSet<Span>>,
    /// The same the other way round.
    callers: FxHashMap<Span, Vec<Span>>,
}

impl Calls {
    /// It leaves calls out if the work under way reaches a limit.
    pub fn of(analysis: &Analysis) -> Calls {
        let mut calls = Calls::default();
        for subject in analysis.subjects().take_while(|_| Limits::poll().is_ok()) {
            let (Subject::Recorded(CALLS, label) | Subject::LibraryCalls(label)) = subject else { continue };
            let node = analysis.tree().node(label);
            if !node.implied && (subject != Subject::LibraryCalls(label) || analysis.tree().table.lists_callbacks) {
                calls.written.entry(node.span).or_default().push(subject);
            }
            let callees = analysis.values(analysis.words(subject)).into_iter().filter_map(|value| value.span);
            calls.procedures.entry(node.span).or_default().extend(callees.filter(|span| !span.is_empty()));
        }
        for (site, callees) in &calls.procedures {
            // A loop that a form implies has the text of that form, and is called only from there.
            for callee in callees.iter().filter(|callee| *callee != site) {
                calls.callers.entry(*callee).or_default().push(*site);
            }
        }
        calls
    }

    /// The code of each procedure that is called, in order.
    pub fn called(&self) -> Vec<Span> {
        let mut called: Vec<Span> = self.callers.keys().copied().collect();
        called.sort_unstable();
        called
    }
}

impl Analysis {
    fn call_index(&self) -> Result<&Calls, QueryError> {
        self.fact(self.tree().table.facts[usize::from(CALLS)])?;
        if let Some(calls) = self.call_index.get() {
            return Ok(calls);
        }
        let calls = Calls::of(self);
        Limits::poll().map_err(QueryError::Incomplete)?;
        Ok(self.call_index.get_or_init(|| calls))
    }

    /// What may be applied at an application: nothing, if it is never reached.
    ///
    /// # Errors
    /// If the table records no calls, or the span is not that of an expression.
    pub fn callees(&self, call: Span) -> Result<Vec<Value>, QueryError> {
        let subjects = self.call_index()?.written.get(&call);
        self.expect_expression(call)?;
        Ok(self.values_of(subjects.cloned().unwrap_or_default()))
    }

    /// The expressions that may call the procedure with this code, such as a `lambda`. A call that a
    /// library procedure makes belongs to the expression that called the library.
    ///
    /// # Errors
    /// If the table records no calls, or the span is not that of an expression.
    pub fn callers(&self, procedure: Span) -> Result<Vec<Span>, QueryError> {
        let callers = self.call_index()?.callers.get(&procedure);
        self.expect_expression(procedure)?;
        Ok(callers.cloned().unwrap_or_default())
    }

    /// The callee of one of the [`calls`](Self::calls), if it surely has no other. An incomplete analysis
    /// may not have found the second, and a value with neither code nor text stands for many.
    pub fn single_target<'a>(&self, call: &'a Site<Value>) -> Option<&'a Value> {
        match &call.found[..] {
            [only] if self.is_complete() && !only.is_vague() => Some(only),
            _ => None,
        }
    }
}
