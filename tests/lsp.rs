//! `grel lsp`, over its pipes.

mod editor;

use std::time::Duration;

use serde_json::{Value, json};

use self::editor::Editor;
use crate::support::Scratch;

fn at(line: u32, character: u32) -> Value {
    json!({"position": {"line": line, "character": character}})
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({"start": {"line": line, "character": start}, "end": {"line": line, "character": end}})
}

fn edit(range: Value, text: &str) -> Value {
    json!({"range": range, "newText": text})
}

#[test]
fn diagnostics_follow_edits_in_utf_16_whatever_ends_the_lines() {
    let mut editor = Editor::start();
    for line_end in ["\n", "\r\n", "\r"] {
        let text = "'é' +\n'😀é' + vaule\n+ 'z'".replace('\n', line_end);
        assert_eq!(editor.open("a.grel", &text), [("unknown-variable".into(), range(1, 8, 13))]);
        let changes =
            json!([{"range": range(1, 1, 3), "text": "😀😀"}, {"range": range(1, 10, 999), "text": "value"}]);
        assert_eq!(editor.change(changes), []);
        assert_eq!(editor.change(json!([{"range": range(2, 2, 5), "text": "x"}]))[0].1, range(2, 2, 3));
        assert_eq!(
            editor.change(json!([{"text": "cells.prise.value"}])),
            [("unknown-column".into(), range(0, 6, 11))]
        );
        editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri}}));
        assert_eq!(editor.diagnostics(), []);
    }
    editor.finish();
}

