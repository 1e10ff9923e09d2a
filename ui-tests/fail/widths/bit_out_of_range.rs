use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<bool> {
    fesi! {
        ret a[8]
    }
}

fn main() {
    std::hint::black_box(circuit as fn(_) -> _);
}
