//! Memory images: `$readmemh` and `$readmemb` files, `objcopy` output, raw bytes and ELF.

mod decode;
mod elf;
mod load;
mod target;
mod text;
mod tokens;

use crate::{Error, ErrorKind, Result};
use fesi_backend::Contents;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use target::{Shape, Target};

/// The largest file that is read.
const MAX_FILE_SIZE: u64 = 256 << 20;

/// The contents of a memory, as a file holds them.
///
/// An image is parsed when it is loaded, since its meaning depends on the memory. It replaces the
/// whole contents, with zero where it is silent.
///
/// ```
/// use fesi_runtime::image::Image;
/// use fesi_runtime::prelude::*;
///
/// #[derive(Clone, Copy, State)]
/// struct Rom {
///     words: RegFile<4, Int<16>>,
/// }
///
/// let design = Design::new("rom", |s: Rom| fesi! { read s.words[: 3] })?;
/// let image = Image::new("program.hex", "@2 cafe f00d // two words");
/// let design = design.clone().with_image(design.state().words, &image)?;
/// assert_eq!(design.simulator().step()?, Some(Int::new(0xf00d)));
/// # Ok::<(), fesi_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct Image {
    name: PathBuf,
    /// Whether `name` is a file that a build depends on.
    is_file: bool,
    bytes: Arc<Vec<u8>>,
    format: Option<Format>,
    base: Option<u64>,
    byte_order: Option<ByteOrder>,
}

/// How an [`Image`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Text for `$readmemh`: one hexadecimal word for each entry.
    Hex,
    /// Text for `$readmemb`: one binary word for each entry.
    Bits,
    /// Text from `objcopy -O verilog`: hexadecimal bytes at byte addresses.
    Bytes,
    /// The bytes themselves, from the first entry on.
    Raw,
    /// A linked ELF program.
    Elf,
}

/// Which of an entry's bytes has the lowest address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ByteOrder {
    /// The least significant.
    Little,
    /// The most significant.
    Big,
}

impl Image {
    /// Reads a file of at most 256 MiB.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let unreadable = |error| {
            Error::new(
                ErrorKind::Io,
                format!("cannot read the image `{}`: {error}", path.display()),
            )
        };
        let (file, mut bytes) = (File::open(path).map_err(unreadable)?, Vec::new());
        let stated_size = file.metadata().map_err(unreadable)?.len();
        if stated_size <= MAX_FILE_SIZE {
            // A pipe or a device has no size to go by.
            file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        }
        if stated_size.max(bytes.len() as u64) > MAX_FILE_SIZE {
            let message =
                format!("the image is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20);
            return Err(Error::input(message).at(path.display()));
        }
        Ok(Self { is_file: true, ..Self::new(path, bytes) })
    }

    /// An image that is already in memory. `name` stands for its file in errors.
    pub fn new(name: impl Into<PathBuf>, contents: impl Into<Vec<u8>>) -> Self {
        let (name, bytes) = (name.into(), Arc::new(contents.into()));
        Self { name, is_file: false, bytes, format: None, base: None, byte_order: None }
    }

    /// States the format. Otherwise it is detected, and an image that could be read in two ways
    /// is refused.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// States the byte address of the memory's first entry, in place of its `#[fesi(base = ..)]`.
    #[must_use]
    pub fn base(self, address: u64) -> Self {
        Self { base: Some(address), ..self }
    }

    /// States how bytes make up an entry. The default is what an ELF file says, and otherwise
    /// little-endian.
    #[must_use]
    pub fn byte_order(self, order: ByteOrder) -> Self {
        Self { byte_order: Some(order), ..self }
    }

    fn contents(&self, shape: Shape) -> Result<Contents> {
        let shape = Shape { base: self.base.unwrap_or(shape.base), ..shape };
        let mut target = Target::new(shape, self.byte_order.unwrap_or(ByteOrder::Little));
        match self.read_into(&mut target) {
            Ok(()) => Ok(target.finish()),
            Err(error) if error.place().is_some() => Err(error),
            Err(error) => Err(error.at(self.name.display())),
        }
    }

    fn read_into(&self, target: &mut Target) -> Result<()> {
        let extension = self.name.extension().unwrap_or_default().to_ascii_lowercase();
        let named_raw = ["bin", "raw", "img"].iter().any(|raw| extension == *raw);
        let stated = self.format.or(self.bytes.starts_with(elf::MAGIC).then_some(Format::Elf));
        let text = match stated {
            Some(Format::Elf) => return elf::read(&self.bytes, self.byte_order, target),
            Some(Format::Raw) => None,
            _ => decode::text(&self.bytes),
        };
        match text {
            Some(text) if stated.is_some() || !named_raw || text::could_be_image(&text) => {
                text::read(&text, &self.name, stated, named_raw, target)
            }
            _ if stated.map_or(named_raw, |format| format == Format::Raw) => {
                target.put_bytes(target.shape.base, &self.bytes)
            }
            _ => Err(Error::input("the image is neither text nor an ELF file")
                .help(format!("if it holds raw bytes, {}", say(Format::Raw)))),
        }
    }
}

/// How to state a format, for a help line.
fn say(format: Format) -> String {
    format!("use `--format {}` or `Format::{format:?}`", format!("{format:?}").to_lowercase())
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({:?}, {} bytes)", self.name, self.bytes.len())
    }
}
