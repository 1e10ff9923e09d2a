//! Drops the writes and events that do nothing, and the nodes that nothing uses.

use fesi_backend::{Bits, Graph, Net, Netlist, Op, Write};

pub(super) fn remove(netlist: &Netlist) -> Netlist {
    let graph = &netlist.graph;
    let is = |net, test: fn(&Bits) -> bool| graph.as_constant(net).is_some_and(test);
    let mut roots = netlist.with_graph(Graph::default(), |net| net);
    roots.events.retain(|event| !is(event.enable, Bits::is_zero));
    roots.writes.retain(|write| {
        let no_lane = write.lanes.is_some_and(|lanes| is(lanes, Bits::is_zero));
        !(is(write.enable, Bits::is_zero) || no_lane || writes_back(graph, write))
    });
    for write in &mut roots.writes {
        write.lanes.take_if(|lanes| is(*lanes, Bits::is_ones));
    }

    let live = graph.cone(roots.roots());
    let (mut kept, mut new) = (Graph::default(), vec![Net(0); graph.len()]);
    for (net, node) in graph.iter().filter(|(net, _)| live[net.index()]) {
        let mut node = node.clone();
        node.args.iter_mut().for_each(|arg| *arg = new[arg.index()]);
        new[net.index()] = kept.push(node, graph.origin(net).clone());
    }
    roots.with_graph(kept, |net| new[net.index()])
}

/// Whether the write stores what is already there.
fn writes_back(graph: &Graph, write: &Write) -> bool {
    let data = &graph[write.data];
    data.op == Op::Read(write.element) && data.args[..] == *write.address.as_slice()
}
