//! `aam lsp`: a language server. This process only keeps the documents and answers; [jobs](job) read and analyze them.

mod answers;
pub mod job;
mod places;

use super::arguments::LspOptions;
use super::{Cli, Done, Status};
use answers::{Knowledge, Stage};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Sender, channel};

/// While so many jobs run, only an edit starts another.
const MOST_JOBS: usize = 2;

#[derive(Clone, Copy, PartialEq)]
struct JobId(u64);

enum Event {
    Message(Message),
    /// A message of the editor's that cannot be read.
    Garbled(io::Error),
    Disconnected,
    /// A line that a job has written, or the end of its output.
    Progress(JobId, Option<Value>),
}

/// A job's process, which ends when this is dropped.
struct Job(JobId, Child);

impl Drop for Job {
    fn drop(&mut self) {
        _ = self.1.kill();
        _ = self.1.wait();
    }
}

#[derive(Default)]
struct Document {
    text: String,
    version: Value,
    is_unsaved: bool,
    /// It needs a new job.
    is_stale: bool,
    job: Option<Job>,
    knowledge: Knowledge,
    /// The requests that wait for its job.
    waiting: Vec<Request>,
}

struct Server<'a> {
    cli: &'a Cli,
    options: &'a LspOptions,
    events: Sender<Event>,
    documents: BTreeMap<String, Document>,
    /// The editor's folder, in which jobs run.
    root: Option<PathBuf>,
    jobs: u64,
    is_initialized: bool,
    is_shut_down: bool,
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

fn refuse(id: RequestId, code: ErrorCode, message: &str) -> io::Result<()> {
    send(Response::new_err(id, code as i32, message.to_owned()))
}

fn publish(uri: &str, version: &Value, diagnostics: &Value) -> io::Result<()> {
    let parameters = json!({ "uri": uri, "version": version, "diagnostics": diagnostics });
    send(Notification::new("textDocument/publishDiagnostics".to_owned(), parameters))
}

pub fn serve(cli: &Cli, options: &LspOptions) -> Done {
    let (events, received) = channel();
    let messages = events.clone();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(message) = Message::read(&mut input).transpose() {
            match message {
                Ok(message) => _ = messages.send(Event::Message(message)),
                Err(error) if error.kind() == io::ErrorKind::InvalidData => _ = messages.send(Event::Garbled(error)),
                Err(_) => break,
            }
        }
        _ = messages.send(Event::Disconnected);
    });
    let documents = BTreeMap::new();
    let mut server =
        Server { cli, options, events, documents, root: None, jobs: 0, is_initialized: false, is_shut_down: false };
    // Of the edits that have piled up, only the last gets a job.
    while let Some(event) = received.try_recv().ok().or_else(|| {
        server.start_jobs();
        received.recv().ok()
    }) {
        match event {
            Event::Disconnected => break,
            Event::Message(Message::Notification(own)) if own.method == "exit" => break,
            Event::Message(Message::Notification(own)) => server.hear(&own.method, &own.params)?,
            Event::Message(Message::Request(request)) => server.answer(request)?,
            Event::Message(Message::Response(_)) => {}
            Event::Garbled(error) => super::terminal::complain(&super::terminal::plain_warning(
                &format!("a message cannot be read: {error}"),
                "",
            )),
            Event::Progress(job, line) => server.learn(job, line)?,
        }
    }
    Ok(if server.is_shut_down { Status::Done } else { Status::Failed })
}