#[test]
fn every_feature_works_through_the_escapes_of_a_recipe() {
    let mut editor = Editor::start();
    let line = r#""with(\"😀\\t\u00e9\", v, v.replace(cells[\"Frist Name\"].value,v))"}]"#;
    let column = |part: &str| line[..line.find(part).unwrap()].encode_utf16().count() as u32;
    let over = |part: &str, length: u32| range(1, column(part), column(part) + length);
    let text =
        format!("[{{\"op\": \"core/text-transform\", \"columnName\": \"name\", \"expression\":\r\n{line}");
    let name = over(r#"\"Frist"#, 14);
    assert_eq!(editor.open("r.json", &text), [("unknown-column".into(), name.clone())]);

    let actions = editor.ask("codeAction", json!({"range": over("ist", 0), "context": {"diagnostics": []}}));
    assert_eq!(actions[0]["edit"]["changes"][&editor.uri], json!([edit(name, r#"\"First Name\""#)]));
    assert_eq!(
        editor.ask("codeAction", json!({"range": over("with", 0), "context": {"diagnostics": []}})),
        json!([])
    );

    let items = &editor.ask("completion", at(1, column("rist")))["items"];
    assert_eq!(items[0]["textEdit"], edit(over("Frist", 10), "First Name"));
    let items = &editor.ask("completion", at(1, column("lace")))["items"];
    assert_eq!(items[0]["textEdit"], edit(over("replace", 7), "replace"));

    let help = editor.ask("signatureHelp", at(1, column("v))")));
    let signature = &help["signatures"][0];
    let [start, end] = [0, 1].map(|end| signature["parameters"][2]["label"][end].as_u64().unwrap() as usize);
    let label = signature["label"].as_str().unwrap();
    let last = start..end;
    assert!(help["activeParameter"] == 2 && label.contains(&format!(", {}) ->", &label[last])), "{help}");

    let hover = editor.ask("hover", at(1, column("lace")));
    assert!(
        hover["range"] == over("replace", 7) && hover["contents"]["value"].as_str().unwrap().contains('→'),
        "{hover}"
    );

    let uses = [over("v, ", 1), over("v.", 1), over("v))", 1)];
    assert_eq!(editor.ask("definition", at(1, column("v))"))), json!({"uri": editor.uri, "range": uses[0]}));
    assert_eq!(editor.ask("prepareRename", at(1, column("v."))), uses[1]);
    let mut rename =
        json!({"textDocument": {"uri": editor.uri}, "position": uses[1]["start"], "newName": "text"});
    assert_eq!(
        editor.ask("rename", rename.clone())["changes"][&editor.uri],
        json!(uses.map(|at| edit(at, "text")))
    );
    rename["newName"] = "cells".into();
    assert_eq!(
        editor.request("textDocument/rename", rename)["error"]["message"],
        "`cells` already means something else here"
    );

    let formatted = r#"with(\"😀\\té\", v, v.replace(cells[\"Frist Name\"].value, v))"#;
    assert_eq!(editor.ask("formatting", json!({})), json!([edit(range(1, 1, column("\"}]")), formatted)]));
    let tokens = editor.ask("semanticTokens/full", json!({}));
    assert_eq!(json!(tokens["data"].as_array().unwrap()[..10]), json!([1, 1, 4, 0, 0, 0, 5, 15, 5, 0]));
    editor.finish();
}

#[test]
fn a_token_is_cut_at_line_ends() {
    let mut editor = Editor::start();
    editor.open("a.grel", "'a\r\n\r\n😀' + 1");
    let tokens = [[0, 0, 2, 5, 0], [2, 0, 3, 5, 0], [0, 4, 1, 8, 0], [0, 2, 1, 6, 0]];
    assert_eq!(editor.ask("semanticTokens/full", json!({}))["data"], json!(tokens.concat()));
    editor.finish();
}

#[test]
fn other_json_is_left_alone() {
    let mut editor = Editor::start();
    for text in
        [r#"{"expression": "1+vaule"}"#, r#"[{"op": "add", "path": "/a"}]"#, "{\"a\": ", &"[".repeat(100_000)]
    {
        assert_eq!(editor.open("package.json", text), []);
        assert_eq!(
            [editor.ask("completion", at(0, 18)), editor.ask("formatting", json!({}))],
            [Value::Null, json!([])]
        );
    }
    editor.finish();
}

#[test]
fn the_table_follows_the_settings_and_the_disk() {
    let mut editor = Editor::start();
    let configure = |editor: &mut Editor, settings: Value| {
        editor.notify("workspace/didChangeConfiguration", json!({"settings": settings}))
    };
    assert_eq!(editor.open("a.grel", "cells.city.value").len(), 1);
    configure(&mut editor, json!({"json": {}}));
    configure(&mut editor, json!({"grel": {"table": 7}}));
    assert_eq!(editor.next()["params"]["message"], "grel: the setting `table` must be a file name");

    configure(&mut editor, json!({"grel": {"table": "later.csv"}}));
    assert!(editor.next()["params"]["message"].as_str().unwrap().ends_with("later.csv"));
    assert_eq!((editor.diagnostics(), editor.ask("completion", at(0, 6))), (vec![], Value::Null));

    std::fs::write(editor.scratch.path("my work/later.csv"), "city,zip\n").unwrap();
    editor.notify("textDocument/didSave", json!({"textDocument": {"uri": editor.uri}}));
    assert_eq!(editor.ask("completion", at(0, 6))["items"][1]["label"], "zip");
    editor.finish();
}

#[test]
fn no_malformed_message_ends_the_server() {
    let mut editor = Editor::start();
    editor.open("a.grel", "value");
    let bodies: [(&[u8], i32); 8] = [
        (b"{", -32700),
        (b"", -32700),
        (b"\"\xFF\"", -32700),
        (&[b'['; 100_000], -32700),
        (b"[]", -32600),
        (br#"{"id": 1}"#, -32600),
        (br#"{"id": 12345678901, "method": "shutdown"}"#, -32600),
        (br#"{"id": 1, "method": "nothing"}"#, -32601),
    ];
    for (body, code) in bodies {
        editor.send(body);
        assert_eq!(editor.next()["error"]["code"], code);
    }
    let headers: [&[u8]; 6] = [
        b"nonsense \xFF\r\n\r\n",
        b"Content-Length: many\r\n\r\n{}",
        b"Content-Length: 99999999999\r\n\r\n{}",
        b"Content-Type: text\r\n\r\n{}",
        b"content-length: 3\n\n{\"id\": 1}",
        b"no line end",
    ];
    for header in headers {
        editor.write(header);
        assert_eq!(editor.ask("hover", at(0, 0))["range"], range(0, 0, 5));
    }

    let file = json!({"uri": editor.uri});
    let unopened =
        json!({"textDocument": {"uri": "file:///b.grel"}, "position": {"line": 0, "character": 0}});
    for params in [Value::Null, json!([1]), json!({"textDocument": file, "position": {"line": -1}}), unopened]
    {
        for method in ["didOpen", "didChange", "didClose"] {
            editor.notify(
                &format!("textDocument/{method}"),
                if params.is_object() { json!({}) } else { params.clone() },
            );
        }
        assert_eq!(editor.request("textDocument/hover", params)["error"]["code"], -32602);
    }
    for beyond in [at(0, u32::MAX), at(u32::MAX, u32::MAX)] {
        assert_eq!(editor.ask("hover", beyond)["range"], range(0, 0, 5));
    }
    assert_eq!(editor.change(json!([{"range": range(9, 5, 2), "text": " + x"}]))[0].1, range(0, 8, 9));
    editor.finish();
}

#[test]
fn no_stage_of_typing_ends_the_server() {
    let mut editor = Editor::start();
    let recipe = r#"[{"op":"core/text-transform","columnName":"name","expression":"if(cells[\"😀\"].value, /é/, -1)"}]"#;
    for (name, typed) in [("a.grel", "forEach(value.split(/😀/), v, v[0] + “é”)"), ("a.json", recipe)]
    {
        editor.open(name, "");
        for (count, character) in (0..).zip(typed.chars()) {
            editor.change(json!([{"range": range(0, 999, 999), "text": character}]));
            // Some of these fall inside the emoji.
            for method in
                ["completion", "signatureHelp", "hover", "definition", "formatting", "semanticTokens/full"]
            {
                editor.ask(method, at(0, count + 1));
            }
        }
    }
    for deep in ["(".repeat(100_000), format!("value{}", ".trim()".repeat(1_900))] {
        editor.open("deep.grel", &deep);
        for method in ["completion", "hover", "semanticTokens/full", "formatting"] {
            editor.ask(method, at(0, 1_000));
        }
    }
    editor.finish();
}

#[test]
fn it_keeps_to_the_life_cycle() {
    let mut editor = Editor::spawn(&[]);
    assert_eq!(editor.request("textDocument/hover", at(0, 0))["error"]["code"], -32002);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
    assert_eq!(Scratch::new().run(&["lsp", "--stdio"], "").ok(), "");
}

#[test]
fn an_editor_that_announces_little_gets_the_plainest_forms() {
    let (mut editor, offered) = Editor::with(json!({"workspace": {"applyEdit": true}}));
    assert_eq!([&offered["codeActionProvider"], &offered["renameProvider"]], [true, true]);
    editor.open("a.grel", "vaule.escape('')");
    let hover = editor.ask("hover", at(0, 8))["contents"].clone();
    let text = hover["value"].as_str().unwrap();
    assert!(hover["kind"] == "plaintext" && text.starts_with("escape(") && !text.contains('`'), "{hover}");
    assert!(editor.ask("completion", at(0, 9))["items"][0]["documentation"].is_string());
    assert_eq!(editor.ask("completion", at(0, 14))["items"][0]["kind"], 12);
    let signature = editor.ask("signatureHelp", at(0, 14))["signatures"][0].clone();
    let label = signature["parameters"][1]["label"].as_str().unwrap();
    assert!(signature["label"].as_str().unwrap().contains(label) && signature["documentation"].is_string());

    let command =
        editor.ask("codeAction", json!({"range": range(0, 0, 0), "context": {"diagnostics": []}}))[0].clone();
    assert_eq!(offered["executeCommandProvider"]["commands"], json!([command["command"]]));
    editor.request("workspace/executeCommand", command);
    let request = editor.next();
    assert_eq!(request["method"], "workspace/applyEdit");
    assert_eq!(request["params"]["edit"]["changes"][&editor.uri], json!([edit(range(0, 0, 5), "value")]));
    editor.reply(&request, json!({"applied": true}));
    editor.finish();
}

#[test]
fn an_editor_that_announces_more_gets_it() {
    let formats = json!(["markdown", "plaintext"]);
    let (mut editor, offered) = Editor::with(json!({
        "workspace": {"workspaceEdit": {"documentChanges": true}},
        "textDocument": {
            "hover": {"contentFormat": formats},
            "completion": {"completionItem": {"documentationFormat": formats}, "completionItemKind": {"valueSet": [20]}},
            "signatureHelp": {"signatureInformation": {"documentationFormat": ["plaintext", "markdown"]}},
            "codeAction": {"codeActionLiteralSupport": {}, "isPreferredSupport": true},
            "rename": {"prepareSupport": true},
            "publishDiagnostics": {"versionSupport": true, "tagSupport": {"valueSet": [1, 2]}},
            "semanticTokens": {"tokenTypes": ["string", "class", "function"]},
        },
    }));
    assert_eq!(offered["renameProvider"]["prepareProvider"], true);
    editor.open("a.grel", "vaule.escape('')");
    assert_eq!(editor.ask("hover", at(0, 8))["contents"]["kind"], "markdown");
    assert_eq!(editor.ask("completion", at(0, 9))["items"][0]["documentation"]["kind"], "markdown");
    assert_eq!(editor.ask("completion", at(0, 14))["items"][0]["kind"], 20);
    assert!(editor.ask("signatureHelp", at(0, 14))["signatures"][0]["documentation"].is_string());
    let actions = editor.ask("codeAction", json!({"range": range(0, 0, 0), "context": {"diagnostics": []}}));
    let change =
        json!({"textDocument": {"uri": editor.uri, "version": 1}, "edits": [edit(range(0, 0, 5), "value")]});
    assert!(
        actions[0]["edit"] == json!({"documentChanges": [change]}) && actions[0]["isPreferred"].is_boolean()
    );
    assert_eq!(offered["semanticTokensProvider"]["legend"]["tokenTypes"], json!(["function", "string"]));
    assert_eq!(editor.ask("semanticTokens/full", json!({}))["data"], json!([0, 6, 6, 0, 0, 0, 7, 2, 1, 0]));

    let file = json!({"uri": editor.uri, "version": 7});
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": file, "contentChanges": [{"text": "value 1"}]}),
    );
    let published = &editor.next()["params"];
    assert_eq!((&published["version"], &published["diagnostics"][0]["tags"]), (&json!(7), &json!([1])));
    editor.finish();
}

#[test]
fn positions_count_in_the_encoding_that_the_editor_prefers() {
    for (name, start) in [("utf-8", 11), ("utf-16", 8), ("utf-32", 7)] {
        let (mut editor, offered) =
            Editor::with(json!({"general": {"positionEncodings": ["ebcdic", name, "utf-16"]}}));
        assert_eq!(offered["positionEncoding"], name);
        let word = range(0, start, start + 5);
        assert_eq!(editor.open("a.grel", "'😀é' + vaule + 1")[0].1, word);
        assert_eq!(editor.change(json!([{"range": word, "text": "value"}])), []);
        editor.finish();
    }
}

#[test]
fn a_lone_surrogate_keeps_its_place() {
    let mut editor = Editor::start();
    editor.open("a.grel", "");
    let mut change = |place: Value, text: &[u8]| {
        let changes = json!([{"range": place, "text": "TEXT"}]);
        let params = json!({"textDocument": {"uri": editor.uri, "version": 2}, "contentChanges": changes});
        let message = json!({"method": "textDocument/didChange", "params": params}).to_string();
        let (before, after) = message.split_once("TEXT").unwrap();
        editor.send(&[before.as_bytes(), text, after.as_bytes()].concat());
        editor.diagnostics().pop().unwrap().1
    };
    assert_eq!(change(range(0, 0, 0), br"'\ud800\ud83d\ude00\uDC00\\ud800'+vaule"), range(0, 13, 18));
    assert_eq!(change(range(0, 1, 1), b"\xED\xA0\x80"), range(0, 14, 19));
    // Half of the emoji.
    assert_eq!(change(range(0, 4, 5), b""), range(0, 13, 18));
    assert_eq!(editor.ask("formatting", json!({})), json!([]));
    editor.finish();
}

#[test]
fn the_editor_is_asked_for_its_settings() {
    let workspace = json!({"configuration": true, "didChangeConfiguration": {"dynamicRegistration": true}});
    let (mut editor, _) = Editor::with(json!({"workspace": workspace}));
    std::fs::write(editor.scratch.path("my work/other.csv"), "city\n").unwrap();
    let registration = editor.next();
    let first = editor.next();
    assert_eq!(registration["params"]["registrations"][0]["method"], "workspace/didChangeConfiguration");
    assert_eq!(
        (&first["method"], &first["params"]["items"]),
        (&json!("workspace/configuration"), &json!([{"section": "grel"}]))
    );
    editor.reply(&registration, Value::Null);
    assert_eq!(editor.open("a.grel", "cells.city.value").len(), 1);
    editor.reply(&first, json!([{"table": "other.csv"}]));
    assert_eq!(editor.diagnostics(), []);

    // With the setting gone, the initialization options hold again.
    let [stale, last] = [(); 2].map(|()| {
        editor.notify("workspace/didChangeConfiguration", json!({"settings": null}));
        editor.next()
    });
    editor.reply(&stale, json!([{"table": 7}]));
    editor.reply(&last, json!([null]));
    assert_eq!(editor.diagnostics().len(), 1);
    editor.finish();
}

#[test]
fn a_file_is_known_by_every_spelling() {
    for scheme in ["file:", "file://localhost", "FILE://"] {
        let mut editor = Editor::spawn(&[]);
        editor.initialize(scheme, json!({}));
        assert_eq!(editor.open("c%3A/a.grel", "cells.prise.value")[0].0, "unknown-column");
        editor.uri = format!("{scheme}/C:/%61.grel");
        assert_eq!(editor.change(json!([{"text": "cells.price.value"}])), []);
        editor.finish();
    }
}

#[test]
fn it_ends_with_the_editor() {
    for is_flag in [true, false] {
        let mut parent = Editor::spawn(&[]).server;
        let flag = format!("--clientProcessId={}", parent.id());
        let mut editor = Editor::spawn(&["--stdio", &flag][..1 + usize::from(is_flag)]);
        editor.request(
            "initialize",
            json!({"processId": (!is_flag).then_some(parent.id()), "capabilities": {}}),
        );
        parent.wait().unwrap();
        let end = editor.messages.recv_timeout(Duration::from_secs(60));
        assert_eq!(end, Err(std::sync::mpsc::RecvTimeoutError::Disconnected));
        assert_eq!(editor.server.wait().unwrap().code(), Some(1));
    }
}

#[test]
fn a_half_typed_step_is_completed_and_explained() {
    let mut editor = Editor::start();
    editor.open("new.json", "[{\"op\": \"fill-d");
    let first = |editor: &mut Editor, place| editor.ask("completion", place)["items"][0]["textEdit"].clone();
    assert_eq!(first(&mut editor, at(0, 15)), edit(range(0, 9, 15), "core/fill-down\""));

    editor.change(json!([{"text": "[{\"op\": \"core/fill-down\",\n\"col\n"}]));
    assert_eq!(first(&mut editor, at(1, 4)), edit(range(1, 1, 4), "columnName\": "));
    let hover = editor.ask("hover", at(0, 12));
    assert_eq!(hover["range"], range(0, 8, 24));
    assert!(
        hover["contents"]["value"].as_str().unwrap().contains("- columnName (column; required)"),
        "{hover}"
    );

    editor.change(json!([{"range": range(1, 4, 4), "text": "umnName\": \"fi\""}]));
    assert_eq!(first(&mut editor, at(1, 17)), edit(range(1, 15, 18), "First Name\""));

    editor.open("patch.json", r#"[{"op": "", "path": "/a"}]"#);
    assert_eq!(editor.ask("completion", at(0, 9)), Value::Null);
    editor.finish();
}
