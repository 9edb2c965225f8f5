//! Gives each place for which a pool has worked all that was found at the pool's own.

use super::notes::{Notes, Place};
use super::sieve::Sieve;
use crate::solve::space::Subject;
use crate::store::heap::Fault;
use crate::store::tree::Label;
use crate::table::Table;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

type Sieves = FxHashMap<Subject, Rc<Sieve>>;

/// Most places have the same sieves, so each union is made once. It keeps its parts alive, so that no others get
/// their addresses.
#[derive(Default)]
struct Unions(FxHashMap<[*const Sieve; 2], [Rc<Sieve>; 3]>);

impl Unions {
    fn of(&mut self, own: &Rc<Sieve>, other: &Rc<Sieve>) -> Rc<Sieve> {
        let union = || [Sieve::both(own, other), own.clone(), other.clone()];
        self.0.entry([own, other].map(Rc::as_ptr)).or_insert_with(union)[0].clone()
    }
}

/// What is found at one pool.
struct Yield {
    pool: Label,
    rules: Vec<u16>,
    stops: Vec<u16>,
    faults: Vec<Fault>,
    values: Vec<(Subject, Rc<Sieve>)>,
}

/// The subject of another place that stands for one of a pool. An assumption is told once.
fn moved(subject: Subject, from: Label, (at, blamed): Place, table: &Table) -> Option<Subject> {
    match subject {
        Subject::Recorded(fact, own) if own == from && Some(fact) != table.assumptions => {
            Some(Subject::recorded(fact, at, (at != blamed).then_some(blamed)))
        }

        Subject::LibraryCalls(own) if own == from => Some(Subject::LibraryCalls(blamed)),
        Subject::Quoted(rule, own, index) if own == from => Some(Subject::Quoted(rule, blamed, index)),
        Subject::Read(own, position) if own == from => Some(Subject::Read(at, position)),
        _ => None,
    }
}

impl Yield {
    fn of(pool: Label, notes: &Notes, sieves: &Sieves, table: &Table) -> Yield {
        let values = sieves.iter().filter(|(subject, _)| moved(**subject, pool, (pool, pool), table).is_some());
        Yield {
            pool,
            rules: notes.fired.keys().filter(|(at, _)| *at == pool).map(|(_, rule)| *rule).collect(),
            stops: notes.stops.iter().filter(|(_, at)| *at == pool).map(|(rule, _)| *rule).collect(),
            faults: notes.faults.iter().filter(|(_, at)| *at == pool).map(|(fault, _)| *fault).collect(),
            values: values.map(|(subject, sieve)| (*subject, sieve.clone())).collect(),
        }
    }

    fn give(
        &self,
        to @ (at, blamed): Place,
        notes: &mut Notes,
        sieves: &mut Sieves,
        unions: &mut Unions,
        table: &Table,
    ) {
        notes.fired.extend(self.rules.iter().map(|rule| ((at, *rule), true)));
        notes.stops.extend(self.stops.iter().map(|rule| (*rule, blamed)));
        notes.faults.extend(self.faults.iter().map(|fault| (*fault, blamed)));
        for (subject, sieve) in &self.values {
            let Some(subject) = moved(*subject, self.pool, to, table) else { continue };
            sieves.entry(subject).and_modify(|own| *own = unions.of(own, sieve)).or_insert_with(|| sieve.clone());
        }
    }
}

pub fn share(notes: &mut Notes, sieves: &mut Sieves, table: &Table) {
    let mut served: BTreeMap<Label, Vec<Place>> = BTreeMap::new();
    notes.pooled.drain().for_each(|(pool, place)| served.entry(pool).or_default().push(place));
    let mut unions = Unions::default();
    // Pools work for each other, and what one finds may have to cross all the rest.
    let is_pool = |(_, blamed): &Place| served.contains_key(blamed);
    for round in (0..=served.len()).rev() {
        let found: Vec<Yield> = served.keys().map(|pool| Yield::of(*pool, notes, sieves, table)).collect();
        for (found, places) in found.iter().zip(served.values()) {
            let places = places.iter().filter(|place| round == 0 || is_pool(place));
            places.for_each(|place| found.give(*place, notes, sieves, &mut unions, table));
        }
    }
}