impl Server<'_> {
    fn answer(&mut self, request: Request) -> io::Result<()> {
        let uri = match &*request.method {
            "initialize" => {
                self.is_initialized = true;
                self.root = request.params["rootUri"].as_str().map(places::path_of).filter(|root| root.is_dir());
                let server = json!({ "name": "aam", "version": env!("CARGO_PKG_VERSION") });
                return send(Response::new_ok(
                    request.id,
                    json!({ "capabilities": answers::capabilities(), "serverInfo": server }),
                ));
            }
            _ if !self.is_initialized => {
                return refuse(request.id, ErrorCode::ServerNotInitialized, "`initialize` comes first");
            }
            _ if self.is_shut_down => return refuse(request.id, ErrorCode::InvalidRequest, "the server is shut down"),
            "shutdown" => {
                self.is_shut_down = true;
                std::mem::take(&mut self.documents).values_mut().try_for_each(Document::outdate)?;
                return send(Response::new_ok(request.id, ()));
            }
            method if let Some(uri) = answers::document_of(method, &request.params) => uri,
            _ => return refuse(request.id, ErrorCode::MethodNotFound, "the server has no such method"),
        };
        let Some(document) = self.documents.get_mut(uri) else { return send(Response::new_ok(request.id, ())) };
        match document.knowledge.answer(uri, &request.method, &request.params) {
            Some(result) => send(Response::new_ok(request.id, result))?,
            None => document.waiting.push(request),
        }
        Ok(())
    }

    fn hear(&mut self, method: &str, parameters: &Value) -> io::Result<()> {
        let (about, cli) = (&parameters["textDocument"], self.cli);
        let uri = about["uri"].as_str().unwrap_or_default();
        let has_machine = || {
            self.options.machine.is_some()
                || cli.machines.len() == 1
                || cli.by_extension(&places::path_of(uri)).is_some()
        };
        match method {
            _ if !self.is_initialized || self.is_shut_down => {}
            "textDocument/didOpen" if has_machine() => {
                self.documents.entry(uri.to_owned()).or_default().edit(about, &about["text"], false)?
            }
            "textDocument/didChange" if let Some(document) = self.documents.get_mut(uri) => {
                let last = parameters["contentChanges"].as_array().and_then(|changes| changes.last());
                last.map_or(Ok(()), |change| document.edit(about, &change["text"], true))?;
            }
            // Any other document may load this one.
            "textDocument/didSave" => self.documents.iter_mut().for_each(|(own, document)| match own == uri {
                true => document.is_unsaved = false,
                false => document.is_stale = true,
            }),
            "textDocument/didClose" if let Some(mut document) = self.documents.remove(uri) => {
                document.outdate()?;
                publish(uri, &document.version, &json!([]))?;
            }
            "$/cancelRequest" if let Ok(id) = serde_json::from_value::<RequestId>(parameters["id"].clone()) => {
                for request in
                    self.documents.values_mut().flat_map(|own| own.waiting.extract_if(.., |request| request.id == id))
                {
                    refuse(request.id, ErrorCode::RequestCanceled, "the request is cancelled")?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn start_jobs(&mut self) {
        let stale: Vec<String> =
            self.documents.iter().filter(|(_, own)| own.is_stale).map(|(uri, _)| uri.clone()).collect();
        for uri in stale {
            let running = self.documents.values().filter(|own| own.job.is_some()).count();
            let document = &self.documents[&uri];
            if running < MOST_JOBS || document.is_unsaved && document.knowledge.stage == Stage::Started {
                let job = self.start(&uri);
                let Some(document) = self.documents.get_mut(&uri) else { continue };
                document.is_stale = false;
                match job {
                    Ok(job) => document.job = Some(job),
                    // A failure to write shows at the next message.
                    Err(error) => _ = document.end(&uri, Some(&format!("the analysis cannot be started: {error}"))),
                }
            }
        }
    }

    fn start(&mut self, uri: &str) -> io::Result<Job> {
        let unsaved = self.documents.iter().filter(|(own, document)| *own != uri && document.is_unsaved);
        let unsaved: BTreeMap<&String, &String> = unsaved.map(|(own, document)| (own, &document.text)).collect();
        let request = json!({ "uri": uri, "text": self.documents[uri].text, "unsaved": unsaved });
        let mut command = Command::new(std::env::current_exe()?);
        command.args(std::env::args_os().skip(1)).arg("--job").stdin(Stdio::piped()).stdout(Stdio::piped());
        self.root.iter().for_each(|root| _ = command.current_dir(root));
        let mut child = command.spawn()?;
        self.jobs += 1;
        let (id, events, pipes) = (JobId(self.jobs), self.events.clone(), child.stdin.take().zip(child.stdout.take()));
        std::thread::spawn(move || {
            if let Some((mut input, output)) = pipes {
                _ = input.write_all(request.to_string().as_bytes());
                drop(input);
                let lines = BufReader::new(output).lines().map_while(|line| serde_json::from_str(&line.ok()?).ok());
                lines.for_each(|line| _ = events.send(Event::Progress(id, Some(line))));
            }
            _ = events.send(Event::Progress(id, None));
        });
        Ok(Job(id, child))
    }

    fn learn(&mut self, job: JobId, line: Option<Value>) -> io::Result<()> {
        let own = self.documents.iter_mut().find(|(_, document)| document.job.as_ref().is_some_and(|own| own.0 == job));
        let Some((uri, document)) = own else { return Ok(()) };
        let Some(Value::Object(facts)) = line else {
            let is_done = document.job.take().is_some_and(|mut job| job.1.wait().is_ok_and(|status| status.success()));
            return document.end(
                uri,
                (!is_done).then_some(
                    "the analysis was stopped, so there may be more findings; see `--timeout` and `--max-memory`",
                ),
            );
        };
        facts.get("diagnostics").map_or(Ok(()), |diagnostics| publish(uri, &document.version, diagnostics))?;
        document.knowledge.facts.extend(facts);
        document.reach(uri, Stage::Read)
    }
}

impl Document {
    fn edit(&mut self, about: &Value, text: &Value, is_unsaved: bool) -> io::Result<()> {
        self.outdate()?;
        let text = text.as_str().unwrap_or_default().to_owned();
        *self = Document { text, version: about["version"].clone(), is_unsaved, is_stale: true, ..Document::default() };
        Ok(())
    }

    fn outdate(&mut self) -> io::Result<()> {
        self.waiting
            .drain(..)
            .try_for_each(|request| refuse(request.id, ErrorCode::ContentModified, "the document has changed"))
    }

    fn end(&mut self, uri: &str, trouble: Option<&str>) -> io::Result<()> {
        if let Some(message) = trouble {
            let start = json!({ "line": 0, "character": 0 });
            let note = job::diagnostic(&json!({ "start": start, "end": start }), job::WARNING, "incomplete", message);
            let known = self.knowledge.facts.get("diagnostics").and_then(Value::as_array).into_iter().flatten();
            publish(uri, &self.version, &known.cloned().chain([note]).collect())?;
        }
        self.reach(uri, Stage::Ended)
    }

    /// Answers the requests that have waited for a stage.
    fn reach(&mut self, uri: &str, stage: Stage) -> io::Result<()> {
        self.knowledge.stage = stage;
        for request in std::mem::take(&mut self.waiting) {
            match self.knowledge.answer(uri, &request.method, &request.params) {
                Some(result) => send(Response::new_ok(request.id, result))?,
                None => self.waiting.push(request),
            }
        }
        Ok(())
    }
}
