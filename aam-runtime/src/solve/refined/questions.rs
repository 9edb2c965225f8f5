//! What a Rust function or a comparison may give for sets of operands, and which operands give what.
//!
//! Only the forward direction is ever asked of a lattice: an operand is cut into parts, and each answer
//! keeps the parts that may lead to it.

use super::summary::{Member, MemberId, MemberList, SetId, Summary};
use crate::solve::refined::planted::Flaw;
use crate::step::execute::approximate;
use crate::store::word::{Payload, Tag, Word, Words, tag};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Question {
    Equal,
    Not,
    /// By its number in the table.
    Rust(u32),
}

pub type Operands = SmallVec<[SetId; 3]>;

/// The results that have one tag, and what each operand must be to give one.
pub struct Outcome {
    pub tag: Tag,
    pub results: SetId,
    pub operands: Operands,
}

#[derive(Default)]
pub struct Questions(FxHashMap<(Question, Operands), Rc<[Outcome]>>);

/// One member to try, and those that it stands for.
#[derive(Clone)]
struct Candidate(MemberId, MemberList);

/// How many combinations of operands are tried.
const MOST_TRIES: usize = 150;
const MOST_COMPARISONS: usize = 2048;

impl Questions {
    pub fn outcomes(&mut self, summary: &mut Summary, question: Question, operands: Operands) -> Rc<[Outcome]> {
        let asked = self.0.entry((question, operands));
        asked.or_insert_with_key(|(_, operands)| outcomes(summary, question, operands).into()).clone()
    }

    pub fn bytes(&self) -> usize {
        self.0.len() * 128
    }
}

fn outcomes(summary: &mut Summary, question: Question, operands: &[SetId]) -> Vec<Outcome> {
    let alone =
        |set: &SetId| summary.list(*set).into_iter().map(|own| Candidate(own, [own].into_iter().collect())).collect();
    let mut candidates: Vec<Vec<Candidate>> = operands.iter().map(alone).collect();
    let most = if matches!(question, Question::Rust(_)) || summary.is_coarse { MOST_TRIES } else { MOST_COMPARISONS };
    let tries = |all: &[Vec<Candidate>]| all.iter().fold(1, |tries: usize, own| tries.saturating_mul(own.len()));
    let mut largest_first: Vec<usize> = (0..operands.len()).collect();
    largest_first.sort_by_key(|index| std::cmp::Reverse(candidates[*index].len()));
    for index in largest_first {
        if tries(&candidates) > most {
            candidates[index] = one_for_each_tag(summary, operands[index]);
        }
    }
    let mut found = try_all(summary, question, operands, &candidates);
    if found.len() > 1 && operands.iter().any(|set| summary.has_vague(*set)) {
        let cut: Vec<_> = (0..operands.len()).map(|index| cut(summary, &candidates, index)).collect();
        if tries(&cut) <= most && tries(&cut) > tries(&candidates) {
            found = try_all(summary, question, operands, &cut);
        }
    }
    if question == Question::Equal {
        found.iter_mut().filter(|outcome| outcome.tag == tag::TRUE).for_each(|outcome| equate(summary, outcome));
    }
    found
}

fn one_for_each_tag(summary: &mut Summary, set: SetId) -> Vec<Candidate> {
    let groups = summary.group_by(set, |members, member| members.traits(member).tag);
    let candidates = |(tag, group): (Tag, SetId)| {
        let members = summary.list(group);
        let is_syntax =
            members.iter().any(|member| summary.members.traits(*member).is_word) && !summary.heap.is_base(tag);
        if members.len() == 1 || is_syntax {
            return members.into_iter().map(|own| Candidate(own, [own].into_iter().collect())).collect();
        }
        let any = if summary.heap.is_base(tag) {
            let joined = summary.joined(&members);
            summary.members.word(summary.heap, joined)
        } else {
            summary.members.intern(Member::Crowd(tag))
        };
        vec![Candidate(any, members)]
    };
    groups.into_iter().flat_map(candidates).collect()
}

