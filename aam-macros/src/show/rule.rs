//! A rule as it reads at each stage of the derivation.
//!
//! As written, it is the same rule again, and compiles. From the pointer stage on, a term of a stack's
//! sort is always the address of a frame: a rule reads the store to look at one, and allocates to push one.

use super::text::{Text, text};
use super::{Namer, Part, applied, call, constant, guard, membership, operation, place, quoted};
use crate::derive::layout::Layout;
use crate::model::*;
use crate::shared::Class;
use crate::shared::Piece::{self, *};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Stage {
    Written,
    Store,
    Pointer,
    Timed,
    Abstract,
}

pub const STAGES: [Stage; 5] = [Stage::Written, Stage::Store, Stage::Pointer, Stage::Timed, Stage::Abstract];

pub struct Shown {
    pub left: Text,
    pub right: Text,
    pub clauses: Vec<Text>,
}

/// Shows the rules of one machine.
pub struct Rules<'m> {
    machine: &'m Machine,
    layout: Layout,
    /// The metafunctions that take the store at the store stage, and from the pointer stage on.
    take_store: [Tags; 2],
}

struct Writer<'m> {
    rules: &'m Rules<'m>,
    machine: &'m Machine,
    rule: &'m Rule,
    stage: Stage,
    namer: Namer,
    names: Vec<Option<Part>>,
    store: Option<Text>,
    has_used_store: bool,
    /// The state that the rule applies to, for `alloc` and `tick`.
    state: Text,
    time: Text,
    /// In an analysis, the member that the rule has chosen for each read of the store.
    chosen: Vec<(Text, Part)>,
    clauses: Vec<Text>,
    writes: Vec<(Text, Text)>,
}

impl<'m> Rules<'m> {
    pub fn new(machine: &'m Machine) -> Self {
        let mut rules = Rules { machine, layout: Layout::new(machine), take_store: Default::default() };
        rules.take_store = [Stage::Store, Stage::Pointer].map(|stage| rules.functions_that_use_store(stage));
        rules
    }

    fn functions_that_use_store(&self, stage: Stage) -> Tags {
        let (mut users, mut calls) = (Tags::new(), Vec::new());
        for case in self.machine.rules[1..].iter().filter(|rule| self.machine.is_case(rule)) {
            let mut writer = Writer::new(self, case, stage);
            writer.sides();
            users.extend(writer.has_used_store.then_some(case.form));
            case.visit(|expr| {
                if let Expr::Apply(Operator::Call(callee), _) = expr {
                    calls.push((case.form, *callee));
                }
            });
        }
        while let Some((caller, _)) =
            calls.iter().find(|(caller, callee)| users.contains(callee) && !users.contains(caller))
        {
            users.insert(*caller);
        }
        users
    }

    pub fn show(&self, rule: &Rule, stage: Stage) -> Shown {
        let mut writer = Writer::new(self, rule, stage);
        let (left, right) = writer.sides();
        writer.clauses.extend(writer.writes.iter().map(|(address, value)| text![address, Assigns, value]));
        Shown { left, right, clauses: writer.clauses }
    }

    pub fn attributes(&self, rule: &Rule) -> String {
        let mut all = Vec::from_iter(rule.enters_site.then(|| "site".to_owned()));
        if let Some(callee) = &rule.callee {
            let is_binding_form = |Variable { name, ty, .. }: &Variable| {
                name.is_empty() && ty.tags().len() == 1 && ty.tags().iter().all(|tag| self.machine.binds(tag))
            };
            let mut writer = Writer::new(self, rule, Stage::Written);
            writer.sides();
            all.push(match rule.variables.iter().position(is_binding_form).map(Expr::Var) {
                Some(usual) if usual == *callee => "call".to_owned(),
                _ => format!("call({})", writer.expr(callee).text()),
            });
        }
        all.extend(
            rule.before
                .iter()
                .cloned()
                .reduce(|all, next| format!("{all}, {next}"))
                .map(|all| format!("before({all})")),
        );
        let flags = [
            (rule.allows.dead, "allow(dead)"),
            (rule.allows.scope, "allow(scope)"),
            (rule.error_role == ErrorRole::Raised, "raised"),
            (rule.error_role == ErrorRole::Unbound, "unbound"),
            (self.answering(rule).is_some_and(|lifted| lifted.effect && lifted.kind == LiftedKind::Declared), "effect"),
        ];
        if let Some(Lifted { kind: LiftedKind::Reads { assumption, stand_in, .. }, .. }) = self.answering(rule) {
            let stand_in = stand_in.as_ref().map(|text| format!(", like = {text:?}"));
            all.push(format!("reads_code({assumption:?}{})", stand_in.unwrap_or_default()));
        }
        all.extend(flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, name)| name.to_owned()));
        all.iter().map(|attribute| format!("#[{attribute}]")).collect::<Vec<_>>().join(" ")
    }

    fn answering(&self, case: &Rule) -> Option<&Lifted> {
        let Conclusion::Return(Expr::Apply(Operator::Lifted(index), _)) = case.conclusion else { return None };
        Some(&self.machine.lifted[index]).filter(|lifted| lifted.answers.is_some())
    }

    /// What follows the `->` of a case that a Rust function answers.
    pub fn answer(&self, case: &Rule) -> Option<String> {
        let lifted = self.answering(case)?;
        Some(format!("{} = {}", lifted.answers.as_ref()?.text, lifted.rust.text()))
    }
}

