//! Standard output, which remembers whether its reader has gone.

use crate::{Error, ErrorKind, Result};
use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone, Default)]
pub struct Stdout {
    closed: Arc<AtomicBool>,
}

impl Stdout {
    pub fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }

    /// Writes lines, and whatever was waiting before them.
    pub fn lines(&self, mut lines: impl Iterator<Item = String>) -> Result<()> {
        let mut out = BufWriter::new(self.clone());
        let written = lines.try_for_each(|line| writeln!(out, "{line}")).and_then(|()| out.flush());
        written
            .map_err(|e| Error::new(ErrorKind::Io, format!("cannot write to standard output: {e}")))
    }

    fn note<T>(&self, result: io::Result<T>) -> io::Result<T> {
        if result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            self.closed.store(true, Ordering::Relaxed);
        }
        result
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.note(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.note(io::stdout().flush())
    }
}
