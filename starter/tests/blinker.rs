use fesi_runtime::Result;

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
