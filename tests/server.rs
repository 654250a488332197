//! A web server on loopback, and the stand-in service that the recorded cases were made against.

#![allow(dead_code, reason = "a build without the network uses little of it")]

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde_json::{Value, json};

/// Stands for a server's address in examples and recorded cases.
pub(crate) const SITE: &str = "http://service.test";

/// It listens until it is dropped.
pub(crate) struct Server {
    pub(crate) port: u16,
    requests: Arc<Mutex<Vec<Request>>>,
    is_dropped: Arc<AtomicBool>,
}

#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub(crate) method: String,
    pub(crate) path: String,
    /// By their names in lower case.
    pub(crate) headers: HashMap<String, String>,
    pub(crate) body: Vec<u8>,
    /// How many came before it.
    pub(crate) number: usize,
    pub(crate) time: Instant,
}

pub(crate) enum Response {
    Whole {
        status: u16,
        headers: String,
        body: Vec<u8>,
    },
    /// Writes what it likes, and then hangs up.
    Raw(fn(&mut TcpStream) -> io::Result<()>),
}

impl Server {
    pub(crate) fn new(answer: impl Fn(&Request) -> Response + Send + Sync + 'static) -> Server {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let server = Server { port, requests: Arc::default(), is_dropped: Arc::default() };
        let shared = Arc::new((answer, server.requests.clone()));
        let is_dropped = server.is_dropped.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !is_dropped.load(Ordering::SeqCst)) {
                let shared = Arc::clone(&shared);
                std::thread::spawn(move || serve(stream, &shared.0, &shared.1));
            }
        });
        server
    }

    /// One that answers as [`standard`] does.
    pub(crate) fn standard() -> Server {
        Server::new(standard)
    }

    pub(crate) fn url(&self, path: &str) -> String {
        format!("http://127.0.0.1:{}{path}", self.port)
    }

    /// The text with this server's address in place of [`SITE`].
    pub(crate) fn localise(&self, text: &str) -> String {
        text.replace(SITE, &self.url(""))
    }

    /// All that have come so far.
    pub(crate) fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.is_dropped.store(true, Ordering::SeqCst);
        _ = TcpStream::connect(("127.0.0.1", self.port));
    }
}

fn serve(
    stream: TcpStream,
    answer: &impl Fn(&Request) -> Response,
    log: &Mutex<Vec<Request>>,
) -> io::Result<()> {
    let mut stream = BufReader::new(stream);
    loop {
        let head: Vec<_> =
            stream.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
        let mut words = head.iter().take(1).flat_map(|line| line.split(' ')).map(str::to_owned);
        let (Some(method), Some(path)) = (words.next(), words.next()) else { return Ok(()) };
        let headers = head[1..].iter().filter_map(|line| line.split_once(": "));
        let headers: HashMap<_, _> =
            headers.map(|(name, value)| (name.to_lowercase(), value.to_owned())).collect();
        let mut body = vec![0; headers.get("content-length").map_or(0, |length| length.parse().unwrap())];
        stream.read_exact(&mut body)?;
        let mut log = log.lock().unwrap();
        let request = Request { method, path, headers, body, number: log.len(), time: Instant::now() };
        log.push(request.clone());
        drop(log);
        match answer(&request) {
            Response::Whole { status, headers, body } => {
                let head = format!("HTTP/1.1 {status} X\r\nContent-Length: {}\r\n{headers}\r\n", body.len());
                stream.get_mut().write_all(&[head.as_bytes(), &body].concat())?;
            }
            Response::Raw(write) => return write(stream.get_mut()),
        }
    }
}

impl Request {
    /// The JSON in a field of the posted form.
    pub(crate) fn field(&self, name: &str) -> Option<Value> {
        let (_, json) = url::form_urlencoded::parse(&self.body).find(|(key, _)| key == name)?;
        Some(serde_json::from_str(&json).unwrap())
    }
}

