//! All of a table but its rules, with what it inherits, as it could be written again.

use super::text::{Text, text};
use super::{Part, applied, call, notation, production, quoted, rule};
use crate::model::*;
use crate::names::camel;
use crate::notation::{Item, is_word};
use crate::shared::Piece::{self, *};
use crate::shared::Section;

pub fn declarations(machine: &Machine) -> Vec<(Section, Text)> {
    let allowance = machine.allows_no_calls.then(|| Detail.of("#[allow(no_calls)] "));
    let mut all = vec![(Section::Header, text![allowance, Word.of("machine"), Gap, Name.of(machine.name.to_string())])];
    all.extend(
        machine.text.iter().flat_map(|syntax| notation::lexical(machine, syntax)).map(|text| (Section::Syntax, text)),
    );
    all.extend(
        (0..machine.sorts.len()).filter(|id| machine.sorts[*id].has_metavariable()).flat_map(|id| sort(machine, id)),
    );
    all.extend(added_fields(machine).map(|text| (Section::Domains, text)));
    let sugar =
        machine.sugar.iter().map(|Sugar { text: [from, to], .. }| text![Word.of("sugar"), Gap, from, Rewrites, to]);
    let lattices = machine.lattices.iter().map(|own| lattice(machine, own));
    let unbound =
        machine.unbound.iter().map(|Sugar { text: [name, to], .. }| text![Word.of("unbound"), Gap, name, Rewrites, to]);
    let imports = machine.imports.iter().map(|Sugar { text: [form, _], .. }| text![Word.of("imports"), Gap, form]);
    all.extend(sugar.chain(unbound).chain(imports).chain(lattices).map(|text| (Section::Sugar, text)));
    all.extend(settings(machine).into_iter().map(|text| (Section::Settings, text)));
    all.extend(functions(machine).map(|text| (Section::Functions, text)));
    all
}

fn metavariable(machine: &Machine, sort: SortId) -> Text {
    Metavariable.of(&machine.sorts[sort].metavariable)
}

fn words(phrase: &str) -> Text {
    Text::join(phrase.split(' ').map(|word| Word.of(word)), Gap)
}

fn sort(machine: &Machine, id: SortId) -> Vec<(Section, Text)> {
    let sort = &machine.sorts[id];
    let declared = |name: &str| text![Metavariable.of(name), HasSort, Name.of(&sort.name)];
    let (head, of) = (declared(&sort.metavariable), |sort: &SortId| metavariable(machine, *sort));
    let named = |wanted: &dyn Fn(&Sort) -> bool| machine.sorts.iter().position(wanted).as_ref().map(of);
    let mut lines = match (&sort.kind, &sort.ty) {
        (SortKind::Syntax | SortKind::Data, _) => alternatives(machine, id, head),
        (SortKind::Base(base), _) => {
            let rust = (!base.is_built_in).then(|| text![Is, Word.of("base"), Gap, Verbatim.of(base.rust.text())]);
            vec![(Section::Syntax, text![attributes(machine.constructor(base.tag)), head, rust])]
        }
        (SortKind::Var, _) => vec![(Section::Syntax, head)],
        (SortKind::Builtin, ty) => {
            let definition = match ty {
                Ty::Env(range) => text![named(&|key| matches!(key.kind, SortKind::Var)), To, of(range)],
                Ty::Store(range) => text![named(&|key| key.ty == Ty::Address(*range)), To, of(range)],
                Ty::Address(range) => text![AddressOf, of(range)],
                Ty::Map(map) => {
                    let MapSort { key, by, value } = &machine.maps[map];
                    let key = by.as_ref().map_or(of(key), |by| call(by, &[Part::One(of(key))]));
                    let word = Word.of(if value.is_some() { "map" } else { "set" });
                    text![word, Gap, key, value.as_ref().map(|value| text![To, of(value)])]
                }
                _ => text![OpenSet, named(&|member| member.name == "Name"), Gap, Dots, CloseSet],
            };
            vec![(Section::Domains, text![head, Is, definition])]
        }
    };
    let others = machine.metavariables.iter().filter(|(name, own)| **own == id && **name != sort.metavariable);
    let section = lines[0].0;
    lines.extend(others.map(|(name, _)| (section, declared(name))));
    lines
}

