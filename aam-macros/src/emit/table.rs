//! The table as data: sorts, grammar, rules and code.

use super::Emitter;
use crate::check::scope;
use crate::model::*;
use crate::names::lowercase;
use crate::shared::{Data, Holds};
use crate::show::declarations::declarations;
use crate::show::rule::{Rules, STAGES, Shown};
use crate::show::text::Text;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

fn summary(docs: &[String]) -> String {
    docs.iter().map(|line| line.trim()).take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}

/// One literal, since the compiler would take long over an expression for each piece.
fn pieces<'t>(texts: impl IntoIterator<Item = &'t Text>) -> TokenStream {
    let mut bytes = Vec::new();
    texts.into_iter().for_each(|text| text.encode(&mut bytes));
    let bytes = Literal::byte_string(&bytes);
    quote!(__aam::Pieces(#bytes))
}

fn shape(of: &Shape) -> TokenStream {
    match of {
        Shape::Keyword(keyword) => quote!(__aam::Shape::Keyword(#keyword)),
        Shape::Hole(index) => quote!(__aam::Shape::Hole(#index)),
        Shape::List(items) => {
            let items = items.iter().map(shape);
            quote!(__aam::Shape::List(&[#(#items),*]))
        }
        Shape::Repeat(item) => {
            let item = shape(item);
            quote!(__aam::Shape::Repeat(&#item))
        }
    }
}

impl Emitter<'_> {
    pub(super) fn table(&self) -> TokenStream {
        let native = self.entries();
        let machine = &self.derived.machine;
        let code = self.code_data();
        let constructors = machine.tags().map(|tag| self.constructor_data(tag));
        let sorts = machine.sorts.iter().map(|Sort { name, ty, .. }| {
            let tags = Vec::from_iter(ty.tags()).data();
            quote!(__aam::Sort { name: #name, tags: #tags })
        });
        let shown = Rules::new(self.written);
        let rules = self.written.rules.iter().enumerate().map(|(index, rule)| self.rule_data(index, rule, &shown));
        let constants = self.derived.constants.iter().map(|constant| match constant {
            Constant::Integer(tag, value) => {
                let text = value.to_string();
                quote!(__aam::Constant::Token(#tag, #text))
            }
            Constant::Text(tag, text) => quote!(__aam::Constant::Text(#tag, #text)),
            Constant::Atom(tag) => quote!(__aam::Constant::Atom(#tag)),
            Constant::EmptySet => quote!(__aam::Constant::EmptySet),
        });
        let assigned = crate::check::assigned::assigned_fields(self.written).map_or(quote!(__aam::None), |fields| {
            let (tags, indices): (Vec<Tag>, Vec<usize>) = fields.into_iter().unzip();
            quote!(__aam::Some(&[#((#tags, #indices)),*]))
        });
        let Machine { name, docs, nondeterministic, dynamic_scope, facts, .. } = machine;
        let (name, summary, lifted) = (lowercase(&name.to_string(), '-'), summary(docs), self.lifted_data());
        let declarations = declarations(self.written).into_iter().map(|(section, text)| {
            let (section, plain, pieces) = (section.data(), text.as_str(), pieces([&text]));
            quote!(__aam::Declaration { section: #section, text: #plain, pieces: #pieces })
        });
        let (lexical, start) = (scope::is_lexical(self.written), machine.rules[0].form);
        let (ident, may_have_library) = (&machine.name, self.may_have_library());
        let sugar_data = |Sugar { pattern, template, fresh, names, sorts, text: [text, _] }: &Sugar| {
            let (pattern, template, text) = (shape(pattern), shape(template), text.as_str());
            quote!(__aam::Sugar { pattern: #pattern, template: #template, fresh: &[#(#fresh),*], names: &[#(#names),*], sorts: &[#(#sorts),*], text: #text })
        };
        let sugar = machine.sugar.iter().map(sugar_data);
        let unbound =
            machine.unbound.as_ref().map(sugar_data).map_or(quote!(__aam::None), |own| quote!(__aam::Some(&#own)));
        let text = self.text_data();
        let lists_callbacks = machine.lists_callbacks;
        let (imports, repeats_binders) = (machine.imports.iter().map(sugar_data), machine.repeats_binders);
        let lattices = self.lattice_data();
        let assumptions = machine.assumptions.data();
        let (hazards, trusts_indices) = (self.derived.hazards().data(), self.derived.trusts_indices());
        quote!(__aam::Table {
            name: #name,
            summary: #summary,
            nondeterministic: #nondeterministic,
            dynamic_scope: #dynamic_scope,
            lexical: #lexical,
            hazards: #hazards,
            trusts_indices: #trusts_indices,
            assigned_fields: #assigned,
            declarations: &[#(#declarations),*],
            sorts: &[#(#sorts),*],
            constructors: &[#(#constructors),*],
            rules: &[#(#rules),*],
            constants: &[#(#constants),*],
            lifted: &[#(#lifted),*],
            facts: &[#(#facts),*],
            assumptions: #assumptions,
            sugar: &[#(#sugar),*],
            unbound: #unbound,
            imports: &[#(#imports),*],
            repeats_binders: #repeats_binders,
            lists_callbacks: #lists_callbacks,
            validate: __aam::Compiled(&#ident::__AAM_VALIDATE),
            text: #text,
            modules: #ident::__AAM_MODULES,
            unknown: __aam::Unknown {
                model: #ident::__AAM_UNKNOWN,
                each_extern: #ident::__AAM_EACH_EXTERN,
                each_entry: #ident::__AAM_EACH_ENTRY,
                returned: #ident::__AAM_RETURNED,
            },
            lattices: __aam::Compiled(&(&[#(#lattices),*] as __aam::Lattices)),
            start: #start,
            code: #code,
            run: __aam::Compiled(&(__run as __aam::Interpreter)),
            native: __aam::Compiled(&__aam::if_native!(#native)),
            analyze: __aam::Compiled(&(__analyze as __aam::FastCode)),
            read: __aam::Compiled(&#ident::__AAM_READ),
            describe: __aam::Compiled(&#ident::__AAM_DESCRIBE),
            wording: __aam::Compiled(&#ident::__AAM_WORDING),
            extensions: #ident::__AAM_EXTENSIONS,
            library: #ident::__AAM_LIBRARY,
            may_have_library: #may_have_library,
            programs: #ident::__AAM_PROGRAMS,
        })
    }

    fn constructor_data(&self, tag: Tag) -> TokenStream {
        let (machine, layout) = (&self.derived.machine, &self.derived.layout);
        let Constructor { name, report_kind, value_role, role, fields, .. } = machine.constructor(tag);

        let scopes = if let Role::Syntax { scopes, .. } = role { &scopes[..] } else { &[] };
        let per_round =
            scopes.iter().filter(|scope| scope.per_round).map(|Scope { binder, body, .. }| quote!((#binder, #body)));
        let role = match role {
            Role::Builtin => quote!(Builtin),
            Role::Data if layout.is_frame(tag) => quote!(Frame),
            Role::Data => quote!(Data),
            Role::Tuple => quote!(Tuple),
            Role::Base(sort) => {
                let rust = self.base_type(*sort, &quote!());
                quote!(Base(__aam::BaseSort::of::<#rust>()))
            }
            Role::Literal(sort) => {
                let base = machine.base(*sort).map_or(tag::TRUE, |base| base.tag);
                quote!(Literal(#base))
            }
            Role::Syntax { shape: written, scopes } => {
                let (written, binders, bodies) =
                    (shape(written), scopes.iter().map(|scope| scope.binder), scopes.iter().map(|scope| scope.body));
                quote!(Syntax { shape: #written, scopes: &[#((#binders, #bodies)),*] })
            }
            Role::Function { .. } => {
                let entry = self.derived.entry(tag).data();
                quote!(Function { entry: #entry })
            }
            Role::State => {
                let (entry, control) = (self.derived.entry(tag).data(), self.derived.control(tag).data());
                let written = self
                    .derived
                    .splits
                    .iter()
                    .find(|split| split.returning == tag)
                    .map_or(tag, |split| split.evaluating);
                quote!(State { entry: #entry, control: #control, written: #written })
            }
        };
        let fields = fields.iter().enumerate().map(|(index, field)| {
            let Field { name, sort, many, added, fused } = field;
            let class = layout.class(machine, tag, index).data();
            let holds = match &machine.sorts[*sort] {
                _ if machine.is_syntax(*sort) => Holds::Syntax,
                Sort { ty: Ty::Env(_), .. } => Holds::Env,
                Sort { ty, .. } if layout.holds_frames(ty) => Holds::Frames,
                _ => Holds::Other, }.data();
            quote!(__aam::Field { name: #name, sort: #sort, many: #many, added: #added, fused: #fused, class: #class, holds: #holds })
        });
        let (stamped, kind) = (layout.is_stamped(machine, tag), report_kind.as_deref().unwrap_or_default());
        let (value_role, imports) = (value_role.data(), machine.constructor(tag).imports.data());
        quote!(__aam::Constructor { name: #name, kind: #kind, value_role: #value_role, role: __aam::Role::#role, stamped: #stamped, imports: #imports, per_round: &[#(#per_round),*], fields: &[#(#fields),*] })
    }

    fn rule_data(&self, index: usize, rule: &Rule, shown: &Rules) -> TokenStream {
        let is_case = self.written.is_case(rule);
        let kind = match &rule.conclusion {
            _ if index == 0 => quote!(Start),
            Conclusion::Step(..) => quote!(Step),
            Conclusion::Return(_) | Conclusion::Impossible => quote!(Case),
            Conclusion::Value(_) | Conclusion::Outcome => quote!(Final),
            Conclusion::Error(pieces, _) => quote!(Error(&[#(#pieces),*])),
        };
        let (attributes, is_fallback, is_first) = (shown.attributes(rule), rule.is_fallback, !rule.before.is_empty());
        let answer = shown.answer(rule).map_or(quote!(__aam::None), |answer| quote!(__aam::Some(#answer)));
        let shown = STAGES.map(|stage| {
            let Shown { left, right, clauses } = shown.show(rule, stage);
            let pieces = pieces([&left, &right].into_iter().chain(&clauses));
            let (left, right, clauses) = (left.as_str(), right.as_str(), clauses.iter().map(Text::as_str));
            quote!(__aam::Shown { left: #left, right: #right, clauses: &[#(#clauses),*], pieces: #pieces })
        });
        let (name, summary, rank) = (&rule.name, summary(&rule.docs), rule.rank);
        let error_role = rule.error_role.data();
        let warning = rule.warning().map_or(quote!(__aam::None), |pieces| quote!(__aam::Some(&[#(#pieces),*])));
        quote!(__aam::Rule { name: #name, summary: #summary, error_role: #error_role, kind: __aam::RuleKind::#kind, warning: #warning, is_case: #is_case, rank: #rank, is_fallback: #is_fallback, is_first: #is_first, attributes: #attributes, answer: #answer, shown: [#(#shown),*] })
    }
}
