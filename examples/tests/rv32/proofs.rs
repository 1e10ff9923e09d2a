//! What the solver says of the three designs.

use crate::{CORE, SYSTEM};
use fesi_examples::designs::rv32::fpga;
use fesi_runtime::Circuit;

#[test]
fn each_design_is_validated_and_raises_no_warning() {
    let circuits: [&Circuit; 3] = [&CORE, &SYSTEM, &fpga::design().unwrap()];
    for circuit in circuits {
        circuit.validate().unwrap();
        assert_eq!(Vec::from_iter(circuit.lints().iter().map(ToString::to_string)), [""; 0]);
    }
}