fn attributes(constructor: &crate::model::Constructor) -> Text {
    let kind = constructor.report_kind.as_ref().map(|kind| format!("#[kind = {kind:?}] "));
    let role = match constructor.value_role {
        ValueRole::Ordinary => "",
        ValueRole::Message => "#[message] ",
        ValueRole::Unspecified => "#[unspecified] ",
    };
    Detail.of(kind.unwrap_or_default() + role)
}

/// The declaration of a sort of forms or constructors. What no program can write is added under `domains`.
fn alternatives(machine: &Machine, id: SortId, head: Text) -> Vec<(Section, Text)> {
    let sort = &machine.sorts[id];
    let inherited: Tags = sort.subsorts.iter().flat_map(|subsort| machine.written_forms(*subsort)).collect();
    let is_written =
        |tag: &Tag| !matches!(machine.constructor(*tag).role, Role::Literal(_)) && !machine.is_primitive(*tag);
    let own: Vec<Tag> = (&machine.written_forms(id) - &inherited).into_iter().filter(is_written).collect();
    if let [tuple] = own[..]
        && matches!(machine.constructor(tuple).role, Role::Tuple)
    {
        return vec![(
            Section::Domains,
            text![attributes(machine.constructor(tuple)), head, Is, production(machine, tuple)],
        )];
    }
    let is_syntax = matches!(sort.kind, SortKind::Syntax);
    let mut lines = Vec::from_iter(
        sort.cases_of
            .as_ref()
            .map(|function| (Section::Syntax, text![&head, Produces, words("cases of"), Gap, Name.of(function)])),
    );
    for (section, in_syntax) in [(Section::Syntax, true), (Section::Domains, false)] {
        let subsorts = sort.subsorts.iter().copied();
        let subsorts: Vec<SortId> = subsorts
            .filter(|own| in_syntax == (is_syntax && !matches!(machine.sorts[*own].kind, SortKind::Data)))
            .collect();
        let own = own.iter().copied();
        let own: Vec<Tag> =
            own.filter(|tag| in_syntax == matches!(machine.constructor(*tag).role, Role::Syntax { .. })).collect();
        if subsorts.is_empty() && own.is_empty() {
            continue;
        }
        let only_form = (lines.is_empty() && subsorts.len() + own.len() == 1).then_some(sort.name.as_str());
        let marks: Vec<Text> = own.iter().map(|tag| attributes(machine.constructor(*tag))).collect();
        let shared = marks.first().filter(|first| marks.len() > 1 && marks.iter().all(|mark| mark == *first));
        let own = own
            .iter()
            .zip(&marks)
            .map(|(tag, mark)| text![shared.is_none().then_some(mark), alternative(machine, *tag, only_form)]);
        let syntax = machine.text.iter().filter(|_| in_syntax);
        let precedence =
            |subsort: SortId| notation::precedence(syntax.clone().next()?.inclusions.get(&(id, subsort)).copied());
        let subsorts = subsorts.iter().map(|subsort| text![metavariable(machine, *subsort), precedence(*subsort)]);
        let brackets = syntax.clone().flat_map(|syntax| &syntax.brackets).filter(|(own, _)| *own == id);
        let brackets =
            brackets.map(|(_, [open, close])| text![quoted(open), Gap, metavariable(machine, id), Gap, quoted(close)]);
        let all = Text::join(subsorts.chain(brackets).chain(own), Or);
        let start = if lines.is_empty() { text![&head, Produces] } else { text![metavariable(machine, id), Adds] };
        lines.push((section, text![shared, start, all]));
    }
    if lines.is_empty() { vec![(Section::Domains, head)] } else { lines }
}

