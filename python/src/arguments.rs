//! A function's keywords, checked and turned into the library's values. `None` leaves a default.

use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyString};

use crate::flags;

/// Each keyword is taken out as it is read, so that those which are left are unknown.
pub struct Keywords<'py> {
    function: &'py str,
    given: Bound<'py, PyDict>,
}

/// The value of one keyword.
pub struct Argument<'py> {
    name: &'static str,
    value: Bound<'py, PyAny>,
}

impl<'py> Keywords<'py> {
    pub fn new(function: &'py str, given: Bound<'py, PyDict>) -> Self {
        Self { function, given }
    }

    pub fn take<T>(&self, name: &'static str, read: impl Fn(&Argument<'py>) -> PyResult<T>) -> PyResult<Option<T>> {
        let Some(value) = self.given.get_item(name)? else { return Ok(None) };
        self.given.del_item(name)?;
        (!value.is_none()).then(|| read(&Argument { name, value })).transpose()
    }

    pub fn flag(&self, name: &'static str) -> PyResult<bool> {
        Ok(self.take(name, |flag| flag.extract("True or False"))?.unwrap_or(false))
    }

    pub fn required(&self, name: &'static str) -> PyResult<String> {
        self.take(name, Argument::text)?.ok_or_else(|| PyTypeError::new_err(format!("{name} must be a str, not None")))
    }

    pub fn refuse_others(&self) -> PyResult<()> {
        let Some((name, _)) = self.given.iter().next() else { return Ok(()) };
        Err(PyTypeError::new_err(format!("{}() got an unexpected keyword argument {name:?}", self.function)))
    }
}

impl<'py> Argument<'py> {
    fn wrong_type(&self, expected: &str) -> PyErr {
        let found = self.value.get_type().name().map(|name| name.to_string()).unwrap_or_default();
        PyTypeError::new_err(format!("{} must be {expected}, not {found}", self.name))
    }

    pub fn wrong_value(&self, reason: impl Display) -> PyErr {
        PyValueError::new_err(format!("{}={:?}: {reason}", self.name, self.value))
    }

    fn extract<T: FromPyObjectOwned<'py>>(&self, expected: &str) -> PyResult<T> {
        self.value.extract::<T>().map_err(Into::into).map_err(|error: PyErr| match self.value.py() {
            py if error.is_instance_of::<PyTypeError>(py) => self.wrong_type(expected),
            py if error.is_instance_of::<PyOverflowError>(py) => self.wrong_value("out of range"),
            _ => error,
        })
    }

    /// To Python, `True` is a number too.
    fn number<T: FromPyObjectOwned<'py>>(&self, expected: &str) -> PyResult<T> {
        if self.value.is_instance_of::<PyBool>() { Err(self.wrong_type(expected)) } else { self.extract(expected) }
    }

    fn is_text(&self) -> bool {
        self.value.is_instance_of::<PyString>()
    }

    pub fn text(&self) -> PyResult<String> {
        self.extract("a str")
    }

    pub fn path(&self) -> PyResult<PathBuf> {
        self.extract("a path")
    }

    pub fn count(&self) -> PyResult<usize> {
        self.number("an int")
    }

    pub fn positive(&self) -> PyResult<NonZeroUsize> {
        NonZeroUsize::new(self.count()?).ok_or_else(|| self.wrong_value("expected at least 1"))
    }

    /// `None` is `"any"`.
    pub fn count_or_any(&self) -> PyResult<Option<usize>> {
        if self.is_text() { self.one_of(&[("any", None)]) } else { self.number("an int or 'any'").map(Some) }
    }

    pub fn seconds(&self) -> PyResult<Duration> {
        match self.number::<f64>("a number of seconds")? {
            seconds if seconds > 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
            _ => Err(self.wrong_value("expected a positive number of seconds")),
        }
    }

    pub fn size(&self) -> PyResult<u64> {
        let expected = "a number of bytes or a str such as '512M'";
        let text = if self.is_text() { self.text()? } else { self.number::<f64>(expected)?.to_string() };
        flags::size(&text).map_err(|reason| self.wrong_value(reason))
    }

    pub fn parsed<T: FromStr<Err: Display>>(&self) -> PyResult<T> {
        self.text()?.parse().map_err(|reason| self.wrong_value(reason))
    }

    pub fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> PyResult<T> {
        let text = self.text()?;
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&text));
        found.map(|&(_, choice)| choice).ok_or_else(|| {
            let names: Vec<String> = choices.iter().map(|(name, _)| format!("'{name}'")).collect();
            self.wrong_value(format!("expected {}", names.join(" or ")))
        })
    }

    /// A bare string is refused, since it would be taken for its characters.
    pub fn texts(&self) -> PyResult<Vec<String>> {
        let items = self.value.try_iter().ok().filter(|_| !self.is_text());
        let items = items.ok_or_else(|| self.wrong_type("a list of str"))?;
        items.map(|item| Self { name: self.name, value: item? }.extract("made of str")).collect()
    }

    /// A list of names, or one string with commas between them.
    pub fn names(&self) -> PyResult<Vec<String>> {
        if self.is_text() { Ok(self.text()?.split(',').map(str::to_owned).collect()) } else { self.texts() }
    }
}
