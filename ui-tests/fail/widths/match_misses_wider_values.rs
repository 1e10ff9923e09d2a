use hdl::prelude::*;

fn circuit(b: Expr<Int<4>>) -> Action<bool> {
    fesi! {
        ret match b {
            0 | 1 => true,
            2 | 3 => false,
        }
    }
}

fn main() {
    std::hint::black_box(circuit as fn(_) -> _);
}
