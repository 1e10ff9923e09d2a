use hdl::prelude::*;

fn circuit(a: Expr<SInt<8>>) -> Action<SInt<8>> {
    fesi! {
        ret a + 128
    }
}

fn main() {
    std::hint::black_box(circuit as fn(_) -> _);
}
