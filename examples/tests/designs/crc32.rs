//! CRC-32, against long division one bit at a time.

use fesi_examples::designs::crc32;
use fesi_runtime::Int;
use test_support::{cases, designs::run};

/// As the standard puts it: highest power first, with each byte and the result reflected.
fn checksum(message: &[u8]) -> u32 {
    let bits = message.iter().flat_map(|byte| (0..8).map(move |at| u32::from(byte >> at & 1)));
    let divide = |rest: u32, bit| (rest << 1) ^ ((rest >> 31 ^ bit) * 0x04c1_1db7);
    !bits.fold(u32::MAX, divide).reverse_bits()
}

/// The value in each cycle, given its `start` and `data`.
fn values(cycles: &[(bool, Option<u8>)]) -> Vec<u32> {
    let design = crc32::design().unwrap();
    let s = design.state();
    let agreed = run(&design, cycles.len(), |n, sim| {
        sim.set(s.start, cycles[n].0)?;
        sim.set(s.data, cycles[n].1.map(Int::from))
    });
    agreed.results.into_iter().map(|value| value.unwrap().into()).collect()
}

#[test]
fn the_check_value_is_the_published_one() {
    let cycles = b"123456789".map(Some).into_iter().chain([None]).map(|data| (false, data));
    assert_eq!(values(&Vec::from_iter(cycles))[9], 0xcbf4_3926);
    assert_eq!(checksum(b"123456789"), 0xcbf4_3926);
}

#[test]
fn messages_with_gaps_and_restarts() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut cycles = Vec::from_iter((0..=255).map(|byte| (true, Some(byte))));
    cycles.extend((0..cases(200)).map(|_| (rng.u8(..20) == 0, rng.bool().then(|| rng.u8(..)))));
    let mut message = Vec::new();
    for (value, (start, data)) in values(&cycles).into_iter().zip(cycles) {
        assert_eq!(value, checksum(&message), "{message:?}");
        if start {
            message.clear();
        }
        message.extend(data);
    }
}
