use hdl::prelude::*;

fn circuit(r: Reg<Int<8>>, b: Expr<Int<4>>) -> Action<()> {
    fesi! {
        do x <- !r;
        let half_typed = x.;
        assert half_typed == 1;
        r ::= b
    }
}

fn main() {}
