//! Answers an editor's questions from what a [job](super::job) has written.

use super::places::{point, touches};
use serde_json::{Value, json};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// How far a job has come.
#[derive(Clone, Copy, PartialEq, PartialOrd, Default)]
pub enum Stage {
    #[default]
    Started,
    /// It has the errors of syntax and scope, and the variables.
    Read,
    /// It has no more to say.
    Ended,
}

/// What is known of one version of a document.
#[derive(Default)]
pub struct Knowledge {
    pub stage: Stage,
    /// The fields of all the lines that its job has written.
    pub facts: serde_json::Map<String, Value>,
}

pub fn capabilities() -> Value {
    const WHOLE_TEXT: u8 = 1;
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": WHOLE_TEXT, "save": true },
        "hoverProvider": true, "definitionProvider": true, "referencesProvider": true, "callHierarchyProvider": true,
    })
}

/// The document that a request is about, if the server knows its method.
pub fn document_of<'a>(method: &str, parameters: &'a Value) -> Option<&'a str> {
    let uri = match method {
        "textDocument/hover"
        | "textDocument/definition"
        | "textDocument/references"
        | "textDocument/prepareCallHierarchy" => &parameters["textDocument"]["uri"],
        // A procedure may lie in another file than the program that calls it.
        "callHierarchy/incomingCalls" | "callHierarchy/outgoingCalls" => &parameters["item"]["data"],
        _ => return None,
    };
    Some(uri.as_str().unwrap_or_default())
}

fn numbers(list: &Value) -> impl Iterator<Item = usize> {
    list.as_array().into_iter().flatten().filter_map(|number| Some(number.as_u64()? as usize))
}

/// Of the things with a range at a position, the innermost.
fn innermost<'a>(all: impl Iterator<Item = &'a Value>, position: &Value) -> Option<&'a Value> {
    let order = |own: &&Value| {
        (
            point(&own["range"]["end"]) > point(position),
            point(&own["range"]["start"]),
            Reverse(point(&own["range"]["end"])),
        )
    };
    // A cursor just after a name means the name, unless another starts there.
    let here: Vec<&Value> = all.filter(|own| touches(&own["range"], position)).collect();
    here.into_iter().max_by_key(order)
}

impl Knowledge {
    fn list(&self, name: &str) -> &[Value] {
        self.facts.get(name).and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }

    fn variable(&self, uri: &str, position: &Value) -> Option<&Value> {
        let is_here = |location: &Value| location["uri"] == uri && touches(&location["range"], position);
        self.list("variables")
            .iter()
            .find(|own| is_here(&own["bound"]) || own["uses"].as_array().into_iter().flatten().any(is_here))
    }

    fn item(&self, number: usize, uri: &str) -> Option<Value> {
        let mut item = self.list("procedures").get(number)?.clone();
        item["data"] = uri.into();
        Some(item)
    }

    /// The procedures that the name or the call at a position may mean.
    fn meant(&self, uri: &str, position: &Value) -> Vec<Value> {
        let hover = innermost(self.list("hovers").iter(), position);
        hover
            .into_iter()
            .flat_map(|hover| numbers(&hover["procedures"]))
            .filter_map(|number| self.item(number, uri))
            .collect()
    }

    /// The callers or the callees of a procedure, each with the calls.
    fn neighbours(&self, uri: &str, item: &Value, are_callers: bool) -> Value {
        let own =
            self.list("procedures").iter().position(|own| own["uri"] == item["uri"] && own["range"] == item["range"]);
        let mut found: BTreeMap<usize, Vec<&Value>> = BTreeMap::new();
        for call in self.list("calls") {
            let caller = call["caller"].as_u64().unwrap_or_default() as usize;
            // The calls are told as ranges of the caller's file.
            let is_in_caller = self.list("procedures").get(caller).is_some_and(|own| own["uri"] == call["uri"]);
            for callee in numbers(&call["callees"]) {
                let (this, other) = if are_callers { (callee, caller) } else { (caller, callee) };
                if own == Some(this) {
                    found.entry(other).or_default().extend(is_in_caller.then_some(&call["range"]));
                }
            }
        }
        let end = if are_callers { "from" } else { "to" };
        found.into_iter().map(|(other, ranges)| json!({ end: self.item(other, uri), "fromRanges": ranges })).collect()
    }

    /// The result of a request, unless that must wait for a later stage.
    pub fn answer(&self, uri: &str, method: &str, parameters: &Value) -> Option<Value> {
        let position = &parameters["position"];
        Some(match (method, self.variable(uri, position)) {
            _ if self.stage == Stage::Started => return None,
            ("textDocument/definition", Some(variable)) => json!([variable["bound"]]),
            ("textDocument/references", Some(variable)) => {
                let bound = (parameters["context"]["includeDeclaration"] == true).then_some(&variable["bound"]);
                bound.into_iter().chain(variable["uses"].as_array().into_iter().flatten()).cloned().collect()
            }
            _ if self.stage < Stage::Ended => return None,
            ("textDocument/hover", _) => innermost(self.list("hovers").iter(), position).map_or(
                Value::Null,
                |hover| json!({ "contents": { "kind": "plaintext", "value": hover["text"] }, "range": hover["range"] }),
            ),
            // What is no variable, such as a method, is defined by what the call around it calls.
            ("textDocument/definition", _) => self
                .meant(uri, position)
                .iter()
                .map(|item| json!({ "uri": item["uri"], "range": item["selectionRange"] }))
                .collect(),
            ("textDocument/prepareCallHierarchy", _) => {
                let mut items = self.meant(uri, position);
                let around = innermost(self.list("procedures").iter().filter(|own| own["uri"] == uri), position);
                let around =
                    self.list("procedures").iter().position(|own| Some(own) == around).filter(|_| items.is_empty());
                items.extend(around.and_then(|number| self.item(number, uri)));
                items.into()
            }
            ("callHierarchy/incomingCalls", _) => self.neighbours(uri, &parameters["item"], true),
            ("callHierarchy/outgoingCalls", _) => self.neighbours(uri, &parameters["item"], false),
            _ => Value::Null,
        })
    }
}
