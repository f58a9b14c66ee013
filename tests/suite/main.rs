//! The end-to-end tests, in one binary because each takes long to link.

mod can;
mod planning;
mod relatives;
mod support;
mod theories;
mod tools;
