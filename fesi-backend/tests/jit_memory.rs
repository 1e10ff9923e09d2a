//! Dropping a JIT frees its code. Alone in its process, since it looks at the whole address space.
#![cfg(all(feature = "jit", target_os = "linux"))]

use fesi_backend::jit::Jit;

/// The bytes of executable memory that no file backs.
fn generated_code() -> u64 {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let size = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [range, access, _, _, _] if access.contains('x') => {
            let (start, end) = range.split_once('-').unwrap();
            u64::from_str_radix(end, 16).unwrap() - u64::from_str_radix(start, 16).unwrap()
        }
        _ => 0,
    };
    maps.lines().map(size).sum()
}

#[test]
fn dropping_frees_the_code() {
    let before = generated_code();
    let compile = |seed| Jit::compile(&test_support::netlists::random(seed, 10)).unwrap();
    let jits: Vec<Jit> = (0..8).map(compile).collect();
    assert!(generated_code() >= before + 8 * 4096);
    drop(jits);
    assert_eq!(generated_code(), before);
}
