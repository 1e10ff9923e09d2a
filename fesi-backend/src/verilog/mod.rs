//! Prints a netlist as Verilog-2005 that is also valid SystemVerilog.
//!
//! `names` settles the interface, `lower` rewrites the logic until each node is one Verilog
//! operator, `plan` and `logic` turn nodes into wires, and `module` puts the text together.

mod events;
mod expression;
mod instances;
mod limits;
mod logic;
mod lower;
mod memory;
mod module;
mod names;
mod plan;
mod reserved;
mod state;
mod text;

pub use memory::{IMAGE_FOLDER_MACRO, is_image_of};
pub use names::{Direction, Names, Port, PortRole};

use crate::{Netlist, Source};
use std::fmt;

/// Choices that do not change the circuit.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Comment lines for the top of the file.
    pub header: Vec<String>,
    /// Whether to put all memory contents in the text, however slow that is to synthesise.
    pub self_contained: bool,
}

/// A Verilog module and what goes with it.
#[derive(Clone, Debug)]
pub struct Module {
    /// The contents of `NAME.v`.
    pub text: String,
    /// Files that belong beside it.
    pub images: Vec<ImageFile>,
    /// What everything is called.
    pub names: Names,
}

/// The initial contents of a memory, for `$readmemh`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImageFile {
    /// A file name that includes a hash of `text`, so a module never loads another's contents.
    pub name: String,
    /// One word a line.
    pub text: String,
}

/// Why a netlist has no Verilog.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The cause.
    pub message: String,
    /// Where it was written, unless it is the design as a whole.
    pub source: Option<Source>,
    /// Lines of explanation.
    pub notes: Vec<String>,
    /// How to mend it.
    pub help: String,
}

impl Error {
    fn new(message: String, source: Option<Source>, help: impl Into<String>) -> Self {
        Self { message, source, notes: Vec::new(), help: help.into() }
    }

    fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.notes.iter().try_for_each(|note| write!(f, "; {note}"))?;
        write!(f, "; help: {}", self.help)
    }
}

impl std::error::Error for Error {}

/// The Verilog of a netlist that passes [`Netlist::check`].
pub fn emit(netlist: &Netlist, options: &Options) -> Result<Module, Error> {
    limits::check(netlist)?;
    let (names, scope) = names::interface(netlist)?;
    Ok(module::print(netlist, options, names, scope))
}

/// The names that [`emit`] gives to ports, elements and instances, without the cost of printing
/// and so without [`Names::wires`]. It fails exactly when `emit` does.
pub fn names(netlist: &Netlist) -> Result<Names, Error> {
    limits::check(netlist)?;
    Ok(names::interface(netlist)?.0)
}
