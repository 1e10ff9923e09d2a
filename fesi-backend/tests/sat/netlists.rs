//! A cycle of a random netlist as terms, against the evaluator.

use crate::{is, possible};
use fastrand::Rng;
use fesi_backend::sat::{Step, Term, Terms, Value};
use fesi_backend::{Bits, ElementId, ElementKind, Engine, Evaluator, Netlist, Store};
use std::ops::ControlFlow;
use std::sync::Arc;
use test_support::{cases, netlists, values};

/// That `values` hold what `store` does.
fn agrees(terms: &mut Terms, netlist: &Netlist, values: &[Value], store: &Store) -> Term {
    let mut all = Terms::TRUE;
    for (index, (element, value)) in netlist.elements.iter().zip(values).enumerate() {
        for address in 0..1 << element.address_width() {
            let at = terms.constant(Bits::from_u64(element.address_width(), address));
            let entry = value.read(terms, at);
            let same = is(terms, entry, &store.get(ElementId(index as u32), address));
            all = terms.and(all, same);
        }
    }
    all
}

#[test]
fn a_step_on_unknowns_is_the_step_of_the_evaluator() {
    for seed in 0..cases(60) {
        let netlist = Arc::new(netlists::random_with_widths(seed, 40, &[1, 2, 3, 4, 6, 9]));
        let (mut terms, mut rng) = (Terms::new(), Rng::with_seed(seed));
        let mut store = Store::new(&netlist.elements, netlist.value_width());
        values::randomise_inputs(&mut rng, &netlist.elements, &mut store);
        // Odd seeds start from the initial contents, which are encoded in another way.
        let start = |element| {
            let known = (seed % 2 == 1).then(|| Value::initial(&mut terms, element)).flatten();
            known.unwrap_or_else(|| Value::any(&mut terms, element, ""))
        };
        let before: Vec<Value> = netlist.elements.iter().map(start).collect();
        for (index, element) in netlist.elements.iter().enumerate() {
            if seed % 2 == 0
                && matches!(element.kind, ElementKind::Register { .. } | ElementKind::Memory { .. })
            {
                for address in 0..1 << element.address_width() {
                    store.set(
                        ElementId(index as u32),
                        address,
                        &values::edge_value(&mut rng, element.width),
                    );
                }
            }
        }
        let given = agrees(&mut terms, &netlist, &before, &store);

        let step = Step::of(&mut terms, &netlist, &before);
        Evaluator(netlist.clone()).run(&mut store, 1, &mut |_, _| ControlFlow::Continue(()));
        let result = store.result();
        let guard = is(&mut terms, step.guard, &result.is_some().into());
        let value = result.map_or(Terms::TRUE, |value| is(&mut terms, step.value, &value));
        let state = agrees(&mut terms, &netlist, &step.after, &store);
        let right = [guard, value].into_iter().fold(state, |all, part| terms.and(all, part));

        let (wrong, right) = (terms.and_not(given, right), terms.and(given, right));
        assert!(!possible(&terms, wrong), "seed {seed}\n{netlist}");
        assert!(possible(&terms, right), "seed {seed}\n{netlist}");
    }
}
