//! Results as JSON, or in any other format that serde has. Large lists are written as they are made.

use super::{AnalysisReport, buffered};
use crate::query::{AbstractValue, Field, Signature, Topic, Vertex};
use crate::query::{
    Edge, Explanation, Fate, FindingKind, Graph, Ingredient, NearestRule, Note, Reason, Step, StepKind, Stuck,
};
use crate::table::CALLS;
use crate::{Analysis, Binding, Certainty, Context, Finding, Finished, Limit, Outcome, Position, RunError};
use crate::{Site, Span, Value, Warning};
use serde::ser::{Serialize, SerializeMap, Serializer};
use std::cell::Cell;
use std::io::{self, Write};

/// Writes one value, on a line of its own.
pub fn line(value: &impl Serialize, out: impl Write) -> io::Result<()> {
    buffered(out, |out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

/// The items of an iterator as a list, once.
pub struct List<I>(Cell<Option<I>>);

pub fn list<I: IntoIterator<Item: Serialize>>(items: I) -> List<I> {
    List(Cell::new(Some(items)))
}

impl<I: IntoIterator<Item: Serialize>> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.take().into_iter().flatten())
    }
}

/// The pairs of an iterator as an object, once. No two may have the same key.
struct Object<I>(Cell<Option<I>>);

fn object<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(entries: I) -> Object<I> {
    Object(Cell::new(Some(entries)))
}

impl<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>> Serialize for Object<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.take().into_iter().flatten())
    }
}

/// The types are declared in layers that know nothing of serde, so they cannot derive it. Each is given
/// here as an object's fields. One that is marked `?` is left out when it is `None`.
macro_rules! objects {
    ($($(#[$doc:meta])* [$($generics:tt)*] $own:ident: $type:ty { $($fields:tt)* })*) => {$(
        $(#[$doc])*
        impl<$($generics)*> ::serde::Serialize for $type {
            fn serialize<S: ::serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let ($own, mut object) = (self, serializer.serialize_map(None)?);
                $crate::report::json::fields!(object, $($fields)*);
                ::serde::ser::SerializeMap::end(object)
            }
        }
    )*};
}

/// Adds fields to an object that is being written.
macro_rules! fields {
    ($object:ident, $($key:ident: $value:expr)?) => {
        $(::serde::ser::SerializeMap::serialize_entry(&mut $object, stringify!($key), &$value)?;)?
    };
    ($object:ident, $key:ident?: $value:expr $(, $($rest:tt)*)?) => {
        if let Some(value) = &$value {
            $crate::report::json::fields!($object, $key: value);
        }
        $crate::report::json::fields!($object, $($($rest)*)?);
    };
    ($object:ident, $key:ident: $value:expr, $($rest:tt)*) => {
        $crate::report::json::fields!($object, $key: $value);
        $crate::report::json::fields!($object, $($rest)*);
    };
}
pub(super) use {fields, objects};

macro_rules! as_text {
    ($($type:ty),*) => {$(
        /// As it displays.
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }
    )*};
}

as_text!(Position, Limit, Context, Certainty, FindingKind, StepKind, Note);

objects! {
    [] own: Span { start: own.start, end: own.end }
    [] own: Value { kind: own.kind, at?: own.at, within?: own.within.as_deref(), text?: own.text.as_deref() }
    [T: Serialize] own: Site<T> { at: own.at, found: own.found }
    [] own: Binding { name: &*own.name, at: own.at, values: own.values }
    [] own: Finding {
        at: own.at,
        rule: own.rule,
        message: own.message,
        kind: own.kind(),
        certainty: own.certainty,
        likely: own.is_likely,
        call?: own.call_at,
        warning?: own.is_warning.then_some(true),
        values: own.values,
    }
    [] own: Signature { name: own.name, at: own.at, parameters: own.parameters, result: own.result }
    [] own: Warning { at: own.at, rule: own.rule, message: own.message, count: own.count }
    [] own: RunError { at: own.at, rule: own.rule, callers: own.caller_positions, message: own.message }
    [] own: Stuck { state: own.state, nearest: own.nearest }
    [] own: NearestRule { name: own.name, pattern: own.pattern, needs: own.needs, found: own.found }
    [] own: Step { at: own.at, kind: own.kind, merges: own.merges }
    [] own: Field<'_> { name: own.name, values: own.values }
    [] own: Vertex<'_> { state?: own.state, text: own.text, span?: own.span }
    [] own: Edge<'_> { from: own.from, to: own.to, name: own.name }
    [] own: Graph<'_> {
        complete: own.limit().is_none(),
        limit?: own.limit(),
        vertices: list(own.vertices()),
        edges: list(own.edges()),
    }
    [] own: Reason {
        rule?: if let Topic::Offending(rule) = own.topic { Some(rule) } else { None },
        fact?: if let Topic::Fact(name) = own.topic { Some(name) } else { None },
        value: own.value,
        path: list(own.path.iter().map(|step| &step.at)),
        merges: list(own.path.iter().filter(|step| step.merges > 0).map(|step| &step.at)),
        kept_by: list(own.finer.iter().filter(|(_, fate)| *fate == Fate::Kept).map(|(context, _)| context)),
        removed_by: own.removed_by(),
        operands?: (!own.operands.is_empty()).then_some(&own.operands),
    }
    [] own: Ingredient { at: own.at, value: own.value, path: list(own.path.iter().map(|step| &step.at)) }
    /// As `aam why --format json` has it.
    [] own: Explanation<'_> {
        complete: own.limit.is_none(),
        limit?: own.limit,
        values: list(own.reasons.iter().filter(|reason| !is_other(reason))),
        others: list(own.reasons.iter().filter(|reason| is_other(reason))),
    }
}

