//! The rules that fire at each label.

use crate::syntax::Label;

#[derive(Default)]
pub struct Fired {
    /// For each label, a bit for each of the table's first 16 rules, and the last of the others to fire.
    at_labels: Vec<(u16, u16)>,
    /// Knowing the last keeps most repeats out of these.
    others: Vec<(Label, u16)>,
}

impl Fired {
    pub fn new(labels: usize) -> Fired {
        Fired { at_labels: vec![(0, 0); labels], others: Vec::new() }
    }

    #[inline(always)]
    pub fn note(&mut self, at: Label, rule: u16) {
        let (first_rules, last_rule) = &mut self.at_labels[at.0 as usize];
        if u32::from(rule) < u16::BITS {
            *first_rules |= 1 << rule;
        } else if std::mem::replace(last_rule, rule) != rule {
            self.others.push((at, rule));
        }
    }

    /// It may have repeats.
    pub fn iter(&self) -> impl Iterator<Item = (Label, u16)> {
        let first = |(label, (rules, _)): (u32, &(u16, u16))| {
            super::bits((*rules).into()).map(move |rule| (Label(label), rule as u16))
        };
        self.others.iter().copied().chain((0..).zip(&self.at_labels).flat_map(first))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.at_labels.as_slice()) + size_of_val(self.others.as_slice())
    }
}

/// No more can be [noted](Fired::note) in such a list.
impl FromIterator<(Label, u16)> for Fired {
    fn from_iter<I: IntoIterator<Item = (Label, u16)>>(all: I) -> Fired {
        Fired { at_labels: Vec::new(), others: all.into_iter().collect() }
    }
}
