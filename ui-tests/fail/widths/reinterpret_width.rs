use hdl::prelude::*;

fn circuit(a: Expr<Int<8>>) -> Action<[bool; 4]> {
    fesi! {
        ret a.reinterpret()
    }
}

fn main() {
    std::hint::black_box(circuit as fn(_) -> _);
}
