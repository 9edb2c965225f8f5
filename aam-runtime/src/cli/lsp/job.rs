//! The work on one version of a document. It has a process of its own, which the server can end at any moment.
//!
//! It reads one object with the document's `uri` and `text`, and the `unsaved` text of others. It writes a line of JSON
//! for each [stage](super::answers::Stage), with all that the server needs to answer from then on.

use super::super::arguments::LspOptions;
use super::super::{Cli, Done, Status, hints};
use super::places::{Places, path_of};
use crate::query::FindingKind;
use crate::query::dormant::unbound_names;
use crate::query::procedures::Procedures;
use crate::query::wording::{harmless, position, quote, value};
use crate::report::{AnalysisReport, allowances};
use crate::solve::space::Subject;
use crate::syntax::{Interface, Source, Span, SyntaxError, Tree};
use crate::{Analysis, Analyzer, Context, Finding};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, Write};

/// The protocol's severities, and its tag for text that an editor dims.
const ERROR: u8 = 1;
pub const WARNING: u8 = 2;
const INFORMATION: u8 = 3;
const HINT: u8 = 4;
const UNNECESSARY: u8 = 1;
/// A hover lists so many values.
const VALUES_SHOWN: usize = 12;

pub fn perform(cli: &Cli, options: &LspOptions, out: &mut dyn Write) -> Done {
    let request: Value = serde_json::from_reader(io::stdin().lock()).map_err(io::Error::from)?;
    let [uri, text] = ["uri", "text"].map(|field| request[field].as_str().unwrap_or_default());
    let path = path_of(uri);
    let table = cli.table(options.machine.as_deref().or(cli.by_extension(&path).map(|table| table.name)))?;
    let mut source = Source::new(&path.to_string_lossy(), text);
    source.set_interface(Interface { takes_exports: true, ..Interface::default() });
    source.set_search_path(options.path.folders.clone());
    // A machine's own reader takes all of a source for the program.
    for (uri, text) in request["unsaved"].as_object().into_iter().flatten().filter(|_| table.reader().is_none()) {
        source.add_file(&path_of(uri).to_string_lossy(), text.as_str().unwrap_or_default());
    }
    let mut send = |stage: Value| writeln!(out, "{stage}").and_then(|()| out.flush());
    let limits = options.bounds.limits(None);
    let tree = match limits.within(|| Tree::read(table, &mut source)).map_err(super::super::Failure::Limit)? {
        Ok(tree) => tree,
        Err(error) => {
            send(json!({ "diagnostics": [unreadable(&Places::new(&source, uri, text), &error)] }))?;
            return Ok(Status::Done);
        }
    };
    let places = &Places::new(&tree.source, uri, text);
    let mut unbound = unbound_names(&tree);
    allowances::apply(&tree, &mut unbound);
    send(json!({ "diagnostics": diagnostics(places, &unbound), "variables": variables(places, &tree) }))?;

    let mut analyzer = Analyzer::new(Context::Auto).limits(limits);
    analyzer.keeps_reads = true;
    let analysis = analyzer.analyze_tree(&tree);
    let report = AnalysisReport::new(&analysis);
    let mut all = diagnostics(places, &report.findings);
    let start = places.range(Span::default());
    all.extend(analysis.limit().or(report.limit()).map(|limit| {
        diagnostic(
            &start,
            WARNING,
            "incomplete",
            &format!("the analysis is incomplete: {}", hints::limit_reached(limit)),
        )
    }));
    // An incomplete analysis may not have come to a name that is known to be unbound.
    unbound.retain(|name| !analysis.is_complete() && report.findings.iter().all(|finding| finding.span != name.span));
    all.extend(diagnostics(places, &unbound));
    for span in analysis.unreached().into_iter().filter(|span| places.is_own(*span)) {
        let mut dimmed = diagnostic(&places.range(span), HINT, "unreached", "never reached");
        dimmed["tags"] = json!([UNNECESSARY]);
        all.push(dimmed);
    }
    send(json!({ "diagnostics": all }))?;
    send(analysis.allowance().spend(|| knowledge(places, &analysis)).0)?;
    Ok(Status::Done)
}

pub fn diagnostic(range: &Value, severity: u8, code: &str, message: &str) -> Value {
    json!({ "range": range, "severity": severity, "code": code, "source": "aam", "message": message })
}

/// An error in a file that the document loads is shown at the document's start.
fn unreadable(places: &Places, error: &SyntaxError) -> Value {
    let help = error.help.iter().map(|help| format!("\nhelp: {help}"));
    let message = harmless(&[error.message.clone()].into_iter().chain(help).collect::<String>());
    match places.is_own(error.span) {
        true => diagnostic(&places.range(error.span), ERROR, "syntax", &message),
        false => diagnostic(&places.range(Span::default()), ERROR, "syntax", &format!("{}: {message}", error.at)),
    }
}