/// The first value of a field that `with` added, as some rule that builds a term gives it.
pub fn first_value(machine: &Machine, name: &str) -> Option<Text> {
    let rules = Rules { machine, layout: Layout::new(machine), take_store: Default::default() };
    machine.rules.iter().find_map(|rule| {
        let mut value = None;
        rule.visit(|expr| {
            if let Expr::Apply(Operator::Make(tag), operands) = expr
                && let Some(index) =
                    machine.constructor(*tag).fields.iter().position(|own| own.added && own.name == name)
            {
                value = Some(operands[index].clone());
            }
        });
        let (value, mut writer) = (value?, Writer::new(&rules, rule, Stage::Written));
        writer.sides();
        Some(writer.expr(&value).text())
    })
}

impl<'m> Writer<'m> {
    fn new(rules: &'m Rules<'m>, rule: &'m Rule, stage: Stage) -> Self {
        let machine = rules.machine;
        let mut namer = Namer { taken: rule.variables.iter().map(|variable| variable.name.clone()).collect() };
        // A name that the derivation brings in must not look like a metavariable of the table.
        let mut unused = |names: &[&str]| {
            let free = names.iter().find(|name| machine.sort_of(name).is_none());
            Metavariable.of(namer.fresh(free.unwrap_or(&names[0])))
        };
        let forms = machine.written_registers.iter().filter(|(form, _)| *form == rule.form || stage > Stage::Written);
        let mut registers = forms.flat_map(|(_, registers)| registers);
        let store = match registers.find(|register| matches!(machine.sorts[register.sort].ty, Ty::Store(_))) {
            Some(own) => Some(Metavariable.of(&own.name)),
            None => (stage >= Stage::Store).then(|| unused(&["σ", "Σ", "store"])),
        };
        let (state, time) = (unused(&["ς", "state"]), unused(&["t", "τ", "u", "time"]));
        let (chosen, clauses, writes) = Default::default();
        let names = vec![None; rule.variables.len()];
        Writer {
            rules,
            machine,
            rule,
            stage,
            namer,
            names,
            store,
            has_used_store: false,
            state,
            time,
            chosen,
            clauses,
            writes,
        }
    }

    fn is_start(&self) -> bool {
        self.rule.form == self.machine.rules[0].form
    }

    fn sides(&mut self) -> (Text, Text) {
        let rule = self.rule;
        let patterns = self.patterns(rule.form, &rule.patterns);
        // The first state is made from the program alone.
        let program = self.is_start().then(|| patterns[0].text());
        self.state = program.clone().unwrap_or(self.state.clone());
        for test in &rule.tests {
            if self.constant_test(test).is_none() {
                self.test(&test.0, &test.1);
            }
        }
        rule.body.iter().for_each(|statement| self.statement(statement));
        let right = self.conclusion();
        let is_idle = self.stage == Stage::Written && !self.has_used_store;
        let store = self.store.clone().map(|store| if is_idle { text![Wildcard] } else { store });
        (program.unwrap_or_else(|| self.with_store(rule.form, patterns, store, self.time.clone())), right)
    }

