//! `grind lsp`, over the protocol.

use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdout, Command};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::{command, folder, repository};

struct Client {
    server: Child,
    output: BufReader<ChildStdout>,
    /// What has come while something else was waited for.
    inbox: Vec<Value>,
    count: i32,
}

fn uri(path: &Path) -> String {
    format!("file://{}", path.canonicalize().unwrap().display()).replace(' ', "%20")
}

impl Client {
    fn start() -> Self {
        let mut server = command(&["lsp", "--stdio"]).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut client = Self { server, output, inbox: Vec::new(), count: 0 };
        assert_eq!(
            client.ask("initialize", json!({ "capabilities": {} }))["result"]["capabilities"]["hoverProvider"],
            true
        );
        client.tell("initialized", json!({}));
        client
    }

    fn tell(&mut self, method: &str, parameters: Value) {
        Message::from(Notification::new(method.into(), parameters)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn send(&mut self, method: &str, parameters: Value) -> i32 {
        self.count += 1;
        let request = Request::new(self.count.into(), method.into(), parameters);
        Message::from(request).write(self.server.stdin.as_mut().unwrap()).unwrap();
        self.count
    }

    fn wait(&mut self, test: impl Fn(&Value) -> bool) -> Value {
        while !self.inbox.iter().any(&test) {
            self.inbox.push(json!(Message::read(&mut self.output).unwrap().expect("the server is running")));
        }
        self.inbox.remove(self.inbox.iter().position(test).unwrap())
    }

    fn ask(&mut self, method: &str, parameters: Value) -> Value {
        let id = self.send(method, parameters);
        self.wait(|message| message["id"] == id)
    }

    fn open(&mut self, uri: &str, text: &str) {
        self.tell(
            "textDocument/didOpen",
            json!({ "textDocument": { "uri": uri, "languageId": "", "version": 1, "text": text } }),
        );
    }

    fn change(&mut self, uri: &str, version: i32, change: &Value) {
        self.tell(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": [change] }),
        );
    }

    fn diagnostics(&mut self, uri: &str, version: i32) -> Value {
        self.wait(|it| it["params"]["uri"] == uri && it["params"]["version"] == version)["params"]["diagnostics"].take()
    }

    fn at(&mut self, method: &str, uri: &str, position: Value) -> Value {
        self.ask(&format!("textDocument/{method}"), json!({ "textDocument": { "uri": uri }, "position": position }))["result"].take()
    }

    fn hover(&mut self, uri: &str, position: Value) -> String {
        self.at("hover", uri, position)["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    fn stop(mut self) {
        assert_eq!(self.ask("shutdown", Value::Null).get("error"), None);
        self.tell("exit", Value::Null);
        assert_eq!(self.server.wait().unwrap().code(), Some(0));
    }
}

/// Where the `^` stands in an excerpt of a text.
fn position(text: &str, excerpt: &str) -> Value {
    let before = &text[..text.find(&excerpt.replace('^', "")).unwrap() + excerpt.find('^').unwrap()];
    json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() })
}

#[test]
fn diagnostics_follow_edits_and_count_utf_16() {
    let (mut client, uri) = (Client::start(), "untitled:one");
    let text = "// 🦀\r\nfn f(xs: Vec(Nat, ?)) -> Pair(Str, Nat) { (\"🦀é\", true) }";
    client.open(uri, text);
    let error = &client.diagnostics(uri, 1)[0];
    assert_eq!((&error["severity"], &error["range"]["start"]), (&json!(1), &position(text, "^true")));
    let range = json!({ "start": position(text, "^true"), "end": position(text, "true^") });
    client.change(uri, 2, &json!({ "range": range, "text": "head(xs)" }));
    let hints = client.diagnostics(uri, 2);
    assert!(hints.as_array().unwrap().iter().all(|it| it["severity"] == 4), "{hints}");
    assert_eq!(hints[1]["message"], "left to run time: cast from `Vec(Nat, ?)`, for `Vec(Nat, 1 + ?)`");
    client.tell("textDocument/didClose", json!({ "textDocument": { "uri": uri } }));
    assert_eq!(client.wait(|it| it["params"]["version"].is_null())["params"]["diagnostics"], json!([]));
    client.stop();
}

const PROGRAM: &str = "
/// Where it is.
struct Point { x: Nat, y: Nat }
data Shape { Dot(Point), Void }
fn pick<n: Nat>(xs: Vec(Nat, n), i: Nat, shape: Shape) -> Nat {
    let x = xs.map(|item| item + 1);
    let other = match shape { Dot(point) => point.x, Void => 0 };
    if i < n { x[i] + get(xs, other, ?) } else { len(x) }
}";

#[test]
fn hover_shows_types_docs_goals_and_facts() {
    let (mut client, uri) = (Client::start(), "untitled:two");
    client.open(uri, PROGRAM);
    for (place, parts) in [
        ("len(^x)", &["x: Vec(Nat, n)"][..]),
        ("|^item|", &["item: Nat"]),
        ("^point.x", &["point: Point"]),
        ("point.^x", &["x: Nat"]),
        ("Dot(^Point)", &["struct Point", "Where it is."]),
        ("^Dot(point)", &["Dot(Point)"]),
        ("^len(x)", &["pub fn len<A, n: Nat>(xs: Vec(A, n)) -> Nat", "The number of elements"]),
        ("other, ^?", &["Left to run time", "\ni < n\n", "⊢ other < n"]),
        ("x[^i]", &["i: Nat", "Proved.", "⊢ i < n"]),
    ] {
        let hover = client.hover(uri, position(PROGRAM, place));
        assert!(parts.iter().all(|part| hover.contains(part)), "{place}: {hover}");
    }
    for (place, definition) in
        [("len(^x)", "let ^x"), ("point.^x", "{ ^x"), ("^Void =>", "^Void }"), ("i < ^n", "<^n: Nat")]
    {
        assert_eq!(
            client.at("definition", uri, position(PROGRAM, place))["range"]["start"],
            position(PROGRAM, definition)
        );
    }
    assert_eq!(client.at("hover", uri, json!({ "line": 99, "character": 99 })), Value::Null);
    client.stop();
}

#[test]
fn completion_works_on_broken_text() {
    let (mut client, uri) = (Client::start(), "untitled:three");
    let broken = PROGRAM.replace("len(x) }", "len(oth + ");
    for (text, place, present, absent) in [
        (
            PROGRAM,
            "^point.x",
            &["point", "x", "xs", "n", "pick", "Dot", "fold", "Nat"][..],
            &["other", "item", "reverse_onto"][..],
        ),
        (&broken, "len(oth^", &["other", "shape", "Point", "fold"], &["oth"]),
    ] {
        client.open(uri, text);
        let items = client.at("completion", uri, position(text, place));
        let has = |name: &&str| items.as_array().unwrap().iter().any(|item| item["label"] == **name);
        assert!(present.iter().all(has) && !absent.iter().any(has), "{place}");
    }
    client.stop();
}

#[test]
fn a_block_in_rust_sees_the_unsaved_text_of_its_import() {
    let folder =
        folder("lsp with a space", &[("Cargo.toml", b""), ("lib.grind", b"pub const K: Nat = 1;"), ("src/a.rs", b"")]);
    let (mut client, rust, library) = (Client::start(), uri(&folder.join("src/a.rs")), uri(&folder.join("lib.grind")));
    let text = "fn unfinished() -> ;\ngrind::grind! { use \"lib.grind\"; fn f() -> Nat { K } }";
    client.open(&rust, text);
    assert_eq!(client.diagnostics(&rust, 1), json!([]));
    client.open(&library, "\npub const K: Bool = 1;");
    let errors = client.diagnostics(&rust, 1);
    let at = |place| errors.as_array().unwrap().iter().find(|it| it["range"]["start"] == position(text, place));
    assert!(at("{ ^K").is_some() && errors.to_string().contains("lib.grind:2:21: mismatched"), "{errors}");
    let definition = client.at("definition", &rust, position(text, "{ ^K"));
    assert_eq!((&definition["uri"], &definition["range"]["start"]["line"]), (&json!(library), &json!(1)));
    assert_eq!(client.at("completion", &rust, position(text, "^unfinished")), Value::Null);
    client.stop();
}

#[test]
fn a_slow_check_or_a_bad_message_blocks_nothing() {
    let (mut client, uri) = (Client::start(), "untitled:four");
    let endless = "#![check_steps(100000000000000)]
        fn spin(n: Nat) -> Nat { match n { 0 => 0, k + 1 => spin(k) + spin(k) } }
        const slow: spin(80) === 0 = refl;";
    client.open(uri, endless);
    let place = json!({ "textDocument": { "uri": uri }, "position": position(endless, "^spin(80)") });
    let hover = client.send("textDocument/hover", place.clone());
    assert_eq!(client.ask("textDocument/definition", place)["result"]["range"]["start"]["line"], 1);
    client.tell("$/cancelRequest", json!({ "id": hover }));
    assert_eq!(client.wait(|it| it["id"] == hover)["error"]["code"], -32800);
    assert_eq!(client.ask("textDocument/hover", json!(7))["error"]["code"], -32602);
    assert_eq!(client.ask("textDocument/rename", json!({}))["error"]["code"], -32601);
    client.tell("textDocument/didChange", json!("nonsense"));
    client.change(uri, 2, &json!({ "text": "fn f() -> Nat { 1 }" }));
    assert_eq!(client.diagnostics(uri, 2), json!([]));
    client.stop();
}

/// With the set-up that the manual gives.
#[test]
#[ignore = "needs Neovim"]
fn neovim_shows_an_error_and_a_type() {
    let page = std::fs::read_to_string(repository().join("docs/editors.md")).unwrap();
    let setup = page.split("```lua").nth(1).unwrap().split("```").next().unwrap();
    let script = "
        vim.cmd('edit a.grind')
        vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
        local error = vim.diagnostic.get(0)[1]
        local place = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = 0, character = 22 } }
        local _, hover = next(vim.lsp.buf_request_sync(0, 'textDocument/hover', place, 60000))
        io.stdout:write(error.lnum, ':', error.col, ' ', error.message, hover.result.contents.value)";
    let text = "fn f(n: Nat) -> Nat { n }\nconst é: Nat = true;";
    let folder = folder(
        "neovim",
        &[("init.lua", setup.as_bytes()), ("test.lua", script.as_bytes()), ("a.grind", text.as_bytes())],
    );
    let binaries = Path::new(env!("CARGO_BIN_EXE_grind")).parent().unwrap().to_owned();
    let path =
        std::env::join_paths([binaries].into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())));
    let mut neovim = Command::new("nvim");
    neovim
        .args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "+luafile test.lua", "+qall!"])
        .env("PATH", path.unwrap());
    let output = neovim.current_dir(folder).output().unwrap();
    let shown = String::from_utf8_lossy(&output.stdout);
    assert!(shown.starts_with("1:16 mismatched types") && shown.contains("n: Nat"), "{output:?}");
}
