//! The paper's BDD pass: one-bit nets with the same function become one net.

use super::builder::{live, rebuild};
use super::functions::Functions;
use biodivine_lib_bdd::Bdd;
use fesi_backend::{Net, Netlist, Op};
use rustc_hash::FxHashMap;

/// Replaces each piece of Boolean logic by a constant, an earlier net or the complement of one,
/// where its BDD says that they are equal. It never makes logic from a BDD, so it adds none.
pub(super) fn share(netlist: &Netlist) -> Netlist {
    let live = live(netlist);
    let functions = Functions::new(&netlist.graph, &live);
    let external = external(netlist);
    let mut first: FxHashMap<&Bdd, Net> = FxHashMap::default();
    rebuild(netlist, &live, |builder, net, node| {
        let Some(function) = functions.known(net) else { return builder.copy(node) };
        if let Some(value) = function.as_bool() {
            return builder.constant(value.into());
        }
        if let Some(&earlier) = first.get(&**function) {
            return earlier;
        }
        let operand = node.args.iter().find(|&&arg| functions.known(arg) == Some(function));
        let new = match (operand, first.get(&function.not())) {
            (Some(&operand), _) => builder.net(operand),
            (None, Some(&opposite)) => builder.not(opposite),
            (None, None) => builder.copy(node),
        };
        if !external[net.index()] {
            first.insert(function, new);
        }
        new
    })
}

/// For each net, whether it depends on an external module. Such a net is not lent to other logic,
/// which might feed that module and so close a combinational loop.
fn external(netlist: &Netlist) -> Vec<bool> {
    let mut external = vec![false; netlist.graph.len()];
    if netlist.instances.is_empty() {
        return external;
    }
    let mut is_pin = vec![false; netlist.elements.len()];
    for (_, element) in netlist.instances.iter().flat_map(|instance| &instance.pins) {
        is_pin[element.index()] = true;
    }
    for (net, node) in netlist.graph.iter() {
        external[net.index()] = matches!(node.op, Op::Read(element) if is_pin[element.index()])
            || node.args.iter().any(|arg| external[arg.index()]);
    }
    external
}
