//! The end-to-end tests, in one binary because each takes long to link.

mod agentspeak;
mod beliefs;
mod can;
mod free_random;
mod input;
mod jason;
mod jason_prelude;
mod layers;
mod listings;
mod logic_programs;
mod manual;
mod planning;
mod properties;
mod prove;
mod prove_random;
mod queries;
mod random;
mod reach;
mod relatives;
mod scryer;
mod support;
mod systems;
mod systems_random;
mod theories;
mod tools;
mod worlds;
