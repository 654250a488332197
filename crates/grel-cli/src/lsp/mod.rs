//! The language server. It keeps the open files and translates; `grel-ide` has the logic.

mod document;
mod requests;
mod settings;
mod transport;

use std::collections::HashMap;
use std::io::BufRead;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use anyhow::{Context as _, bail};
use gen_lsp_types as lsp;
use grel_ide::Context;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, from_value, json};

use self::document::Document;
use self::requests::Refusal;
use self::settings::Settings;

/// Ends only when it is told to, or when the editor has gone.
pub(crate) fn serve(mut input: impl BufRead) -> anyhow::Result<()> {
    let (mut server, mut output) = (Server::default(), std::io::stdout().lock());
    while let Some(message) = transport::read(&mut input).context("cannot read standard input")? {
        match message {
            Err(malformed) => malformed.answer(&mut output)?,
            Ok(Message::Notification(exit)) if exit.method == "exit" => match server.stage {
                Stage::ShutDown => break,
                _ => bail!("the editor sent `exit` without `shutdown`"),
            },
            Ok(Message::Notification(notification)) => server.on_notification(notification),
            Ok(Message::Request(request)) => Message::from(server.on_request(request)).write(&mut output)?,
            Ok(Message::Response(_)) => {}
        }
        server
            .outbox
            .drain(..)
            .try_for_each(|notification| Message::from(notification).write(&mut output))?;
    }
    Ok(())
}

#[derive(Default)]
struct Server {
    stage: Stage,
    settings: Settings,
    context: Arc<Context>,
    documents: HashMap<lsp::Uri, Document>,
    outbox: Vec<Notification>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    New,
    Running,
    ShutDown,
}

impl Server {
    fn on_request(&mut self, Request { id, method, params }: Request) -> Response {
        let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
        match answer.unwrap_or_else(|_| Err(Refusal::new(ErrorCode::InternalError, "this is a bug in grel")))
        {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        match (self.stage, method) {
            (Stage::New, "initialize") => {
                (self.stage, self.settings) = (Stage::Running, Settings::in_workspace(&params));
                self.configure(&params["initializationOptions"]);
                let about = json!({"name": "grel", "version": env!("CARGO_PKG_VERSION")});
                Ok(json!({"capabilities": requests::capabilities(), "serverInfo": about}))
            }
            (Stage::New, _) => {
                Err(Refusal::new(ErrorCode::ServerNotInitialized, "`initialize` must come first"))
            }
            (Stage::ShutDown, _) => Err(Refusal::new(ErrorCode::InvalidRequest, "the server is shut down")),
            (_, "initialize") => {
                Err(Refusal::new(ErrorCode::InvalidRequest, "the server is initialized already"))
            }
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ => requests::answer(&self.documents, method, params),
        }
    }

    fn on_notification(&mut self, Notification { method, params }: Notification) {
        // A panic has been reported on standard error, which editors keep as the server's log.
        if self.stage == Stage::Running
            && let Ok(Err(error)) = catch_unwind(AssertUnwindSafe(|| self.take_in(&method, params)))
        {
            self.tell("window/logMessage", format!("ignored {method}: {error}"));
        }
    }

    fn take_in(&mut self, method: &str, params: Value) -> anyhow::Result<()> {
        match method {
            "textDocument/didOpen" => {
                self.read_tables_if_changed();
                let lsp::DidOpenTextDocumentParams { text_document } = from_value(params)?;
                let document = Document::open(text_document, self.context.clone());
                self.outbox.push(document.publication());
                self.documents.insert(document.uri.clone(), document);
            }
            "textDocument/didChange" => {
                let lsp::DidChangeTextDocumentParams { text_document, content_changes } = from_value(params)?;
                let document = self
                    .documents
                    .get_mut(&text_document.text_document_identifier.uri)
                    .context("the file is not open")?;
                document.change(text_document.version, content_changes);
                self.outbox.push(document.publication());
            }
            "textDocument/didClose" => {
                let lsp::DidCloseTextDocumentParams { text_document } = from_value(params)?;
                let closed = self.documents.remove(&text_document.uri).context("the file is not open")?;
                self.outbox.push(closed.publish(Vec::new()));
            }
            "textDocument/didSave" => self.read_tables_if_changed(),
            "workspace/didChangeConfiguration" => self.configure(&params["settings"]),
            _ => {}
        }
        Ok(())
    }

    fn configure(&mut self, settings: &Value) {
        match self.settings.update(settings) {
            Ok(()) => self.read_tables_if_changed(),
            Err(error) => self.tell("window/showMessage", format!("grel: {error}")),
        }
    }

    fn read_tables_if_changed(&mut self) {
        let Some(context) = self.settings.read_if_changed() else { return };
        self.context = Arc::new(context.unwrap_or_else(|error| {
            self.tell("window/showMessage", format!("grel cannot check column names: {error:#}"));
            Context::default()
        }));
        for document in self.documents.values_mut() {
            document.file.use_context(self.context.clone());
            self.outbox.push(document.publication());
        }
    }

    fn tell(&mut self, method: &str, message: String) {
        self.outbox.push(Notification::new(
            method.into(),
            lsp::ShowMessageParams { kind: lsp::MessageType::Warning, message },
        ));
    }
}