/// As it is [described](AbstractValue::describe).
impl Serialize for AbstractValue<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.describe().serialize(serializer)
    }
}

fn is_other(reason: &Reason) -> bool {
    matches!(reason.topic, Topic::Offending(_) | Topic::Fact(_))
}

/// As `aam run --format json` has it.
impl Serialize for Finished {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        add_ending(&mut object, self)?;
        object.end()
    }
}

pub(super) fn add_ending<M: SerializeMap>(object: &mut M, finished: &Finished) -> Result<(), M::Error> {
    object.serialize_entry("outcome", finished.outcome.name())?;
    match &finished.outcome {
        Outcome::Value(value) => object.serialize_entry("value", value)?,
        Outcome::Limit(limit) => object.serialize_entry("limit", limit)?,
        Outcome::Error(error) => object.serialize_entry("error", error)?,
        Outcome::Named(_) => {}
    }
    if !finished.warnings.is_empty() {
        object.serialize_entry("warnings", &finished.warnings)?;
    }
    object.serialize_entry("steps", &finished.steps)?;
    object.serialize_entry("output", &finished.output)
}

/// As `aam analyze --format json` has it, within the limits of an [`AnalysisReport`].
impl Serialize for Analysis {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        AnalysisReport::new(self).serialize(serializer)
    }
}

impl Serialize for AnalysisReport<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (analysis, mut whole) = (self.analysis, serializer.serialize_map(None)?);
        self.bounded(|| {
            let mut single = Vec::new();
            let calls = analysis.recorded(CALLS).inspect(|call| {
                single.extend(analysis.single_target(call).map(|_| call.at.clone()));
            });
            let bindings = analysis.each_binding().map(|own| (format!("{}@{}", own.name, own.at), own.values));
            let facts = (0..).zip(analysis.tree().table.facts).filter(|(fact, _)| *fact != CALLS);
            fields!(whole,
                file?: self.names_file.then(|| self.file()),
                complete: analysis.is_complete(),
                limit?: analysis.limit(),
                notes: analysis.notes(),
                refinement?: analysis.refinement().map(|refinement| refinement.extent()),
                states: analysis.states(),
                outcomes: analysis.outcomes(),
                results: analysis.results(),
                calls: by_position(calls),
                single_target: single,
                bindings: object(bindings),
                findings: list(self.findings.iter().filter(|finding| finding.apart.is_none())),
                dormant: list(self.findings.iter().filter(|finding| finding.apart == Some(FindingKind::Dormant))),
                needless: list(self.findings.iter().filter(|finding| finding.apart == Some(FindingKind::Needless))),
                allowed: self.allowed,
                in_baseline: self.known,
                signatures?: self.sections.contains(&super::Section::Signatures).then(|| analysis.signatures()),
                unreached: list(analysis.unreached_spans().iter().map(|span| analysis.source().position(*span))),
                rules: by_position(analysis.each_rule_site()),
                facts: object(facts.map(|(fact, name)| (name, by_position(analysis.recorded(fact))))),
                seconds: analysis.duration().as_secs_f64(),
            );
            Ok(())
        })?;
        fields!(whole, truncated?: self.limit());
        whole.end()
    }
}

fn by_position<T: Serialize>(sites: impl IntoIterator<Item = Site<T>>) -> impl Serialize {
    object(sites.into_iter().map(|site| (site.at, site.found)))
}