    /// A state or a call, with the store and the time that it has at this stage.
    fn with_store(&self, form: Tag, mut parts: Vec<Part>, store: Option<Text>, time: Text) -> Text {
        let machine = self.machine;
        let state = machine.written_registers.iter().find(|(tag, _)| *tag == form);
        let fields = state.map_or(&machine.constructor(form).fields, |(_, registers)| registers);
        let written = fields.iter().position(|field| matches!(machine.sorts[field.sort].ty, Ty::Store(_)));
        let takes_store = match self.stage {
            Stage::Written => written.is_some(),
            stage => state.is_some() || self.rules.take_store[usize::from(stage > Stage::Store)].contains(&form),
        };
        if let Some(store) = store.filter(|_| takes_store) {
            let before_frames =
                fields.iter().position(|field| self.rules.layout.holds_frames(&machine.field_ty(field)));
            parts.insert(written.or(before_frames).unwrap_or(parts.len()), Part::One(store));
        }
        parts.extend((state.is_some() && self.stage >= Stage::Timed).then_some(Part::One(time)));
        applied(machine, form, parts).text()
    }

    fn is_frame_address(&self, ty: &Ty) -> bool {
        self.stage >= Stage::Pointer && self.rules.layout.holds_frames(ty)
    }

    /// Whether a field that holds no frame is an address, since its sort is recursive.
    fn is_cut(&self, owner: Tag, index: usize) -> bool {
        let constructor = self.machine.constructor(owner);
        self.stage >= Stage::Pointer
            && matches!(constructor.role, Role::Data | Role::Tuple)
            && self.rules.layout.class(self.machine, owner, index) == Class::Cut
            && !self.is_frame_address(&self.machine.field_ty(&constructor.fields[index]))
    }

    fn read(&mut self, address: &Text) -> Text {
        self.has_used_store = true;
        self.store.as_ref().map_or_else(|| text![Contents, address], |store| text![store, '(', address, ')'])
    }

    fn relation(&self) -> Piece {
        if self.stage == Stage::Abstract { Member } else { Is }
    }

    fn allocate(&mut self, address: &Text, purpose: Text) {
        self.has_used_store = true;
        self.clauses.push(match self.stage >= Stage::Timed {
            true => text![address, Is, call("alloc", &[self.state.clone(), purpose].map(Part::One))],
            false => text![Word.of("fresh"), Gap, address],
        });
    }

    fn new_address(&mut self) -> Text {
        Metavariable.of(self.namer.fresh("a"))
    }

    /// A constant in a pattern is a variable without a name, and a test of that.
    fn constant_test(&self, test: &'m (Pattern, Expr)) -> Option<(VarId, &'m Constant)> {
        let (Pattern::Make(tag::TRUE, _), Expr::Apply(Operator::Equal, operands)) = test else { return None };
        let [Expr::Var(variable), Expr::Constant(value)] = &operands[..] else { return None };
        let is_form = matches!(value, Constant::Atom(_));
        (self.rule.variables[*variable].name.is_empty() && !is_form).then_some((*variable, value))
    }

    fn patterns(&mut self, owner: Tag, patterns: &[Pattern]) -> Vec<Part> {
        let field = |(index, pattern): (usize, &Pattern)| {
            let field = self.machine.constructor(owner).fields.get(index).filter(|_| self.stage >= Stage::Pointer);
            match pattern {
                Pattern::Any => Part::wildcard(),
                _ if field.is_some_and(|field| self.is_frame_address(&self.machine.field_ty(field))) => {
                    self.frame(pattern)
                }
                _ if self.is_cut(owner, index) => {
                    let address = self.new_address();
                    self.match_contents(&address, pattern, None);
                    Part::One(address)
                }
                _ => self.pattern(pattern),
            }
        };
        patterns.iter().enumerate().map(field).collect()
    }

    /// A pattern for the address of a frame.
    fn frame(&mut self, pattern: &Pattern) -> Part {
        match pattern {
            Pattern::Any | Pattern::OneOf(_) => Part::wildcard(),
            Pattern::Bind(_, inner) if matches!(**inner, Pattern::Any | Pattern::OneOf(_)) => self.pattern(pattern),
            Pattern::Bind(variable, inner) => {
                let address = self.pattern(&Pattern::Bind(*variable, Box::new(Pattern::Any)));
                // The rule may go on to read a field that `with` added to this same frame.
                let ty = &self.rule.variables[*variable].ty;
                let is_marked =
                    ty.tags().iter().flat_map(|tag| &self.machine.constructor(tag).fields).any(|field| field.added);
                let name = (is_marked && self.stage == Stage::Abstract).then(|| self.namer.of_sort(self.machine, ty));
                let read = self.read(&address.text());
                self.chosen.extend(name.clone().map(|name| (read, name)));
                self.match_contents(&address.text(), inner, name);
                address
            }
            Pattern::Make(..) | Pattern::Either(_) => {
                let address = self.new_address();
                self.match_contents(&address, pattern, None);
                Part::One(address)
            }
        }
    }

