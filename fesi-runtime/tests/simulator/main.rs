//! The test-bench API and its waveforms, on every engine.

mod bench;
mod waveform;
