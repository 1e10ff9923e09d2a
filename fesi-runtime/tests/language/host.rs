//! Integers as a test bench holds them.

use fesi_runtime::prelude::*;

#[test]
fn integers_print_as_rusts_do() {
    macro_rules! same {
        ($ours:expr, $rusts:expr, $($format:literal)*) => {$(
            assert_eq!(format!($format, $ours), format!($format, $rusts));
        )*};
    }
    for n in [0_i16, 5, -5, i16::MIN, i16::MAX] {
        same!(SInt::<16>::from(n), n, "{}" "{:?}" "{:+08}" "{:<7}" "{:#x}" "{:X}" "{:#020b}" "{:o}");
        same!(Int::<16>::from(n as u16), n as u16, "{}" "{:?}" "{:#06x?}" "{:>9}" "{:#x}" "{:b}");
    }
    assert_eq!(format!("{:?}", SInt::<200>::new(-7)), "-7");
}

#[test]
fn parsing_is_exact_and_refuses_what_does_not_fit() {
    assert_eq!("-128".parse::<SInt<8>>().unwrap(), -128);
    assert_eq!("0b1111_1111".parse::<Int<8>>().unwrap(), 255);
    let big = "1606938044258990275541962092341162602522202993782792835301375";
    assert_eq!(big.parse::<Int<200>>().unwrap().to_string(), big);
    assert_eq!("128".parse::<SInt<8>>().unwrap_err().message(), "128 does not fit in `SInt<8>`");
    assert_eq!("-1".parse::<Int<8>>().unwrap_err().message(), "-1 does not fit in `Int<8>`");
    assert_eq!("0x".parse::<Int<8>>().unwrap_err().message(), "`0x` is not an integer");
    assert_eq!("1e3".parse::<Int<8>>().unwrap_err().message(), "`1e3` is not an integer");
}

#[test]
fn comparison_with_rust_integers_is_by_value() {
    assert!(Int::<8>::new(255) != -1 && Int::<8>::new(0) != 256 && SInt::<8>::new(-1) != 255);
    assert!(Int::<128>::new(u128::MAX) == u128::MAX && SInt::<128>::new(-1) != u128::MAX);
    assert!(
        SInt::<129>::new(i128::MIN) == i128::MIN && Int::<0>::ZERO == 0 && SInt::<0>::ZERO != -1
    );
    assert!(SInt::<70>::new(-2) < SInt::new(1) && Int::<70>::new(1 << 65) > Int::new(2));
}

#[test]
#[should_panic(expected = "the value does not fit in this `SInt`")]
fn new_refuses_a_value_that_does_not_fit() {
    let _ = SInt::<4>::new(8);
}

#[test]
fn arrays_of_narrow_items_keep_their_places_across_words() {
    type Items = (Int<3>, [Option<Int<6>>; 23], [(); 2]);

    #[derive(Clone, Copy, State)]
    struct Port {
        items: Input<Items>,
    }

    let design = Design::new("port", |s: Port| {
        fesi! { do items <- !s.items; ret (items, items.1[8], items.1[9], items.1[22]) }
    });
    let design = design.unwrap();
    let array = std::array::from_fn(|at| (at % 5 != 0).then(|| Int::new(63 - at as u128)));
    let (items, mut sim): (Items, _) = ((Int::new(5), array, [(); 2]), design.simulator());
    sim.set(design.state().items, items).unwrap();
    assert_eq!(sim.step().unwrap(), Some((items, array[8], array[9], array[22])));
}
