//! What an editor does with `grel lsp`.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::Scratch;

pub(super) struct Editor {
    pub(super) server: Child,
    pub(super) messages: Receiver<Value>,
    /// The file that was opened last.
    pub(super) uri: String,
    pub(super) scratch: Scratch,
}

impl Editor {
    pub(super) fn spawn(flags: &[&str]) -> Editor {
        let scratch = Scratch::new();
        std::fs::create_dir(scratch.path("my work")).unwrap();
        std::fs::write(scratch.path("my work/data.csv"), "name,First Name,price\n").unwrap();
        let mut server = scratch.command(&["lsp"]).args(flags).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            while let Some(Ok(header)) = output.by_ref().lines().next() {
                let mut body =
                    vec![0; 2 + header.strip_prefix("Content-Length: ").unwrap().parse::<usize>().unwrap()];
                output.read_exact(&mut body).unwrap();
                _ = sender.send(serde_json::from_slice(&body).unwrap());
            }
        });
        Editor { server, messages, uri: String::new(), scratch }
    }

    pub(super) fn start() -> Editor {
        let capabilities = json!({"textDocument": {
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
            "signatureHelp": {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}},
        }});
        Editor::with(capabilities).0
    }

    /// Also gives the server's capabilities.
    pub(super) fn with(capabilities: Value) -> (Editor, Value) {
        let mut editor = Editor::spawn(&[]);
        let offered = editor.initialize("file://", capabilities);
        (editor, offered)
    }

    pub(super) fn initialize(&mut self, scheme: &str, capabilities: Value) -> Value {
        let path = self.scratch.path("my%20work").display().to_string().replace('\\', "/");
        let root = format!("{scheme}/{}", path.trim_start_matches('/'));
        let params = json!({"rootUri": root, "capabilities": capabilities, "initializationOptions": {"table": "data.csv"}});
        let answer = self.request("initialize", params);
        assert_eq!(answer["result"]["serverInfo"]["name"], "grel");
        self.notify("initialized", json!({}));
        answer["result"]["capabilities"].clone()
    }

    pub(super) fn reply(&mut self, request: &Value, result: Value) {
        self.send(json!({"jsonrpc": "2.0", "id": request["id"], "result": result}).to_string().as_bytes());
    }

    pub(super) fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(super) fn send(&mut self, body: &[u8]) {
        self.write(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub(super) fn next(&self) -> Value {
        self.messages.recv_timeout(Duration::from_secs(60)).expect("the server has stopped answering")
    }

    pub(super) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string().as_bytes());
    }

    pub(super) fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(
            json!({"jsonrpc": "2.0", "id": "ours", "method": method, "params": params})
                .to_string()
                .as_bytes(),
        );
        std::iter::repeat_with(|| self.next()).find(|message| message["id"] == "ours").unwrap()
    }

    /// The result of a request about the file.
    pub(super) fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri});
        let answer = self.request(&format!("textDocument/{method}"), params);
        answer.get("result").unwrap_or_else(|| panic!("{answer}")).clone()
    }

    pub(super) fn open(&mut self, name: &str, text: &str) -> Vec<(String, Value)> {
        self.uri = format!("file:///{name}");
        let language = name.rsplit('.').next();
        self.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": self.uri, "languageId": language, "version": 1, "text": text}}),
        );
        self.diagnostics()
    }

    pub(super) fn change(&mut self, changes: Value) -> Vec<(String, Value)> {
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": self.uri, "version": 2}, "contentChanges": changes}),
        );
        self.diagnostics()
    }

    /// The name and the range of each in the next message.
    pub(super) fn diagnostics(&self) -> Vec<(String, Value)> {
        let message = self.next();
        let all = message["params"]["diagnostics"].as_array().unwrap_or_else(|| panic!("{message}"));
        all.iter().map(|one| (one["code"].as_str().unwrap().to_owned(), one["range"].clone())).collect()
    }

    pub(super) fn finish(mut self) {
        assert_eq!(self.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
        assert_eq!(self.request("textDocument/hover", json!({}))["error"]["code"], -32600);
        self.notify("exit", Value::Null);
        let output = self.server.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
    }
}