/// `only_form` is the name of the sort, if this is its one alternative.
fn alternative(machine: &Machine, tag: Tag, only_form: Option<&str>) -> Text {
    let form = machine.constructor(tag);
    let Role::Syntax { shape, scopes } = &form.role else { return production(machine, tag) };
    let first_token =
        form.notation.as_ref().map(|own| own.items.iter().flat_map(Item::tokens).next().filter(|own| is_word(own)));
    let usual_name = only_form.map(str::to_owned).or(first_token.unwrap_or(shape.keyword()).map(camel));
    let name = (usual_name.as_ref() != Some(&form.name)).then(|| Detail.of(format!(" as {}", form.name)));
    let part = |index: usize| Metavariable.of(&form.fields[index].name);
    let clauses = scopes.chunk_by(|left, right| (left.binder, left.per_round) == (right.binder, right.per_round));
    let written =
        form.notation.as_ref().map_or_else(|| production(machine, tag), |own| notation::declared(form, &own.items));
    let precedence = notation::precedence(form.notation.as_ref().and_then(|own| own.precedence));
    let imports = form.imports.map(|field| text![Gap, Word.of("imports"), Gap, part(field)]);
    clauses.fold(text![written, name, precedence, imports], |all, scopes| {
        let bodies = Text::join(scopes.iter().map(|scope| part(scope.body)), Comma);
        let binds = words(if scopes[0].per_round { "binds each" } else { "binds" });
        text![all, Gap, binds, Gap, part(scopes[0].binder), Gap, Word.of("in"), Gap, bodies]
    })
}

fn added_fields(machine: &Machine) -> impl Iterator<Item = Text> {
    machine.added_fields.iter().map(|(owner, name)| {
        let value = rule::first_value(machine, name).unwrap_or(text![Wildcard]);
        text![metavariable(machine, *owner), Gap, Word.of("with"), Gap, Metavariable.of(name), Is, value]
    })
}

fn lattice(machine: &Machine, lattice: &Lattice) -> Text {
    let methods = lattice.transfers.iter().map(|(function, method)| {
        format!("{}: {}", machine.lifted[*function].name, method.to_string().trim_start_matches("r#"))
    });
    let methods = methods.reduce(|all, next| format!("{all}, {next}")).map(|all| Detail.of(format!(" {{ {all} }}")));
    let (rust, sort) = (Verbatim.of(lattice.rust.text()), metavariable(machine, lattice.sort));
    let refined = lattice.is_refined.then(|| Detail.of("#[refined] "));
    text![refined, Word.of("lattice"), Gap, rust, Gap, Word.of("for"), Gap, sort, methods]
}

fn settings(machine: &Machine) -> Vec<Text> {
    let flags = [
        (machine.nondeterministic, "nondeterministic"),
        (machine.dynamic_scope, "dynamic scope"),
        (machine.repeats_binders, "repeated binders"),
        (machine.lists_callbacks, "listed callbacks"),
        (machine.assumes.initialized, "assume initialized"),
        (machine.assumes.in_range, "assume in range"),
    ];
    let mut all: Vec<Text> = flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, phrase)| words(phrase)).collect();
    for (index, (name, rust)) in machine.hooks.iter().enumerate() {
        if machine.hooks[index + 1..].iter().all(|(later, _)| later != name) {
            all.push(text![Word.of(name), Is, Verbatim.of(rust.text())]);
        }
    }
    let states = machine.written_registers.iter();
    let states =
        states.map(|(form, registers)| applied(machine, *form, registers.iter().map(Part::declaring).collect()).text());
    all.push(text![Word.of("state"), Gap, Text::join(states, Comma)]);
    let stacks = Text::join(machine.stacks.iter().map(|stack| metavariable(machine, *stack)), Comma);
    all.extend((!machine.stacks.is_empty()).then(|| text![Word.of("stack"), Gap, stacks]));
    all
}

fn functions(machine: &Machine) -> impl Iterator<Item = Text> {
    let signature = |name: &str, parameters: &[Field], result: Text| {
        text![Word.of("fn"), Gap, call(name, &Vec::from_iter(parameters.iter().map(Part::declaring))), To, result]
    };
    let lifted =
        machine.lifted.iter().filter(|lifted| lifted.answers.is_none() && !lifted.is_built_in()).map(move |lifted| {
            let result = text![metavariable(machine, lifted.result), lifted.fallible.then(|| Piece::Word.of("?"))];
            let effect = lifted.effect.then(|| Detail.of("#[effect] "));
            text![effect, signature(&lifted.name, &lifted.parameters, result), Is, Verbatim.of(lifted.rust.text())]
        });
    // The function that `start` is a case of has no name.
    let named = machine.constructors.iter().filter(|function| !function.name.is_empty());
    let metafunctions = named.filter_map(move |function| match &function.role {
        Role::Function { result } => Some(signature(&function.name, &function.fields, Part::declaring(result).text())),
        _ => None,
    });
    lifted.chain(metafunctions)
}
