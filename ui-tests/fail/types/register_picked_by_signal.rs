use hdl::prelude::*;

fn circuit(regs: [Reg<Int<8>>; 4], i: Expr<Int<2>>) -> Action<()> {
    fesi! {
        regs[i] ::= 0
    }
}

fn main() {}
