//! The language server. It keeps the open files and translates; `grel-ide` has the logic.

mod client;
mod document;
mod process;
mod requests;
mod settings;
mod tokens;
mod transport;
mod uri;

use std::collections::HashMap;
use std::io::BufRead;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use anyhow::{Context as _, bail};
use gen_lsp_types as lsp;
use grel_ide::Context;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, from_value, json};

use self::client::Client;
use self::document::Document;
use self::requests::RequestError;
use self::settings::Settings;
use self::uri::Key;

/// Serves an editor until it sends `exit`, or until the editor has gone.
pub(crate) fn serve(mut input: impl BufRead, editor: Option<u32>) -> anyhow::Result<()> {
    if let Some(editor) = editor {
        process::exit_after(editor);
    }
    let mut server = Server::default();
    let mut output = std::io::stdout().lock();
    while let Some(message) = transport::read(&mut input).context("cannot read standard input")? {
        match message {
            Err(malformed) => malformed.answer(&mut output)?,
            Ok(Message::Notification(exit)) if exit.method == "exit" => match server.stage {
                Stage::ShutDown => break,
                _ => bail!("the editor sent `exit` without `shutdown`"),
            },
            Ok(Message::Notification(notification)) => server.on_notification(notification),
            Ok(Message::Request(request)) => Message::from(server.on_request(request)).write(&mut output)?,
            Ok(Message::Response(response)) => server.on_response(response),
        }
        for message in server.outbox.drain(..) {
            message.write(&mut output)?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Server {
    stage: Stage,
    client: Arc<Client>,
    settings: Settings,
    context: Arc<Context>,
    documents: HashMap<Key, Document>,
    outbox: Vec<Message>,
    requests_sent: i32,
    /// The last question about the settings. An answer to an earlier one is stale.
    settings_request: Option<RequestId>,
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
        match answer
            .unwrap_or_else(|_| Err(RequestError::new(ErrorCode::InternalError, "this is a bug in grel")))
        {
            Ok(result) => Response::new_ok(id, result),
            Err(RequestError { code, message }) => Response::new_err(id, code as i32, message),
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, RequestError> {
        match (self.stage, method) {
            (Stage::New, "initialize") => {
                self.stage = Stage::Running;
                self.settings = Settings::in_workspace(&params);
                self.client = Arc::new(Client::new(&params["capabilities"]));
                // A process that is unknown from the start is outside our container, or on another machine.
                if let Ok(editor) = from_value(params["processId"].clone())
                    && process::is_alive(editor)
                {
                    process::exit_after(editor);
                }
                self.configure(Settings::take_sent, &params["initializationOptions"]);
                let about = json!({"name": "grel", "version": env!("CARGO_PKG_VERSION")});
                Ok(json!({"capabilities": requests::capabilities(&self.client), "serverInfo": about}))
            }
            (Stage::New, _) => {
                Err(RequestError::new(ErrorCode::ServerNotInitialized, "`initialize` must come first"))
            }
            (Stage::ShutDown, _) => {
                Err(RequestError::new(ErrorCode::InvalidRequest, "the server is shut down"))
            }
            (_, "initialize") => {
                Err(RequestError::new(ErrorCode::InvalidRequest, "the server is initialized already"))
            }
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (_, "workspace/executeCommand") => {
                let edit = &params["arguments"][0];
                if params["command"] != requests::APPLY_FIX || !edit.is_object() || !self.client.applies_edits
                {
                    return Err(RequestError::new(
                        ErrorCode::InvalidParams,
                        "this is not one of grel's quick fixes",
                    ));
                }
                self.send_request("workspace/applyEdit", json!({"edit": edit}));
                Ok(Value::Null)
            }
            _ => requests::answer(&self.documents, method, params),
        }
    }

    fn on_notification(&mut self, Notification { method, params }: Notification) {
        self.while_running(&method, |server| server.handle_notification(&method, params));
    }

    fn on_response(&mut self, Response { id, response_result }: Response) {
        if self.settings_request.as_ref() == Some(&id) {
            self.while_running("workspace/configuration", |server| {
                let sections = response_result.map_err(|error| anyhow::anyhow!(error.message))?;
                server.configure(Settings::take_answer, &sections[0]);
                Ok(())
            });
        }
    }

    fn while_running(&mut self, method: &str, work: impl FnOnce(&mut Server) -> anyhow::Result<()>) {
        // A panic has been reported on standard error, which editors keep as the server's log.
        if self.stage == Stage::Running
            && let Ok(Err(error)) = catch_unwind(AssertUnwindSafe(|| work(self)))
        {
            self.send_warning("window/logMessage", format!("ignored {method}: {error}"));
        }
    }

    fn handle_notification(&mut self, method: &str, params: Value) -> anyhow::Result<()> {
        match method {
            "initialized" => {
                if self.client.registers_for_settings {
                    let registration = json!({"id": "settings", "method": "workspace/didChangeConfiguration", "registerOptions": {"section": "grel"}});
                    self.send_request("client/registerCapability", json!({"registrations": [registration]}));
                }
                self.ask_for_settings();
            }
            "textDocument/didOpen" => {
                self.read_tables_if_changed();
                let lsp::DidOpenTextDocumentParams { text_document } = from_value(params)?;
                let document = Document::open(text_document, self.context.clone(), self.client.clone());
                self.outbox.push(document.publication().into());
                self.documents.insert(Key::of(&document.uri.0), document);
            }
            "textDocument/didChange" => {
                let lsp::DidChangeTextDocumentParams { text_document, content_changes } = from_value(params)?;
                let document = self
                    .documents
                    .get_mut(&Key::of(&text_document.text_document_identifier.uri.0))
                    .context("the file is not open")?;
                document.change(text_document.version, content_changes);
                self.outbox.push(document.publication().into());
            }
            "textDocument/didClose" => {
                let lsp::DidCloseTextDocumentParams { text_document } = from_value(params)?;
                let closed =
                    self.documents.remove(&Key::of(&text_document.uri.0)).context("the file is not open")?;
                self.outbox.push(closed.publish(Vec::new()).into());
            }
            "textDocument/didSave" => self.read_tables_if_changed(),
            "workspace/didChangeConfiguration" => {
                self.configure(Settings::take_sent, &params["settings"]);
                self.ask_for_settings();
            }
            _ => {}
        }
        Ok(())
    }

    fn ask_for_settings(&mut self) {
        if self.client.gives_settings {
            let params = json!({"items": [{"section": "grel"}]});
            self.settings_request = Some(self.send_request("workspace/configuration", params));
        }
    }

    fn configure(&mut self, take: fn(&mut Settings, &Value) -> anyhow::Result<()>, settings: &Value) {
        match take(&mut self.settings, settings) {
            Ok(()) => self.read_tables_if_changed(),
            Err(error) => self.send_warning("window/showMessage", format!("grel: {error}")),
        }
    }

    fn read_tables_if_changed(&mut self) {
        let Some(context) = self.settings.read_if_changed() else { return };
        let context = match context {
            Ok(context) => context,
            Err(error) => {
                self.send_warning("window/showMessage", format!("grel cannot check column names: {error:#}"));
                Context::default()
            }
        };
        self.context = Arc::new(context);
        for document in self.documents.values_mut() {
            document.file.use_context(self.context.clone());
            self.outbox.push(document.publication().into());
        }
    }

    fn send_request(&mut self, method: &str, params: Value) -> RequestId {
        self.requests_sent += 1;
        self.outbox.push(Request::new(self.requests_sent.into(), method.into(), params).into());
        self.requests_sent.into()
    }

    fn send_warning(&mut self, method: &str, message: String) {
        let params = lsp::ShowMessageParams { kind: lsp::MessageType::Warning, message };
        self.outbox.push(Notification::new(method.into(), params).into());
    }
}
