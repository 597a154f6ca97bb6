//! `u2._native`, the part of the Python package that calls the library. `python/u2/` is what users see.
#![cfg(feature = "extension")]

#[cfg(panic = "abort")]
compile_error!("a panic would end the interpreter; build with `--profile python`");

// The command `u2`, as in `cli/main.rs`.
#[path = "../../cli/batch/mod.rs"]
mod batch;
#[path = "../../cli/commands/mod.rs"]
mod commands;
#[path = "../../cli/flags.rs"]
mod flags;
#[path = "../../cli/status.rs"]
mod status;
#[path = "../../cli/terminal/mod.rs"]
mod terminal;

mod arguments;
mod attempt;
mod call;
mod functions;
mod input;
mod leftovers;
mod outcome;

use std::ffi::OsString;
use std::process::Command;

use pyo3::prelude::*;

/// Runs the command `u2`, which owns the process from here on. `program` with `prefix` starts another.
#[pyfunction]
fn command_line(py: Python<'_>, arguments: Vec<OsString>, program: OsString, prefix: Vec<OsString>) -> u8 {
    // An exception would end the interpreter with status 1, which means no.
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report_panic(panic);
        std::process::abort()
    }));
    let itself = || {
        let mut command = Command::new(&program);
        command.args(&prefix);
        Ok(command)
    };
    py.detach(|| commands::run(&arguments, &itself) as u8)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<input::Input>()?;
    module.add_class::<outcome::Report>()?;
    module.add_function(wrap_pyfunction!(functions::run, module)?)?;
    module.add_function(wrap_pyfunction!(outcome::svg, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)
}