/// The candidates of one operand, with each lattice element in parts.
fn cut(summary: &mut Summary, all: &[Vec<Candidate>], index: usize) -> Vec<Candidate> {
    let others = all.iter().enumerate().filter(|(other, _)| *other != index).flat_map(|(_, candidates)| candidates);
    let others: Words = others.filter_map(|other| summary.members.as_word(other.0)).collect();
    let mut cut = Vec::new();
    for candidate in &all[index] {
        let parts = summary.members.as_word(candidate.0).filter(|word| summary.heap.is_base(word.tag())).map(|word| {
            let alike: Words = others.iter().copied().filter(|other| other.tag() == word.tag()).collect();
            summary.heap.parts_of(word, &alike)
        });
        match parts.filter(|parts| parts.len() > 1) {
            Some(parts) => cut.extend(parts.into_iter().skip(usize::from(Flaw::LostPart.is_planted())).map(|part| {
                let part = summary.members.word(summary.heap, part);
                Candidate(part, [part].into_iter().collect())
            })),
            None => cut.push(candidate.clone()),
        }
    }
    cut
}

fn try_all(
    summary: &mut Summary,
    question: Question,
    operands: &[SetId],
    candidates: &[Vec<Candidate>],
) -> Vec<Outcome> {
    // For each tag, the results and whether each candidate has led to one.
    let mut found: BTreeMap<Tag, (Vec<Word>, Vec<Vec<bool>>)> = BTreeMap::new();
    let mut choice = vec![0; candidates.len()];
    while candidates.iter().all(|own| !own.is_empty()) {
        let members: MemberList = choice.iter().zip(candidates).map(|(chosen, own)| own[*chosen].0).collect();
        for result in answers(summary, question, &members) {
            let none = || (Vec::new(), candidates.iter().map(|own| vec![false; own.len()]).collect());
            let (results, leads) = found.entry(result.tag()).or_insert_with(none);
            results.push(result);
            leads.iter_mut().zip(&choice).for_each(|(leads, chosen)| leads[*chosen] = true);
        }
        let Some(next) = (0..choice.len()).find(|index| choice[*index] + 1 < candidates[*index].len()) else { break };
        choice[..next].fill(0);
        choice[next] += 1;
    }
    let outcome = |(tag, (results, leads)): (Tag, (Vec<Word>, Vec<Vec<bool>>))| {
        let kept = |((leads, own), all): ((&Vec<bool>, &Vec<Candidate>), &SetId)| {
            if leads.iter().all(|leads| *leads) {
                return *all;
            }
            let kept = own.iter().zip(leads).filter(|(_, leads)| **leads).flat_map(|(own, _)| own.1.iter().copied());
            let kept = summary.tidy_set(kept.collect());
            summary.meet(kept, *all)
        };
        let operands = leads.iter().zip(candidates).zip(operands).map(kept).collect();
        Outcome { tag, results: summary.set_of_words(results), operands }
    };
    found.into_iter().map(outcome).collect()
}

fn answers(summary: &mut Summary, question: Question, members: &[MemberId]) -> Words {
    // A term is no operand that a function can be run on, and neither is a cell.
    let word = |member: &MemberId| summary.members.as_word(*member).unwrap_or(Word::immediate(tag::CELL));
    let words: Words = members.iter().map(word).collect();
    summary.work += if matches!(question, Question::Rust(_)) { 12 } else { 1 };
    match question {
        Question::Not => Words::from_slice(&[Word::boolean(words[0] == Word::FALSE)]),
        Question::Rust(function) => summary.heap.apply_exactly(function as usize, &words),
        Question::Equal if words.iter().all(|word| word.tag() != tag::CELL) => {
            Words::from_slice(approximate::equal(summary.heap, words[0], words[1]))
        }
        Question::Equal => {
            let [left, right] = [members[0], members[1]].map(|member| summary.members.traits(member));
            let are_apart = left.tag == tag::ADDRESS && members[0] != members[1] && !left.is_vague && !right.is_vague;
            let may_be_equal = left.tag == right.tag && !are_apart;
            may_be_equal.then_some(Word::TRUE).into_iter().chain([Word::FALSE]).collect()
        }
    }
}

/// What is equal to a constant is that constant. A boxed one might be equal only for now.
fn equate(summary: &mut Summary, outcome: &mut Outcome) {
    for (own, other) in [(0, 1), (1, 0)] {
        let constant = summary.exact_word(outcome.operands[other]).filter(|word| summary.heap.is_base(word.tag()));
        let set = outcome.operands[own];
        if constant.is_some_and(|word| matches!(word.payload(), Payload::Small(_)))
            && summary.list(set).into_iter().all(|member| summary.heap.is_base(summary.members.traits(member).tag))
        {
            outcome.operands[own] = outcome.operands[other];
        }
    }
}