    /// Adds a clause that matches what an address holds, ahead of those for its parts.
    fn match_contents(&mut self, address: &Text, pattern: &Pattern, name: Option<Part>) {
        let (position, name) = (self.clauses.len(), name.map(|name| text![name.text(), At]));
        let clause = text![name, self.pattern(pattern).text(), self.relation(), self.read(address)];
        self.clauses.insert(position, clause);
    }

    fn pattern(&mut self, pattern: &Pattern) -> Part {
        let machine = self.machine;
        match pattern {
            Pattern::Any | Pattern::OneOf(_) => Part::wildcard(),
            Pattern::Make(tag, fields) => applied(machine, *tag, self.patterns(*tag, fields)),
            Pattern::Either(options) => match options.first() {
                // The options are the frames that have a tail, or else a literal and its value.
                Some(Pattern::Make(tag, fields)) if !matches!(machine.constructor(*tag).role, Role::Literal(_)) => {
                    let tail = fields.iter().position(|field| !matches!(field, Pattern::Any));
                    let tail = tail.map_or(Part::wildcard(), |index| self.patterns(*tag, fields).remove(index));
                    Part::One(text![Wildcard, '(', Others, Comma, tail.text(), ')'])
                }
                first => self.pattern(first.unwrap_or(&Pattern::Any)),
            },
            Pattern::Bind(variable, inner) => {
                let Variable { name, ty, .. } = &self.rule.variables[*variable];
                let is_bare = matches!(**inner, Pattern::Any | Pattern::OneOf(_));
                let own = match (name.is_empty(), is_bare) {
                    (true, true) => self.unnamed(*variable),
                    (true, false) => self.pattern(inner),
                    (false, _) => Part::metavariable(name, matches!(ty, Ty::Seq(_))),
                };
                self.names[*variable] = Some(own.clone());
                if name.is_empty() || is_bare {
                    own
                } else {
                    Part::One(text![own.text(), At, self.pattern(inner).text()])
                }
            }
        }
    }

    /// A constant, or a register that an inherited rule carries along.
    fn unnamed(&mut self, variable: VarId) -> Part {
        let mut constants = self.rule.tests.iter().filter_map(|test| self.constant_test(test));
        if let Some((_, value)) = constants.find(|(own, _)| *own == variable) {
            return constant(self.machine, value);
        }
        let mut is_used = false;
        self.rule.visit(|expr| is_used |= *expr == Expr::Var(variable));
        if is_used { self.namer.of_sort(self.machine, &self.rule.variables[variable].ty) } else { Part::wildcard() }
    }

