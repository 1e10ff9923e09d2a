//! SHA-256, on the examples of its standard and against the `sha2` crate.

use fesi_examples::designs::sha256::{self, Word, pad};
use fesi_runtime::Result;
use sha2::Digest;
use test_support::cases;

const CYCLES_A_BLOCK: usize = 66;

fn hex(digest: [Word; 8]) -> String {
    digest.map(|word| format!("{word:08x}")).concat()
}

/// The digests of `messages`, hashed one after another on the fastest engine.
fn digests(messages: &[Vec<u8>]) -> Result<Vec<String>> {
    let design = sha256::design()?;
    let (s, mut sim) = (design.state(), design.simulator());
    let hash = |message: &Vec<u8>| {
        for block in pad(message) {
            sim.set(s.block, Some(block))?;
            sim.step()?;
            sim.set(s.block, None)?;
            sim.run(CYCLES_A_BLOCK as u64 - 1)?;
        }
        let digest = sim.get(s.digest)?;
        sim.run(message.len() as u64 % 3)?;
        Ok(hex(digest.unwrap()))
    };
    messages.iter().map(hash).collect()
}

#[test]
fn the_one_and_two_block_examples_of_the_standard() {
    let long = b"abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq";
    let blocks = [pad(long), pad(b"abc")].concat();
    let design = sha256::design().unwrap();
    let s = design.state();
    // The next block is on offer while the core is busy, and must wait.
    let shown = crate::outputs(
        &design,
        3 * CYCLES_A_BLOCK,
        |n, sim| sim.set(s.block, blocks.get(n.div_ceil(CYCLES_A_BLOCK)).copied()),
        |sim| Ok((sim.get(s.ready)?, sim.get(s.digest)?.map(hex))),
    );
    for (n, (ready, digest)) in shown.iter().enumerate() {
        let place = n % CYCLES_A_BLOCK;
        assert_eq!((*ready, digest.is_some()), (place == 0, place == CYCLES_A_BLOCK - 1));
    }
    assert_eq!(
        Vec::from_iter(shown.into_iter().filter_map(|(_, digest)| digest).skip(1)),
        [
            "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1",
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
        ]
    );
}

#[test]
fn the_empty_message_and_a_million_letters() {
    assert_eq!(
        digests(&[Vec::new(), vec![b'a'; 1_000_000]]).unwrap(),
        [
            "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855",
            "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0"
        ]
    );
}

#[test]
fn random_messages_of_every_length() {
    let mut rng = fastrand::Rng::with_seed(6);
    let message = |length| Vec::from_iter((0..length % 300).map(|_| rng.u8(..)));
    let messages = Vec::from_iter((0..cases(130)).map(message));
    for (message, digest) in messages.iter().zip(digests(&messages).unwrap()) {
        let expected = sha2::Sha256::digest(message).into_iter().map(|byte| format!("{byte:02x}"));
        assert_eq!(digest, String::from_iter(expected), "{message:?}");
    }
}