impl Response {
    pub(crate) fn new(status: u16, body: impl Into<Vec<u8>>) -> Response {
        Response::Whole { status, headers: String::new(), body: body.into() }
    }

    pub(crate) fn json(body: &Value) -> Response {
        Response::new(200, body.to_string()).with("Content-Type", "application/json; charset=utf-8")
    }

    pub(crate) fn with(mut self, name: &str, value: &str) -> Response {
        if let Response::Whole { headers, .. } = &mut self {
            *headers += &format!("{name}: {value}\r\n");
        }
        self
    }
}

/// `/recon` reconciles and extends a few towns and people. `/json/X`, `/html/X`, `/latin/X`, `/moved/X` and
/// `/accept/X` are pages about X. A page about `eve`, and every other path, is not found.
pub(crate) fn standard(request: &Request) -> Response {
    if let Some(wanted) = request.field("extend") {
        return Response::json(&extension(&wanted));
    }
    if let Some(Value::Object(queries)) = request.field("queries") {
        return Response::json(
            &queries.iter().map(|(key, query)| (key, json!({"result": candidates(query)}))).collect(),
        );
    }
    let (page, rest) = request.path[1..].split_once('/').unwrap_or((&request.path[1..], ""));
    let field = format!("={}", rest.replace('&', "%26"));
    let about = url::form_urlencoded::parse(field.as_bytes()).next().unwrap().1;
    let letters = about.chars().count();
    let text = |kind: &str, body: String| {
        Response::new(200, body).with("Content-Type", &format!("{kind}; charset=utf-8"))
    };
    match if about == "eve" { "" } else { page } {
        "recon" => Response::json(&json!({
            "versions": ["0.2"], "name": "Towns and people",
            "identifierSpace": "urn:entity", "schemaSpace": "urn:property", "extend": {},
        })),
        "json" => text("application/json", format!(r#"{{"about": {}, "letters": {letters}}}"#, json!(about))),
        "html" => text("text/html", format!("<title>{about}</title><p class=n>{letters}")),
        "latin" => {
            Response::new(200, format!("año {about}").chars().map(|one| one as u8).collect::<Vec<_>>())
                .with("Content-Type", "text/plain; charset=iso-8859-1")
        }
        "moved" => Response::new(302, "").with("Location", &format!("/json/{rest}")),
        "accept" => {
            text("text/plain", format!("{} {about}", request.headers.get("accept").map_or("None", |one| one)))
        }
        _ => Response::new(404, "not here"),
    }
}

/// Each with its name, its type and its properties. The first has the id `E1`.
fn entities() -> [(&'static str, &'static str, Value); 9] {
    let [norway, peru, states, spain] =
        [("E20", "Norway"), ("E21", "Peru"), ("E22", "United States"), ("E23", "Spain")]
            .map(|(id, name)| json!({"id": id, "name": name}));
    let names = |names: &[&str]| names.iter().map(|name| json!({"str": name})).collect::<Value>();
    let yes = json!([{"bool": true}]);
    let no = json!([{"bool": false}]);
    [
        (
            "Oslo",
            "T1",
            json!({"P1": [norway], "P2": [{"int": 709037}], "P3": names(&["Christiania", "Kristiania"]), "P6": yes}),
        ),
        (
            "Lima",
            "T1",
            json!({"P1": [peru], "P4": [{"date": "1535-01-18T00:00:00Z"}], "P5": [{"float": 2672.3}], "P6": yes}),
        ),
        ("Lima", "T1", json!({"P1": [states], "P2": [{"int": 35579}], "P4": [{"date": "1831"}]})),
        ("Ávila", "T1", json!({"P1": [spain], "P3": names(&["Abula", "Abila", "Obila"]), "P6": no})),
        ("Olso", "T2", json!({})),
        ("Ann Lee", "T2", json!({"P1": [states, norway]})),
        ("Anna Lee", "T2", json!({})),
        ("Bo Diaz", "T2", json!({"P1": [peru]})),
        ("Emile of the Lake", "T2", json!({})),
    ]
}

fn candidates(query: &Value) -> Vec<Value> {
    let letters = |text: &str| text.to_lowercase().chars().collect::<Vec<_>>();
    let asked = letters(query["query"].as_str().unwrap());
    let mut found = Vec::new();
    for (number, (name, kind, _)) in (1..).zip(entities()) {
        let known = letters(name);
        let ratio = 2.0 * shared_letters(&asked, &known) as f64 / (asked.len() + known.len()) as f64;
        let score = (100.0 * ratio).round_ties_even() as i64;
        if score >= 35 && query["type"].as_str().is_none_or(|wanted| wanted.is_empty() || wanted == kind) {
            // Each property moves the score, so that a case shows what was sent.
            let properties = query["properties"].as_array().into_iter().flatten();
            let moved: usize = properties.map(|property| (python_length(&property["v"]) + number) % 5).sum();
            found.push((number, name, kind, score - moved as i64));
        }
    }
    found.sort_by_key(|&(.., score)| -score);
    found.truncate(query["limit"].as_u64().filter(|&limit| limit > 0).unwrap_or(3) as usize);
    let is_sure = |score: i64| score >= 96 && found.iter().filter(|other| other.3 >= score).count() == 1;
    let mut best: Vec<Value> = (found.iter())
        .map(|&(number, name, kind, score)| {
            let kind = json!({"id": kind, "name": if kind == "T1" { "town" } else { "person" }});
            json!({"id": format!("E{number}"), "name": name, "type": [kind], "score": score, "match": is_sure(score)})
        })
        .collect();
    // The protocol promises no order.
    best.sort_by_key(|candidate| candidate["id"].to_string());
    best
}

/// Ratcliff and Obershelp's count: the first of the longest common runs, and the same again on each side of it.
fn shared_letters(one: &[char], other: &[char]) -> usize {
    let run = |(i, j): (usize, usize)| one[i..].iter().zip(&other[j..]).take_while(|(a, b)| a == b).count();
    let starts = (0..one.len()).flat_map(|i| (0..other.len()).map(move |j| (i, j)));
    match starts.rev().map(|start| (start, run(start))).max_by_key(|&(_, length)| length) {
        None | Some((_, 0)) => 0,
        Some(((i, j), length)) => {
            length
                + shared_letters(&one[..i], &other[..j])
                + shared_letters(&one[i + length..], &other[j + length..])
        }
    }
}

/// How long the JSON is as Python writes it: in ASCII, with a space after each comma and colon.
fn python_length(value: &Value) -> usize {
    let listed = |lengths: Vec<usize>| lengths.iter().sum::<usize>() + 2 * lengths.len().max(1);
    match value {
        Value::Array(items) => listed(items.iter().map(python_length).collect()),
        Value::Object(members) => listed(
            members
                .iter()
                .map(|(key, value)| python_length(&json!(key)) + 2 + python_length(value))
                .collect(),
        ),
        _ => value.to_string().encode_utf16().map(|unit| if unit < 0x7F { 1 } else { 6 }).sum(),
    }
}

fn extension(wanted: &Value) -> Value {
    const NAMES: [&str; 6] = ["country", "people", "other names", "founded", "area", "capital"];
    let properties =
        || wanted["properties"].as_array().unwrap().iter().map(|property| property["id"].as_str().unwrap());
    let meta = properties().map(|id| json!({"id": id, "name": NAMES[id[1..].parse::<usize>().unwrap() - 1]}));
    let rows = (1..).zip(entities()).map(|(number, (.., known))| {
        let row = properties().map(|id| (id, known.get(id).cloned().unwrap_or(json!([]))));
        (format!("E{number}"), row.collect::<Value>())
    });
    let rows = rows.filter(|(id, _)| wanted["ids"].as_array().unwrap().contains(&json!(id)));
    json!({"meta": meta.collect::<Value>(), "rows": rows.collect::<Value>()})
}