    fn test(&mut self, pattern: &Pattern, subject: &Expr) {
        let passed = match pattern {
            Pattern::OneOf(tags) => tags.clone(),
            Pattern::Make(tag::NOTHING, _) => [tag::NOTHING].into(),
            _ => Tags::new(),
        };
        if let Some(clause) = membership(self.machine, subject, &passed, |expr| self.expr(expr)) {
            return self.clauses.push(clause);
        }
        let ty = self.rule.ty(self.machine, subject);
        if let Pattern::Make(truth @ (tag::TRUE | tag::FALSE), _) = pattern
            && ty.is_within(&Ty::boolean())
        {
            let clause = guard(subject, *truth == tag::TRUE, |expr| self.term(expr));
            return self.clauses.push(clause);
        }
        if self.is_frame_address(&ty) && matches!(pattern, Pattern::Make(..) | Pattern::Either(_)) {
            let address = self.expr(subject).text();
            return self.match_contents(&address, pattern, None);
        }
        let (subject, relation) = match self.reading(subject) {
            Some(read) => (read, self.relation()),
            None => (self.expr(subject).text(), Is),
        };
        let position = self.clauses.len();
        let pattern = if self.is_frame_address(&ty) { self.frame(pattern) } else { self.pattern(pattern) };
        self.clauses.insert(position, text![pattern.text(), relation, subject]);
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(variable, value) => self.test(&Pattern::Bind(*variable, Box::new(Pattern::Any)), value),
            Statement::Fresh(variable, operands) => {
                let address = self.pattern(&Pattern::Bind(*variable, Box::new(Pattern::Any)));
                let [length, fill] = &operands[..] else {
                    return self.allocate(&address.text(), Name.of(&self.rule.name));
                };
                let clause =
                    text![Word.of("fresh"), Gap, place(&[address, self.expr(length)]), Is, self.expr(fill).text()];
                self.has_used_store = true;
                self.clauses.push(clause);
            }
            Statement::Write(target, value) if let Ty::Map(sort) = self.rule.ty(self.machine, &target[0]) => {
                let (map, key) = (self.expr(&target[0]), self.expr(self.machine.written_key(sort, &target[1])));
                let worded = |verb, preposition| {
                    text![Word.of(verb), Gap, key.text(), Gap, Word.of(preposition), Gap, map.text()]
                };
                let clause = match value {
                    Expr::Apply(Operator::Make(tag::NOTHING), _) => worded("remove", "from"),
                    _ if self.machine.maps[&sort].value.is_none() => worded("add", "to"),
                    _ => text![place(&[map, key]), Assigns, self.expr(value).text()],
                };
                self.has_used_store = true;
                self.clauses.push(clause);
            }
            Statement::Warn(pieces, values) => self.clauses.push(self.message("warn", pieces, values)),
            // The attribute that declares a reader of code says what it assumes.
            Statement::Record(..) if self.stage == Stage::Written && self.rules.answering(self.rule).is_some() => {}
            Statement::Write(target, value) => {
                let write = (self.target(target), self.expr(value).text());
                self.has_used_store = true;
                self.writes.push(write);
            }
            Statement::Record(fact, value) => {
                let role = (self.machine.assumptions == Some(*fact)).then(|| Detail.of("#[assumptions] "));
                let clause = text![role, Word.of("record"), Gap, call(&self.machine.facts[*fact], &[self.expr(value)])];
                self.clauses.push(clause);
            }
        }
    }

    fn conclusion(&mut self) -> Text {
        match &self.rule.conclusion {
            Conclusion::Step(form, operands) => {
                let parts = self.operands(*form, operands);
                let time =
                    if self.is_start() { self.time.clone() } else { call("tick", &[Part::One(self.state.clone())]) };
                let store = self.next_store(*form);
                self.with_store(*form, parts, store, time)
            }
            Conclusion::Return(value) | Conclusion::Value(value) => self.expr(value).text(),
            Conclusion::Impossible => Word.of("impossible"),
            Conclusion::Outcome => text![Word.of("outcome"), Gap, Name.of(&self.rule.name)],
            Conclusion::Error(pieces, values) => self.message("error", pieces, values),
        }
    }

    fn message(&self, word: &str, pieces: &[String], values: &[Expr]) -> Text {
        let name = |value: &Expr| if let Expr::Var(own) = value { &self.rule.variables[*own].name[..] } else { "" };
        let before = |(piece, value): (&String, &Expr)| match piece.split_once(crate::shared::STYLE) {
            Some((piece, style)) => format!("{piece}{{{}:{style}}}", name(value)),
            None => format!("{piece}{{{}}}", name(value)),
        };
        let message: String = pieces.iter().zip(values).map(before).chain(pieces.last().cloned()).collect();
        text![Word.of(word), Gap, quoted(&message)]
    }

    /// The store of the next state, which takes over the rule's writes, if that state has one.
    fn next_store(&mut self, form: Tag) -> Option<Text> {
        let machine = self.machine;
        let mut registers = machine.written_registers.iter().filter(|(tag, _)| *tag == form).flat_map(|(_, own)| own);
        if self.stage == Stage::Written && !registers.any(|register| matches!(machine.field_ty(register), Ty::Store(_)))
        {
            return None;
        }
        let store = if self.is_start() { text![Empty] } else { self.store.clone()? };
        self.has_used_store = true;
        if self.writes.is_empty() {
            return Some(store);
        }
        let writes = self.writes.drain(..).map(|(address, value)| text![address, MapsTo, value]);
        Some(text![store, (self.stage == Stage::Abstract).then_some(Join), '[', Text::join(writes, Comma), ']'])
    }

    /// Puts a term at a new address.
    fn stored(&mut self, term: Part, made_by: &Expr) -> Part {
        let purpose = match made_by {
            Expr::Apply(Operator::Make(tag), _) => Piece::Constructor.of(&self.machine.constructor(*tag).name),
            _ => Name.of(&self.rule.name),
        };
        let address = self.new_address();
        self.allocate(&address, purpose);
        self.writes.push((address.clone(), term.text()));
        Part::One(address)
    }

    fn operands(&mut self, owner: Tag, operands: &[Expr]) -> Vec<Part> {
        let field = |(index, operand): (usize, &Expr)| {
            let part = self.expr(operand);
            if self.is_cut(owner, index) { self.stored(part, operand) } else { part }
        };
        operands.iter().enumerate().map(field).collect()
    }

    fn target(&mut self, target: &[Expr]) -> Text {
        place(&Vec::from_iter(target.iter().map(|part| self.expr(part))))
    }

    /// The expression as a read of the store, if it is one at this stage.
    fn reading(&mut self, expr: &Expr) -> Option<Text> {
        let address = match expr {
            Expr::Apply(Operator::Read, target) => self.target(target),
            Expr::Apply(Operator::Lookup, operands) if self.stage >= Stage::Store => {
                text![self.expr(&operands[0]).text(), '(', self.expr(&operands[1]).text(), ')']
            }
            _ => return None,
        };
        Some(self.read(&address))
    }

    /// What a read gives: in an analysis, a member that a clause of its own chooses.
    fn member(&mut self, read: Text, of: &Expr) -> Part {
        if self.stage != Stage::Abstract {
            return Part::One(read);
        }
        if let Some((_, member)) = self.chosen.iter().find(|(known, _)| *known == read) {
            return member.clone();
        }
        let member = self.namer.of_sort(self.machine, &self.rule.ty(self.machine, of));
        self.clauses.push(text![member.text(), Member, &read]);
        self.chosen.push((read, member.clone()));
        member
    }

    fn is_frame(&self, expr: &Expr) -> bool {
        self.stage >= Stage::Pointer && self.is_frame_address(&self.rule.ty(self.machine, expr))
    }

    /// An expression as it is passed on. For a frame, that is its address.
    fn expr(&mut self, expr: &Expr) -> Part {
        let part = self.computed(expr);
        if is_built(expr) && self.is_frame(expr) { self.stored(part, expr) } else { part }
    }

    /// An expression as it is looked at. For a frame, that is what its address holds.
    fn term(&mut self, expr: &Expr) -> Part {
        let part = self.computed(expr);
        if is_built(expr) || !self.is_frame(expr) {
            return part;
        }
        let read = self.read(&part.text());
        self.member(read, expr)
    }

    fn computed(&mut self, expr: &Expr) -> Part {
        if let Some(read) = self.reading(expr) {
            return self.member(read, expr);
        }
        if let Expr::Apply(Operator::Not, operands) = expr
            && let Some((entry, sort)) = operands[0].missing_entry()
            && let Some(has_key) =
                membership(self.machine, entry, &self.machine.entry_tags(sort), |expr| self.expr(expr))
        {
            return Part::One(has_key);
        }
        let (operator, operands) = match expr {
            Expr::Var(variable) | Expr::Slot(variable) => {
                return self.names[*variable].clone().unwrap_or(Part::wildcard());
            }
            Expr::Constant(value) => return constant(self.machine, value),
            Expr::Apply(operator, operands) => (operator, operands),
        };
        let mut parts = match operator {
            Operator::Make(tag) => self.operands(*tag, operands),
            Operator::Field(..) | Operator::Equal => operands.iter().map(|operand| self.term(operand)).collect(),
            Operator::With(..) => vec![self.term(&operands[0]), self.expr(&operands[1])],
            _ => self
                .machine
                .written_operands(operator, operands)
                .into_iter()
                .map(|operand| self.expr(operand))
                .collect(),
        };
        match operator {
            Operator::Call(function) => {
                return Part::One(self.with_store(*function, parts, self.store.clone(), Text::default()));
            }
            Operator::Extend { many } if self.stage >= Stage::Store => {
                let side = if *many { Part::spliced } else { Part::text };
                let address = Part::metavariable(&self.namer.fresh("a"), *many);
                self.allocate(&side(&address), side(&parts[1]));
                self.writes.extend(parts.drain(2..).map(|value| (side(&address), side(&value))));
                parts.push(address);
            }
            Operator::Get(_) | Operator::Size { .. } | Operator::NextKey(_) => self.has_used_store = true,
            Operator::Locate if self.stage >= Stage::Store => return operation(self.machine, &Operator::Lookup, parts),
            _ => {}
        }
        operation(self.machine, operator, parts)
    }
}

fn is_built(expr: &Expr) -> bool {
    matches!(expr, Expr::Apply(Operator::Make(_) | Operator::With(..), _))
}
