//! Reads what an ELF program puts in memory.

use super::target::Target;
use super::{ByteOrder, MAX_FILE_SIZE};
use crate::{Error, Result};
use object::elf::{FileHeader32, FileHeader64, PT_LOAD, SHF_ALLOC, SHT_NOTE};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};
use object::{Endianness, FileKind};

pub const MAGIC: &[u8] = b"\x7fELF";

/// Far more than a linker makes, and few enough to search for each section.
const MAX_SEGMENTS: usize = 1024;

pub fn read(file: &[u8], order: Option<ByteOrder>, target: &mut Target) -> Result<()> {
    let (own_order, parts) = match FileKind::parse(file) {
        _ if !file.starts_with(MAGIC) => return Err(Error::input("the image is not an ELF file")),
        Ok(FileKind::Elf32) => parts::<FileHeader32<Endianness>>(file)?,
        _ => parts::<FileHeader64<Endianness>>(file)?,
    };
    if parts.is_empty() {
        return Err(Error::input("the ELF file has nothing to load").help("link it first"));
    }
    if parts.iter().map(|(_, bytes)| bytes.len() as u64).sum::<u64>() > MAX_FILE_SIZE {
        return Err(damaged("its parts overlap"));
    }
    target.order = order.unwrap_or(own_order);
    parts.into_iter().try_for_each(|(address, bytes)| target.put_bytes(address, bytes))
}

fn damaged(how: impl ToString) -> Error {
    Error::input("the ELF file is damaged or cut short").note(how.to_string())
}

/// Bytes, and their load address.
type Part<'a> = (u64, &'a [u8]);

/// Goes by sections where there are any, as `objcopy` does, because a linker often starts the
/// first segment below the program, with the file's own headers.
fn parts<Elf: FileHeader<Endian = Endianness>>(file: &[u8]) -> Result<(ByteOrder, Vec<Part<'_>>)> {
    let header = Elf::parse(file).map_err(damaged)?;
    let endian = header.endian().map_err(damaged)?;
    let order = if header.is_little_endian() { ByteOrder::Little } else { ByteOrder::Big };
    let mut segments: Vec<(u64, Part<'_>)> = Vec::new();
    for segment in header.program_headers(endian, file).map_err(damaged)? {
        if segment.p_type(endian) == PT_LOAD && segment.p_filesz(endian).into() > 0 {
            let bytes =
                segment.data(endian, file).map_err(|_| damaged("a segment is past its end"))?;
            segments
                .push((segment.p_offset(endian).into(), (segment.p_paddr(endian).into(), bytes)));
        }
    }
    if segments.len() > MAX_SEGMENTS {
        return Err(Error::input(format!("the ELF file has more than {MAX_SEGMENTS} segments")));
    }
    let sections = header.section_headers(endian, file).map_err(damaged)?;
    if sections.is_empty() {
        return Ok((order, segments.into_iter().map(|(_, part)| part).collect()));
    }
    let is_loaded = |section: &&Elf::SectionHeader| {
        section.sh_flags(endian).contains(SHF_ALLOC) && section.sh_type(endian) != SHT_NOTE
    };
    let place = |(offset, size): (u64, u64)| {
        segments.iter().find_map(|&(start, (address, bytes))| {
            let skipped = offset.checked_sub(start)?;
            let bytes =
                bytes.get(usize::try_from(skipped).ok()?..)?.get(..usize::try_from(size).ok()?)?;
            Some((address.checked_add(skipped)?, bytes))
        })
    };
    let ranges = sections.iter().filter(is_loaded).filter_map(|section| section.file_range(endian));
    Ok((order, ranges.filter_map(place).collect()))
}
