//! All that one analysis says of a run.

use super::coverage::Coverage;
use super::definite::DefiniteForms;
use super::places::Places;
use crate::Analysis;
use crate::run::Execution;
use crate::run::refined::Deed;
use crate::syntax::Label;
use std::rc::Rc;

pub struct Claims {
    /// Goes before a reason, to tell this analysis from the others.
    heading: &'static str,
    /// An incomplete analysis covers nothing.
    coverage: Option<Coverage>,
    definite: DefiniteForms,
    places: Places,
}

impl Claims {
    pub fn new(analysis: &Rc<Analysis>, heading: &'static str) -> Result<Claims, String> {
        Ok(Claims {
            heading,
            coverage: analysis.is_complete().then(|| Coverage::new(analysis.clone())),
            definite: DefiniteForms::new(analysis),
            places: Places::new(analysis, &analysis.space().heap.tree)?,
        })
    }

    /// Checks the step that the timed run has just taken with these deeds, or how it ended.
    pub fn follow(&mut self, deeds: &[Deed], timed: &mut Execution) -> Result<(), String> {
        if self.assumption().is_some() {
            return Ok(());
        }
        (self.definite.follow(deeds, timed))
            .and_then(|()| self.places.follow(timed))
            .and_then(|()| self.coverage.as_mut().map_or(Ok(()), |coverage| coverage.follow(deeds, timed)))
            .map_err(|reason| format!("{}{reason}", self.heading))
    }

    /// The step and the expression at which the run met an assumption.
    pub fn assumption(&self) -> Option<(u64, Label)> {
        self.coverage.as_ref()?.assumption
    }
}
