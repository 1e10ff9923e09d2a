//! Where a design's prints go, and what its events ask of the run.

use crate::{Error, ErrorKind};
use fesi_backend::{Bits, EventKind, Message};
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

#[derive(Clone, Default)]
pub(crate) enum Sink {
    /// Through `print!`, which `cargo test` captures.
    #[default]
    Stdout,
    Captured(Vec<u8>),
    /// Shared by the clones of a simulation.
    Writer(Arc<Mutex<dyn Write + Send>>),
}

#[derive(Clone, Default)]
pub(crate) struct Console {
    pub sink: Sink,
    pub finished: bool,
    /// The first thing to go wrong in the run so far.
    pub(super) trouble: Option<Trouble>,
    /// The start of a UTF-8 character whose other bytes are still to be printed.
    partial: Vec<u8>,
}

#[derive(Clone)]
pub(super) enum Trouble {
    Check(Arc<Message>, Vec<u8>),
    Output(Error),
}

impl Console {
    pub fn print_to(&mut self, writer: impl Write + Send + 'static) {
        self.sink = Sink::Writer(Arc::new(Mutex::new(writer)));
    }

    pub(super) fn handle(&mut self, message: &Arc<Message>, args: &[Bits]) -> ControlFlow<()> {
        let text = message.render(args);
        let trouble = match message.kind {
            EventKind::Print => match self.print(&text) {
                Ok(()) => return ControlFlow::Continue(()),
                Err(error) => {
                    let message = format!("cannot write what the design prints: {error}");
                    Trouble::Output(Error::new(ErrorKind::Io, message))
                }
            },
            EventKind::Fail => Trouble::Check(message.clone(), text),
            EventKind::Finish => {
                self.finished = true;
                return ControlFlow::Break(());
            }
        };
        self.trouble.get_or_insert(trouble);
        ControlFlow::Break(())
    }

    fn print(&mut self, text: &[u8]) -> std::io::Result<()> {
        match &mut self.sink {
            Sink::Captured(bytes) => bytes.extend(text),
            Sink::Writer(writer) => {
                writer.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).write_all(text)?;
            }
            Sink::Stdout => {
                self.partial.extend(text);
                let complete = match str::from_utf8(&self.partial) {
                    Err(error) if error.error_len().is_none() => error.valid_up_to(),
                    _ => self.partial.len(),
                };
                let bytes: Vec<u8> = self.partial.drain(..complete).collect();
                match str::from_utf8(&bytes) {
                    Ok(text) => print!("{text}"),
                    Err(_) => std::io::stdout().write_all(&bytes)?,
                }
            }
        }
        Ok(())
    }
}

impl Trouble {
    pub fn into_error(self, cycle: u64) -> Error {
        match self {
            Trouble::Output(error) => error,
            Trouble::Check(message, text) => {
                let why = if text.is_empty() { "" } else { ": " };
                let text = String::from_utf8_lossy(&text);
                let failure = format!("check failed in cycle {cycle}{why}{text}");
                Error::new(ErrorKind::Failed, failure).at(message.source)
            }
        }
    }
}
