//! What reports say of a position must hold of every expression that stands there.
//!
//! One text may stand for several expressions, as when a macro copies it or a file is loaded twice.
//! The other checks tell those apart by their labels, but the reader of a report cannot.

use crate::Analysis;
use crate::query::findings::{evaluated_sorts, operands};
use crate::run::Execution;
use crate::syntax::{Position, Span, Tree};
use rustc_hash::FxHashMap;

pub struct Places {
    is_evaluated: Vec<bool>,
    unreached: Vec<Span>,
}

impl Places {
    /// Fails if two pieces of text have one position, for then reports mistake one for the other.
    pub fn new(analysis: &Analysis, tree: &Tree) -> Result<Places, String> {
        let mut starts: FxHashMap<Position, u32> = FxHashMap::default();
        for node in &tree.nodes {
            // Only loaded files can clash, when two of them have one name.
            let position = tree.source.start(node.span);
            if position.file.is_some() && *starts.entry(position.clone()).or_insert(node.span.start) != node.span.start
            {
                return Err(format!("two pieces of text have the position {position}"));
            }
        }
        Ok(Places { is_evaluated: evaluated_sorts(tree.table), unreached: analysis.unreached() })
    }

    /// Checks the expression that the timed run is working on.
    pub fn follow(&self, timed: &Execution) -> Result<(), String> {
        let (heap, tree) = (&timed.runner.heap, &timed.runner.heap.tree);
        let Some(at) = tree.label(timed.runner.label).filter(|_| !self.unreached.is_empty()) else { return Ok(()) };
        let span = tree.node(at).span;
        let before = &self.unreached[..self.unreached.partition_point(|dead| dead.start <= span.start)];
        let around = before.last().filter(|dead| !span.is_empty() && span.end <= dead.end).copied();
        let operands = operands(heap, &self.is_evaluated, at).map(|operand| tree.node(operand).span);
        match operands.filter(|operand| self.unreached.binary_search(operand).is_ok()).chain(around).next() {
            Some(dead) => {
                Err(format!("the run reaches {}, which is reported as never reached", tree.source.position(dead)))
            }
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Data, Source};
    use crate::trust::random::planted::Lambda;
    use crate::{Analyzer, Context, Program, Stage, Verdict};

    /// Checks the application of one identity function to another, each from a file named `f`.
    fn check_files(first: &str, second: &str) -> Verdict {
        let (mut source, mut data) = (Source::new("main", "()"), Data::new());
        let functions = [first, second].map(|text| {
            let at = source.add_file("f", text);
            let [keyword, binder, body] = ["lambda", "x", "x"].map(|token| data.token(token, at));
            let binders = data.list(&[binder], at);
            data.list(&[keyword, binders, body], at)
        });
        let root = data.list(&functions, Span::new(0, 2));
        Analyzer::new(Context::Zero).check(&Program::<Lambda>::from_data(&source, &data, root).unwrap())
    }

    #[test]
    fn two_texts_at_one_position_are_caught() {
        assert!(matches!(check_files("id", "id"), Verdict::Covered(_)));
        let Verdict::Missed { reason, .. } = check_files("id", "other") else { panic!("it is not caught") };
        assert_eq!(reason, "two pieces of text have the position f:1:1");
    }

    #[test]
    fn a_form_that_is_wrongly_called_unreached_is_caught() {
        let program = Lambda::parse("((lambda (x) (x x)) (lambda (y) (lambda (z) (z z))))").unwrap();
        let analysis = Lambda::analyze(&program, Context::Zero);
        let follow = |unreached| {
            let (places, mut timed) = (
                Places { is_evaluated: evaluated_sorts(program.tree.table), unreached },
                Execution::new(&program.tree, Stage::Timed),
            );
            (0..20).try_for_each(|_| places.follow(&timed).map(|()| _ = timed.step()))
        };
        assert_eq!(follow(analysis.unreached()), Ok(()));
        assert_eq!(
            follow(vec![Span::new(13, 18)]).unwrap_err(),
            "the run reaches 1:14, which is reported as never reached"
        );
    }
}
