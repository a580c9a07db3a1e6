//! A mail protocol as a state machine in the types: each command says which state it needs and which it leaves.
//!
//! A session that is written in grind is checked when it compiles. One that Rust puts together at run time is a plain
//! slice of commands, and is checked against the same types before anything is sent.

grind::grind! {
    data State { Closed, Greeted, Addressed }

    /// A line of the protocol.
    pub data Command: State -> State -> Type {
        Hello(host: Str) -> Command(Closed, Greeted),
        To(address: Str) -> Command(Greeted, Addressed),
        Body(text: Str) -> Command(Addressed, Greeted),
        Quit -> Command(Greeted, Closed),
    }

    data Session: State -> State -> Type {
        Done<s: State> -> Session(s, s),
        Then<a: State, b: State, c: State>(Command(a, b), Session(b, c)) -> Session(a, c),
    }

    fn lines<a: State, b: State>(session: Session(a, b)) -> List((Str, Str)) {
        match session {
            Done => [],
            Then(command, rest) => {
                let line = match command {
                    Hello(host) => ("HELO", host),
                    To(address) => ("RCPT", address),
                    Body(text) => ("DATA", text),
                    Quit => ("QUIT", ""),
                };
                Cons(line, lines(rest))
            },
        }
    }

    /// Sends one message. To swap two of these commands, or to leave one out, is a compile error.
    #[deny(unknown)]
    pub fn send_one(address: Str, text: Str) -> List((Str, Str)) {
        let session: Session(Closed, Closed) =
            Then(Hello("example.org"), Then(To(address), Then(Body(text), Then(Quit, Done))));
        lines(session)
    }

    fn chain(commands: List(Command(?, ?))) -> Session(?, Closed) {
        match commands {
            [] => Done::<Closed>,
            [command, rest @ ..] => Then(command, chain(rest)),
        }
    }

    /// Sends any commands that make a whole session.
    pub fn send(commands: List(Command(?, ?))) -> List((Str, Str)) {
        lines(chain(commands) as Session(Closed, Closed))
    }
}

use Command::{Body, Hello, Quit, To};

fn show(name: &str, result: Result<Vec<(String, String)>, grind::Error>) {
    match result {
        Ok(lines) => {
            let lines: Vec<_> =
                lines.iter().map(|(verb, rest)| format!("{verb} {rest}").trim_end().to_owned()).collect();
            println!("{name}: {}", lines.join(" / "));
        }
        Err(error) => println!("{name} is refused at {error}"),
    }
}

fn main() {
    let (hello, to, body) = (Hello("example.org".into()), To("list@example.org".into()), Body("hi".into()));
    show("one message", send_one("list@example.org", "hi"));
    show("no message", send(&[hello.clone(), Quit]));
    show("a body without an address", send(&[hello.clone(), body.clone(), Quit]));
    show("a session left open", send(&[hello, to, body]));
}
