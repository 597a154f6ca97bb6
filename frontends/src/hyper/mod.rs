//! Hyperproperties of finite-state models and of recursive programs.
