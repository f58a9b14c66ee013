//! The end-to-end tests, in one binary because each takes long to link.

mod can;
mod input;
mod manual;
mod planning;
mod relatives;
mod support;
mod theories;
mod tools;
