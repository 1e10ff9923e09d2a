use hdl::prelude::*;

fn circuit(b: Expr<Int<4>>) -> Action<bool> {
    fesi! {
        ret matches!(b, 16)
    }
}

fn main() {
    std::hint::black_box(circuit as fn(_) -> _);
}
