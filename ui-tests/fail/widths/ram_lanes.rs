use hdl::prelude::*;

fn circuit(ram: Ram<4, Int<8>>, lanes: Expr<Int<3>>) -> Action<()> {
    fesi! { ram.write_lanes(0, 1, lanes) }
}

fn main() {
    std::hint::black_box(circuit as fn(_, _) -> _);
}