fn diagnostics(places: &Places, findings: &[Finding]) -> Vec<Value> {
    let of_finding = |finding: &Finding| {
        let severity = match finding.kind() {
            FindingKind::Raised => return None,
            FindingKind::Definite => ERROR,
            FindingKind::Possible => INFORMATION,
            _ => WARNING,
        };
        // A finding in another file belongs here if a call from here leads to it.
        let span = [finding.span].into_iter().chain(finding.call).find(|span| places.is_own(*span))?;
        let mut own = diagnostic(&places.range(places.source.head(span)), severity, finding.rule, &finding.sentence());
        let ends = [(Some(finding.span), "it fails here"), (finding.call, "this call leads to it")];
        let related = ends.into_iter().filter_map(|(other, text)| {
            Some(json!({ "location": places.location(other.filter(|other| *other != span)?), "message": text }))
        });
        own["relatedInformation"] = related.collect();
        Some(own)
    };
    findings.iter().filter_map(of_finding).collect()
}

/// Each variable that the document mentions: where it is bound, and its uses. A macro may copy one binder.
fn variables(places: &Places, tree: &Tree) -> Vec<Value> {
    let mut uses: BTreeMap<Span, Vec<Span>> = BTreeMap::new();
    for binder in tree.binders.iter().filter(|binder| !binder.is_free) {
        let bound = tree.node(binder.label);
        if bound.implied || bound.span.is_empty() {
            continue;
        }
        uses.entry(bound.span).or_default().extend(tree.written_mentions(binder).filter(|span| *span != bound.span));
    }
    let variable = |(bound, mut uses): (Span, Vec<Span>)| {
        uses.sort_unstable();
        uses.dedup();
        let is_here = places.is_own(bound) || uses.iter().any(|span| places.is_own(*span));
        is_here.then(|| json!({ "bound": places.location(bound), "uses": uses.iter().map(|span| places.location(*span)).collect::<Value>() }))
    };
    uses.into_iter().filter_map(variable).collect()
}

/// The hovers, the procedures, and each call with the numbers of its caller and its callees. Number 0 is the program.
fn knowledge(places: &Places, analysis: &Analysis) -> Value {
    let (tree, source, procedures) = (analysis.tree(), places.source, Procedures::of(analysis.tree()));
    let signatures: BTreeMap<Span, String> =
        analysis.signatures().iter().map(|own| (own.span, harmless(&own.to_string()))).collect();
    let number_of =
        |code: Span| procedures.around(code).filter(|own| procedures.0[*own].span == code).map(|own| own + 1);
    let hover = |span: Span, title: &str, values: &[crate::Value]| {
        let line = |own: &crate::Value| match own.span.and_then(|code| signatures.get(&code)) {
            Some(signature) => format!("{signature}  at {}", position(source, own.span.unwrap_or_default())),
            None => value(source, own),
        };
        let more = (values.len() > VALUES_SHOWN).then(|| format!("and {} more", values.len() - VALUES_SHOWN));
        let lines: Vec<String> = values.iter().take(VALUES_SHOWN).map(line).chain(more).collect();
        let called: Vec<usize> = values.iter().filter_map(|own| number_of(own.span?)).collect();
        json!({ "range": places.range(span), "text": format!("{} {title}\n{}", quote(source, span), lines.join("\n")), "procedures": called })
    };
    let overlay = crate::query::shown::Overlay::new(analysis);
    let mut held: BTreeMap<Span, Vec<Subject>> = BTreeMap::new();
    for (binder, number) in tree.binders.iter().zip(0..).filter(|(binder, _)| !tree.node(binder.label).implied) {
        for span in tree.written_mentions(binder).filter(|span| places.is_own(*span)) {
            let uses = overlay.uses_at(span).filter(|_| span != tree.node(binder.label).span);
            held.entry(span).or_default().extend(uses.unwrap_or_else(|| vec![Subject::Binding(number)]));
        }
    }
    let held = held
        .into_iter()
        .take_while(|_| crate::Limits::poll().is_ok())
        .map(|(span, subjects)| (span, analysis.values_of(subjects)));
    let mut hovers: Vec<Value> =
        held.filter(|(_, values)| !values.is_empty()).map(|(span, values)| hover(span, "may hold", &values)).collect();
    let sites = analysis.calls();
    hovers.extend(
        sites
            .iter()
            .filter(|site| places.is_own(site.span) && !site.found.is_empty())
            .map(|site| hover(site.span, "may call", &site.found)),
    );
    let item = |span: Span, name: String| {
        let head = places.range(Span { end: span.end.min(source.line(span).end).max(span.start), ..span });
        json!({ "name": name, "kind": 12, "uri": places.uri(span), "range": places.range(span), "selectionRange": head, "detail": signatures.get(&span) })
    };
    let own = procedures.0.iter().map(|own| item(own.span, procedures.title(source, own.span)));
    let items: Vec<Value> = [item(Span::default(), "the program".to_owned())].into_iter().chain(own).collect();
    let index = crate::query::calls::Calls::of(analysis);
    let calls = index.procedures.iter().filter(|(site, _)| !site.is_empty()).map(|(site, callees)| {
        let callees: Vec<usize> = callees.iter().filter(|code| *code != site).filter_map(|code| number_of(*code)).collect();
        json!({ "range": places.range(*site), "uri": places.uri(*site), "caller": procedures.around(*site).map_or(0, |own| own + 1), "callees": callees })
    });
    json!({ "hovers": hovers, "procedures": items, "calls": calls.collect::<Value>() })
}
