use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<Int<8>> {
    fesi! {
        ret a + 256
    }
}

fn main() {
    std::hint::black_box(circuit as fn(_) -> _);
}
