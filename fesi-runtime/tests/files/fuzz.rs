//! Seeded random images: good ones read back exactly, and bad ones are errors, never panics.

use crate::load;
use fastrand::Rng;
use fesi_runtime::image::{ByteOrder, Format, Image};
use test_support::cases;

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

#[test]
fn any_spelling_reads_back() {
    const GAPS: [&str; 9] =
        [" ", "\t", "\n", "\r\n", "\r", ", ", " // é 12\n", "/* @1\n*/", " # 3\r"];
    for seed in 0..cases(300) {
        let mut rng = Rng::with_seed(seed);
        let (mut text, mut expected, mut address) = (String::new(), vec![0; 16], 0);
        for _ in 0..rng.usize(..30) {
            if address == 16 || rng.u8(..5) == 0 {
                address = rng.usize(..16);
                text += &format!("@{address:X}{}", pick(&mut rng, &GAPS));
            }
            let value = rng.u128(..1 << 12);
            text += &match rng.u8(..5) {
                0 => format!("{value:x}"),
                1 => format!("{value:#06X}"),
                2 => format!("{:x}_{:02x}", value >> 8, value & 0xff),
                3 => format!("12'o{value:o}"),
                _ => format!("{value:03X}"),
            };
            text += pick(&mut rng, &GAPS);
            (expected[address], address) = (value, address + 1);
        }
        let mut entries = load(|s| s.code, &Image::new("f", &*text)).unwrap();
        entries.resize(16, 0);
        assert_eq!(entries, expected, "{text}");
    }
}

#[test]
fn damaged_images_are_read_or_refused() {
    const PIECES: [&[u8]; 16] = [
        b"@",
        b"/*",
        b"*/",
        b"'",
        b"'d",
        b"0x",
        b"0b",
        b";",
        b"\n",
        b"_",
        b"h",
        b"\xff\xfe",
        b"\0",
        b"ffffffffffffffff",
        "é".as_bytes(),
        b" ",
    ];
    let elf = std::fs::read(crate::elf::linked("-march=rv32i", "elf32lriscv").path().join("p.elf"))
        .unwrap();
    let samples = [&elf[..], b"@80000000\n13 05 A0 00\n", b"8'h1a 0101 // c\n@2 f_f"];
    let (mut read, mut refused) = (0, 0);
    for seed in 0..cases(3000) {
        let mut rng = Rng::with_seed(seed);
        let mut bytes = pick(&mut rng, &samples).to_vec();
        for _ in 0..rng.usize(1..5) {
            // An ELF file has its tables at both ends.
            let near = rng.usize(..bytes.len().min(300));
            let at = if rng.bool() { near } else { bytes.len() - 1 - near };
            match rng.u8(..3) {
                0 => drop(bytes.splice(at..at, pick(&mut rng, &PIECES).iter().copied())),
                _ => bytes[at] = if rng.bool() { rng.u8(..) } else { 0xff },
            }
        }
        let mut image = Image::new(pick(&mut rng, &["f.hex", "f.bin"]), bytes);
        if rng.u8(..3) == 0 {
            let formats = [Format::Hex, Format::Bits, Format::Bytes, Format::Raw, Format::Elf];
            image = image.format(pick(&mut rng, &formats)).byte_order(ByteOrder::Big);
            image = image.base(pick(&mut rng, &[0, 1, 0x8000_0000, u64::MAX - 3, u64::MAX]));
        }
        for outcome in
            [load(|s| s.ram, &image), load(|s| s.wide, &image), load(|s| s.bytes, &image)]
        {
            match outcome {
                Ok(_) => read += 1,
                Err(error) => refused += usize::from(error.place().unwrap().starts_with("f.")),
            }
        }
    }
    assert_eq!(read + refused, 3 * cases(3000) as usize);
    assert!(read > 100 && refused > 100, "{read} read, {refused} refused");
}
