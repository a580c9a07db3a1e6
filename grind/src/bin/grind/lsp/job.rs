//! A question for a worker, which is a process of its own.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use serde_json::Value;

pub enum Ending {
    Answered(Value),
    Failed(String),
    Cancelled,
}

type Reply = Box<dyn FnOnce(Ending) + Send>;

/// Dropping it ends the worker. Its reply is made once, and is over when the drop is, so it never follows a later one.
pub struct Job(Arc<Mutex<Option<(Child, Reply)>>>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Job {
    pub fn start(program: &Path, question: Value, reply: impl FnOnce(Ending) + Send + 'static) -> Self {
        let mut child =
            match Command::new(program).arg("lsp-worker").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn() {
                Ok(child) => child,
                Err(cause) => {
                    reply(Ending::Failed(format!("grind cannot start its checker: {cause}")));
                    return Self(Arc::default());
                }
            };
        let pipes = child.stdin.take().zip(child.stdout.take());
        let running = Arc::new(Mutex::new(Some((child, Box::new(reply) as Reply))));
        let job = Self(running.clone());
        thread::spawn(move || {
            let answer = pipes.ok_or(io::ErrorKind::BrokenPipe.into()).and_then(|(mut input, mut output)| {
                // The input stays open, and the worker ends if it is closed: a server that is killed leaves none behind.
                input.write_all(format!("{question}\n").as_bytes())?;
                let mut text = String::new();
                output.read_to_string(&mut text)?;
                io::Result::Ok(serde_json::from_str(&text)?)
            });
            let mut running = lock(&running);
            if let Some((mut child, reply)) = running.take() {
                let status = child.wait().map_or_else(|cause| cause.to_string(), |status| status.to_string());
                reply(answer.map_or_else(
                    |_| Ending::Failed(format!("grind's checker has failed on this text ({status})")),
                    Ending::Answered,
                ));
            }
        });
        job
    }

    pub fn is_running(&self) -> bool {
        lock(&self.0).is_some()
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if let Some((mut child, reply)) = lock(&self.0).take() {
            let _ = child.kill().and_then(|()| child.wait());
            reply(Ending::Cancelled);
        }
    }
}
