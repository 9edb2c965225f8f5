//! What a reader must know to trust the rest of a result.

use super::Analysis;
use super::findings::MOST_TOLD;
use super::wording::{count, quote};
use crate::solve::refined::Shortfall;
use crate::store::heap::Fault;
use crate::syntax::{Position, Span};
use crate::table::{ErrorRole, RuleKind};
use rustc_hash::FxHashSet;
use std::fmt;

const NAMES_SHOWN: usize = 5;

/// Something that a result assumes or leaves out. It displays as a sentence.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Note {
    /// A run stops at a name that is defined nowhere, so what follows it is not analyzed.
    #[non_exhaustive]
    Unbound {
        /// Those names.
        names: Vec<String>,
        /// Whether the machine can take them for [unknown procedures](crate::syntax::Interface).
        may_be_extern: bool,
    },
    /// The context changes nothing, since no rule is marked `#[call]`.
    IdleContext,
    /// The program has entries or externs, so unknown code may do anything with what it is given.
    Open,
    /// The program always ends before unknown code can call this entry.
    #[non_exhaustive]
    IdleEntry {
        /// Its name.
        name: String,
    },
    /// One of the [assumptions](Analysis::assumptions).
    #[non_exhaustive]
    Assumed {
        /// The expression that makes it.
        at: Position,
        /// What is taken on trust.
        what: String,
    },
    /// The refined engine's budget of work did not allow all the contexts that it would choose.
    FewerContexts,
    /// Keeping all calls of the machine's library apart took too many states, so some of its variables are shared.
    SharedLibrary,
    /// The program is so tangled that most of its findings have only their rule for a message, and no values.
    BriefFindings,
    /// The refined engine could not narrow the result, which is the fast engine's.
    #[non_exhaustive]
    Unrefined {
        /// Whether that is for its budget of work. If not, it cannot follow how the table makes variables.
        is_for_budget: bool,
    },
}

impl fmt::Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Note::Unbound { names, may_be_extern } => {
                let shown = names[..names.len().min(NAMES_SHOWN)].join(", ");
                write!(out, "an unbound name cuts the flow short, and what follows it is not analyzed: {shown}")?;
                if names.len() > NAMES_SHOWN {
                    write!(out, ", and {}", count(names.len() - NAMES_SHOWN, "other"))?;
                }
                out.write_str(if *may_be_extern { "; `--extern NAME` assumes a procedure for it" } else { "" })
            }
            Note::IdleContext => out.write_str("the context changes nothing, since no rule is marked `#[call]`"),
            Note::Open => {
                out.write_str("the program is open: unknown code may call, change or return anything that it is given")
            }
            Note::IdleEntry { name } => write!(
                out,
                "the entry `{name}` is not analyzed, since the program always ends before unknown code can call it"
            ),
            Note::Assumed { at, what } => write!(out, "assumed at {at}: {what}"),
            Note::FewerContexts => {
                out.write_str("the budget of work cut refinement short, so fewer calls are told apart than usual")
            }
            Note::SharedLibrary => out.write_str(
                "the closures that built-in procedures make, such as handlers, were too many to be told apart by their calls",
            ),
            Note::BriefFindings => write!(
                out,
                "after the first {MOST_TOLD} findings, those that are not likely have only their rule for a message, and no values"
            ),
            Note::Unrefined { is_for_budget: true } => {
                out.write_str("the budget of work cut refinement short, so this is the plain engine's result")
            }
            Note::Unrefined { is_for_budget: false } => {
                out.write_str("this is the plain engine's result, since the table computes which variables it binds")
            }
        }
    }
}

impl Analysis {
    /// What the result assumes or leaves out, apart from [a limit](Self::limit).
    pub fn notes(&self) -> Vec<Note> {
        let (source, names) = (self.source(), self.unbound_names());
        let unbound = (!names.is_empty()).then_some(Note::Unbound { names, may_be_extern: source.may_be_open });
        let has_contexts = self.analyzer.context.is_some_and(|context| !context.is_constant());
        let idle = (has_contexts && !self.tree().table.has_calls()).then_some(Note::IdleContext);
        let assumed = self.assumptions().into_iter().flat_map(|site| {
            let texts = site.found.into_iter().map(|what| what.to_string().trim_matches('"').to_owned());
            texts.map(move |what| Note::Assumed { at: site.at.clone(), what })
        });
        let cut = self.refinement().and_then(|refinement| refinement.shortfall).map(|shortfall| match shortfall {
            Shortfall::FewerContexts => Note::FewerContexts,
            Shortfall::Plain | Shortfall::Unsupported => {
                Note::Unrefined { is_for_budget: shortfall == Shortfall::Plain }
            }
        });
        let shared = (!self.space().clock.shared.is_empty()).then_some(Note::SharedLibrary);
        let open = source.is_open().then_some(Note::Open);
        unbound
            .into_iter()
            .chain(idle)
            .chain(open)
            .chain(self.idle_entries())
            .chain(assumed)
            .chain(shared)
            .chain(cut)
            .chain(self.has_brief_findings().then_some(Note::BriefFindings))
            .collect()
    }

    fn idle_entries(&self) -> Vec<Note> {
        let tree = self.tree();
        if tree.source.entries().is_empty() || tree.table.unknown.each_entry.is_none() || !self.is_complete() {
            return Vec::new();
        }
        // Those forms of the model at which a rule fires, and which hold nothing of the program.
        let is_model = |label: u32| tree.nodes[label as usize].span.is_empty();
        let fired = self.noted().fired.iter().map(|(label, _)| tree.node(label).first_descendant..=label.0);
        let fired: Vec<_> = fired.filter(|labels| labels.clone().rev().all(is_model)).collect();
        let uses = |name: &str| {
            let binders = tree.binders.iter().filter(|binder| *binder.name == *name);
            binders
                .flat_map(|binder| binder.mentions.iter().copied())
                .filter(|label| is_model(*label))
                .collect::<Vec<u32>>()
        };
        let is_idle =
            |uses: Vec<u32>| !uses.is_empty() && !uses.iter().any(|label| fired.iter().any(|own| own.contains(label)));
        tree.source
            .entries()
            .iter()
            .filter(|name| is_idle(uses(name)))
            .map(|name| Note::IdleEntry { name: name.clone() })
            .collect()
    }

    fn unbound_names(&self) -> Vec<String> {
        let (tree, facts) = (self.tree(), self.noted());
        let named = facts.stops.iter().filter_map(|(rule, label)| {
            let rule = &tree.table.rules[usize::from(*rule)];
            (matches!(rule.kind, RuleKind::Error(_)) && rule.error_role == ErrorRole::Unbound).then_some(label)
        });
        let unnamed = facts.faults.iter().filter(|(fault, _)| matches!(fault, Fault::Unbound(_))).map(|(_, at)| at);
        let spans = named.chain(unnamed).map(|label| tree.node(*label).span);
        let is_reported = |span: &Span| !(tree.source.is_open() && span.is_empty());
        let mut names: Vec<String> = spans.filter(is_reported).map(|span| quote(&tree.source, span)).collect();
        names.sort_unstable();
        names.dedup();
        // A name that the program does bind is only used too early.
        let binders = tree.binders.iter().filter(|_| !tree.table.dynamic_scope && !names.is_empty());
        let bound: FxHashSet<&str> = binders.map(|binder| &*binder.name).collect();
        names.retain(|name| !bound.contains(name.as_str()));
        names
    }
}
