use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>, b: Expr<Int<4>>) -> Action<Int<16>> {
    fesi! {
        ret concat!(a, b)
    }
}

fn main() {
    std::hint::black_box(circuit as fn(_, _) -> _);
}
