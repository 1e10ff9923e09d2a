use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<Int<4>> {
    fesi! {
        ret a.zext()
    }
}

fn main() {
    std::hint::black_box(circuit as fn(_) -> _);
}
