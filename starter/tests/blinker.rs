use fesi_runtime::{Result, fesi};

#[test]
fn the_light_changes_every_period() -> Result<()> {
    let design = blinker::blinker::design(2)?;
    let (s, mut sim) = (design.state(), design.simulator());
    sim.set(s.enable, true)?;
    for expected in [false, false, true, true, false] {
        sim.step()?;
        assert_eq!(sim.get(s.led)?, expected);
    }
    Ok(())
}

#[test]
fn the_light_is_off_unless_enabled() -> Result<()> {
    let design = blinker::blinker::design(12_000_000)?;
    let claim = design.holds(|s, cycle| {
        fesi! {
            do enable <- !s.enable;
            do led <- cycle.output(s.led);
            ret enable || !led
        }
    });
    claim.prove()?;
    Ok(())
}
