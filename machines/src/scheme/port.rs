//! Ports: standard streams, files and strings.

use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::Write;
use std::path::Path;
use std::rc::Rc;

use aam_runtime::{Console, Limits};

use super::Fallible;
use super::datum::{self, Atom};
use super::input::{Coding, Input};
use super::parts::{self, Part};
use super::text::{Char, Symbol, Text};
use crate::stream::{Direction, OutputFile, Stream};

/// The most bytes that a string port holds.
const MAX_TEXT: usize = 1 << 28;

/// A port. `==` is identity.
#[derive(Clone)]
pub struct Port(Rc<RefCell<State>>);

enum State {
    /// With the parts of the datum last parsed that the program has yet to build, the next one last.
    Input(Input, Vec<Part>),
    Console,
    Errors,
    /// The console has it too, and flushes it if the program does not.
    File(Rc<RefCell<OutputFile>>, Coding),
    Collected(String),
    /// A string port keeps its string.
    Closed {
        input: bool,
        collected: Option<String>,
    },
}

impl PartialEq for Port {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Port {}

impl Hash for Port {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if is_input(self) { "#<input-port>" } else { "#<output-port>" })
    }
}

impl fmt::Debug for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Port {
    fn new(state: State) -> Port {
        Port(Rc::new(RefCell::new(state)))
    }

    fn reading(input: Input) -> Port {
        Port::new(State::Input(input, Vec::new()))
    }

    pub(super) fn bytes(&self) -> usize {
        match &*self.0.borrow() {
            State::Input(input, _) => input.bytes(),
            State::Collected(all) | State::Closed { collected: Some(all), .. } => all.len(),
            _ => 0,
        }
    }

    fn input<T>(&self, act: impl FnOnce(&mut Input, &mut Vec<Part>) -> Fallible<T>) -> Fallible<T> {
        match &mut *self.0.borrow_mut() {
            State::Input(input, parts) => act(input, parts),
            _ => Err("the port is not open for input".into()),
        }
    }
}

pub fn standard_input() -> Port {
    Port::reading(Input::new(String::new(), Some(Stream::StandardInput)))
}

pub fn standard_output() -> Port {
    Port::new(State::Console)
}

pub fn standard_error() -> Port {
    Port::new(State::Errors)
}

pub fn open_input_string(text: &Text) -> Port {
    Port::reading(Input::new(text.contents(), None))
}

pub fn open_output_string() -> Port {
    Port::new(State::Collected(String::new()))
}

pub fn open_input_file(path: &Text, coding: Coding) -> Fallible<Port> {
    let input =
        Stream::open(Path::new(&path.contents()), Direction::In).and_then(|stream| Input::of_file(stream, coding));
    input.map(Port::reading).map_err(|error| format!("cannot open {path}: {error}"))
}

pub fn open_output_file(console: &mut Console, path: &Text, coding: Coding) -> Fallible<Port> {
    let stream = Stream::open(Path::new(&path.contents()), Direction::Out);
    let stream = stream.map_err(|error| format!("cannot create {path}: {error}"))?;
    let file = Rc::new(RefCell::new(OutputFile::new(path.to_string(), stream)));
    console.flush_at_end(file.clone());
    Ok(Port::new(State::File(file, coding)))
}

fn is_input(port: &Port) -> bool {
    matches!(*port.0.borrow(), State::Input(..) | State::Closed { input: true, .. })
}

/// Standard output stays open. A file is closed even if the last of it cannot be written.
pub fn close(port: &Port) -> Fallible<()> {
    let input = is_input(port);
    let (collected, written) = match &mut *port.0.borrow_mut() {
        State::Console | State::Closed { .. } => return Ok(()),
        State::Collected(all) => (Some(std::mem::take(all)), Ok(())),
        State::File(file, _) => (None, file.borrow_mut().close()),
        State::Input(..) | State::Errors => (None, Ok(())),
    };
    port.0.replace(State::Closed { input, collected });
    written.map_err(|error| error.to_string())
}

pub fn flush(port: &Port) -> Fallible<()> {
    match &*port.0.borrow() {
        State::File(file, _) => file.borrow_mut().flush().map_err(|error| error.to_string()),
        _ => Ok(()),
    }
}

pub fn print(console: &mut Console, text: &Text) {
    console.print(&text.contents());
}

pub fn put_string(console: &mut Console, text: &Text, port: &Port) -> Fallible<()> {
    match &mut *port.0.borrow_mut() {
        State::Console => print(console, text),
        State::Collected(all) if all.len() > MAX_TEXT => {
            return Err(format!("a string port may hold at most {} MB", MAX_TEXT >> 20));
        }
        State::Collected(all) => {
            let before = all.len();
            all.extend(text.chars().iter());
            console.note_growth(all.len() - before);
        }
        State::Errors => {
            Stream::StandardError.write_all(text.contents().as_bytes()).map_err(|error| error.to_string())?
        }
        State::File(file, coding) => {
            file.borrow_mut().write_all(&coding.encode(text)).map_err(|error| error.to_string())?
        }
        State::Input(..) | State::Closed { .. } => return Err("the port is not open for output".into()),
    }
    Ok(())
}

pub fn output_string(port: &Port) -> Fallible<Text> {
    match &*port.0.borrow() {
        State::Collected(all) | State::Closed { collected: Some(all), .. } => Ok(Text::within_limits(all)),
        _ => Err("the port was not made by `open-output-string`".into()),
    }
}

/// Shows a prompt before the program waits for input.
pub fn prompted<'a>(console: &mut Console, port: &'a Port) -> &'a Port {
    console.flush();
    port
}

pub fn peek_char(port: &Port) -> Fallible<Option<Char>> {
    port.input(|input, _| Ok(input.peek()?.map(Char)))
}

pub fn read_char(port: &Port) -> Fallible<Option<Char>> {
    port.input(|input, _| Ok(input.next_char()?.map(Char)))
}

pub fn is_char_ready(port: &Port) -> Fallible<bool> {
    port.input(|input, _| input.is_ready())
}

pub fn read_line(port: &Port) -> Fallible<Option<Text>> {
    port.input(|input, _| input.line())
}

/// Reads a datum and keeps its parts for the functions below. Returns false at the end.
pub fn parse(port: &Port) -> Fallible<bool> {
    port.input(|input, parts| {
        let Some(datum) = input.datum()? else { return Ok(false) };
        // The parts take about as much again.
        Limits::room_for(2 * datum::bytes_in_use()).map_err(|limit| limit.to_string())?;
        *parts = parts::of(&datum)?;
        Ok(true)
    })
}

/// Takes the next part if it is this mark.
pub fn take_part(port: &Port, kind: &Symbol) -> bool {
    let is_wanted = |part: &mut Part| matches!(part, Part::Mark(mark) if *mark == kind.name());
    port.input(|_, parts| Ok(parts.pop_if(is_wanted).is_some())).unwrap_or(false)
}

pub fn take_count(port: &Port) -> i64 {
    match port.input(|_, parts| Ok(parts.pop())) {
        Ok(Some(Part::Count(count))) => count as i64,
        _ => 0,
    }
}

pub fn take_atom(port: &Port) -> Atom {
    match port.input(|_, parts| Ok(parts.pop())) {
        Ok(Some(Part::Atom(atom))) => atom,
        _ => Atom::Null,
    }
}
