//! Calls of Rust functions, and comparisons. Each answer has a path of its own, which knows what the
//! operands must be, and that the same question will get the same answer.

use super::Walk;
use super::path::{Answer, Path};
use super::rule::{Results, Thread};
use super::value::{Seen, Value, Values};
use crate::solve::refined::planted::Flaw;
use crate::solve::refined::questions::{Operands, Outcome, Question};
use crate::solve::refined::summary::SetId;
use crate::store::lattice::exact::EQUAL;
use crate::store::word::{Word, tag};
use std::rc::Rc;

/// How many of the constants that were last compared with are kept as places at which to round.
const THRESHOLDS: usize = 8;
/// How many of the names that were last compared are tried as bounds of a loop's variables.
const COMPARED: usize = 6;

/// Puts an item last among the latest few, which have no repeats.
fn note_latest<T: PartialEq>(latest: &mut Vec<T>, item: T, most: usize) {
    latest.retain(|other| *other != item);
    latest.drain(..latest.len().saturating_sub(most - 1));
    latest.push(item);
}

impl Walk<'_, '_> {
    pub fn ask(&mut self, this: &mut Thread, question: Question, operands: &[Value]) -> Option<Value> {
        let operands: Values = operands.iter().map(|value| self.resolved(&this.path, *value)).collect::<Option<_>>()?;
        if question == Question::Equal && operands[0] == operands[1] {
            return Some(Value::known(Word::TRUE));
        }
        let (order, is_effect) = match question {
            Question::Rust(function) => {
                (self.shared.orders[function as usize], self.summary.heap.table.lifted[function as usize].effect)
            }
            Question::Equal => (Some(EQUAL), false),
            Question::Not => (None, false),
        };
        // A function that is no effect may still change an operand, as `string-set!` does.
        if is_effect
            || matches!(question, Question::Rust(_))
                && this.path.answers.iter().any(|answer| !answer.is_lasting)
                && operands.iter().any(|operand| self.may_change(&this.path, *operand))
        {
            this.path.answers.retain(|answer| answer.is_lasting || Flaw::AnswersAfterChange.is_planted());
        }
        if order.is_some() {
            for operand in &operands {
                match operand.seen() {
                    Seen::Known(constant) if self.summary.heap.lattice(constant.tag()).is_some() => {
                        note_latest(&mut self.thresholds, constant, THRESHOLDS);
                    }
                    Seen::Named(name) if self.is_integer(&this.path, *operand) => {
                        note_latest(&mut self.compared, name, COMPARED);
                    }
                    Seen::Known(_) | Seen::Named(_) => {}
                }
            }
        }
        let outcomes = self.outcomes(&this.path, question, &operands);
        let known = this.path.answers.iter().find(|answer| answer.is_of(question, &operands)).map(|answer| answer.tag);
        let order = order.filter(|_| outcomes.len() > 1 && self.are_named_integers(&this.path, &operands));
        let possible: smallvec::SmallVec<[&Outcome; 4]> =
            outcomes.iter().filter(|own| known.is_none_or(|tag| tag == own.tag)).collect();
        let (mut results, path) = (Results::new(), std::mem::take(&mut this.path));
        for (outcome, mut path) in possible.iter().zip(std::iter::repeat_n(path, possible.len())) {
            let mut learns = || {
                if let Some(order) = order {
                    let orderings = if outcome.tag == tag::TRUE { order } else { !order };
                    self.learn_order(&mut path, operands[0], operands[1], orderings)?;
                }
                self.learn_operands(&mut path, &operands, outcome)?;
                if possible.len() > 1 && !is_effect {
                    self.learn_answer(&mut path, question, &operands, outcome);
                }
                self.sum(&path, question, &operands, outcome.results).or_else(|| self.one_of(outcome.results))
            };
            let result = learns();
            results.extend(result.map(|result| (result, path)));
        }
        self.each(this, results)
    }

    fn outcomes(&mut self, path: &Path, question: Question, operands: &[Value]) -> Rc<[Outcome]> {
        let sets: Operands = operands.iter().map(|operand| self.set_of(path, *operand)).collect();
        self.summary.work += 4;
        self.shared.questions.outcomes(self.summary, question, sets)
    }

    fn learn_operands(&mut self, path: &mut Path, operands: &[Value], outcome: &Outcome) -> Option<()> {
        for (operand, kept) in operands.iter().zip(&outcome.operands) {
            if self.names.opaque(*operand).is_none() {
                continue;
            }
            // One name may be several operands, and so be narrowed already.
            let known = self.set_of(path, *operand);
            let kept = self.summary.meet(*kept, known);
            if kept != known {
                self.narrow(path, *operand, kept)?;
                if !self.summary.has_vague(kept) {
                    self.agrees_with_answers(path, *operand).then_some(())?;
                }
            }
        }
        Some(())
    }

    /// Whether what is now known of a value allows the answers that it has had. So a test of any number
    /// against a constant rules that out, with no lattice.
    fn agrees_with_answers(&mut self, path: &Path, value: Value) -> bool {
        path.answers.iter().filter(|answer| answer.operands().contains(&value)).all(|answer| {
            self.outcomes(path, answer.question, answer.operands()).iter().any(|outcome| outcome.tag == answer.tag)
        })
    }

    /// Whether a value may be a term, or of a sort that does not pack into a word.
    fn may_change(&mut self, path: &Path, value: Value) -> bool {
        let set = self.set_of(path, value);
        self.summary.list(set).into_iter().map(|member| self.summary.members.traits(member)).any(|traits| {
            !traits.is_word
                || self.summary.heap.table.base_sort(traits.tag).is_some_and(|sort| (sort.unpack)(0).is_none())
        })
    }

    /// An answer is worth keeping if the operands' sets cannot say it.
    fn learn_answer(&mut self, path: &mut Path, question: Question, operands: &[Value], outcome: &Outcome) {
        let (&[first] | &[first, _]) = operands else { return };
        let named = operands.iter().filter(|operand| matches!(operand.seen(), Seen::Named(_))).count();
        if named < 2 && !outcome.operands.iter().any(|set| self.summary.has_vague(*set)) {
            return;
        }
        let is_lasting = !operands.iter().any(|operand| self.may_change(path, *operand));
        // Whatever a Rust function is given, it may also change. So may a write, if that is a term.
        let is_base =
            |set: &SetId| self.summary.list(*set).iter().all(|member| self.summary.members.traits(*member).is_word);
        if !is_lasting && (matches!(question, Question::Rust(_)) || !outcome.operands.iter().all(is_base)) {
            return;
        }
        let (count, operands) = (operands.len() as u8, [first, operands[operands.len() - 1]]);
        path.answers.add(Answer { question, operands, count, tag: outcome.tag, is_lasting });
    }
}

impl Answer {
    pub fn operands(&self) -> &[Value] {
        &self.operands[..usize::from(self.count)]
    }

    fn is_of(&self, question: Question, operands: &[Value]) -> bool {
        self.question == question
            && (self.operands() == operands
                || question == Question::Equal && self.operands == [operands[1], operands[0]])
    }
}
