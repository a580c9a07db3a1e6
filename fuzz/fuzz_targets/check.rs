//! Any text is checked without a panic, and one that is accepted can be printed.
#![no_main]

use std::path::Path;

use grind_core::calculus::print;
use grind_core::elaborate::{Detail, Options, check};
use grind_core::{stack, syntax};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // An import would read whatever file the fuzzer happens to name.
    if text.contains("use") {
        return;
    }
    stack::on_large_stack(|| {
        let mut loaded = syntax::load_text("fuzz", text, Path::new(""));
        loaded.modules.iter_mut().for_each(|module| module.check_steps = Some(100_000));
        let checked = check(&loaded.modules, Options { obligations: Detail::Full });
        if loaded.errors.is_empty() && checked.errors.is_empty() {
            print::program(&checked.program);
        }
    });
});
